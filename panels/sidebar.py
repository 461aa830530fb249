"""The main panel: the quaternion, Blender's beside it, and the verdict."""

from bpy.types import Context, UILayout

from ..core import RotationError
from ..properties import settings_of
from ..scene import inspection
from ..scene.context import current_scene
from ..scene.targets import active_target
from .widgets import (
    LINE_HEIGHT,
    Icon,
    SidebarPanel,
    explained,
    inspect_active,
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
    "Best Fit is the quaternion of the rotation that lies closest to the matrix, even if that is "
    "sheared, flattened or mirrored. Blender is what Blender's own to_quaternion() makes of it"
)
_HEADING_WIDTH = 0.22


class QUATERNION_TOOLS_PT_main(SidebarPanel):
    bl_label = "Quaternion"

    def draw_header_preset(self, context: Context) -> None:
        self.layout.emboss = "NONE"
        self.layout.operator_menu_enum("quaternion_tools.help", "page", text="Help", icon="HELP")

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
    table(split, [("", "Best Fit", "Blender")], 0)
    best = seen.quaternion if seen and seen.analysis.valid else [None] * 4
    blenders = seen.blender_quaternion if seen else [None] * 4
    table(layout, zip("WXYZ", map(number, best), map(number, blenders)), _HEADING_WIDTH)


def _verdict(context: Context, seen: "inspection.Inspection") -> tuple[str, Icon]:
    """How Blender's quaternion compares with ours, in words and as an icon."""
    notes, target = [], active_target(context)
    if target and seen.analysis.valid and settings_of(current_scene()).space == "BASIS":
        notes = inspection.stored_quaternion_notes(target, seen.quaternion)
    icon: Icon = "INFO" if notes and seen.agreement == "SAME" else _ICONS[seen.agreement]
    return ". ".join([seen.verdict, *notes]), icon
