"""Whether keys are safe to edit: what is driven, what a driver reads, and what the NLA blends.

A rotation can be stored as many different values: q and -q, or angles a whole turn apart. Drivers
and NLA blends work on the values themselves, so an edit that keeps a clip's poses can still change
what they give. Every tool that edits rotation keys asks here first. A muted driver never counts.

Each `check_` function raises `RotationError`, with a reason that reads well after a target's name.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

import bpy
from bpy.types import ID, ChildOfConstraint, FCurve, Object, PoseBone

from ...core import RotationError
from ...core.euler import EULER_ORDERS
from ...core.modes import euler_order
from ..channels import Channel, channels, data_path, split_path
from ..targets import Target, check_editable, find_bone, owner_of, with_bones
from . import nla
from .actions import (
    Bag,
    Users,
    animated_data,
    animation_of,
    curves_at,
    is_muted,
    target_at,
    uses_of,
)
from .blends import ACCIDENT, Blend, Signs, blends_in, stretches_of
from .curves import Curves, is_locked
from .spare import twin_on

_ROTATION_PATH = re.compile(r"(?:(.*)\.)?((?:delta_)?rotation_[a-z_]+)(?:\[\d\]|\.[wxyz])?")
# In `Readers`, these take the place of a property for those that read the rotation as a whole.
_AUTO_EULER, _EULER_ORDER = "as Auto Euler", "in its Euler order"


def is_driven(holder: ID | PoseBone, *names: str) -> bool:
    """Whether a driver sets a property whose name starts with one of `names`, or any if none."""
    return bool(_drivers_of(holder, names))


class Readers:
    """All that depends on the values in which a rotation is stored. It reads each part once."""

    def __init__(self) -> None:
        self._stretches = cache(stretches_of)

    @cached_property
    def names(self) -> dict[tuple[Target, str], str]:
        """For a target and a property, the name of what reads it by a driver or a constraint."""
        names: dict[tuple[Target, str], str] = {}
        for data in animated_data():
            for curve in _drivers_of(data, ()):
                names |= dict.fromkeys(_rotations_read(data, curve), data.name)
        for target in (each for owner in bpy.data.objects for each in with_bones(owner)):
            for each in target.constraints:
                if isinstance(each, ChildOfConstraint) and _picks_axes(each):
                    names[target, _EULER_ORDER] = target.name
                    if each.target:
                        parent = find_bone(each.target, each.subtarget) or each.target
                        names[parent, _EULER_ORDER] = target.name
        return names

    def blends(self, channel: Channel) -> list[Blend]:
        """Where the NLA mixes the values of a quaternion channel."""
        if not nla.mixes_values(nla.layers_of(channel), ignores_combine=True):
            return []
        return list(blends_in(self._stretches(owner_of(channel.target)), channel))

    def sharers(self, channel: Channel, bags: Iterable[Bag]) -> list[Channel]:
        """The channel, then its twin on each other user of the bags that could notice an edit."""
        owners = {owner for bag in bags for owner in self._wary_users.get(bag, ())}
        others = sorted(owners - {owner_of(channel.target)}, key=lambda owner: owner.name)
        twins = (twin_on(owner, channel) for owner in others)
        return [channel, *(twin for twin in twins if twin and twin.name == channel.name)]

    @cached_property
    def _wary_users(self) -> Users:
        """The users of each bag that have drivers or an NLA, or that a driver reads."""
        users: Users = defaultdict(set)
        read = {owner_of(target) for target, _ in self.names}
        for owner in bpy.data.objects:
            data = owner.animation_data
            if owner in read or (data and (data.drivers or nla.playing_tracks(data))):
                for bag in uses_of(owner):
                    users[bag].add(owner)
        return users


def reader_of(channel: Channel, readers: Readers) -> str:
    """The name of a data-block with a driver that reads the channel's values, or else nothing."""
    reader = readers.names.get((channel.target, channel.name), "")
    if not reader and channel.mode in EULER_ORDERS and not channel.is_delta:
        # Auto Euler gives the angles that are nearest the stored ones, whole turns included.
        return readers.names.get((channel.target, _AUTO_EULER), "")
    return reader


def is_blended(channel: Channel, bag: Bag | None = None) -> bool:
    """Whether the NLA mixes the channel's values with others: those of this bag, or of any."""
    layers = nla.layers_of(channel)
    if bag is not None and not any(bag in layer.bags for layer in layers):
        return False
    is_alone = len(layers) == 1 and channel.mode != "AXIS_ANGLE"
    return nla.mixes_values(layers, ignores_combine=is_alone)


def spoilt_blends(
    channel: Channel, signs: Signs, readers: Readers, least_angle: float = ACCIDENT
) -> list[Blend]:
    """The NLA blends, of any user of the clips, that these signs would change for the worse."""
    return [
        blend
        for each in readers.sharers(channel, signs)
        for blend in readers.blends(each)
        if blend.is_spoilt(each, signs, least_angle)
    ]


def check_key_edit(
    channel: Channel,
    bag: Bag,
    readers: Readers,
    signs: Signs | None = None,
    least_angle: float = ACCIDENT,
) -> None:
    """Refuse to edit the channel's keys in this bag, if anything else would change with them.

    An edit that only negates whole quaternion keys gives its `signs`, as less can notice that.
    """
    curves = curves_at(bag, channel.path)
    check_curves(bag, curves)
    check_unlocked(channel, curves)
    for each in readers.sharers(channel, [bag]):
        # Where drivers set all four components, none is left for a negated key to disagree with.
        driven, reason = len(_drivers_of(each.target, (each.name,))), ""
        if driven and not (signs and driven == 4):
            reason = "its rotation has a driver"
        elif reader := reader_of(each, readers):
            reason = f'a driver on "{reader}" reads its {each.name}'
        elif not signs and is_blended(each, bag):
            reason = nla.BLENDED
        if reason:
            shared = f'"{each.target.id_data.name}" plays "{bag.id_data.name}" too, and '
            raise RotationError(reason if each is channel else shared + reason)
    if signs and spoilt_blends(channel, signs, readers, least_angle):
        raise RotationError(nla.BLENDED)


