"""Finds F-curves, in the same way for the plain actions of Blender 4.2 and for slotted ones.

A *player* is what an action is assigned to: animation data, an NLA strip or an Action constraint.
A *bag* holds the `fcurves` and `groups` that it plays: a slot's channelbag, or the action itself.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.types import Object

from ..targets import with_bones

Player = Any
Bag = Any
Uses = dict[Bag, list[Player]]  # An object's bags, and what plays each.
Users = dict[Bag, set[Object]]

_HAS_SLOTS = bpy.app.version >= (4, 4)
_BACKUP = " (before conversion)"
_LONGEST_NAME = 59  # In bytes, with room for the number that Blender may add.


def animated_data() -> Iterator[Any]:
    """Every data-block of any kind that has animation data."""
    for collection in bpy.data.bl_rna.properties:
        is_one_kind = collection.type == "COLLECTION" and collection.identifier != "all_ids"
        if is_one_kind and (blocks := getattr(bpy.data, collection.identifier)):
            if hasattr(blocks[0], "animation_data"):
                yield from (each for each in blocks if each.animation_data)
            if hasattr(blocks[0], "node_tree"):  # Such a tree is in no list of its own.
                trees = (each.node_tree for each in blocks)
                yield from (tree for tree in trees if tree and tree.animation_data)


def timeline_players(owner: Any) -> list[Player]:
    """The animation data of any data-block, and its NLA strips."""
    if not (data := owner.animation_data):
        return []
    return [data, *(strip for track in data.nla_tracks for strip in strips_in(track.strips))]


def _players(owner: Object) -> list[Player]:
    found = timeline_players(owner)
    for target in with_bones(owner):
        found += [each for each in target.constraints if each.type == "ACTION"]
    return [player for player in found if player.action]


def strips_in(strips: Iterable[Any]) -> Iterator[Any]:
    """The strips, and those inside meta strips."""
    for strip in strips:
        yield strip
        yield from strips_in(strip.strips)


def bags_in(action: Any) -> list[Bag]:
    if not _HAS_SLOTS:
        return [action]
    return [bag for layer in action.layers for strip in layer.strips for bag in strip.channelbags]


def bag_of(player: Player) -> Bag | None:
    if player is None or player.action is None:
        return None
    for bag in bags_in(player.action):
        if not _HAS_SLOTS or bag.slot_handle == player.action_slot_handle:
            return bag
    return None


def uses_of(owner: Object) -> Uses:
    uses: Uses = {}
    for player in _players(owner):
        if (bag := bag_of(player)) is not None:
            uses.setdefault(bag, []).append(player)
    return uses


def bag_users() -> Users:
    """Every played bag in the file, and the objects that play it."""
    users = defaultdict(set)
    for owner in bpy.data.objects:
        for bag in uses_of(owner):
            users[bag].add(owner)
    return dict(users)


def keyed_paths(bag: Bag) -> set[str]:
    return {curve.data_path for curve in bag.fcurves if not curve.is_empty}


def curves_at(bag: Bag, path: str) -> dict[int, Any]:
    """The property's curves by index. A curve with nothing on it counts as absent."""
    found = {index: bag.fcurves.find(path, index=index) for index in range(4)}
    return {
        index: curve for index, curve in found.items() if curve is not None and not curve.is_empty
    }


def is_muted(curve: Any) -> bool:
    return curve.mute or bool(curve.group and curve.group.mute)


def empty_curve(bag: Bag, path: str, index: int, group: str) -> Any:
    """A new curve, or the one that is there, emptied. Removing that could take its group along."""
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
    """For trying curves out."""
    bag = new_bag("Trial")
    try:
        yield bag
    finally:
        bpy.data.actions.remove(bag.id_data)


def play(player: Player, bag: Bag) -> None:
    player.action = bag.id_data
    if _HAS_SLOTS:
        player.action_slot = bag.slot


def copy_for(bag: Bag, bag_players: Iterable[Player]) -> Bag:
    """Move these players to a copy of the bag's action. Returns the bag in the copy."""
    action = bag.id_data.copy()
    action.use_fake_user = False
    twin = bags_in(action)[bags_in(bag.id_data).index(bag)]
    for slot in [each for each in action.slots if each != twin.slot] if _HAS_SLOTS else ():
        action.slots.remove(slot)  # Or it would pass for a spare clip.
    for player in bag_players:
        play(player, twin)
    return twin


def back_up(action: Any) -> Any:
    """A copy that is saved with the file, and is not taken for a spare clip."""
    backup = action.copy()
    stem = action.name.encode()[: _LONGEST_NAME - len(_BACKUP)].decode(errors="ignore")
    backup.name, backup.use_fake_user = stem + _BACKUP, True
    return backup


def is_backup(action: Any) -> bool:
    return _BACKUP in action.name
