"""Tells what an import would do, quickly enough for a dialog to ask on every redraw."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from bpy.types import Scene

from ...core import RotationError
from ...core.files.access import file_errors
from ...core.files.cameras.sets import detected_format
from ...core.files.formats import Choices
from ...core.files.poses import read_file
from ...core.files.records import Limits, PoseFile
from . import summary
from .advice import AxesAdvice
from .planning import ImportOptions, plan_import


class Preview(NamedTuple):
    facts: list[str]
    warnings: list[str]  # If the file would be refused, the one warning says why.
    hints: list[str]
    advice: AxesAdvice | None = None  # Its text is among the warnings or the hints too.


def preview_import(options: ImportOptions, scene: Scene) -> Preview:
    try:
        plan = plan_import(options, _start_of_file(options), scene)
    except RotationError as error:
        return Preview([], [str(error)], [])
    return Preview(summary.facts(plan), plan.warnings, summary.hints(plan), plan.advice)


def is_camera_set(file: Path) -> bool:
    with suppress(RotationError):
        return detected_format(file) is not None
    return False


def _start_of_file(options: ImportOptions) -> PoseFile:
    with file_errors("read", options.file):
        status = options.file.stat()
    found = _reading_or_error(options.file, (status.st_mtime_ns, status.st_size), options.choices)
    if isinstance(found, str):
        raise RotationError(found)
    return found


@lru_cache(maxsize=1)
def _reading_or_error(file: Path, version: tuple[int, int], choices: Choices) -> PoseFile | str:
    """Returns an error's message instead of raising it, so that a refusal is cached too.

    `version` is only part of the cache's key: it makes a file that has changed be read again.
    """
    try:
        return read_file(file, choices, Limits(is_preview=True))
    except RotationError as error:
        return str(error)
