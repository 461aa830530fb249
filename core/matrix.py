"""Quaternions from matrices, and back."""

from __future__ import annotations

from math import isnan

import numpy as np
from numpy.typing import ArrayLike

from . import batch, single
from .blocks import for_each_block
from .branch import Rows
from .checks import (
    NOT_FINITE,
    Floats,
    Numbers,
    as_floats,
    as_matrices,
    as_unit_quaternions,
    check_choice,
    error_at,
)
from .nearest import MIRROR_SIGNS


def quaternion_from_matrix(
    matrix: ArrayLike, *, mirror: str = "ALL", assume_rotation: bool = False
) -> Floats:
    """Find the rotation nearest to each matrix, even a scaled, sheared, flat or mirrored one.

    Parameters
    ----------
    matrix : array_like, shape (..., 3, 3), (..., 3, 4) or (..., 4, 4)
        One matrix or a batch, acting on column vectors. A `mathutils.Matrix` will do. Only the 3x3
        part is read.
    mirror : {"ALL", "X", "Y", "Z"}
        The local axes to negate in a mirrored matrix. Blender negates all three.
    assume_rotation : bool
        Take each matrix for a pure rotation, which is faster. The values are then only checked to
        be finite, so any other matrix gives a wrong answer.

    Returns
    -------
    ndarray, shape (..., 4)
        Unit quaternions as (w, x, y, z), with w >= 0.

    Raises
    ------
    RotationError
        If a matrix is not finite or is collapsed to a line or a point, in which case the message
        gives its index. Also if the shape is wrong, or `mirror` is none of the choices.

    Examples
    --------
    >>> flat_quarter_turn = [[0, -1, 0], [1, 0, 0], [0, 0, 0]]
    >>> core.quaternion_from_matrix(flat_quarter_turn).round(4).tolist()
    [0.7071, 0.0, 0.0, 0.7071]
    """
    check_choice(mirror, MIRROR_SIGNS, "mirror")
    matrices = as_matrices(matrix)
    if matrices.ndim == 2:
        m = rows_of(matrices)
        quaternion = single.convert_rotation(m) if assume_rotation else single.convert(m, mirror)[0]
        if not isnan(quaternion[0]):
            return quaternion
        # A matrix that failed goes on as a batch of one, because that path names the fault.
    quaternions = np.empty((*matrices.shape[:-2], 4))
    rows = quaternions.reshape(-1, 4)

    def convert(where: slice, block: Floats) -> None:
        valid = batch.convert(block, rows[where], mirror, assume_rotation=assume_rotation).valid
        if not valid.all():
            first = int(valid.argmin())
            cause = why_no_rotation(block[..., first])
            raise error_at(where.start + first, matrices.shape[:-2], "matrix", cause)

    for_each_block(matrices, convert)
    return quaternions


def matrix_from_quaternion(quaternion: ArrayLike) -> Floats:
    """Make the rotation matrix of each quaternion.

    Parameters
    ----------
    quaternion : array_like, shape (..., 4)
        Quaternions as (w, x, y, z), of any length but zero. They are normalized first.

    Returns
    -------
    ndarray, shape (..., 3, 3)
        Matrices that act on column vectors. Wrap one in `mathutils.Matrix` before you assign it to
        a property in Blender, which would transpose a bare array.

    Raises
    ------
    RotationError
        If a quaternion is zero or not finite, or the shape is wrong.

    Examples
    --------
    >>> core.matrix_from_quaternion((1, 0, 0, 1)).round(4).tolist()
    [[0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]
    """
    w, x, y, z = np.moveaxis(as_unit_quaternions(quaternion), -1, 0)
    ww, xx, yy, zz = w * w, x * x, y * y, z * z
    entries = [
        *(ww + xx - yy - zz, 2 * (x * y - w * z), 2 * (x * z + w * y)),
        *(2 * (x * y + w * z), ww - xx + yy - zz, 2 * (y * z - w * x)),
        *(2 * (x * z - w * y), 2 * (y * z + w * x), ww - xx - yy + zz),
    ]
    return np.stack(entries, axis=-1).reshape(*w.shape, 3, 3) + 0.0


def why_no_rotation(matrix: Floats) -> str:
    """Completes "The matrix …" for one that is known to have no rotation."""
    linear = matrix[:3, :3]
    if not np.isfinite(linear).all():
        return NOT_FINITE
    return f"is collapsed to a {'line' if linear.any() else 'point'}"


def rows_of(matrix: Numbers) -> Rows:
    """The 3x3 part of one matrix, as plain floats."""
    return as_floats(matrix[:3, :3]).tolist()
