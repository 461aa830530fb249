"""The shape of a check, and what several checks share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from itertools import compress

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ....core.checks import Floats
from ....core.console import Severity
from ...clips.actions import bag_of
from ...clips.ownership import Clip
from ...context import current_scene
from ...faults import Cause, Flaw, Kind
from ...matrices import as_array
from ...misplacement import Misplacement
from ...targets import Target, owner_of
from ..file_index import FileIndex
from ..forecast import shift_of
from ..hierarchy import Hierarchy
from ..kinds import Fault, blaming_owner
from ..snapshots import AuditTake, Snapshot


class AuditScope:
    """What one audit covers."""

    def __init__(self, hierarchy: Hierarchy, frames: list[float] | None, with_clips: bool) -> None:
        self.hierarchy, self.file = hierarchy, FileIndex()
        self.plays_frames = frames is not None  # If not, the scene is taken as it stands.
        self.with_clips = with_clips  # Whether each clip is played too.
        # Faults that belong to no frame are reported on this one.
        self.first_frame = frames[0] if frames else current_scene().frame_float

    @cached_property
    def objects(self) -> list[Object]:
        objects = self.hierarchy.objects
        return list(compress(objects, self.hierarchy.is_audited[: len(objects)].tolist()))

    @cached_property
    def clips(self) -> list[Clip]:
        """The rotation keys of every audited target, in each of its clips, played or spare."""
        if not bpy.data.actions:
            return []
        clips = self.file.clips
        by_target = (each for owner in self.objects for each in clips.by_target(owner).values())
        return [clip for its_clips in by_target for clip in its_clips]


class Check(ABC):
    """Finds one family of faults. Each audit makes its own instance.

    If the audit plays frames, `__init__` may change the frame too, as it is put back at the end.
    """

    def __init__(self, scope: AuditScope) -> None:
        self.scope, self.hierarchy = scope, scope.hierarchy

    def look(self, snapshot: Snapshot) -> None:  # noqa: B027
        """Called on each frame, while the scene is on it. A check of keys has no use for this."""

    @abstractmethod
    def faults(self) -> Iterable[Fault]:
        """Called once, after the last frame."""


def fault_on_frame(snapshot: Snapshot, target: Target, kind: Kind, severity: Severity) -> Fault:
    """A fault in a matrix, whose cause is left to be traced."""
    fault = Fault(target, kind, severity, snapshot.number, snapshot)
    fault.clip, fault.has_scene_frame = (
        snapshot.clip_moving(target),
        not snapshot.take.replaces_actions,
    )
    return fault


def fault_in_keys(
    clip: Clip, kind: Kind, severity: Severity, flaw: Flaw, frame: float, text: str
) -> Fault:
    """A fault on one of the clip's own frames."""
    cause = blaming_owner(clip.target, flaw)
    return in_clip(Fault(clip.target, kind, severity, float(frame), cause, text), clip)


def in_clip(fault: Fault, clip: Clip) -> Fault:
    fault.clip = clip.bag.id_data.name
    fault.has_scene_frame = clip.bag == bag_of(owner_of(clip.target).animation_data)
    return fault


def export_fault(
    snapshot: Snapshot, target: Target, severity: Severity, distance: float, exported: Floats
) -> Fault:
    """`distance` and `exported` leave out any collection instance that shows the target."""
    fault = fault_on_frame(snapshot, target, "BREAKS_ON_EXPORT", severity)
    shown = snapshot.world(snapshot.hierarchy.row_of(target))
    if snapshot.hierarchy.instancers:
        instanced = snapshot.instanced(target)
        shown, exported = instanced @ shown, instanced @ exported
        distance *= float(np.linalg.norm(instanced[:3, :3], axis=0).max())
    fault.distance, fault.misplacement = distance, Misplacement(shown, exported)
    return fault


def score_to_beat(score: float, take: AuditTake, next_take: AuditTake) -> float:
    """The score that a later frame needs to count as worse.

    Rounding must not pick a later frame, nor blame a clip for a fault that is there without it.
    """
    return score + 1e-6 if take is next_take else 1.1 * score + 1e-4


class HabitCheck(Check):
    """Finds objects that one exporter misplaces, although the other keeps them."""

    is_fbx_only = False

    def __init__(self, scope: AuditScope) -> None:
        super().__init__(scope)
        self._worst: dict[Object, tuple[float, AuditTake, Fault]] = {}

    def compare(
        self, snapshot: Snapshot, child: Object, stored: Matrix, cause: Cause, advice: str
    ) -> None:
        """Notes a fault if `stored` is the child's worst world matrix so far.

        The cause's detail says what is wrong.
        """
        distance, is_slight = shift_of(child, stored)
        so_far = self._worst.get(child)
        if distance > (score_to_beat(so_far[0], so_far[1], snapshot.take) if so_far else 0):
            severity: Severity = "NOTE" if is_slight else "WARNING"
            fault = export_fault(snapshot, child, severity, distance, as_array(stored))
            fault.origin, fault.text, fault.advice = cause, cause.detail, advice
            fault.is_fbx_only = self.is_fbx_only
            self._worst[child] = distance, snapshot.take, fault

    def faults(self) -> Iterable[Fault]:
        return (fault for _, _, fault in self._worst.values())
