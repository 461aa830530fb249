"""Tells whose the spare clips are: the actions, or slots of actions, that nothing plays."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import bpy
from bpy.types import Object, PoseBone

from ...core.modes import MODES
from ..channels import Channel, channels
from ..targets import find_bone
from .actions import (
    Bag,
    Users,
    bag_users,
    bags_in,
    bone_in,
    is_backup,
    keyed_paths,
    slot_identifier,
)
from .notes import Notes, read_notes

_TRANSFORM_PATH = re.compile(
    r'(pose\.bones\[".*"\]\.|delta_)?(location|scale|rotation_(euler|quaternion|axis_angle))'
)
_NAMELESS_SLOTS = {"OBLegacy Slot", "OBSlot"}


class SpareClip(NamedTuple):
    bag: Bag
    owners: frozenset[Object]  # Those it plainly belongs to. Twin rigs can both own a clip.
    candidates: frozenset[Object]  # All that it could be for, with the owners among them.


def spare_clips() -> list[SpareClip]:
    """Every unplayed clip with transform keys, backups aside. Reads the whole file once.

    A clip of bones could be for each rig that has most of them, and belongs to those that its slot
    names, or else to them all. A clip of an object belongs to the one that its slot names. Or else
    it could be for each object whose mode plays its keys, and belongs to it if there is just one.
    """
    users = bag_users()
    actions = [action for action in bpy.data.actions if not is_backup(action)]
    paths = {
        bag: keyed_paths(bag)
        for action in actions
        for bag in bags_in(action)
        if bag not in users or _has_idle_bones(bag, users[bag])
    }
    bags = [bag for bag in paths if any(map(_TRANSFORM_PATH.fullmatch, paths[bag]))]
    if not bags:
        return []
    index = _ObjectIndex(users)
    return [index.place(bag, paths[bag]) for bag in bags]


def _has_idle_bones(bag: Bag, users: set[Object]) -> bool:
    """Whether it is a rig's clip with a few object keys, which only other objects play."""
    if not bpy.data.armatures or any(owner.pose for owner in users):
        return False
    return any(curve.data_path.startswith("pose.bones") for curve in bag.fcurves)


def _bones_in(paths: set[str]) -> set[str]:
    return set(map(bone_in, paths)) - {""}


def twin_on(owner: Object, channel: Channel) -> Channel | None:
    """The same channel of another object or its bone of that name, in the mode that it has."""
    is_bone = isinstance(channel.target, PoseBone)
    target = find_bone(owner, channel.target.name) if is_bone else owner
    return Channel(target, target.rotation_mode, channel.is_delta) if target else None


class _ObjectIndex:
    """The file's objects, by all that a clip can say about its owner."""

    def __init__(self, users: Users) -> None:
        self.by_slot: dict[str, set[Object]] = defaultdict(set)
        self.by_mode: dict[str, list[Object]] = defaultdict(list)
        self.by_skeleton: dict[frozenset[str], list[Object]] = defaultdict(list)
        for each in bpy.data.objects:
            if each.users:
                self.by_slot[f"OB{each.name}"].add(each)
                self.by_mode[each.rotation_mode].append(each)
                if each.pose:
                    self.by_skeleton[frozenset(each.pose.bones.keys())].append(each)
        # A renamed or duplicated object goes on playing slots of its old name.
        for bag, owners in users.items():
            self.by_slot[_slot_name(bag)] |= owners
        self.by_slot.pop("", None)
        self.skeletons: dict[str, list[frozenset[str]]] = defaultdict(list)
        for skeleton in self.by_skeleton:
            for bone in skeleton:
                self.skeletons[bone].append(skeleton)
        self.by_modes: dict[tuple[str, ...], frozenset[Object]] = {}

    def place(self, bag: Bag, paths: set[str]) -> SpareClip:
        notes = read_notes(bag)
        named = self._named([_slot_name(bag), *(f"OB{name}" for name in notes.owners)])
        if bones := _bones_in(paths):
            candidates, is_plain = self._rigs_with(bones)
        else:
            candidates, is_plain = named or self._objects_playing(bag, paths, notes), False
        if notes.not_for:
            candidates = frozenset(each for each in candidates if each.name not in notes.not_for)
        is_plain = is_plain or len(candidates) == 1
        owners = named & candidates or (candidates if is_plain else frozenset())
        return SpareClip(bag, owners, candidates)

    def _named(self, slot_names: Iterable[str]) -> frozenset[Object]:
        return frozenset(each for name in slot_names for each in self.by_slot.get(name, ()))

    def _rigs_with(self, bones: set[str]) -> tuple[frozenset[Object], bool]:
        """Those with most of the bones, and True. If there is none, those with any."""
        counts = Counter(skeleton for bone in bones for skeleton in self.skeletons.get(bone, ()))
        fitting = [skeleton for skeleton, count in counts.items() if count > len(bones) / 2]
        rigs = frozenset(rig for each in fitting or counts for rig in self.by_skeleton[each])
        return rigs, bool(fitting)

    def _objects_playing(self, bag: Bag, paths: set[str], notes: Notes) -> frozenset[Object]:
        """If no object is in a mode that plays the keys, any could be meant."""
        modes = tuple(
            mode
            for mode, objects in self.by_mode.items()
            if any(each.path in paths and notes.allow(bag, each) for each in channels(objects[0]))
        )
        if modes not in self.by_modes:
            objects = (each for mode in modes or MODES for each in self.by_mode.get(mode, ()))
            self.by_modes[modes] = frozenset(objects)
        return self.by_modes[modes]


def _slot_name(bag: Bag) -> str:
    """Empty before Blender 4.4, and for a slot that was not named after anything."""
    name = slot_identifier(bag)
    return "" if name in _NAMELESS_SLOTS else name
