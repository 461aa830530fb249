"""Audits and repairs in turn, until nothing more can be repaired."""

from collections.abc import Collection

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


def repair(
    objects: list[Object],
    frames: list[float],
    only: Collection[str] = (),
    *,
    clips: bool = False,
    use_helpers: bool = False,
) -> RepairReport:
    """Repair the causes of the objects' faults, or only the groups whose keys are in `only`.

    What may have been meant, such as a wide swing, changes only if it is in `only`. One fault can
    hide another, so without `only` it audits again until there is nothing new to repair.
    """
    report = RepairReport()
    tried: set[str] = set()
    while True:
        found = groups_of(audit(objects, frames=frames, clips=clips))
        groups = [each for each in found if each.key not in tried and _is_wanted(each, only)]
        tried.update(group.key for group in groups)
        count = len(report.done)
        for kind in REPAIRS:
            if its_groups := [group for group in groups if repair_for(group) is kind]:
                # Each gets a fresh index, as the one before may have copied clips.
                _apply(kind(FileIndex(), use_helpers=use_helpers), its_groups, frames, report)
        if only:
            return report
        if len(report.done) == count:
            _name_what_is_left(found, report)
            return report


def _is_wanted(group: Group, only: Collection[str]) -> bool:
    if only:
        return group.key in only
    return (kind := repair_for(group)) is not None and not kind.may_be_meant


def _apply(repair: Repair, groups: list[Group], frames: list[float], report: RepairReport) -> None:
    ready = []
    for job in (each for group in groups for each in repair.jobs(group)):
        try:
            repair.check(job)
            ready.append(job)
        except RotationError as error:
            report.skip(job.target, error)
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
    report.skipped += [
        f"Left {quoted(worst.target)} alone, as it may be meant: {worst.in_words}"
        for worst, kind in ((group.faults[0], repair_for(group)) for group in left)
        if kind and kind.may_be_meant
    ]
    if left and not report.skipped:
        report.skipped.append(f"{quoted(left[0].cause.culprit)} is still faulty: see the audit")
