"""A working copy of the curves of one rotation property, into which new keys are spliced."""

from functools import partial

import numpy as np
from bpy.types import FCurve

from ...core import RotationError
from ...core.checks import Bools, Floats
from ...core.keys.fitting import BEZIER, LINEAR
from ...core.keys.sampling import Motion, as_frames, key_gap, keyable, nearest_indices
from ...core.modes import nearest_twin
from ..channels import Channel
from ..clips.actions import Bag, curves_at, empty_curve
from ..clips.curves import FREE_HANDLE, POINTS, Span, evaluate, group_name
from ..clips.nla import unkeyed_values
from .extrapolation import Extrapolation, extrapolation_of
from .new_keys import USUAL_EASING, NewKeys
from .old_keys import OldKeys
from .splicing import (
    HANDLE_TYPES,
    SELECTION,
    Keys,
    as_records,
    cut,
    frames_of,
    has_keys_at,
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
        self._spans: list[Span] = []  # Where keys were replaced.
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
        times = np.unique(np.concatenate([frames_of(each) for each in self._keys]))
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

    def splice(self, new: NewKeys, poses: Floats, *, select: bool) -> list[Span]:
        """Put the new keys in place of those from the first of the poses to the last.

        They may end on other values for the same pose, a whole turn on for example. All later keys
        then follow, so that they play as before. Returns the spans of any bridges.
        """
        mode, ends = self._channel.mode, poses[[0, -1]]
        for index, keys in enumerate(self._keys):
            if len(missing := ends[~has_keys_at(keys, ends)]):
                self._check_can_cut(index, missing)
                self._keys[index] = cut(keys, missing)
        places = [nearest_indices(frames_of(each), ends) for each in self._keys]
        start, end = np.transpose([values_of(keys)[at] for keys, at in zip(self._keys, places)])
        middle = as_records(new)
        for keys, *twin in zip(middle, *nearest_twin(new.values[:, 0], mode, start)):
            map_values(keys, *twin)
        signs, offsets = nearest_twin(end, mode, values_of(middle)[:, -1])
        for keys, (_, last), *twin in zip(self._keys, places, signs, offsets):
            map_values(keys[last:], *twin)

        middle, bridges = self._bridged(middle, start, end * signs + offsets)
        for name in SELECTION:
            middle[name] = select
        for index, (keys, (first, last)) in enumerate(zip(self._keys, places)):
            inner = _with_settings_of(middle[index], keys[first : last + 1], poses)
            self._keys[index] = joined(keys[:first], inner, keys[last + 1 :])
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
        starts, ends = np.transpose(self._spans)[..., None]
        return ((frames > starts - 0.01) & (frames < ends + 0.01)).any(axis=0)

    def _cycle_offsets(self) -> Floats:
        return np.array([values_of(keys)[-1] - values_of(keys)[0] for keys in self._keys])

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
        bridges, times = [], self.times()
        goes_on = self._extrapolation != Extrapolation()
        for side, values, inward in ((0, start, 1), (-1, end, -1)):
            frame = frames_of(keys)[0, side]
            is_free = frame == times[side] and not goes_on
            if is_free or np.allclose(values_of(keys)[:, side], values, rtol=_SAME, atol=_SAME):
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


def _with_settings_of(new: Keys, old: Keys, poses: Floats) -> Keys:
    """The new keys of one curve, with all that can stay of its old keys at the poses."""
    is_pose = poses[nearest_indices(poses, frames_of(new))] == frames_of(new)
    kept = np.flatnonzero(is_pose & has_keys_at(old, frames_of(new)))
    models = old.take(nearest_indices(frames_of(old), frames_of(new)[kept]))
    for name in ("type", "easing", *USUAL_EASING, *SELECTION):
        new[name][kept] = models[name]
    is_same = np.abs(values_of(new)[kept] - values_of(models)) < _SAME
    values_of(new)[kept[is_same]] = values_of(models)[is_same]
    # Beside an added key, an automatic handle would swing about as soon as the pose was changed.
    beside_added = ~np.append(is_pose[1:], True) | ~np.append(True, is_pose[:-1])
    for name in HANDLE_TYPES:
        new[name][kept] = np.where(beside_added[kept], FREE_HANDLE, models[name])
    new["handle_left"][0], new["handle_right"][-1] = old["handle_left"][0], old["handle_right"][-1]
    new["interpolation"][-1] = old["interpolation"][-1]
    return new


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
