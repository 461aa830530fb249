"""Reads the animator's keys whole: their values, handles, interpolation and types."""

from typing import Any

import numpy as np

from ...core.checks import Floats, Numbers
from ...core.keys.bezier import are_thirds
from ...core.keys.fitting import BEZIER, CONSTANT
from ...core.keys.sampling import Motion, key_gap
from ..clips.curves import POINTS, Curves, read_points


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
        self.offsets = np.array([left, right]) - self.points  # (side, keys, time or value)
        ends = np.cumsum([len(times) for times in self.own_times])
        self.firsts, following = np.concatenate([[0], ends[:-1]]), np.arange(1, ends[-1] + 1)
        following[ends - 1] -= 1
        self.interpolations = self.read("interpolation")
        self.lengths, self.rises = (self.points[following] - self.points).T
        # Each way as a Bezier segment: how far its two handles lead, in time and in value.
        leads = np.array([self.offsets[1], -self.offsets[0, following]])
        self.is_curved = (self.interpolations == BEZIER) & (self.lengths > 0)
        self.spans = np.where(self.is_curved, leads[..., 0], self.lengths / 3)
        self.rises[self.interpolations == CONSTANT] = 0
        self.leads = np.where(self.is_curved, leads[..., 1], self.rises / 3)
        self.is_paced: Any = ~are_thirds(self.spans, self.lengths, self.points[:, 0]).all(axis=0)
        self.is_eased = (self.interpolations > BEZIER) & (self.lengths > 0)
        self.is_unknown = self.is_eased | (goes_on & (self.lengths == 0))

    def read(self, name: str, kind: type[np.int32 | np.float32] = np.int32) -> Numbers:
        """One setting of every key."""
        numbers = np.empty(len(self.points), kind)
        for curve, first, times in zip(self.curves.values(), self.firsts, self.own_times):
            curve.keyframe_points.foreach_get(name, numbers[first : first + len(times)])
        return numbers

    def slopes(self) -> Floats:
        """At the start and the end of each way. NaN where its handles do not tell."""
        slopes = self.leads / np.maximum(self.spans, 1e-9)
        slopes[:, self.is_unknown] = np.nan
        return slopes

    def holds(self) -> Any:
        """For each way, whether the value stays as it is."""
        return (self.rises == 0) & ~self.leads.any(axis=0) & ~self.is_unknown

    def ways_at(self, times: Floats) -> Any:
        """For each curve and time."""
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
