"""Keys that hold their value until the next."""

from typing import Any

from bpy.types import ID
from numpy.typing import NDArray

from ....core.checks import Floats
from ....core.keys.fitting import CONSTANT
from ...clips.actions import bag_of, empty_curve
from ...clips.curves import add_keys


def hold(owner: ID, path: str, frames: Floats, values: NDArray[Any], group: str = "") -> None:
    animated: Any = owner
    if not animated.animation_data:
        owner.keyframe_insert(path)  # Makes the action and its slot, as this Blender does it.
    curve = empty_curve(bag_of(animated.animation_data), path, 0, group)
    add_keys(curve, frames, values, interpolation=CONSTANT)
    curve.update()


def set_or_hold(owner: Any, name: str, frames: Floats, values: NDArray[Any]) -> None:
    """Keys the property only if the values differ."""
    setattr(owner, name, values[0].item())
    if (values != values[0]).any():
        hold(owner.id_data, owner.path_from_id(name), frames, values)
