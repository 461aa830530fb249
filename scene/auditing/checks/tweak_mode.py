"""Says so when an object's clips could not be played, so that they do not pass for sound."""

from collections.abc import Iterator

from ...faults import Cause, Flaw
from ..kinds import Fault
from .base import Check


class TweakMode(Check):
    def faults(self) -> Iterator[Fault]:
        if not self.scope.with_clips:
            return
        for owner in self.scope.objects:
            if owner.animation_data and owner.animation_data.use_tweak_mode:
                text = "its clips cannot be played while one of its NLA strips is being edited"
                cause, frame = Cause(owner, Flaw.TWEAK_MODE), self.scope.first_frame
                advice = "Leave Tweak Mode in the NLA editor, and audit again"
                yield Fault(owner, "UNCHECKED", "WARNING", frame, cause, text, advice=advice)
