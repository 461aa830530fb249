"""What the audit finds in rotation channels and their keys, in every clip of a target."""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core.checks import Floats, dot
from ...core.euler import EULER_ORDERS
from ...core.keys.fitting import CONSTANT
from ...core.words import listed
from ..animation.flips import find_flips
from ..channels import Channel, channels, split_path
from ..clips.actions import Bag, bag_of, is_muted
from ..clips.curves import Curves, evaluate, read_numbers, read_points
from ..clips.safety import has_keyed_mode
from ..inspection import UNIT_SLACK
from ..targets import Target, is_bone
from .euler_faults import find_jumps, widest_swing
from .hierarchy import Hierarchy, read_all
from .kinds import KINDS, Fault
from .survey import Survey

_ROTATIONS = {"rotation_quaternion", "rotation_euler", "rotation_axis_angle"}


class Clip(NamedTuple):
    """What one action does to one target's rotation."""

    target: Target
    bag: Bag
    curves: dict[str, Curves]  # By the property's name.

    @property
    def name(self) -> str:
        return f'"{self.bag.id_data.name}"'

    def in_use(self) -> Iterator[tuple[Channel, Curves]]:
        for channel in channels(self.target):
            if channel.name in self.curves:
                yield channel, self.curves[channel.name]


def clips_of(owner: Any, bags: list[Bag]) -> dict[Target, list[Clip]]:
    """For the object and its bones, those of the bags that key their rotation."""
    clips = defaultdict(list)
    for bag in bags:
        found: dict[str, dict[str, Curves]] = defaultdict(lambda: defaultdict(dict))
        for curve in bag.fcurves:
            if "rotation_" in (path := curve.data_path) and not curve.is_empty:
                holder, name = split_path(path)
                if name == "rotation_mode" or name.removeprefix("delta_") in _ROTATIONS:
                    found[holder][name][curve.array_index] = curve
        for holder, curves in found.items():
            if (target := _resolved(owner, holder)) is not None:
                clips[target].append(Clip(target, bag, dict(curves)))
    return clips


def key_faults(hierarchy: Hierarchy, survey: Survey, frame: float) -> Iterator[Fault]:
    """`frame` is given for faults that belong to none."""
    keyed: dict[Target, list[Clip]] = {}
    for row in np.flatnonzero(hierarchy.is_audited[: len(hierarchy.uids)] & bool(bpy.data.actions)):
        if bags := survey.bags(owner := hierarchy.targets[row]):
            keyed |= clips_of(owner, bags)
    for clips in keyed.values():
        for clip in clips:
            yield from _unused_keys(clip, survey, frame)
            for fault in _faults_in(clip):
                fault.has_scene_frame = clip.bag == bag_of(clip.target.id_data.animation_data)
                yield fault
    for channel, length in _stored_off_unit(hierarchy):
        clips = keyed.get(channel.target, [])
        if not any(channel.name in clip.curves for clip in clips) and not is_driven(channel):
            which = "delta" if channel.is_delta else "stored"
            text = f"its {which} quaternion has length {length:.4g}"
            yield _length_fault(channel.target, length, frame, text)


def key_lengths(channel: Channel, curves: Curves) -> tuple[Floats, Floats]:
    """The times at which the whole quaternion is keyed, and its length at each.

    Between those, curves leave the unit sphere by their nature.
    """
    times = reduce(np.intersect1d, [read_points(curve)[:, 0] for curve in curves.values()])
    values = evaluate(curves, channel.read(), times)
    return times, np.sqrt(dot(values, values))


def is_driven(channel: Channel) -> bool:
    data = channel.target.id_data.animation_data
    return bool(data) and any(data.drivers.find(channel.path, index=i) for i in range(4))


def _unused_keys(clip: Clip, survey: Survey, frame: float) -> Iterator[Fault]:
    target = clip.target
    if "rotation_mode" in clip.curves:
        return  # Each kind of key may have its turn.
    if clip.bag in survey.clips.spare:
        if not all(each.is_live for each in survey.clips.sources(target, clip.bag, leftovers=True)):
            text = f"its spare clip {clip.name} is keyed for another rotation mode"
            yield _fault(target, "UNUSED_KEYS", frame, text)
    elif unused := sorted(clip.curves.keys() - {channel.name for channel in channels(target)}):
        if any(has_keyed_mode(target, bag) for bag in survey.clips.played(target)):
            return
        are_muted = all(is_muted(each) for name in unused for each in clip.curves[name].values())
        text = f"keys on {' and '.join(unused)} in {clip.name} do nothing in its rotation mode"
        yield _fault(target, "UNUSED_KEYS", frame, text, is_mild=are_muted or any(clip.in_use()))


