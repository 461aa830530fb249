"""Objects and pose bones, the two things that have a rotation."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import bpy
import numpy as np
from bpy.types import ID, Armature, Collection, Constraint, Context, Object, PoseBone, Scene

from ..core import RotationError
from ..core.words import counted
from .context import current_scene, current_view_layer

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


def active_target(context: Context) -> Target | None:
    """The active bone in Pose Mode, and otherwise the active object."""
    if hasattr(context, "active_object"):
        return context.active_pose_bone if context.mode == "POSE" else context.active_object
    # Timers and handlers may have no window, and with it none of those members.
    owner = context.view_layer.objects.active if context.view_layer else None
    if not owner or owner.mode != "POSE":
        return owner
    bone = armature_of(owner).bones.active
    return find_bone(owner, bone.name) if bone else None


def selected_targets(context: Context) -> list[Target]:
    if context.mode == "POSE":
        return list(context.selected_pose_bones or ())
    return list(context.selected_objects)


def find_target(scene: Scene, object_uid: int, bone_name: str) -> Target | None:
    """The result is None if the object is gone, and the object if only the bone is gone."""
    uids = np.empty(len(scene.objects), np.int32)
    # Panels ask on every redraw, so a loop over the objects would be too slow.
    scene.objects.foreach_get("session_uid", uids)
    places = np.flatnonzero(uids == object_uid).tolist()
    return bone_or_object(scene.objects[places[0]] if places else None, bone_name)


def bone_or_object(owner: Object | None, bone_name: str) -> Target | None:
    """What a constraint or a driver points at with an object and a bone's name."""
    return owner and (find_bone(owner, bone_name) or owner)


def with_bones(target: Target) -> list[Target]:
    return [target, *bones_of(target)] if isinstance(target, Object) else [target]


def quoted(target: Target) -> str:
    return f'bone "{target.name}"' if isinstance(target, PoseBone) else f'"{target.name}"'


def named(targets: Sequence[Target]) -> str:
    """For example: "Cube" and 2 others."""
    others = f" and {counted(len(targets) - 1, 'other')}" if len(targets) > 1 else ""
    return quoted(targets[0]) + others


def with_carriers(objects: Iterable[Object]) -> list[Object]:
    """The objects, and then the parents and armatures that move them."""
    found = list(objects)
    seen = set(found)
    # The loop also visits what it appends, and so climbs to the roots.
    for each in found:
        for carrier in (each.parent, each.find_armature()):
            if carrier is not None and carrier not in seen:
                seen.add(carrier)
                found.append(carrier)
    return found


def parent_of(target: Target) -> Target | None:
    """What carries the target along. For a root bone, that is its armature."""
    if isinstance(target, PoseBone):
        return target.parent or owner_of(target)
    parent = target.parent
    if parent and target.parent_type == "BONE":
        return find_bone(parent, target.parent_bone)
    return parent


def lineage(target: Target) -> Iterator[Target]:
    """The target, then its parents from the nearest up."""
    ancestor: Target | None = target
    while ancestor is not None:
        yield ancestor
        ancestor = parent_of(ancestor)


def active_constraints(target: Target) -> list[Constraint]:
    return [each for each in target.constraints if each.enabled and each.influence > 0]


def check_editable(data: ID) -> None:
    """Refuse an object or action whose changes would not be saved."""
    if data.library:
        raise RotationError(f'"{data.name}" is linked from another file')
    if data.override_library and data.override_library.is_system_override:
        raise RotationError(f'"{data.name}" is a library override that is not editable')


def is_camera_like(target: Target) -> bool:
    return isinstance(target, Object) and target.type in {"CAMERA", "LIGHT"}


def collection_for_new(context: Context) -> Collection:
    """The active collection, unless it belongs to another file."""
    collection = context.collection
    if collection is None or collection.library or collection.override_library:
        return current_scene().collection
    return collection


def why_unselectable(context: Context, target: Target | None) -> str:
    """The end of a sentence that starts with the target's name, or "" if it can be selected."""
    if target is None:
        return "has been deleted"
    owner = owner_of(target)
    if owner.name not in current_view_layer().objects:
        return "is in an excluded collection, so it cannot be selected"
    if not owner.visible_get() or (isinstance(target, PoseBone) and _is_hidden(target)):
        return "is hidden, so it cannot be selected"
    return "is set to be unselectable" if owner.hide_select else ""


def _is_hidden(bone: PoseBone) -> bool:
    collections = bone.bone.collections
    is_put_away = collections and not any(each.is_visible_effectively for each in collections)
    # Hiding moved from the bone to the pose bone in Blender 5.0.
    return bool(is_put_away) or getattr(bone, "hide", bone.bone.hide)


def select_only(context: Context, target: Target) -> None:
    """Select and activate the target, entering Pose Mode for a bone."""
    owner, view_layer = owner_of(target), current_view_layer()
    view_layer.update()
    if owner not in view_layer.objects.values():
        return  # It is in an excluded collection.
    if context.mode != "OBJECT":
        with suppress(RuntimeError):  # A disabled object cannot leave its mode, and need not.
            bpy.ops.object.mode_set(mode="OBJECT")
    for other in list(view_layer.objects.selected):
        other.select_set(False)
    owner.select_set(True)
    view_layer.objects.active = owner
    if isinstance(target, PoseBone) and owner.visible_get() and not owner.library:
        bpy.ops.object.mode_set(mode="POSE")
        for bone in bones_of(owner):
            # Selection moved from the bone to the pose bone in Blender 5.0.
            (bone if hasattr(bone, "select") else bone.bone).select = bone == target
        armature_of(owner).bones.active = target.bone
