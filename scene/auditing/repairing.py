"""Audits and repairs in turn, until nothing more can be repaired."""

from bpy.types import Object

from ...core import RotationError
from ..targets import quoted
from ..unkeyed import keeping_unkeyed
from .advice import advise
from .auditing import audit
from .file_index import FileIndex
from .findings import groups_of
from .kinds import Group
from .repairs import REPAIRS, repair_for
from .repairs.base import Repair, RepairReport


def repair(objects: list[Object], frames: list[float], only: str = "") -> RepairReport:
    """Repair the causes of the objects' faults, or only the group whose key is `only`.

    One fault can hide another, so it audits again until there is nothing new to repair.
    """
    report = RepairReport()
    tried: set[str] = set()
    while True:
        found = groups_of(audit(objects, frames=frames))
        groups = [each for each in found if each.key not in tried and only in ("", each.key)]
        count = len(report.done)
        for kind in REPAIRS:
            if its_groups := [group for group in groups if repair_for(group) is kind]:
                # Each gets a fresh index, as the one before may have copied clips.
                _apply(kind(FileIndex()), its_groups, frames, report)
        tried.update(group.key for group in groups)
        if only:
            return report
        if len(report.done) == count:
            _name_what_is_left(found, report)
            return report


def _apply(repair: Repair, groups: list[Group], frames: list[float], report: RepairReport) -> None:
    ready = []
    for target in (each for group in groups for each in repair.targets(group)):
        try:
            repair.check(target)
            ready.append(target)
        except RotationError as error:
            report.skip(target, error)
    if ready:
        with keeping_unkeyed():
            repair.apply(ready, frames, report)


def _name_what_is_left(groups: list[Group], report: RepairReport) -> None:
    """Lists each fault that is left, so that the report does not claim success."""
    left = [group for group in groups if group.faults[0].severity != "NOTE"]
    incurable = [group for group in left if repair_for(group) is None]
    report.skipped[:0] = dict.fromkeys(
        f"No safe cure for {quoted(group.cause.culprit)}. {advice.text}"
        for group, advice in zip(incurable, advise(incurable))
    )
    if left and not report.skipped:
        report.skipped.append(f"{quoted(left[0].cause.culprit)} is still faulty: see the audit")
