"""Works out the keys that make one target's stretches turn about one axis each.

A *pose* is a time at which the animator has a rotation key, as opposed to one that Slerp added.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ...core.checks import Bools, Floats, dot
from ...core.keys.fitting import BEZIER, CONSTANT
from ...core.keys.sampling import Motion, Samples, key_gap, nearest_indices, times_within
from ...core.keys.turning import TurnFitter, Turns, Way, present_turns, vector_lengths
from ...core.modes import is_ambiguous
from ...core.quaternion import angle_between_units
from ..channels import Channel
from ..clips.actions import Bag
from ..clips.curves import GENERATED_KEY
from .extrapolation import Extrapolation
from .new_keys import fitted_keys
from .rotation_curves import RotationCurves
from .slerp_pace import (
    PaceCurve,
    Paces,
    SlerpNotes,
    describe_stretches,
    even_paces,
    fingerprints,
    limit_overshoot,
    paces_of_keys,
    paces_of_speeds,
    read_slerp_notes,
    write_slerp_notes,
)
from .splicing import values_of

Pace = Literal["KEEP", "EVEN"]

# A stretch is left alone if its samples are within this share of the tolerance. The rest of the
# tolerance covers what lies between them.
_NEAR_ENOUGH = 0.8


class SlerpOptions(NamedTuple):
    way: Way
    turns: int
    pace: Pace
    tolerance: float


class SlerpPlan:
    """Nothing changes until `write`. The other methods raise `RotationError` if nothing should."""

    def __init__(self, channel: Channel, bag: Bag, *, by_selection: bool) -> None:
        self.channel, self._bag, self._by_selection = channel, bag, by_selection
        self.error, self.added_keys = 0.0, 0
        self.doubts: dict[str, Floats] = {}  # Each warning, with the frames that it is about.
        # Times at which the written keys have to be measured, with the rotations wanted then.
        self._probes: list[tuple[Floats, Floats]] = []
        self._curves = RotationCurves(channel, bag)
        self._times = times = self._curves.times()
        keys, notes = self._curves.columns(times), read_slerp_notes(bag, channel.path)

        is_generated = (keys["type"] == GENERATED_KEY).all(axis=0)
        self._is_added = np.zeros(len(times), bool)
        self._is_added[is_generated] = notes.are_added(fingerprints(keys, is_generated))
        if (~self._is_added).sum() < 2:  # With the poses deleted, the outermost keys stand in.
            self._is_added[[0, -1]] = False
        self._poses = times[~self._is_added]
        self._stretches = describe_stretches(keys, self._is_added)
        self._is_noted = notes.recall(self._stretches)
        self._has_added = np.diff(np.flatnonzero(~self._is_added)) > 1

        self._keys = keys = keys.compress(~self._is_added, axis=1)
        is_selected = (keys["select_control_point"].sum(axis=0) > 0) | (not by_selection)
        # Keying a pose leaves just that key selected, which stands for the stretches beside it.
        join = np.logical_or if is_selected.sum() == 1 else np.logical_and
        is_chosen = join(is_selected[:-1], is_selected[1:])
        steps, moves = keys["interpolation"][:, :-1] == CONSTANT, np.diff(values_of(keys)) != 0
        self.is_stepped = is_chosen & (steps & (moves | ~moves.any(axis=0))).any(axis=0)
        self.is_turned = is_chosen & ~self.is_stepped
        is_passed = self.is_turned[:-1] & self.is_turned[1:]
        self.keeps_generated = bool((is_generated[~self._is_added][1:-1] & is_passed).any())

    def turn(self, options: SlerpOptions, scratch: Bag) -> None:
        if not self.is_turned.any():
            return
        motion = self._curves.motion()
        samples = self._sampled(motion)
        present = present_turns(samples, self._poses)
        turns = present.going(options.way, options.turns)
        paces = even_paces(len(self.is_turned))
        if options.pace == "KEEP":
            paces = self._present_paces(motion, present)
            limit_overshoot(paces, present.angles, turns.angles)
        pace_curve = PaceCurve(self._poses, paces, scratch)
        lengths = vector_lengths(values_of(self._keys).T, self.channel.mode)
        wanted = turns.motion(pace_curve.progress_at, lengths)
        self._note_doubts(present, options)
        self._remove_strays()

        errors = self._errors(samples, wanted)
        is_right = (errors < _NEAR_ENOUGH * options.tolerance) & ~self._has_added
        is_right &= np.abs(turns.angles - present.angles) < 1
        is_refitted = np.zeros(len(errors), bool)
        for run in self._runs(is_right, turns.poses):
            self._fit(self._poses[run.start : run.stop + 1], turns, wanted, pace_curve, options)
            is_refitted[run] = True
        self.error = float(errors[self.is_turned & ~is_refitted].max(initial=self.error))
        self._stretches["pace"][is_refitted] = paces[is_refitted]
        self._is_noted |= is_refitted
        self._curves.check_cycles()

    def write(self) -> None:
        if not self._curves.is_edited:
            return
        self._curves.write()
        for times, wanted in self._probes:
            errors = angle_between_units(self._curves.played().at(times), wanted)
            self.error = max(self.error, float(errors.max()))
        # The notes describe the keys as Blender has stored them, which is how they will be found.
        times = self._curves.times()
        keys, is_added = self._curves.columns(times), np.ones(len(times), bool)
        is_added[nearest_indices(times, self._poses)] = False
        stretches = describe_stretches(keys, is_added)
        stretches["pace"] = self._stretches["pace"]
        notes = SlerpNotes(fingerprints(keys, is_added), stretches[self._is_noted])
        write_slerp_notes(self._bag, self.channel.path, notes)

    def _remove_strays(self) -> None:
        """Added keys are left beyond the poses if an outer pose was dragged inwards or deleted."""
        first, last = np.where(self.is_turned[[0, -1]], self._poses[[0, -1]], self._times[[0, -1]])
        if len(strays := self._times[(self._times < first) | (self._times > last)]):
            self._curves.trim((first, last))
            # The stretch beside them is then fitted and written, even if it turns rightly.
            self._has_added[0] |= strays[0] < first
            self._has_added[-1] |= strays[-1] > last
            self.doubts["added keys that lay beyond the poses were removed"] = strays

    def _for_cells(self, samples: Samples, per_stretch: Bools) -> Bools:
        return per_stretch.repeat(np.diff(samples.times.searchsorted(self._poses)))

    def _sampled(self, motion: Motion) -> Samples:
        """The present motion, so densely where it is to be turned that no whole turn is missed."""
        is_eased = (self._keys["interpolation"][:, :-1] > BEZIER).any(axis=0)
        samples = Samples(motion, self._poses, is_eased & self.is_turned)
        samples.add(self._times.clip(*self._poses[[0, -1]]))
        while samples.split(samples.steps() * self._for_cells(samples, self.is_turned)):
            pass
        return samples

    def _present_paces(self, motion: Motion, present: Turns) -> Paces:
        paces = paces_of_keys(self._keys[:, :-1], self._keys[:, 1:])
        # Where the handles are Slerp's own and its note is out of date, only the speeds are left.
        if (unknown := self._has_added & ~self._is_noted).any():
            ends = np.array([self._poses[:-1], self._poses[1:]])[:, unknown]
            inside = ends + key_gap(ends) * [[1], [-1]]
            turned = angle_between_units(motion.at(ends.ravel()), motion.at(inside.ravel()))
            means = np.maximum(np.abs(present.angles[unknown]), 1e-6) / (ends[1] - ends[0])
            paces[unknown] = paces_of_speeds(turned.reshape(2, -1) / key_gap(ends) / means)
        paces[self._is_noted] = self._stretches["pace"][self._is_noted]
        return paces

    def _errors(self, samples: Samples, wanted: Motion) -> Floats:
        """How far each stretch is from the wanted motion. Passing from q to -q counts as a miss."""
        path = samples.quaternions
        errors = angle_between_units(wanted.at(samples.times), path)[:-1]
        errors[dot(path[:-1], path[1:]) < 0] = np.inf
        return np.maximum.reduceat(errors, samples.times.searchsorted(self._poses[:-1]))

    def _runs(self, is_right: Bools, poses: Floats) -> Iterator[slice]:
        """The stretches to fit, in groups that follow each other and can be fitted in one go.

        A group takes in stretches that are right already, unless that would cost them their easing.
        It ends at gimbal lock, where the values to arrive with are not the values to leave with.
        """
        is_eased = (self._keys["interpolation"][:, :-1] > BEZIER).any(axis=0)
        can_join = self.is_turned & ~(is_right & is_eased)
        groups = (~can_join | is_ambiguous(poses[:-1], self.channel.mode)).cumsum()
        wrong = np.flatnonzero(self.is_turned & ~is_right)
        for group in np.split(wrong, np.flatnonzero(np.diff(groups[wrong])) + 1):
            if len(group):
                yield slice(group[0], group[-1] + 1)

    def _fit(
        self, poses: Floats, turns: Turns, wanted: Motion, pace: PaceCurve, options: SlerpOptions
    ) -> None:
        table = pace.table(poses)
        # The axis changes at each pose, so the motion has a corner there whatever its pace does.
        outline = table.outline()._replace(corners=np.ones(len(table.times), bool))
        near = values_of(self._curves.columns(poses[:1]))[:, 0]
        fitter = TurnFitter(turns, wanted, outline, self.channel.mode, near, options.tolerance)
        segments = fitter.fit()
        new = fitted_keys(table, segments, Extrapolation())
        bridges = self._curves.splice(new, poses, select=self._by_selection)
        self.added_keys += len(new.times) - len(poses) + len(bridges)
        self.error = max(self.error, new.error)
        crossings = times_within(*np.reshape(bridges, (-1, 2)).T)
        if len(times := np.append(fitter.doubtful_times(segments), crossings)):
            self._probes.append((times, wanted.at(times)))

    def _note_doubts(self, present: Turns, options: SlerpOptions) -> None:
        starts, is_turned = self._poses[:-1], self.is_turned
        wants_turns = options.way == "LONG" or options.turns != 0
        self.doubts |= {
            "a hold has no axis to turn about": starts[is_turned & present.are_still & wants_turns],
            "a spin now goes about another axis. To keep it, key each half turn": starts[
                is_turned & present.spin_across & (options.way == "KEEP")
            ],
        }
