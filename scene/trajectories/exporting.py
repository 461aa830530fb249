"""Samples a target's world pose over time."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from bpy.types import Scene

from ...core import Poses, RotationError, analyze, make_continuous
from ...core.checks import Floats
from ...core.files.logs.reading import MOST_POSES
from ...core.files.poses import FORMATS
from ...core.keys.sampling import keyable
from ...core.matrix import why_no_rotation
from ..channels import mirror_axes, transform_paths
from ..clips.actions import bag_of
from ..clips.curves import key_times
from ..matrices import as_array, matrix_in
from ..targets import Target, lineage, quoted
from ..tool_axes import convention_for
from ..unkeyed import keeping_unkeyed
from .axes import Axes
from .cameras.lens import is_camera
from .origin import Origin, frame_rate, stored_origin
from .planning import LAST_FRAME
from .playback import scene_to_play


def keyed_frames(target: Target, scene: Scene) -> Floats:
    """The scene's frames at which the active action keys the target's transform."""
    data, paths = target.id_data.animation_data, transform_paths(target)
    bag = bag_of(data)
    curves = [each for each in bag.fcurves if each.data_path.startswith(paths)] if bag else []
    times = key_times(curves)
    if not len(times):
        raise RotationError(f"{quoted(target)} has no keys of its own: export a frame range")
    return scene_frames(target, times[keyable(times)], scene)


def scene_frames(target: Target, times: Floats, scene: Scene) -> Floats:
    """When the scene plays these times of the active action."""
    data = target.id_data.animation_data
    if data.use_tweak_mode:
        times = np.array([data.nla_tweak_strip_time_to_scene(time) for time in times])
    return times * _stretch(scene)


def stepped_frames(start: int, end: int, step: float) -> Floats:
    step = round(step, 6)  # An operator's property is float32.
    count = int((end - start) / step + 1e-6) + 1
    if end < start:
        raise RotationError("The frame range ends before it starts")
    if count > MOST_POSES or max(-start, end) > LAST_FRAME:
        raise RotationError(f"The limits are {MOST_POSES:,} poses, and frame {LAST_FRAME:,}")
    return start + np.arange(count) * step


def usual_format(target: Target, origin: Origin | None, file: str) -> str:
    if file.lower().endswith(".json"):
        return "NERF"
    if origin and origin.format and (is_camera(target) or not FORMATS[origin.format].has_views):
        return origin.format
    return "CSV" if file.lower().endswith(".csv") else "TUM"


def goes_at_keys(origin: Origin | None, format: str) -> bool:
    """An imported path does, but a log's keys lie between the frames, where no image is."""
    if origin and FORMATS[format].has_views:
        return bool(origin.format) and FORMATS[origin.format].has_views
    return bool(origin)


def usual_convention(format: str, origin: Origin | None) -> str:
    if format == "EUROC" and origin and origin.version == 1:
        return "ROS"  # As those paths were imported.
    return FORMATS[format].convention


def axes_for(target: Target, format: str, convention: str, body: str) -> Axes:
    """A path that goes out in the format and convention that it came in gets its lengths back."""
    origin = stored_origin(target.id_data)
    if convention == "AUTO":
        convention = usual_convention(format, origin)
    body = "" if body == "AUTO" else body
    if origin and (origin.format, origin.convention) == (format, convention):
        return replace(origin.axes, body=body)
    return Axes(convention, body, format=format)


def sample_poses(
    target: Target,
    scene: Scene,
    frames: Iterable[float],
    axes: Axes,
    mirror: str,
    on_frame: Callable[[float], None] | None = None,
) -> Poses:
    convention = convention_for(target, axes.joined())
    stored = next(filter(None, (stored_origin(each.id_data) for each in lineage(target))), None)
    origin = stored or Origin(scene.frame_start, 0.0, frame_rate(scene))
    sampled, entries = [], []
    with keeping_unkeyed(), scene_to_play(target, scene) as played:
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
    """Scene frames to one frame of the keys, with Time Stretching."""
    return scene.render.frame_map_new / scene.render.frame_map_old
