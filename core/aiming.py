"""Finds the rotation that shows as a given one once parents and scale have acted on it."""

import numpy as np

from .checks import Floats
from .matrix import matrix_from_quaternion, quaternion_from_matrix
from .nearest import MIRROR_SIGNS


def rotation_for(goal: Floats, above: Floats, scale: Floats, mirror: str) -> Floats:
    """The quaternion of R such that the rotation nearest to above · R · scale is `goal`.

    With A = goalᵀ · above, ARS must be symmetric, so R is the polar factor of A⁻¹S.
    """
    left, sizes, right = np.linalg.svd(matrix_from_quaternion(goal).T @ above)
    signs = np.where(scale < 0, -1, 1)
    if np.linalg.det(left @ right) * signs.prod() < 0:
        # A flattened matrix does not count as mirrored, so the sign goes to the axis that it lacks.
        if not scale.all():
            signs[np.abs(scale).argmin()] *= -1
        elif sizes[2] <= 1e-6 * sizes[0]:
            left[:, 2] *= -1
        else:
            signs = signs * MIRROR_SIGNS[mirror]
    inverse = right.T / _off_zero(sizes) @ left.T
    # Take the polar factor here. The axes' lengths can differ so much that
    # `quaternion_from_matrix` would refuse the matrix as collapsed.
    left, _, right = np.linalg.svd(inverse * signs * _off_zero(np.abs(scale)))
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    return quaternion_from_matrix(left @ right)


def _off_zero(sizes: Floats) -> Floats:
    """The sizes relative to the largest, kept just above zero so that they can be divided by."""
    return np.maximum(sizes / sizes.max(), 1e-7) if sizes.any() else np.ones(3)
