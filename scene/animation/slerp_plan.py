"""One target's part in Slerp: which of its stretches to turn, and putting the new keys in.

A *pose* is a time at which the animator has a rotation key, as opposed to one that Slerp added.
"""

import numpy as np

from ...core.checks import Floats, Ints, RotationError
from ...core.keys.bezier import doubtful_times
from ...core.keys.fitting import BEZIER, CONSTANT
from ...core.keys.sampling import TOO_FAST, Motion, Samples, key_gap, nearest_indices, times_within
from ...core.quaternion import angle_between_units
from ..channels import Channel
from ..clips.actions import Bag
from ..clips.curves import GENERATED_KEY
from .rotation_curves import RotationCurves
from .slerp_notes import (
    SlerpNotes,
    describe_stretches,
    fingerprints,
    read_slerp_notes,
    write_slerp_notes,
)
from .slerp_turns import SlerpOptions, Stretches, Turning
from .splicing import keys_of, values_of

_MOST_RADIANS = 2e6  # More turning than this could need more keys than fit in memory.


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
        self._paces, self._is_noted = notes.recall(keys, self._is_added)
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

    def sample(self, options: SlerpOptions) -> Stretches:
        """Measure the present motion. There must be a stretch to turn."""
        motion, frames = self._curves.motion(), np.array([self._poses[:-1], self._poses[1:]])
        samples = self._sampled(motion, options.turns)
        speeds = np.full(frames.shape, np.nan)
        # Where the handles are Slerp's own and its note is out of date, only the speeds are left.
        if (unknown := self._has_added & ~self._is_noted).any():
            speeds[:, unknown] = _speeds(motion, frames[:, unknown])
        self._remove_strays()
        places = np.arange(len(self.is_turned))
        return Stretches(
            keys=self._keys.take([places, places + 1], axis=1),
            frames=frames,
            is_turned=self.is_turned,
            has_added=self._has_added,
            noted_paces=self._paces,
            is_noted=self._is_noted,
            speeds=speeds,
            cells=self._cells(samples),
            is_last=frames[1] == self._poses[-1],
            times=samples.times,
            quaternions=samples.quaternions.T,
        )

    def splice(self, turning: Turning, own: slice) -> None:
        """Put the new keys for the target's `own` stretches into the working copy of its curves."""
        is_left = self.is_turned.copy()
        for run, segments in turning.fits_within(own):
            start, stop = run.start - own.start, run.stop - own.start
            poses = self._poses[start : stop + 1]
            bridges = self._curves.splice(keys_of(segments), poses, select=self._by_selection)
            self.added_keys += len(segments.layout.knots) - len(poses) + len(bridges)
            self.error = max(self.error, float(segments.errors.max()))
            self._paces[start:stop], self._is_noted[start:stop] = turning.paces[run], True
            is_left[start:stop] = False
            crossings = (times_within(*np.array(each)[:, None]) for each in bridges)
            doubtful = doubtful_times(segments, turning.options.tolerance)
            if len(times := np.concatenate([doubtful, *crossings])):
                stretches = run.start + poses[1:-1].searchsorted(times, "right")
                self._probes.append((times, turning.at(stretches, times)))
        self._curves.check_cycles()
        self.error = float(turning.errors[own][is_left].max(initial=self.error))
        for doubt, applies in turning.doubts.items():
            self.doubts[doubt] = self._poses[:-1][applies[own]]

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
        stretches["pace"] = self._paces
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

    def _cells(self, samples: Samples) -> Ints:
        places = samples.times.searchsorted(self._poses)
        return places[1:] - places[:-1]

    def _sampled(self, motion: Motion, extra_turns: int) -> Samples:
        """The present motion, so densely where it is to be turned that no whole turn is missed."""
        is_eased = (self._keys["interpolation"][:, :-1] > BEZIER).any(axis=0)
        samples = Samples(motion, self._poses, is_eased & self.is_turned, cells=16)
        if self._is_added.any():
            samples.add(self._times.clip(*self._poses[[0, -1]]))
        while samples.split(steps := samples.steps() * self.is_turned.repeat(self._cells(samples))):
            pass
        travels = np.add.reduceat(steps, samples.times.searchsorted(self._poses[:-1]))
        if travels.sum() + 2 * np.pi * abs(extra_turns) * np.count_nonzero(travels) > _MOST_RADIANS:
            raise RotationError(TOO_FAST)
        return samples


def _speeds(motion: Motion, frames: Floats) -> Floats:
    """Radians a frame, just inside the stretches that have these first and last frames."""
    inside = frames + key_gap(frames) * [[1], [-1]]
    turned = angle_between_units(motion.at(frames.ravel()), motion.at(inside.ravel()))
    return turned.reshape(2, -1) / key_gap(frames)
