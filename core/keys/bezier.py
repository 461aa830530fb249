"""Bezier segments through samples of a rotation, fitted and measured all at once.

A *knot* is the time of a key, and a *segment* runs from one knot up to the next. A handle's *reach*
is the share of its segment's time that it spans. Pairs are (start, end) of a segment.
"""

from typing import NamedTuple

import numpy as np

from ..checks import Bools, Floats, Ints
from ..modes import quaternion_from_values
from .sampling import as_frames, times_within

THIRD = 1 / 3  # The reach at which a curve's parameter keeps pace with time.
SHORTEST_HANDLE = 0.001  # In frames. Blender 5 stretches any that is shorter.
_LONGEST_SLIDE = 0.1  # As a share of the handle's length.

# A segment's shape stands for Bezier, Constant or Linear interpolation.
CURVED, HELD, STRAIGHT = range(3)


class SampledPath(NamedTuple):
    """Samples of a rotation. For speed, the arrays have a row for each component."""

    times: Floats
    quaternions: Floats
    values: Floats
    mode: str  # The rotation mode that the values are in.
    wiggly: Bools  # Whether the motion may have a corner between this sample and the next.

    def within(self, knots: Floats, chosen: Bools) -> "SampledPath":
        """Only the samples in the chosen segments, and those at the knots."""
        starts = self.times.searchsorted(knots)
        is_needed = np.append(chosen.repeat(starts[1:] - starts[:-1]), True)
        is_needed[starts] = True
        kept = np.flatnonzero(is_needed)
        quaternions, values = self.quaternions.take(kept, 1), self.values.take(kept, 1)
        return SampledPath(self.times[kept], quaternions, values, self.mode, self.wiggly[kept])


class SegmentPlan(NamedTuple):
    """All that is settled about the segments before they are fitted."""

    knots: Floats  # Each is the time of a sample. The first and last samples are among them.
    shapes: Ints  # CURVED, HELD or STRAIGHT, for each segment.
    reaches: Floats  # (2, segments)
    flat: Bools  # (2, segments): the handle is level.
    smooth: Bools  # For each inner knot: its two handles are in line.


class Segments(NamedTuple):
    """Fitted segments, and how far each is from the motion."""

    layout: SegmentPlan
    ends: Floats  # (channels, knots): the values at the knots.
    bulges: Floats  # (2, channels, segments): each handle's value, less a straight segment's.
    errors: Floats  # Each segment's worst error at a sample, in radians.
    bounds: Floats  # What the error could reach between samples.


class _Basis:
    """How much the two handles of its segment weigh on each sample, leaving out the last sample.

    A sample's fitted value is `lines`, plus `early` and `late` times the segment's two bulges.
    """

    def __init__(
        self, track: SampledPath, knots: Floats, reaches: Floats | None, moves: Bools | bool = True
    ) -> None:
        self.track, self.starts = track, track.times.searchsorted(knots)
        self.counts = self.starts[1:] - self.starts[:-1]
        self.owners = np.arange(len(self.counts)).repeat(self.counts)
        rates = moves / (knots[1:] - knots[:-1])
        s = (track.times[:-1] - self.each_sample(knots[:-1])) * self.each_sample(rates)
        if reaches is not None and (reaches != THIRD).any():
            s = parameter(s, self.each_sample(reaches))
        self.is_inside = s.reshape(-1, s.shape[-1])[0] > 0
        arch = 3 * s * (1 - s)
        self.late = arch * s
        self.early = arch - self.late
        self.ends = ends = track.values.take(self.starts, axis=1)
        rises = ends[:, 1:] - ends[:, :-1]
        self.lines = self.each_sample(ends[:, :-1]) + self.each_sample(rises) * s

    def each_sample(self, per_segment: Floats) -> Floats:
        return per_segment.take(self.owners, axis=-1, mode="clip")

    def sums(self, per_sample: Floats) -> Floats:
        return np.add.reduceat(per_sample, self.starts[:-1], axis=-1)

    def measure(self, bulges: Floats) -> Floats:
        """The two rows `Segments.errors` and `Segments.bounds`, for handles with these bulges."""
        first, second = self.each_sample(bulges)
        chords, bends = _misses(self.track, self.lines + first * self.early + second * self.late)
        between = chords + bends * self.is_inside * error_rises(self.track.wiggly[:-1])
        return angles_of_chords(np.maximum.reduceat([chords, between], self.starts[:-1], axis=1))


