"""Puts findings in the sidebar's list, and notices when the scene has moved on."""

from collections import Counter
from typing import Any

import bpy
from bpy.types import Action, Armature, Context, Object

from ..core.console import SEVERITIES
from ..core.words import counted
from ..scene.auditing.cures import advice_for, can_repair
from ..scene.auditing.findings import Finding, groups_of
from ..scene.auditing.kinds import KINDS, Fault, Group
from ..scene.auditing.reminders import reminders
from ..scene.auditing.survey import Survey
from ..scene.targets import Target, is_bone, named

_watched: dict[str, Any] = {}  # The mode and the number of objects, as last seen.


def span_in_words(scene: Any, covers_range: bool) -> str:
    if covers_range:
        return f"frames {scene.frame_start} to {scene.frame_end}"
    return f"frame {scene.frame_current}"


def active_row(context: Any) -> Any:
    """The first until one is clicked, and None if this scene has no list."""
    result = context.window_manager.quaternion_tools_audit
    if result.scene_uid != context.scene.session_uid or not result.rows:
        return None
    return result.rows[result.active if 0 <= result.active < len(result.rows) else 0]


def listed_objects(context: Any) -> list[Object]:
    rows = context.window_manager.quaternion_tools_audit.rows if active_row(context) else ()
    uids = {row.object_uid for row in rows}
    return [each for each in context.scene.objects if each.session_uid in uids]


def show(
    context: Any,
    objects: list[Object],
    findings: list[Finding],
    *,
    covers_scene: bool,
    covers_range: bool,
) -> None:
    result, scene = context.window_manager.quaternion_tools_audit, context.scene
    groups = groups_of(findings)
    result.rows.clear()
    for group in groups:
        _add_group(result.rows, group, findings[0]._survey, scene)
    result.active, result.scene_uid, result.is_stale = -1, scene.session_uid, False
    result.covers_scene, result.covers_range = covers_scene, covers_range
    result.span = span_in_words(scene, covers_range)
    counts = Counter(group.faults[0].severity for group in groups)
    verdict = ", ".join(counted(counts[each], each.lower()) for each in SEVERITIES if counts[each])
    place = "" if covers_scene else f" in {named(objects)}"
    result.summary = f"{verdict or 'Clean'}{place} on {result.span}"
    result.reminder = "\n".join(reminders(objects))
    _watch(context)
    for area in context.screen.areas if context.screen else ():
        area.tag_redraw()


def stop_watching() -> None:
    if _notice_changes in bpy.app.handlers.depsgraph_update_post:
        bpy.app.handlers.depsgraph_update_post.remove(_notice_changes)


def _add_group(rows: Any, group: Group, survey: Survey, scene: Any) -> None:
    worst, culprit, cause_row = group.faults[0], group.cause.culprit, len(rows)
    by_target: dict[Target, Fault] = {}
    for fault in group.faults:
        by_target.setdefault(fault.target, fault)
    affected = [] if list(by_target) == [culprit] else list(by_target.values())
    advice, text = advice_for(group, survey), f'"{culprit.name}": {worst.in_words}'
    if affected:
        others = f", with {len(affected) - 1:,} more like it" if len(affected) > 1 else ""
        text = f'"{worst.target.name}": {worst.in_words}{others}'

    def add_row(target: Target, fault: Fault, text: str) -> Any:
        row, instancer = rows.add(), fault.instancer
        row.name, row.severity, row.frame = target.name, fault.severity, round(fault.frame)
        row.object_uid = (instancer or target.id_data).session_uid
        row.bone_name = "" if instancer else _bone_name(target)
        row.cause_row, row.cause, row.advice = cause_row, text, advice
        row.has_scene_frame = fault.has_scene_frame
        row.is_own_cause = not (fault.tracer or fault.culprit)
        return row

    row = add_row(culprit, worst, text)
    row.cause_key, row.affected = group.key, len(affected)
    row.can_repair = can_repair(group, survey)
    add_row(culprit, worst, text).effect = _effect(worst, scene)
    for fault in affected:
        add_row(fault.target, fault, f'"{fault.target.name}": {fault.in_words}')


def _effect(fault: Fault, scene: Any) -> str:
    if fault.kind == "BREAKS_ON_EXPORT" and (distance := _length(fault.distance, scene)):
        return f"Exports {distance} off"
    return KINDS[fault.kind].label


def _length(distance: float, scene: Any) -> str:
    """Nothing for a bone whose tip stays put, or for the noise that a flat parent magnifies."""
    units = scene.unit_settings
    if not 1e-5 < distance < 1e5:
        return ""
    if units.system == "NONE":
        return f"{distance:.2g} units"
    return bpy.utils.units.to_string(
        units.system, "LENGTH", distance * units.scale_length, precision=2
    )


def _bone_name(target: Target) -> str:
    return target.name if is_bone(target) else ""


def _watch(context: Context) -> None:
    stop_watching()
    context.evaluated_depsgraph_get()
    _watched.update(mode=context.mode, objects=len(bpy.data.objects))
    bpy.app.handlers.depsgraph_update_post.append(_notice_changes)


def _notice_changes(scene: Any, depsgraph: Any) -> None:
    """Selecting changes nothing. Nor does switching mode, though Blender says that it does."""
    context: Any = bpy.context
    is_switch, _watched["mode"] = context.mode != _watched["mode"], context.mode
    is_edit = not is_switch and any(map(_matters, depsgraph.updates))
    if is_edit or len(bpy.data.objects) != _watched["objects"]:
        context.window_manager.quaternion_tools_audit.is_stale = True


def _matters(update: Any) -> bool:
    if isinstance(update.id, Object | Armature):
        # Selecting a bone counts as the geometry of its object, but not of its armature.
        is_rig = isinstance(update.id, Object) and update.id.type == "ARMATURE"
        return update.is_updated_transform or (update.is_updated_geometry and not is_rig)
    return isinstance(update.id, Action)
