"""The dialog and redo panel of Import Poses, which show what was found in the chosen file."""

import re
import textwrap
from typing import Literal

from bpy.types import Context, UILayout

from ..core.files.formats import FORMATS, POSE_CONVENTIONS
from ..scene.context import current_scene, preferences
from ..scene.trajectories import preview
from .import_options import ImportProperties, options_of
from .pose_options import chosen_file, draw_options, is_file

# These are in pixels, before the interface's scale.
POPUP_WIDTH = 360
_LETTER_WIDTH, _MARGINS, _ICON_WIDTH = 6.0, 40, 20

# The findings get at least this many rows, so that the options under them stay in place when a
# warning comes or goes. The file browser's side is narrow, so its lines wrap more often.
_ROWS_IN_BROWSER, _ROWS_IN_POPUP = 14, 11

_Line = tuple[str, Literal["NONE", "INFO", "ERROR"]]  # A text and its icon.


def draw_import(layout: UILayout, operator: ImportProperties, context: Context) -> None:
    draw_options(layout, operator, "format", "convention", "body", "invert", "scale")
    # The findings come this early so that they show in a small file browser without scrolling.
    _draw_findings(layout.box(), operator, context)
    draw_options(layout, operator, "object_type", "set_frame_range", "draw_path")
    has_views = _has_views(operator)
    is_camera = operator.object_type == "CAMERA"
    draw_options(layout, operator, "set_up_scene").active = has_views and is_camera
    for_logs = layout.column()
    for_logs.active = not has_views
    draw_options(for_logs, operator, "timing")
    for_logs.label(text="Columns")
    column = draw_options(for_logs, operator)
    for part in ("Time", "Position", "Rotation"):
        column.prop(operator, f"{part.lower()}_columns", text=part, placeholder="Detect")
    column.prop(operator, "only_rows", placeholder="All")
    draw_options(for_logs, operator, "order", "angles", "time_unit")


def _has_views(operator: ImportProperties) -> bool:
    if operator.format != "AUTO":
        return FORMATS[operator.format].has_views
    return is_file(operator.filepath) and preview.is_camera_set(chosen_file(operator.filepath))


def _draw_findings(layout: UILayout, operator: ImportProperties, context: Context) -> None:
    found = preview.Preview([], [], ["Choose a file"])
    if is_file(operator.filepath):
        found = preview.preview_import(options_of(operator), current_scene())
    lines: list[_Line] = [
        *((fact, "NONE") for fact in found.facts),
        *((warning, "ERROR") for warning in found.warnings),
        *((hint, "INFO") for hint in found.hints),
    ]
    if found.advice:  # The advice goes last, next to its button.
        text = found.advice.text
        lines.sort(key=lambda line: line[0] == text)
    _draw_lines(layout.column(align=True), context, lines)
    if found.advice and (axes := found.advice.axes):
        label = f"Use {POSE_CONVENTIONS[axes.convention].label}"
        if axes.body or axes.invert:
            label += " as Advised"
        layout.prop(operator, "follow_advice", text=label, toggle=True)
    else:
        layout.label()


def _draw_lines(layout: UILayout, context: Context, lines: list[_Line]) -> None:
    width = POPUP_WIDTH - 40.0  # The redo panel is narrower than the dialog.
    spare_rows = _ROWS_IN_POPUP
    if context.region and context.region.type == "TOOL_PROPS":  # This is the file browser's side.
        width = context.region.width / preferences().system.ui_scale
        spare_rows = _ROWS_IN_BROWSER
    layout.scale_y = 0.8
    for text, icon in lines:
        room = width - _MARGINS - (0 if icon == "NONE" else _ICON_WIDTH)
        # Keep a column's number on the same row as its name, which follows in brackets.
        joined = re.sub(r"(?<=\d) \(", "\N{NO-BREAK SPACE}(", text)
        for index, row in enumerate(textwrap.wrap(joined, max(int(room / _LETTER_WIDTH), 12))):
            is_indented = index and icon != "NONE"
            layout.label(text=row, icon="BLANK1" if is_indented else icon, translate=False)
            spare_rows -= 1
    for _ in range(spare_rows):
        layout.label()
