"""Makes an export for the check alone, which leaves no trace in the scene."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Mesh, Object

from ....core import RotationError
from ...clips.actions import bags_in, keyed_paths
from ...context import current_scene, current_view_layer
from ...unkeyed import keeping_unkeyed, keeping_values
from ..temporary import TemporaryChanges

_REMEMBERED = "glTF2ExportSettings"  # The exporter keeps its settings in this property of a scene.
# These settings move nothing. They keep the export quick, and in its own folder.
_FORCED = {"export_format": "GLB", "export_image_format": "NONE", "export_use_gltfpack": False}


def has_remembered_settings() -> bool:
    return _REMEMBERED in current_scene()  # type: ignore[operator]


def remembered_settings() -> dict[str, object]:
    return dict(current_scene()[_REMEMBERED]) if has_remembered_settings() else {}


def export_on_trial(path: Path) -> None:
    """Exports a .glb with the settings that the scene remembers, or else with the defaults."""
    if not hasattr(bpy.types, "EXPORT_SCENE_OT_gltf"):
        raise RotationError("Enable the glTF 2.0 add-on in the Preferences, or choose a file")
    export: Any = bpy.ops.export_scene.gltf
    known = export.get_rna_type().properties.keys()
    wanted = remembered_settings() | _FORCED
    settings = {name: value for name, value in wanted.items() if name in known}
    with keeping_unkeyed(), TemporaryChanges() as changes:
        changes.leave_tweak_mode()
        _protect_scene(changes)
        _swap_in_copies_of_invalid_meshes(changes)
        try:
            export(filepath=str(path), **settings)
        except (RuntimeError, TypeError) as error:
            lines = [line for line in str(error).splitlines() if line and "Location:" not in line]
            raise RotationError(f"The glTF exporter failed: {lines[-1]}") from None


def _protect_scene(changes: TemporaryChanges) -> None:
    """The exporter leaves Pose Mode, clears poses, and leaves values from the clips it played."""
    active = current_view_layer().objects.active
    changes.callback(setattr, current_view_layer().objects, "active", active)
    if active and active.mode != "OBJECT":
        changes.callback(_return_to_mode, active, active.mode)
    bags = [bag for action in bpy.data.actions for bag in bags_in(action)]
    paths = {path for bag in bags for path in keyed_paths(bag)}
    of_objects = {path for path in paths if not path.startswith(("pose.", "key_blocks"))}
    for owner in bpy.data.objects:
        if data := owner.animation_data:
            changes.keep_pose(owner, paths if owner.pose else of_objects)
            changes.keep_action(owner)
            changes.callback(setattr, data, "use_nla", data.use_nla)
    for keys in bpy.data.shape_keys:
        places = [(keys, block.path_from_id("value")) for block in keys.key_blocks]
        changes.enter_context(keeping_values(places))


def _swap_in_copies_of_invalid_meshes(changes: TemporaryChanges) -> None:
    """The exporter permanently changes an invalid mesh, such as one with weights above 1."""
    users = defaultdict(list)
    for owner in bpy.data.objects:
        if isinstance(owner.data, Mesh) and not owner.data.library:
            users[owner.data].append(owner)
    for mesh, owners in users.items():
        copy = mesh.copy()
        if not copy.validate():
            bpy.data.meshes.remove(copy)
            continue
        changes.callback(bpy.data.meshes.remove, copy)
        for owner in owners:
            changes.set(owner, "data", copy)


def _return_to_mode(active: Object, mode: str) -> None:
    current_view_layer().objects.active = active
    bpy.ops.object.mode_set(mode=mode)  # type: ignore[arg-type]
