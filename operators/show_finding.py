import numpy as np
from bpy.props import EnumProperty
from bpy.types import Context, Operator, OperatorProperties, SpaceView3D

from ..core import RotationError
from ..core.checks import Floats
from ..panels import ghost
from ..panels.listing import active_row
from ..scene import matrices, outlines, viewport
from ..scene.context import current_scene
from ..scene.targets import Target, find_target, select_only, why_unselectable
from .common import Status, reports_errors, require

_WAYS = {
    "VIEW": "Frame the row's object or bone with its ghost, and select it unless it is hidden",
    "CAUSE": "Select the object or bone that is to blame. If it is hidden, frame it instead",
    "FRAME": "Go to the frame on which it is worst. As on any change of frame, poses that have "
    "no key are lost",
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
        scene, is_view = current_scene(), self.way == "VIEW"
        if self.way == "FRAME":
            scene.frame_set(row.frame)
            return {"FINISHED"}
        if is_view:
            target = find_target(scene, row.object_uid, row.bone_name)
        else:
            target = find_target(scene, row.culprit_uid, row.culprit_bone_name)
        if target is None:
            raise RotationError("It is not in the scene any more")
        if obstacle := why_unselectable(context, target):
            self.report({"INFO"}, f'"{target.name}" {obstacle}')
        else:
            select_only(context, target)
        if is_view or obstacle:
            points = ghost.points_of(row) if is_view else None
            _frame(context, _points_of(context, target) if points is None else points)
        return {"FINISHED"}


def _points_of(context: Context, target: Target) -> Floats:
    outline = outlines.outline_of(target, context.evaluated_depsgraph_get())
    return outline.moved(matrices.as_array(matrices.matrix_in(target, "WORLD"))).points


def _frame(context: Context, points: Floats) -> None:
    if not np.isfinite(points).all():
        return
    space = context.space_data
    view = space.region_3d if isinstance(space, SpaceView3D) else None
    if view and view.view_perspective == "CAMERA":
        view.view_perspective = "PERSP"  # Framing must not move the user's camera.
    viewport.frame_points(context, points, margin=0.05)
