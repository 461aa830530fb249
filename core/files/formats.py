"""The list of pose formats. It loads no reader, so the operators can build their menus from it."""

from typing import Literal, NamedTuple

from ..conventions import CONVENTIONS, Convention

Format = Literal["TUM", "KITTI", "EUROC", "CSV", "COLMAP", "NERF"]
FormatChoice = Format | Literal["AUTO"]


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
