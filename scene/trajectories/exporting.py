"""Samples a target's world pose over time."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import PoseBone, Scene

from ...core import Poses, RotationError, analyze, make_continuous
from ...core.checks import Floats
from ...core.files.formats import FORMATS, Format
from ...core.files.logs.reading import MOST_POSES
from ...core.keys.sampling import keyable
from ...core.matrix import why_no_rotation
from ..channels import mirror_axes, transform_paths
from ..clips.actions import bag_of
from ..clips.curves import key_times
from ..clips.safety import is_driven
from ..inspection import Mirror
from ..matrices import as_array, matrix_in, update
from ..targets import Target, lineage, owner_of, quoted
from ..tool_axes import convention_for
from ..unkeyed import keeping_unkeyed
from .axes import FileAxes
from .cameras.lens import is_camera
from .origin import Origin, frame_rate, stored_origin
from .planning import LAST_FRAME


def keyed_frames(target: Target, scene: Scene) -> Floats:
    """The scene's frames at which the active action keys the target's transform."""
    data, paths = owner_of(target).animation_data, transform_paths(target)
    bag = bag_of(data)
    curves = [each for each in bag.fcurves if each.data_path.startswith(paths)] if bag else []
    times = key_times(curves)
    if not len(times):
        raise RotationError(f"{quoted(target)} has no keys of its own: export a frame range")
    return scene_frames(target, times[keyable(times)], scene)


def scene_frames(target: Target, times: Floats, scene: Scene) -> Floats:
    """When the scene plays these times of the active action."""
    data = owner_of(target).animation_data
    if data and data.use_tweak_mode:
        times = np.array([data.nla_tweak_strip_time_to_scene(time) for time in times])
    return times * _stretch(scene)


def stepped_frames(start: int, end: int, step: float) -> Floats:
    step = round(step, 6)  # Undo the float32 rounding of the operator's property.
    count = int((end - start) / step + 1e-6) + 1
    if end < start:
        raise RotationError("The frame range ends before it starts")
    if count > MOST_POSES or max(-start, end) > LAST_FRAME:
        raise RotationError(f"The limits are {MOST_POSES:,} poses, and frame {LAST_FRAME:,}")
    return start + np.arange(count) * step


def usual_format(target: Target, origin: Origin | None, file: str) -> Format:
    if file.lower().endswith(".json"):
        return "NERF"
    if origin and origin.format and (is_camera(target) or not FORMATS[origin.format].has_views):
        return origin.format
    return "CSV" if file.lower().endswith(".csv") else "TUM"


def goes_at_keys(origin: Origin | None, format: Format) -> bool:
    """Whether to export at the keys by default, and not over the frame range.

    An imported path does, unless it is a log that goes out as a camera set. A log's keys lie
    between the frames, where Blender renders no image.
    """
    if origin and FORMATS[format].has_views:
        return origin.format != "" and FORMATS[origin.format].has_views
    return bool(origin)


def usual_convention(format: Format, origin: Origin | None) -> str:
    if format == "EUROC" and origin and origin.version == 1:
        return "ROS"  # Version 1.0 imported EuRoC files with these axes.
    return FORMATS[format].convention


def axes_for(target: Target, format: Format, convention: str, body: str) -> FileAxes:
    """A path that goes out as it came in gets back the file's lengths, and its inversion."""
    origin = stored_origin(owner_of(target))
    if convention == "AUTO":
        convention = usual_convention(format, origin)
    body = "" if body == "AUTO" else body
    if origin and (origin.format, origin.convention) == (format, convention):
        return FileAxes(format, convention, body, origin.length_unit, origin.scale, origin.invert)
    return FileAxes(format, convention, body)


def sample_poses(
    target: Target,
    scene: Scene,
    frames: Iterable[float],
    axes: FileAxes,
    mirror: Mirror,
    on_frame: Callable[[float], None] | None = None,
) -> Poses:
    """The target's world pose on each frame, in the file's axes and with the file's times."""
    convention = convention_for(target, axes.joined())
    stored = next(filter(None, (stored_origin(owner_of(each)) for each in lineage(target))), None)
    origin = stored or Origin(scene.frame_start, 0.0, frame_rate(scene))
    sampled, entries = [], []
    with keeping_unkeyed(), _scene_to_play(target, scene) as played:
        for frame in frames:
            played.frame_set(math.floor(frame), subframe=frame % 1)
            sampled.append(frame / _stretch(scene) if stored else frame)
            entries.append(as_array(matrix_in(target, "WORLD")))
            if on_frame:
                on_frame(frame)
    matrices = np.array(entries)
    analysis = analyze(matrices, mirror=mirror_axes(target, mirror))
    if not analysis.valid.all():
        first = analysis.valid.argmin()
        cause = why_no_rotation(matrices[first])
        raise RotationError(f"On frame {sampled[first]:g}, {quoted(target)} {cause}")
    positions, quaternions = convention.poses_from_blender(
        matrices[:, :3, 3] + origin.position, analysis.quaternion
    )
    quaternions *= -1 if quaternions[0, 0] < 0 else 1
    return Poses(
        origin.times_at(np.array(sampled)),
        positions,
        make_continuous(quaternions),
        length_unit=axes.length_unit,
        convention=axes.convention,
    )


def _stretch(scene: Scene) -> float:
    """How many of the scene's frames one frame of the keys lasts, under Time Stretching."""
    return scene.render.frame_map_new / scene.render.frame_map_old


@contextmanager
def _scene_to_play(target: Target, scene: Scene) -> Iterator[Scene]:
    """Gives a scratch scene if the target moves the same there, and otherwise the scene itself.

    Blender goes through all of a scene's markers on each change of frame. A camera set has a
    marker for each view, so playing it in its own scene takes quadratic time.
    """
    if not scene.timeline_markers or _may_depend_on(scene, target):
        yield scene
        return
    scratch = bpy.data.scenes.new("Export Poses")
    try:
        scratch.collection.objects.link(owner_of(target))
        scratch.render.frame_map_old = scene.render.frame_map_old
        scratch.render.frame_map_new = scene.render.frame_map_new
        with bpy.context.temp_override(scene=scratch, view_layer=scratch.view_layers[0]):
            update()  # From now on, Blender writes what it evaluates here back to the objects.
            yield scratch
    finally:
        bpy.data.scenes.remove(scratch)


def _may_depend_on(scene: Scene, target: Target) -> bool:
    """False if nothing but their own keys moves the target and its parents, or alters a lens."""
    handlers = bpy.app.handlers
    if scene.animation_data or handlers.frame_change_pre or handlers.frame_change_post:
        return True
    return any(
        isinstance(each, PoseBone)
        or each.parent_type != "OBJECT"
        or each.constraints
        or each.rigid_body
        or is_driven(each)
        or (each.data and is_driven(each.data))
        for each in lineage(target)
    )
