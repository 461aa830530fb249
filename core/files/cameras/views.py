"""What the readers and writers of camera sets share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ...checks import Floats, RotationError
from ..access import file_errors, printable
from .intrinsics import Intrinsics

MOST_VIEWS = 1_000_000


class Views(NamedTuple):
    """The first four fields have one item a view. The poses are in the file's own convention."""

    names: list[str]
    intrinsics: list[Intrinsics]
    positions: Floats
    quaternions: Floats
    warnings: list[str]
    extras: str = ""  # As in `Poses`.
    frame_rate: float | None = None  # Only a path for a video has one.


def in_name_order(views: Views) -> Views:
    order = sorted(range(len(views.names)), key=lambda index: _name_key(views.names[index]))
    return views._replace(
        names=[views.names[index] for index in order],
        intrinsics=[views.intrinsics[index] for index in order],
        positions=views.positions[order],
        quaternions=views.quaternions[order],
    )


def _name_key(name: str) -> tuple[str, str]:
    """Sorts numbers by their value, so that r_2 comes before r_10."""
    return re.sub(r"(?<![0-9.])[0-9]+", lambda digits: digits[0].zfill(24), name), name


def check_count(count: int) -> None:
    if count > MOST_VIEWS:
        raise RotationError(f"it is over the limit of {MOST_VIEWS:,} views")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Starts the message of an error with where it happened."""
    try:
        yield
    except RotationError as error:
        raise RotationError(f"{place}: {error}") from None


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """A set has several files, so every error names the one at fault."""
    with file_errors("read", path), located(f'Cannot read "{printable(path)}"'):
        yield
