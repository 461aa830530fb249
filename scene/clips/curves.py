"""Reads and writes the keys of F-curves in bulk."""

from collections.abc import Iterable

import numpy as np
from bpy.types import FCurve, FModifierCycles

from ...core.checks import Floats, Ints
from ...core.keys import fitting

Curves = dict[int, FCurve]  # The curves of one property, by the index of their component.
Span = tuple[float, float]  # A first and a last frame.

POINTS = ("co", "handle_left", "handle_right")
# Bounce easing hits the ground at these fractions of the way from one key to the next.
_BOUNCES = np.array([4, 8, 10]) / 11
# These are Blender's numbers for the enum items, as `foreach_set` does not take their names.
FREE_HANDLE, ALIGNED_HANDLE, AUTO_CLAMPED_HANDLE, GENERATED_KEY = 0, 3, 4, 5


def read_points(curve: FCurve, name: str = "co") -> Floats:
    """Times and values, of shape (n, 2)."""
    points = np.empty(2 * len(curve.keyframe_points), np.float32)
    curve.keyframe_points.foreach_get(name, points)
    return points.reshape(-1, 2).astype(np.float64)


def read_numbers(curve: FCurve, name: str) -> Ints:
    """An enum setting of each key, such as its interpolation, as Blender's number for the item."""
    numbers = np.empty(len(curve.keyframe_points), np.int32)
    curve.keyframe_points.foreach_get(name, numbers)
    return numbers


def read_handle_types(curve: FCurve) -> Ints:
    """Of shape (left or right, n)."""
    return np.array([read_numbers(curve, f"{name}_type") for name in POINTS[1:]])


def write_handle_types(curve: FCurve, types: Ints) -> None:
    for name, row in zip(POINTS[1:], types):
        curve.keyframe_points.foreach_set(f"{name}_type", row.astype(np.int32))


def write_points(curve: FCurve, name: str, times: Floats, values: Floats) -> None:
    points = np.empty((len(times), 2), np.float32)
    points[:, 0], points[:, 1] = times, values
    curve.keyframe_points.foreach_set(name, points.ravel())


def add_keys(curve: FCurve, times: Floats, values: Floats, **numbers: int) -> None:
    """Fill an empty curve. Automatic handles are not worked out until its `update` is called."""
    curve.keyframe_points.add(len(times))
    write_points(curve, "co", times, values)
    for name, number in numbers.items():
        curve.keyframe_points.foreach_set(name, np.full(len(times), number, np.int32))


def key_times(curves: Iterable[FCurve]) -> Floats:
    return np.unique(np.concatenate([np.empty(0), *(read_points(each)[:, 0] for each in curves)]))


def corner_times(curve: FCurve, times: Floats) -> list[float]:
    """Where easing changes speed abruptly between the curve's keys, which are at `times`."""
    corners: list[float] = []
    for index in np.flatnonzero(
        read_numbers(curve, "interpolation")[:-1] > fitting.BEZIER
    ).tolist():
        key = curve.keyframe_points[index]
        fractions = _BOUNCES if key.interpolation == "BOUNCE" else np.empty(0)
        if key.easing == "EASE_IN":
            fractions = 1 - fractions
        elif key.easing == "EASE_IN_OUT":
            fractions = np.concatenate([(1 - fractions) / 2, [0.5], (1 + fractions) / 2])
        corners += list(np.interp(fractions, (0, 1), times[index : index + 2]))
    return corners


def evaluate(curves: Curves, unkeyed: Floats, times: Floats) -> Floats:
    """The property's values (n, size); those of `unkeyed` where there is no curve."""
    frames = times.tolist()
    values = np.empty((len(unkeyed), len(frames)))
    for index, row in enumerate(values):
        curve = curves.get(index)
        row[:] = list(map(curve.evaluate, frames)) if curve else unkeyed[index]
    return values.T


def cycles_of(curve: FCurve) -> FModifierCycles | None:
    return next((each for each in curve.modifiers if isinstance(each, FModifierCycles)), None)


def is_locked(curve: FCurve) -> bool:
    return curve.lock or bool(curve.group and curve.group.lock)


def group_name(curves: Curves) -> str:
    return next((curve.group.name for curve in curves.values() if curve.group), "")
