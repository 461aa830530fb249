"""The shape of a repair, and what several repairs share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import ClassVar

from bpy.types import FCurve

from ...channels import Channel, channels
from ...clips.actions import Bag, curves_at
from ...clips.curves import POINTS, Curves, read_points, write_points
from ...faults import Flaw
from ...targets import Target, quoted
from ..file_index import FileIndex
from ..kinds import Group


@dataclass
class RepairReport:
    """What was done and what was not, in sentences for the user."""

    done: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def skip(self, target: Target, reason: object) -> None:
        self.skipped.append(f"Skipped {quoted(target)}: {reason}")


class Repair(ABC):
    """Takes one flaw away. An instance serves only until the file changes."""

    flaw: ClassVar[Flaw]
    promise: ClassVar[str]  # What it will do, shown before the click.
    by_hand: ClassVar[str] = ""  # What the user can do where `check` refuses.

    def __init__(self, file: FileIndex) -> None:
        self.file = file

    def targets(self, group: Group) -> list[Target]:
        """What has to change to cure the group. By default, whatever has the faults."""
        return list(dict.fromkeys(fault.target for fault in group.faults))

    @abstractmethod
    def check(self, target: Target) -> None:
        """Raises `RotationError` with the reason, if the target cannot be repaired safely."""

    @abstractmethod
    def apply(self, targets: list[Target], frames: list[float], report: RepairReport) -> None:
        """Repairs targets that passed `check`, so that nothing else moves on these frames."""

    def keyed_channels(self, target: Target) -> Iterator[tuple[Channel, Bag, Curves]]:
        """The rotation keys that the target's mode plays, in each of its clips."""
        for bag in self.file.clips.all_of(target):
            for channel in self.file.clips.keyed(bag, channels(target)):
                yield channel, bag, curves_at(bag, channel.path)


def restorer(curves: Iterable[FCurve]) -> Callable[[], None]:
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
