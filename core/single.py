"""One matrix to a quaternion in plain floats, where NumPy's calls would cost more than the sums.

The nearest rotation takes the steps of `nearest` in the same order, so ties fall the same way.
"""

from math import hypot, nan, sqrt
from typing import Literal

import numpy as np

from .branch import Branch, Rows, branch_method, canonical_unit, polish
from .checks import Floats, Ints
from .nearest import LONGEST, MIRROR_SIGNS, ROUNDING, SHORTEST, classify, rescaled, singular_sum


def convert(m: Rows, mirror: str) -> tuple[Floats, Branch | Literal[""], bool, bool, bool]:
    """The quaternion and its branch, and whether the matrix is mirrored, flattened and valid."""
    if abs(hypot(*m[0], *m[1], *m[2]) - sqrt(3)) < ROUNDING:
        quaternion, branch = branch_method(m)
        quaternion, miss = polish(quaternion, m)
        if miss <= ROUNDING:
            return canonical_unit(quaternion), branch, False, False, True
    rotation, mirrored, flattened = _nearest_rotation(m, mirror)
    if rotation is None:
        return np.full(4, nan), "", False, False, False
    quaternion, branch = branch_method(rotation)
    quaternion, _ = polish(quaternion, rotation)
    return canonical_unit(quaternion), branch, mirrored, flattened, True


def convert_rotation(m: Rows) -> Floats:
    """The quaternion of a matrix that is taken on trust; NaN if an entry is huge or not finite."""
    if not hypot(*m[0], *m[1], *m[2]) < LONGEST:
        return np.full(4, nan)
    return canonical_unit(branch_method(m)[0])


def measure_axes(m: Rows) -> tuple[Rows, Ints | None, tuple[float, float, float], float]:
    """The fields of `nearest.MeasuredAxes`. The exponents are None if nothing was rescaled."""
    (a, b, c), (d, e, f), (g, h, i) = m
    exponents = None
    for length in hypot(a, d, g), hypot(b, e, h), hypot(c, f, i):
        if length and not SHORTEST < length < LONGEST:
            array, exponents = rescaled(np.array(m))
            (a, b, c), (d, e, f), (g, h, i) = m = array.tolist()
            break
    x, y, z = sqrt(a * a + d * d + g * g), sqrt(b * b + e * e + h * h), sqrt(c * c + f * f + i * i)
    cosine = max(
        abs(b * c + e * f + h * i) / (y * z or 1),
        abs(c * a + f * d + i * g) / (z * x or 1),
        abs(a * b + d * e + g * h) / (x * y or 1),
    )
    return m, exponents, (x, y, z), cosine if x + y + z >= 0 else nan


def _nearest_rotation(m: Rows, mirror: str) -> tuple[Rows | None, bool, bool]:
    """The rotation, or None if the matrix has none, and whether it is mirrored and flattened."""
    m, _, (x, y, z), cosine = measure_axes(m)
    cofactors = _cofactors(m)
    size, area = x * x + y * y + z * z, _squared_norm(cofactors)
    volume = m[0][0] * cofactors[0][0] + m[1][0] * cofactors[1][0] + m[2][0] * cofactors[2][0]
    mirrored, flattened, valid = classify(size, area, volume, max(x, y, z), cosine)
    if not valid:
        return None, False, False
    if mirrored:
        m = (m * MIRROR_SIGNS[mirror]).tolist()
        cofactors, volume = _cofactors(m), -volume

    total = singular_sum(size, area, volume, sqrt)
    rest = _cofactors(_blend(m, total, cofactors, 1.0))
    weight = sqrt((total * total + size) / _squared_norm(rest))
    return _blend(rest, weight, m, total), mirrored, flattened


def _cofactors(m: Rows) -> Rows:
    (a, b, c), (d, e, f), (g, h, i) = m
    return (
        (e * i - f * h, f * g - d * i, d * h - e * g),
        (h * c - i * b, i * a - g * c, g * b - h * a),
        (b * f - c * e, c * d - a * f, a * e - b * d),
    )


def _squared_norm(m: Rows) -> float:
    (a, b, c), (d, e, f), (g, h, i) = m
    return a * a + b * b + c * c + d * d + e * e + f * f + g * g + h * h + i * i


def _blend(first: Rows, weight: float, second: Rows, divisor: float) -> Rows:
    """(first · weight + second) / divisor."""
    return [
        ((a * weight + x) / divisor, (b * weight + y) / divisor, (c * weight + z) / divisor)
        for (a, b, c), (x, y, z) in zip(first, second)
    ]
