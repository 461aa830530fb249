"""The shape of a check, and what several checks share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property

import bpy
import numpy as np
from bpy.types import FCurve

from ....core.checks import Floats
from ....core.console import Severity
from ....core.keys.fitting import CONSTANT
from ....core.words import listed
from ...clips.actions import bag_of, is_muted
from ...clips.curves import read_numbers, read_points
from ...clips.ownership import Clip
from ...context import current_scene
from ...faults import Flaw, Kind
from ...targets import owner_of
from ..file_index import FileIndex
from ..hierarchy import Hierarchy
from ..kinds import Fault, in_owner
from ..snapshots import Snapshot


class Audited:
    """What one audit covers."""

    def __init__(self, hierarchy: Hierarchy, frames: list[float] | None) -> None:
        self.hierarchy, self.file = hierarchy, FileIndex()
        self.plays_frames = frames is not None  # If not, the scene is taken as it stands.
        # Faults that belong to no frame are reported on this one.
        self.first_frame = frames[0] if frames else current_scene().frame_float

    @cached_property
    def clips(self) -> list[Clip]:
        """The rotation keys of every audited target, in each of its clips, played or spare."""
        if not bpy.data.actions:
            return []
        objects, clips = self.hierarchy.objects, self.file.clips
        rows = np.flatnonzero(self.hierarchy.is_audited[: len(objects)]).tolist()
        by_target = (each for row in rows for each in clips.by_target(objects[row]).values())
        return [clip for its_clips in by_target for clip in its_clips]


class Check(ABC):
    """Finds one family of faults. Each audit makes its own instance.

    If the audit plays frames, `__init__` may change the frame too, as it is put back at the end.
    """

    def __init__(self, audited: Audited) -> None:
        self.audited, self.hierarchy = audited, audited.hierarchy

    def look(self, snapshot: Snapshot) -> None:  # noqa: B027
        """Called on each frame, while the scene is on it. A check of keys has no use for this."""

    @abstractmethod
    def faults(self) -> Iterable[Fault]:
        """Called once, after the last frame."""


def fault_in_keys(
    clip: Clip, kind: Kind, severity: Severity, flaw: Flaw, frame: float, text: str
) -> Fault:
    """A fault on one of the clip's own frames."""
    cause = in_owner(clip.target, flaw)
    return Fault(
        clip.target, kind, severity, float(frame), cause, text, has_scene_frame=is_active(clip)
    )


def is_active(clip: Clip) -> bool:
    """Whether it is the active action, whose frames are the scene's."""
    return clip.bag == bag_of(owner_of(clip.target).animation_data)


def keep_worst(worst: dict[int, Fault], row: int, fault: Fault) -> None:
    """Keeps the fault if it moves the row farther than the one kept so far, rounding aside."""
    if fault.distance > (worst[row].distance + 1e-6 if row in worst else 0):
        worst[row] = fault


def has_in_betweens(curve: FCurve, frames: Floats) -> bool:
    """Whether the curve plays in-betweens on the way to any of the keys on these frames."""
    before = read_points(curve)[:, 0].searchsorted(frames - 0.005) - 1
    is_smooth = read_numbers(curve, "interpolation")[before[before >= 0]] != CONSTANT
    return bool(is_smooth.any()) and not is_muted(curve)


def frames_in_words(frames: Floats) -> str:
    numbers = listed([f"{frame:g}" for frame in frames], most=12)
    return f"frames {numbers}" if len(frames) > 1 else f"frame {numbers}"
