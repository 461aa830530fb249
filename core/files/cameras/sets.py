"""What reading and writing a camera set involves, whichever its format."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ...checks import RotationError, as_unit_quaternions, as_vectors
from ..access import FilePath, file_errors, replace_together
from ..formats import Choices, Format
from ..records import Limits, PoseFile, Poses
from . import colmap, nerf
from .intrinsics import as_intrinsics
from .views import Views, in_name_order, located, reading

_NOT_A_NAME = re.compile("^$|[\0-\x1f\ud800-\udfff]")


def detected_format(path: FilePath) -> Format | None:
    """The format of a camera set, or None for any other file."""
    with file_errors("read", path):
        if Path(path).suffix.lower() == ".json":
            return "NERF"
        return "COLMAP" if colmap.is_model(Path(path)) else None


def read_colmap(path: FilePath, choices: Choices, limits: Limits) -> PoseFile:
    return _read(Path(path), "COLMAP", colmap.read)


def read_nerf(path: FilePath, choices: Choices, limits: Limits) -> PoseFile:
    return _read(Path(path), "NERF", nerf.read)


def write_colmap(path: FilePath, poses: Poses) -> list[str]:
    return _write(Path(path), poses, colmap.texts)


def write_nerf(path: FilePath, poses: Poses) -> list[str]:
    return _write(Path(path), poses, nerf.texts)


def _read(path: Path, format: Format, read: Callable[[Path], Views]) -> PoseFile:
    views = read(path)
    with reading(path):
        _check_names(views.names)
    names, lenses, positions, quaternions, warnings, extras, rate = in_name_order(views)
    if garbled := next((name for name in names if "\ufffd" in name), None):
        warnings.append(f'Names such as "{garbled}" are not UTF-8, and have lost letters')
    times = np.arange(len(names)) / rate if rate else None
    poses = Poses(
        times, positions, quaternions, format, names=names, intrinsics=lenses, extras=extras
    )
    return PoseFile(poses, warnings=warnings)


def _write(path: Path, poses: Poses, texts: Callable[[Path, Views], dict[Path, str]]) -> list[str]:
    views = _checked(poses)
    with file_errors("write", path):
        replace_together(texts(path, views))
    return views.warnings


def _checked(poses: Poses) -> Views:
    positions = as_vectors(poses.positions, 3, "position")
    quaternions = as_unit_quaternions(poses.quaternions)
    if positions.ndim != 2 or positions.shape[:-1] != quaternions.shape[:-1] or not len(positions):
        raise RotationError("Positions and quaternions must be lists of the same length, not empty")
    try:
        names, lenses = list(poses.names), list(poses.intrinsics)
    except TypeError:
        names, lenses = [], []
    if not len(names) == len(lenses) == len(positions):
        raise RotationError("A camera set needs names and intrinsics, one of each for every pose")
    with located("Cannot write these poses"):
        _check_names(names)
        lenses = list(map(as_intrinsics, lenses))
    return Views(names, lenses, positions, quaternions, [], poses.extras)


def _check_names(names: Sequence[str]) -> None:
    for name in names:
        if not isinstance(name, str) or _NOT_A_NAME.search(name):
            raise RotationError(f"{name!r:.60} is not an image's name")
