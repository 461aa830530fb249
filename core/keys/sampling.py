"""Samples an animated rotation densely enough to fit keys to it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Bools, Floats, Ints, RotationError, dot
from ..modes import quaternion_from_values
from ..quaternion import multiply

TOO_FAST = "its rotation is too fast or too long to follow"

_MOST_SAMPLES = 4_000_000
_MOST_PARTS = 32  # A cell is split into no more than these at a time.
_PROBES = np.arange(1, 32) / 32


class Motion(NamedTuple):
    """A rotation that can be read at any time."""

    values_at: Callable[[Floats], Floats]  # From times (n,) to channel values (n, 3 or 4).
    mode: str
    delta: Floats | None = None  # A fixed rotation that is applied after the values.
    is_float32: bool = True  # Whether the values have float32's noise, as Blender's curves do.

    def quaternions(self, values: Floats) -> Floats:
        if not np.isfinite(values).all():
            raise RotationError("its rotation holds NaN or infinity")
        quaternions = quaternion_from_values(values, self.mode)
        return quaternions if self.delta is None else multiply(self.delta, quaternions)

    def at(self, times: Floats) -> Floats:
        return self.quaternions(self.values_at(times))


def key_gap(times: ArrayLike) -> Floats:
    """How close keys can be. Blender merges those within 0.01 frames, and frames are float32."""
    return np.maximum(0.011, np.abs(times) * 2.0**-21)


def as_frames(times: ArrayLike) -> Floats:
    """The times, rounded as Blender will store them."""
    return np.asarray(times, np.float32).astype(np.float64)


def keyable(times: Floats) -> Bools:
    """Which of these sorted times to keep, so that no two are too close to be keys."""
    gaps = key_gap(times) * 0.95
    keep = np.ones(len(times), bool)
    last = 0.0
    for index in ((times[1:] - times[:-1] < gaps[1:]).nonzero()[0] + 1).tolist():
        last = times[index - 1] if keep[index - 1] else last
        keep[index] = times[index] - last >= gaps[index]
    return keep


def nearest_indices(times: Floats, wanted: Floats) -> Ints:
    """The index of the nearest of the sorted `times`, for each wanted time."""
    return np.rint(np.interp(wanted, times, np.arange(len(times)))).astype(int)


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes laid end to end: each item's group, and its place in it."""
    groups = np.arange(len(counts)).repeat(counts)
    return groups, np.arange(len(groups)) - (counts.cumsum() - counts)[groups]


def times_within(starts: Floats, ends: Floats) -> Floats:
    """Enough times inside each of these spans to find the worst error of a segment there."""
    return as_frames(starts + (ends - starts) * _PROBES[:, None]).ravel()


class Samples:
    """Sorted times, with the rotation at each. A *cell* lies between two neighbours."""

    def __init__(self, motion: Motion, key_times: Floats, wiggly: Bools, cells: int = 32) -> None:
        """`wiggly` marks the intervals between keys that may bounce or oscillate.

        A long interval starts with at least so many `cells`, and a wiggly one with 8 times as many.
        """
        self._motion = motion
        self._key_times, self._wiggly = key_times, wiggly
        self.times = key_times
        self.values = motion.values_at(key_times)
        self.quaternions = motion.quaternions(self.values)
        # Samples lie on whole frames where there is room, as added keys will.
        lengths = key_times[1:] - key_times[:-1]
        widths = np.minimum(np.maximum(1, lengths / cells), lengths / 4)
        steps = 2 ** np.floor(np.log2(np.where(wiggly, widths / 8, widths)))
        firsts = np.ceil(key_times[:-1] / steps + 0.25)
        counts = np.floor(key_times[1:] / steps - 0.25) - firsts + 1
        interval, place = spread(counts.astype(int))
        # Easing can be infinitely fast right beside a key.
        starts, ends = key_times[:-1][wiggly], key_times[1:][wiggly]
        beside = [starts + key_gap(starts) / 8, ends - key_gap(ends) / 8]
        self.add(np.concatenate([(firsts[interval] + place) * steps[interval], *beside]))

    def add(self, times: Floats) -> None:
        """Sample the motion at those of the times that are new."""
        times = as_frames(times)
        times = times[self.times.take(self.times.searchsorted(times), mode="clip") != times]
        if not len(times):
            return
        times = np.unique(times)
        if len(self.times) + len(times) > _MOST_SAMPLES:
            raise RotationError(TOO_FAST)
        values = self._motion.values_at(times)
        if self._motion.mode == "QUATERNION":
            # Curves that run from q to -q pass through zero, which is no pose. Leave it out.
            sound = dot(values, values) > 1e-10
            times, values = times[sound], values[sound]
        order = np.concatenate([self.times, times]).argsort(kind="stable")
        self.times, self.values, self.quaternions = (
            np.concatenate(pair).take(order, axis=0)
            for pair in (
                (self.times, times),
                (self.values, values),
                (self.quaternions, self._motion.quaternions(values)),
            )
        )

    def split(self, excess: Floats) -> bool:
        """Split the cells that are `excess` times too wide. Returns whether any had room for it."""
        if not (is_wide := excess > 1).any():
            return False
        # Change is seldom spread evenly over a cell, so twice the parts save rounds of splitting.
        parts = np.minimum(2 ** np.ceil(np.log2(np.maximum(excess, 1)) + is_wide), _MOST_PARTS)
        count = len(self.times)
        self.divide((self.times[1:] - self.times[:-1]) / parts)
        return len(self.times) > count

    def divide(self, widest: Floats) -> None:
        """Cut each cell into equal parts that are no wider than its entry in `widest`."""
        widths = self.times[1:] - self.times[:-1]
        if len(cells := np.flatnonzero(widths > widest)):
            starts, widths = self.times[cells], widths[cells]
            parts = np.ceil(widths / np.maximum(widest[cells], key_gap(starts) / 8))
            which, place = spread(parts.astype(int) - 1)
            self.add(starts[which] + (widths / parts)[which] * (place + 1))

    def wiggly(self) -> Bools:
        """For each sample, whether the motion may bounce or oscillate in the cell after it."""
        if not self._wiggly.any():
            return np.zeros(len(self.times), bool)
        counts = np.diff(self.times.searchsorted(self._key_times))
        return np.append(self._wiggly.repeat(counts), False)

    def steps(self) -> Floats:
        """How much the values and the rotation, taken together, change across each cell.

        A whole turn could hide in a cell whose step is more than 1.
        """
        steps, turns = (each[1:] - each[:-1] for each in (self.values, self.quaternions))
        return np.sqrt(dot(steps, steps) + 4 * dot(turns, turns))
