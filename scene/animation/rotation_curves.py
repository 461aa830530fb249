"""A working copy of the curves of one rotation property, into which new keys are spliced."""

from functools import partial

import numpy as np
from bpy.types import FCurve

from ...core import RotationError
from ...core.checks import Bools, Floats, Ints
from ...core.keys.fitting import BEZIER, LINEAR
from ...core.keys.sampling import Motion, as_frames, key_gap, keyable, nearest_indices
from ...core.modes import nearest_twin
from ..channels import Channel
from ..clips.actions import Bag, curves_at, empty_curve
from ..clips.curves import FREE_HANDLE, POINTS, Span, evaluate, group_name
from ..clips.nla import unkeyed_values
from .extrapolation import Extrapolation, extrapolation_of
from .new_keys import USUAL_EASING
from .old_keys import OldKeys
from .splicing import (
    HANDLE_TYPES,
    SELECTION,
    Keys,
    cut,
    find_keys,
    frames_of,
    joined,
    keys_at,
    map_values,
    plain_keys,
    read_keys,
    values_of,
    write_keys,
)

_SAME = 1e-6  # Values that differ by less than this differ only by rounding.
_BRIDGE_REACH = 0.12  # This share of a bridge is just longer than Blender's shortest handle.


class RotationCurves:
    """A component without a curve gets a level one, which is written only if it comes to move."""

    def __init__(self, channel: Channel, bag: Bag) -> None:
        self._channel, self._bag, self._curves = channel, bag, curves_at(bag, channel.path)
        self._unkeyed = unkeyed_values(channel, channel.read())
        self._extrapolation = extrapolation_of(self._curves)
        self._spans: list[Span] = []  # Where keys were replaced, in order.
        keys = {index: read_keys(curve) for index, curve in self._curves.items()}
        for index, curve in self._curves.items():
            if len(crowded := frames_of(keys[index])[~keyable(frames_of(keys[index]))]):
                raise RotationError(f"it has two rotation keys on frame {crowded[0]:g}")
            if curve.extrapolation == "LINEAR":
                _aim_outer_handles(curve, keys[index])
        frames = np.concatenate([frames_of(each) for each in keys.values()])
        self._keys = [
            keys[index] if index in keys else _level(frames, value)
            for index, value in enumerate(self._unkeyed)
        ]
        if not all(np.isfinite(each[name]).all() for each in self._keys for name in POINTS):
            raise RotationError("its rotation holds NaN or infinity")
        self._offsets = self._cycle_offsets()

    @property
    def is_edited(self) -> bool:
        return bool(self._spans)

    def times(self) -> Floats:
        """The times at which any of the curves has a key."""
        first, *others = map(frames_of, self._keys)
        if all(np.array_equal(first, each) for each in others):
            return first
        times = np.unique(np.concatenate([first, *others]))
        return times[keyable(times)]

    def columns(self, times: Floats) -> Keys:
        """The keys (components, times), with stand-ins wherever a curve has none."""
        return joined(*(keys_at(each, times) for each in self._keys)).reshape(-1, len(times))

    def played(self) -> Motion:
        """The motion that Blender plays, which changes only when the copy is written."""
        return Motion(partial(evaluate, self._curves, self._unkeyed), self._channel.mode)

    def motion(self) -> Motion:
        """The same motion, in a form that is quicker to sample."""
        keys = OldKeys(self._curves, goes_on=self._extrapolation != Extrapolation())
        return keys.faster(self.played())

    def trim(self, span: Span) -> None:
        """Remove the keys outside the span."""
        ends = np.array(span)
        for index, keys in enumerate(self._keys):
            whole = cut(keys, ends[(ends > frames_of(keys)[0]) & (ends < frames_of(keys)[-1])])
            first, last = nearest_indices(frames_of(whole), ends)
            self._keys[index] = whole[first : last + 1]

    def splice(self, middle: Keys, poses: Floats, *, select: bool) -> list[Span]:
        """Put the new keys in place of those from the first of the poses to the last.

        They may end on other values for the same pose, a whole turn on for example. All later keys
        then follow, so that they play as before. Returns the spans of any bridges.
        """
        mode, ends = self._channel.mode, poses[[0, -1]]
        places = [self._cut_at(index, ends) for index in range(len(self._keys))]
        start, end = np.transpose([values_of(keys)[at] for keys, at in zip(self._keys, places)])
        signs, offsets = nearest_twin(values_of(middle)[:, 0], mode, start)
        map_values(middle, signs[:, None], offsets[:, None])
        signs, offsets = nearest_twin(end, mode, values_of(middle)[:, -1])
        for keys, (_, last), *twin in zip(self._keys, places, signs, offsets):
            map_values(keys[last:], *twin)

        middle, bridges = self._bridged(middle, start, end * signs + offsets)
        for name in SELECTION:
            middle[name] = select
        olds = [keys[first : last + 1] for keys, (first, last) in zip(self._keys, places)]
        _keep_settings(middle, olds, poses)
        for index, (keys, (first, last)) in enumerate(zip(self._keys, places)):
            self._keys[index] = joined(keys[:first], middle[index], keys[last + 1 :])
        self._spans.append((ends[0], ends[1]))
        return bridges

    def check_cycles(self) -> None:
        """Refuse an edit that changes the poses of later cycles."""
        if self._extrapolation.cycles is None or not self.is_edited:
            return
        if np.ptp([frames_of(keys)[[0, -1]] for keys in self._keys], axis=0).max() > 0.01:
            raise RotationError("its rotation curves repeat over different frames")
        change = self._cycle_offsets() - self._offsets
        repeats = {self._extrapolation.cycles[name] for name in ("mode_before", "mode_after")}
        if "REPEAT_OFFSET" in repeats and np.abs(np.sin(change / 2)).max() > 1e-4:
            raise RotationError(
                "it repeats with offset, which new values on its last key would change"
            )

    def write(self) -> None:
        """Call it within `keeping_unkeyed`. Afterwards the copy is what Blender has stored."""
        model = next(iter(self._curves.values()))
        for index, keys in enumerate(self._keys):
            if (curve := self._curves.get(index)) is None:
                heights = np.array([keys[name][:, 1] for name in POINTS])
                if np.abs(heights - self._unkeyed[index]).max() < _SAME:
                    self._keys[index] = _level(frames_of(keys), self._unkeyed[index])
                    continue
                curve = empty_curve(self._bag, self._channel.path, index, group_name(self._curves))
                self._curves[index], curve.mute = curve, model.mute
                self._extrapolation.apply(curve)
            is_edited = self._are_edited(frames_of(keys))
            if curve.extrapolation == "LINEAR":
                _extrapolate_by_handles(keys, is_edited)
            write_keys(curve, keys, is_edited)
        self._bag.id_data.update_tag()

    def _are_edited(self, frames: Floats) -> Bools:
        starts, ends = np.array(self._spans).T
        return starts.searchsorted(frames + 0.01) > ends.searchsorted(frames - 0.01, "right")

    def _cycle_offsets(self) -> Floats:
        return np.array([values_of(keys)[-1] - values_of(keys)[0] for keys in self._keys])

    def _cut_at(self, index: int, frames: Floats) -> Ints:
        """Give one curve a key on each of the frames, and return the indices of those keys."""
        places, are_keyed = find_keys(self._keys[index], frames)
        if are_keyed.all():
            return places
        self._check_can_cut(index, frames[~are_keyed])
        self._keys[index] = cut(self._keys[index], frames[~are_keyed])
        return nearest_indices(frames_of(self._keys[index]), frames)

    def _check_can_cut(self, index: int, frames: Floats) -> None:
        keys, curve = self._keys[index], self._curves.get(index)
        for frame, place in zip(frames, frames_of(keys).searchsorted(frames)):
            if 0 < place < len(keys):
                can_cut = keys["interpolation"][place - 1] <= BEZIER
            else:
                can_cut = not curve or (curve.extrapolation == "CONSTANT" and not curve.modifiers)
            if not can_cut:
                raise RotationError(
                    f"an eased or extrapolated rotation curve has no key on frame {frame:g}"
                )

    def _bridged(self, keys: Keys, start: Floats, end: Floats) -> tuple[Keys, list[Span]]:
        """Make the new keys start and end on these values, unless nothing lies beyond.

        At gimbal lock, and where axis-angle has no axis, endlessly many values give one pose. A
        *bridge* crosses from one set to another in the shortest time that keys allow.
        """
        bridges = []
        for side, values, inward in ((0, start, 1), (-1, end, -1)):
            frame = frames_of(keys)[0, side]
            if (np.abs(values_of(keys)[:, side] - values) <= _SAME * (np.abs(values) + 1)).all():
                continue
            if frame == self.times()[side] and self._extrapolation == Extrapolation():
                continue
            brink = as_frames([frame + inward * key_gap(frame)])
            keys = np.array([cut(each, brink) for each in keys])
            firsts, lasts = (keys[:, :2] if side == 0 else keys[:, -2:]).T
            # Both handles lie on the path and close to the pose, where the crossing shows least.
            pose, other = keys["co"][:, side], keys["co"][:, side + inward]
            firsts["handle_right"] = lasts["handle_left"] = pose + (other - pose) * _BRIDGE_REACH
            firsts["interpolation"], pose[:, 1] = BEZIER, values
            for name in HANDLE_TYPES:
                firsts[name] = lasts[name] = FREE_HANDLE
            bridges.append((frames_of(firsts)[0], frames_of(lasts)[0]))
        return keys, bridges


