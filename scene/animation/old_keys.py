"""Reads the animator's keys whole: their values, handles, interpolation and types."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...core.checks import Bools, Floats, Ints
from ...core.keys.bezier import THIRD, are_thirds, part_reaches
from ...core.keys.fitting import BEZIER, CONSTANT, LINEAR, WIGGLY, KeyOutline
from ...core.keys.sampling import Motion, key_gap
from ..clips.curves import GENERATED_KEY, POINTS, Curves, read_points

_Number = TypeVar("_Number", np.int32, np.float32)


class OldKeys:
    """The keys of a property's curves, laid end to end. A *key* here is an index into those.

    A key's *way* leads from it to the next. The way from a curve's last key stands for all that is
    outside the curve's keys, so the way before any key has that key's index less one.
    """

    def __init__(self, curves: Curves, *, goes_on: bool) -> None:
        """`goes_on` tells that the curves may move outside their keys."""
        self.curves, self.goes_on = curves, goes_on
        points = [[read_points(curve, name) for curve in curves.values()] for name in POINTS]
        self.own_times = [each[:, 0] for each in points[0]]
        self.points, left, right = (np.concatenate(each) for each in points)
        # These lead from each key to its handles, and have the shape (side, keys, time or value).
        self.offsets = np.array([left, right]) - self.points
        ends = np.cumsum([len(times) for times in self.own_times])
        self.firsts, following = np.concatenate([[0], ends[:-1]]), np.arange(1, ends[-1] + 1)
        following[ends - 1] -= 1
        self.interpolations = self.read("interpolation", np.int32)
        self.lengths, self.rises = (self.points[following] - self.points).T
        # Each way is a Bezier segment, whose handles reach `spans` in time and `leads` in value.
        leads = np.array([self.offsets[1], -self.offsets[0, following]])
        self.is_curved = (self.interpolations == BEZIER) & (self.lengths > 0)
        self.spans = np.where(self.is_curved, leads[..., 0], self.lengths / 3)
        self.rises[self.interpolations == CONSTANT] = 0
        self.leads = np.where(self.is_curved, leads[..., 1], self.rises / 3)
        # A way is paced if its handles are not a third of its length, which bends time.
        leaves_evenly, arrives_evenly = are_thirds(self.spans, self.lengths, self.points[:, 0])
        self.is_paced = ~(leaves_evenly & arrives_evenly)
        self.is_eased = (self.interpolations > BEZIER) & (self.lengths > 0)
        # The shape of an eased or extrapolated way cannot be told from its handles.
        self.is_unknown = self.is_eased | (goes_on & (self.lengths == 0))

    def read(self, name: str, kind: type[_Number]) -> NDArray[_Number]:
        """One setting of every key."""
        numbers = np.empty(len(self.points), kind)
        for curve, first, times in zip(self.curves.values(), self.firsts, self.own_times):
            curve.keyframe_points.foreach_get(name, numbers[first : first + len(times)])
        return numbers

    def slopes(self) -> Floats:
        """The slope at the start and at the end of each way, or NaN if its handles do not tell."""
        slopes = self.leads / np.maximum(self.spans, 1e-9)
        slopes[:, self.is_unknown] = np.nan
        return slopes

    def holds(self) -> Bools:
        """For each way, whether the value stays as it is."""
        return (self.rises == 0) & ~self.leads.any(axis=0) & ~self.is_unknown

    def ways_at(self, times: Floats) -> Ints:
        """The way that each curve is on at each of the times, of shape (curves, times)."""
        passed = np.array([own.searchsorted(times, "right") for own in self.own_times])
        return self.firsts[:, None] + passed - 1

    def faster(self, motion: Motion) -> Motion:
        """The curves' motion, ten times as quick to sample if they are plain cubics of time."""
        is_crowded = (self.lengths < key_gap(self.points[:, 0])).sum() > len(self.curves)
        if is_crowded or (self.is_unknown | (self.is_paced & ~self.holds())).any():
            return motion
        unkeyed, indices = motion.values_at(self.points[:1, 0]).T, list(self.curves)
        rates = 1 / np.where(self.lengths > 0, self.lengths, np.inf)
        first, last = 3 * self.leads
        cubics = [self.points[:, 1], first, 3 * self.rises - 2 * first - last]
        table = np.array([self.points[:, 0], rates, *cubics, first + last - 2 * self.rises])

        def values_at(times: Floats) -> Floats:
            keys = np.maximum(self.ways_at(times), self.firsts[:, None])
            starts, rates, a, b, c, d = table.take(keys, axis=1)
            s = np.maximum(times - starts, 0) * rates
            values = np.empty((len(unkeyed), len(times)))
            values[:], values[indices] = unkeyed, a + s * (b + s * (c + s * d))
            return values.T

        return motion._replace(values_at=values_at, is_float32=False)


