"""What is left of a matrix once Blender has split it into a rotation and a scale.

Exporters store that split. A *block* has shape (3, 3, ...), with the batch last.
"""

from typing import NamedTuple

import numpy as np

from .checks import Bools, Floats


class Shapes(NamedTuple):
    """What kind of matrix each one in a block is."""

    is_square: Bools  # Its axes are at right angles, and have a finite length above zero.
    is_even: Bools  # They are also equally long.
    is_mirrored: Bools


def product(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij...,jk...->ik...", a, b)


def axis_lengths(block: Floats) -> Floats:
    return np.sqrt(np.einsum("ij...,ij...->j...", block, block))


def determinant(block: Floats) -> Floats:
    (a, b, c), (d, e, f), (g, h, i) = block
    return a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g)


@np.errstate(all="ignore")
def inverse(block: Floats) -> Floats:
    """Several times faster than `np.linalg.inv`, and NaN or infinity where that would raise."""
    rows = [np.cross(block[:, j - 2], block[:, j - 1], axis=0) for j in range(3)]
    return np.array(rows) / determinant(block)


@np.errstate(all="ignore")
def shapes(block: Floats, slack: float) -> Shapes:
    """A quick test, to pick the few matrices that are worth analysing."""
    lengths, volume = axis_lengths(block), determinant(block)
    is_square = np.isfinite(volume) & (volume != 0)
    for j in range(3):
        overlap = np.einsum("i...,i...->...", block[:, j - 1], block[:, j])
        is_square &= np.abs(overlap) < slack * lengths[j - 1] * lengths[j]
    is_even = is_square & (lengths.min(axis=0) > (1 - slack) * lengths.max(axis=0))
    return Shapes(is_square, is_even, volume < 0)


@np.errstate(all="ignore")
def blender_split(block: Floats) -> tuple[Floats, Floats]:
    """The quaternions (4, ...) and scales (3, ...) of `Matrix.decompose`, right or wrong.

    Blender takes the normalized axes for a rotation, and picks a branch in a way of its own.
    """
    scales = axis_lengths(block) * np.where(determinant(block) < 0, -1, 1)
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = block / np.where(scales == 0, 1, scales)
    w_row = 1 + xx + yy + zz, zy - yz, xz - zx, yx - xy
    x_row = zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx
    y_row = xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy
    z_row = yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz
    row = np.where(zz < 0, np.where(xx > yy, x_row, y_row), np.where(xx < -yy, z_row, w_row))
    return row / np.sqrt(np.einsum("i...,i...->...", row, row)), scales


def recomposed(block: Floats) -> Floats:
    """The matrices as they come back from a file that stores only Blender's split."""
    (w, x, y, z), scales = blender_split(block)
    halves = [
        [0.5 - y * y - z * z, x * y - w * z, x * z + w * y],
        [x * y + w * z, 0.5 - x * x - z * z, y * z - w * x],
        [x * z - w * y, y * z + w * x, 0.5 - x * x - y * y],
    ]
    return np.array(halves) * (2 * scales)