def _level(frames: Floats, value: float) -> Keys:
    """Keys that hold a value from the earliest of the frames to the latest."""
    ends = np.unique([frames.min(), frames.max()])
    return plain_keys(ends, np.full(len(ends), value))


def _keep_settings(new: Keys, olds: list[Keys], poses: Floats) -> None:
    """Give the new keys (components, times) all that can stay of each curve's keys at the poses."""
    places = frames_of(new)[0].searchsorted(poses)
    found = [find_keys(old, poses) for old in olds]
    is_keyed = np.array([each for _, each in found])
    models = joined(*(old.take(at[is_there]) for old, (at, is_there) in zip(olds, found)))
    rows, columns = is_keyed.nonzero()
    kept = rows, places[columns]
    for name in ("type", "easing", *USUAL_EASING, *SELECTION):
        new[name][kept] = models[name]
    values, old_values = values_of(new)[kept], values_of(models)
    values_of(new)[kept] = np.where(np.abs(values - old_values) < _SAME, old_values, values)
    # Beside an added key, an automatic handle would swing about as soon as the pose was changed.
    has_added = np.concatenate([[False], places[1:] - places[:-1] > 1, [False]])
    beside_added = (has_added[:-1] | has_added[1:])[columns]
    for name in HANDLE_TYPES:
        new[name][kept] = np.where(beside_added, FREE_HANDLE, models[name])
    for name, end in (("handle_left", 0), ("handle_right", -1), ("interpolation", -1)):
        new[name][:, end] = [old[name][end] for old in olds]


def _aim_outer_handles(curve: FCurve, keys: Keys) -> None:
    """Point the two outer handles along the curve's extrapolation, wherever they do not set it."""
    for end, name, reach in ((0, "handle_left", -8), (-1, "handle_right", 8)):
        if keys["interpolation"][end] < BEZIER:
            frame = frames_of(keys)[end] + reach
            keys[name][end] = frame, curve.evaluate(frame)


def _extrapolate_by_handles(keys: Keys, is_edited: Bools) -> None:
    """Blender extrapolates a Linear key away from its neighbour, which may be a new key now."""
    if is_edited[0] and keys["interpolation"][0] == LINEAR:
        third = (keys["co"][1] - keys["co"][0]) / 3
        keys["handle_right"][0], keys["handle_left"][1] = keys["co"][:2] + [third, -third]
        keys["interpolation"][0] = BEZIER
    if is_edited[-1] and keys["interpolation"][-1] == LINEAR:
        keys["interpolation"][-1] = BEZIER
