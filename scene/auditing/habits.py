"""What is sound in itself, but comes out right only if the export is set up for it."""

import bpy
from bpy.types import Curve, Object

from ..clips.safety import is_driven
from ..targets import named
from .snapshots import enabled_uids


def reminders(objects: list[Object]) -> list[str]:
    texts = []
    if bpy.data.actions and (carried := list(filter(_moves_without_keys, objects))):
        texts.append(
            f"Set glTF's Animation Mode to Scene, as there is no action on {named(carried)}"
        )
    enabled = set(enabled_uids().tolist())
    shapes = _bone_shapes(objects)
    disabled = [
        each
        for each in objects
        if (each.hide_viewport or each.session_uid not in enabled) and each not in shapes
    ]
    if disabled:
        texts.append(f"An export may misplace what is disabled in viewports: {named(disabled)}")
    return texts


def _moves_without_keys(owner: Object) -> bool:
    data = owner.animation_data
    if owner.type in {"CAMERA", "LIGHT"} or (data and (data.action or data.nla_tracks)):
        return False  # By default, glTF leaves cameras and lights out.
    is_simulated = owner.rigid_body and owner.rigid_body.type == "ACTIVE"
    is_on_path = owner.parent and isinstance(path := owner.parent.data, Curve) and path.use_path
    has_driver = is_driven(owner, "location", "rotation_", "scale", "delta_")
    return bool(owner.constraints or is_simulated or is_on_path or has_driver)


def _bone_shapes(objects: list[Object]) -> set[Object | None]:
    return {bone.custom_shape for each in objects if each.pose for bone in each.pose.bones}
