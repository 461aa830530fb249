"""The Audit panel, and its list of causes with what each affects."""

from fnmatch import fnmatch

import numpy as np
from bpy.types import Context, UILayout, UIList

from ..properties import audit_list, settings_of
from ..properties.audit_state import AuditResult, AuditRow
from ..scene.auditing import hierarchy
from ..scene.context import current_scene
from ..scene.targets import find_target, why_unselectable
from . import listing
from .widgets import Icon, ToolPanel, button, paragraph

_ICONS: dict[str, Icon] = {"ERROR": "CANCEL", "WARNING": "ERROR", "NOTE": "INFO"}
_ROWS = 6


class QUATERNION_TOOLS_UL_findings(UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: AuditResult,
        row: AuditRow,
        icon: int,
        holder: AuditResult,
        name: str,
    ) -> None:
        """The sidebar is too narrow for a name and its fault side by side."""
        line, cause = layout.row(align=True), data.rows[row.cause_row]
        if row.cause_key:
            line.label(text=row.name, icon=_ICONS[row.severity], translate=False)
            if row.can_repair:
                line.emboss = "NORMAL"
                button(
                    line,
                    "quaternion_tools.repair",
                    "",
                    "MODIFIER",
                    from_list=True,
                    row=row.cause_row,
                )
        elif row.effect and cause.affected:
            arrow: Icon = "DISCLOSURE_TRI_DOWN" if cause.is_open else "DISCLOSURE_TRI_RIGHT"
            line.prop(cause, "is_open", text="", icon=arrow, emboss=False)
            line.label(text=row.effect)
        elif row.effect:
            line.label(text=row.effect, icon="BLANK1")
        else:
            line.separator(factor=3)
            kind: Icon = "BONE_DATA" if row.bone_name else "OBJECT_DATA"
            line.label(text=row.name, icon=kind, translate=False)

    def draw_filter(self, context: Context, layout: UILayout) -> None:
        """Sorting would part a cause from its rows."""
        layout.prop(self, "filter_name", text="", icon="VIEWZOOM")

    def filter_items(  # type: ignore[override]
        self, context: Context, data: AuditResult, name: str
    ) -> tuple[list[int], list[int]]:
        rows, shown = data.rows, self.bitflag_filter_item
        if data.scene_uid != current_scene().session_uid:
            return [0] * len(rows), []
        if self.filter_name:
            pattern = f"*{self.filter_name.lower()}*"
            return [shown * fnmatch(row.name.lower(), pattern) for row in rows], []
        causes = hierarchy.read_all(rows, "cause_row", np.int32)
        is_shown = hierarchy.read_all(rows, "is_open", np.bool_)[causes] | (
            np.arange(len(rows)) - causes < 2
        )
        return (is_shown * shown).tolist(), []


class QUATERNION_TOOLS_PT_audit(ToolPanel):
    bl_label = "Audit"

    def draw(self, context: Context) -> None:
        layout, result = self.layout, audit_list()
        options = layout.column(align=True)
        options.row(align=True).prop(settings_of(current_scene()), "audit_scope", expand=True)
        options.row(align=True).prop(result, "frames", expand=True)
        row = listing.active_row()
        buttons = layout.row(align=True)
        if result.progress:
            buttons.progress(factor=result.progress, text="Esc cancels")
        else:
            buttons.operator("quaternion_tools.audit", text="Audit", icon="VIEWZOOM")
            repair = buttons.row(align=True)
            repair.enabled = bool(row) and bool(
                hierarchy.read_all(result.rows, "can_repair", np.bool_).any()
            )
            repair.operator("quaternion_tools.repair", text="Repair All").from_list = True
        paragraph(layout, context, *_status(context, result), lines=2)
        layout.template_list(
            "QUATERNION_TOOLS_UL_findings", "", result, "rows", result, "active",
            rows=_ROWS, maxrows=_ROWS,
        )  # fmt: skip
        _draw_buttons(layout.row(align=True), row)
        _draw_details(layout.box(), context, result, row)


def _status(context: Context, result: AuditResult) -> tuple[str, Icon]:
    if result.scene_uid != current_scene().session_uid:
        return "Finds what a glTF or FBX export will move", "INFO"
    if result.is_stale or result.span != listing.span_in_words(
        current_scene(), result.covers_range
    ):
        return "Out of date, as the scene has changed. Audit again", "FILE_REFRESH"
    if result.active >= 0 and (row := listing.active_row()):
        target = find_target(current_scene(), row.object_uid, row.bone_name)
        if obstacle := why_unselectable(context, target):
            return f'"{row.name}" {obstacle}', "RESTRICT_SELECT_ON"
    return result.summary, _ICONS[result.rows[0].severity] if result.rows else "CHECKMARK"


def _draw_buttons(layout: UILayout, row: AuditRow | None) -> None:
    layout.operator("quaternion_tools.show_finding", text="View").way = "VIEW"
    layout.operator("quaternion_tools.show_finding", text="Cause").way = "CAUSE"
    last = layout.row(align=True)
    last.enabled = bool(row and row.has_scene_frame)
    text = f"At {row.frame}" if row and last.enabled else "Frame"
    last.operator("quaternion_tools.show_finding", text=text).way = "FRAME"


def _draw_details(
    layout: UILayout, context: Context, result: AuditResult, row: AuditRow | None
) -> None:
    """Always two paragraphs. With nothing in the list, they hold the reminders."""
    if row:
        paragraph(layout, context, row.cause, lines=4)
        paragraph(layout, context, row.advice, "LIGHT", lines=4)
        return
    reminder = result.reminder if result.scene_uid == current_scene().session_uid else ""
    first, _, second = reminder.partition("\n")
    for text in (first, second):
        paragraph(layout, context, text, "INFO" if text else "NONE", lines=4)
