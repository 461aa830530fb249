"""The shape of a repair, and what several repairs share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from bpy.types import FCurve

from ...clips.actions import Bag
from ...clips.curves import POINTS, read_points, write_points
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
        if (text := f"Skipped {quoted(target)}: {reason}") not in self.skipped:
            self.skipped.append(text)


class Job(NamedTuple):
    """One thing for a repair to change."""

    target: Target
    clip: str = ""  # The name of the action, if only its keys are to change.
    frame: float | None = None  # The frame of the key, if only the step to it is to change.


class Repair(ABC):
    """Takes one flaw away. An instance serves only until the file changes."""

    flaw: ClassVar[Flaw]
    by_hand: ClassVar[str] = ""  # What the user can do where `check` refuses.
    # Repair All leaves a flaw alone if it may have been meant. Only its own row's button acts.
    may_be_meant: ClassVar[bool] = False

    def __init__(self, file: FileIndex, *, use_helpers: bool = False) -> None:
        self.file = file
        self.use_helpers = use_helpers  # Whether to add an empty in place of rewriting a mesh.

    def jobs(self, group: Group) -> list[Job]:
        """What has to change to cure the group. By default, each target in each faulty clip."""
        return list(dict.fromkeys(Job(each.target, each.clip) for each in group.faults))

    @abstractmethod
    def promise(self, job: Job) -> str:
        """What `apply` will change, in a sentence that is shown before the click."""

    @abstractmethod
    def check(self, job: Job) -> None:
        """Raises `RotationError` with the reason, if the job cannot be done safely."""

    @abstractmethod
    def apply(self, jobs: list[Job], frames: list[float], report: RepairReport) -> None:
        """Does jobs that passed `check`, so that nothing else moves on these frames."""

    def bags(self, job: Job) -> list[Bag]:
        return [bag for bag in self.file.clips.all_of(job.target) if bag.id_data.name == job.clip]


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
