from bpy.props import BoolProperty, IntProperty, StringProperty
from bpy.types import Context, Object, Operator, OperatorProperties

from ..core import RotationError
from ..core.words import listed
from ..panels import listing
from ..properties import audit_list, settings_of
from ..scene.auditing import advice, auditing, findings, habits, kinds, repairing
from ..scene.context import current_scene
from ..scene.targets import Target, active_target, owner_of, quoted, with_carriers
from .common import Status, report, reports_errors, require

_WHAT_CHANGES = (
    "Shear in a parent inverse is baked into the mesh, which clears the object's rotation and "
    "scale, or else goes to a new helper empty. A zero scale becomes a tiny one"
)
_KEYS = "Keys that flip by accident are mended, but wide swings are left as they are"


class QUATERNION_TOOLS_OT_repair(Operator):
    """Repair what an export would break and what plays wrong, in the selection and its parents"""

    bl_idname = "quaternion_tools.repair"
    bl_label = "Repair Rotations"
    bl_options = {"REGISTER", "UNDO"}

    use_helpers: BoolProperty(
        name="Use Helper Empty",
        description="Leave meshes, rotations and scales as they are, and move the shear of a "
        "parent inverse to a new empty between the object and its parent",
        options={"SKIP_SAVE"},
    )

    # These are for the panels' buttons, and not for scripts.
    from_list: BoolProperty(
        description="Take the objects of the last audit", options={"HIDDEN", "SKIP_SAVE"}
    )
    row: IntProperty(
        description="Only this row of the list", default=-1, options={"HIDDEN", "SKIP_SAVE"}
    )
    of_active: BoolProperty(
        description="Only the export of the active object or bone", options={"HIDDEN", "SKIP_SAVE"}
    )
    cause_key: StringProperty(
        description="The row's cause, kept for the redo panel, since a repair changes the list",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return require(cls, context.mode in {"OBJECT", "POSE"}, "Needs Object or Pose Mode")

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        rows = audit_list().rows
        if 0 <= properties.row < len(rows):
            return rows[properties.row].advice
        if properties.of_active:
            group = _broken_export(active_target(context))
            how = [advice.advise([group])[0].text] if group else []
            return ".\n".join(["Make it export as it looks here", *how])
        if properties.from_list and not listing.is_out_of_date():
            promises = [f"{row.name}: {row.advice}" for row in rows if row.by_repair_all]
            return listed(promises, 4, ".\n") or "Nothing is left that is safe to repair unasked"
        what = "Audit again, and repair all that can be repaired safely"
        return f"{what if properties.from_list else cls.__doc__}.\n{_WHAT_CHANGES}.\n{_KEYS}"

    @reports_errors
    def execute(self, context: Context) -> Status:
        scene, objects = current_scene(), self._objects(context)
        coverage = listing.last_coverage() or listing.Coverage(
            whole_scene=False, frame_range=True, clips=audit_list().clips
        )
        frames = sorted({*auditing.scene_frames(scene), scene.frame_float})
        only = self._only(context)
        clips = coverage.clips if self.from_list else audit_list().clips
        outcome = repairing.repair(objects, frames, only, clips=clips, use_helpers=self.use_helpers)
        # A list from Check Export stays, as an audit could not take its place.
        if listing.last_coverage() or (outcome.done and not listing.has_list()):
            _audit_again(objects, coverage)
        for text in outcome.done[2:]:
            self.report({"INFO"}, text)
        nothing = "Nothing was repaired" if outcome.skipped else "Nothing to repair"
        report(self, listed(outcome.done, 2, ". ") or nothing, outcome.skipped)
        return {"FINISHED" if outcome.done else "CANCELLED"}

    def _objects(self, context: Context) -> list[Object]:
        """The same objects that an audit would take. The repair audits them again itself."""
        if self.from_list:
            objects, if_none = listing.audited_objects(), "Run the audit first"
        elif self.of_active:
            target = active_target(context)
            objects, if_none = [owner_of(target)] if target else [], "No object or bone is active"
        else:
            objects, if_none = list(context.selected_objects), "No object is selected"
        if not objects:
            raise RotationError(if_none)
        return with_carriers(objects)

    def _only(self, context: Context) -> list[str]:
        """The key of the one cause to repair, or none for all of them."""
        if self.of_active:
            return [_cause_of_broken_export(context)]
        if self.row >= 0 and not self.cause_key:
            rows = audit_list().rows
            if self.row >= len(rows) or not rows[self.row].cause_key:
                raise RotationError(f"Row {self.row} of the list has nothing to repair")
            self.cause_key = rows[self.row].cause_key
        return [self.cause_key] if self.cause_key else []


def _broken_export(target: Target | None) -> "kinds.Group | None":
    """The cause for which an export would move the target on this frame, with its faults."""
    if target is None:
        return None
    for group in findings.groups_of(auditing.audit(with_carriers([owner_of(target)]))):
        if any(each.target == target and each.kind == "BREAKS_ON_EXPORT" for each in group.faults):
            return group
    return None


def _cause_of_broken_export(context: Context) -> str:
    if (group := _broken_export(active_target(context))) is None:
        raise RotationError("The audit finds nothing that an export would lose on this frame")
    (hint,) = advice.advise([group])
    if not hint.can_repair:
        raise RotationError(f"No safe cure for {quoted(group.cause.culprit)}. {hint.text}")
    return group.key


def _audit_again(repaired: list[Object], coverage: listing.Coverage) -> None:
    scene = current_scene()
    objects = with_carriers(list(dict.fromkeys([*listing.audited_objects(), *repaired])))
    found = auditing.audit(
        objects,
        mirror=settings_of(scene).mirror,
        frames=auditing.scene_frames(scene) if coverage.frame_range else None,
        clips=coverage.clips,
    )
    listing.show_findings(
        objects, found, habits.reminders_for(objects), coverage, after_repair=True
    )
