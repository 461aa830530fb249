"""Settles how stretches should turn, and fits keys to those that do not turn so yet.

It takes the stretches of many targets at once, as NumPy is much quicker that way.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...core.checks import Bools, Floats, Ints, dot
from ...core.keys.bezier import Segments
from ...core.keys.fitting import BEZIER
from ...core.keys.turn_fitting import fit_turns
from ...core.keys.turning import SampledStretches, Way, present_turns, vector_lengths
from ...core.modes import is_ambiguous
from ...core.quaternion import angle_between_units
from ..clips.actions import Bag
from .slerp_pace import (
    PacePlayer,
    Paces,
    even_paces,
    limit_overshoot,
    paces_of_keys,
    paces_of_speeds,
)
from .splicing import Keys, joined, values_of

Pace = Literal["KEEP", "EVEN"]

# A stretch is left alone if its samples are within this share of the tolerance. The rest of the
# tolerance covers what lies between them.
_NEAR_ENOUGH = 0.8


class SlerpOptions(NamedTuple):
    way: Way
    turns: int
    pace: Pace
    tolerance: float


class Stretches(NamedTuple):
    """Stretches as they are now. Pairs are (start, end), and the last axis runs over stretches."""

    keys: Keys  # (components, 2, stretches)
    frames: Floats  # (2, stretches)
    is_turned: Bools
    has_added: Bools  # It has keys from an earlier Slerp, which have to be replaced.
    noted_paces: Paces
    is_noted: Bools
    speeds: Floats  # (2, stretches): radians a frame if only they tell its pace, or else NaN.
    cells: Ints  # The number of its samples, not counting the one at its end.
    is_last: Bools  # It is the last of its target, so the sample at its end is not the next one's.
    # These two run over the samples.
    times: Floats
    quaternions: Floats

    @staticmethod
    def joined(groups: Sequence["Stretches"]) -> "Stretches":
        keys, *others = zip(*groups)
        return Stretches(joined(*keys), *(np.concatenate(each, axis=-1) for each in others))


class Turning:
    """The turns of stretches in one mode, and the new keys that they need.

    A *run* is a slice of one target's stretches, which gets its new keys in one go.
    """

    def __init__(self, now: Stretches, mode: str, options: SlerpOptions, scratch: Bag) -> None:
        self._now, self._mode, self.options, self._scratch = now, mode, options, scratch
        sizes = now.cells + now.is_last
        firsts = sizes.cumsum() - sizes
        self._samples = SampledStretches(now.quaternions.T, firsts, firsts + now.cells)
        self._present = present_turns(self._samples)
        self._turns = self._present.going(options.way, options.turns)
        self._arcs = self._turns.arcs(vector_lengths(np.moveaxis(values_of(now.keys), 0, -1), mode))
        self.paces = self._present_paces() if options.pace == "KEEP" else even_paces(len(sizes))
        self._player = PacePlayer(now.frames, self.paces, scratch)
        self.errors = self._errors()  # How far each stretch is from its turn at present.
        self._fits = self._fit()
        self.doubts = self._doubts()  # Each warning, with the stretches that it is about.

    def at(self, stretches: Ints, times: Floats) -> Floats:
        """The unit quaternions (n, 4) that these stretches should have at these times."""
        starts, ends = self._now.frames.take(stretches, axis=1)
        progress = self._player.progress_at(stretches, ((times - starts) / (ends - starts))[None])
        return self._arcs.at(stretches, progress)[:, 0].T

    def fits_within(self, stretches: slice) -> list[tuple[slice, Segments]]:
        """The runs among these stretches in order, each with its new keys."""
        first, last = (
            bisect_left(self._fits, each, key=lambda fit: fit[0].start)
            for each in (stretches.start, stretches.stop)
        )
        return self._fits[first:last]

    def _fit(self) -> list[tuple[slice, Segments]]:
        if not (runs := self._runs()):
            return []
        chosen = np.concatenate([np.arange(run.start, run.stop) for run in runs])
        timing = PacePlayer(self._now.frames[:, chosen], self.paces[chosen], self._scratch).timing()
        sizes, tolerance = [run.stop - run.start for run in runs], self.options.tolerance
        fits = fit_turns(self._arcs.take(chosen), timing, sizes, self._mode, tolerance)
        return list(zip(runs, fits))

    def _present_paces(self) -> Paces:
        now, angles = self._now, self._present.angles
        paces = paces_of_keys(now.keys[:, 0], now.keys[:, 1])
        if (by_speed := ~np.isnan(now.speeds[0])).any():
            means = np.maximum(np.abs(angles), 1e-6) / (now.frames[1] - now.frames[0])
            paces[by_speed] = paces_of_speeds((now.speeds / means)[:, by_speed])
        paces[now.is_noted] = now.noted_paces[now.is_noted]
        limit_overshoot(paces, angles, self._turns.angles)
        return paces

    def _errors(self) -> Floats:
        """Passing from q to -q, or making other whole turns, counts as an endless miss."""
        samples, path = self._samples, self._samples.quaternions
        errors = angle_between_units(self.at(samples.owners(), self._now.times), path)
        flips = dot(path[:-1], path[1:]) < 0
        errors[:-1][flips & samples.is_inside()] = np.inf
        worst = np.maximum.reduceat(errors, samples.firsts)
        return np.where(np.abs(self._turns.angles - self._present.angles) < 1, worst, np.inf)

    def _doubts(self) -> dict[str, Bools]:
        is_turned, way = self._now.is_turned, self.options.way
        is_held = is_turned & self._present.are_still & (way == "LONG" or self.options.turns != 0)
        is_across = is_turned & self._present.spin_across & (way == "KEEP")
        return {
            "a hold has no axis to turn about": is_held,
            "a spin now goes about another axis. To keep it, key each half turn": is_across,
        }

    def _runs(self) -> list[slice]:
        """A run takes in stretches that are right already, unless they would lose their easing.

        It ends at gimbal lock, where the values to arrive with are not the values to leave with.
        """
        now = self._now
        is_right = (self.errors < _NEAR_ENOUGH * self.options.tolerance) & ~now.has_added
        is_eased = (now.keys[:, 0]["interpolation"] > BEZIER).any(axis=0)
        is_locked = is_ambiguous(self._turns.starts, self._mode)
        breaks = ~now.is_turned | (is_right & is_eased) | is_locked
        breaks[1:] |= now.is_last[:-1]
        wrong = np.flatnonzero(now.is_turned & ~is_right)
        groups = np.split(wrong, np.flatnonzero(np.diff(breaks.cumsum()[wrong])) + 1)
        return [slice(group[0], group[-1] + 1) for group in groups if len(group)]