def check_unlocked(channel: Channel, curves: Curves) -> None:
    """Refuse curves that the animator has locked, or that do not play together."""
    if any(map(is_locked, curves.values())):
        raise RotationError("its rotation curves are locked")
    if channel.mode not in EULER_ORDERS and len(set(map(is_muted, curves.values()))) > 1:
        raise RotationError("only some of its rotation curves are muted")


def check_curves(bag: Bag, curves: Curves) -> None:
    """Refuse curves that cannot be saved, or whose motion does not come from their keys."""
    check_editable(bag.id_data)
    for curve in curves.values():
        for modifier in curve.modifiers:
            if modifier.type != "CYCLES":
                raise RotationError(f"its rotation has a {modifier.type.title()} modifier")
        if not curve.keyframe_points:
            raise RotationError("a rotation curve has no keys: use Samples to Keys, or delete it")


def check_rekeyable(target: Target, names: list[str], bags: list[Bag], readers: Readers) -> None:
    """Refuse to move keys to or from these properties of the target, in any of the bags."""
    owner = owner_of(target)
    check_editable(owner)
    if owner.animation_data and owner.animation_data.use_tweak_mode:
        raise RotationError("an NLA strip is being edited: leave Tweak Mode first")
    if is_driven(target, "rotation_mode", *names):
        raise RotationError("its rotation has a driver")
    for name in names:
        if reader := readers.names.get((target, name)):
            raise RotationError(f'a driver on "{reader}" reads its {name}')
    if any(has_keyed_mode(target, bag) for bag in bags):
        raise RotationError("its rotation mode has keys")


def check_convertible(target: Target, mode: str, bags: list[Bag], readers: Readers) -> None:
    """Refuse to give the target another rotation mode, if something depends on the one it has."""
    names = [channel.name for channel in channels(target) + channels(target, mode)]
    check_rekeyable(target, ["rotation_mode", *names], bags, readers)
    reader = readers.names.get((target, _AUTO_EULER))
    if reader and {mode, target.rotation_mode} & set(EULER_ORDERS):
        raise RotationError(f'a driver on "{reader}" reads its rotation {_AUTO_EULER}')
    reader = readers.names.get((target, _EULER_ORDER))
    if reader and euler_order(mode) != euler_order(target.rotation_mode):
        raise RotationError(f'a Child Of constraint on "{reader}" picks axes {_EULER_ORDER}')
    has_action = any(each.type == "ACTION" for each in target.constraints)
    if has_action and isinstance(target, Object) and "QUATERNION" in (mode, target.rotation_mode):
        raise RotationError("Blender's Action constraint turns objects over in quaternion mode")


def check_stack_convertible(channel: Channel, mode: str, *, folds_delta: bool) -> None:
    """Refuse to convert the channel's keys, if the NLA would give another rotation in `mode`."""
    layers = nla.layers_of(channel)
    is_alone = len(layers) == 1 and "AXIS_ANGLE" not in (mode, channel.mode)
    if nla.mixes_values(layers, ignores_combine=is_alone):
        raise RotationError(nla.BLENDED)
    has_gaps = layers and not any(layer.is_gapless for layer in layers)
    if has_gaps and (folds_delta or not nla.rests_unkeyed(channel)):
        raise RotationError("between NLA strips, the unkeyed part of its rotation would be lost")


def has_keyed_mode(target: Target, bag: Bag) -> bool:
    return bag.fcurves.find(data_path(target, "rotation_mode")) is not None


def _drivers_of(holder: ID | PoseBone, names: tuple[str, ...]) -> list[FCurve]:
    data = animation_of(holder.id_data if isinstance(holder, PoseBone) else holder)
    if not data or not data.drivers:
        return []
    prefix = f"{holder.path_from_id()}." if isinstance(holder, PoseBone) else ""
    paths = tuple(prefix + name for name in names or ("",))
    return [curve for curve in data.drivers if curve.data_path.startswith(paths) and not curve.mute]


def _picks_axes(constraint: ChildOfConstraint) -> bool:
    axes = {constraint.use_rotation_x, constraint.use_rotation_y, constraint.use_rotation_z}
    return len(axes) > 1


def _rotations_read(data: ID, curve: FCurve) -> Iterator[tuple[Target, str]]:
    if not (driver := curve.driver):
        return
    if driver.use_self:
        for name in re.findall(r"self\.((?:delta_)?rotation_\w+)", driver.expression):
            yield from _resolved(data, split_path(curve.data_path)[0], name)
    for variable in driver.variables:
        source = variable.targets[0]
        if variable.type == "TRANSFORMS":
            is_auto_euler = "ROT" in source.transform_type and source.rotation_mode == "AUTO"
            if is_auto_euler and isinstance(source.id, Object):
                yield find_bone(source.id, source.bone_target) or source.id, _AUTO_EULER
        elif match := _ROTATION_PATH.fullmatch(source.data_path):
            root = bpy.context.scene if variable.type == "CONTEXT_PROP" else source.id
            yield from _resolved(root, match[1], match[2])


def _resolved(root: ID | None, path: str, name: str) -> Iterator[tuple[Target, str]]:
    if root and (target := target_at(root, path)):
        yield target, name
