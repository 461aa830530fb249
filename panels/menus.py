"""Entries in Blender's own menus, which is also where F3 looks."""

from bpy.types import Context, Menu

from ..properties import settings_of
from ..scene.context import current_scene
from .clipboard import draw_buttons
from .widgets import button, layout_of

_POSES = "Poses (.txt, .csv, .json)"


class QUATERNION_TOOLS_MT_tools(Menu):
    """Inspect, audit, copy and convert rotations"""

    bl_label = "Quaternion Tools"

    def draw(self, context: Context) -> None:
        layout = layout_of(self)
        layout.operator("quaternion_tools.compare")
        layout.operator("quaternion_tools.audit", icon="VIEWZOOM")
        layout.operator("quaternion_tools.check_export")
        layout.operator("quaternion_tools.repair", icon="MODIFIER")
        layout.separator()
        draw_buttons(layout, layout, settings_of(current_scene()).convention)
        layout.separator()
        layout.operator_menu_enum("quaternion_tools.convert", "mode")
        layout.operator("quaternion_tools.compare_orders")
        layout.operator("quaternion_tools.fix_flips")
        layout.operator("quaternion_tools.slerp")
        layout.separator()
        if context.mode == "OBJECT":
            layout.operator("quaternion_tools.spawn_orientations", icon="ORIENTATION_GIMBAL")
            layout.operator("quaternion_tools.remove_orientations")
            layout.separator()
        layout.prop(context.window_manager, "quaternion_tools_overlay")
        button(layout, "quaternion_tools.help", "Help", "HELP", page="guide")


def _tools(menu: Menu, context: Context) -> None:
    layout_of(menu).separator()
    layout_of(menu).menu("QUATERNION_TOOLS_MT_tools")


def _add(menu: Menu, context: Context) -> None:
    layout_of(menu).separator()
    layout_of(menu).operator(
        "quaternion_tools.spawn_orientations", text="24 Orientations", icon="ORIENTATION_GIMBAL"
    )


def _key(menu: Menu, context: Context) -> None:
    layout_of(menu).separator()
    layout_of(menu).operator("quaternion_tools.fix_flips")
    layout_of(menu).operator("quaternion_tools.slerp")


def _import(menu: Menu, context: Context) -> None:
    layout_of(menu).operator("quaternion_tools.import_poses", text=_POSES)


def _export(menu: Menu, context: Context) -> None:
    layout_of(menu).operator("quaternion_tools.export_poses", text=_POSES)


ENTRIES = (
    ("VIEW3D_MT_object", _tools),
    ("VIEW3D_MT_pose", _tools),
    ("VIEW3D_MT_add", _add),
    ("GRAPH_MT_key", _key),
    ("DOPESHEET_MT_key", _key),
    ("TOPBAR_MT_file_import", _import),
    ("TOPBAR_MT_file_export", _export),
)
