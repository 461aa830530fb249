"""Keys that hold their value until the next."""

from bpy.types import Camera, Object, bpy_struct

from ....core.checks import Floats, Numbers
from ....core.keys.fitting import CONSTANT
from ...clips.actions import bag_of, empty_curve
from ...clips.curves import add_keys


def hold(
    owner: Object | Camera, path: str, frames: Floats, values: Numbers, group: str = ""
) -> None:
    """Keys the property at `path` with one value on each of the frames."""
    if not owner.animation_data:
        owner.keyframe_insert(path)  # This makes the action, and its slot where Blender has slots.
    bag = bag_of(owner.animation_data)
    assert bag is not None
    curve = empty_curve(bag, path, 0, group)
    add_keys(curve, frames, values.astype(float), interpolation=CONSTANT)
    curve.update()


def set_or_hold(owner: bpy_struct, name: str, frames: Floats, values: Numbers) -> None:
    """Sets a property of a camera or of one of its parts, and keys it only if the values differ."""
    setattr(owner, name, values[0].item())
    if (values != values[0]).any():
        hold(owner.id_data, owner.path_from_id(name), frames, values)
