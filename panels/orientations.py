"""The panel that spawns and removes the chart."""

from bpy.types import Context

from ..core import reference
from .widgets import ToolPanel, active_rotation, paragraph


class QUATERNION_TOOLS_PT_orientations(ToolPanel):
    bl_label = "Reference Orientations"
    help_page = "sidebar"

    def draw(self, context: Context) -> None:
        row = self.layout.row(align=True)
        row.operator("quaternion_tools.spawn_orientations", text="Spawn", icon="ADD")
        row.operator("quaternion_tools.remove_orientations", text="Remove", icon="X")
        text = "A chart of aeroplanes in the 24 orientations of a cube."
        seen = active_rotation(context)
        if seen and (index := reference.reference_index(seen.quaternion)) is not None:
            text += (
                f" This rotation is number {index}: {reference.REFERENCE_ORIENTATIONS[index].name}."
            )
        paragraph(self.layout, context, text, lines=3)
