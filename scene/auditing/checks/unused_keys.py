"""Finds clips that are keyed for another rotation mode, so that their keys do nothing."""

from collections.abc import Iterator

from ....core.console import Severity
from ...channels import channels
from ...clips.actions import is_muted
from ...clips.ownership import Clip
from ...clips.safety import has_keyed_mode
from ...faults import Flaw
from ..kinds import Fault, blaming_owner
from .base import Check


class UnusedKeys(Check):
    def faults(self) -> Iterator[Fault]:
        spare = self.scope.file.clips.spare if self.scope.clips else {}
        for clip in self.scope.clips:
            # If the mode itself has keys, each kind of rotation key may have its turn.
            if "rotation_mode" not in clip.curves:
                yield from (self._in_spare(clip) if clip.bag in spare else self._in_played(clip))

    def _in_spare(self, clip: Clip) -> Iterator[Fault]:
        sources = self.scope.file.clips.sources(clip.target, clip.bag, leftovers=True)
        if not all(each.is_live for each in sources):
            text = f"its spare clip {clip.name} is keyed for another rotation mode"
            yield self._fault(clip, "ERROR", text)

    def _in_played(self, clip: Clip) -> Iterator[Fault]:
        target, clips = clip.target, self.scope.file.clips
        unused = sorted(clip.curves.keys() - {channel.name for channel in channels(target)})
        if not unused or any(has_keyed_mode(target, bag) for bag in clips.played(target)):
            return
        are_muted = all(is_muted(each) for name in unused for each in clip.curves[name].values())
        names = " and ".join(unused)
        text = f"keys on {names} in {clip.name} do nothing in its rotation mode"
        yield self._fault(clip, "WARNING" if are_muted or any(clip.in_use()) else "ERROR", text)

    def _fault(self, clip: Clip, severity: Severity, text: str) -> Fault:
        cause = blaming_owner(clip.target, Flaw.UNUSED_KEYS)
        fault = Fault(clip.target, "UNUSED_KEYS", severity, self.scope.first_frame, cause, text)
        fault.clip = clip.bag.id_data.name
        return fault
