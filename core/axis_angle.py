"""A rotation as an angle about an axis."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .checks import (
    Floats,
    as_numbers,
    as_unit_quaternions,
    as_unit_vectors,
    as_vectors,
    check_batches_match,
)
from .quaternion import canonical


def axis_angle_from_quaternion(quaternion: ArrayLike) -> tuple[Floats, Floats]:
    """Find the axis that each rotation turns about, and how far it turns.

    Parameters
    ----------
    quaternion : array_like, shape (..., 4)
        Quaternions as (w, x, y, z), of any length but zero.

    Returns
    -------
    axis : ndarray, shape (..., 3)
        Unit vectors. Where the angle is zero, the axis is X.
    angle : ndarray, shape (...)
        Radians from 0 to pi, counterclockwise as seen from the tip of the axis.

    Raises
    ------
    RotationError
        If a quaternion is zero or not finite, or the shape is wrong.

    Examples
    --------
    >>> axis, angle = core.axis_angle_from_quaternion((1, 0, 0, 1))
    >>> axis.tolist(), round(math.degrees(angle))
    ([0.0, 0.0, 1.0], 90)
    """
    unit = canonical(as_unit_quaternions(quaternion))
    sine = np.linalg.norm(unit[..., 1:], axis=-1)
    axis = np.where(sine[..., None] > 0, unit[..., 1:], (1.0, 0.0, 0.0))
    return as_unit_vectors(axis, 3, "axis"), 2 * np.arctan2(sine, unit[..., 0])


def quaternion_from_axis_angle(axis: ArrayLike, angle: ArrayLike) -> Floats:
    """Make the quaternion that turns by an angle about an axis.

    Parameters
    ----------
    axis : array_like, shape (..., 3)
        Vectors of any length but zero.
    angle : array_like, shape (...)
        Radians, counterclockwise as seen from the tip of the axis. The two batches broadcast.

    Returns
    -------
    ndarray, shape (..., 4)
        Unit quaternions as (w, x, y, z), with w >= 0.

    Raises
    ------
    RotationError
        If an axis is zero, a number is not finite, or the shapes are wrong or do not broadcast.

    Examples
    --------
    >>> core.quaternion_from_axis_angle((0, 0, 1), math.radians(90)).round(4).tolist()
    [0.7071, 0.0, 0.0, 0.7071]
    """
    axes = as_unit_vectors(axis, 3, "axis")
    halves = as_vectors(as_numbers(angle, "angle")[..., None], 1, "angle") / 2
    check_batches_match(axes.shape[:-1], halves.shape[:-1])
    vector = axes * np.sin(halves)
    scalar = np.broadcast_to(np.cos(halves), (*vector.shape[:-1], 1))
    return canonical(np.concatenate([scalar, vector], axis=-1))
