"""The formats of pose files, each with its reader and writer. See docs/trajectories.md."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..checks import as_unit_quaternions, as_vectors, check_choice
from ..conventions import CONVENTIONS, Convention
from . import log_writing
from .access import FilePath, check_replaceable
from .cameras import colmap, sets
from .layouts import Choices
from .logs.reading import read_log
from .records import Limits, Reading
from .records import Poses as Poses
from .units import ANGLES, TIMES


@dataclass(frozen=True)
class Format:
    label: str
    description: str
    convention: str  # The usual one.
    suffix: str
    write: Callable[[FilePath, Poses], list[str] | None]  # It may return warnings.
    read: Callable[[FilePath, Choices, Limits], Reading] = read_log
    check: Callable[[FilePath], None] = check_replaceable  # Refuses what `write` would.
    has_views: bool = False  # A camera set, in which each pose has an image's name and a lens.


FORMATS = {
    "TUM": Format("TUM", "Seconds, position, XYZW", "OPENCV", ".txt", log_writing.write_tum),
    "KITTI": Format(
        "KITTI", "A 3x4 matrix a line, without times", "KITTI", ".txt", log_writing.write_kitti
    ),
    "EUROC": Format(
        "EuRoC", "Nanoseconds, position, WXYZ", "EUROC", ".csv", log_writing.write_euroc
    ),
    "CSV": Format(
        "CSV", "Any other table, with or without a header", "BLENDER", ".csv", log_writing.write_csv
    ),
    "COLMAP": Format(
        "COLMAP",
        "A model's cameras, with their lenses and image names",
        "COLMAP",
        ".txt",
        sets.write_colmap,
        sets.read_colmap,
        colmap.check_folder,
        has_views=True,
    ),
    "NERF": Format(
        "NeRF",
        "transforms.json, as NeRF, instant-ngp and Nerfstudio have it",
        "BLENDER",
        ".json",
        sets.write_nerf,
        sets.read_nerf,
        has_views=True,
    ),
}
POSE_CONVENTIONS = {
    **CONVENTIONS,
    "KITTI": Convention(
        "KITTI",
        "Optical frames in a world with Y down, which is the first camera's",
        world="X -Z Y",
        camera="X -Y -Z",
    ),
    "EUROC": Convention("EuRoC", "The IMU of EuRoC's drone: X up, Z forward", camera="Y X -Z"),
}


def read_poses(
    path: FilePath,
    format: str = "AUTO",
    *,
    order: str | None = None,
    time_columns: str = "",
    position_columns: str = "",
    rotation_columns: str = "",
    time_unit: str | None = None,
    angles: str | None = None,
    only_rows: str = "",
) -> Poses:
    """Every pose of a file, in the file's order. What was left out or is in doubt is warned of.

    The keywords settle what the file does not: `order` is "wxyz" or "xyzw", and columns are
    counted from 1, as in "2-4" or "none". `only_rows` picks one of several bodies, as in "2=left".
    """
    for value, known, noun in (
        (order, ("wxyz", "xyzw"), "order"),
        (time_unit, TIMES, "time unit"),
        (angles, (*ANGLES, "vector"), "angles"),
    ):
        if value is not None:
            check_choice(value, known, noun)
    columns = str(time_columns), str(position_columns), str(rotation_columns)
    choices = Choices(format, order or "", *columns, time_unit or "", angles or "", str(only_rows))
    reading = read_file(path, choices)
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return reading.poses


def read_file(path: FilePath, choices: Choices, limits: Limits | None = None) -> Reading:
    check_choice(choices.format, ("AUTO", *FORMATS), "format")
    format = sets.detected_format(path) if choices.format == "AUTO" else choices.format
    read = FORMATS[format].read if format else read_log
    reading = read(path, choices, limits or Limits())
    convention = reading.poses.convention or FORMATS[reading.poses.format].convention
    return replace(reading, poses=replace(reading.poses, convention=convention))


def write_poses(path: FilePath, poses: Poses, format: str) -> None:
    """Replace the file, once the new one is complete. Missing times are written as 0, 1, 2…"""
    check_choice(format, FORMATS, "format")
    for warning in FORMATS[format].write(path, _converted(poses, format)) or ():
        warnings.warn(warning, stacklevel=2)


def _converted(poses: Poses, format: str) -> Poses:
    """A log is written as it is. A camera set's format fixes its axes, so there they change."""
    old, new = FORMATS.get(poses.format), FORMATS[format]
    if old is None or old == new or not (old.has_views or new.has_views):
        return poses
    convention = poses.convention or old.convention
    check_choice(convention, POSE_CONVENTIONS, "convention")
    positions = as_vectors(poses.positions, 3, "position")
    quaternions = as_unit_quaternions(poses.quaternions)
    if positions.shape[:-1] != quaternions.shape[:-1]:
        return poses  # For the writer to refuse.
    in_blender = POSE_CONVENTIONS[convention].poses_to_blender(positions, quaternions, camera=True)
    goal = POSE_CONVENTIONS[new.convention]
    positions, quaternions = goal.poses_from_blender(*in_blender, camera=True)
    return replace(poses, positions=positions, quaternions=quaternions, convention=new.convention)
