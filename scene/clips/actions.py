"""Finds F-curves, in the same way for the plain actions of Blender 4.2 and for slotted ones.

The type stubs are those of Blender 4.2, so the lines that touch slots are not type-checked.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Protocol

import bpy
from bpy.types import (
    ID,
    Action,
    ActionConstraint,
    AnimData,
    FCurve,
    NlaStrip,
    Object,
    PoseBone,
)

from ..targets import Target, find_bone, with_bones

if TYPE_CHECKING:  # Blender 5.0 no longer has these classes.
    from bpy.types import ActionFCurves, ActionGroups


class Bag(Protocol):
    """The curves of one clip: a slot's channelbag, or before Blender 4.4 the action itself."""

    @property
    def fcurves(self) -> "ActionFCurves": ...

    @property
    def groups(self) -> "ActionGroups": ...

    @property
    def id_data(self) -> Action: ...

    def __hash__(self) -> int: ...


Player = AnimData | NlaStrip | ActionConstraint  # Each of these has an action assigned to it.
Uses = dict[Bag, list[Player]]  # The bags of one object, with the players of each.
Users = dict[Bag, set[Object]]  # Bags, with the objects that play each.

_HAS_SLOTS = bpy.app.version >= (4, 4)
_BONE_PATH = re.compile(r'pose\.bones\["((?:\\.|[^"\\])*)"\]')
_BACKUP = " (before conversion)"
_LONGEST_NAME = 59  # This is in bytes, and leaves room for the number that Blender may add.


def animation_of(data: ID) -> AnimData | None:
    """None also for the kinds of data-block that cannot be animated."""
    return getattr(data, "animation_data", None)


def target_at(root: ID, path: str) -> Target | None:
    """The object or bone that a data path leads to. The empty path leads to the root itself."""
    try:
        found = root.path_resolve(path) if path else root  # type: ignore[func-returns-value]
    except ValueError:
        return None
    return found if isinstance(found, Object | PoseBone) else None


def animated_data() -> Iterator[ID]:
    """Every data-block of any kind that has animation data."""
    for collection in bpy.data.bl_rna.properties:
        is_one_kind = collection.type == "COLLECTION" and collection.identifier != "all_ids"
        if is_one_kind and (blocks := getattr(bpy.data, collection.identifier)):
            if hasattr(blocks[0], "animation_data"):
                yield from (each for each in blocks if each.animation_data)
            # The node tree of a material, light or world is not listed in `bpy.data`.
            if hasattr(blocks[0], "node_tree"):
                trees = (each.node_tree for each in blocks)
                yield from (tree for tree in trees if tree and tree.animation_data)


def timeline_players(owner: ID) -> list[Player]:
    """The animation data of any data-block, and its NLA strips."""
    if not (data := animation_of(owner)):
        return []
    return [data, *(strip for track in data.nla_tracks for strip in strips_in(track.strips))]


def _players(owner: Object) -> list[Player]:
    found = timeline_players(owner)
    for target in with_bones(owner):
        found += [each for each in target.constraints if isinstance(each, ActionConstraint)]
    return [player for player in found if player.action]


def strips_in(strips: Iterable[NlaStrip]) -> Iterator[NlaStrip]:
    """The strips, and those inside meta strips."""
    for strip in strips:
        yield strip
        yield from strips_in(strip.strips)


def bags_in(action: Action) -> list[Bag]:
    if not _HAS_SLOTS:
        return [action]
    layers = action.layers  # type: ignore[attr-defined]
    return [bag for layer in layers for strip in layer.strips for bag in strip.channelbags]


def slot_handle(bag: Bag) -> int:
    """The number that tells the bag from the others of its action. Without slots, it is 0."""
    return getattr(bag, "slot_handle", 0)


def slot_identifier(bag: Bag) -> str:
    """For example "OBCube". Without slots, it is empty."""
    return bag.slot.identifier if hasattr(bag, "slot") else ""


def bag_of(player: Player | None) -> Bag | None:
    if player is None or player.action is None:
        return None
    for bag in bags_in(player.action):
        if slot_handle(bag) == getattr(player, "action_slot_handle", 0):
            return bag
    return None


def uses_of(owner: Object) -> Uses:
    """The bags that the object plays, or would if they were not muted or stashed."""
    uses: Uses = {}
    for player in _players(owner):
        if (bag := bag_of(player)) is not None:
            uses.setdefault(bag, []).append(player)
    return {bag: players for bag, players in uses.items() if _can_play(owner, bag)}


