"""A base for operators that play the scene, which show their progress and stop on Esc."""

import math
import time
from collections.abc import Generator

import bpy
from bpy.types import Context, Event, Operator

from ..properties import audit_list
from ..scene.context import window_manager
from .common import Status, reports_errors

Steps = Generator[float, None, Status]

_SECONDS_BETWEEN_EVENTS = 0.25


class SteppedOperator(Operator):
    """Runs `steps` to its end when a script calls it, and a little at a time when a user does."""

    task = "Working"  # The status bar shows this word before the percentage.

    def steps(self, context: Context) -> Steps:
        """Does the work, and yields the fraction done. It is closed if the user cancels."""
        raise NotImplementedError

    def execute(self, context: Context) -> Status:
        self._steps, self._seconds = self.steps(context), math.inf
        return self._work(context)

    def invoke(self, context: Context, event: Event) -> Status:
        self._steps, self._seconds = self.steps(context), _SECONDS_BETWEEN_EVENTS
        status = self._work(context)
        if status == {"RUNNING_MODAL"}:
            self._timer = window_manager().event_timer_add(0.001, window=context.window)
            window_manager().modal_handler_add(self)
        _pop_up_the_list(context, status)
        return status

    def modal(self, context: Context, event: Event) -> Status:
        """Swallows every event, as nothing may be edited while the scene is on another frame."""
        status: Status = {"CANCELLED"}
        try:
            if event.type == "ESC":
                self.report({"INFO"}, f"{self.bl_label} was cancelled")
            else:
                status = self._work(context) if event.type == "TIMER" else {"RUNNING_MODAL"}
        finally:
            if status != {"RUNNING_MODAL"}:
                self.cancel(context)
        _pop_up_the_list(context, status)
        return status

    def cancel(self, context: Context) -> None:
        window_manager().event_timer_remove(self._timer)
        _show_progress(context, 0, None)
        self._steps.close()

    @reports_errors
    def _work(self, context: Context) -> Status:
        deadline = time.monotonic() + self._seconds
        try:
            done = next(self._steps)
            while time.monotonic() < deadline:
                done = next(self._steps)
        except StopIteration as end:
            return end.value
        # The panel takes a progress of zero to mean that nothing is running.
        _show_progress(context, max(done, 1e-3), f"{self.task}: {done:.0%}. Esc cancels")
        return {"RUNNING_MODAL"}


def _pop_up_the_list(context: Context, status: Status) -> None:
    """Shows the result at the cursor, unless the operator was started from the sidebar."""
    is_in_sidebar = context.region is not None and context.region.type == "UI"
    if status == {"FINISHED"} and not is_in_sidebar and not bpy.app.background:
        bpy.ops.wm.call_panel(name="QUATERNION_TOOLS_PT_audit_popup")


def _show_progress(context: Context, done: float, text: str | None) -> None:
    audit_list().progress = done
    if context.workspace:
        context.workspace.status_text_set(text)
