"""Decides how each mesh of the file is compared, and sets its modifiers as the export had them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from bpy.types import Mesh, Object, Scene

from ....core.checks import Floats
from ....core.files.gltf.model import GltfMesh, GltfSkin
from ...context import current_scene
from ...matrices import current_frame, is_evaluated, set_frame
from ..skins import armature_modifiers
from ..temporary import TemporaryChanges
from . import reasons
from .pair_table import PairTable
from .reasons import Reason
from .vertices import (
    ComparedMesh,
    VertexMatch,
    evaluated_mesh,
    match_vertices,
    positions_of,
)


class MeshMatcher:
    """A rigid mesh that matches the file needs only its matrix compared. Others need vertices."""

    def __init__(
        self, table: PairTable, changes: TemporaryChanges, rests: dict[float, Floats]
    ) -> None:
        """`rests` has the scene's matrices on each frame that the export may have been made on."""
        self.table, self.changes, self.rests = table, changes, rests
        self.exported = table.exported(table.poser.worlds()[0])
        self.rigid: set[tuple[Mesh, GltfMesh]] = set()  # Many objects can share a mesh.
        self.moving = _animated_by_modifiers(table, current_scene())

    def prepare(self, row: int) -> Iterator[Reason]:
        """Sets how the table measures the row. Yields the reason for each part that it cannot."""
        pair = self.table.pairs[row]
        node, owner = self.table.model.nodes[pair.node], pair.owner
        # An engine ignores the transform of a skinned mesh's own node.
        self.table.is_measured[row] = is_evaluated(owner) and not (node.skin or node.has_instances)
        if node.has_instances:
            yield reasons.GPU_INSTANCES
        elif not is_evaluated(owner):
            # A mesh without faces, such as a bone's custom shape, leaves nothing to see in a file.
            if node.mesh or owner.type != "MESH":
                yield reasons.DISABLED
        elif node.mesh and isinstance(owner.data, Mesh):
            yield from self._prepare_mesh(row, node.mesh, node.skin, owner.data)

    def _prepare_mesh(
        self, row: int, stored: GltfMesh, skin: GltfSkin | None, mesh: Mesh
    ) -> Iterator[Reason]:
        pair = self.table.pairs[row]
        owner = pair.owner
        if not len(stored.positions) or (skin and not len(skin.inverse_binds)):
            yield reasons.COMPRESSED
            return
        if mesh.shape_keys and len(mesh.shape_keys.key_blocks) > 1:
            yield reasons.SHAPE_KEYS
        if any(each.show_render and not each.show_viewport for each in armature_modifiers(owner)):
            yield reasons.HIDDEN_ARMATURE
        is_deformed = bool(skin or armature_modifiers(owner) or owner in self.moving)
        if not is_deformed and (mesh, stored) in self.rigid:
            return
        match, is_plain = self._match(row, stored, mesh, self._spaces(row, skin))
        if match is None or match.found < 0.5:
            yield reasons.UNKNOWN_MESH
            return
        if match.found == 1 and match.covered < 1:
            yield reasons.MORE_VERTICES
        if not is_deformed and match.found == 1 and match.is_in_place:
            if is_plain and match.quality == 1:
                self.rigid.add((mesh, stored))
            return
        # What modifiers do can be measured only if they keep the vertices that the file has.
        is_moving = self.moving.get(owner) == {match.vertex_count}
        self._set_modifiers(owner, is_plain=is_plain, is_moving=is_moving)
        self.table.meshes[row] = ComparedMesh(owner, pair.node, skin, match, is_moving)
        self.table.is_measured[row] = True

    def _match(
        self, row: int, stored: GltfMesh, mesh: Mesh, spaces: list[Floats]
    ) -> tuple[VertexMatch | None, bool]:
        """The best match, and whether it is with the plain mesh and not the modified one."""
        owner = self.table.pairs[row].owner
        best, is_plain = match_vertices(stored, mesh, spaces), True
        armatures = armature_modifiers(owner)
        if not _has_other_modifiers(owner):
            return best, is_plain
        for frame in self.rests:
            if best and best.quality == 1:
                break
            with TemporaryChanges() as trial:
                for modifier in armatures:
                    trial.set(modifier, "show_viewport", value=False)
                if frame != current_frame():
                    set_frame(frame)
                match = match_vertices(stored, evaluated_mesh(owner), spaces)
            if match and (best is None or match.quality > best.quality):
                best, is_plain = match, False
        return best, is_plain

    def _spaces(self, row: int, skin: GltfSkin | None) -> list[Floats]:
        """The matrices that may take the file's positions to the mesh's own, the likeliest first.

        The order counts, as a symmetric mesh fits in several, but with its vertices mixed up.
        """
        up = self.table.up
        inverses = [_inverse(rest[row]) for rest in self.rests.values()]
        from_world = [each @ up for each in inverses]
        if skin is None:
            # The second is for a transform that has been applied to the mesh since the export.
            return [up, inverses[0] @ self.exported[row] @ up, *from_world]
        # A bone's bind matrix gives the space even if the rig has been moved since the export.
        joint = self.table.row_at.get(int(skin.joints[0]))
        if joint is None:
            return [*from_world, up]
        in_world = next(iter(self.rests.values()))[joint] @ skin.inverse_binds[0]
        return [inverses[0] @ in_world, *from_world, up]

    def _set_modifiers(self, owner: Object, *, is_plain: bool, is_moving: bool) -> None:
        for modifier in owner.modifiers:
            if modifier.type == "ARMATURE":
                is_on = modifier.show_viewport or modifier.show_render
                self.changes.set(modifier, "show_viewport", is_on)
            elif is_plain and not is_moving:
                self.changes.set(modifier, "show_viewport", value=False)
        if is_plain:
            _show_first_shape_key(self.changes, owner)


def _animated_by_modifiers(table: PairTable, scene: Scene) -> dict[Object, set[int]]:
    """The meshes that a Hook, a Wave or the like animates, each with the vertex counts it has."""
    owners = {pair.owner for pair in table.pairs if table.model.nodes[pair.node].mesh}
    meshes = [each for each in owners if each.type == "MESH" and is_evaluated(each)]
    meshes = [each for each in meshes if _has_other_modifiers(each)]
    if not meshes:
        return {}
    shapes: dict[Object, Floats] = {}
    found: dict[Object, set[int]] = defaultdict(set)
    with TemporaryChanges() as changes:
        for owner in meshes:
            _show_first_shape_key(changes, owner)
            for modifier in armature_modifiers(owner):
                changes.set(modifier, "show_viewport", value=False)
        # A simulation does not run unless its frames are played in turn, as the first three are.
        first, last = scene.frame_start, scene.frame_end
        for frame in (first, first + 1, first + 2, *np.linspace(first, last, 5)[1:]):
            set_frame(min(round(frame), last))
            for owner in meshes:
                points = positions_of(evaluated_mesh(owner))
                before = shapes.setdefault(owner, points)
                if before.shape != points.shape or not np.allclose(before, points, 1e-4, 1e-4):
                    found[owner] |= {len(before), len(points)}
    return dict(found)


def _has_other_modifiers(owner: Object) -> bool:
    return any(each.type != "ARMATURE" for each in owner.modifiers)


def _show_first_shape_key(changes: TemporaryChanges, owner: Object) -> None:
    if owner.active_shape_key:
        changes.set(owner, "active_shape_key_index", 0)
        changes.set(owner, "show_only_shape_key", value=True)


def _inverse(matrix: Floats) -> Floats:
    return np.linalg.pinv(np.nan_to_num(matrix, posinf=0, neginf=0))
