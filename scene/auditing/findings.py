"""What the audit reports: one finding for each object or bone."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from bpy.types import Object

from ...core.console import SEVERITIES, Severity
from ..faults import Kind
from ..targets import find_bone
from .advice import advise
from .file_index import FileIndex
from .kinds import Fault, Group, grouped


@dataclass(eq=False)
class Finding:
    """Everything that `audit` found wrong with one object or bone.

    Attributes
    ----------
    object_name : str
        The object, or the rig that the bone is part of.
    bone_name : str
        The bone, or "" for the object itself.
    kinds : tuple of str
        What is wrong, such as "BREAKS_ON_EXPORT" or "SIGN_FLIP". The manual lists them all.
    severity : {"ERROR", "WARNING", "NOTE"}
        That of its gravest fault.
    frame : float
        The frame on which that fault is worst.
    export_error : float
        How far an export moves it, in scene units. It is 0 unless it breaks on export.
    difference : float
        The radians by which Blender's `to_quaternion()` is off, or NaN if it has no rotation.
    clip : str
        The action in which its gravest fault was found, whose own frames `frame` then counts in.
        It is "" for a fault that the scene's frames show.
    cause, advice : str
        Why it happens and what to do. Both are worked out when they are first read, so read
        them before changing the scene.

    Examples
    --------
    >>> for finding in audit(bpy.context.scene.objects):
    ...     print(finding.severity, finding.object_name, finding.cause)
    """

    object_name: str
    bone_name: str
    kinds: tuple[Kind, ...]
    severity: Severity
    frame: float
    export_error: float
    difference: float
    clip: str
    _owner: Object = field(repr=False)
    _file: FileIndex = field(repr=False)
    _faults: list[Fault] = field(repr=False)  # The worst comes first.

    @cached_property
    def cause(self) -> str:
        """Why it happens. This is traced on first use, as it costs more than the audit itself."""
        if self._is_removed():
            return "it has been removed since the audit"
        by_kind = defaultdict(list)
        for fault in self._faults:
            by_kind[fault.kind].append(fault)
        return "; ".join(
            f"{first.in_words}, with {len(others):,} more like it" if others else first.in_words
            for first, *others in by_kind.values()
        )

    @cached_property
    def advice(self) -> str:
        """What Repair will do about it, or what else works."""
        if self._is_removed():
            return "Audit again"
        groups = groups_of([self])
        grave = [group for group in groups if group.faults[0].severity != "NOTE"]
        return ". ".join(dict.fromkeys(each.text for each in advise(grave or groups, self._file)))

    def _is_removed(self) -> bool:
        try:
            bone = find_bone(self._owner, self.bone_name)
        except ReferenceError:
            return True
        return bool(self.bone_name) and bone != self._faults[0].target


def worst_first(finding: Finding) -> tuple[float, ...]:
    difference = math.inf if math.isnan(finding.difference) else finding.difference
    is_finite = "NOT_FINITE" not in finding.kinds
    return SEVERITIES.index(finding.severity), is_finite, -finding.export_error, -difference


def groups_of(findings: Iterable[Finding]) -> list[Group]:
    return grouped(fault for finding in findings for fault in finding._faults)
