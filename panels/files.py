"""The panel that leads to the entries in File > Import and File > Export."""

from bpy.types import Context

from .widgets import ToolPanel, paragraph


class QUATERNION_TOOLS_PT_files(ToolPanel):
    bl_label = "Import and Export Poses"
    help_page = "trajectories"

    def draw(self, context: Context) -> None:
        row = self.layout.row(align=True)
        row.operator("quaternion_tools.import_poses", text="Import…", icon="IMPORT")
        row.operator("quaternion_tools.export_poses", text="Export…", icon="EXPORT")
        text = "Camera and robot paths: TUM, KITTI, EuRoC, CSV, COLMAP and NeRF"
        paragraph(self.layout, context, text)
