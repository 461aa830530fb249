"""Negates the quaternion keys that are reached the long way round."""

from ....core.words import counted
from ...animation.flips import check_mendable, find_flips, fix_flips
from ...faults import Flaw
from ...targets import Target
from .base import Repair, RepairReport


class SignFlips(Repair):
    flaw = Flaw.SIGN_FLIP
    promise = "Repair negates those keys, and every keyed pose stays"

    def check(self, target: Target) -> None:
        for flips in find_flips(target, self.file.clips.all_of(target)):
            check_mendable(flips, self.file.readers)

    def apply(self, targets: list[Target], frames: list[float], report: RepairReport) -> None:
        count, _ = fix_flips([(target, self.file.clips.all_of(target)) for target in targets])
        report.done.append(f"Fixed {counted(count, 'sign flip')}")
