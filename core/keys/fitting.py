"""Fits Bezier keys in any rotation mode to a motion. See docs/animation.md, and bezier.py."""

from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ..checks import Bools, Floats, Ints
from ..modes import continuous_values
from ..quaternion import angle_between_units
from .bezier import (
    CURVED,
    HELD,
    SHORTEST_HANDLE,
    STRAIGHT,
    THIRD,
    SampledPath,
    SegmentPlan,
    Segments,
    fit_segments,
    part_reaches,
)
from .sampling import Motion, Samples, as_frames, key_gap, keyable
from .spacing import forecast, splits, whole_frames

# The styles of interpolation. The first three have Blender's own numbers. WIGGLY stands for any
# other, such as Bounce, whose shape has to be found by sampling.
CONSTANT, LINEAR, BEZIER, WIGGLY = range(4)

MARGIN = 0.95  # Aim for this share of the tolerance, since Blender rounds keys to float32.
_MOST_ROUNDS = 60
_LARGEST_STEP = 0.2  # The most that a new value may change from one sample to the next.

_Array = TypeVar("_Array", Floats, Bools)


class KeyOutline(NamedTuple):
    """What the old keys tell of the motion. Pairs are (start, end) of an interval between keys."""

    times: Floats
    styles: Ints  # How the curves get across each interval.
    reaches: Floats  # (2, intervals): the share of the interval that each handle spans.
    at_rest: Bools  # (2, intervals): the rotation has no speed at that end.
    corners: Bools  # For each key: the speed may jump there.


