"""Turns the curves of one rotation property into curves for another mode."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.keys.bezier import doubtful_times
from ...core.keys.carrying import drift, values_at_keys
from ...core.keys.fitting import BEZIER, LINEAR, Fitter
from ...core.keys.sampling import Motion, Samples, keyable
from ...core.keys.spacing import with_corners
from ...core.modes import continuous_values, nearest_values, starting_values
from ...core.quaternion import angle_between_units
from ..clips.actions import Bag
from ..clips.curves import FREE_HANDLE, Curves, Span, corner_times, evaluate
from .extrapolation import (
    Extrapolation,
    extrapolation_of,
    longer_cycles,
    probe_times,
    repeated_times,
)
from .new_keys import NewKeys, carried_keys, fitted_keys, restore_handle_types
from .old_keys import KeyTable, OldKeys

# If the best handles miss by more than this many tolerances, the animator's will miss too.
_NEAR_MISS = 2


class Fitting(NamedTuple):
    tolerance: float
    adds_keys: bool
    scratch: Bag  # Blender plays curves on trial in this bag.


class Rekeyer:
    def __init__(self, curves: Curves, motion: Motion, mode: str, fitting: Fitting) -> None:
        self.curves, self.mode, self.fitting, self.extrapolation = (
            curves,
            mode,
            fitting,
            extrapolation_of(curves),
        )
        self.old = OldKeys(curves, goes_on=self.extrapolation != Extrapolation())
        self.played, self.motion = motion, self.old.faster(motion)
        times = np.unique(self.old.points[:, 0])
        self.times = times[keyable(times)]
        self.table = KeyTable(self.old, self.times, self.motion.values_at(self.times))

    def rekey(self, played: Span) -> NewKeys:
        """`played` is the frames to cover if motion beyond the keys has no form in the new mode."""
        if self.old.holds().all() and (self.table.values == self.table.values[0]).all():
            return self._still()
        span, tolerance = (self.times[0], self.times[-1]), self.fitting.tolerance
        table = self._table(span)
        fitter = self._fitter(table)
        if not self.fitting.adds_keys:
            return self._carry(fitter, played)
        if self._may_carry_over(fitter):
            keys = self._carry(fitter, span)
            if keys.error <= fitter.goal and self._follows_outside(keys):
                return keys
        if self._follows_outside(keys := self._fit(table, fitter, self.extrapolation)):
            return keys
        for longer, repeat in longer_cycles(self.curves, self.motion, span, tolerance):
            if self._follows_outside(keys := self._fit_over(longer, repeat)):
                return keys
        moving = self._moving_part(span, played)
        keys = self._fit_over(moving, Extrapolation())
        keys.cut_to = None if self._follows_outside(keys) else moving
        return keys

    def _still(self) -> NewKeys:
        """A quick path for curves that never move, as most of a rig's do in most clips."""
        old, table = self.table.values[0], self.table
        near = starting_values(old, self.motion.mode, self.mode)
        values = nearest_values(self.motion.quaternions(old), self.mode, near)
        values = np.tile(values, (len(self.times), 1))
        return carried_keys(table, self.motion, self.mode, values, self.extrapolation)

    def _table(self, span: Span) -> KeyTable:
        """A table at the times of the keys, and of any other corner of the motion in the span."""
        times, extra = self.times, [each for each in span if each not in self.times[[0, -1]]]
        if self.extrapolation.cycles is not None or self.old.is_eased.any():
            for curve, own in zip(self.curves.values(), self.old.own_times):
                extra += [*repeated_times(curve, own, span), *corner_times(curve, own)]
        if not extra:
            return self.table
        times = with_corners(times, np.array(extra))
        return KeyTable(self.old, times, self.motion.values_at(times))

    def _fitter(self, table: KeyTable) -> Fitter:
        outline = table.outline()
        if self.extrapolation.mode == "LINEAR":  # Only a Bezier key can set its direction.
            outline.styles[:1][outline.styles[:1] == LINEAR] = BEZIER
        near = starting_values(table.values[0], self.motion.mode, self.mode)
        return Fitter(self.motion, outline, self.mode, near, self.fitting.tolerance)

    def _may_carry_over(self, fitter: Fitter) -> bool:
        """Whether the old keys may meet the tolerance as they are, which is then worth a trial.

        Between Euler orders, even curves that no fit can match may not have to change at all.
        """
        if len(self.times) == 1 or self.old.is_eased.any():
            return True
        is_same_size = len(fitter.track.values) == self.table.values.shape[1]
        if is_same_size:
            places = fitter.track.times.searchsorted(self.times)
            if np.abs(fitter.track.values.T[places] - self.table.values).max() < 1e-5:
                return True
        rough = fitter.rough
        is_bare = len(rough.layout.knots) == len(self.times)
        return is_bare and bool(rough.errors.max() < _NEAR_MISS * fitter.goal)

    def _carry(self, fitter: Fitter, played: Span) -> NewKeys:
        """The old keys and no others, with their drift over themselves and the frames played."""
        track = fitter.track
        values = values_at_keys(track, self.times)
        keys = carried_keys(self.table, self.motion, self.mode, values, self.extrapolation)
        trial = self._play(keys)
        found = [drift(self.motion, trial, track.times, track.quaternions.T)]
        for edges in ((played[0], self.times[0]), (self.times[-1], played[1])):
            if self.extrapolation != Extrapolation() and edges[0] < edges[1]:
                times = self._table(edges).times
                times = times[(times >= edges[0]) & (times <= edges[1])]
                beyond = Samples(self.motion, times, np.ones(len(times) - 1, bool))
                found.append(drift(self.motion, trial, beyond.times, beyond.quaternions))
        keys.error, keys.worst_frame = max(found)
        return keys

    def _fit_over(self, span: Span, extrapolation: Extrapolation) -> NewKeys:
        table = self._table(span)
        return self._fit(table, self._fitter(table), extrapolation)

    def _fit(self, table: KeyTable, fitter: Fitter, extrapolation: Extrapolation) -> NewKeys:
        if len(table.times) == 1:
            return carried_keys(table, self.motion, self.mode, fitter.track.values.T, extrapolation)
        segments = fitter.fit()
        keys = fitted_keys(table, segments, extrapolation)
        keys.added = len(keys.times) - len(self.times)
        wanted = np.full((2, len(keys.times)), -1)
        wanted[:, keys.times.searchsorted(table.times)] = table.handle_types(table.key_leaders)
        if extrapolation.mode == "LINEAR":
            self._aim_outer_handles(keys)
            wanted[:, [0, -1]] = FREE_HANDLE
        restore_handle_types(
            keys, wanted, segments, fitter.track, fitter.goal, self.fitting.scratch
        )
        # The animator's handles may have brought any segment as far as the goal.
        at_worst = segments._replace(bounds=np.maximum(segments.bounds, fitter.goal))
        if len(times := doubtful_times(at_worst, self.fitting.tolerance)):
            errors = angle_between_units(self._play(keys).at(times), self.played.at(times))
            if errors.max() > keys.error:
                keys.error, keys.worst_frame = float(errors.max()), float(times[errors.argmax()])
        return keys

    def _aim_outer_handles(self, keys: NewKeys) -> None:
        """Blender extrapolates along the outer handles, but only from Bezier keys."""
        for end, reach in ((0, -8), (-1, 8)):
            times = keys.times[end] + np.linspace(0, reach, 65)
            values = continuous_values(self.motion.at(times), self.mode, keys.values[:, end])
            keys.handles[end, :, end, 0], keys.handles[end, :, end, 1] = times[-1], values[-1]
        last = keys.settings["interpolation"][:, -1]
        last[last == LINEAR] = BEZIER

    def _moving_part(self, span: Span, played: Span) -> Span:
        """The span, widened to the frames played on each side where the motion goes on."""
        edges = list(span)
        for side, probes in enumerate(probe_times(span)):
            rotations = self.motion.at(np.append(probes, span[side]))
            if angle_between_units(rotations, rotations[-1]).max() > 1e-6:
                edges[side] = (min, max)[side](span[side], played[side])
        return edges[0], edges[1]

    def _follows_outside(self, keys: NewKeys) -> bool:
        """Whether the new curves follow the old outside their keys. If so, that error counts."""
        if self.extrapolation == Extrapolation():
            return True
        probes = probe_times((keys.times[0], keys.times[-1])).ravel()
        error = angle_between_units(self._play(keys).at(probes), self.motion.at(probes)).max()
        if holds := error <= max(self.fitting.tolerance, keys.error):
            keys.error = max(keys.error, float(error))
        return bool(holds)

    def _play(self, keys: NewKeys) -> Motion:
        """The motion that Blender gives the keys. It is valid until the next trial."""
        curves = keys.write(self.fitting.scratch, "trial")
        return Motion(partial(evaluate, curves, keys.values[:, 0]), self.mode)
