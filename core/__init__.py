"""Rotation mathematics and text formats, on NumPy alone.

The names in `__all__` are public. The modules behind them are not.
"""

from typing import TYPE_CHECKING

from .analysis import analyze
from .axis_angle import axis_angle_from_quaternion, quaternion_from_axis_angle
from .checks import RotationError
from .conventions import from_convention, to_convention
from .euler import euler_from_quaternion, quaternion_from_euler
from .loading import loaded_on_first_use
from .matrix import matrix_from_quaternion, quaternion_from_matrix
from .quaternion import angle_between, make_continuous, slerp

if TYPE_CHECKING:
    from .files.poses import Poses, read_poses, write_poses
    from .reference import REFERENCE_ORIENTATIONS
    from .text.parsing import parse_rotation

__all__ = [
    "REFERENCE_ORIENTATIONS",
    "Poses",
    "RotationError",
    "analyze",
    "angle_between",
    "axis_angle_from_quaternion",
    "euler_from_quaternion",
    "from_convention",
    "make_continuous",
    "matrix_from_quaternion",
    "parse_rotation",
    "quaternion_from_axis_angle",
    "quaternion_from_euler",
    "quaternion_from_matrix",
    "read_poses",
    "slerp",
    "to_convention",
    "write_poses",
]
__getattr__ = loaded_on_first_use(
    __name__,
    Poses=".files.poses",
    read_poses=".files.poses",
    write_poses=".files.poses",
    REFERENCE_ORIENTATIONS=".reference",
    parse_rotation=".text.parsing",
)


def __dir__() -> list[str]:
    """Lets the console's completion and `help` find the names that are not loaded yet."""
    return __all__