def fit_segments(track: SampledPath, layout: SegmentPlan) -> Segments:
    """Least squares for each segment's handles, which are then lined up. Knots are exact."""
    basis = _Basis(track, layout.knots, layout.reaches, layout.shapes != HELD)
    early, late, sums = basis.early, basis.late, basis.sums
    rest = track.values[:, :-1] - basis.lines
    # The small addition settles segments that have too few samples to fix both handles.
    a, b, c = sums(early * early) + 1e-9, sums(early * late), sums(late * late) + 1e-9
    p, q = sums(early * rest), sums(late * rest)
    bulges = np.array([c * p - b * q, a * q - b * p]) / (a * c - b * b)
    squares = sums(row_dots(rest, rest)) - row_dots(p, bulges[0]) - row_dots(q, bulges[1])
    bulges = _lined_up(layout, basis.ends, bulges, np.sqrt(np.abs(squares) / basis.counts))
    bulges *= layout.shapes == CURVED
    return Segments(layout, basis.ends, bulges, *basis.measure(bulges))


def handles(segments: Segments) -> Floats:
    """The left and the right handles as (time, value), of shape (2, channels, knots, 2)."""
    layout, ends = segments.layout, segments.ends
    points = np.empty((*ends.shape, 2))
    points[..., 0], points[..., 1] = layout.knots, ends
    spans, thirds = layout.reaches * np.diff(layout.knots), np.diff(ends) / 3
    left, right = offsets = np.zeros((2, *points.shape))
    right[:, :-1, 0], right[:, :-1, 1] = spans[0], segments.bulges[0] + thirds
    left[:, 1:, 0], left[:, 1:, 1] = -spans[1], segments.bulges[1] - thirds
    # A handle that has no effect on the curve is put opposite to its key's other handle.
    right[:, -1], left[:, 0] = -left[:, -1], -right[:, 0]
    if len(idle := np.flatnonzero(layout.shapes != CURVED)):
        left[:, idle + 1] = -right[:, idle + 1]
        right[:, idle] = -left[:, idle]
    # Blender rounds a handle's frame, so the handle slides along its slope to get there. One that
    # is almost upright stays, since that would take it far.
    spans = offsets[..., 0]
    slides = (as_frames(layout.knots + spans) - layout.knots) / spans
    return points + offsets * np.where(np.abs(slides - 1) < _LONGEST_SLIDE, slides, 1)[..., None]


def doubtful_times(segments: Segments, tolerance: float) -> Floats:
    """Times at which only playing the stored keys can tell whether they meet the tolerance.

    Blender stores them in float32, which adds most to the error of late and fast segments.
    """
    knots, ends, lengths = segments.layout.knots, segments.ends, np.diff(segments.layout.knots)
    rises = np.abs(np.diff(ends)) / 3 + np.abs(segments.bulges).max(axis=0)
    speeds = np.sqrt(row_dots(rises, rises)) / (segments.layout.reaches.min(axis=0) * lengths)
    rounding = (speeds * np.abs(knots[1:]) + np.abs(ends[:, 1:]).max(axis=0)) * 2.0**-22
    is_doubtful = (segments.bounds + rounding > tolerance) & (segments.layout.shapes != HELD)
    return times_within(knots[:-1][is_doubtful], knots[1:][is_doubtful])


