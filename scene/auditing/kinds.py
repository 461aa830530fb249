"""The audit's record of one fault, and the groups of faults that share a cause."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from bpy.types import Object

from ...core import RotationError
from ...core.console import SEVERITIES, Severity
from ..faults import Cause, Flaw, Kind
from ..misplacement import Misplacement
from ..targets import Target, bone_name_of, owner_of
from .snapshots import Snapshot


@dataclass(eq=False)
class Fault:
    """One kind of fault on one target."""

    target: Target
    kind: Kind
    severity: Severity
    frame: float
    # The cause, if the check knows it. Otherwise this is the snapshot to trace it in, later.
    origin: Cause | Snapshot
    text: str = ""  # What is wrong. A traced cause puts itself into words.
    title: str = ""  # Two or three words for the list, if the kind's own name says too little.
    advice: str = ""  # What to do, for a fault that has no repair.
    distance: float = 0.0  # How far an export moves the target.
    excess: float = 0.0  # How bad it is otherwise. This ranks the faults that have no distance.
    clip: str = ""  # The action that has the fault, unless the scene's own frames show it.
    misplacement: Misplacement | None = None  # Where an export puts the target.
    is_fbx_only: bool = False  # Whether glTF exports the target as it should.
    has_scene_frame: bool = True  # False if `frame` counts in a clip that is not the active one.
    instancer: Object | None = None  # What shows the target, if it is not in the scene itself.

    @cached_property
    def cause(self) -> Cause:
        if isinstance(self.origin, Cause):
            return self.origin
        try:
            return self.origin.cause(self.target, self.kind)
        except RotationError:
            return Cause(self.target, Flaw.NOT_FINITE)

    @property
    def is_own_cause(self) -> bool:
        """True for a bone with faulty keys, although it is grouped under its rig."""
        return isinstance(self.origin, Cause) and self.origin.flaw is not Flaw.EXPORTER_HABIT

    @property
    def label(self) -> str:
        return self.title or self.kind.replace("NON_", "NON-").replace("_", " ").capitalize()

    @property
    def in_words(self) -> str:
        if self.text:
            return self.text
        text = self.cause.explains(self.kind, self.target)
        return f'in "{self.clip}", {text}' if self.clip else text

    @property
    def rank(self) -> tuple[int, float, float]:
        """Sorts the worst first."""
        return SEVERITIES.index(self.severity), -self.distance, -self.excess


def blaming_owner(target: Target, flaw: Flaw) -> Cause:
    """Blames the target's object, so that a rig's bones share one row and one repair."""
    return Cause(owner_of(target), flaw)


class Group(NamedTuple):
    """A cause, and the faults that it brings about, the worst first."""

    cause: Cause
    faults: list[Fault]

    @property
    def key(self) -> str:
        """Identifies the same cause in a later audit, even if the object has been renamed."""
        culprit, flaw, _, part = self.cause
        return f"{owner_of(culprit).session_uid} {flaw.name} {bone_name_of(culprit)} {part}"


def grouped(faults: Iterable[Fault]) -> list[Group]:
    """The worst group comes first."""
    groups: dict[tuple[Target, Flaw, str], Group] = {}
    for fault in sorted(faults, key=lambda each: each.rank):
        cause = fault.cause
        key = cause.culprit, cause.flaw, cause.part
        groups.setdefault(key, Group(cause, [])).faults.append(fault)
    return list(groups.values())
