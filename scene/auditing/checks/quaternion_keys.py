"""Finds quaternion keys that take the long way round, and quaternions whose length is not 1."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from ....core.checks import Floats, dot
from ....core.console import Severity
from ...animation.flips import find_flips
from ...channels import Channel
from ...clips.actions import is_muted
from ...clips.curves import Curves, evaluate, read_points
from ...clips.ownership import Clip
from ...clips.safety import is_driven
from ...faults import Flaw
from ...inspection import UNIT_SLACK
from ...targets import Target
from ..kinds import Fault, in_owner
from .base import Check, fault_in_keys, frames_in_words, has_in_betweens, is_active


class QuaternionKeys(Check):
    def faults(self) -> Iterator[Fault]:
        for clip in self.audited.clips:
            yield from _sign_flips(clip)
            yield from _keyed_lengths(clip)
        keyed = {channel for clip in self.audited.clips for channel, _ in clip.in_use()}
        for channel, length in self._stored_off_unit():
            if channel not in keyed and not is_driven(channel.target, channel.name):
                which = "delta" if channel.is_delta else "stored"
                text = f"its {which} quaternion has length {length:.4g}"
                yield _length_fault(channel.target, length, self.audited.first_frame, text)

    def _stored_off_unit(self) -> Iterator[tuple[Channel, float]]:
        hierarchy, name = self.hierarchy, "rotation_quaternion"
        # Each block has its first row, its quaternions, and whether they are deltas.
        blocks = [
            (bones.start, hierarchy.read_bones(row, name, np.float32, 4), False)
            for row, bones in hierarchy.rigs.items()
        ]
        if hierarchy.has_enum("rotation_mode", "QUATERNION").any():
            blocks.append((0, hierarchy.read(name, np.float32, 4), False))
            blocks.append((0, hierarchy.read(f"delta_{name}", np.float32, 4), True))
        for first, values, is_delta in blocks:
            lengths = np.linalg.norm(values.astype(np.float64), axis=1)
            for index in np.flatnonzero(np.abs(lengths - 1) > UNIT_SLACK).tolist():
                target = hierarchy.targets[first + index]
                if hierarchy.is_audited[first + index] and target.rotation_mode == "QUATERNION":
                    yield Channel(target, "QUATERNION", is_delta), lengths[index]


def key_lengths(channel: Channel, curves: Curves) -> tuple[Floats, Floats]:
    """The times at which the whole quaternion is keyed, and its length at each.

    Other times are left out, as interpolated quaternions are shorter than 1 by their nature.
    """
    times = reduce(np.intersect1d, [read_points(curve)[:, 0] for curve in curves.values()])
    values = evaluate(curves, channel.read(), times)
    return times, np.sqrt(dot(values, values))


def _sign_flips(clip: Clip) -> Iterator[Fault]:
    if clip.target.rotation_mode != "QUATERNION" and "rotation_mode" not in clip.curves:
        return
    for flips in find_flips(clip.target, [clip.bag]):
        frames = flips.frames
        text = f"its keys take the long way to {frames_in_words(frames)} of {clip.name}"
        shows = any(has_in_betweens(curve, frames) for curve in flips.curves.values())
        severity: Severity = "ERROR" if shows else "WARNING"
        yield fault_in_keys(clip, "SIGN_FLIP", severity, Flaw.SIGN_FLIP, frames[0], text)


def _keyed_lengths(clip: Clip) -> Iterator[Fault]:
    for channel, curves in clip.in_use():
        if channel.mode != "QUATERNION" or any(map(is_muted, curves.values())):
            continue
        times, lengths = key_lengths(channel, curves)
        misses = np.where(lengths == 0, np.inf, np.abs(lengths - 1))
        if (misses > UNIT_SLACK).any() and not is_driven(channel.target, channel.name):
            time, length = times[misses.argmax()], lengths[misses.argmax()]
            text = f"its quaternion has length {length:.4g} at frame {time:g} of {clip.name}"
            fault = _length_fault(clip.target, length, float(time), text)
            fault.has_scene_frame = is_active(clip)
            yield fault


def _length_fault(target: Target, length: float, frame: float, text: str) -> Fault:
    if length:
        cause = in_owner(target, Flaw.NON_UNIT_QUATERNION)
        excess = abs(length - 1)
        return Fault(target, "NON_UNIT_QUATERNION", "WARNING", frame, cause, text, excess=excess)
    cause = in_owner(target, Flaw.ZERO_QUATERNION)
    advice = "Clear the rotation, and key it again if it has a key there"
    return Fault(target, "ZERO_QUATERNION", "WARNING", frame, cause, text, advice, excess=1)
