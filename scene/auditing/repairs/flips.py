"""Makes keys take the short way, by negating quaternions or taking whole turns out of angles."""

from collections.abc import Iterator

from ....core.words import counted, listed
from ...animation.flips import Flips, Step, find_flips, find_wraps
from ...animation.mending import check_mendable, fix_flips
from ...faults import Flaw
from ..kinds import Group
from .base import Job, Repair, RepairReport


class SignFlips(Repair):
    flaw = Flaw.SIGN_FLIP
    noun = "sign flip"

    def promise(self, job: Job) -> str:
        return "Repair makes those keys take the short way, and every keyed pose stays"

    def check(self, job: Job) -> None:
        for flips in self._chosen(job):
            check_mendable(flips, self.file.readers)

    def apply(self, jobs: list[Job], frames: list[float], report: RepairReport) -> None:
        result = fix_flips([each for job in jobs for each in self._chosen(job)], self.file.readers)
        report.skipped += [f"Skipped {each}" for each in result.skipped]
        if result.mended:
            places = listed([flips.in_words(most=3) for flips in result.mended], 3, "; ")
            report.done.append(f"Fixed {counted(result.count, self.noun)}: {places}")

    def find(self, job: Job) -> Iterator[Flips]:
        return find_flips(job.target, self.bags(job))

    def _chosen(self, job: Job) -> list[Flips]:
        def is_chosen(step: Step) -> bool:
            return step.is_accident if job.frame is None else step.frame == job.frame

        return [flips for each in self.find(job) if (flips := each.only(is_chosen)).steps]


class EulerJumps(SignFlips):
    flaw = Flaw.EULER_JUMP
    noun = "Euler jump"

    def find(self, job: Job) -> Iterator[Flips]:
        return find_wraps(job.target, self.bags(job))


class WideSwings(SignFlips):
    flaw = Flaw.WIDE_SWING
    noun = "wide swing"
    may_be_meant = True

    def jobs(self, group: Group) -> list[Job]:
        worst = group.faults[0]
        return [Job(worst.target, worst.clip, worst.frame)]

    def promise(self, job: Job) -> str:
        return (
            "If that is meant, make the action active and use Slerp, which keeps the way round and "
            "ends this warning. If not, this row's wrench sends it the short way"
        )
