"""Many matrices to quaternions at once: what `single` and `branch` do, arranged for NumPy.

A block has shape (3, 3, n), so that one call handles one entry of every matrix.
"""

from itertools import combinations_with_replacement
from math import hypot
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .branch import RESIDUE
from .checks import Bools, Floats
from .nearest import ROUNDING, nearest_rotations, sum_of_products
from .quaternion import canonical

# Each branch is a row of the symmetric matrix 4qqᵀ. These four numbers have ten different sums, so
# entry (i, j) is stored once, at _PLACES[i] + _PLACES[j], and one index serves a whole row.
_PLACES = _W, _X, _Y, _Z = (0, 1, 4, 6)
_RUNS = (slice(0, 3), slice(4, 9), slice(10, 13, 2))  # These cover the ten sums and skip the gaps.
_NAMES = np.array(list("WX--Y-Z"))  # A branch's name is at the index of its place.

Places = NDArray[np.int8]  # The branch that each matrix takes, as one of `_PLACES`.


class BlockResult(NamedTuple):
    """What `convert` finds out about each matrix, besides its quaternion."""

    places: Places
    mirrored: Bools
    flattened: Bools
    valid: Bools


def convert(m: Floats, out: Floats, mirror: str, *, assume_rotation: bool = False) -> BlockResult:
    """Write the block's quaternions to `out`, of shape (n, 4). They mean nothing unless valid."""
    with np.errstate(all="ignore"):
        if assume_rotation:
            q, _, places = _branch_method(m)
            done = np.isfinite(_write(q, out))
        elif _may_hold_rotations(m):
            places, squared_miss = _solve(m, out)
            done = squared_miss <= ROUNDING**2
        else:
            return _solve_nearest(m, out, mirror)

        mirrored, flattened = np.zeros((2, len(out)), bool)
        result = BlockResult(places, mirrored, flattened, valid=done)
        if not done.all():  # What is not a rotation needs the search for the nearest one.
            rest = np.flatnonzero(~done)
            quaternions = np.empty((len(rest), 4))
            redone = _solve_nearest(m.take(rest, axis=-1), quaternions, mirror)
            out[rest] = quaternions
            for whole, part in zip(result, redone):
                whole[rest] = part
        return result


def branch_names(places: Places) -> NDArray[np.str_]:
    return _NAMES[places]


def _may_hold_rotations(m: Floats) -> bool:
    """Whether any top row has length 1. The first matrix usually settles it."""
    if abs(hypot(*m[0, :, 0]) - 1) < 2 * ROUNDING:
        return True
    return bool((np.abs(sum_of_products(m[0], m[0]) - 1) < 4 * ROUNDING).any())


def _solve_nearest(m: Floats, out: Floats, mirror: str) -> BlockResult:
    rotations, mirrored, flattened, valid = nearest_rotations(m, mirror)
    places, _ = _solve(rotations, out)
    return BlockResult(places, mirrored, flattened, valid)


def _solve(m: Floats, out: Floats) -> tuple[Places, Floats]:
    """Returns the branches taken, and the square of how far each matrix is from a rotation."""
    q, products, places = _branch_method(m)
    _polish(q, products)
    _write(q, out)
    first, second, third = (np.einsum("in,in->n", products[run], products[run]) for run in _RUNS)
    return places, first + second + third


def _branch_method(m: Floats) -> tuple[list[Floats], Floats, Places]:
    """The four entries in each matrix's row of 4qqᵀ; all ten products; and that row's place."""
    (m00, m01, m02), (m10, m11, m12), (m20, m21, m22) = m
    count = len(m00)
    total, difference = m11 + m22, m11 - m22
    trace = m00 + total

    products = np.empty((_Z + _Z + 1, count))
    # Adding the 1 last loses the least to rounding.
    np.add(trace, 1, out=products[_W + _W])
    np.add(m00 - total, 1, out=products[_X + _X])
    np.add(difference - m00, 1, out=products[_Y + _Y])
    np.subtract(1, difference + m00, out=products[_Z + _Z])
    np.subtract(m21, m12, out=products[_W + _X])
    np.add(m21, m12, out=products[_Y + _Z])
    np.subtract(m02, m20, out=products[_W + _Y])
    np.add(m02, m20, out=products[_X + _Z])
    np.subtract(m10, m01, out=products[_W + _Z])
    np.add(m10, m01, out=products[_X + _Y])

    # Adding up the comparisons gives the place much faster than assigning through masks.
    past_w = trace <= 0
    past_x = past_w & ((m00 <= m11) | (m00 <= m22))
    past_y = past_x & (m11 <= m22)
    places = past_w.view("i1") + past_x.view("i1") * (_Y - _X) + past_y.view("i1") * (_Z - _Y)

    # Component j of matrix k is products[places[k] + j, k]. A flat index finds it the fastest.
    index = np.multiply(places, count, dtype=np.intp)
    index += np.arange(count)
    return [products[j:].ravel()[index] for j in _PLACES], products, places


def _polish(q: list[Floats], products: Floats) -> None:
    """`branch.polish`, in place. It leaves in `products` what `q` fails to account for."""
    half_length = np.sqrt(sum_of_products(q, q))
    half_length *= 0.5
    for component in q:
        component /= half_length  # At length 2, qqᵀ needs no factor of 4 to match `products`.
    for i, j in combinations_with_replacement(range(4), 2):
        unexplained = products[_PLACES[i] + _PLACES[j]]
        unexplained -= q[i] * q[j]
    corrections = [sum_of_products([products[i + j] for j in _PLACES], q) for i in _PLACES]
    for component, correction in zip(q, corrections):
        correction *= 0.25
        component += correction


def _write(q: list[Floats], out: Floats) -> Floats:
    """`branch.canonical_unit`, into `out`. Returns the lengths that it divided by."""
    lengths = np.copysign(np.sqrt(sum_of_products(q, q)), q[0])
    for component, column in zip(q, out.T):
        np.divide(component, lengths, out=column)
    out += 0.0  # This turns -0.0 into 0.0.
    if (half_turns := np.abs(q[0]) < RESIDUE).any():
        chosen = out[half_turns]
        out[half_turns] = canonical(np.where(np.abs(chosen) < RESIDUE, 0.0, chosen))
    return lengths
