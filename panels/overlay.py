"""Draws the active rotation in the viewport."""

import math

import bpy
from bpy.types import Context, SpaceView3D
from mathutils import Matrix, Quaternion, Vector

from ..core import RotationError, analyze
from ..core.analysis import NOISE_ANGLE
from ..properties import settings_of
from ..scene import inspection, matrices
from ..scene.context import current_scene, preferences
from ..scene.targets import Target, active_target, owner_of
from . import pen as pens
from .widgets import active_rotation, degrees

_ARC_COLOUR = (1.0, 0.85, 0.25, 1.0)
_THIN, _THICK = 1.75, 3
_MIDDLE = Vector((0, 0, 0))

_handlers: list[object] = []


def is_shown() -> bool:
    return bool(_handlers)


def show(is_wanted: bool) -> None:
    if is_wanted and not _handlers:
        _handlers.append(SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_PIXEL"))
    elif _handlers and not is_wanted:
        SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
    for manager in getattr(bpy.data, "window_managers", ()):
        for window in manager.windows:
            for area in window.screen.areas:
                area.tag_redraw()


def _draw() -> None:
    context = bpy.context
    view, target = context.space_data, active_target(context)
    if not isinstance(view, SpaceView3D) or not view.overlay.show_overlays:
        return
    if target is None or not owner_of(target).visible_get(viewport=view):
        return
    if (seen := active_rotation(context)) and (pen := _pen_at(context, target)):
        _draw_turn(pen, Quaternion(seen.quaternion.tolist()))
        _draw_axes(pen, seen)
        pen.finish()


def _pen_at(context: Context, target: Target) -> "pens.Pen | None":
    """A pen in the axes of the panel's space. None if there are none, or they are out of view."""
    if context.region_data is None:
        return None
    space = settings_of(current_scene()).space
    try:
        origin = matrices.matrix_in(target, "WORLD").translation
        frame = analyze(matrices.as_array(matrices.frame_of(target, space)))
    except RotationError:
        return None
    clip = context.region_data.perspective_matrix @ origin.to_4d()
    if not (frame.valid and clip.xy.length < 10 * clip.w < math.inf):
        return None
    axes = Quaternion(frame.quaternion.tolist()).to_matrix()
    return pens.Pen(context, origin, axes * -1 if frame.mirrored else axes)


def _axes(quaternion: Quaternion) -> list[Vector]:
    return list(quaternion.normalized().to_matrix().transposed()[:])


def _draw_axes(pen: "pens.Pen", seen: "inspection.Inspection") -> None:
    theme = preferences().themes[0].user_interface
    colours = [(*each[:], 1) for each in (theme.axis_x, theme.axis_y, theme.axis_z)]
    best, blenders = (
        Quaternion(each.tolist()) for each in (seen.quaternion, seen.blender_quaternion)
    )
    differs = seen.agreement == "DIFFERENT" and 0 < blenders.magnitude < math.inf
    for letter, axis, other, colour in zip("XYZ", _axes(best), _axes(blenders), colours):
        pen.line([_MIDDLE, axis], colour, _THICK)
        pen.label(axis, letter, colour)
        if differs and (other - axis).length > NOISE_ANGLE:
            dashes = [other * (1.35 * step / 23) for step in range(24)]
            pen.line(dashes, colour, _THIN, dashed=True)
            pen.label(dashes[-1], f"Blender {letter}", colour)


def _draw_turn(pen: "pens.Pen", turn: Quaternion) -> None:
    axis = Vector((turn.x, turn.y, turn.z))
    angle = 2 * math.atan2(axis.length, turn.w)
    if angle < NOISE_ANGLE:
        return
    axis.normalize()
    # The arc follows the unturned axis that lies farthest from the axis of rotation.
    start = min(Matrix.Identity(3)[:], key=lambda each: abs(each @ axis))
    start = (start - start.project(axis)).normalized() * 0.6
    arc = [Quaternion(axis, angle * step / 32) @ start for step in range(33)]
    tip = arc[-1]
    back = tip.cross(axis) * min(0.2, angle / 2)
    aside = tip * back.length * 0.7
    pen.line([arc[0], _MIDDLE, tip], (*_ARC_COLOUR[:3], 0.45), _THIN)
    for points in ([axis * -0.8, axis * 0.9], arc, [tip + back + aside, tip, tip + back - aside]):
        pen.line(points, _ARC_COLOUR, _THIN)
    pen.label(arc[16], degrees(angle), _ARC_COLOUR)
