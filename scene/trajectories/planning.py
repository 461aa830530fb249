"""Works out all that an import will add, without changing the scene."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from bpy.types import Scene

from ...core import Poses, RotationError, make_continuous
from ...core.checks import Floats, Ints
from ...core.files.formats import FORMATS, Choices
from ...core.files.records import Limits, PoseFile
from ...core.keys.sampling import as_frames, keyable
from ...core.words import counted
from .advice import AxesAdvice, advise
from .axes import FileAxes
from .cameras.importing import CameraSet
from .origin import Origin, frame_rate, stored_origins
from .stance import Stance, stance_of

LAST_FRAME = 1_048_574  # Blender has no later frame.

_NEAR_ORIGIN = 1000  # Within this many metres of the origin, float32 is good to 0.1 mm.
_PRECISION = 1e-4  # Rounding by more than this many metres or seconds is warned of.

# The dialog plans again on every redraw, and looking for the photos is slow.
_camera_set = lru_cache(maxsize=1)(CameraSet)


@dataclass(frozen=True)
class ImportOptions:
    """What the user has asked for."""

    file: Path
    choices: Choices  # How to read the file.
    convention: str  # Empty for the axes that the file implies.
    body: str  # Empty for those that go with the convention.
    scale: float
    invert: bool
    as_camera: bool
    per_frame: bool  # One pose a frame, whatever the timestamps say.
    set_frame_range: bool
    draw_path: bool
    set_up_scene: bool


class PathKeys(NamedTuple):
    """The keys of a path, in Blender's axes."""

    frames: Floats
    locations: Floats
    quaternions: Floats
    origin: Origin
    losses: list[str]  # What the keys cannot keep of the file.


class ImportPlan(NamedTuple):
    options: ImportOptions
    reading: PoseFile
    axes: FileAxes
    is_assumed: bool  # Neither the file nor the user has named the world's axes.
    keys: PathKeys
    camera_set: CameraSet | None
    stance: Stance | None  # An empty has none.
    advice: AxesAdvice | None

    @property
    def warnings(self) -> list[str]:
        losses = ["; ".join(self.keys.losses)] if self.keys.losses else []
        of_views = self.camera_set.warnings if self.camera_set else []
        of_axes = [self.advice.text] if self.advice and self.advice.is_warning else []
        return self.reading.warnings + of_axes + losses + of_views


def limits_in(scene: Scene, *, per_frame: bool) -> Limits:
    """How many poses fit between the scene's start and Blender's last frame."""
    room = LAST_FRAME - scene.frame_start + 1
    return Limits(room, room) if per_frame else Limits(most_untimed=room)


def plan_import(options: ImportOptions, reading: PoseFile, scene: Scene) -> ImportPlan:
    """Raises RotationError for whatever would make the import fail."""
    poses = reading.poses
    axes = FileAxes(
        poses.format or "CSV",
        options.convention or poses.convention,
        options.body,
        "cm" if has_mislabelled_lengths(options, poses) else poses.length_unit,
        options.scale,
        options.invert,
    )
    keys = _plan_keys(options, reading, axes, scene)
    camera_set = _camera_set(options.file, poses) if poses.names and options.as_camera else None
    is_assumed = not (options.convention or reading.names_its_axes)
    stance = stance_of(reading, axes) if options.as_camera else None
    advice = advise(reading, axes, stance, is_assumed=is_assumed)
    return ImportPlan(options, reading, axes, is_assumed, keys, camera_set, stance, advice)


def has_mislabelled_lengths(options: ImportOptions, poses: Poses) -> bool:
    """Releases 1.0 and 1.1 wrote EuRoC's header, which says metres, over Unreal's centimetres.

    A Scale of 0.01 means that the user has allowed for that already.
    """
    is_as_written = (poses.format, poses.convention, poses.length_unit) == ("EUROC", "ROS", "m")
    return is_as_written and options.convention == "UNREAL" and options.scale != 0.01


def _plan_keys(options: ImportOptions, reading: PoseFile, axes: FileAxes, scene: Scene) -> PathKeys:
    poses, losses = reading.poses, list[str]()
    per_frame = options.per_frame or FORMATS[axes.format].has_views
    times = _times(poses, scene, per_frame)
    rows, frames = _key_frames(times, len(poses.positions), scene, per_frame, losses)

    if not np.abs(poses.positions).max() * axes.scale < 1e30:
        raise RotationError("The positions are too large for Blender")
    positions, quaternions = axes.to_blender(reading, camera=options.as_camera)
    positions, quaternions = positions[rows], quaternions[rows]
    offset = _offset(positions, scene)
    locations = positions - offset
    if (slip := np.abs(locations.astype(np.float32) - locations).max()) > _PRECISION:
        losses.append(f"positions rounded by up to {slip * 1000:.2g} mm")

    origin = Origin(
        frame=scene.frame_start,
        time=0.0 if poses.times is None else float(poses.times[rows[0]]),
        frame_rate=frame_rate(scene),
        position=offset.tolist(),
        times=times.tolist() if times is not None and per_frame else [],
        **vars(axes),
    )
    return PathKeys(frames, locations, make_continuous(quaternions), origin, losses)


def _times(poses: Poses, scene: Scene, per_frame: bool) -> Floats | None:
    """The poses' times in seconds. Frame numbers are turned into times at the scene's rate."""
    if poses.frames is None or per_frame:
        return poses.times
    return (poses.frames - poses.frames.min()) / frame_rate(scene)


def _key_frames(
    times: Floats | None, count: int, scene: Scene, per_frame: bool, losses: list[str]
) -> tuple[Ints, Floats]:
    """The rows that get a key, and their frames. What is left out is added to `losses`."""
    rate, rows = frame_rate(scene), np.arange(count)
    if times is not None:
        losses += _time_faults(times, per_frame)
    if times is None or per_frame:
        exact = scene.frame_start + rows.astype(float)
    else:
        times, rows = np.unique(times, return_index=True)
        exact = scene.frame_start + (times - times[0]) * rate
    if exact[-1] > LAST_FRAME:
        raise RotationError(
            f"The path would end at frame {exact[-1]:,.0f}, past Blender's {LAST_FRAME:,}: "
            "set the Time Unit, or use One Pose a Frame"
        )
    frames = as_frames(exact)
    keep = keyable(frames)
    if dropped := int((~keep).sum()):
        losses.append(f"{counted(dropped, 'pose')} closer than Blender can key, left out")
    if (lag := np.abs(frames - exact).max() / rate) > _PRECISION:
        losses.append(f"times rounded by up to {lag * 1000:.2g} ms")
    return rows[keep], frames[keep]


def _offset(positions: Floats, scene: Scene) -> Floats:
    """What to take off the positions, to bring a distant path to where float32 is precise."""
    if np.abs(positions).max() <= _NEAR_ORIGIN:
        return np.zeros(3)
    # An earlier path's offset keeps the two in their true places beside each other.
    for origin in stored_origins(scene):
        if np.abs(positions - origin.position).max() <= _NEAR_ORIGIN:
            return np.array(origin.position, float)
    return np.round((positions.min(axis=0) + positions.max(axis=0)) / 2)


def _time_faults(times: Floats, per_frame: bool) -> list[str]:
    repeated = len(times) - len(np.unique(times))
    unordered = int((np.diff(times) < 0).sum())
    faults = [
        (repeated, "repeated timestamp", "left out"),
        (unordered, "unordered timestamp", "sorted"),
    ]
    return [
        f"{counted(count, noun)}, {'kept' if per_frame else fate}"
        for count, noun, fate in faults
        if count
    ]
