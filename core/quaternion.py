"""Quaternion algebra. Shapes are (..., 4), with w first."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .checks import (
    Floats,
    as_numbers,
    as_unit_quaternions,
    as_vectors,
    check_batches_match,
    dot,
)


def angle_between(a: ArrayLike, b: ArrayLike) -> Floats:
    """Measure the smallest turn that takes one rotation to another.

    Parameters
    ----------
    a, b : array_like, shape (..., 4)
        Quaternions as (w, x, y, z), of any length but zero. The two batches broadcast.

    Returns
    -------
    ndarray, shape (...)
        Radians from 0 to pi. A quaternion and its negative are the same rotation, so they are 0
        apart.

    Raises
    ------
    RotationError
        If a quaternion is zero or not finite, or the shapes are wrong or do not broadcast.

    Examples
    --------
    >>> round(math.degrees(core.angle_between((1, 0, 0, 0), (1, 0, 0, 1))))
    90
    """
    a, b = as_unit_quaternions(a), as_unit_quaternions(b)
    check_batches_match(a.shape[:-1], b.shape[:-1])
    return angle_between_units(a, b)


def angle_between_units(a: Floats, b: Floats) -> Floats:
    """`angle_between` without its checks, for quaternions of length 1."""
    cosine, across = _parts_along_and_across(a, b)
    return 2 * np.arctan2(np.sqrt(dot(across, across)), np.abs(cosine))


def _parts_along_and_across(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The dot product, and the part of `b` or `-b`, whichever is nearer, that is square to `a`.

    An arccosine would round small angles away. Working from the chord keeps them.
    """
    cosine = dot(a, b)
    chord = b * np.where(cosine < 0, -1, 1)[..., None] - a
    return cosine, chord - a * dot(a, chord)[..., None]


def slerp(a: ArrayLike, b: ArrayLike, t: ArrayLike) -> Floats:
    """Turn from one rotation to another the short way, about one axis and at constant speed.

    Parameters
    ----------
    a, b : array_like, shape (..., 4)
        Quaternions as (w, x, y, z), of any length but zero.
    t : array_like, shape (...)
        How far to go: 0 gives `a` and 1 gives `b`. Other numbers go on turning about the same
        axis. The three batches broadcast.

    Returns
    -------
    ndarray, shape (..., 4)
        Unit quaternions. They start with the sign of `a` and never jump, so they may end at `-b`.
        At an exact half turn both ways are as short, and the sign of `b` picks one.

    Raises
    ------
    RotationError
        If a quaternion is zero, a number is not finite, or the shapes are wrong or do not
        broadcast.

    Examples
    --------
    >>> core.slerp((1, 0, 0, 0), (0, 0, 0, 1), [0, 0.5]).round(4).tolist()
    [[1.0, 0.0, 0.0, 0.0], [0.7071, 0.0, 0.0, 0.7071]]
    """
    a, b = as_unit_quaternions(a), as_unit_quaternions(b)
    shares = as_vectors(as_numbers(t, "share t")[..., None], 1, "share t")
    check_batches_match(a.shape[:-1], b.shape[:-1], shares.shape[:-1])
    cosine, across = _parts_along_and_across(a, b)
    sine = np.sqrt(dot(across, across))[..., None]
    angles = shares.clip(-1e300, 1e300) * np.arctan2(sine, np.abs(cosine)[..., None])
    return a * np.cos(angles) + across / np.where(sine == 0, 1, sine) * np.sin(angles) + 0.0


def make_continuous(quaternions: ArrayLike) -> Floats:
    """Negate quaternions so that each takes the short way from the one before it.

    Parameters
    ----------
    quaternions : array_like, shape (..., n, 4)
        One sequence of n quaternions, or a batch of sequences.

    Returns
    -------
    ndarray, shape (..., n, 4)
        The same rotations. Their lengths are kept, and so is the sign of the first in a sequence.

    Raises
    ------
    RotationError
        If a quaternion is zero or not finite, or the shape is wrong.

    Examples
    --------
    >>> core.make_continuous([(1, 0, 0, 0), (-0.8, 0, 0, -0.6)]).tolist()
    [[1.0, 0.0, 0.0, 0.0], [0.8, 0.0, 0.0, 0.6]]
    """
    array = as_vectors(quaternions, 4, "quaternion")
    units = as_unit_quaternions(array)
    if array.ndim == 1:
        return array + 0.0
    return array * continuous_signs(units)[..., None] + 0.0


def continuous_signs(vectors: Floats, *, slack: float = 0.0) -> Floats:
    """1 or -1 for each of (..., n, k) vectors, so that no two neighbours' dot is below -slack."""
    signs: Floats = np.ones(vectors.shape[:-1])
    signs[..., 1:][dot(vectors[..., 1:, :], vectors[..., :-1, :]) < -slack] = -1
    return signs.cumprod(axis=-1)


def canonical(quaternion: Floats) -> Floats:
    """The sign that makes the first non-zero component positive, without negative zeros."""
    first = (quaternion != 0).argmax(axis=-1)[..., None]
    return quaternion * np.sign(np.take_along_axis(quaternion, first, axis=-1)) + 0.0


def steady_half_turns(quaternion: Floats) -> Floats:
    """As `canonical`, but float32 noise does not get to pick the sign of a half turn."""
    noise = np.abs(quaternion) < 1e-6
    return canonical(np.where(noise & noise[..., :1], 0.0, quaternion))


def multiply(a: Floats, b: Floats) -> Floats:
    """The rotation `b` followed by `a`."""
    aw, ax, ay, az = a[..., 0], a[..., 1], a[..., 2], a[..., 3]
    bw, bx, by, bz = b[..., 0], b[..., 1], b[..., 2], b[..., 3]
    components = [
        aw * bw - ax * bx - ay * by - az * bz,
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
    ]
    return np.stack(components, axis=-1)


def conjugate(quaternion: Floats) -> Floats:
    """The opposite rotation."""
    return quaternion * (1, -1, -1, -1)