def bone_in(path: str) -> str:
    """The name of the bone that a data path leads to, or nothing."""
    match = _BONE_PATH.match(path)
    return bpy.utils.unescape_identifier(match[1]) if match else ""


def has_holder(owner: Object, path: str) -> bool:
    """False if the data path is that of a bone which the object lacks."""
    return not (bone := bone_in(path)) or find_bone(owner, bone) is not None


def _can_play(owner: Object, bag: Bag) -> bool:
    """A rig's clip is often stashed on its mesh too, where it does nothing."""
    return not bag.fcurves or any(has_holder(owner, curve.data_path) for curve in bag.fcurves)


def bag_users() -> Users:
    """Every played bag in the file, and the objects that play it."""
    users = defaultdict(set)
    for owner in bpy.data.objects:
        for bag in uses_of(owner):
            users[bag].add(owner)
    return dict(users)


def keyed_paths(bag: Bag) -> set[str]:
    return {curve.data_path for curve in bag.fcurves if not curve.is_empty}


def curves_at(bag: Bag, path: str) -> dict[int, FCurve]:
    """The property's curves by index. A curve with nothing on it counts as absent."""
    found = {index: bag.fcurves.find(path, index=index) for index in range(4)}
    return {
        index: curve for index, curve in found.items() if curve is not None and not curve.is_empty
    }


def is_muted(curve: FCurve) -> bool:
    return curve.mute or bool(curve.group and curve.group.mute)


def empty_curve(bag: Bag, path: str, index: int, group: str) -> FCurve:
    """A curve without keys. An existing one is emptied, as removing it could remove its group."""
    curve = bag.fcurves.find(path, index=index) or bag.fcurves.new(path, index=index)
    curve.keyframe_points.clear()
    for modifier in list(curve.modifiers):
        curve.modifiers.remove(modifier)
    if group and not curve.group:
        curve.group = bag.groups.get(group) or bag.groups.new(group)
    curve.color_mode = "AUTO_YRGB" if path.endswith(("quaternion", "angle")) else "AUTO_RGB"
    return curve


def new_bag(name: str) -> Bag:
    """The bag of a new, empty action."""
    action: Any = bpy.data.actions.new(f"{name}Action")
    if not _HAS_SLOTS:
        return action
    slot = action.slots.new("OBJECT", name)
    return action.layers.new("Layer").strips.new(type="KEYFRAME").channelbags.new(slot)


@contextmanager
def scratch_bag() -> Iterator[Bag]:
    """A temporary bag, in which Blender can play curves on trial."""
    bag = new_bag("Trial")
    try:
        yield bag
    finally:
        bpy.data.actions.remove(bag.id_data)


@contextmanager
def trial_copies() -> Iterator[Callable[[Bag], Bag]]:
    """Gives a function that finds a bag's twin in a temporary copy of its action."""
    copies: dict[Action, Action] = {}

    def trial_of(bag: Bag) -> Bag:
        action = bag.id_data
        if action not in copies:
            copies[action] = action.copy()
        return bags_in(copies[action])[bags_in(action).index(bag)]

    try:
        yield trial_of
    finally:
        bpy.data.batch_remove(list(copies.values()))


def play(player: Player, bag: Bag) -> None:
    player.action = bag.id_data
    if _HAS_SLOTS:
        player.action_slot = bag.slot  # type: ignore[union-attr, attr-defined]


def copy_for(bag: Bag, bag_players: Iterable[Player]) -> Bag:
    """Move these players to a copy of the bag's action. Returns the bag in the copy."""
    action: Any = bag.id_data.copy()
    action.use_fake_user = False
    twin = bags_in(action)[bags_in(bag.id_data).index(bag)]
    # Copies of the other slots would pass for spare clips.
    for slot in list(action.slots) if _HAS_SLOTS else ():
        if slot.handle != slot_handle(twin):
            action.slots.remove(slot)
    for player in bag_players:
        play(player, twin)
    return twin


def back_up(action: Action) -> Action:
    """A copy that is saved with the file, and is not taken for a spare clip."""
    backup = action.copy()
    stem = action.name.encode()[: _LONGEST_NAME - len(_BACKUP)].decode(errors="ignore")
    backup.name, backup.use_fake_user = stem + _BACKUP, True
    return backup


def is_backup(action: Action) -> bool:
    return _BACKUP in action.name