class Fitter:
    """Finds keys in `mode` that follow a motion within `tolerance` radians.

    There is a key at each of the outline's times, and more between them where they are needed.
    Of the many values that give the first pose, it takes those closest to `near`.
    """

    def __init__(
        self, motion: Motion, outline: KeyOutline, mode: str, near: Floats, tolerance: float
    ) -> None:
        self.goal = tolerance * MARGIN
        self._motion, self._outline, self._mode, self._near = motion, outline, mode, near
        self._samples = Samples(motion, outline.times, outline.styles == WIGGLY)
        self._track: SampledPath | None = None
        self._is_paced = bool((outline.reaches != THIRD).any())
        self._held = np.empty(0)  # The knots whose value is held until the next knot.
        self._loose = np.empty(0)  # The knots whose two handles need not be in line.
        # The first knots of the segments that start, and of those that end, with a vertical handle.
        self._upright = [np.empty(0), np.empty(0)]
        self._fixed = self._find_steps() if len(outline.styles) else outline.times
        # A segment needs this many samples to show its error. Quaternions need the fewest, since
        # their error has the simplest shape.
        is_uneven = (outline.styles == WIGGLY) | (np.abs(outline.reaches - THIRD) > 0.1).any(axis=0)
        is_simple = (mode == "QUATERNION") & (outline.reaches == THIRD).all(axis=0)
        self._cells = np.where(is_uneven, 32, np.where(is_simple, 5, 8))
        self._cells[outline.styles == LINEAR] = 4 if mode == "QUATERNION" else 6
        moves = ~_among(self._fixed[:-1], self._held)
        while self._samples.split(self._excess() * self._for_cells(self._fixed, moves)):
            pass

    @property
    def track(self) -> SampledPath:
        """The samples so far, with their values in the new mode."""
        samples = self._samples
        if not self._track or len(self._track.times) != len(samples.times):
            values = continuous_values(samples.quaternions, self._mode, self._near)
            rows = samples.quaternions.T.copy(), values.T.copy()
            self._track = SampledPath(samples.times, *rows, self._mode, samples.wiggly())
        return self._track

    @cached_property
    def rough(self) -> Segments:
        """A first fit, with only the added keys that are plainly needed."""
        outline, knots = self._outline, self._fixed
        is_plain = (outline.styles == LINEAR) | (outline.styles == BEZIER)
        is_plain &= (outline.reaches == THIRD).all(axis=0)
        chosen = is_plain[self._intervals(knots)] & ~_among(knots[:-1], self._held)
        needed = forecast(self.track, knots, chosen, self.goal, is_float32=self._motion.is_float32)
        return self._sampled_fit(self._with(knots, needed))

    def fit(self) -> Segments:
        """The finished fit. Its errors exceed the tolerance only where keys cannot be closer."""
        segments = self._refine(self.rough)
        if self._try_upright_handles(segments):
            segments = self._refine(self._sampled_fit(segments.layout.knots))
        return self._straighten(self._prune(segments))

    def _excess(self) -> Floats:
        """How many times too wide each cell is to follow the motion across it."""
        excess = self._samples.steps()
        if self._mode == "QUATERNION":
            return excess
        # Near gimbal lock, the new values can leap where the rotation hardly moves.
        return np.maximum(excess, np.abs(np.diff(self.track.values)).max(axis=0) / _LARGEST_STEP)

    def _find_steps(self) -> Floats:
        """Returns the knots that must stay: the keys, and one just before a jump amid motion."""
        samples, key_times = self._samples, self._outline.times
        starts, ends, stepped = key_times[:-1], key_times[1:], self._outline.styles == CONSTANT
        if not stepped.any() and not self._outline.corners[1:].any():
            return key_times
        instant = key_gap(ends) / 10
        probes = np.concatenate([ends - 2 * instant, ends - instant, ends])
        earlier, before, at = np.split(self._motion.at(probes), 3)
        speed = angle_between_units(earlier, before)
        jumps = angle_between_units(before, at) > 4 * speed + self.goal / 4
        if not (jumps | stepped).any():
            return key_times
        samples.add((ends - instant)[jumps | stepped])
        firsts = samples.times.searchsorted(key_times)
        origins = samples.quaternions[np.repeat(firsts[:-1], np.diff(firsts))]
        drift = angle_between_units(origins, samples.quaternions[:-1])
        is_held = (jumps | stepped) & (np.maximum.reduceat(drift, firsts[:-1]) < 1e-6)
        brinks = as_frames(ends - key_gap(ends))
        is_held |= jumps & (brinks - starts < key_gap(ends))
        brinks = brinks[jumps & ~is_held]
        samples.add(brinks)
        self._held = np.union1d(starts[is_held], brinks)
        return np.union1d(key_times, brinks)

    def _refine(self, segments: Segments) -> Segments:
        """Split the segments that may miss the goal, until none does."""
        for _ in range(_MOST_ROUNDS):
            if not (misses := self._misses(segments)).any():
                break
            knots, cured = segments.layout.knots, self._loosen(segments)
            misses &= ~cured
            excess = segments.bounds[misses] / self.goal
            added = splits(knots[:-1][misses], knots[1:][misses], excess, self._samples.times)
            if len(more := self._with(knots, added)) == len(knots) and not cured.any():
                break
            segments = self._sampled_fit(more)
        return segments

    def _with(self, knots: Floats, added: Floats) -> Floats:
        """The knots, and those of the added times that can take a key."""
        if not len(added):
            return knots
        self._samples.add(added)
        added = added[keyable(added) & _among(added, self._samples.times)]
        return np.sort(np.concatenate([knots, added]))

    def _sampled_fit(self, knots: Floats) -> Segments:
        """Fit these knots, after giving each segment enough samples to show its error."""
        layout = self._layout(knots)
        lengths = np.where(layout.shapes == HELD, np.inf, (knots[1:] - knots[:-1]) * 1.001)
        self._samples.divide(self._for_cells(knots, lengths / self._cells[self._intervals(knots)]))
        return self._fit(layout)

    def _intervals(self, knots: Floats) -> Ints:
        """For each segment, the index of the interval between two old keys that it lies in."""
        return self._outline.times.searchsorted(knots[:-1], "right") - 1

    def _misses(self, segments: Segments) -> Bools:
        return (segments.bounds > self.goal) & (segments.layout.shapes != HELD)

    def _loosen(self, segments: Segments) -> Bools:
        """Rather than put a key between frames, let the handles of a key go their own ways.

        Returns the segments for which it does so.
        """
        layout, knots = segments.layout, segments.layout.knots
        firsts, lasts = whole_frames(knots[:-1], knots[1:])
        is_loose = _among(knots, self._loose)
        stuck = self._misses(segments) & (firsts > lasts) & ~(is_loose[:-1] & is_loose[1:])
        if not stuck.any():
            return stuck
        free = layout._replace(flat=layout.flat & False, smooth=layout.smooth & False)
        trial = fit_segments(self.track.within(knots, stuck), free)
        is_last_hope = np.diff(knots) < 3 * key_gap(knots[1:])
        cured = stuck & (is_last_hope | ~self._misses(trial))
        self._loose = np.union1d(self._loose, [knots[:-1][cured], knots[1:][cured]])
        return cured

    def _try_upright_handles(self, segments: Segments) -> bool:
        """Circular easing starts or ends infinitely fast, which no number of keys can follow."""
        layout = segments.layout
        if not (missed := (segments.errors > self.goal) & (layout.shapes == CURVED)).any():
            return False
        errors = [segments.errors]
        for side in range(2):
            reaches = layout.reaches.copy()
            reaches[side, missed] = SHORTEST_HANDLE / np.diff(layout.knots)[missed]
            errors.append(self._fit(layout._replace(reaches=reaches)).errors)
        best = np.argmin(errors, axis=0)
        self._upright = [layout.knots[:-1][missed & (best == side + 1)] for side in range(2)]
        return True

    def _prune(self, segments: Segments) -> Segments:
        """Take out the added knots that turn out not to be needed, never two neighbours at once."""
        knots = segments.layout.knots
        needed = _among(knots, self._fixed)
        while True:
            # Joining two segments multiplies the error, so most are not worth a try.
            roots = segments.bounds**0.25
            slack = (roots[:-1] + roots[1:]) ** 4 < self.goal
            if not len(places := np.flatnonzero(slack & ~needed[1:-1]) + 1):
                break
            places = places[(np.diff(places, prepend=-1) > 1) | (places % 2 == 0)]
            places = places[np.diff(places, prepend=-1) > 1]
            trial = self._fit(self._layout(np.delete(knots, places)))
            spare = trial.bounds[places - 1 - np.arange(len(places))] <= self.goal
            if not spare.any():
                break
            needed[places] = True
            knots, needed = np.delete(knots, places[spare]), np.delete(needed, places[spare])
            segments = trial if spare.all() else self._fit(self._layout(knots))
        # A segment shares its slopes with its neighbours, so joining two can spoil a third.
        return self._refine(segments)

    def _straighten(self, segments: Segments) -> Segments:
        """What was linear stays so, if that meets the goal."""
        layout, outline = segments.layout, self._outline
        intervals = self._intervals(layout.knots)
        if not (straight := (outline.styles[intervals] == LINEAR) & (layout.shapes != HELD)).any():
            return segments
        shapes = np.where(straight, STRAIGHT, layout.shapes)
        lines = self._fit(layout._replace(shapes=shapes, reaches=layout.reaches * 0 + THIRD))
        straight &= lines.bounds <= self.goal
        return segments._replace(
            layout=layout._replace(shapes=np.where(straight, STRAIGHT, layout.shapes)),
            bulges=segments.bulges * ~straight,
            errors=np.where(straight, lines.errors, segments.errors),
            bounds=np.where(straight, lines.bounds, segments.bounds),
        )

    def _layout(self, knots: Floats) -> SegmentPlan:
        outline, ends = self._outline, np.array([knots[:-1], knots[1:]])
        intervals = self._intervals(knots)
        key_times = np.array([outline.times[intervals], outline.times[intervals + 1]])
        is_key, is_held = ends == key_times, _among(knots[:-1], self._held)
        is_loose = _among(ends, self._loose)
        is_corner = (is_key[0] & outline.corners[intervals]) | is_loose[0] | is_held
        reaches, shortest = outline.reaches[:, intervals], SHORTEST_HANDLE / (ends[1] - ends[0])
        if self._is_paced:
            shares = (ends - key_times[0]) / (key_times[1] - key_times[0])
            reaches = np.clip(part_reaches(reaches, shares), shortest, 1)
        for side, starts in enumerate(self._upright):
            if len(starts):
                reaches[side] = np.where(_among(knots[:-1], starts), shortest, reaches[side])
        flat = is_key & outline.at_rest[:, intervals] & ~is_loose
        smooth = ~is_corner[1:] & ~is_held[:-1]
        return SegmentPlan(knots, np.where(is_held, HELD, CURVED), reaches, flat, smooth)

    def _for_cells(self, knots: Floats, per_segment: _Array) -> _Array:
        """Repeat each segment's entry for every cell between two samples in that segment."""
        starts = self._samples.times.searchsorted(knots)
        return per_segment.repeat(starts[1:] - starts[:-1])

    def _fit(self, layout: SegmentPlan) -> Segments:
        return fit_segments(self.track, layout)


def _among(times: Floats, sorted_times: Floats) -> Bools:
    """`np.isin`, but faster because the second array is sorted."""
    if not len(sorted_times):
        return np.zeros(times.shape, bool)
    return sorted_times.take(sorted_times.searchsorted(times), mode="clip") == times