def _faults_in(clip: Clip) -> Iterator[Fault]:
    target = clip.target
    if target.rotation_mode == "QUATERNION" or "rotation_mode" in clip.curves:
        for flips in find_flips(target, [clip.bag]):
            text = f"its keys take the long way to {_frames(flips.frames)} of {clip.name}"
            is_mild = not any(_shows(curve, flips.frames) for curve in flips.curves.values())
            yield _fault(target, "SIGN_FLIP", flips.frames[0], text, is_mild=is_mild)
    for channel, curves in clip.in_use():
        if channel.mode == "QUATERNION":
            yield from _length_faults(clip, channel, curves)
        elif channel.mode in EULER_ORDERS:
            yield from _euler_faults(clip, channel, curves)


def _length_faults(clip: Clip, channel: Channel, curves: Curves) -> Iterator[Fault]:
    times, lengths = key_lengths(channel, curves)
    misses = np.where(lengths == 0, np.inf, np.abs(lengths - 1))
    is_playing = not any(map(is_muted, curves.values()))
    if is_playing and (misses > UNIT_SLACK).any() and not is_driven(channel):
        time, length = times[misses.argmax()], lengths[misses.argmax()]
        text = f"its quaternion has length {length:.4g} at frame {time:g} of {clip.name}"
        yield _length_fault(clip.target, length, time, text)


def _euler_faults(clip: Clip, channel: Channel, curves: Curves) -> Iterator[Fault]:
    for jumps in find_jumps(curves):
        axis, frames = "XYZ"[jumps.curve.array_index], jumps.frames
        text = f"its {axis} angle jumps by a whole turn at {_frames(frames)} of {clip.name}"
        is_mild = not _shows(jumps.curve, frames)
        yield _fault(clip.target, "EULER_JUMP", frames[0], text, is_mild=is_mild)
    playing = {index: curve for index, curve in curves.items() if not is_muted(curve)}
    if swing := widest_swing(playing, channel):
        frame, degrees = swing[0], np.degrees(swing[1])
        text = f"it swings {degrees:.0f}° wide near gimbal lock at frame {frame:.0f} of {clip.name}"
        yield _fault(clip.target, "GIMBAL_LOCK", frame, text)


def _shows(curve: Any, frames: Floats) -> bool:
    """Whether the curve plays in-betweens on the way to any of these keys."""
    before = read_points(curve)[:, 0].searchsorted(frames - 0.005) - 1
    is_smooth = read_numbers(curve, "interpolation")[before[before >= 0]] != CONSTANT
    return bool(is_smooth.any()) and not is_muted(curve)


def _stored_off_unit(hierarchy: Hierarchy) -> Iterator[tuple[Channel, float]]:
    sources: list[tuple[Any, int, bool]] = []
    if hierarchy.has_enum("rotation_mode", "QUATERNION").any():
        sources += [(bpy.data.objects, 0, False), (bpy.data.objects, 0, True)]
    for row, bones in hierarchy.rigs.items():
        sources.append((hierarchy.targets[row].pose.bones, bones.start, False))
    for collection, first, is_delta in sources:
        name = "delta_rotation_quaternion" if is_delta else "rotation_quaternion"
        values = read_all(collection, name, np.float32, 4).astype(np.float64)
        lengths = np.sqrt(dot(values, values))
        for index in np.flatnonzero(np.abs(lengths - 1) > UNIT_SLACK).tolist():
            target = hierarchy.targets[first + index]
            if hierarchy.is_audited[first + index] and target.rotation_mode == "QUATERNION":
                yield Channel(target, "QUATERNION", is_delta), lengths[index]


def _resolved(owner: Any, holder: str) -> Target:
    try:
        target = owner.path_resolve(holder) if holder else owner
    except ValueError:
        return None
    return target if not holder or is_bone(target) else None


def _length_fault(target: Target, length: float, frame: float, text: str) -> Fault:
    fault = _fault(target, "NON_UNIT_QUATERNION" if length else "ZERO_QUATERNION", frame, text)
    fault.excess = abs(length - 1)
    return fault


def _frames(frames: Floats) -> str:
    numbers = listed([f"{frame:g}" for frame in frames], most=12)
    return f"frames {numbers}" if len(frames) > 1 else f"frame {numbers}"


def _fault(target: Target, kind: str, frame: float, text: str, *, is_mild: bool = False) -> Fault:
    severity = "WARNING" if is_mild else KINDS[kind].severity
    return Fault(target, kind, severity, float(frame), text=text)