def measure_handles(track: SampledPath, knots: Floats, moved: Floats, chosen: Bools) -> Floats:
    """Errors and bounds of the chosen segments, with handles like those of `handles`."""
    right, left = moved[1, :, :-1], moved[0, :, 1:]
    spans = np.array([right[..., 0] - knots[:-1], knots[1:] - left[..., 0]])
    lengths = knots[1:] - knots[:-1]
    is_paced = chosen & ~are_thirds(spans, lengths, knots[1:])
    reaches = np.where(is_paced, spans / lengths, THIRD) if is_paced.any() else None
    basis = _Basis(track.within(knots, chosen), knots, reaches)
    firsts, lasts = basis.ends[:, :-1], basis.ends[:, 1:]
    thirds = (lasts - firsts) / 3
    return basis.measure(np.array([right[..., 1] - firsts - thirds, left[..., 1] - lasts + thirds]))


def are_thirds(spans: Floats, lengths: Floats, times: Floats) -> Bools:
    """Whether handles span a third of their segments, but for the rounding of frames."""
    return np.abs(spans - lengths / 3) <= (np.abs(times) + lengths) * 2.0**-22


def parameter(time: Floats, reaches: Floats) -> Floats:
    """A segment's parameter when this share of its time is gone."""
    early, late = 3 * reaches - 1
    s = np.full(np.broadcast(time, early).shape, 0.5)
    for step in 0.5 ** np.arange(2, 24):
        s += np.copysign(step, time - s - s * (1 - s) * (early - (early + late) * s))
    return np.where((time > 0) & (time < 1), s, time)


def part_reaches(reaches: Floats, shares: Floats) -> Floats:
    """The reaches that keep a segment's pace on the part of it between two `shares` of its time."""
    s = parameter(shares, reaches)
    early, late = 3 * reaches - 1
    speeds = 1 + early * (1 - s) * (1 - 3 * s) - late * s * (2 - 3 * s)
    return speeds * (s[1] - s[0]) / (shares[1] - shares[0]) / 3


def _lined_up(layout: SegmentPlan, ends: Floats, bulges: Floats, residuals: Floats) -> Floats:
    """Bulges that give each smooth knot one slope. The side that fits better has more say in it."""
    spans = layout.reaches * (layout.knots[1:] - layout.knots[:-1])
    thirds = (ends[:, 1:] - ends[:, :-1]) / 3
    leaving, arriving = (thirds + bulges[0]) / spans[0], (thirds - bulges[1]) / spans[1]
    doubts = (residuals + 1e-12) / spans
    shares = doubts[1, :-1] / (doubts[1, :-1] + doubts[0, 1:])
    gaps = (leaving[:, 1:] - arriving[:, :-1]) * layout.smooth
    arriving[:, :-1] += gaps * shares
    leaving[:, 1:] -= gaps * (1 - shares)
    spans = spans * ~layout.flat
    return np.array([leaving * spans[0] - thirds, thirds - arriving * spans[1]])


def _misses(track: SampledPath, fitted: Floats) -> tuple[Floats, Floats]:
    """The chord to each sample's quaternion, and how far it is off its neighbours' line."""
    ours, theirs = quaternion_from_values(fitted.T, track.mode).T, track.quaternions[:, :-1]
    misses = np.zeros(track.quaternions.shape)
    misses[:, :-1] = ours - theirs * np.copysign(1, row_dots(ours, theirs))
    rates = 1 / (track.times[1:] - track.times[:-1])
    slopes = (misses[:, 1:] - misses[:, :-1]) * rates
    kinks = slopes[:, 1:] - slopes[:, :-1]
    bends = np.zeros(len(rates))
    bends[1:] = np.sqrt(row_dots(kinks, kinks)) / (rates[:-1] + rates[1:])
    return np.sqrt(row_dots(misses, misses)[:-1]), bends


def error_rises(is_wiggly: Bools) -> Floats:
    """Between two samples a smooth error rises by a quarter of its bend; at a corner, by all."""
    return 0.3 + 0.7 * is_wiggly


def angles_of_chords(chords: Floats) -> Floats:
    """The angles between rotations whose unit quaternions are this far apart."""
    return 4 * np.arcsin(np.minimum(chords / 2, 1))


def row_dots(a: Floats, b: Floats) -> Floats:
    """Dot products of vectors that have a row for each component."""
    return np.einsum("i...,i...->...", a, b)
