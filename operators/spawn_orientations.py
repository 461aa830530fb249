import bpy
from bpy.types import Area, Context, Operator, SpaceView3D
from mathutils import Vector

from ..scene import viewport
from ..scene.chart import chart, figure
from ..scene.context import current_scene, preferences
from .common import Status, poll_local_scene, require

_ROOM = 1.03  # The view is this much larger than the chart.


class QUATERNION_TOOLS_OT_spawn_orientations(Operator):
    """Add a chart of the 24 reference orientations at the 3D cursor, in place of any earlier one"""

    bl_idname = "quaternion_tools.spawn_orientations"
    bl_label = "Spawn 24 Orientations"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        is_local = poll_local_scene(cls, context)
        return is_local and require(cls, context.mode == "OBJECT", "Needs Object Mode")

    def execute(self, context: Context) -> Status:
        centre = current_scene().cursor.location.copy()
        chart.spawn_chart(current_scene(), centre)
        areas = [context.area] if context.area else context.screen.areas if context.screen else []
        for area in areas:
            if isinstance(space := area.spaces.active, SpaceView3D):
                if space.local_view:
                    with context.temp_override(area=area, region=area.regions[-1]):
                        bpy.ops.view3d.localview(frame_selected=False)
                _look_down_on(centre, area, space)
        self.report({"INFO"}, "Spawned the 24 reference orientations")
        return {"FINISHED"}


def _look_down_on(centre: Vector, area: Area, space: SpaceView3D) -> None:
    """Frame the chart in the part of the view that the toolbar, sidebar and headers leave free."""
    sizes = {region.type: region for region in area.regions}
    top = 2 * sizes["HEADER"].height  # The column of navigation buttons is about as wide.
    left, right = sizes["TOOLS"].width, sizes["UI"].width + top
    width, height = max(area.width - left - right, 100), max(area.height - top, 100)
    per_pixel = max(figure.WIDTH / width, figure.HEIGHT / height) * _ROOM
    if (view := space.region_3d) is None:
        return
    # As after Numpad 7, Auto Perspective brings perspective back when the user orbits.
    is_flat = preferences().inputs.use_auto_perspective or view.view_perspective == "ORTHO"
    view.view_perspective, view.view_rotation = "ORTHO" if is_flat else "PERSP", (1, 0, 0, 0)
    view.is_orthographic_side_view = True
    view.view_location = centre + Vector(figure.MIDDLE)
    view.view_location.x += (right - left) / 2 * per_pixel
    # Any spare height goes above the chart, where Blender draws the view's name and its gizmo.
    view.view_location.y += (area.height * per_pixel - figure.HEIGHT * _ROOM) / 2
    view.view_distance = per_pixel * viewport.focal_length_in_pixels(area)
