"""What Copy and Paste share."""

import math

from bpy.props import EnumProperty
from bpy.types import Scene

from ..properties import CONVENTION_ITEMS
from ..scene import tool_axes

CONVENTION = EnumProperty(
    name="Convention",
    description="The other tool. By default, the one chosen in the panel",
    items=CONVENTION_ITEMS,
    options={"SKIP_SAVE"},
)


def unit_warnings(scene: Scene, convention: str) -> list[str]:
    """Blender's own exporters differ on Unit Scale: FBX applies it, and glTF does not."""
    units = scene.unit_settings
    if convention in tool_axes.AS_IN_BLENDER or not units or units.system == "NONE":
        return []
    if math.isclose(units.scale_length, 1):
        return []
    return [f"The scene's Unit Scale of {units.scale_length:.4g} was not applied to the position"]
