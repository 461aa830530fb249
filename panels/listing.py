"""Puts the results of Audit and Check Export in the list, and notices when they go out of date."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import bpy
from bpy.types import Action, Armature, Depsgraph, DepsgraphUpdate, Object

from ..core.console import SEVERITIES
from ..core.words import counted
from ..properties import audit_list
from ..properties.audit_state import AuditRow
from ..scene.auditing import advice, auditing, findings, habits, kinds
from ..scene.auditing.export_check import checking
from ..scene.context import current_scene
from ..scene.targets import Target, bone_name_of, bone_or_object, owner_of, with_carriers
from . import ghost
from .widgets import length, redraw_viewports

_MOST_LIST_LINES, _MOST_TEXT_LINES = 6, 6
_LETTERS_IN_A_LINE = 32  # At the sidebar's usual width. What does not fit is a click away.


class Coverage(NamedTuple):
    """What an audit looks at."""

    whole_scene: bool
    frame_range: bool
    clips: bool


@dataclass
class _Memory:
    """What the list needs beside its properties."""

    audited_uids: set[int] = field(default_factory=set)
    mode: str = ""
    object_count: int = 0


_memory = _Memory()


def has_list() -> bool:
    return audit_list().scene_uid == current_scene().session_uid


def is_out_of_date() -> bool:
    result = audit_list()
    if _notice_changes not in bpy.app.handlers.depsgraph_update_post:
        return True  # The add-on has been disabled since, so edits may have gone unnoticed.
    return result.is_stale or result.span != _span_in_words(result.covers_range)


def active_row() -> AuditRow | None:
    """The selected row, or None if this scene's list is empty."""
    result = audit_list()
    if not (has_list() and result.rows):
        return None
    return result.rows[result.active if 0 <= result.active < len(result.rows) else 0]


def last_coverage() -> Coverage | None:
    """What the list covers, if it holds an audit of this scene."""
    result = audit_list()
    if not (has_list() and result.is_audit):
        return None
    return Coverage(result.covers_scene, result.covers_range, result.covers_clips)


def audited_objects() -> list[Object]:
    """What the last audit would look at now. The rows cannot tell, as they may be out of date."""
    if (coverage := last_coverage()) is None:
        return []
    objects = list(current_scene().objects)
    if coverage.whole_scene:
        return objects
    return with_carriers([each for each in objects if each.session_uid in _memory.audited_uids])


def show_findings(
    objects: list[Object],
    found: "list[findings.Finding]",
    reminders: "list[habits.Reminder]",
    coverage: Coverage,
    *,
    after_repair: bool = False,
) -> None:
    """After a repair, what is gone stays listed as repaired, so no row slides under the cursor."""
    result, keeps_rows = audit_list(), after_repair and last_coverage() is not None
    repairable = _repairable_headings() if keeps_rows else {}
    opened = {row.cause_key for row in result.rows if row.is_open} if keeps_rows else set()
    groups = findings.groups_of(found)
    _clear(active=result.active if keeps_rows else 0)
    for group, hint in zip(groups, advice.advise(groups)):
        _add_group(group, hint).is_open = group.key in opened
    for reminder in reminders:
        _add_reminder(reminder)
    _add_repaired(repairable)
    _memory.audited_uids = {each.session_uid for each in objects}
    result.covers_scene, result.covers_range, result.covers_clips = coverage
    checked = auditing.coverage(objects, _span_in_words(coverage.frame_range), coverage.clips)
    result.summary = f"{_tally()} in {checked}"
    _finish(is_audit=True, keeps_room=keeps_rows)


def show_differences(
    differences: "list[checking.Difference]", file_label: str, compared: str
) -> None:
    """Lists what Check Export found. `compared` says in words what it looked at."""
    result = audit_list()
    groups = defaultdict(list)
    for each in differences:
        groups[each.cause, each.advice].append(each)
    _clear()
    objects = {each.name: each for each in current_scene().objects}
    for group in groups.values():
        first = len(result.rows)
        for each in group:
            _add_difference(each, objects.get(each.object_name))
        _fold_from(first)
    result.covers_range = True
    result.summary = f"{_tally()} in {file_label}. Compared {compared}"
    _finish(is_audit=False, keeps_room=False)


def stop_watching() -> None:
    ghost.clear()
    if _notice_changes in bpy.app.handlers.depsgraph_update_post:
        bpy.app.handlers.depsgraph_update_post.remove(_notice_changes)


def _span_in_words(covers_range: bool) -> str:
    scene = current_scene()
    if covers_range:
        return f"frames {scene.frame_start} to {scene.frame_end}"
    return f"frame {scene.frame_current}"


def _tally() -> str:
    """For example: 1 error, 2 notes. What shares a cause counts once, as it has one heading."""
    counts = Counter(row.severity for row in audit_list().rows if row.is_heading)
    parts = [counted(counts[each], each.lower()) for each in SEVERITIES if counts[each]]
    return ", ".join(parts) or "Nothing found"


def _clear(active: int = 0) -> None:
    result = audit_list()
    result.rows.clear()
    result.active = active  # While there are no rows, this selects no object.
    ghost.clear()


def _finish(*, is_audit: bool, keeps_room: bool) -> None:
    result = audit_list()
    result.scene_uid, result.is_audit = current_scene().session_uid, is_audit
    result.span = _span_in_words(result.covers_range)
    if not (keeps_room and result.list_lines):
        result.list_lines = min(len(result.rows), _MOST_LIST_LINES)
        result.cause_lines = _lines_for(row.cause for row in result.rows)
        result.advice_lines = _lines_for(row.advice for row in result.rows)
    _watch()
    redraw_viewports()


