"""Ways of parenting that the FBX exporter does not follow, whatever the scales."""

import math
from typing import NamedTuple

import numpy as np
from bpy.types import Object, PoseBone
from mathutils import Matrix

from ...context import current_view_layer
from ...faults import Cause, Flaw
from ...targets import Target, owner_of, parent_of
from ..forecast import after_split
from ..hierarchy import Hierarchy, read_all
from ..skins import is_skinned
from ..snapshots import Snapshot
from .base import AuditScope, HabitCheck

_Y_UP = Matrix.Rotation(-math.pi / 2, 4, "X")
# The exporter turns these to FBX's axes, and does not turn their children back.
_TURNS = {
    "CAMERA": Matrix.Rotation(math.pi / 2, 4, "Y"),
    "LIGHT": Matrix.Rotation(math.pi / 2, 4, "X"),
}


class BadParenting(NamedTuple):
    trouble: str
    remedy: str
    is_cut: bool = False  # Whether the child is stored without its parent.


_TURNED = BadParenting(
    "FBX turns the children of cameras and lights",
    "clear its parent, and follow that with a Child Of constraint",
)
_RELATIVE = BadParenting(
    "FBX misplaces the children of a bone with Relative Parenting",
    "turn that off in the bone's Relations, and parent it again",
)
_OTHER_TYPE = BadParenting(
    "FBX knows only objects and bones as parents",
    "parent it to the object as a whole, with Keep Transform",
    is_cut=True,
)
_LEFT_OUT = BadParenting(
    "FBX leaves out its parent, which is not in the view layer",
    "put its parent in a collection that is not excluded",
    is_cut=True,
)
_OTHER_PARENT = BadParenting(
    "FBX leaves out its parent, as it has no such type of object",
    "parent it to an empty instead",
    is_cut=True,
)
_INSTANCED = BadParenting(
    "FBX drops the parents inside a collection instance",
    "make the instance real, with Keep Hierarchy",
    is_cut=True,
)
_PLAIN_TYPES = ("EMPTY", "MESH", "ARMATURE", "CURVE", "SURFACE", "FONT", "META")


class FbxParents(HabitCheck):
    is_fbx_only = True

    def __init__(self, scope: AuditScope) -> None:
        super().__init__(scope)
        self._links = _bad_links(self.hierarchy)

    def look(self, snapshot: Snapshot) -> None:
        for row, (parent, link) in self._links.items():
            child = self.hierarchy.objects[row]
            cause = Cause(parent, Flaw.EXPORTER_HABIT, link.trouble)
            stored = _as_stored(child, parent, link)
            self.compare(snapshot, child, stored, cause, f"For FBX, {link.remedy}")


def _bad_links(hierarchy: Hierarchy) -> dict[int, tuple[Target, BadParenting]]:
    """For each child's row, its parent and the trouble. Most are ruled out without asking each."""
    if not (is_child := hierarchy.audited_children()).any():
        return {}
    parents = hierarchy.parents[: len(is_child)]
    layer_uids = read_all(current_view_layer().objects, "session_uid", np.int32)
    in_layer = np.isin(hierarchy.uids, layer_uids)
    is_plain = in_layer & hierarchy.has_enum("type", *_PLAIN_TYPES)
    is_usual = hierarchy.has_enum("parent_type", "OBJECT") & is_plain.take(parents, mode="clip")
    is_suspect = is_child & in_layer & ~is_usual
    is_suspect[list(hierarchy.instancers)] |= is_child[list(hierarchy.instancers)]
    links = {}
    for row in np.flatnonzero(is_suspect).tolist():
        child = hierarchy.objects[row]
        if (parent := parent_of(child)) is None or is_skinned(child):
            continue
        link = _INSTANCED if row in hierarchy.instancers else None
        if in_layer[row] and not is_usual[row]:
            link = _trouble(child, parent, in_layer[hierarchy.row_of(owner_of(parent))]) or link
        if link:
            links[row] = parent, link
    return links


def _trouble(child: Object, parent: Target, is_parent_in_layer: bool) -> BadParenting | None:
    if child.parent_type not in {"OBJECT", "BONE"}:
        return _OTHER_TYPE
    if not is_parent_in_layer:
        return _LEFT_OUT
    if isinstance(parent, PoseBone):
        return _RELATIVE if parent.bone.use_relative_parent else None
    return _TURNED if parent.type in _TURNS else _OTHER_PARENT


def _as_stored(child: Object, parent: Target, link: BadParenting) -> Matrix:
    """The child's world matrix in the file."""
    if link is _INSTANCED:
        return after_split(child.matrix_world)
    owner, local = owner_of(parent), child.matrix_local
    above = owner.matrix_world
    if isinstance(parent, PoseBone):
        above = above @ parent.matrix @ Matrix.Translation((0, parent.bone.length, 0))
    if link.is_cut:
        return _Y_UP.inverted() @ after_split(_Y_UP @ above @ local)
    return above @ _TURNS.get(owner.type, Matrix()) @ local
