"""The optics of the 3D Viewport, for framing things in it."""

import math

import numpy as np
from bpy.types import Area, Context, SpaceView3D

from ..core.checks import Floats

_SENSOR = 72  # The viewport's lens sees this many millimetres across its longer side.


def focal_length_in_pixels(area: Area) -> float:
    space = area.spaces.active
    assert isinstance(space, SpaceView3D)
    return max(area.width, area.height, 100) * space.lens / _SENSOR


def frame_points(context: Context, points: Floats, margin: float = 1.0) -> None:
    """Shows all the points in each of the window's viewports, clear of its sidebar.

    `margin` is the room to leave around them. The default is about the size of a drawn camera.
    """
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = np.linalg.norm(points - centre, axis=1).max() + margin
    for area in context.screen.areas if context.screen else ():
        space = area.spaces.active
        if not isinstance(space, SpaceView3D):
            continue
        if (view := space.region_3d) and view.view_perspective != "CAMERA":
            covered = max(each.width for each in area.regions if each.type in {"TOOLS", "UI"})
            free = min(max(area.width - 2 * covered, area.width / 4), area.height)
            half_angle = math.atan(free / 2 / focal_length_in_pixels(area))
            distance = radius / math.sin(half_angle)
            view.view_location, view.view_distance = centre, distance
            space.clip_end = max(space.clip_end, 2 * (distance + radius))
