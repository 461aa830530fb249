"""Shepperd's branch method for one rotation, in plain floats. `batch` does it for many at once."""

from collections.abc import Sequence
from math import hypot, sqrt
from typing import Literal

import numpy as np

from .checks import Floats

Rows = Sequence[Sequence[float]]
Quaternion = tuple[float, float, float, float]
Branch = Literal["W", "X", "Y", "Z"]

# A component below this counts as zero. At a half turn, rounding can leave about 1e-32 in w,
# and that must not decide the quaternion's sign.
RESIDUE = 1e-24


def branch_method(rotation: Rows) -> tuple[Quaternion, Branch]:
    """Solve first for a component that is at least ½, and divide only by that. Names the branch."""
    (m00, m01, m02), (m10, m11, m12), (m20, m21, m22) = rotation
    trace = m00 + (m11 + m22)
    branch: Branch
    if trace > 0:
        branch = "W"
        w = sqrt(1 + trace) / 2
        x = (m21 - m12) / (4 * w)
        y = (m02 - m20) / (4 * w)
        z = (m10 - m01) / (4 * w)
    elif m00 > m11 and m00 > m22:
        branch = "X"
        x = sqrt(1 + (m00 - (m11 + m22))) / 2
        w = (m21 - m12) / (4 * x)
        y = (m10 + m01) / (4 * x)
        z = (m20 + m02) / (4 * x)
    elif m11 > m22:
        branch = "Y"
        y = sqrt(1 + (m11 - m22 - m00)) / 2
        w = (m02 - m20) / (4 * y)
        x = (m10 + m01) / (4 * y)
        z = (m21 + m12) / (4 * y)
    else:
        branch = "Z"
        z = sqrt(1 + (m22 - m11 - m00)) / 2
        w = (m10 - m01) / (4 * z)
        x = (m20 + m02) / (4 * z)
        y = (m21 + m12) / (4 * z)
    return (w, x, y, z), branch


def polish(quaternion: Quaternion, rotation: Rows) -> tuple[Quaternion, float]:
    """Correct a quaternion by what it leaves unexplained of all nine entries, and say how much.

    A matrix that misses being a rotation by d then comes within d² of the nearest one.
    """
    (m00, m01, m02), (m10, m11, m12), (m20, m21, m22) = rotation
    w, x, y, z = quaternion
    length = hypot(w, x, y, z)
    w, x, y, z = w / length, x / length, y / length, z / length
    # The matrix gives each product of two components, times 4. These are its differences from ours.
    ww = m00 + (m11 + m22) + 1 - 4 * w * w
    xx = m00 - (m11 + m22) + 1 - 4 * x * x
    yy = (m11 - m22) - m00 + 1 - 4 * y * y
    zz = (m22 - m11) - m00 + 1 - 4 * z * z
    wx, yz = m21 - m12 - 4 * w * x, m21 + m12 - 4 * y * z
    wy, xz = m02 - m20 - 4 * w * y, m02 + m20 - 4 * x * z
    wz, xy = m10 - m01 - 4 * w * z, m10 + m01 - 4 * x * y
    polished = (
        w + (ww * w + wx * x + wy * y + wz * z) / 4,
        x + (wx * w + xx * x + xy * y + xz * z) / 4,
        y + (wy * w + xy * x + yy * y + yz * z) / 4,
        z + (wz * w + xz * x + yz * y + zz * z) / 4,
    )
    return polished, hypot(ww, wx, wy, wz, xx, xy, xz, yy, yz, zz)


def canonical_unit(quaternion: Quaternion) -> Floats:
    """Of length 1, with the first non-zero component positive and without negative zeros."""
    w, x, y, z = quaternion
    if abs(w) < RESIDUE:
        w, x, y, z = (0.0 if abs(part) < RESIDUE else part for part in quaternion)
    length = sqrt(w * w + x * x + y * y + z * z)
    if (w or x or y or z) < 0:
        length = -length
    return np.array((w / length + 0.0, x / length + 0.0, y / length + 0.0, z / length + 0.0))


def trace_only_quaternion(rotation: Floats) -> Floats | None:
    """What branch W alone gives for one 3x3 rotation, or None where it divides by zero."""
    (m00, m01, m02), (m10, m11, m12), (m20, m21, m22) = rotation
    trace = m00 + (m11 + m22)
    # 1 + trace is known to a few units of rounding, so anything smaller is zero.
    if 1 + trace <= 1e-15:
        return None
    w = sqrt(1 + trace) / 2
    return np.array((w, (m21 - m12) / (4 * w), (m02 - m20) / (4 * w), (m10 - m01) / (4 * w)))
