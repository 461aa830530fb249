"""Gives fitted keys the animator's handle types, wherever the motion allows."""

from typing import Any

import numpy as np

from ...core.checks import Floats
from ...core.keys.bezier import CURVED, Segments, Track, measure_handles
from ..clips.actions import Bag
from ..clips.curves import FREE_HANDLE, POINTS, Curves
from .new_keys import NewKeys

_BLAME = 0.2  # Of the goal, or of the worst shift in the segment if that is less.


def restore_handle_types(
    keys: NewKeys, wanted: Any, segments: Segments, track: Track, goal: float, scratch: Bag
) -> None:
    """Blender places the handles on trial, and those that stray fall back to the fitted ones.

    `wanted` is the left and right type for each key, or -1.
    """
    fitted_types, wanted = keys.handle_types, wanted[:, None]
    is_kept = (wanted[0] >= 0) & (wanted != fitted_types).any(axis=0)
    can_move = (wanted != FREE_HANDLE).any(axis=0)
    is_curved = segments.layout.shapes == CURVED
    keys.handle_types = np.where(is_kept, wanted, fitted_types)
    if not (is_kept & can_move).any() or not is_curved.any():
        return
    placed = _handles(curves := keys.write(scratch, "trial"))
    while True:
        on_trial = is_kept & can_move
        suspects = np.array([on_trial[:, :-1], on_trial[:, 1:]]) & is_curved
        chosen = suspects.any(axis=(0, 1))
        errors, bounds = measure_handles(track, keys.times, placed, chosen)
        if not (misses := chosen & (bounds > np.maximum(goal, segments.bounds))).any():
            break
        shifts = _shifts(keys, placed) * suspects
        blame = suspects & misses & (shifts >= _BLAME * np.minimum(shifts.max(axis=(0, 1)), goal))
        is_blamed = np.zeros_like(is_kept)
        is_blamed[:, :-1] = blame[0]
        is_blamed[:, 1:] |= blame[1]
        is_kept &= ~is_blamed
        keys.handle_types = np.where(is_kept, wanted, fitted_types)
        # Automatic handles depend on those of the keys next to them, and across a cycle's seam.
        if suspects.all(axis=0).any() or keys.ending.cycles is not None:
            keys.write_handles(curves)
            placed = _handles(curves)
        else:
            placed[:, is_blamed] = keys.handles[:, is_blamed]
    keys.error = float(np.where(chosen, errors, segments.errors).max())


def _handles(curves: Curves) -> Floats:
    points = np.empty((2, len(curves), 2 * len(curves[0].keyframe_points)), np.float32)
    for index, curve in curves.items():
        for side, name in enumerate(POINTS[1:]):
            curve.keyframe_points.foreach_get(name, points[side, index])
    return points.reshape(2, len(curves), -1, 2).astype(np.float64)


def _shifts(keys: NewKeys, placed: Floats) -> Floats:
    """How much the handles at the start and the end of each segment change its values."""
    moves = placed - keys.handles
    moves = np.array([moves[1, :, :-1], moves[0, :, 1:]])
    slopes = (keys.values[:, 1:] - keys.values[:, :-1]) / (keys.times[1:] - keys.times[:-1])
    return np.abs(moves[..., 1] - moves[..., 0] * slopes)
