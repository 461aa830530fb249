"""The pose formats, and the options for reading them.

This loads no reader, so the operators can build their menus from it when the add-on is enabled.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from ..conventions import CONVENTIONS, Convention

LogFormat = Literal["TUM", "KITTI", "EUROC", "CSV"]
Format = Literal[LogFormat, "COLMAP", "NERF"]
FormatChoice = Literal["AUTO", Format]
AngleForm = Literal["degrees", "radians", "vector"]  # What a rotation of three columns holds.

LOG_FORMATS: tuple[LogFormat, ...] = get_args(LogFormat)


@dataclass(frozen=True)
class Choices:
    """How the user wants a file read. What is left empty is worked out from the file."""

    format: FormatChoice = "AUTO"
    order: str = ""
    time_columns: str = ""
    position_columns: str = ""
    rotation_columns: str = ""
    time_unit: str = ""
    angles: AngleForm | Literal[""] = ""
    only_rows: str = ""


class FormatInfo(NamedTuple):
    label: str
    description: str
    convention: str  # The axes that such a file usually has: a key of POSE_CONVENTIONS.
    suffix: str
    has_views: bool = False  # A camera set, in which each pose has an image's name and a lens.


# Presets and .blend files store a format by its place here, so new rows go at the end.
FORMATS: dict[Format, FormatInfo] = {
    "TUM": FormatInfo("TUM", "Seconds, position, XYZW", "OPENCV", ".txt"),
    "KITTI": FormatInfo("KITTI", "A 3x4 matrix a line, without times", "KITTI", ".txt"),
    "EUROC": FormatInfo("EuRoC", "Nanoseconds, position, WXYZ", "EUROC", ".csv"),
    "CSV": FormatInfo("CSV", "Any other table, with or without a header", "BLENDER", ".csv"),
    "COLMAP": FormatInfo(
        "COLMAP",
        "A model's cameras, with their lenses and image names",
        "COLMAP",
        ".txt",
        has_views=True,
    ),
    "NERF": FormatInfo(
        "NeRF",
        "transforms.json, as NeRF, instant-ngp and Nerfstudio have it",
        "BLENDER",
        ".json",
        has_views=True,
    ),
}
# Two data sets have axes of their own, which no pasted text has.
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
