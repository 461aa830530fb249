"""The main panel: the quaternion, Blender's beside it, the verdict, and the export warning."""

import numpy as np
from bpy.types import Context, UILayout

from ..core import RotationError
from ..core.analysis import NOISE_ANGLE
from ..properties import settings_of
from ..scene import inspection, matrices
from ..scene.auditing import own_transform
from ..scene.context import current_scene
from ..scene.targets import Target, active_target, owner_of
from .widgets import (
    LINE_HEIGHT,
    Icon,
    SidebarPanel,
    button,
    explained,
    inspect_active,
    length,
    number,
    paragraph,
    table,
    target_label,
)

_ICONS: dict[str, Icon] = {
    "SAME": "CHECKMARK",
    "OPPOSITE": "INFO",
    "DIFFERENT": "ERROR",
    "NO_ROTATION": "CANCEL",
}
_LEGEND = (
    "The left column is the branch method's quaternion, for the rotation that lies closest to the "
    "matrix. Its heading names the part that was solved first. The right column is what Blender's "
    "own to_quaternion() makes of the same matrix"
)
_HEADING_WIDTH = 0.22


class QUATERNION_TOOLS_PT_main(SidebarPanel):
    bl_label = "Matrix to Quaternion"
    help_page = "sidebar"

    def draw(self, context: Context) -> None:
        layout = self.layout.column()
        _draw_subject(layout, context)
        split = layout.split(factor=_HEADING_WIDTH)
        split.label(text="Space")
        row = split.split(factor=0.58)
        row.prop(settings_of(current_scene()), "space", text="")
        row.prop(context.window_manager, "quaternion_tools_overlay", text="Overlay", toggle=True)
        try:
            seen = inspect_active(context)
            verdict, icon = _verdict(context, seen)
        except RotationError as error:
            seen, verdict, icon = None, str(error), "INFO"
        _draw_quaternions(layout.column(align=True), seen)
        paragraph(layout.box(), context, verdict, icon, lines=3)
        _draw_export(layout.box().column(), context)


def _draw_subject(layout: UILayout, context: Context) -> None:
    if not (target := active_target(context)):
        layout.label(text="Nothing is active", icon="RESTRICT_SELECT_ON")
    elif context.mode == "EDIT_ARMATURE":
        layout.label(text=f"{target.name}: the object, not a bone", icon="OBJECT_DATA")
    else:
        target_label(layout, target)


def _draw_quaternions(layout: UILayout, seen: "inspection.Inspection | None") -> None:
    split = layout.split(factor=_HEADING_WIDTH, align=True)
    corner = split.row()
    corner.alignment, corner.scale_y = "LEFT", LINE_HEIGHT
    explained(corner, "", _LEGEND, "QUESTION")
    valid = seen if seen and seen.analysis.valid else None
    table(split, [("", f"Branch {valid.analysis.branch}" if valid else "Branch", "Blender")], 0)
    best = valid.quaternion if valid else [None] * 4
    blenders = seen.blender_quaternion if seen else [None] * 4
    table(layout, zip("WXYZ", map(number, best), map(number, blenders)), _HEADING_WIDTH)


def _verdict(context: Context, seen: "inspection.Inspection") -> tuple[str, Icon]:
    """How Blender's quaternion compares with ours, in words and as an icon."""
    notes, target = [], active_target(context)
    if target and seen.analysis.valid and settings_of(current_scene()).space == "BASIS":
        notes = inspection.stored_quaternion_notes(target, seen.quaternion)
    icon = _ICONS[seen.agreement]
    if seen.agreement == "DIFFERENT" and _is_plain_mirror(seen):
        notes, icon = ["Both answers are valid", *notes], "INFO"
    elif seen.agreement == "SAME" and notes:
        icon = "INFO"
    elif seen.agreement == "SAME" and not seen.reasons:
        return "The branch method and Blender get the same quaternion from its matrix", icon
    return ". ".join([seen.verdict, *notes]), icon


def _is_plain_mirror(seen: "inspection.Inspection") -> bool:
    """Blender may negate other axes of a mirror than we do, and neither choice is wrong."""
    analysis = seen.analysis
    is_sound = analysis.valid and not analysis.flattened and analysis.shear <= NOISE_ANGLE
    return bool(is_sound and analysis.mirrored)


def _draw_export(layout: UILayout, context: Context) -> None:
    """Whether the active target's own transform will survive glTF or FBX, with Repair beside it."""
    target = active_target(context)
    risk = own_transform.export_risk(target) if target else None
    icon: Icon
    if risk:
        title, icon, text = f"Exports {length(risk.distance)} off", "ERROR", risk.cause
    elif target and _can_be_judged(target):
        title, icon = "Survives export", "CHECKMARK"
        text = "This covers its own transform on this frame. Audit checks the rest"
    else:
        title, icon, text = "Export not judged", "EXPORT", ""
    line = layout.split(factor=0.7)
    heading, action = line.row(), line.row()
    heading.alert = risk is not None
    heading.label(text=title, icon=icon)
    action.enabled = risk is not None and risk.can_repair
    button(action, "quaternion_tools.repair", "Repair", of_active=True)
    reason = layout.column()
    reason.active = risk is not None
    paragraph(reason, context, text, lines=2)


def _can_be_judged(target: Target) -> bool:
    """An exporter may write a disabled object where it last was, whatever its transform is now."""
    if not matrices.is_evaluated(owner_of(target)):
        return False
    return bool(np.isfinite(matrices.as_array(matrices.matrix_in(target, "WORLD"))).all())
