"""The Copy and Paste panel."""

from bpy.types import Context, PoseBone, UILayout

from ..core.checks import Floats
from ..core.conventions import CONVENTIONS, Convention
from ..core.quaternion import steady_half_turns
from ..core.text import writing
from ..properties import settings_of
from ..scene import tool_axes
from ..scene.context import current_scene
from ..scene.targets import Target, active_target, is_camera_like
from .widgets import ToolPanel, active_rotation, button, degrees, number, paragraph, table


class QUATERNION_TOOLS_PT_clipboard(ToolPanel):
    bl_label = "Copy and Paste"
    help_page = "conventions"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, settings_of(current_scene())
        layout.prop(settings, "convention", text="")
        draw_buttons(layout.column(align=True), layout.column(align=True), settings.convention)
        position = quaternion = None
        target = active_target(context)
        if target and (seen := active_rotation(context)):
            pose = seen.matrix[:3, 3], seen.quaternion
            position, quaternion = tool_axes.pose_in_tool(
                target, pose, settings.convention, settings.space
            )
            quaternion = steady_half_turns(quaternion)
        _draw_angles(layout, writing.STYLES[settings.convention], quaternion)
        _draw_pose(layout, CONVENTIONS[settings.convention], position, quaternion)
        paragraph(layout, context, _axes_note(target, settings.convention), lines=1)


def draw_buttons(copies: UILayout, pastes: UILayout, convention: str) -> None:
    """The first button copies the form that the tool's rotation field takes."""
    style = writing.STYLES[convention]
    names = {
        "QUATERNION": "Quaternion",
        "EULER": style.euler_name,
        "MATRIX": "Matrix",
        "POSE": "Pose",
    }
    for form in sorted(names, key=lambda form: form != style.first):
        button(copies, "quaternion_tools.copy", f"Copy {names[form]}", "COPYDOWN", form=form)
    for text, location in (("Paste Rotation", False), ("Paste Pose", True)):
        button(pastes, "quaternion_tools.paste", text, "PASTEDOWN", location=location)


def _draw_angles(layout: UILayout, style: "writing.Style", quaternion: Floats | None) -> None:
    shown = degrees if style.shown_in == "degrees" else number
    names = [name.title() for name in style.angles[0].names] or list("XYZ")
    columns = [
        [None] * 3 if quaternion is None else writing.angles_in(dialect, quaternion).tolist()
        for dialect in style.angles
    ]
    rows = [(name, *map(shown, angles)) for name, *angles in zip(names, *columns)]
    table(layout, [("", *style.headings), *rows], 0.25)


def _draw_pose(
    layout: UILayout, convention: Convention, position: Floats | None, quaternion: Floats | None
) -> None:
    rows = [("", "Quaternion", "Translation" if convention.inverse else "Position")]
    for letter in convention.order:
        component = None if quaternion is None else quaternion["wxyz".index(letter)]
        place = None if position is None or letter == "w" else position["xyz".index(letter)]
        rows.append((letter.upper(), number(component, 6), "" if letter == "w" else _length(place)))
    table(layout, rows, 0.1)


def _length(value: float | None) -> str:
    """Shows only the digits that float32 holds, since lengths in centimetres can be large."""
    if value is None or not 1000 <= abs(value) < 1e7:
        return number(value)
    return f"{value:.{2 if abs(value) < 1e5 else 0}f}"


def _axes_note(target: Target | None, convention: str) -> str:
    if target is None or convention in tool_axes.AS_IN_BLENDER:
        return ""
    if isinstance(target, PoseBone):
        return "With a bone's own axes"
    return "With the tool's camera axes" if is_camera_like(target) else ""
