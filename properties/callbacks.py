"""What the properties call when they are read or set.

Blender 4.2 never lets go of these functions. If their module held on to `bpy`, even through an
import, the `bpy` wheel could not shut down and would crash on exit.
"""

from typing import Any


def overlay_is_shown(settings: Any) -> bool:
    from ..panels import overlay

    return overlay.is_shown()


def show_overlay(settings: Any, is_wanted: bool) -> None:
    from ..panels import overlay

    overlay.show(is_wanted)


def select_finding(result: Any, context: Any) -> None:
    import bpy

    from ..scene.targets import find_target, select_only, why_unselectable

    if 0 <= result.active < len(result.rows):
        row = result.rows[result.active]
        target = find_target(context.scene, row.object_uid, row.bone_name)
        if not why_unselectable(context, target):  # Otherwise the panel says why.
            select_only(context, target)
            # Or a redo panel would go back to the selection before the click.
            bpy.ops.ed.undo_push(message="Select Finding")
