"""What the audit and its cures need to know of the whole file, each part read once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import bpy

from ..clips.actions import Bag
from ..clips.curves import POINTS, read_points, write_points
from ..clips.ownership import Clips
from ..clips.safety import Readers, rotation_readers
from ..targets import Target


class Survey:
    @cached_property
    def clips(self) -> Clips:
        return Clips()

    @cached_property
    def readers(self) -> Readers:
        return rotation_readers()

    @cached_property
    def users(self) -> dict[Any, set[Any]]:
        """For each object and collection, the data-blocks that point at it."""
        data: Any = bpy.data
        return data.user_map(key_types={"OBJECT", "COLLECTION"})

    def bags(self, target: Target) -> list[Bag]:
        """Every clip of the target's object, played or spare."""
        return self.clips.played(target) + self.clips.owned(target)


@dataclass
class Outcome:
    done: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


class Change(NamedTuple):
    text: str
    undo: Callable[[], None] | None = None  # None where nothing else can have been moved.


def restorer(curves: Iterable[Any]) -> Callable[[], None]:
    """Gives a function that puts the curves' keys and handles back where they are now.

    Until then, do not call `FCurve.update`, which merges keys that share a frame.
    """
    saved = {curve: [read_points(curve, name) for name in POINTS] for curve in curves}

    def restore() -> None:
        for curve, points in saved.items():
            for name, old in zip(POINTS, points):
                write_points(curve, name, *old.T)
            curve.id_data.update_tag()

    return restore
