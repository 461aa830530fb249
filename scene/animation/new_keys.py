"""The keys for the new mode, and the two ways to make them from the old ones."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...core.checks import Floats, Ints, Numbers
from ...core.euler import EULER_ORDERS
from ...core.keys.bezier import CURVED, SampledPath, Segments, handles, measure_handles
from ...core.keys.carrying import carried_slopes
from ...core.keys.fitting import BEZIER, CONSTANT, LINEAR
from ...core.keys.sampling import Motion
from ..clips.actions import Bag, empty_curve
from ..clips.curves import ALIGNED_HANDLE, FREE_HANDLE, GENERATED_KEY, POINTS, Curves, Span
from .extrapolation import Extrapolation
from .old_keys import KeyTable

Smoothing = Literal["NONE", "CONT_ACCEL"]

# A handle is blamed for a miss if it shifts its segment by this share of the goal, or of the
# largest shift in that segment if that is less.
_BLAME = 0.2
# Blender gives these to a key that is set by hand. With zeros, Back and Elastic would do nothing.
USUAL_EASING = {"back": 1.70158, "amplitude": 0.8, "period": 4.1}


@dataclass(eq=False)
class NewKeys:
    """The keys of all the components of one property, which share their times."""

    times: Floats
    values: Floats  # The shape is (components, keys).
    handles: Floats  # The shape is (left or right, components, keys, time or value).
    handle_types: Ints  # The shape is (left or right, components, keys).
    settings: dict[str, Numbers]  # Other properties of a `Keyframe`, each shaped like `values`.
    smoothing: Smoothing
    extrapolation: Extrapolation
    error: float = 0  # The widest angle that was measured from the old motion, in radians.
    worst_frame: float = 0  # The frame of that error, or of the key before it.
    added: int = 0  # The number of key times that the old curves did not have.
    cut_to: Span | None = None  # This is set if endless motion could be kept over this span only.

    def write(self, bag: Bag, path: str, group: str = "") -> Curves:
        curves, points = {}, np.empty((len(self.times), 2), np.float32)
        usual = {
            name: np.full(self.values.shape, value, np.float32)
            for name, value in USUAL_EASING.items()
        }
        for index, values in enumerate(self.values):
            curve = curves[index] = empty_curve(bag, path, index, group)
            curve.auto_smoothing = self.smoothing
            self.extrapolation.apply(curve)
            keys = curve.keyframe_points
            keys.add(len(values))
            points[:, 0], points[:, 1] = self.times, values
            keys.foreach_set("co", points.ravel())
            for name, rows in (usual | self.settings).items():
                keys.foreach_set(name, rows[index])
        self.write_handles(curves)
        return curves

    def write_handles(self, curves: Curves) -> None:
        """Set the handles and their types. Blender then moves those that are not Free."""
        points, types = self.handles.astype(np.float32), self.handle_types.astype(np.int32)
        for index, curve in curves.items():
            keys = curve.keyframe_points
            for side, name in enumerate(POINTS[1:]):
                keys.foreach_set(f"{name}_type", types[side, index])
                keys.foreach_set(name, points[side, index].ravel())
            keys.handles_recalc()


def carried_keys(
    table: KeyTable, motion: Motion, mode: str, values: Floats, extrapolation: Extrapolation
) -> NewKeys:
    """A key at each of the table's times, with all the settings of the old key."""
    old, times = table.old, table.times
    key_leaders, way_leaders = _leaders(table, motion, mode, values)
    keys, ways = table.keys[key_leaders, table.columns], table.keys[way_leaders, table.columns]
    settings: dict[str, Numbers] = {"interpolation": old.interpolations[ways]}
    settings["type"] = _rows(table.key_types(), len(keys))
    if old.is_eased.any():
        settings["easing"] = old.read("easing", np.int32)[ways]
        settings |= {name: old.read(name, np.float32)[ways] for name in USUAL_EASING}

    # A handle spans the same share of the way to the next key, which may be nearer now.
    lengths = np.concatenate([[np.inf], times[1:] - times[:-1], [np.inf]])
    old_lengths = np.maximum([old.lengths[keys - 1], old.lengths[keys]], 1e-9)
    shares = np.minimum(np.array([[lengths[:-1]], [lengths[1:]]]) / old_lengths, 1)
    spans = old.offsets[:, keys, 0] * shares
    types, rises = table.handle_types(key_leaders), np.zeros(spans.shape)
    if ((types == FREE_HANDLE) | (types == ALIGNED_HANDLE)).any():
        slopes = carried_slopes(motion, table.values, _slopes(table, motion), mode, values)
        rises = slopes.swapaxes(1, 2) * spans
    points = np.stack([times + spans, values.T + rises], axis=-1)
    return NewKeys(times, values.T, points, types, settings, _smoothing(table), extrapolation)


