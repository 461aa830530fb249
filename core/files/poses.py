"""Reads and writes a pose file of any format. See docs/logs.md and docs/cameras.md."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple, get_args

from ..checks import as_unit_quaternions, as_vectors, check_choice
from ..vocabulary import TIMES
from .access import FilePath, check_replaceable
from .cameras import colmap, sets
from .formats import FORMATS, POSE_CONVENTIONS, AngleForm, Choices, Format, FormatChoice
from .logs import writing
from .logs.reading import read_log
from .records import Limits, PoseFile
from .records import Poses as Poses


class _Handlers(NamedTuple):
    read: Callable[[FilePath, Choices, Limits], PoseFile]
    write: Callable[[FilePath, Poses], list[str] | None]  # It may return warnings.
    check: Callable[[FilePath], None] = check_replaceable  # Refuses a path that `write` would.


_HANDLERS: dict[Format, _Handlers] = {
    "TUM": _Handlers(read_log, writing.write_tum),
    "KITTI": _Handlers(read_log, writing.write_kitti),
    "EUROC": _Handlers(read_log, writing.write_euroc),
    "CSV": _Handlers(read_log, writing.write_csv),
    "COLMAP": _Handlers(sets.read_colmap, sets.write_colmap, colmap.check_folder),
    "NERF": _Handlers(sets.read_nerf, sets.write_nerf),
}


def read_poses(
    path: FilePath,
    format: FormatChoice = "AUTO",
    *,
    order: Literal["wxyz", "xyzw"] | None = None,
    time_columns: str = "",
    position_columns: str = "",
    rotation_columns: str = "",
    time_unit: str | None = None,
    angles: AngleForm | None = None,
    only_rows: str = "",
) -> Poses:
    """Read every pose of a log or a camera set, in the file's order, axes and lengths.

    The keywords settle what a log does not say itself. An error names the one that is needed.

    Parameters
    ----------
    path : str or path
        A table of text, which may be gzipped, a COLMAP model or a NeRF file.
    format : {"AUTO", "TUM", "KITTI", "EUROC", "CSV", "COLMAP", "NERF"}
    order : {"wxyz", "xyzw"}, optional
        The order of a quaternion whose columns have no names.
    time_columns, position_columns, rotation_columns : str
        Columns counted from 1, such as "2-4" or "2 3 4", or "none".
    time_unit : {"s", "ms", "us", "100ns", "ns", "min", "frames"}, optional
    angles : {"degrees", "radians", "vector"}, optional
        What a rotation of three columns holds.
    only_rows : str
        Picks one of several bodies by a column and its text, such as "2=left", or "all".

    Returns
    -------
    Poses

    Raises
    ------
    RotationError
        If the file cannot be read, is damaged, or could be read in more than one way.

    Warns
    -----
    UserWarning
        For rows that were left out, and for a reading that is in doubt.

    Examples
    --------
    >>> poses = read_poses("groundtruth.txt")
    >>> poses.format, poses.quaternions.shape
    ('TUM', (3000, 4))
    """
    for value, known, noun in (
        (order, ("wxyz", "xyzw"), "order"),
        (time_unit, TIMES, "time unit"),
        (angles, get_args(AngleForm), "angles"),
    ):
        if value is not None:
            check_choice(value, known, noun)
    columns = str(time_columns), str(position_columns), str(rotation_columns)
    choices = Choices(format, order or "", *columns, time_unit or "", angles or "", str(only_rows))
    file = read_file(path, choices)
    for warning in file.warnings:
        warnings.warn(warning, stacklevel=2)
    return file.poses


def read_file(path: FilePath, choices: Choices, limits: Limits | None = None) -> PoseFile:
    """As `read_poses`, but gives the warnings and the layout back for the caller to show."""
    check_choice(choices.format, ("AUTO", *FORMATS), "format")
    format = sets.detected_format(path) if choices.format == "AUTO" else choices.format
    read = _HANDLERS[format].read if format else read_log
    file = read(path, choices, limits or Limits())
    return replace(file, poses=replace(file.poses, convention=_convention_of(file.poses)))


def write_poses(path: FilePath, poses: Poses, format: Format) -> None:
    """Write poses to a file. An old file is replaced only once the new one is complete.

    A log is written in the axes that the poses have. To or from a camera set, whose format fixes
    its axes, they are converted.

    Parameters
    ----------
    path : str or path
    poses : Poses
        Missing times are written as 0, 1, 2 and so on. A camera set needs names and intrinsics.
    format : {"TUM", "KITTI", "EUROC", "CSV", "COLMAP", "NERF"}

    Raises
    ------
    RotationError
        If the poses are not valid, or the file cannot be written.

    Warns
    -----
    UserWarning
        For what a camera set's format cannot hold.

    Examples
    --------
    >>> write_poses("path.csv", read_poses("groundtruth.txt"), "CSV")
    """
    check_choice(format, FORMATS, "format")
    for warning in write_file(path, _converted(poses, format), format):
        warnings.warn(warning, stacklevel=2)


def write_file(path: FilePath, poses: Poses, format: Format) -> list[str]:
    """Writes the poses in the axes that they have, and gives the warnings back."""
    return _HANDLERS[format].write(path, poses) or []


def check_writable(path: FilePath, format: Format) -> None:
    """Refuses a path that `write_poses` would, so that a caller can find out before slow work."""
    _HANDLERS[format].check(path)


def _convention_of(poses: Poses) -> str:
    return poses.convention or (FORMATS[poses.format].convention if poses.format else "")


def _converted(poses: Poses, format: Format) -> Poses:
    """A log is written as it is. A camera set's format fixes its axes, so there they change."""
    old, new = FORMATS.get(poses.format) if poses.format else None, FORMATS[format]
    if old is None or old == new or not (old.has_views or new.has_views):
        return poses
    convention = _convention_of(poses)
    check_choice(convention, POSE_CONVENTIONS, "convention")
    positions = as_vectors(poses.positions, 3, "position")
    quaternions = as_unit_quaternions(poses.quaternions)
    if positions.shape[:-1] != quaternions.shape[:-1]:
        return poses  # The writer will refuse these, with the cause.
    in_blender = POSE_CONVENTIONS[convention].poses_to_blender(positions, quaternions, camera=True)
    goal = POSE_CONVENTIONS[new.convention]
    positions, quaternions = goal.poses_from_blender(*in_blender, camera=True)
    return replace(poses, positions=positions, quaternions=quaternions, convention=new.convention)
