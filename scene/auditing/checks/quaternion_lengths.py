"""Finds quaternions whose length is not 1, stored or keyed, where that matters."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from ....core.checks import Floats, dot
from ...channels import Channel
from ...clips.actions import is_muted
from ...clips.curves import Curves, evaluate, read_points
from ...clips.ownership import Clip
from ...clips.safety import Readers, is_driven, reader_of
from ...faults import Flaw
from ...inspection import UNIT_SLACK
from ...targets import Target
from ..kinds import Fault, blaming_owner
from .base import Check, in_clip

# Below this length, the in-betweens whip round as they pass the key.
_NEAR_ZERO = 0.1
# A length within this of 1 turns a blend by less than half a degree.
_BLEND_SLACK = 0.01


class NonUnitQuaternions(Check):
    def faults(self) -> Iterator[Fault]:
        keyed = set()
        for clip in self.scope.clips:
            for channel, curves in clip.in_use():
                keyed.add(channel)
                if channel.mode == "QUATERNION" and not any(map(is_muted, curves.values())):
                    yield from self._in_keys(clip, channel, curves)
        for channel, length in self._stored_off_unit():
            if channel not in keyed and not is_driven(channel.target, channel.name):
                which = "delta" if channel.is_delta else "stored"
                text = f"its {which} quaternion has length {length:.4g}"
                yield _fault(channel.target, length, self.scope.first_frame, text)

    def _in_keys(self, clip: Clip, channel: Channel, curves: Curves) -> Iterator[Fault]:
        """Short keys are common, and mostly harmless, as Blender normalizes what it plays.

        A key counts only if it is near zero, or if a driver or an NLA blend uses its raw numbers.
        """
        times, lengths = key_lengths(channel, curves)
        # A key near zero outranks any other.
        errors = np.where(lengths < _NEAR_ZERO, 1e9 * (1 - lengths), np.abs(lengths - 1))
        if not (errors > UNIT_SLACK).any() or is_driven(channel.target, channel.name):
            return
        readers = self.scope.file.readers
        if lengths.min() < _NEAR_ZERO:
            effect = ""
        elif reader := reader_of(channel, readers):
            effect = f', and a driver on "{reader}" reads it'
        elif _skews_a_blend(clip, channel, curves, readers):
            effect = ", which pulls an NLA blend off course"
        else:
            return
        time, length = float(times[errors.argmax()]), lengths[errors.argmax()]
        text = f"its quaternion has length {length:.4g} at frame {time:g} of {clip.name}{effect}"
        fault = _fault(clip.target, length, time, text)
        yield in_clip(fault, clip)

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


def _skews_a_blend(clip: Clip, channel: Channel, curves: Curves, readers: Readers) -> bool:
    """Whether the NLA mixes the clip with another while one of its odd keys shapes it."""
    times, lengths = key_lengths(channel, curves)
    is_odd = np.abs(lengths - 1) > _BLEND_SLACK
    parts = (part for each in readers.blends(channel) for part in each.lower + each.upper)
    return any(np.interp(part.times, times, is_odd).any() for part in parts if part.bag == clip.bag)


def _fault(target: Target, length: float, frame: float, text: str) -> Fault:
    if length:
        cause = blaming_owner(target, Flaw.NON_UNIT_QUATERNION)
        fault = Fault(target, "NON_UNIT_QUATERNION", "WARNING", frame, cause, text)
    else:
        cause = blaming_owner(target, Flaw.ZERO_QUATERNION)
        fault = Fault(target, "ZERO_QUATERNION", "WARNING", frame, cause, text)
        fault.advice = "Clear the rotation, and key it again if it has a key there"
    fault.excess = abs(length - 1)
    return fault
