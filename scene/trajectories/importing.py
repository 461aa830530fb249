"""Adds a planned path to the scene, as an animated camera or empty."""

import math
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Context, Object, Scene

from ...core.checks import Floats
from ...core.files.poses import FORMATS
from ...core.keys.fitting import CONSTANT, LINEAR
from ..clips.actions import empty_curve, new_bag, play
from ..clips.curves import add_keys
from ..viewport import focal_length_in_pixels
from .origin import stored_origins
from .planning import Path

_LEAST_RADIUS = 1.0  # To frame: about the size that a camera is drawn in.


def add_mover(path: Path, name: str, collection: Collection, *, camera: bool) -> Object:
    mover: Any = bpy.data.objects.new(name, bpy.data.cameras.new(name) if camera else None)
    mover.rotation_mode, mover.empty_display_type = "QUATERNION", "ARROWS"
    path.origin.store(mover)
    bag = new_bag(mover.name)
    interpolation = CONSTANT if FORMATS[path.origin.format].has_views else LINEAR
    for property, values in (
        ("location", path.locations),
        ("rotation_quaternion", path.quaternions),
    ):
        setattr(mover, property, values[0].tolist())
        for index, column in enumerate(values.T):
            curve = empty_curve(bag, property, index, "Object Transforms")
            add_keys(curve, path.frames, column, interpolation=interpolation)
            curve.update()
    play(mover.animation_data_create(), bag)
    collection.objects.link(mover)
    return mover


def add_line(path: Path, name: str, collection: Collection) -> None:
    curve: Any = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    points = curve.splines.new("POLY").points
    points.add(len(path.locations) - 1)
    weighted = np.column_stack([path.locations, np.ones(len(points))])
    points.foreach_set("co", weighted.astype(np.float32).ravel())
    collection.objects.link(bpy.data.objects.new(name, curve))


def fit_frame_range(path: Path, scene: Scene) -> None:
    """Call before the path is added. It ends the scene, unless that would cut off another."""
    last = math.ceil(path.frames[-1])
    scene.frame_end = max(last, scene.frame_end) if any(stored_origins(scene)) else last


def frame_in_views(context: Context, locations: Floats) -> None:
    """Shows all these points in each of the window's viewports, clear of its sidebar."""
    centre = (locations.min(axis=0) + locations.max(axis=0)) / 2
    radius = np.linalg.norm(locations - centre, axis=1).max() + _LEAST_RADIUS
    for area in context.screen.areas if context.screen else ():
        space: Any = area.spaces.active
        if area.type == "VIEW_3D" and space.region_3d.view_perspective != "CAMERA":
            covered = max(each.width for each in area.regions if each.type in {"TOOLS", "UI"})
            free = min(max(area.width - 2 * covered, area.width / 4), area.height)
            half_angle = math.atan(free / 2 / focal_length_in_pixels(area))
            distance = radius / math.sin(half_angle)
            space.region_3d.view_location, space.region_3d.view_distance = centre, distance
            space.clip_end = max(space.clip_end, 2 * (distance + radius))
