"""The keys for the new mode, and the two ways to make them from the old ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.checks import Floats
from ...core.euler import EULER_ORDERS
from ...core.keys.bezier import Segments, handles
from ...core.keys.carrying import carried_slopes
from ...core.keys.fitting import BEZIER, CONSTANT, LINEAR
from ...core.keys.sampling import Motion
from ..clips.actions import Bag, empty_curve
from ..clips.curves import ALIGNED_HANDLE, FREE_HANDLE, GENERATED_KEY, POINTS, Curves
from .extrapolation import Ending, Span
from .key_table import KeyTable

_EASING = {"easing": np.int32, "back": np.float32, "amplitude": np.float32, "period": np.float32}
# What Blender gives a key that is set by hand. With zeros, Back and Elastic would do nothing.
_USUAL_EASING = {"back": 1.70158, "amplitude": 0.8, "period": 4.1}


@dataclass(eq=False)
class NewKeys:
    times: Floats
    values: Floats  # (channels, keys)
    handles: Floats  # (left or right, channels, keys, time or value)
    handle_types: Any  # (left or right, channels, keys)
    settings: dict[str, Any]  # By Blender's name, each (channels, keys).
    smoothing: str
    ending: Ending
    error: float = 0  # Radians, the worst that was measured.
    worst_frame: float = 0  # For fitted keys, that of the key before it.
    added: int = 0  # Key times that the old curves did not have.
    cut_to: Span | None = None  # Set where endless motion could be kept over this span only.

    def write(self, bag: Bag, path: str, group: str = "") -> Curves:
        curves, points = {}, np.empty((len(self.times), 2), np.float32)
        usual = {
            name: np.full(self.values.shape, value, np.float32)
            for name, value in _USUAL_EASING.items()
        }
        for index, values in enumerate(self.values):
            curve = curves[index] = empty_curve(bag, path, index, group)
            curve.auto_smoothing = self.smoothing
            self.ending.apply(curve)
            keys = curve.keyframe_points
            keys.add(len(values))
            points[:, 0], points[:, 1] = self.times, values
            keys.foreach_set("co", points.ravel())
            for name, rows in (usual | self.settings).items():
                keys.foreach_set(name, rows[index])
        self.write_handles(curves)
        return curves

    def write_handles(self, curves: Curves) -> None:
        """Blender then moves those that are not Free."""
        points, types = self.handles.astype(np.float32), self.handle_types.astype(np.int32)
        for index, curve in curves.items():
            keys = curve.keyframe_points
            for side, name in enumerate(POINTS[1:]):
                keys.foreach_set(f"{name}_type", types[side, index])
                keys.foreach_set(name, points[side, index].ravel())
            keys.handles_recalc()


def carried_keys(
    table: KeyTable, motion: Motion, mode: str, values: Floats, ending: Ending
) -> NewKeys:
    """One for each of the table's times, with all the settings of the old key."""
    old, times = table.old, table.times
    key_leaders, way_leaders = _leaders(table, motion, mode, values)
    keys, ways = table.keys[key_leaders, table.columns], table.keys[way_leaders, table.columns]
    settings = {"interpolation": old.interpolations[ways]}
    settings["type"] = _rows(table.key_types(), len(keys))
    if old.is_eased.any():
        settings |= {name: old.read(name, kind)[ways] for name, kind in _EASING.items()}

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
    return NewKeys(times, values.T, points, types, settings, _smoothing(table), ending)


def fitted_keys(table: KeyTable, segments: Segments, ending: Ending) -> NewKeys:
    """With handles that are Aligned where they are in line, and Free elsewhere."""
    times, values, points = segments.layout.knots, segments.ends, handles(segments)
    kinds = np.take([BEZIER, CONSTANT, LINEAR], segments.layout.shapes)  # Curved, held, straight.
    last = CONSTANT if kinds[-1] == CONSTANT else min(table.styles[-1], BEZIER)
    key_types = np.full(len(times), GENERATED_KEY)
    key_types[times.searchsorted(table.times)] = table.key_types()
    settings = {"interpolation": np.append(kinds, last), "type": key_types}
    settings = {name: _rows(row, len(values)) for name, row in settings.items()}
    before, after = (points[..., 1] - values) / (points[..., 0] - times)
    is_in_line = np.abs(before - after) <= 1e-6 * np.abs(before) + 1e-7
    types = np.array([np.where(is_in_line, ALIGNED_HANDLE, FREE_HANDLE)] * 2)
    worst = float(segments.errors.max()), float(times[segments.errors.argmax()])
    return NewKeys(times, values, points, types, settings, _smoothing(table), ending, *worst)


def _leaders(table: KeyTable, motion: Motion, mode: str, values: Floats) -> tuple[Any, Any]:
    """For each new channel, the old curves that it takes after. An unchanged angle is its own."""
    count = values.shape[1]
    at_keys, on_ways = _rows(table.key_leaders, count), _rows(table.way_leaders, count)
    if {mode, motion.mode} <= set(EULER_ORDERS):
        for row, index in enumerate(table.old.curves):
            if np.abs(values[:, index] - table.values[:, index]).max() < 1e-5:
                at_keys[index, table.is_keyed[row]] = on_ways[index] = row
    return at_keys, on_ways


def _slopes(table: KeyTable, motion: Motion) -> Floats:
    """Of the old values, as (side, keys, components): their handles', or else their own."""
    slopes = (motion.values_at(table.times + 0.125) - motion.values_at(table.times - 0.125)) * 4
    spans, rises = np.moveaxis(table.old.offsets[:, table.keys], -1, 0)
    both, indices = np.array([slopes.T] * 2), list(table.old.curves)
    both[:, indices] = np.divide(
        rises, spans, both[:, indices], where=table.is_keyed & (spans != 0)
    )
    return both.swapaxes(1, 2)


def _smoothing(table: KeyTable) -> str:
    leader = np.bincount(table.way_leaders).argmax()
    return str(list(table.old.curves.values())[leader].auto_smoothing)


def _rows(row: Any, count: int) -> Any:
    return row.astype(np.int32)[None].repeat(count, axis=0)
