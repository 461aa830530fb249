"""Draws where an export puts the thing in the list's selected row, and how far off that is.

It only draws, so it adds nothing to the scene or to undo.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import blf
import bpy
import gpu
import numpy as np
from bpy.types import SpaceView3D
from gpu.types import GPUBatch
from gpu_extras.batch import batch_for_shader
from mathutils import Vector

from ..core.checks import Floats
from ..properties import audit_list
from ..properties.audit_state import AuditRow
from ..scene import misplacement, outlines
from ..scene.context import current_scene, current_view_layer, preferences
from ..scene.targets import Target, bone_name_of, bone_or_object, owner_of
from .pen import Colour, builtin_shader
from .widgets import text_size

_RED, _WHITE, _YELLOW = (1.0, 0.1, 0.08), (1.0, 1.0, 1.0), (1.0, 0.85, 0.25)
_OPACITY = {"TRIS": 0.2, "LINES": 0.9, "POINTS": 0.7}
_SHADERS = {
    "TRIS": "UNIFORM_COLOR",
    "LINES": "POLYLINE_UNIFORM_COLOR",
    "POINTS": "POINT_UNIFORM_COLOR" if bpy.app.version >= (4, 5) else "UNIFORM_COLOR",
}

_Batches = dict[str, GPUBatch]  # By the kind of primitive.


class _Drawing(NamedTuple):
    shown: _Batches
    exported: _Batches
    ruler: _Batches  # A line along the longest way between the two.
    ends: Floats  # Those of the ruler.
    dot_size: float


@dataclass(eq=False)
class Ghost:
    """It names its target, as a reference to Blender's data would not survive an undo."""

    object_uid: int
    bone_name: str
    place: "misplacement.Misplacement"
    distance: str
    clip: str


_ghosts: list[Ghost] = []
_handlers: list[object] = []


def add(target: Target, place: "misplacement.Misplacement", distance: str, clip: str) -> int:
    """Returns the number for a row's `ghost`."""
    _ghosts.append(Ghost(owner_of(target).session_uid, bone_name_of(target), place, distance, clip))
    if not _handlers:
        _handlers.append(SpaceView3D.draw_handler_add(_draw_in_scene, (), "WINDOW", "POST_VIEW"))
        _handlers.append(SpaceView3D.draw_handler_add(_draw_label, (), "WINDOW", "POST_PIXEL"))
    return len(_ghosts) - 1


def clear() -> None:
    _ghosts.clear()
    _outlines.cache_clear()
    _drawing_of.cache_clear()
    while _handlers:
        SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


def points_of(row: AuditRow) -> Floats | None:
    """The points of the row's ghost, and of its target on that frame. None if no ghost is shown."""
    if not _is_shown(row) or (both := _outlines(_ghosts[row.ghost])) is None:
        return None
    return np.concatenate([each.points for each in both])


def _is_shown(row: AuditRow) -> bool:
    result = audit_list()
    is_current = result.scene_uid == current_scene().session_uid and not result.is_stale
    is_wanted = result.show_ghost and not result.progress
    return is_current and is_wanted and 0 <= row.ghost < len(_ghosts)


@lru_cache(maxsize=1)
def _outlines(ghost: Ghost) -> "tuple[outlines.Outline, outlines.Outline] | None":
    """The target as Blender shows it, and as it is exported. None if it cannot be drawn."""
    owner = next((each for each in bpy.data.objects if each.session_uid == ghost.object_uid), None)
    target, depsgraph = bone_or_object(owner, ghost.bone_name), current_view_layer().depsgraph
    if target is None or depsgraph is None:
        return None
    shown, exported = outlines.both_outlines(target, ghost.place, depsgraph)
    return (shown, exported) if np.isfinite([shown.points, exported.points]).all() else None


def _draw_in_scene() -> None:
    if (row := _selected_row()) is None or (drawing := _drawing_of(_ghosts[row.ghost])) is None:
        return
    gpu.state.blend_set("ALPHA")
    gpu.state.point_size_set(drawing.dot_size * preferences().system.ui_scale)
    # A bone may be hidden, and on another frame the target may be somewhere else.
    if row.bone_name or not _is_on_its_frame(row):
        _paint(drawing.shown, _WHITE, strength=0.5)
    _paint(drawing.exported, _RED)
    _paint(drawing.ruler, _YELLOW)
    gpu.state.point_size_set(1)
    gpu.state.blend_set("NONE")


