from bpy.types import Context, Event, FileHandler, Operator, UILayout
from bpy_extras.io_utils import ImportHelper

from ..core.files import access
from ..scene import viewport
from ..scene.context import current_scene, window_manager
from ..scene.targets import collection_for_new, select_only
from ..scene.trajectories import importing
from .common import Status, poll_local_scene, report, reports_errors
from .import_dialog import POPUP_WIDTH, draw_import
from .import_options import ABOUT_ONE_FILE, ImportProperties, options_of
from .pose_options import SUFFIXES, chosen_file, forget_last_file, is_file


class QUATERNION_TOOLS_OT_import_poses(Operator, ImportHelper, ImportProperties):  # type: ignore[misc]
    """Import a log of poses (TUM, KITTI, EuRoC, CSV) or a COLMAP or NeRF camera set"""

    bl_idname = "quaternion_tools.import_poses"
    bl_label = "Import Poses"
    bl_options = {"REGISTER", "UNDO", "PRESET"}

    layout: UILayout

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_local_scene(cls, context)

    def draw(self, context: Context) -> None:
        draw_import(self.layout, self, context)

    def invoke(self, context: Context, event: Event) -> Status:  # type: ignore[override]
        forget_last_file(self, ABOUT_ONE_FILE)
        if not self.properties.is_property_set("draw_path", ghost=False):
            self.draw_path = True
        is_dropped = self.properties.is_property_set("filepath") and is_file(self.filepath)
        if is_dropped:
            title = access.printable(chosen_file(self.filepath).name)
            return window_manager().invoke_props_dialog(
                self, width=POPUP_WIDTH, title=title, confirm_text=self.bl_label
            )
        ImportHelper.invoke(self, context, event)
        return {"RUNNING_MODAL"}

    @reports_errors
    def execute(self, context: Context) -> Status:
        forget_last_file(self, ABOUT_ONE_FILE)
        path = importing.import_path(options_of(self), current_scene(), collection_for_new(context))
        select_only(context, path.mover)
        if self.options.is_invoke:
            viewport.frame_points(context, path.locations)
        report(self, path.report, path.warnings)
        return {"FINISHED"}


class QUATERNION_TOOLS_FH_poses(FileHandler):
    """Opens Import Poses for a file that is dropped on the viewport."""

    bl_idname = "QUATERNION_TOOLS_FH_poses"
    bl_label = "Poses"
    bl_import_operator = "quaternion_tools.import_poses"
    bl_file_extensions = ";".join(SUFFIXES)

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return context.area is not None and context.area.type == "VIEW_3D"
