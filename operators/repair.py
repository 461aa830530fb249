from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, Object, Operator, OperatorProperties

from ..core import RotationError
from ..core.words import listed
from ..panels import listing
from ..properties import audit_list, settings_of
from ..scene.auditing import auditing, repairing
from ..scene.context import current_scene
from ..scene.targets import with_carriers
from .common import Status, report, reports_errors, require


class QUATERNION_TOOLS_OT_repair(Operator):
    """Repair what an export would break and what plays wrong, in the selected objects"""

    bl_idname = "quaternion_tools.repair"
    bl_label = "Repair Rotations"
    bl_options = {"UNDO"}

    # For the panel's buttons, and not for scripts.
    from_list: BoolProperty(
        description="Take the objects in the audit's list", options={"HIDDEN", "SKIP_SAVE"}
    )
    row: IntProperty(
        description="Only this cause in the list", default=-1, options={"HIDDEN", "SKIP_SAVE"}
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return require(cls, context.mode in {"OBJECT", "POSE"}, "Needs Object or Pose Mode")

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        rows = audit_list().rows
        if 0 <= properties.row < len(rows):
            return rows[properties.row].advice
        if properties.from_list:
            return "Repair every cause in the list that has a safe cure. Nothing else moves"
        return cls.__doc__ or ""

    @reports_errors
    def execute(self, context: Context) -> Status:
        scene, result = current_scene(), audit_list()
        objects = listing.listed_objects() if self.from_list else context.selected_objects
        if not objects:
            raise RotationError("The list is empty" if self.from_list else "No object is selected")
        only = result.rows[self.row].cause_key if 0 <= self.row < len(result.rows) else ""
        frames = sorted({*auditing.scene_frames(scene), scene.frame_float})
        outcome = repairing.repair(objects, frames, only)
        if outcome.done:
            self._refresh(objects)
        summary = listed(outcome.done, 2, ". ") or "Nothing was repaired"
        for text in outcome.done[2:]:
            self.report({"INFO"}, text)
        report(
            self,
            summary if outcome.done or outcome.skipped else "Nothing to repair",
            outcome.skipped,
        )
        return {"FINISHED" if outcome.done else "CANCELLED"}

    def _refresh(self, objects: list[Object]) -> None:
        """Fills the list again, with the scope and frames of the last audit if there was one."""
        scene, result = current_scene(), audit_list()
        is_known = result.scene_uid == scene.session_uid
        covers_scene = is_known and result.covers_scene
        covers_range = result.covers_range or not is_known
        chosen = list(dict.fromkeys([*objects, *listing.listed_objects()]))
        objects = list(scene.objects) if covers_scene else with_carriers(chosen)
        findings = auditing.audit(
            objects,
            mirror=settings_of(scene).mirror,
            frames=auditing.scene_frames(scene) if covers_range else None,
        )
        listing.show(objects, findings, covers_scene=covers_scene, covers_range=covers_range)
