"""The panel of the animation tools."""

from bpy.types import Context

from ..scene.targets import active_target
from .widgets import BLANK, ToolPanel, table


class QUATERNION_TOOLS_PT_animation(ToolPanel):
    bl_label = "Animation"
    help_page = "animation"

    def draw(self, context: Context) -> None:
        mode = BLANK
        if target := active_target(context):
            mode = self.layout.enum_item_name(target, "rotation_mode", target.rotation_mode)
        table(self.layout, [("Mode", mode)], 0.25)
        self.layout.operator_menu_enum("quaternion_tools.convert", "mode", text="Convert To")
        self.layout.operator("quaternion_tools.compare_orders")
        self.layout.separator()
        self.layout.operator("quaternion_tools.slerp")
        self.layout.operator("quaternion_tools.fix_flips")
