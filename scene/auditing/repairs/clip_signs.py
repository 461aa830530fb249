"""Makes an NLA fade take the short way, by negating the quaternion of a whole clip."""

from ....core.words import counted, listed
from ...animation.clip_flips import ClipFlip, clips_to_negate, find_clip_flips, mend_clip_flips
from ...faults import Flaw
from ..kinds import Group
from .base import Job, Repair, RepairReport


class ClipSigns(Repair):
    flaw = Flaw.CLIP_SIGNS

    def jobs(self, group: Group) -> list[Job]:
        return list(dict.fromkeys(Job(each.target, frame=each.frame) for each in group.faults))

    def promise(self, job: Job) -> str:
        return "Repair negates that rotation in one whole clip, which plays the same on its own"

    def check(self, job: Job) -> None:
        for flip in self._chosen(job):
            clips_to_negate(flip, self.file.readers)

    def apply(self, jobs: list[Job], frames: list[float], report: RepairReport) -> None:
        chosen = [flip for job in jobs for flip in self._chosen(job)]
        mended, skipped = mend_clip_flips(chosen, self.file.readers)
        report.skipped += [f"Skipped {each}" for each in skipped]
        if mended:
            places = listed([flip.in_words() for flip in mended], 3, "; ")
            report.done.append(f"Fixed {counted(len(mended), 'flip')} between clips: {places}")

    def _chosen(self, job: Job) -> list[ClipFlip]:
        """An earlier repair may have changed a fade, so its angle is looked at again."""
        flips = find_clip_flips(job.target, self.file.readers)
        return [
            each
            for each in flips
            if each.frame == job.frame and (each.is_accident or self.may_be_meant)
        ]


class WideFades(ClipSigns):
    flaw = Flaw.WIDE_FADE
    may_be_meant = True

    def promise(self, job: Job) -> str:
        return (
            "If that is not meant, this row's wrench sends the fade the short way, and each clip "
            "plays the same on its own. Repair All leaves it alone"
        )
