"""The Audit panel, with the list that Audit and Check Export share."""

from fnmatch import fnmatch

import numpy as np
from bpy.types import Context, Panel, UILayout, UIList

from ..properties import audit_list, settings_of
from ..properties.audit_state import AuditResult, AuditRow
from ..scene.auditing import hierarchy
from ..scene.context import current_scene
from . import listing
from .widgets import POPUP_UNITS, Icon, SidebarPanel, button, layout_of, paragraph

_ICONS: dict[str, Icon] = {
    "ERROR": "ERROR",  # It is drawn in red.
    "WARNING": "ERROR",
    "NOTE": "INFO",
    "REMINDER": "EXPORT",
    "REPAIRED": "CHECKMARK",
}
_REPAIR, _SHOW = "quaternion_tools.repair", "quaternion_tools.show_finding"


class QUATERNION_TOOLS_UL_findings(UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        result: AuditResult,
        row: AuditRow,
        icon: int,
        holder: AuditResult,
        name: str,
        index: int,
    ) -> None:
        line = layout.row(align=True)
        mark = line.row(align=True)
        mark.alert = row.severity == "ERROR"
        mark.label(icon=_ICONS[row.severity] if row.is_heading else "BLANK1")
        line.label(text=f"{row.name} +{row.others}" if row.others else row.name, translate=False)
        if row.effect:
            effect = line.row(align=True)
            effect.alignment = "RIGHT"
            effect.label(text=row.effect, translate=False)
        if row.others:
            arrow: Icon = "DOWNARROW_HLT" if row.is_open else "RIGHTARROW"
            line.prop(row, "is_open", text="", icon=arrow, emboss=False)
        if row.can_repair:
            line.separator()
            line.emboss = "NORMAL"
            button(line, _REPAIR, "", "MODIFIER", from_list=True, row=index)

    def draw_filter(self, context: Context, layout: UILayout) -> None:
        """There is no sorting, which would part a heading from its rows."""
        layout.prop(self, "filter_name", text="", icon="VIEWZOOM")

    def filter_items(  # type: ignore[override]
        self, context: Context, result: AuditResult, name: str
    ) -> tuple[list[int], list[int]]:
        rows, shown = result.rows, self.bitflag_filter_item
        if self.filter_name:
            pattern = f"*{self.filter_name.lower()}*"
            return [shown * fnmatch(row.name.lower(), pattern) for row in rows], []
        is_heading = hierarchy.read_all(rows, "is_heading", np.bool_)
        is_open = hierarchy.read_all(rows, "is_open", np.bool_)
        is_under_an_open_one = is_open[is_heading][is_heading.cumsum() - 1]
        return ((is_heading | is_under_an_open_one) * shown).tolist(), []


class QUATERNION_TOOLS_PT_audit(SidebarPanel):
    bl_label = "Audit"
    help_page = "audit"

    def draw(self, context: Context) -> None:
        layout, result = self.layout.column(), audit_list()
        options = layout.split(factor=0.35, align=True)
        options.prop(settings_of(current_scene()), "audit_scope", text="")
        options = options.split(factor=0.66, align=True)
        options.prop(result, "frames", text="")
        options.prop(result, "clips", toggle=True)
        buttons = layout.row(align=True)
        buttons.scale_y = 1.25
        buttons.operator_context = "INVOKE_DEFAULT"  # They then know that the list is in sight.
        if result.progress:
            buttons.progress(factor=result.progress, text="Esc cancels")
        else:
            button(buttons, "quaternion_tools.audit", "Audit")
            button(buttons, "quaternion_tools.check_export")
        layout.prop(result, "filepath", text="", placeholder="glTF file to check (optional)")
        _draw_result(layout, context)


class QUATERNION_TOOLS_PT_audit_popup(Panel):
    """Shows the list when a menu or a search has run the audit, as the sidebar may be closed."""

    bl_label = "Audit"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_ui_units_x = POPUP_UNITS

    def draw(self, context: Context) -> None:
        _draw_result(layout_of(self).column(), context)


def _draw_result(layout: UILayout, context: Context) -> None:
    result = audit_list()
    paragraph(layout, context, *_status(result), lines=3 if listing.has_list() else 2)
    if (row := listing.active_row()) is None:
        return
    lines = max(result.list_lines, 2)
    layout.template_list(
        "QUATERNION_TOOLS_UL_findings", str(lines), result, "rows", result, "active",
        rows=lines, maxrows=lines,
    )  # fmt: skip
    _draw_buttons(layout.column(align=True), result, row)
    details = layout.box()
    paragraph(details, context, row.cause, lines=result.cause_lines)
    paragraph(
        details, context, row.advice, "LIGHT" if row.advice else "NONE", lines=result.advice_lines
    )


def _status(result: AuditResult) -> tuple[str, Icon]:
    if not listing.has_list():
        return "Audit predicts what an export will move. Check Export measures it", "NONE"
    if listing.is_out_of_date():
        again = "Audit" if result.is_audit else "Check"
        return f"The scene has changed, so this is out of date. {again} again", "FILE_REFRESH"
    return result.summary, "NONE"


def _draw_buttons(layout: UILayout, result: AuditResult, row: AuditRow) -> None:
    line = layout.row(align=True)
    button(_enabled(line, row.object_uid), _SHOW, "View", way="VIEW")
    button(_enabled(line, row.culprit_uid), _SHOW, "Select Cause", way="CAUSE")
    icon: Icon = "GHOST_ENABLED" if result.show_ghost else "GHOST_DISABLED"
    line.prop(result, "show_ghost", text="", icon=icon)
    line = layout.row(align=True)
    text = f"Go to Frame {row.frame}" if row.has_scene_frame else "Go to Frame"
    button(_enabled(line, row.has_scene_frame), _SHOW, text, way="FRAME")
    # Repair All audits again first, so it may find work that an old list does not show.
    has_work = (
        listing.is_out_of_date() or hierarchy.read_all(result.rows, "by_repair_all", np.bool_).any()
    )
    button(_enabled(line, result.is_audit and has_work), _REPAIR, "Repair All", from_list=True)


def _enabled(layout: UILayout, condition: object) -> UILayout:
    part = layout.row(align=True)
    part.enabled = bool(condition)
    return part
