from bpy.props import EnumProperty
from bpy.types import Context, Operator, OperatorProperties

from ..core import RotationError
from ..core.text import writing
from ..properties import settings_of
from ..scene import inspection, tool_axes
from ..scene.context import current_scene, window_manager
from ..scene.targets import active_target
from .clipboard_options import CONVENTION, unit_warnings
from .common import Status, chosen, poll_active, report, reports_errors

FORMS = {
    "QUATERNION": "Copy the active rotation as a quaternion, in the chosen tool's axes and order",
    "MATRIX": "Copy the active rotation as a matrix, in the chosen tool's axes and layout",
    "EULER": "Copy the active rotation as three angles, in the chosen tool's order and unit",
    "POSE": "Copy the active position and rotation together, in the chosen tool's axes and units",
}


class QUATERNION_TOOLS_OT_copy(Operator):
    """Copy the active object's or bone's rotation, as text that the other tool accepts"""

    bl_idname = "quaternion_tools.copy"
    bl_label = "Copy Rotation"

    convention: CONVENTION
    form: EnumProperty(
        name="Form",
        description="What to copy it as",
        items=[(form, form.title(), tooltip) for form, tooltip in FORMS.items()],
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return FORMS[properties.form]

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_active(cls, context)

    @reports_errors
    def execute(self, context: Context) -> Status:
        target, settings = active_target(context), settings_of(current_scene())
        if target is None:
            raise RotationError("No object or bone is active")
        convention = chosen(self, "convention", settings.convention)
        seen = inspection.inspect(target, settings.space, mirror=settings.mirror)
        if not seen.analysis.valid:
            raise RotationError(seen.verdict)
        pose = tool_axes.pose_in_tool(
            target, (seen.matrix[:3, 3], seen.quaternion), convention, settings.space
        )
        scale = tool_axes.scale_in_tool(target, convention, settings.mirror)
        text = window_manager().clipboard = writing.pose_text(*pose, convention, self.form, scale)
        warnings = unit_warnings(current_scene(), convention) if self.form == "POSE" else []
        report(self, f"Copied {text}", warnings)
        return {"FINISHED"}
