import math
import time
from typing import Any

from bpy.props import EnumProperty
from bpy.types import Context, Event, Operator

from ..core.words import counted
from ..panels import listing
from ..properties import SCOPE_ITEMS
from ..properties.audit_state import FRAMES_ITEMS
from ..scene.auditing.auditing import audit_steps, scene_frames
from ..scene.targets import with_carriers
from .common import Status, chosen, reports_errors, require

_SLICE = 0.25  # Seconds of work between two looks at the keyboard.


class QUATERNION_TOOLS_OT_audit(Operator):
    """Find what a glTF or FBX export will move, and keys that play wrong. Esc cancels"""

    bl_idname = "quaternion_tools.audit"
    bl_label = "Audit Rotations"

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

    def execute(self, context: Any) -> Status:
        self._seconds = math.inf
        return self._start(context) or self._work(context)

    def invoke(self, context: Any, event: Event) -> Status:
        chosen(self, "frames", context.window_manager.quaternion_tools_audit.frames)
        self._seconds = _SLICE
        status = self._start(context) or self._work(context)
        if status == {"RUNNING_MODAL"}:
            self._timer = context.window_manager.event_timer_add(0.001, window=context.window)
            context.window_manager.modal_handler_add(self)
        return status

    def modal(self, context: Any, event: Event) -> Status:
        """Takes every event, as nothing may be edited while the scene is on another frame."""
        if event.type == "ESC":
            self.cancel(context)
            self.report({"INFO"}, "Audit cancelled")
            return {"CANCELLED"}
        status = {"CANCELLED"}
        try:
            status = self._work(context) if event.type == "TIMER" else {"RUNNING_MODAL"}
        finally:
            if status != {"RUNNING_MODAL"}:
                self.cancel(context)
        return status

    def cancel(self, context: Any) -> None:
        self._steps.close()
        context.window_manager.event_timer_remove(self._timer)
        context.window_manager.quaternion_tools_audit.progress = 0
        context.workspace.status_text_set(None)

    def _start(self, context: Any) -> Status | None:
        scene, settings = context.scene, context.scene.quaternion_tools
        whole_scene = chosen(self, "scope", settings.audit_scope) == "SCENE"
        self._objects = (
            list(scene.objects) if whole_scene else with_carriers(context.selected_objects)
        )
        if not self._objects and not whole_scene:
            self.report({"WARNING"}, "Nothing is selected")
            return {"CANCELLED"}
        frames = scene_frames(scene) if self.frames == "RANGE" else None
        self._steps = audit_steps(self._objects, settings.mirror, frames)
        return None

    @reports_errors
    def _work(self, context: Any) -> Status:
        deadline, result = (
            time.monotonic() + self._seconds,
            context.window_manager.quaternion_tools_audit,
        )
        try:
            while time.monotonic() < deadline:
                done = next(self._steps)
        except StopIteration as end:
            findings = end.value
        else:
            result.progress = done
            context.workspace.status_text_set(f"Auditing: {done:.0%}. Esc cancels")
            return {"RUNNING_MODAL"}
        covers_scene, covers_range = self.scope == "SCENE", self.frames == "RANGE"
        listing.show(
            context, self._objects, findings, covers_scene=covers_scene, covers_range=covers_range
        )
        is_bad = any(finding.severity != "NOTE" for finding in findings)
        total = f", causing {counted(len(findings), 'finding')}" if findings else ""
        text = ". ".join([result.summary + total, *result.reminder.splitlines()])
        self.report({"WARNING" if is_bad else "INFO"}, text)
        return {"FINISHED"}
