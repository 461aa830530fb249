"""What would break if a target's rotation mode changed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import bpy

from ...core import RotationError
from ...core.euler import EULER_ORDERS
from ...core.modes import euler_order
from ..channels import channels, data_path, split_path
from ..targets import Target, bone_or_object, check_editable, is_bone, with_bones
from .actions import Bag, animated_data

Readers = dict[tuple[Target, str], str]  # From a target and its property, to who reads it.

_ROTATION_PATH = re.compile(r"(?:(.*)\.)?((?:delta_)?rotation_[a-z_]+)(?:\[\d\]|\.[wxyz])?")
_AUTO_EULER, _EULER_ORDER = "as Auto Euler", "in its Euler order"  # Stand in for a property.


def rotation_readers() -> Readers:
    """Every driver and constraint that reads a rotation in a way that depends on its mode."""
    readers = {}
    for data in animated_data():
        for curve in data.animation_data.drivers:
            for read in _reads(data, curve):
                readers[read] = data.name
    for target in (each for owner in bpy.data.objects for each in with_bones(owner)):
        for each in target.constraints:
            if (
                each.type == "CHILD_OF"
                and len({getattr(each, f"use_rotation_{a}") for a in "xyz"}) > 1
            ):
                for reader in (target, bone_or_object(each.target, each.subtarget)):
                    readers[reader, _EULER_ORDER] = target.name
    return readers


def check_rekeyable(target: Target, names: list[str], bags: list[Bag], readers: Readers) -> None:
    """Refuse to change the keys of these properties of the target."""
    owner = target.id_data
    check_editable(owner)
    if owner.animation_data and owner.animation_data.use_tweak_mode:
        raise RotationError("an NLA strip is being edited: leave Tweak Mode first")
    check_undriven(target, ["rotation_mode", *names])
    for name in names:
        if reader := readers.get((target, name)):
            raise RotationError(f'a driver on "{reader}" reads its {name}')
    if any(has_keyed_mode(target, bag) for bag in bags):
        raise RotationError("its rotation mode has keys")


def check_undriven(target: Target, names: list[str]) -> None:
    data, paths = target.id_data.animation_data, {data_path(target, name) for name in names}
    if data and any(curve.data_path in paths for curve in data.drivers):
        raise RotationError("its rotation has a driver")


def has_keyed_mode(target: Target, bag: Bag) -> bool:
    return bag.fcurves.find(data_path(target, "rotation_mode")) is not None


def check_convertible(target: Target, mode: str, bags: list[Bag], readers: Readers) -> None:
    names = [channel.name for channel in channels(target) + channels(target, mode)]
    check_rekeyable(target, ["rotation_mode", *names], bags, readers)
    reader = readers.get((target, _AUTO_EULER))
    if reader and {mode, target.rotation_mode} & set(EULER_ORDERS):
        raise RotationError(f'a driver on "{reader}" reads its rotation {_AUTO_EULER}')
    reader = readers.get((target, _EULER_ORDER))
    if reader and euler_order(mode) != euler_order(target.rotation_mode):
        raise RotationError(f'a Child Of constraint on "{reader}" picks axes {_EULER_ORDER}')
    is_played = not is_bone(target) and any(each.type == "ACTION" for each in target.constraints)
    if is_played and "QUATERNION" in (mode, target.rotation_mode):
        raise RotationError("Blender's Action constraint turns objects over in quaternion mode")


def check_curves(bag: Bag, curves: dict[int, Any]) -> None:
    check_editable(bag.id_data)
    for curve in curves.values():
        for modifier in curve.modifiers:
            if modifier.type != "CYCLES":
                raise RotationError(f"its rotation has a {modifier.type.title()} modifier")
        if not curve.keyframe_points:
            raise RotationError("a rotation curve has no keys: use Samples to Keys, or delete it")


def _reads(data: Any, curve: Any) -> Iterator[tuple[Target, str]]:
    driver = curve.driver
    if driver.use_self:
        for name in re.findall(r"self\.((?:delta_)?rotation_\w+)", driver.expression):
            yield from _resolved(data, split_path(curve.data_path)[0], name)
    for variable in driver.variables:
        source = variable.targets[0]
        if variable.type == "TRANSFORMS":
            if source.id and "ROT" in source.transform_type and source.rotation_mode == "AUTO":
                yield bone_or_object(source.id, source.bone_target), _AUTO_EULER
        elif match := _ROTATION_PATH.fullmatch(source.data_path):
            root = bpy.context.scene if variable.type == "CONTEXT_PROP" else source.id
            yield from _resolved(root, match[1], match[2])


def _resolved(root: Any, path: str, name: str) -> Iterator[tuple[Target, str]]:
    with suppress(ValueError):  # A broken driver reads nothing.
        holder = root.path_resolve(path) if root and path else root
        if isinstance(holder, bpy.types.Object | bpy.types.PoseBone):
            yield holder, name
