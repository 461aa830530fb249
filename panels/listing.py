"""Puts findings in the sidebar's list, and notices when the scene has moved on."""

from collections import Counter
from dataclasses import dataclass

import bpy
from bpy.types import Action, Armature, Depsgraph, DepsgraphUpdate, Object, Scene

from ..core.console import SEVERITIES
from ..core.words import counted
from ..properties import audit_list
from ..properties.audit_state import AuditRow
from ..scene.auditing import advice, findings, habits, kinds
from ..scene.context import current_scene
from ..scene.targets import Target, bone_name_of, named, owner_of


@dataclass
class _LastSeen:
    mode: str = ""
    object_count: int = 0


_last_seen = _LastSeen()


def span_in_words(scene: Scene, covers_range: bool) -> str:
    if covers_range:
        return f"frames {scene.frame_start} to {scene.frame_end}"
    return f"frame {scene.frame_current}"


def active_row() -> AuditRow | None:
    """The row that was clicked, or else the first. None if this scene has no list."""
    result = audit_list()
    if result.scene_uid != current_scene().session_uid or not result.rows:
        return None
    return result.rows[result.active if 0 <= result.active < len(result.rows) else 0]


def listed_objects() -> list[Object]:
    rows = audit_list().rows if active_row() else ()
    uids = {row.object_uid for row in rows}
    return [each for each in current_scene().objects if each.session_uid in uids]


def show(
    objects: list[Object],
    found: "list[findings.Finding]",
    *,
    covers_scene: bool,
    covers_range: bool,
) -> None:
    result, scene = audit_list(), current_scene()
    groups = findings.groups_of(found)
    result.rows.clear()
    for group, hint in zip(groups, advice.advise(groups)):
        _add_group(group, hint, scene)
    result.active, result.scene_uid, result.is_stale = -1, scene.session_uid, False
    result.covers_scene, result.covers_range = covers_scene, covers_range
    result.span = span_in_words(scene, covers_range)
    counts = Counter(group.faults[0].severity for group in groups)
    verdict = ", ".join(counted(counts[each], each.lower()) for each in SEVERITIES if counts[each])
    place = "" if covers_scene else f" in {named(objects)}"
    result.summary = f"{verdict or 'Clean'}{place} on {result.span}"
    result.reminder = "\n".join(habits.reminders(objects))
    _watch()
    for area in bpy.context.screen.areas if bpy.context.screen else ():
        area.tag_redraw()


def stop_watching() -> None:
    if _notice_changes in bpy.app.handlers.depsgraph_update_post:
        bpy.app.handlers.depsgraph_update_post.remove(_notice_changes)


def _add_group(group: "kinds.Group", hint: "advice.Advice", scene: Scene) -> None:
    rows = audit_list().rows
    worst, culprit, cause_row = group.faults[0], group.cause.culprit, len(rows)
    by_target: dict[Target, kinds.Fault] = {}
    for fault in group.faults:
        by_target.setdefault(fault.target, fault)
    affected = [] if list(by_target) == [culprit] else list(by_target.values())
    text = f'"{culprit.name}": {worst.in_words}'
    if affected:
        others = f", with {len(affected) - 1:,} more like it" if len(affected) > 1 else ""
        text = f'"{worst.target.name}": {worst.in_words}{others}'

    def add_row(target: Target, fault: "kinds.Fault", text: str) -> AuditRow:
        row, instancer = rows.add(), fault.instancer
        row.name, row.severity, row.frame = target.name, fault.severity, round(fault.frame)
        row.object_uid = (instancer or owner_of(target)).session_uid
        row.bone_name = "" if instancer else bone_name_of(target)
        row.cause_row, row.cause, row.advice = cause_row, text, hint.text
        row.has_scene_frame = fault.has_scene_frame
        row.is_own_cause = fault.is_own_cause
        return row

    row = add_row(culprit, worst, text)
    row.cause_key, row.affected = group.key, len(affected)
    row.can_repair = hint.can_repair
    add_row(culprit, worst, text).effect = _effect(worst, scene)
    for fault in affected:
        add_row(fault.target, fault, f'"{fault.target.name}": {fault.in_words}')


def _effect(fault: "kinds.Fault", scene: Scene) -> str:
    if fault.kind == "BREAKS_ON_EXPORT" and (distance := _length(fault.distance, scene)):
        return f"Exports {distance} off"
    return fault.label


def _length(distance: float, scene: Scene) -> str:
    """Nothing for a bone whose tip stays put, or for the noise that a flat parent magnifies."""
    units = scene.unit_settings
    if not 1e-5 < distance < 1e5:
        return ""
    if units.system == "NONE":
        return f"{distance:.2g} units"
    return bpy.utils.units.to_string(
        units.system, "LENGTH", distance * units.scale_length, precision=2
    )


def _watch() -> None:
    stop_watching()
    bpy.context.evaluated_depsgraph_get()
    _last_seen.mode, _last_seen.object_count = bpy.context.mode, len(bpy.data.objects)
    bpy.app.handlers.depsgraph_update_post.append(_notice_changes)


def _notice_changes(scene: Scene, depsgraph: Depsgraph) -> None:
    """Selecting changes nothing. Nor does switching mode, though Blender says that it does."""
    is_switch, _last_seen.mode = bpy.context.mode != _last_seen.mode, bpy.context.mode
    is_edit = not is_switch and any(map(_matters, depsgraph.updates))
    if is_edit or len(bpy.data.objects) != _last_seen.object_count:
        audit_list().is_stale = True


def _matters(update: DepsgraphUpdate) -> bool:
    if isinstance(update.id, Object | Armature):
        # Selecting a bone counts as the geometry of its object, but not of its armature.
        is_rig = isinstance(update.id, Object) and update.id.type == "ARMATURE"
        return update.is_updated_transform or (update.is_updated_geometry and not is_rig)
    return isinstance(update.id, Action)
