"""Objects and pose bones, the two things that have a rotation."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import bpy
import numpy as np
from bpy.types import Armature, Context, Object, PoseBone

from ..core import RotationError
from ..core.words import counted

Target = Object | PoseBone


def owner_of(target: Target) -> Object:
    """The object itself, or the rig that a bone is part of."""
    return target.id_data


def bones_of(owner: Object) -> list[PoseBone]:
    """An object that is no rig has none."""
    return list(owner.pose.bones) if owner.pose else []


def find_bone(owner: Object, name: str) -> PoseBone | None:
    return owner.pose.bones.get(name) if owner.pose else None


def bone_name_of(target: Target) -> str:
    """The name of a bone, and the empty string for an object."""
    return target.name if isinstance(target, PoseBone) else ""


def armature_of(target: Target) -> Armature:
    """The armature of a rig, or of one of its bones."""
    armature = owner_of(target).data
    assert isinstance(armature, Armature)
    return armature


def is_bone(target: Target) -> bool:
    return isinstance(target, PoseBone)


def active_target(context: Context) -> Target:
    """None if there is none."""
    if hasattr(context, "active_object"):
        return context.active_pose_bone if context.mode == "POSE" else context.active_object
    # Timers and handlers may have no window, and with it none of those members.
    owner: Any = context.view_layer and context.view_layer.objects.active
    if not owner or owner.mode != "POSE":
        return owner
    return owner.data.bones.active and owner.pose.bones[owner.data.bones.active.name]


def selected_targets(context: Context) -> list[Target]:
    if context.mode == "POSE":
        return list(context.selected_pose_bones or ())
    return list(context.selected_objects)


def find_target(scene: Any, object_uid: int, bone_name: str) -> Target:
    """None if the object is gone, and the object if only the bone is."""
    uids = np.empty(len(scene.objects), np.int32)
    scene.objects.foreach_get("session_uid", uids)  # Panels ask on every redraw.
    places = np.flatnonzero(uids == object_uid).tolist()
    return bone_or_object(scene.objects[places[0]] if places else None, bone_name)


def bone_or_object(owner: Any, bone_name: str) -> Target:
    return owner.pose.bones.get(bone_name, owner) if owner and owner.pose else owner


def with_bones(target: Target) -> list[Target]:
    pose = None if is_bone(target) else target.pose
    return [target, *pose.bones] if pose else [target]


def quoted(target: Target) -> str:
    return f'bone "{target.name}"' if is_bone(target) else f'"{target.name}"'


def named(targets: list[Target]) -> str:
    """For example: "Cube" and 2 others."""
    others = f" and {counted(len(targets) - 1, 'other')}" if len(targets) > 1 else ""
    return quoted(targets[0]) + others


def with_carriers(objects: list[Any]) -> list[Any]:
    """The objects, and then the parents and armatures that move them."""
    found, seen = list(objects), {None, *objects}
    for each in found:  # It grows on the way.
        for carrier in (each.parent, each.find_armature()):
            if carrier not in seen:
                seen.add(carrier)
                found.append(carrier)
    return found


def parent_of(target: Target) -> Target | None:
    """What carries the target along. For a root bone, that is its armature."""
    parent = target.parent
    if is_bone(target):
        return parent or target.id_data
    if parent and target.parent_type == "BONE":
        return parent.pose.bones.get(target.parent_bone) if parent.pose else None
    return parent


def lineage(target: Target) -> Iterator[Target]:
    """The target, then its parents from the nearest up."""
    while target is not None:
        yield target
        target = parent_of(target)


def active_constraints(target: Target) -> list[Any]:
    return [each for each in target.constraints if each.enabled and each.influence > 0]


def check_editable(data: Any) -> None:
    """Refuse an object or action whose changes would not be saved."""
    if data.library:
        raise RotationError(f'"{data.name}" is linked from another file')
    if data.override_library and data.override_library.is_system_override:
        raise RotationError(f'"{data.name}" is a library override that is not editable')


def is_camera_like(target: Target) -> bool:
    return not is_bone(target) and target.type in {"CAMERA", "LIGHT"}


def collection_for_new(context: Any) -> Any:
    """The active collection, unless it belongs to another file."""
    collection = context.collection
    is_foreign = collection.library or collection.override_library
    return context.scene.collection if is_foreign else collection


def why_unselectable(context: Any, target: Target) -> str:
    """Completes a sentence about the target. Nothing if it can be selected."""
    if target is None:
        return "has been deleted"
    owner = target.id_data
    if owner.name not in context.view_layer.objects:
        return "is in an excluded collection, so it cannot be selected"
    if not owner.visible_get() or (is_bone(target) and _is_hidden(target)):
        return "is hidden, so it cannot be selected"
    return "is set to be unselectable" if owner.hide_select else ""


def _is_hidden(bone: Any) -> bool:
    collections = bone.bone.collections
    is_put_away = collections and not any(each.is_visible_effectively for each in collections)
    # Hiding moved from the bone to the pose bone in Blender 5.0.
    return bool(is_put_away) or getattr(bone, "hide", bone.bone.hide)


def select_only(context: Any, target: Target) -> None:
    """Select and activate the target, entering Pose Mode for a bone."""
    owner = target.id_data
    context.view_layer.update()
    if owner not in context.view_layer.objects.values():
        return  # It is in an excluded collection.
    if context.mode != "OBJECT":
        with suppress(RuntimeError):  # A disabled object cannot leave its mode, and need not.
            bpy.ops.object.mode_set(mode="OBJECT")
    for other in list(context.view_layer.objects.selected):
        other.select_set(False)
    owner.select_set(True)
    context.view_layer.objects.active = owner
    if is_bone(target) and owner.visible_get() and not owner.library:
        bpy.ops.object.mode_set(mode="POSE")
        for bone in owner.pose.bones:
            # Selection moved from the bone to the pose bone in Blender 5.0.
            (bone if hasattr(bone, "select") else bone.bone).select = bone == target
        owner.data.bones.active = target.bone
