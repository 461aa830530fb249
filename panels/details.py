"""The Details panel, whose sub-panels show the rotation in other forms."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from bpy.types import Context

from ..core import RotationError, axis_angle_from_quaternion
from ..core.euler import angles_of, gimbal_margin
from ..core.modes import euler_order
from ..properties import settings_of
from ..scene.context import current_scene
from ..scene.targets import active_target
from .widgets import (
    Icon,
    ToolPanel,
    active_rotation,
    degrees,
    inspect_active,
    number,
    paragraph,
    table,
)

_NEAR_GIMBAL_LOCK = math.radians(5)
_NO_NUMBERS: Sequence[float | None] = (None, None, None)


class QUATERNION_TOOLS_PT_details(ToolPanel):
    bl_label = "Details"
    help_page = "sidebar"

    def draw(self, context: Context) -> None:
        split = self.layout.split(factor=0.22)
        split.label(text="Mirror")
        split.prop(settings_of(current_scene()), "mirror", text="")
        self.layout.operator("quaternion_tools.compare")


class _Detail(ToolPanel):
    bl_parent_id = "QUATERNION_TOOLS_PT_details"


class QUATERNION_TOOLS_PT_angles(_Detail):
    bl_label = "Axis-Angle and Euler"

    def draw(self, context: Context) -> None:
        target = active_target(context)
        order = euler_order(target.rotation_mode) if target else "XYZ"
        axis, angles, angle, note = _NO_NUMBERS, _NO_NUMBERS, None, ""
        icon: Icon = "NONE"
        if seen := active_rotation(context):
            direction, turn = axis_angle_from_quaternion(seen.quaternion)
            euler = angles_of(seen.quaternion, order, 1e-6)
            axis, angle, angles = direction.tolist(), float(turn), euler.tolist()
            note, icon = _gimbal_note(float(gimbal_margin(euler, order)), order)
        parts = [(f"Axis {letter}", number(part)) for letter, part in zip("XYZ", axis)]
        table(self.layout, [("Angle", degrees(angle)), *parts])
        table(self.layout, [(f"{order} Euler", ""), *zip("XYZ", map(degrees, angles))], 0.5)
        paragraph(self.layout, context, note, icon, lines=2)


class QUATERNION_TOOLS_PT_matrix(_Detail):
    bl_label = "Matrix"

    def draw(self, context: Context) -> None:
        linear, scale = [_NO_NUMBERS] * 3, _NO_NUMBERS
        shear = determinant = None
        with suppress(RotationError), np.errstate(all="ignore"):
            seen = inspect_active(context)
            linear, scale = seen.matrix[:3, :3].tolist(), seen.analysis.scale.tolist()
            shear, determinant = float(seen.analysis.shear), np.linalg.det(seen.matrix[:3, :3])
        table(self.layout.box(), [("", *map(number, row)) for row in linear], 0)
        scales = [(f"Scale {axis}", number(size)) for axis, size in zip("XYZ", scale)]
        rest = [("Shear", degrees(shear)), ("Determinant", number(determinant))]
        table(self.layout, scales + rest, 0.5)


def _gimbal_note(margin: float, order: str) -> tuple[str, Icon]:
    if margin < _NEAR_GIMBAL_LOCK:
        return f"Near gimbal lock: {order[0]} and {order[2]} turn about almost one axis", "ERROR"
    return f"{degrees(margin)} away from gimbal lock", "CHECKMARK"
