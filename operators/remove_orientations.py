from bpy.types import Context, Operator

from ..scene.chart import chart
from ..scene.context import current_scene
from .common import Status, poll_local_scene, require


class QUATERNION_TOOLS_OT_remove_orientations(Operator):
    """Remove the chart of reference orientations, and nothing else"""

    bl_idname = "quaternion_tools.remove_orientations"
    bl_label = "Remove Orientations"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return (
            require(cls, chart.has_chart(current_scene()), "This scene has no chart")
            and require(cls, context.mode == "OBJECT", "Needs Object Mode")
            and poll_local_scene(cls, context)
        )

    def execute(self, context: Context) -> Status:
        chart.remove_chart(current_scene())
        self.report({"INFO"}, "Removed the reference orientations")
        return {"FINISHED"}
