import textwrap

from bpy.props import StringProperty
from bpy.types import Context, Event, Operator, OperatorProperties

from ..panels.widgets import layout_of
from ..scene.context import window_manager
from .common import Status


class QUATERNION_TOOLS_OT_explain(Operator):
    """Show a text that the sidebar has no room for"""

    bl_idname = "quaternion_tools.explain"
    bl_label = ""
    bl_options = {"INTERNAL"}

    text: StringProperty(name="Text", description="What to show", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return properties.text

    def draw(self, context: Context) -> None:
        column = layout_of(self).box().column(align=True)
        column.scale_y = 0.8
        for line in textwrap.wrap(self.text, 56):
            column.label(text=line, translate=False)

    def invoke(self, context: Context, event: Event) -> Status:
        return window_manager().invoke_popup(self, width=340)

    def execute(self, context: Context) -> Status:
        return {"FINISHED"}  # Blender opens no popup for an operator without this.
