"""Normalizes quaternions, stored or keyed, without changing the motion."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ....core import RotationError
from ....core.checks import Floats
from ....core.keys.sampling import Motion
from ....core.quaternion import angle_between_units
from ....core.words import counted
from ...animation.extrapolation import probe_times
from ...animation.rekeying import Fitting, Rekeyer
from ...channels import Channel, channels
from ...clips.actions import Bag, curves_at, is_muted, scratch_bag
from ...clips.curves import (
    POINTS,
    Curves,
    evaluate,
    group_name,
    key_times,
    read_points,
    write_points,
)
from ...clips.nla import unkeyed_values
from ...clips.ownership import Clips, played_span
from ...clips.safety import check_key_edit, check_rekeyable
from ...faults import Flaw
from ...inspection import UNIT_SLACK
from ...targets import Target
from ..checks.quaternion_lengths import key_lengths
from .base import Job, Repair, RepairReport, restorer

_UNSEEN = math.radians(0.001)  # This does not show, even when it adds up along a chain of bones.


class QuaternionLengths(Repair):
    flaw = Flaw.NON_UNIT_QUATERNION
    by_hand = (
        "If the length is not meant, normalize the key by hand, and play it to see what changes"
    )

    def promise(self, job: Job) -> str:
        keys = "those keys, and may add keys so that nothing moves"
        return f"Repair normalizes {keys if job.clip else 'it, and nothing moves'}"

    def check(self, job: Job) -> None:
        target, readers = job.target, self.file.readers
        names = [channel.name for channel in channels(target)]
        check_rekeyable(target, names, self.file.clips.played(target), readers)
        for channel, bag, curves in self._off_unit(job):
            check_key_edit(channel, bag, readers)
            if not key_lengths(channel, curves)[1].all():
                raise RotationError("one of its quaternion keys is zero")
            if any((np.diff(read_points(curve)[:, 0]) < 0.01).any() for curve in curves.values()):
                raise RotationError("two of its quaternion keys share a frame")
            if len(curves) < 4 and bag.id_data.users - bag.id_data.use_fake_user > 1:
                raise RotationError("it shares an action that keys only part of the quaternion")

    def apply(self, jobs: list[Job], frames: list[float], report: RepairReport) -> None:
        mended, added = set(), 0
        for job in jobs:
            try:
                for channel, bag, curves in self._off_unit(job):
                    added += _normalize_keys(channel, bag, curves, self.file.clips)
                    bag.id_data.update_tag()
            except RotationError as error:
                report.skip(job.target, error)
                continue
            mended.add(job.target)
            if not job.clip:
                self._normalize_stored(job.target)
        if mended:
            keys = f", adding {counted(added, 'key')} to keep the in-betweens" if added else ""
            report.done.append(f"Normalized {counted(len(mended), 'quaternion')}{keys}")

    def _off_unit(self, job: Job) -> Iterator[tuple[Channel, Bag, Curves]]:
        for bag in self.bags(job):
            for channel in self.file.clips.keyed(bag, channels(job.target)):
                curves = curves_at(bag, channel.path)
                is_playing = not any(map(is_muted, curves.values()))
                if is_playing and (np.abs(key_lengths(channel, curves)[1] - 1) > UNIT_SLACK).any():
                    yield channel, bag, curves

    def _normalize_stored(self, target: Target) -> None:
        """A keyed quaternion is left, as a clip may key it in part and play the rest as stored."""
        clips = self.file.clips
        for channel in channels(target):
            is_keyed = any(clips.keyed(bag, [channel]) for bag in clips.all_of(target))
            if channel.read().any() and not is_keyed:
                channel.write(channel.quaternion())


def _normalize_keys(channel: Channel, bag: Bag, curves: Curves, clips: Clips) -> int:
    """Returns the number of keys added. Keys of unequal length pull the in-betweens unevenly."""
    unkeyed = unkeyed_values(channel, channel.read())
    motion = Motion(partial(evaluate, curves, unkeyed), channel.mode)
    if len(curves) == 4 and _scale_keys(channel, curves, motion):
        return 0
    span = played_span(clips.players(channel.target, bag))
    with scratch_bag() as scratch:
        rekeyed = Rekeyer(curves, motion, channel.mode, Fitting(_UNSEEN, True, scratch)).rekey(span)
    if rekeyed.cut_to or rekeyed.error > 3 * _UNSEEN:
        raise RotationError(f'unit keys cannot follow its motion in "{bag.id_data.name}"')
    rekeyed.write(bag, channel.path, group_name(curves))
    return rekeyed.added


def _scale_keys(channel: Channel, curves: Curves, motion: Motion) -> bool:
    """Divide each key by its length, unless that changes the motion."""
    keys, restore = key_times(curves.values()), restorer(curves.values())
    between = np.interp(np.arange(0, len(keys) - 1, 0.125), np.arange(len(keys)), keys)
    probes: Floats = np.concatenate([between, probe_times((keys[0], keys[-1])).ravel()])
    before, (times, lengths) = motion.at(probes), key_lengths(channel, curves)
    for curve in curves.values():
        divisors = np.interp(read_points(curve)[:, 0], times, lengths)
        for name in POINTS:
            frames, values = read_points(curve, name).T
            write_points(curve, name, frames, values / divisors)
        curve.keyframe_points.handles_recalc()
    if is_moved := angle_between_units(motion.at(probes), before).max() > _UNSEEN:
        restore()
    return not is_moved
