"""The types of arrays, the add-on's one exception, and the checks on what callers pass in."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.integer]  # Counts and indices, whose width depends on the platform.
Complexes = NDArray[np.complex128]
Numbers = NDArray[np.number | np.bool_]  # Real numbers in the type that the caller gave them.

NOT_FINITE = "is not finite: it holds NaN or infinity"


class RotationError(ValueError):
    """The input gives no rotation, or the request cannot be met. The message names the cause.

    It is a `ValueError`, and the only exception that bad input raises.

    Examples
    --------
    >>> try:
    ...     core.matrix_from_quaternion((0, 0, 0, 0))
    ... except core.RotationError as error:
    ...     print(error)
    The quaternion has zero length
    """


def as_numbers(values: ArrayLike, noun: str) -> Numbers:
    """An array of real numbers in the dtype they came in, so that a large batch is not copied."""
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = as_floats(array)
    except (TypeError, ValueError, OverflowError):
        raise RotationError(f"The {noun} is not an array of numbers of regular shape") from None
    if array.dtype.kind not in "biuf":
        raise RotationError(f"The {noun} must hold real numbers, not {array.dtype.name}")
    return array


def as_floats(array: Numbers) -> Floats:
    """The array in float64. A long double that is too large becomes infinity, without a warning."""
    if array.dtype.kind == "O" or array.itemsize > 8:
        with np.errstate(all="ignore"):
            return array.astype(np.float64)
    return array.astype(np.float64, copy=False)


def as_matrices(matrix: ArrayLike) -> Numbers:
    """One matrix or a batch, in a shape that holds a 3x3 part. The values are not checked."""
    rows: Any = matrix  # The core cannot name mathutils.Matrix, since it runs without Blender.
    if hasattr(rows, "to_3x3"):
        # NumPy reads the Matrix of Blender 4 five times more slowly than slices of it.
        rows = [row[:] for row in rows[:]]
    array = as_numbers(rows, "matrix")
    if array.shape[-2:] not in ((3, 3), (3, 4), (4, 4)):
        raise RotationError(
            f"A matrix must have shape (..., 3, 3), (..., 3, 4) or (..., 4, 4), not {array.shape}"
        )
    return array


def as_vectors(values: ArrayLike, size: int, noun: str) -> Floats:
    """Finite float64 vectors of shape (..., size)."""
    array = as_floats(as_numbers(values, noun))
    if array.shape[-1:] != (size,):
        raise RotationError(f"The {noun} must have shape (..., {size}), not {array.shape}")
    if not np.isfinite(array).all():
        refuse(~np.isfinite(array).all(axis=-1), noun, NOT_FINITE)
    return array


def as_unit_vectors(values: ArrayLike, size: int, noun: str) -> Floats:
    """Vectors of shape (..., size), normalized from any length but zero."""
    array = as_vectors(values, size, noun)
    squares = dot(array, array)
    if not np.all((squares > 1e-200) & (squares < 1e200)):
        # The squares of such long or short vectors leave float64, so scale the vectors first.
        largest = np.abs(array).max(axis=-1)
        refuse(largest == 0, noun, "has zero length")
        array = array / largest[..., None]
        squares = dot(array, array)
    # Dividing what is already unit would only add rounding.
    return array / np.where(np.abs(squares - 1) < 1e-15, 1, np.sqrt(squares))[..., None]


def as_unit_quaternions(quaternion: ArrayLike) -> Floats:
    return as_unit_vectors(quaternion, 4, "quaternion")


def check_choice(value: str, choices: Collection[str], noun: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise RotationError(f"The {noun} must be one of {', '.join(choices)}, not {value!r}")


def check_batches_match(*shapes: tuple[int, ...]) -> None:
    try:
        np.broadcast_shapes(*shapes)
    except ValueError:
        raise RotationError(f"Batches of shapes {shapes} do not match") from None


def refuse(bad: Bools | np.bool_, noun: str, cause: str) -> None:
    """Raise for the first item that is `bad`, if there is one."""
    if bad.any():
        raise error_at(int(bad.argmax()), bad.shape, noun, cause)


def error_at(flat_index: int, batch_shape: tuple[int, ...], noun: str, cause: str) -> RotationError:
    """An error that says which item of a batch is at fault, unless there is only one."""
    index = tuple(int(i) for i in np.unravel_index(flat_index, batch_shape))
    place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
    return RotationError(f"The {noun}{place} {cause}")


def dot(a: Floats, b: Floats) -> Floats:
    """Dot products along the last axis; several times faster than summing over a short axis."""
    return np.einsum("...i,...i->...", a, b)
