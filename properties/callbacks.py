"""What the properties call when they are read or set.

Blender 4.2 never lets go of these functions. If their module held on to `bpy`, even through an
import, the `bpy` wheel could not shut down and would crash on exit.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bpy.types import Context

    from .audit_state import AuditResult


def overlay_is_shown(owner: object) -> bool:
    from ..panels import overlay

    return overlay.is_shown()


def show_overlay(owner: object, is_wanted: bool) -> None:
    from ..panels import overlay

    overlay.show(is_wanted)


def redraw(owner: object, context: "Context") -> None:
    from ..panels.widgets import redraw_viewports

    redraw_viewports()


def select_finding(result: "AuditResult", context: "Context") -> None:
    import bpy

    from ..scene.context import current_scene
    from ..scene.targets import find_target, select_only, why_unselectable

    if 0 <= result.active < len(result.rows):
        redraw(result, context)  # The ghost follows the selected row.
        row = result.rows[result.active]
        target = find_target(current_scene(), row.object_uid, row.bone_name)
        if target and not why_unselectable(context, target):
            select_only(context, target)
            # Without an undo step, a later redo panel would restore the old selection.
            bpy.ops.ed.undo_push(message="Select Finding")
