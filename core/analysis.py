"""What a matrix holds besides its rotation."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import batch, single
from .blocks import for_each_block
from .branch import Rows
from .checks import Floats, Numbers, as_matrices, check_choice
from .matrix import rows_of
from .nearest import MIRROR_SIGNS, measure_axes

# Radians of shear or disagreement that float32 rounding explains, even down a deep hierarchy.
NOISE_ANGLE = 1e-4


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyze` finds. For a batch, each field is an array with the batch's shape in front.

    Attributes
    ----------
    quaternion : ndarray, shape (..., 4)
        The nearest rotation, as (w, x, y, z). It is NaN where the matrix is not valid.
    branch : str or ndarray
        The component that the branch method solved for first: "W", "X", "Y" or "Z". It is empty
        where the matrix is not valid.
    scale : ndarray, shape (..., 3)
        The lengths of the local axes, negative for those that `mirror` negated.
    shear : float or ndarray
        The most by which two local axes miss a right angle, in radians.
    mirrored : bool or ndarray
        Whether the matrix turns a right hand into a left hand.
    flattened : bool or ndarray
        Whether the matrix presses everything into a plane. It still has a rotation.
    valid : bool or ndarray
        False if the matrix is collapsed to a line or a point, or is not finite.
    """

    # The shape of the input decides between a scalar and an array, which no annotation can say.
    quaternion: Floats
    branch: Any
    scale: Floats
    shear: Any
    mirrored: Any
    flattened: Any
    valid: Any


def analyze(matrix: ArrayLike, *, mirror: str = "ALL") -> Analysis:
    """Find the rotation of each matrix, and its scale, shear, mirroring and flattening.

    Parameters
    ----------
    matrix : array_like, shape (..., 3, 3), (..., 3, 4) or (..., 4, 4)
        One matrix or a batch. A `mathutils.Matrix` will do. Only the 3x3 part is read.
    mirror : {"ALL", "X", "Y", "Z"}
        The local axes to negate in a mirrored matrix. Blender negates all three.

    Returns
    -------
    Analysis
        It has `quaternion`, `branch`, `scale`, `shear`, `mirrored`, `flattened` and `valid`.
        A matrix that has no rotation raises nothing: it is not `valid`, and its quaternion is NaN.

    Raises
    ------
    RotationError
        If `matrix` has another shape or holds something other than real numbers, or if `mirror`
        is none of the choices.

    Examples
    --------
    >>> found = core.analyze([[2, 0, 0], [0, 1, 0], [0, 0, 0]])
    >>> found.scale.tolist(), found.flattened, found.valid
    ([2.0, 1.0, 0.0], True, True)
    """
    check_choice(mirror, MIRROR_SIGNS, "mirror")
    matrices = as_matrices(matrix)
    if matrices.ndim == 2:
        return _analyze_one(rows_of(matrices), mirror)
    return _analyze_batch(matrices, mirror)


def _analyze_one(m: Rows, mirror: str) -> Analysis:
    quaternion, branch, mirrored, flattened, valid = single.convert(m, mirror)
    _, exponents, lengths, cosine = single.measure_axes(m)
    scale = np.array(lengths)
    if exponents is not None:
        with np.errstate(over="ignore"):
            scale = np.ldexp(scale, exponents)
    if mirrored:
        scale *= MIRROR_SIGNS[mirror]
    shear = math.asin(min(cosine, 1))
    return Analysis(quaternion, branch, scale, shear, mirrored, flattened, valid)


def _analyze_batch(matrices: Numbers, mirror: str) -> Analysis:
    shape = matrices.shape[:-2]
    count = math.prod(shape)
    quaternion, scale, shear = np.empty((count, 4)), np.empty((count, 3)), np.empty(count)
    branch = np.empty(count, "U1")
    mirrored, flattened, valid = np.empty((3, count), bool)

    def measure(where: slice, block: Floats) -> None:
        found = batch.convert(block, quaternion[where], mirror)
        places, mirrored[where], flattened[where], valid[where] = found
        branch[where] = batch.branch_names(places)
        axes = measure_axes(block)
        scale[where] = np.ldexp(axes.lengths, axes.exponents).T
        shear[where] = np.arcsin(np.minimum(axes.cosine, 1))

    for_each_block(matrices, measure)
    if mirrored.any():
        scale[mirrored] *= MIRROR_SIGNS[mirror]
    if not valid.all():
        quaternion[~valid], branch[~valid] = np.nan, ""
    fields = quaternion, branch, scale, shear, mirrored, flattened, valid
    return Analysis(*(field.reshape((*shape, *field.shape[1:])) for field in fields))


def misfit(analysis: Analysis) -> Floats:
    """How far each matrix is from a rotation, as a fraction; NaN where it is not finite."""
    return np.maximum(np.abs(analysis.scale - 1).max(axis=-1), analysis.shear)
