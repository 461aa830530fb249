"""Children that glTF loses because their parent has no size on frame 0, as in a pop-in.

By default the exporter takes each object without an action from that frame, for all time.
"""

import bpy
import numpy as np
from bpy.types import Object, PoseBone
from mathutils import Matrix

from ...faults import Cause, Flaw, is_flat
from ...matrices import as_array, set_frame
from ...targets import Target, lineage, owner_of, parent_of, quoted
from ..forecast import after_split
from ..skins import is_skinned
from ..snapshots import Snapshot
from .base import AuditScope, HabitCheck


class PopIns(HabitCheck):
    def __init__(self, scope: AuditScope) -> None:
        super().__init__(scope)
        # For each lost child's row: its parent, its local matrix in the file, and the culprit.
        self._lost: dict[int, tuple[Target, Matrix, Target]] = {}
        if scope.plays_frames and bpy.data.actions and self.hierarchy.audited_children().any():
            self._visit_frame_zero()

    def look(self, snapshot: Snapshot) -> None:
        for row, (parent, local, culprit) in self._lost.items():
            trouble = f"glTF loses it, as {quoted(culprit)} has a zero scale on frame 0"
            child, cause = self.hierarchy.objects[row], Cause(culprit, Flaw.EXPORTER_HABIT, trouble)
            advice = "Make that scale 0.001 instead of zero"
            self.compare(snapshot, child, _world(parent) @ local, cause, advice)

    def _visit_frame_zero(self) -> None:
        set_frame(0)
        axes = self.hierarchy.read("matrix_world", np.float32, 4, 4)[:, :3, :3].astype(float)
        with np.errstate(all="ignore"):
            is_thin = np.abs(np.linalg.det(axes)) <= 1e-6 * np.abs(axes).max(axis=(1, 2)) ** 3
        for row in np.flatnonzero(self.hierarchy.audited_children() & is_thin).tolist():
            child = self.hierarchy.objects[row]
            parent = parent_of(child)
            if parent and not _is_sampled(child) and (culprit := _flat_root(parent)):
                local = _world(parent).inverted_safe() @ child.matrix_world
                self._lost[row] = parent, after_split(local), culprit


def _is_sampled(child: Object) -> bool:
    data = child.animation_data
    return bool(data and (data.action or data.nla_tracks)) or is_skinned(child)


def _flat_root(parent: Target) -> Target | None:
    """The topmost of an unbroken line of flat parents, if this parent is flat."""
    root = None
    for each in lineage(parent):
        if not is_flat(as_array(_world(each))):
            break
        root = each
    return root


def _world(target: Target) -> Matrix:
    world = owner_of(target).matrix_world
    return world @ target.matrix if isinstance(target, PoseBone) else world