def fitted_keys(table: KeyTable, segments: Segments, extrapolation: Extrapolation) -> NewKeys:
    times, values, points = segments.layout.knots, segments.ends, handles(segments)
    kinds = interpolations(segments)
    last = CONSTANT if kinds[-1] == CONSTANT else min(table.styles[-1], BEZIER)
    key_types = np.full(len(times), GENERATED_KEY)
    key_types[times.searchsorted(table.times)] = table.key_types()
    rows = {"interpolation": np.append(kinds, last), "type": key_types}
    settings: dict[str, Numbers] = {name: _rows(row, len(values)) for name, row in rows.items()}
    types = np.array([fitted_handle_types(segments, points)] * 2)
    worst = float(segments.errors.max()), float(times[segments.errors.argmax()])
    return NewKeys(times, values, points, types, settings, _smoothing(table), extrapolation, *worst)


def interpolations(segments: Segments) -> Ints:
    """The shapes of segments are numbered in the order curved, held, straight."""
    return np.array([BEZIER, CONSTANT, LINEAR])[segments.layout.shapes]


def fitted_handle_types(segments: Segments, points: Floats) -> Ints:
    """For each key: Aligned if these handles of it are in line, and Free if not."""
    before, after = (points[..., 1] - segments.ends) / (points[..., 0] - segments.layout.knots)
    is_in_line = np.abs(before - after) <= 1e-6 * np.abs(before) + 1e-7
    return np.where(is_in_line, ALIGNED_HANDLE, FREE_HANDLE)


def _leaders(table: KeyTable, motion: Motion, mode: str, values: Floats) -> tuple[Ints, Ints]:
    """For each new channel, the old curves that it takes after. An unchanged angle is its own."""
    count = values.shape[1]
    at_keys, on_ways = _rows(table.key_leaders, count), _rows(table.way_leaders, count)
    if {mode, motion.mode} <= set(EULER_ORDERS):
        for row, index in enumerate(table.old.curves):
            if np.abs(values[:, index] - table.values[:, index]).max() < 1e-5:
                at_keys[index, table.is_keyed[row]] = on_ways[index] = row
    return at_keys, on_ways


def _slopes(table: KeyTable, motion: Motion) -> Floats:
    """The old slopes, as (side, keys, components): a handle's at a key, and else the curve's."""
    slopes = (motion.values_at(table.times + 0.125) - motion.values_at(table.times - 0.125)) * 4
    spans, rises = np.moveaxis(table.old.offsets[:, table.keys], -1, 0)
    both, indices = np.array([slopes.T] * 2), list(table.old.curves)
    both[:, indices] = np.divide(
        rises, spans, both[:, indices], where=table.is_keyed & (spans != 0)
    )
    return both.swapaxes(1, 2)


def _smoothing(table: KeyTable) -> Smoothing:
    leader = np.bincount(table.way_leaders).argmax()
    return list(table.old.curves.values())[leader].auto_smoothing


def _rows(row: Ints, count: int) -> Ints:
    return row.astype(np.int32)[None].repeat(count, axis=0)


def restore_handle_types(
    keys: NewKeys, wanted: Ints, segments: Segments, track: SampledPath, goal: float, scratch: Bag
) -> None:
    """Give fitted keys the animator's handle types, wherever the motion allows.

    Blender places the handles on trial, and those that stray fall back to the fitted ones.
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
        if suspects.all(axis=0).any() or keys.extrapolation.cycles is not None:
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
