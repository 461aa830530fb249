from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, Event

from ..panels import listing
from ..properties import SCOPE_ITEMS, audit_list, settings_of
from ..properties.audit_state import CLIPS_DESCRIPTION, FRAMES_ITEMS
from ..scene.auditing import auditing, habits
from ..scene.context import current_scene
from ..scene.targets import named, with_carriers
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
    clips: BoolProperty(name="Clips", description=CLIPS_DESCRIPTION, options={"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        return require(cls, context.mode != "EDIT_ARMATURE", "Bones have no pose in Edit Mode")

    def invoke(self, context: Context, event: Event) -> Status:
        chosen(self, "frames", audit_list().frames)
        chosen(self, "clips", audit_list().clips)
        return super().invoke(context, event)

    def steps(self, context: Context) -> Steps:
        scene = current_scene()
        settings = settings_of(scene)
        whole_scene = chosen(self, "scope", settings.audit_scope) == "SCENE"
        coverage = listing.Coverage(whole_scene, self.frames == "RANGE", self.clips)
        objects = list(scene.objects) if whole_scene else with_carriers(context.selected_objects)
        if not objects and not whole_scene:
            self.report({"WARNING"}, "Nothing is selected")
            return {"CANCELLED"}
        frames = auditing.scene_frames(scene) if coverage.frame_range else None
        found = yield from auditing.audit_steps(objects, settings.mirror, frames, self.clips)
        reminders = habits.reminders_for(objects)
        listing.show_findings(objects, found, reminders, coverage)
        for reminder in reminders:
            self.report({"INFO"}, str(reminder))
        # The status bar shows only this last report, so it points to the reminders.
        named_ones = [f"{named(each.objects)}: {each.label}" for each in reminders]
        is_bad = any(finding.severity != "NOTE" for finding in found)
        text = ". ".join([audit_list().summary, *named_ones])
        self.report({"WARNING" if is_bad else "INFO"}, text)
        return {"FINISHED"}
