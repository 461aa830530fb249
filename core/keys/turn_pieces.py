"""Fits and measures *pieces*: Bezier segments that follow a turn, each on its own.

A turn is known everywhere, slopes included. So a piece depends on nothing but its two knots, unlike
the segments of bezier.py, whose words this uses. The last axis of each array runs over pieces.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..checks import Bools, Floats, Ints
from ..modes import quaternion_from_values
from .arcs import Arcs, arc_values
from .bezier import (
    CURVED,
    HELD,
    SHORTEST_HANDLE,
    THIRD,
    angles_of_chords,
    error_rises,
    part_reaches,
    row_dots,
)
from .fitting import WIGGLY
from .sampling import as_frames
from .spacing import whole_frames

_INWARD = np.array([[1], [-1]])  # The way from the start and from the end into a piece.
_SLACK = 0.65  # This share of the goal may go to passing through gimbal lock.
_NUDGE = 1e-5  # Slopes are measured over this many radians.
_AT_REST = 1e-4  # A handle is level if it gains less than this share of its piece's progress.
_FEWEST_CELLS = 8  # A piece needs this many cells to show its error.
_EASING_STEPS = 32  # The slope of an easing would be lost in float32 noise over finer steps.
_BLOCK_SIZE = 8_000  # The work on this many probes stays in the processor's cache.
# From four values of a cubic at equal steps, this gives its slope at the first.
_FIRST_SLOPE = np.array([-11, 18, -9, 2]) / 6


class Timing(NamedTuple):
    """When and at what pace each stretch turns."""

    frames: Floats  # (2, stretches)
    styles: Ints  # LINEAR, BEZIER or WIGGLY.
    reaches: Floats  # (2, stretches)
    corners: dict[int, Floats]  # The frames inside a stretch at which its speed jumps.
    # From n stretches, and shares (rows, n) of their time, to their progress then.
    progress_at: Callable[[Ints, Floats], Floats]


class Pieces(NamedTuple):
    """The fields are as in `SegmentPlan` and `Segments`."""

    stretches: Ints
    frames: Floats  # (2, pieces)
    shapes: Ints
    reaches: Floats
    ends: Floats  # (channels, 2, pieces)
    bulges: Floats  # (channels, 2, pieces)
    errors: Floats
    bounds: Floats
    excess: Floats  # The bound, as a multiple of what it may be.

    @staticmethod
    def joined(groups: Sequence["Pieces"]) -> "Pieces":
        return Pieces(*(np.concatenate(each, axis=-1) for each in zip(*groups)))

    def take(self, places: Ints) -> "Pieces":
        return Pieces._make(each.take(places, axis=-1) for each in self)

    def adopt(self, places: Ints, others: "Pieces", chosen: Bools) -> None:
        """Take over the chosen ones of `others`, which are for the pieces at these places."""
        for own, theirs in zip(self, others):
            own[..., places[chosen]] = theirs[..., chosen]


class _Trials(NamedTuple):
    """All that is settled about the pieces before they are fitted."""

    stretches: Ints
    shares: Floats  # (2, pieces): how much of the stretch's time is gone at the two knots.
    reaches: Floats
    is_short: Bools  # It has no whole frame inside that could take a key.

    def take(self, places: Ints) -> "_Trials":
        return _Trials._make(each.take(places, axis=-1) for each in self)


class PieceFitter:
    """Measures each piece at evenly spaced *probes*, with a *cell* between each two."""

    def __init__(self, arcs: Arcs, timing: Timing, mode: str, goal: float) -> None:
        self._arcs, self._timing, self._mode, self._goal = arcs, timing, mode, goal
        self._values = arc_values(arcs, mode, goal * _SLACK)
        stretches = np.arange(len(arcs.halves))
        ends = np.array([[0.0], [1.0]]).repeat(len(stretches), axis=1)
        self.poses = self._values.at(stretches, ends, is_exact=True)  # (channels, 2, stretches)

    def fit(
        self, stretches: Ints, frames: Floats, shape: int = CURVED, upright: int | None = None
    ) -> Pieces:
        """Pieces between these frames (2, n). `upright` is a side whose handle is vertical."""
        timing, lengths = self._timing, frames[1] - frames[0]
        poses = timing.frames.take(stretches, axis=1)
        shares = (frames - poses[0]) / (poses[1] - poses[0])
        reaches = _reaches(timing.reaches.take(stretches, axis=1), frames, shares, upright)
        firsts, lasts = whole_frames(*frames)
        trials = _Trials(stretches, shares, reaches, is_short=firsts > lasts)
        ends, bulges = np.empty((2, len(self.poses), *frames.shape))
        errors, bounds, excess = measures = np.empty((3, len(stretches)))
        for block, cells in _blocks(self._cells(trials, lengths)):
            fitted = self._fit_block(trials.take(block), shape, _weights(cells))
            ends[..., block], bulges[..., block], measures[:, block] = fitted
        shapes = np.full(len(stretches), shape)
        return Pieces(stretches, frames, shapes, reaches, ends, bulges, errors, bounds, excess)

    def _cells(self, trials: _Trials, lengths: Floats) -> Ints:
        """So many cells between probes that no whole turn or fast oscillation can hide in one."""
        stretches, shares = trials.stretches, trials.shares
        cells = np.abs(self._arcs.halves[stretches]) * (shares[1] - shares[0]) * 4
        if (is_wiggly := self._timing.styles[stretches] == WIGGLY).any():
            # Loose handles can hide a corner of the easing that is very close to a knot.
            for_easing = np.where(trials.is_short, 64, np.clip(lengths * 4, _EASING_STEPS, 4096))
            cells = np.maximum(cells, is_wiggly * for_easing)
        return 2 ** np.ceil(np.log2(np.maximum(cells, _FEWEST_CELLS))).astype(int)

    def _fit_block(
        self, trials: _Trials, shape: int, weights: Floats
    ) -> tuple[Floats, Floats, Floats]:
        stretches, shares = trials.stretches, trials.shares
        time_bulges = (trials.reaches - THIRD) * _INWARD * (shares[1] - shares[0])
        progress = self._timing.progress_at(stretches, weights @ np.vstack([shares, time_bulges]))
        ends, bulges = self._handles(trials, progress)
        if shape != CURVED:
            bulges[:] = 0
        fitted = weights @ np.concatenate([ends, bulges], axis=1)
        if shape == HELD:
            fitted[:, :-1] = ends[:, :1]
        is_wiggly = self._timing.styles[stretches] == WIGGLY
        return ends, bulges, self._measures(fitted, self._arcs.at(stretches, progress), is_wiggly)

    def _handles(self, trials: _Trials, progress: Floats) -> tuple[Floats, Floats]:
        """The ends and the bulges. Handles take the turn's own slopes, so that keys are smooth.

        A *loose* handle instead makes the piece go through the point a quarter of the way from its
        knot, which fits better. That can spare a key between frames, and a pose is a corner anyway.
        """
        stretches, is_pose = trials.stretches, trials.shares == [[0], [1]]
        cells, edges = len(progress) - 1, progress[[0, -1]]
        steps = min(cells, _EASING_STEPS)
        spaced = progress[:: cells // steps]
        leads = _FIRST_SLOPE @ np.array([spaced[:4], spaced[:-5:-1]]) * (steps / 3)
        is_at_rest = is_pose & (np.abs(leads) <= _AT_REST * np.abs(edges[1] - edges[0]))
        leads[is_at_rest] = 0
        is_loose = trials.is_short | (is_pose & ~is_at_rest)
        nudges = _NUDGE / np.maximum(np.abs(self._arcs.halves[stretches]), 1)
        others = np.where(is_loose, progress[[cells // 4, cells * 3 // 4]], edges + nudges)
        values = self._values.at(stretches, np.vstack([edges, others]))
        ends = np.where(is_pose, self.poses.take(stretches, axis=-1), values[:, :2])

        rises = ends[:, ::-1] - ends
        smooth = (values[:, 2:] - values[:, :2]) * (leads / nudges) - rises / 3
        _, share, nearer, farther = _weights(4)[1]
        # This is what each bulge would be without the other, which pulls on a loose one's point.
        alone = np.where(is_loose, (values[:, 2:] - ends - rises * share) / nearer, smooth)
        pulls = is_loose * (farther / nearer)
        return ends, (alone - pulls * alone[:, ::-1]) / (1 - pulls[0] * pulls[1])

    def _measures(self, fitted: Floats, wanted: Floats, is_wiggly: Bools) -> Floats:
        """The rows `errors`, `bounds` and `excess`, from values and quaternions at the probes."""
        ours = quaternion_from_values(fitted.transpose(1, 2, 0), self._mode).transpose(2, 0, 1)
        misses = ours - wanted * np.copysign(1, row_dots(ours, wanted))
        chords = np.sqrt(row_dots(misses, misses))
        bends = (misses[:, 2:] + misses[:, :-2]) / 2 - misses[:, 1:-1]
        between = chords[1:-1] + error_rises(is_wiggly) * np.sqrt(row_dots(bends, bends))
        errors, bounds, at_knots = angles_of_chords(
            np.array([each.max(axis=0) for each in (chords, between, chords[[0, -1]])])
        )
        # Where the arc goes through gimbal lock, no number of keys gets closer than the keys are.
        room = np.maximum(self._goal - at_knots, at_knots / 2)
        return np.array([errors, bounds, np.maximum(bounds - at_knots, 0) / room])


def _reaches(paces: Floats, frames: Floats, shares: Floats, upright: int | None) -> Floats:
    """The reaches that keep the pace of whole stretches on these parts, as Blender stores them."""
    reaches, lengths = paces.copy(), frames[1] - frames[0]
    if (is_paced := (paces != THIRD).any(axis=0)).any():
        reaches[:, is_paced] = part_reaches(paces[:, is_paced], shares[:, is_paced])
    if upright is not None:
        reaches[upright] = 0
    reaches = np.minimum(np.maximum(reaches, SHORTEST_HANDLE / lengths), 1)
    # Rounding a handle's frame bends the time of a short piece on late frames.
    stored = np.abs(as_frames(frames + reaches * lengths * _INWARD) - frames) / lengths
    return np.where(stored > 0, stored, reaches)


def _blocks(cells: Ints) -> Iterator[tuple[Ints, int]]:
    """The indices of pieces that need the same number of cells, with that number."""
    for count in set(cells.tolist()):
        alike, size = np.flatnonzero(cells == count), _BLOCK_SIZE // count + 1
        for start in range(0, len(alike), size):
            yield alike[start : start + size], count


@cache
def _weights(cells: int) -> Floats:
    """How much a segment's two ends and two bulges weigh on each of its probes."""
    s = np.linspace(0, 1, cells + 1)
    return np.column_stack([1 - s, s, 3 * s * (1 - s) ** 2, 3 * s**2 * (1 - s)])
