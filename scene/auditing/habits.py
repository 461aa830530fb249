"""The exporters' habits: scenes that are sound in Blender, yet come out wrong by default.

The audit shows the habits that apply as reminders, and Check Export names them as causes.
"""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import bpy
import numpy as np
from bpy.types import ID, Action, Curve, FCurve, FModifierCycles, Object, Scene
from mathutils import Matrix

from ..channels import TRANSFORM_NAMES
from ..clips.actions import animation_of, bag_of, is_muted, timeline_players, uses_of
from ..clips.curves import read_points
from ..context import current_scene
from ..matrices import as_array, is_evaluated
from ..targets import active_constraints, bones_of, named, with_bones
from .forecast import SLIGHT
from .hierarchy import instanced_by
from .skins import armature_deforming, has_weights, is_skinned

HabitName = Literal[
    "FROZEN",
    "BEYOND_KEYS",
    "SHARED_TRACK",
    "LAYERED",
    "REST_POSE",
    "NO_GROUPS",
    "NO_SKIN",
    "MOVING_SKIN",
    "CHILD_OF_SKIN",
    "INSTANCE_OFFSET",
    "DISABLED",
]


class Habit(NamedTuple):
    label: str  # Two or three words for a row of the list.
    cause: str  # It is about one object, which it calls "it".
    advice: str  # What cures a glTF export.
    fbx_advice: str = ""  # What cures an FBX export, if that goes wrong too and needs another cure.
    applies: Callable[[Object], bool] = lambda owner: False  # This never changes the frame.


class Reminder(NamedTuple):
    """A habit, and the objects that it applies to."""

    objects: list[Object]
    label: str
    cause: str
    advice: str

    def __str__(self) -> str:
        return f"{named(self.objects)}: {self.cause}. {self.advice}"


def reminders_for(objects: list[Object]) -> list[Reminder]:
    shapes = {bone.custom_shape for each in objects for bone in bones_of(each)}
    exported = [each for each in objects if each not in shapes]
    found = []
    for habit in HABITS.values():
        if affected := list(filter(habit.applies, exported)):
            advice = ". ".join(filter(None, (habit.advice, habit.fbx_advice)))
            found.append(Reminder(affected, habit.label, habit.cause, advice))
    return found


def _is_frozen(owner: Object) -> bool:
    # By default, glTF leaves cameras and lights out.
    is_exported = owner.type not in {"CAMERA", "LIGHT"}
    return is_exported and not _keyed_frames(owner) and bool(_frames_moved_from_outside(owner))


def _moves_beyond_keys(owner: Object) -> bool:
    if owner.type in {"CAMERA", "LIGHT"} or not (keyed := _keyed_frames(owner)):
        return False
    first, last = _scene_frames()
    start, end = max(min(keyed), first), min(max(keyed), last)
    if any(not start <= frame <= end for frame in _frames_moved_from_outside(owner)):
        return True
    bag = bag_of(owner.animation_data)
    return any(
        abs(curve.evaluate(outer) - curve.evaluate(inner)) > 1e-4
        for curve in (bag.fcurves if bag else ())
        if _is_endless(curve) and _is_transform(curve)
        for outer, inner in ((first, start), (last, end))
    )


def _is_endless(curve: FCurve) -> bool:
    """Whether it goes on past its keys in some other way than an engine's looping would."""
    modifiers = [each for each in curve.modifiers if not each.mute]
    if not modifiers:
        return curve.extrapolation != "CONSTANT"
    return any(
        not isinstance(each, FModifierCycles)
        or not {each.mode_before, each.mode_after} <= {"NONE", "REPEAT"}
        for each in modifiers
    )


def _is_transform(curve: FCurve) -> bool:
    return curve.data_path.rpartition(".")[2].startswith(TRANSFORM_NAMES) and not is_muted(curve)


def _scene_frames() -> list[float]:
    return [current_scene().frame_start, current_scene().frame_end]


def _keyed_frames(data: ID) -> list[float]:
    """The first and last frame of each action that it has, active or in the NLA."""
    actions = filter(None, (player.action for player in timeline_players(data)))
    return [frame for action in actions for frame in action.frame_range[:]]


