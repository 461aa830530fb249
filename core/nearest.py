"""The nearest rotation to each matrix of a block, of shape (3, 3, n). See docs/method.md.

`single` takes the same steps for one matrix, with the thresholds and the rules that are here.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar, overload

import numpy as np

from .checks import Bools, Floats, Ints

MIRROR_SIGNS = {
    "ALL": np.array([-1.0, -1.0, -1.0]),
    "X": np.array([-1.0, 1.0, 1.0]),
    "Y": np.array([1.0, -1.0, 1.0]),
    "Z": np.array([1.0, 1.0, -1.0]),
}

ROUNDING = 1e-6  # A matrix this near to a rotation needs only the branch method and its polish.
SHORTEST, LONGEST = 1e-25, 1e25  # Axes between these can be multiplied without `rescaled`.
_NOISE = 2e-6  # A direction this much shorter than the longest is float32 noise.
_SQUARE = 1e-3  # Axes with smaller cosines between them are scaled, not noise, however short.
_MOST_HALVINGS = 200  # An axis 2**200 times shorter than the longest has no say in the rotation.

# `single` passes floats where this module passes arrays.
_Real = TypeVar("_Real", float, Floats)


class MeasuredAxes(NamedTuple):
    """The local axes, each divided by 2 to its exponent so that no product leaves float64."""

    vectors: Floats
    exponents: Ints | int
    lengths: Floats
    cosine: Floats  # The largest absolute cosine between two of the axes.


class Nearest(NamedTuple):
    rotations: Floats  # These mean nothing where the matrix is not valid.
    mirrored: Bools
    flattened: Bools
    valid: Bools


def nearest_rotations(m: Floats, mirror: str) -> Nearest:
    m, _, lengths, cosine = measure_axes(m)
    cofactors = _cofactors(m)
    size, area = sum_of_products(lengths, lengths), _squared_norms(cofactors)
    volume = sum_of_products(m[:, 0], cofactors[:, 0])
    mirrored, flattened, valid = classify(size, area, volume, lengths.max(axis=0), cosine)
    if mirrored.any():
        signs = np.where(mirrored, MIRROR_SIGNS[mirror][:, None], 1)
        m = m * signs
        cofactors *= signs * signs.prod(axis=0)
        volume *= signs.prod(axis=0)

    total = singular_sum(size, area, volume, np.sqrt)
    for j in range(3):
        cofactors[:, j] += m[:, j] * total
    rotations = _cofactors(cofactors)
    rotations *= np.sqrt((total * total + size) / _squared_norms(rotations))
    rotations += m
    rotations /= total
    return Nearest(rotations, mirrored, flattened, valid)


@overload
def classify(
    size: float, area: float, volume: float, longest: float, cosine: float
) -> tuple[bool, bool, bool]: ...
@overload
def classify(
    size: Floats, area: Floats, volume: Floats, longest: Floats, cosine: Floats
) -> tuple[Bools, Bools, Bools]: ...
def classify(
    size: _Real, area: _Real, volume: _Real, longest: _Real, cosine: _Real
) -> tuple[bool | Bools, ...]:
    """Whether matrices are mirrored, flattened and valid; on floats or on arrays.

    `size` and `area` sum the squares of the entries and of the cofactors, and `volume` is the
    determinant.
    """
    noise = _NOISE * longest * (cosine > _SQUARE)
    noise_area, noise_volume = noise * longest, noise * area**0.5
    mirrored = volume < -noise_volume
    # Two directions of noise that oppose each other fix a rotation no better than one does.
    has_plane = mirrored | (area > -2.02 * volume * size**0.5)
    valid = has_plane & (area > noise_area * noise_area)
    return valid & mirrored, valid & (abs(volume) <= noise_volume), valid


def singular_sum(size: _Real, area: _Real, volume: _Real, sqrt: Callable[[_Real], _Real]) -> _Real:
    """The sum of the singular values s1, s2 and s3, by Newton's method. See `classify`."""
    total = sqrt(size + 2 * sqrt(area))
    twice_volume = 2 * volume
    for _ in range(3):
        pairs = sqrt(area + twice_volume * total)  # s1·s2 + s2·s3 + s3·s1
        better = sqrt(size + 2 * pairs)
        total = total + (better - total) / (1 - volume / (pairs * better))
    return total


def measure_axes(m: Floats) -> MeasuredAxes:
    exponents: Ints | int = 0
    lengths = divisors = np.sqrt(sum_of_products(m, m))
    if not SHORTEST < lengths.min() <= lengths.max() < LONGEST:
        m, exponents = rescaled(m)
        lengths = np.sqrt(sum_of_products(m, m))
        divisors = np.where(lengths == 0, 1, lengths)
    cosines = np.empty_like(lengths)
    for j in range(3):
        product = sum_of_products(m[:, j - 2], m[:, j - 1])
        np.divide(product, divisors[j - 2] * divisors[j - 1], out=cosines[j])
    return MeasuredAxes(m, exponents, lengths, np.abs(cosines, out=cosines).max(axis=0))


def rescaled(m: Floats) -> tuple[Floats, Ints]:
    """The axes brought near 1 by powers of two, which is exact, and the exponent taken off each.

    Infinity becomes NaN.
    """
    m = np.where(np.isfinite(m), m, np.nan)
    largest = np.abs(m).max(axis=0)
    own, longest = np.frexp(largest)[1], np.frexp(np.fmax.reduce(largest))[1]
    exponents = np.minimum(longest, own + _MOST_HALVINGS)
    with np.errstate(all="ignore"):  # An axis that holds NaN has no useful exponent.
        return np.ldexp(m, -exponents), exponents


def sum_of_products(first: Floats | Sequence[Floats], second: Floats | Sequence[Floats]) -> Floats:
    """Dot products over the first axis. Unlike `einsum`, this always rounds as `single` does."""
    total = first[0] * second[0]
    for i in range(1, len(first)):
        total += first[i] * second[i]
    return total


def _squared_norms(m: Floats) -> Floats:
    entries = list(m.reshape(9, -1))
    return sum_of_products(entries, entries)


def _cofactors(m: Floats) -> Floats:
    cofactors, product = np.empty_like(m), np.empty_like(m[0, 0])
    for i in range(3):
        above, below = m[i - 2], m[i - 1]
        for j, cofactor in enumerate(cofactors[i]):
            np.multiply(above[j - 2], below[j - 1], out=cofactor)
            cofactor -= np.multiply(above[j - 1], below[j - 2], out=product)
    return cofactors
