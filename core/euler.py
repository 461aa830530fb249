"""Euler angles as Blender has them: stored (x, y, z), applied about fixed axes in `order`."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .checks import Complexes, Floats, as_unit_quaternions, as_vectors, check_choice
from .quaternion import canonical

EULER_ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")


def quaternion_from_euler(angles: ArrayLike, order: str = "XYZ") -> Floats:
    """Make quaternions from Euler angles, as Blender reads them.

    Parameters
    ----------
    angles : array_like, shape (..., 3)
        Radians about X, Y and Z. They are listed in that order whatever `order` is.
    order : {"XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"}
        The order in which the turns are made about the fixed axes. "XYZ" turns about X first.

    Returns
    -------
    ndarray, shape (..., 4)
        Unit quaternions as (w, x, y, z), with w >= 0.

    Raises
    ------
    RotationError
        If an angle is not finite, the shape is wrong, or `order` is none of the choices.

    Examples
    --------
    >>> core.quaternion_from_euler((math.pi / 2, 0, math.pi / 2)).round(4).tolist()
    [0.5, 0.5, 0.5, 0.5]
    """
    check_choice(order, EULER_ORDERS, "Euler order")
    return canonical(compose(as_vectors(angles, 3, "Euler rotation"), order))


def euler_from_quaternion(quaternion: ArrayLike, order: str = "XYZ") -> Floats:
    """Find the Euler angles of each rotation, as Blender stores them.

    Parameters
    ----------
    quaternion : array_like, shape (..., 4)
        Quaternions as (w, x, y, z), of any length but zero.
    order : {"XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"}
        The order in which the turns are made about the fixed axes. "XYZ" turns about X first.

    Returns
    -------
    ndarray, shape (..., 3)
        Radians about X, Y and Z. The turn that is made second is within ±pi/2, and the others are
        within ±pi. At gimbal lock, the turn that is made last is zero.

    Raises
    ------
    RotationError
        If a quaternion is zero or not finite, the shape is wrong, or `order` is none of the
        choices.

    Examples
    --------
    >>> np.degrees(core.euler_from_quaternion((0.5, 0.5, 0.5, 0.5))).round().tolist()
    [90.0, 0.0, 90.0]
    """
    check_choice(order, EULER_ORDERS, "Euler order")
    return angles_of(as_unit_quaternions(quaternion), order, 1e-15)


def angles_of(quaternion: Floats, order: str, lock: float) -> Floats:
    """`euler_from_quaternion` without its checks.

    Within `lock` radians of gimbal lock the last turn is zero, because noise would otherwise decide
    how the first and the last share their angle.
    """
    plus, minus = phasors(quaternion, order)
    middle = 2 * np.arctan2(np.abs(plus), np.abs(minus)) - np.pi / 2
    plus = np.where(np.abs(plus) < lock, minus, plus)
    minus = np.where(np.abs(minus) < lock, plus, minus)
    return arrange(np.angle(plus * minus), middle, np.angle(minus * plus.conj()), order) + 0.0


def gimbal_margin(angles: Floats, order: str) -> Floats:
    """Radians left before the middle rotation lines the other two axes up."""
    return np.abs(angles[..., "XYZ".index(order[1])] % np.pi - np.pi / 2)


def compose(angles: Floats, order: str) -> Floats:
    """`quaternion_from_euler` without its checks. The sign follows the angles, and never jumps."""
    i, j, k, parity = _axes(order)
    cosines, sines = np.cos(angles / 2), np.sin(angles / 2)
    ci, cj, ck = cosines[..., i], cosines[..., j], cosines[..., k]
    si, sj, sk = sines[..., i], sines[..., j] * parity, sines[..., k]
    cc, cs, sc, ss = ci * ck, ci * sk, si * ck, si * sk
    quaternion = np.empty((*angles.shape[:-1], 4))
    quaternion[..., 0] = cj * cc + sj * ss
    quaternion[..., i + 1] = cj * sc - sj * cs
    quaternion[..., j + 1] = (cj * ss + sj * cc) * parity
    quaternion[..., k + 1] = cj * cs - sj * sc
    return quaternion


def phasors(quaternion: Floats, order: str) -> tuple[Complexes, Complexes]:
    """Two complex numbers that separate the angles, which keeps them accurate at gimbal lock.

    Their phases are half of first - last and half of first + last. Their lengths are as the sine
    and cosine of middle / 2 + pi / 4, so at gimbal lock one vanishes and its phase is free.
    """
    i, j, k, parity = _axes(order)
    w, first, middle = quaternion[..., 0], quaternion[..., i + 1], quaternion[..., j + 1]
    last = quaternion[..., k + 1] * parity
    return (w + middle) + 1j * (first - last), (w - middle) + 1j * (first + last)


def arrange(first: Floats, middle: Floats, last: Floats, order: str) -> Floats:
    """Put the three angles that were found from `phasors` in the order (x, y, z)."""
    i, j, k, parity = _axes(order)
    angles = np.empty((*np.shape(first), 3))
    angles[..., i], angles[..., j], angles[..., k] = first, middle, last * parity
    return angles


def _axes(order: str) -> tuple[int, int, int, int]:
    """The indices of the first, middle and last axis, then 1 if their order is cyclic, or -1."""
    i, j, k = map("XYZ".index, order)
    return i, j, k, 1 if order in "XYZXY" else -1