def _draw_label() -> None:
    if (row := _selected_row()) is None or (drawing := _drawing_of(_ghosts[row.ghost])) is None:
        return
    ghost = _ghosts[row.ghost]
    text = f"Exports {ghost.distance or 'here'}"
    if not _is_on_its_frame(row):
        text += f" on frame {row.frame}" + (f' of "{ghost.clip}"' if ghost.clip else "")
    _write(text, drawing.ends)


def _selected_row() -> AuditRow | None:
    """None unless it has a ghost that this viewport should show."""
    result, space = audit_list(), bpy.context.space_data
    has_overlays = isinstance(space, SpaceView3D) and space.overlay.show_overlays
    if has_overlays and 0 <= result.active < len(result.rows):
        row = result.rows[result.active]
        return row if _is_shown(row) else None
    return None


def _is_on_its_frame(row: AuditRow) -> bool:
    return row.has_scene_frame and row.frame == current_scene().frame_current


@lru_cache(maxsize=1)
def _drawing_of(ghost: Ghost) -> _Drawing | None:
    if (both := _outlines(ghost)) is None:
        return None
    shown, exported = both
    worst = np.linalg.norm(exported.points - shown.points, axis=1).argmax()
    ends = np.array([shown.points[worst], exported.points[worst]])
    ruler = {"LINES": _batch("LINES", ends)}
    dot_size = float(np.clip(150 / len(shown.points) ** 0.5, 1, 5))  # Many dots must not hide all.
    return _Drawing(_batches(shown), _batches(exported), ruler, ends, dot_size)


def _batches(outline: "outlines.Outline") -> _Batches:
    batches = {
        kind: _batch(kind, outline.points[indices.ravel()])
        for kind, indices in (("TRIS", outline.triangles), ("LINES", outline.edges))
        if len(indices)
    }
    return batches or {"POINTS": _batch("POINTS", outline.points)}


def _batch(kind: str, points: Floats) -> GPUBatch:
    shader = builtin_shader(_SHADERS[kind])
    return batch_for_shader(shader, kind, {"pos": points.astype(np.float32)})


def _paint(batches: _Batches, colour: Colour, strength: float = 1.0) -> None:
    scale, region = preferences().system.ui_scale, bpy.context.region
    for kind, batch in batches.items():
        shader = builtin_shader(_SHADERS[kind])
        shader.bind()
        shader.uniform_float("color", (*colour, _OPACITY[kind] * strength))
        if kind == "LINES" and region:
            shader.uniform_float("viewportSize", (region.width, region.height))
            shader.uniform_float("lineWidth", 1.5 * scale)
        batch.draw(shader)


def _write(text: str, ends: Floats) -> None:
    """Puts the text beyond the ruler's far end, but clear of the toolbar and the sidebar."""
    area, region, view = bpy.context.area, bpy.context.region, bpy.context.region_data
    if area is None or region is None or view is None:
        return
    near, far = (view.perspective_matrix @ Vector((*end, 1)) for end in ends)
    if far.w <= 0 or max(abs(far.x), abs(far.y)) > far.w:
        return  # It is out of sight.
    points_up = far.y * near.w >= near.y * far.w
    scale = preferences().system.ui_scale
    blf.size(0, 14 * scale)
    width, height = text_size(text)
    x = (far.x / far.w + 1) / 2 * region.width - width / 2
    y = (far.y / far.w + 1) / 2 * region.height + (height if points_up else -2 * height)
    covered = {each.type: each.width + 8 * scale for each in area.regions}
    x = max(min(x, region.width - covered["UI"] - width), covered["TOOLS"])
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 6, 0, 0, 0, 0.9)
    blf.position(0, round(x), round(y), 0)
    blf.color(0, *_YELLOW, 1)
    blf.draw(0, text)
    blf.disable(0, blf.SHADOW)