def _frames_moved_from_outside(owner: Object) -> list[float]:
    """The first and last frames of each motion that reaches the object but is not in its keys."""
    frames: list[float] = []
    # A parent's own motion is left out, as the file's hierarchy hands that down.
    sources = list(_sources(owner))
    seen: set[ID] = {owner}
    for source in sources:  # The list grows, as a source may be moved by others in turn.
        if isinstance(source, Scene):
            return _scene_frames()
        if source not in seen:
            seen.add(source)
            keyed = _keyed_frames(source)
            frames += keyed
            if isinstance(source, Object):
                if not keyed:  # One that moves beyond its keys gets a reminder of its own.
                    sources += _sources(source)
                sources += filter(None, [source.parent])
    first, last = _scene_frames()
    return [min(max(frame, first), last) for frame in frames]


def _sources(owner: Object) -> Iterator[ID]:
    """What its constraints, drivers and path follow. The scene stands for time itself."""
    if owner.rigid_body and owner.rigid_body.type == "ACTIVE" and not owner.rigid_body.kinematic:
        yield current_scene()
    followed = [owner.parent] if owner.parent else []
    for constraint in (each for target in with_bones(owner) for each in active_constraints(target)):
        links = getattr(constraint, "targets", [constraint])
        targets = list(filter(None, (getattr(link, "target", None) for link in links)))
        if constraint.type == "FOLLOW_PATH":
            followed += targets
        yield from targets
        # To stay on a target while its parent moves, it has to move relative to that parent.
        if owner.parent and set(targets) - {owner}:
            yield owner.parent
    yield from (
        each.data for each in followed if isinstance(each.data, Curve) and each.data.use_path
    )
    if data := animation_of(owner):
        for curve in filter(_is_transform, data.drivers):
            yield from _read_by(curve)


def _read_by(curve: FCurve) -> Iterator[ID]:
    if not (driver := curve.driver):
        return
    if driver.type == "SCRIPTED" and "frame" in driver.expression:
        yield current_scene()
    for variable in driver.variables:
        for source in variable.targets:
            if source.data_path.startswith("frame_"):
                yield current_scene()
            elif source.id and not isinstance(source.id, Scene):
                yield source.id


def _shares_a_track(owner: Object) -> bool:
    """Whether one of its actions is only on NLA tracks with several strips, which glTF skips."""
    if not (data := owner.animation_data):
        return False
    shared: set[Action | None] = set()
    written = {data.action}
    for track in data.nla_tracks:
        actions = [strip.action for strip in track.strips if strip.action and not strip.mute]
        (shared if len(actions) > 1 else written).update(actions)
    if shared <= written:
        return False
    # For a file's only rig, the exporter writes every action that has keys for bones.
    return not owner.pose or sum(each.type == "ARMATURE" for each in bpy.data.objects) > 1


def is_layered(owner: Object) -> bool:
    """Whether its active action is blended with the NLA strips below it."""
    data = owner.animation_data
    if not (data and data.action and data.use_nla):
        return False
    strips = (strip for track in data.nla_tracks if not track.mute for strip in track.strips)
    is_blended = data.action_blend_type != "REPLACE" or data.action_influence < 1
    return is_blended and any(not strip.mute for strip in strips)


def _is_posed_without_keys(owner: Object) -> bool:
    if not owner.pose or _keyed_frames(owner) or _is_frozen(owner):
        return False
    deforming = (bone for bone in bones_of(owner) if bone.bone.use_deform)
    return any(not _is_same(bone.matrix, bone.bone.matrix_local) for bone in deforming)


def _is_placed_twice(owner: Object) -> bool:
    if not armature_deforming(owner) or has_weights(owner):
        return False
    is_keyed = any(_keyed_frames(each) for each in (owner, owner.parent) if each)
    return is_keyed or not _is_same(owner.matrix_world, Matrix())


def _loses_its_skin(owner: Object) -> bool:
    return bool(armature_deforming(owner)) and has_weights(owner) and not is_skinned(owner)


def _is_moving_skin(owner: Object) -> bool:
    if not is_skinned(owner):
        return False
    curves = (curve for bag in uses_of(owner) for curve in bag.fcurves)
    own = (curve for curve in curves if curve.data_path.startswith(TRANSFORM_NAMES))
    is_keyed = any(len(set(read_points(curve)[:, 1].round(4))) > 1 for curve in own)
    return is_keyed or bool(_frames_moved_from_outside(owner))


