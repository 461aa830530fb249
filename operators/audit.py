from bpy.props import EnumProperty
from bpy.types import Context, Event

from ..core.words import counted
from ..panels import listing
from ..properties import SCOPE_ITEMS, audit_list, settings_of
from ..properties.audit_state import FRAMES_ITEMS
from ..scene.auditing import auditing
from ..scene.context import current_scene
from ..scene.targets import with_carriers
from .common import Status, chosen, require
from .stepping import SteppedOperator, Steps


class QUATERNION_TOOLS_OT_audit(SteppedOperator):
    """Find what a glTF or FBX export will move, and keys that play wrong. Esc cancels"""

    bl_idname = "quaternion_tools.audit"
    bl_label = "Audit Rotations"
    task = "Auditing"

    scope: EnumProperty(
        name="Scope", description="What to audit", items=SCOPE_ITEMS, options={"SKIP_SAVE"}
    )
    frames: EnumProperty(
        name="Frames",
        description="When to look",
        items=FRAMES_ITEMS,
        default="CURRENT",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return require(cls, context.mode != "EDIT_ARMATURE", "Bones have no pose in Edit Mode")

    def invoke(self, context: Context, event: Event) -> Status:
        chosen(self, "frames", audit_list().frames)
        return super().invoke(context, event)

    def steps(self, context: Context) -> Steps:
        scene = current_scene()
        settings, covers_range = settings_of(scene), self.frames == "RANGE"
        covers_scene = chosen(self, "scope", settings.audit_scope) == "SCENE"
        objects = list(scene.objects) if covers_scene else with_carriers(context.selected_objects)
        if not objects and not covers_scene:
            self.report({"WARNING"}, "Nothing is selected")
            return {"CANCELLED"}
        frames = auditing.scene_frames(scene) if covers_range else None
        findings = yield from auditing.audit_steps(objects, settings.mirror, frames)
        listing.show(objects, findings, covers_scene=covers_scene, covers_range=covers_range)
        is_bad = any(finding.severity != "NOTE" for finding in findings)
        total = f", causing {counted(len(findings), 'finding')}" if findings else ""
        text = ". ".join([audit_list().summary + total, *audit_list().reminder.splitlines()])
        self.report({"WARNING" if is_bad else "INFO"}, text)
        return {"FINISHED"}
