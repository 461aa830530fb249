"""Converts the keys that a rotation mode ignores, or moves them to a backup."""

import math

from ....core.words import listed
from ...animation.conversion import OWN_MODE, convert, set_aside_unused_keys
from ...channels import channels, unused_channels
from ...clips.safety import check_rekeyable
from ...faults import Flaw
from ...targets import Target, check_editable
from ..kinds import Group
from .base import Job, Repair, RepairReport

_TOLERANCE = math.radians(0.1)  # This is Convert's default.


class UnusedKeysRepair(Repair):
    flaw = Flaw.UNUSED_KEYS

    def jobs(self, group: Group) -> list[Job]:
        """Convert takes all the clips of a target at once."""
        return list(dict.fromkeys(Job(fault.target) for fault in group.faults))

    def promise(self, job: Job) -> str:
        return "Repair converts keys that are a clip's only ones, and moves the rest to a backup"

    def check(self, job: Job) -> None:
        target = job.target
        clips, unused = self.file.clips, unused_channels(target)
        bags = [bag for bag in clips.all_of(target) if clips.keyed(bag, unused)]
        names = {channel.name for bag in bags for channel in clips.keyed(bag, unused)}
        check_rekeyable(target, sorted(names), bags, self.file.readers)
        for bag in bags:
            check_editable(bag.id_data)

    def apply(self, jobs: list[Job], frames: list[float], report: RepairReport) -> None:
        targets = [job.target for job in jobs]
        dead = [target for target in targets if self._has_dead_clip(target)]
        results = [set_aside_unused_keys([each for each in targets if each not in dead])]
        results.append(converted := convert(targets, OWN_MODE, _TOLERANCE))
        if not converted.skipped:
            results.append(set_aside_unused_keys(dead))
        if converted.clips:
            names = listed([f'"{name}"' for name in sorted(converted.clips)])
            report.done.append(f"Converted the unused keys of {names}, which now play")
        for result in results:
            lines = report.skipped if result is converted else report.done
            lines.extend(result.warnings)
            report.skipped += [f"Skipped {each}" for each in result.skipped]

    def _has_dead_clip(self, target: Target) -> bool:
        """Whether it plays a clip that has unused keys for it, and no others."""
        clips = self.file.clips
        stale = (bag for bag in clips.played(target) if clips.keyed(bag, unused_channels(target)))
        return not all(clips.keyed(bag, channels(target)) for bag in stale)
