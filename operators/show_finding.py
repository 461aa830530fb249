import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Operator, OperatorProperties

from ..core import RotationError
from ..panels.listing import active_row
from ..properties import audit_list
from ..scene.context import current_scene
from ..scene.targets import find_target, select_only, why_unselectable
from .common import Status, reports_errors, require

_WAYS = {
    "VIEW": "Select the row's object or bone, and frame it in the view",
    "CAUSE": "Select the object or bone that is to blame",
    "FRAME": "Go to the frame on which it is worst. As on any change of frame, unkeyed poses go",
}


class QUATERNION_TOOLS_OT_show_finding(Operator):
    """Go to what the audit's active row is about"""

    bl_idname = "quaternion_tools.show_finding"
    bl_label = "Show Finding"
    bl_options = {"UNDO", "INTERNAL"}

    way: EnumProperty(name="Show", items=[(way, way.title(), text) for way, text in _WAYS.items()])

    @classmethod
    def poll(cls, context: Context) -> bool:
        return require(cls, active_row(), "The audit's list is empty")

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return _WAYS[properties.way]

    @reports_errors
    def execute(self, context: Context) -> Status:
        if (row := active_row()) is None:
            return {"CANCELLED"}
        if self.way == "FRAME":
            current_scene().frame_set(row.frame)
            return {"FINISHED"}
        if self.way == "CAUSE" and not row.is_own_cause:
            row = audit_list().rows[row.cause_row]
        target = find_target(current_scene(), row.object_uid, row.bone_name)
        if (obstacle := why_unselectable(context, target)) or target is None:
            raise RotationError(f'"{row.name}" {obstacle}')
        select_only(context, target)
        if self.way == "VIEW" and context.area and context.area.type == "VIEW_3D":
            region = next(each for each in context.area.regions if each.type == "WINDOW")
            with context.temp_override(region=region):
                bpy.ops.view3d.view_selected()
        return {"FINISHED"}