class KeyTable:
    """Lines up the old keys, as a property's curves need not be keyed alike or at the same times.

    It has a row for each old curve, and a column for each of the times.
    """

    def __init__(self, old: OldKeys, times: Floats, values: Floats) -> None:
        """`values` are those of all the property's components, of shape (times, components)."""
        self.old, self.times, self.values = old, times, values
        self.columns, gaps = np.arange(len(times)), key_gap(times)
        self.ways = old.ways_at(times + gaps * 0.95)
        # Each cell has the latest key at or before its time, or else the first key of its curve.
        self.keys = np.maximum(self.ways, old.firsts[:, None])
        self.is_keyed = np.abs(old.points[self.keys, 0] - times) < gaps
        # A style says how the curves go on from a time. If any of them steps, it is Constant.
        found = old.interpolations[self.keys]
        styles = np.minimum(np.maximum(found.max(axis=0), LINEAR), WIGGLY)
        self.styles = np.where(found.min(axis=0) == CONSTANT, CONSTANT, styles)
        # Where the curves have different settings, the new keys follow the one that moves most.
        moves = np.zeros((len(old.curves), len(times) + 1))
        moves[:, 1:-1] = np.abs(values[1:] - values[:-1]).T[list(old.curves)]
        self.key_leaders = np.where(self.is_keyed, moves[:, :-1] + moves[:, 1:], -1).argmax(axis=0)
        is_moving = moves[:, 1:].any(axis=0)
        self.way_leaders = np.where(is_moving, moves[:, 1:].argmax(axis=0), self.key_leaders)

    def key_types(self) -> Ints:
        """The type of key for each time. Other types win over the plain Keyframe, which is 0."""
        types = np.where(self.is_keyed, self.old.read("type", np.int32)[self.keys], -1).max(axis=0)
        return np.where(types < 0, GENERATED_KEY, types)

    def handle_types(self, leaders: Ints) -> Ints:
        """The left and right handle types of one row for each time, or -1 where it has no key."""
        types = np.array([self.old.read(f"{name}_type", np.int32) for name in POINTS[1:]])
        keys = self.keys[leaders, self.columns]
        return np.where(self.is_keyed[leaders, self.columns], types[:, keys], -1)

    def outline(self) -> KeyOutline:
        old, ways, is_keyed = self.old, self.ways, self.is_keyed
        leaving, arriving = old.slopes()
        slopes = np.array([arriving[ways - 1], leaving[ways]])
        sizes = np.abs(slopes)
        is_smooth = np.abs(slopes[0] - slopes[1]) <= 1e-3 * (sizes[0] + sizes[1]) + 1e-7
        # Where a curve has no key, it may still bounce, or repeat a key in a cycle.
        corners = np.where(is_keyed, ~is_smooth, old.is_unknown[ways]).any(axis=0)
        # Keys that are too close to get a column each make a corner too.
        corners[1:] |= (ways[:, 1:] - ways[:, :-1] > 1).any(axis=0)
        is_flat = np.where(is_keyed, sizes < 1e-7, old.holds()[ways])
        before, after = is_flat[0].all(axis=0), is_flat[1].all(axis=0)
        at_rest = np.array([after[:-1], before[1:]])
        return KeyOutline(self.times, self.styles[:-1].copy(), self._reaches(), at_rest, corners)

    def _reaches(self) -> Floats:
        """How far the leading curve's handles reach in time, so that new keys keep its pace."""
        old, reaches = self.old, np.full((2, len(self.times) - 1), THIRD)
        ways = self.ways[self.way_leaders, self.columns][:-1]
        if len(paced := np.flatnonzero(old.is_paced[ways] & (self.styles[:-1] == BEZIER))):
            ways, ends = ways[paced], self.times[np.array([paced, paced + 1])]
            shares = ((ends - old.points[ways, 0]) / old.lengths[ways]).clip(0, 1)
            whole = (old.spans[:, ways] / old.lengths[ways]).clip(0, 1)
            reaches[:, paced] = part_reaches(whole, shares)
        return reaches
