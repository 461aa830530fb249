"""The pieces that the panels are built from.

Nothing may move under the cursor, so a panel draws the same rows whatever is selected.
"""

import math
import textwrap
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import blf
import bpy
from bpy.types import Context, Menu, Operator, Panel, PoseBone, UILayout

from ..core import RotationError
from ..properties import settings_of
from ..scene import inspection, matrices
from ..scene.context import current_scene, preferences, window_manager
from ..scene.targets import Target, active_target, owner_of

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems

    Icon = IconItems
else:
    Icon = str  # The list of Blender's icons exists as a type only in its stubs.

BLANK = "–"  # Shown where there is no number to show.
LINE_HEIGHT = 0.8  # The height of a line of text, as a share of a button's height.

# How many pixels of the sidebar's width go to its tabs, a panel's margins and an icon.
_TABS, _MARGINS, _ICON = 20, 52, 22
POPUP_UNITS = 14  # The width of a popup, in Blender's units of 20 pixels.
_MORE = "… more"


class SidebarPanel(Panel):
    """A panel in the add-on's tab."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Quaternion"
    layout: UILayout
    help_page = ""  # The page of the manual that a button in the panel's header opens.

    def draw_header_preset(self, context: Context) -> None:
        if self.help_page:
            self.layout.emboss = "NONE"
            button(self.layout, "quaternion_tools.help", "", "HELP", page=self.help_page)


class ToolPanel(SidebarPanel):
    """A panel that starts closed."""

    bl_options = {"DEFAULT_CLOSED"}


def layout_of(drawer: Menu | Operator | Panel) -> UILayout:
    """For use while drawing, which is the only time that Blender gives a layout."""
    assert drawer.layout is not None
    return drawer.layout


def button(
    layout: UILayout,
    operator: str,
    /,
    text: str | None = None,
    icon: Icon = "NONE",
    **properties: object,
) -> None:
    """A button that runs the operator with these properties."""
    options = layout.operator(operator, text=text, icon=icon)
    for name, value in properties.items():
        setattr(options, name, value)


def inspect_active(context: Context) -> "inspection.Inspection":
    """Inspects the active object or bone, once for all the panels of a redraw."""
    settings, target = settings_of(current_scene()), active_target(context)
    if target is None:
        raise RotationError(f"Select {'a bone' if context.mode == 'POSE' else 'an object'}")
    matrices.check_space(target, settings.space)
    # A timer clears the cache between redraws. A script can force a redraw without running the
    # timers, so the matrix is part of the cache's key too.
    if not bpy.app.timers.is_registered(_forget):
        bpy.app.timers.register(_forget, persistent=True)
    matrix = matrices.as_array(matrices.matrix_in(target, settings.space)).tobytes()
    return _inspected(target, settings.space, settings.mirror, matrix)


@lru_cache(maxsize=4)
def _inspected(
    target: Target, space: "matrices.Space", mirror: "inspection.Mirror", matrix: bytes
) -> "inspection.Inspection":
    return inspection.inspect_as_evaluated(target, space, mirror)


def _forget() -> None:
    _inspected.cache_clear()


def active_rotation(context: Context) -> "inspection.Inspection | None":
    """None if nothing is active, or its matrix holds no rotation. The main panel says why."""
    try:
        seen = inspect_active(context)
    except RotationError:
        return None
    return seen if seen.analysis.valid else None


def number(value: float | None, decimals: int = 4) -> str:
    if value is None:
        return BLANK
    return f"{value:z.{decimals}f}" if abs(value) < 1e4 else f"{value:.1e}"


def degrees(radians: float | None) -> str:
    return BLANK if radians is None else f"{number(math.degrees(radians), 2)}°"


def length(distance: float) -> str:
    """In the scene's units, to two digits."""
    units = current_scene().unit_settings
    if units.system == "NONE":
        return f"{distance:.2g} units"
    return bpy.utils.units.to_string(
        units.system, "LENGTH", distance * units.scale_length, precision=2
    )


def redraw_viewports() -> None:
    for window in window_manager().windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


def target_label(layout: UILayout, target: Target) -> None:
    if isinstance(target, PoseBone):
        name = f"{owner_of(target).name} > {target.name}"
        layout.label(text=name, icon="BONE_DATA", translate=False)
    else:
        layout.label(text=target.name, icon="OBJECT_DATA", translate=False)


def table(layout: UILayout, rows: Iterable[Sequence[str]], heading_width: float = 0.4) -> None:
    """Each row is a heading, then cells that line up on the right."""
    column = layout.column(align=True)
    column.scale_y = LINE_HEIGHT
    for heading, *cells in rows:
        line = column.split(factor=heading_width, align=True) if heading_width else column
        if heading_width:
            line.label(text=heading)
        grid = line.split(align=True)
        for cell in cells:
            box = grid.row(align=True)
            box.alignment = "RIGHT"
            box.label(text=cell, translate=False)


def explained(layout: UILayout, text: str, explanation: str, icon: Icon = "NONE") -> None:
    """A label with a tooltip, which only a button can have."""
    options = layout.operator(
        "quaternion_tools.explain", text=text, icon=icon, emboss=False, translate=False
    )
    options.text = explanation


def paragraph(
    layout: UILayout, context: Context, text: str, icon: Icon = "NONE", *, lines: int = 0
) -> None:
    """Wrapped text. With `lines` it is always that high, and what does not fit is a click away."""
    scale, has_icon = preferences().system.ui_scale, icon != "NONE"
    room = _sidebar_width(context) - (_MARGINS + (_ICON if has_icon else 0)) * scale
    text = text[:1].upper() + text[1:]
    rows = _wrapped(text, room, preferences().ui_styles[0].widget.points * scale, lines)
    column = layout.column(align=True)
    column.scale_y = LINE_HEIGHT
    for index, row in enumerate(rows):
        line = column.row(align=True)
        row_icon: Icon = "BLANK1" if index and has_icon else icon
        if row.endswith(_MORE):
            line.alignment = "LEFT"
            explained(line, row, text, row_icon)
        else:
            line.label(text=row, icon=row_icon, translate=False)


def _sidebar_width(context: Context) -> float:
    """The width in the layout's own pixels, of which there are fewer when the user zooms in."""
    region = context.region
    if region is None or region.type != "UI":
        return (POPUP_UNITS * 20 + _TABS) * preferences().system.ui_scale
    right = region.width - _TABS * preferences().system.ui_scale
    return region.view2d.region_to_view(right, 0)[0] - region.view2d.region_to_view(0, 0)[0]


def text_size(text: str) -> tuple[float, float]:
    """The width and height in pixels, at the font size that was last set."""
    return blf.dimensions(0, text)  # type: ignore[return-value]


@lru_cache(maxsize=32)
def _wrapped(text: str, room: float, font_size: float, lines: int) -> list[str]:
    blf.size(0, font_size)
    for letters in range(max(int(room / font_size * 2.4), 8), 7, -1):
        rows = textwrap.wrap(text, letters, max_lines=lines or None, placeholder=_MORE)
        if all(text_size(row)[0] <= room for row in rows):
            break
    return rows + [""] * (lines - len(rows))