def _lines_for(texts: Iterable[str]) -> int:
    return min(max(map(len, texts), default=0) // _LETTERS_IN_A_LINE + 1, _MOST_TEXT_LINES)


def _add_row(target: Target | None, **fields: object) -> AuditRow:
    row = audit_list().rows.add()
    if target is not None:
        row.object_uid, row.bone_name = owner_of(target).session_uid, bone_name_of(target)
    for name, value in fields.items():
        setattr(row, name, value)
    return row


def _fold_from(first: int) -> AuditRow:
    """Makes that row the heading of all the rows after it, and returns it."""
    rows = audit_list().rows
    rows[first].is_heading, rows[first].others = True, len(rows) - first - 1
    return rows[first]


def _add_group(group: "kinds.Group", hint: "advice.Advice") -> AuditRow:
    """Returns its heading."""
    worst_of: dict[Target, kinds.Fault] = {}
    for fault in group.faults:
        worst_of.setdefault(fault.target, fault)
    first = len(audit_list().rows)
    for target, fault in worst_of.items():
        culprit = fault.instancer or (target if fault.is_own_cause else group.cause.culprit)
        distance = _how_far(fault.distance)
        row = _add_row(
            fault.instancer or target,
            name=target.name,
            culprit_uid=owner_of(culprit).session_uid,
            culprit_bone_name=bone_name_of(culprit),
            severity=fault.severity,
            effect=distance or fault.label,
            cause=f'"{target.name}": {fault.in_words}',
            advice=hint.text,
            frame=round(fault.frame),
            has_scene_frame=fault.has_scene_frame,
        )
        if fault.misplacement:
            row.ghost = ghost.add(target, fault.misplacement, distance, fault.clip)
    heading = _fold_from(first)
    heading.cause_key = group.key
    heading.can_repair, heading.by_repair_all = hint.can_repair, hint.by_repair_all
    return heading


def _add_reminder(reminder: "habits.Reminder") -> None:
    first = len(audit_list().rows)
    for each in reminder.objects:
        _add_row(
            each,
            name=each.name,
            severity="REMINDER",
            effect=reminder.label,
            cause=f'"{each.name}": {reminder.cause}',
            advice=reminder.advice,
        )
    _fold_from(first)


def _add_difference(difference: "checking.Difference", owner: Object | None) -> None:
    name = difference.bone_name or difference.object_name
    target = bone_or_object(owner, difference.bone_name)
    clip = f' in "{difference.clip}"' if difference.clip else ""
    distance = _how_far(difference.distance)
    where = f'"{name}" is {distance}{clip}: ' if distance else f'"{name}": ' if name else ""
    row = _add_row(
        target,
        name=name or difference.clip or "File",
        severity=difference.severity,
        effect=difference.label if difference.severity == "NOTE" else distance or difference.label,
        cause=where + difference.cause,
        advice=difference.advice,
        frame=round(difference.frame or 0),
        has_scene_frame=difference.has_scene_frame,
    )
    if target and difference.misplacement:
        row.ghost = ghost.add(target, difference.misplacement, distance, difference.clip)


def _how_far(distance: float) -> str:
    """Empty for a bone whose tip stays put, and for the noise that a flat parent magnifies."""
    return f"{length(distance)} off" if 1e-5 < distance < 1e5 else ""


def _repairable_headings() -> dict[int, dict[str, object]]:
    """What identifies each heading that is or can be repaired, by its place among the headings."""
    headings = [row for row in audit_list().rows if row.is_heading]
    names = ("name", "object_uid", "bone_name", "cause_key")
    return {
        place: {name: getattr(row, name) for name in names}
        for place, row in enumerate(headings)
        if row.can_repair or row.severity == "REPAIRED"
    }


def _add_repaired(repairable: dict[int, dict[str, object]]) -> None:
    """Puts a row in the old place of each heading whose cause the audit no longer finds."""
    rows = audit_list().rows
    keys = {row.cause_key for row in rows}
    starts = [index for index, row in enumerate(rows) if row.is_heading] + [len(rows)]
    gone = [
        (place, fields) for place, fields in repairable.items() if fields["cause_key"] not in keys
    ]
    for added, (place, fields) in enumerate(gone):
        row = _add_row(None, severity="REPAIRED", effect="Repaired", is_heading=True, **fields)
        row.cause = "The audit no longer finds this"
        rows.move(len(rows) - 1, starts[min(place - added, len(starts) - 1)] + added)


def _watch() -> None:
    bpy.context.evaluated_depsgraph_get()  # What is still pending must not count as an edit.
    audit_list().is_stale = False
    _memory.mode, _memory.object_count = bpy.context.mode, len(bpy.data.objects)
    if _notice_changes not in bpy.app.handlers.depsgraph_update_post:
        bpy.app.handlers.depsgraph_update_post.append(_notice_changes)


def _notice_changes(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    """Selecting changes nothing. Nor does switching mode, though Blender says that it does."""
    is_switch, _memory.mode = bpy.context.mode != _memory.mode, bpy.context.mode
    is_edit = not is_switch and any(map(_matters, depsgraph.updates))
    if is_edit or len(bpy.data.objects) != _memory.object_count:
        audit_list().is_stale = True


def _matters(update: DepsgraphUpdate) -> bool:
    if isinstance(update.id, Object | Armature):
        # Selecting a bone counts as the geometry of its object, but not of its armature.
        is_rig = isinstance(update.id, Object) and update.id.type == "ARMATURE"
        return update.is_updated_transform or (update.is_updated_geometry and not is_rig)
    return isinstance(update.id, Action)
