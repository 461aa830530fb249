"""The rotation and scale values stored on a target."""

import re
from typing import Any, NamedTuple

import numpy as np
from bpy.types import ID, PoseBone
from mathutils import Vector

from ..core.checks import Floats
from ..core.modes import quaternion_from_values, rest_values
from .targets import Target

# How the name of each property that places a target starts.
TRANSFORM_NAMES = ("location", "rotation_", "scale", "delta_")

_PROPERTIES = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
_LAST_NAME = re.compile(r'(\w+|\["(\\.|[^"\\])*"\])$')


class Channel(NamedTuple):
    """One rotation property: the one that `mode` uses, or its delta."""

    target: Target
    mode: str
    is_delta: bool = False

    @property
    def name(self) -> str:
        name = _PROPERTIES.get(self.mode, "rotation_euler")
        return f"delta_{name}" if self.is_delta else name

    @property
    def path(self) -> str:
        return data_path(self.target, self.name)

    @property
    def exists(self) -> bool:
        """Bones have no delta rotation, and neither has axis-angle."""
        return hasattr(self.target, self.name)

    def read(self) -> Floats:
        if not self.exists:
            return rest_values(self.mode)
        return np.array(getattr(self.target, self.name)[:], dtype=np.float64)

    def write(self, values: Floats) -> None:
        setattr(self.target, self.name, values.tolist())

    def quaternion(self) -> Floats:
        return quaternion_from_values(self.read(), self.mode)


def channels(target: Target, mode: str = "") -> list[Channel]:
    """The rotation and any delta rotation, in the given mode or else in the target's own."""
    mode = mode or target.rotation_mode
    rotation, delta = Channel(target, mode), Channel(target, mode, is_delta=True)
    return [rotation, delta] if delta.exists else [rotation]


def unused_channels(target: Target) -> list[Channel]:
    """The rotation properties that the target's mode ignores."""
    used = {channel.name for channel in channels(target)}
    kinds = ("QUATERNION", "XYZ", "AXIS_ANGLE")
    return [each for mode in kinds for each in channels(target, mode) if each.name not in used]


def data_path(target: Target, name: str) -> str:
    return f"{target.path_from_id()}.{name}" if isinstance(target, PoseBone) else name


def split_path(path: str) -> tuple[str, str]:
    """The path to what holds the property, and its name. A custom one keeps its brackets."""
    holder = _LAST_NAME.sub("", path)
    return holder.removesuffix("."), path.removeprefix(holder)


def resolve_path(data: ID, path: str) -> Any:
    """The value at a data path. Blender's type stubs wrongly say that there never is one."""
    return data.path_resolve(path)


def transform_paths(target: Target) -> tuple[str, ...]:
    """How the data path of each of the target's transform channels starts."""
    return tuple(data_path(target, name) for name in TRANSFORM_NAMES)


def own_scale(target: Target) -> Vector:
    return target.scale if isinstance(target, PoseBone) else target.scale * target.delta_scale


def mirror_axes(target: Target, mirror: str) -> str:
    """Turn AUTO into the target's negative scale axis if it has just one, or else into ALL."""
    if mirror != "AUTO":
        return mirror
    negative = [axis for axis, factor in zip("XYZ", own_scale(target)[:]) if factor < 0]
    return negative[0] if len(negative) == 1 else "ALL"
