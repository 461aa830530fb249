"""The working of the branch method for the active rotation, under the main panel."""

from bpy.types import Context, UILayout

from ..core import matrix_from_quaternion, working
from ..core.checks import Floats
from .widgets import BLANK, LINE_HEIGHT, ToolPanel, active_rotation, paragraph, table

_AIM = "Find one large part of the quaternion, then divide by it to get the rest"
_ENTRY = (
    "m{0}{0} is in row {0} and column {0}. The diagonal alone decides the branch, and the entries "
    "that won the test are highlighted"
)


class QUATERNION_TOOLS_PT_method(ToolPanel):
    bl_label = "Branch Method, Step by Step"
    bl_parent_id = "QUATERNION_TOOLS_PT_main"

    def draw(self, context: Context) -> None:
        layout, seen = self.layout, active_rotation(context)
        rotation = steps = naive = None
        sign_note = naive_note = ""
        if seen:
            rotation = matrix_from_quaternion(seen.quaternion)
            steps = working.working_for(rotation, seen.analysis.branch)
            naive, naive_note = working.trace_only_result(rotation, seen.quaternion)
            if seen.quaternion["WXYZ".index(steps.first.name)] < 0:
                sign_note = "Negate all four: it is the same turn"
        paragraph(layout, context, _AIM)

        step = _step(layout, "1. Take the pure rotation matrix")
        _draw_matrix(step, rotation, steps.deciding if steps else ())

        step = _step(layout, "2. Test the diagonal")
        _draw_equation(step, steps.trace if steps else None)
        paragraph(step, context, steps.choice if steps else "", lines=3)

        step = _step(layout, f"3. Solve for {steps.first.name if steps else 'one part'} first")
        _draw_equation(step, steps.first if steps else None)

        step = _step(layout, "4. Divide for the other three")
        for equation in steps.others if steps else [None] * 3:
            _draw_equation(step, equation, is_short=True)
        paragraph(step, context, sign_note, lines=1)

        step = _step(layout, "Trace-only formula: always branch W")
        cells = [BLANK] * 4 if naive is None else map(working.shown, naive.tolist())
        table(step, [("", *"WXYZ"), ("", *cells)], 0)
        paragraph(step, context, naive_note, lines=2)


def _step(layout: UILayout, title: str) -> UILayout:
    """Two boxes that touch: one for the title, and the one that is returned."""
    column = layout.column(align=True)
    heading = column.box()
    heading.scale_y = 0.5
    heading.label(text=title)
    return column.box().column(align=True)


def _draw_matrix(layout: UILayout, rotation: Floats | None, deciding: tuple[int, ...]) -> None:
    """Each entry has its name above it. Those on the diagonal are buttons, for the highlight."""
    for row in range(3):
        line = layout.split(align=True)
        line.scale_y = LINE_HEIGHT
        for column in range(3):
            cell = line.column(align=True)
            name = cell.row()
            name.alignment, name.active = "CENTER", False
            name.label(text=f"m{row}{column}")
            text = BLANK if rotation is None else working.shown(rotation[row, column])
            if row == column:
                options = cell.operator(
                    "quaternion_tools.explain", text=text, depress=row in deciding
                )
                options.text = _ENTRY.format(row)
            else:
                value = cell.row()
                value.alignment = "CENTER"
                value.label(text=text)


def _draw_equation(
    layout: UILayout, equation: "working.Equation | None", *, is_short: bool = False
) -> None:
    """The formula, its numbers and its value. A short one has the last two on one line."""
    lines = [BLANK, "", ""]
    if equation:
        name, formula, numbers, value = equation
        lines = [f"{name} = {formula}", f"   = {numbers}", f"   = {working.shown(value)}"]
    if is_short:
        lines[1:] = [f"{lines[1]} {lines[2].strip()}"]
    column = layout.column(align=True)
    column.scale_y = LINE_HEIGHT
    for line in lines:
        column.label(text=line, translate=False)