def _is_keyed_child_of_skin(owner: Object) -> bool:
    skin = owner.parent
    if not (skin and _keyed_frames(owner) and is_skinned(skin)) or is_skinned(owner):
        return False
    return not _is_same(skin.matrix_local, Matrix())


def _is_off_by_instance_offset(owner: Object) -> bool:
    def has_offset(each: Object | None) -> bool:
        collection = instanced_by(each)
        return bool(collection and any(collection.instance_offset[:]))

    return has_offset(owner.parent) or (has_offset(owner) and bool(_keyed_frames(owner)))


def _is_disabled(owner: Object) -> bool:
    return owner.hide_viewport or not is_evaluated(owner)


def _is_same(a: Matrix, b: Matrix) -> bool:
    return a == b or bool(np.allclose(as_array(a), as_array(b), rtol=SLIGHT, atol=SLIGHT))


_SCENE_MODE = "Set glTF's Animation Mode to Scene"
# Blender 4.2 and 4.3 write no animation at all from a file that has no action.
_NEEDS_AN_ACTION = ", and key any object if none has keys" if bpy.app.version < (4, 5) else ""
_FBX_SCENE_MODE = "For FBX, turn off All Actions and NLA Strips"

HABITS: dict[HabitName, Habit] = {
    "FROZEN": Habit(
        "Exports frozen",
        "only a constraint, driver or simulation moves it, and exporters write only actions",
        _SCENE_MODE + _NEEDS_AN_ACTION,
        _FBX_SCENE_MODE,
        _is_frozen,
    ),
    "BEYOND_KEYS": Habit(
        "Motion cut short",
        "it still moves outside its action's keys, and exporters write only the keyed frames",
        _SCENE_MODE,
        _FBX_SCENE_MODE,
        _moves_beyond_keys,
    ),
    "SHARED_TRACK": Habit(
        "Clips left out",
        "it has several strips on one NLA track, and glTF leaves such a track out",
        "Give each strip a track of its own, or set glTF's Animation Mode to Scene",
        applies=_shares_a_track,
    ),
    "LAYERED": Habit(
        "Layers split",
        "its action is blended with NLA strips, and glTF writes each of them alone",
        _SCENE_MODE,
        applies=is_layered,
    ),
    "REST_POSE": Habit(
        "Exports at rest",
        "it is posed but has no keys, so glTF writes its rest pose",
        "To keep the pose, turn off glTF's Use Rest Position Armature",
        applies=_is_posed_without_keys,
    ),
    "NO_GROUPS": Habit(
        "Placed twice",
        "it has an Armature modifier but no weights, so glTF applies its transform twice",
        "Give it weights, or remove the modifier",
        applies=_is_placed_twice,
    ),
    "NO_SKIN": Habit(
        "Skin lost",
        "it is both parented to a bone and deformed by that rig, which glTF and FBX cannot store",
        "Parent it to the rig as a whole, or remove its Armature modifier",
        applies=_loses_its_skin,
    ),
    "MOVING_SKIN": Habit(
        "Skin moves itself",
        "it is skinned and also moves by itself, but in glTF only its bones can move it",
        "Put that motion on the rig or on a bone, and take it off the mesh",
        applies=_is_moving_skin,
    ),
    "CHILD_OF_SKIN": Habit(
        "Child of a skin",
        "it has keys and its parent is a skinned mesh, whose own transform glTF drops",
        "Apply all transforms of that mesh, or parent this object to the rig",
        applies=_is_keyed_child_of_skin,
    ),
    "INSTANCE_OFFSET": Habit(
        "Off by an offset",
        "glTF mishandles a collection's Instance Offset for an instance with keys or children",
        "Make the instance real, with Parent and Keep Hierarchy",
        applies=_is_off_by_instance_offset,
    ),
    "DISABLED": Habit(
        "Disabled",
        "it is disabled in viewports, so glTF may write it where it last was",
        "Enable it, or leave it out of the export",
        applies=_is_disabled,
    ),
}
