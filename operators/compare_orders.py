import math

from bpy.types import Context, Event, Operator

from ..core import RotationError
from ..scene.animation import orders
from ..scene.clips import ownership
from ..scene.context import window_manager
from ..scene.targets import active_target, quoted
from .common import Status, poll_active, reports_errors


class QUATERNION_TOOLS_OT_compare_orders(Operator):
    """Show how far each Euler order stays from gimbal lock, over all actions of the active item"""

    bl_idname = "quaternion_tools.compare_orders"
    bl_label = "Compare Euler Orders"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_active(cls, context)

    def invoke(self, context: Context, event: Event) -> Status:
        status = self.execute(context)
        if status == {"CANCELLED"}:
            return status
        return window_manager().invoke_popup(self, width=260)

    @reports_errors
    def execute(self, context: Context) -> Status:
        """Reading every clip is too slow for a redraw, so it is done here and once."""
        if (target := active_target(context)) is None:
            raise RotationError("No object or bone is active")
        self._name, self._present = quoted(target), target.rotation_mode
        try:
            self._margins = orders.gimbal_margins(target, ownership.Clips())
        except RotationError as error:
            raise RotationError(f"The margins of {self._name} are unknown, as {error}") from error
        self._best = orders.choose_order(self._margins, self._present)
        margins = ", ".join(f"{order} {_degrees(each)}" for order, each in self._margins.items())
        self.report(
            {"INFO"}, f"Best for {self._name}: {self._best}. Distance from gimbal lock: {margins}"
        )
        return {"FINISHED"}

    def draw(self, context: Context) -> None:
        layout = self.layout
        assert layout is not None
        layout.label(text=f"Euler orders for {self._name}", translate=False)
        layout.label(text="Least distance from gimbal lock")
        column = layout.column(align=True)
        marks = {"Present": self._present, "Best": self._best}
        for order, margin in self._margins.items():
            row = column.split(factor=0.15)
            row.label(text=order, translate=False)
            row = row.split(factor=0.58)
            row.progress(factor=margin / (math.pi / 2), text=_degrees(margin), translate=False)
            row.label(text=", ".join(mark for mark in marks if marks[mark] == order).capitalize())


def _degrees(radians: float) -> str:
    return f"{math.degrees(radians):.0f}°"
