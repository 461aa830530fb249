"""Imports a file of poses as an animated camera or empty."""

import math
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Collection, Object, Scene

from ...core.checks import Floats
from ...core.files.access import printable
from ...core.files.formats import FORMATS
from ...core.files.poses import read_file
from ...core.keys.fitting import CONSTANT, LINEAR
from ..clips.actions import empty_curve, new_bag, play
from ..clips.curves import add_keys
from . import summary
from .origin import stored_origins
from .planning import ImportOptions, ImportPlan, limits_in, plan_import


class ImportedPath(NamedTuple):
    mover: Object  # The new camera or empty.
    locations: Floats
    report: str
    warnings: list[str]


def import_path(options: ImportOptions, scene: Scene, collection: Collection) -> ImportedPath:
    """A file that is refused leaves the scene as it was."""
    limits = limits_in(scene, per_frame=options.per_frame)
    plan = plan_import(options, read_file(options.file, options.choices, limits), scene)
    keys, views = plan.keys, plan.camera_set
    name = views.name if views else printable(Path(options.file.name.removesuffix(".gz")).stem)
    if options.set_frame_range:
        _fit_frame_range(scene, keys.frames)
    mover = _add_mover(plan, name, collection)
    notes, warnings = [summary.report_text(plan)], plan.warnings
    if views:
        views.equip(mover, keys.frames)
        notes.append(views.photos_found)
        if options.set_up_scene:
            notes += views.set_up(scene, mover, keys.frames)
        warnings += views.resolution_warnings(scene)
    if options.draw_path:
        _add_line(keys.locations, f"{name} path", collection)
    return ImportedPath(mover, keys.locations, ". ".join(notes + summary.hints(plan)), warnings)


def _add_mover(plan: ImportPlan, name: str, collection: Collection) -> Object:
    keys = plan.keys
    camera = bpy.data.cameras.new(name) if plan.options.as_camera else None
    mover = bpy.data.objects.new(name, camera)
    mover.rotation_mode, mover.empty_display_type = "QUATERNION", "ARROWS"
    keys.origin.store(mover)
    bag = new_bag(mover.name)
    interpolation = CONSTANT if FORMATS[plan.axes.format].has_views else LINEAR
    for property, values in (
        ("location", keys.locations),
        ("rotation_quaternion", keys.quaternions),
    ):
        setattr(mover, property, values[0].tolist())
        for index, column in enumerate(values.T):
            curve = empty_curve(bag, property, index, "Object Transforms")
            add_keys(curve, keys.frames, column, interpolation=interpolation)
            curve.update()
    player = mover.animation_data_create()
    assert player is not None
    play(player, bag)
    collection.objects.link(mover)
    return mover


def _add_line(locations: Floats, name: str, collection: Collection) -> None:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    points = curve.splines.new("POLY").points
    points.add(len(locations) - 1)
    weighted = np.column_stack([locations, np.ones(len(points))])
    points.foreach_set("co", weighted.astype(np.float32).ravel())
    collection.objects.link(bpy.data.objects.new(name, curve))


def _fit_frame_range(scene: Scene, frames: Floats) -> None:
    """Ends the scene on the last of the frames, unless that would cut off an earlier import."""
    last = math.ceil(frames[-1])
    scene.frame_end = max(last, scene.frame_end) if any(stored_origins(scene)) else last
