"""What an imported path keeps on its object, because float32 keys cannot hold it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np
from bpy.types import Object, Scene

from ...core import RotationError
from ...core.checks import Floats, as_numbers, as_vectors, check_choice
from ...core.files.formats import FORMATS, POSE_CONVENTIONS, Format
from ...core.vocabulary import LENGTHS

PROPERTY = "quaternion_tools_poses"
# Version 3 adds `invert`. Only an inverted path is stored as that, so that release 1.1 can still
# export any other, and refuses the one that it would write the wrong way round.
_VERSIONS = (1, 2, 3)
_DIMENSIONS = {"frame": 0, "time": 0, "frame_rate": 0, "scale": 0, "position": 1, "times": 1}


@dataclass(frozen=True)
class Origin:
    """Where an imported path came from. The fields are those of the stored property."""

    frame: float  # The frame of the first pose.
    time: float  # The first pose's time in the file, in seconds.
    frame_rate: float
    position: Sequence[float] = (0.0, 0.0, 0.0)  # The offset that was taken off every location.
    times: Sequence[float] = ()  # Each pose's time in the file, if there is one pose a frame.
    format: Format | Literal[""] = ""
    convention: str = ""
    body: str = ""
    length_unit: str = ""
    scale: float = 1.0
    invert: bool = False
    version: int = 2

    def times_at(self, frames: Floats) -> Floats:
        """The file's times at these frames. Beyond the stored times, the frame rate counts."""
        steps = frames - self.frame
        if not len(self.times):
            return self.time + steps / self.frame_rate
        inside = np.clip(steps, 0, len(self.times) - 1)
        known = np.interp(inside, np.arange(len(self.times)), self.times)
        return known + (steps - inside) / self.frame_rate

    def store(self, owner: Object) -> None:
        values = vars(self) | {"version": 3 if self.invert else 2}
        if not self.invert:
            del values["invert"]
        owner[PROPERTY] = values


def stored_fields(owner: Object, name: str) -> dict[str, Any] | None:
    """The fields of a custom property. None if it is missing, and empty if it is no group."""
    try:
        stored = owner[name]
    except KeyError:
        return None
    return stored.to_dict() if hasattr(stored, "to_dict") else {}


def stored_origin(owner: Object) -> Origin | None:
    if (values := stored_fields(owner, PROPERTY)) is None:
        return None
    try:
        return _checked(values)
    except RotationError as error:
        raise RotationError(
            f'The property {PROPERTY} of "{owner.name}" is damaged, or from a later version. '
            f"{error}. Mend it, or delete it"
        ) from None


def stored_origins(scene: Scene) -> Iterator[Origin]:
    """The origins of the paths that were imported before, except for any that is damaged."""
    for each in scene.objects:
        with suppress(RotationError):
            if origin := stored_origin(each):
                yield origin


def frame_rate(scene: Scene) -> float:
    return scene.render.fps / scene.render.fps_base


def _checked(values: dict[str, Any]) -> Origin:
    """Checks every field, because users can edit a custom property."""
    known = {each.name for each in fields(Origin)}
    version = values.get("version")
    if version != 3:
        known.remove("invert")
    needed = {"frame", "time", "frame_rate"} if version == 1 else known
    if version not in _VERSIONS or not needed <= set(values) <= known:
        raise RotationError("It does not have the fields of version 1, 2 or 3")
    origin = Origin(**values)
    for name, choices in (
        ("format", FORMATS),
        ("convention", POSE_CONVENTIONS),
        ("body", POSE_CONVENTIONS),
        ("length_unit", LENGTHS),
    ):
        if values.get(name, "") != "":
            check_choice(values[name], choices, name)
    for name, dimensions in _DIMENSIONS.items():
        numbers = as_numbers(getattr(origin, name), name)
        if numbers.ndim != dimensions or not np.isfinite(numbers).all():
            raise RotationError(f"The {name} must be {'numbers' if dimensions else 'a number'}")
    as_vectors(origin.position, 3, "position")
    if min(origin.frame_rate, origin.scale) <= 0:
        raise RotationError("The frame_rate and the scale must be above zero")
    if origin.invert not in (False, True):
        raise RotationError("The field invert must be true or false")
    return origin
