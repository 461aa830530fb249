import math

from bpy.props import EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Operator

from ..core.words import counted
from ..scene.animation import slerp, slerp_turns
from ..scene.targets import selected_targets
from .common import Status, poll_changeable, progress, report


class QUATERNION_TOOLS_OT_slerp(Operator):
    """Turn about one axis between the selected rotation keys, or between all if none is selected"""

    bl_idname = "quaternion_tools.slerp"
    bl_label = "Slerp"
    bl_options = {"REGISTER", "UNDO"}

    way: EnumProperty(
        name="Way",
        description="Which way round to turn",
        items=[
            ("KEEP", "Keep", "Go the way round, and as many times, as the motion does now"),
            ("SHORT", "Short", "Turn by no more than half a turn"),
            ("LONG", "Long", "Go the other way round from the short way"),
        ],
        options={"SKIP_SAVE"},
    )
    turns: IntProperty(
        name="Extra Turns",
        description="Whole turns to add between each two keys. A negative number turns backwards",
        min=-100,
        max=100,
        soft_min=-10,
        soft_max=10,
        options={"SKIP_SAVE"},
    )
    pace: EnumProperty(
        name="Pace",
        description="How the speed changes between two keys",
        items=[
            ("KEEP", "Keep", "Keep the timing and easing of the keys"),
            ("EVEN", "Even", "Turn at constant speed"),
        ],
    )
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far the orientation may stray at any time. Less needs more keys",
        subtype="ANGLE",
        default=math.radians(0.1),
        min=math.radians(0.001),
        max=math.radians(10),
        precision=3,
        step=1,
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_changeable(cls, context)

    def execute(self, context: Context) -> Status:
        options = slerp_turns.SlerpOptions(self.way, self.turns, self.pace, self.tolerance)
        selection = selected_targets(context)
        with progress(context, selection) as targets:
            done = slerp.slerp(targets, selection, options)
        warnings = [f"Skipped {each}" for each in done.skipped] + done.warnings
        if not done.stretches:
            report(self, "Nothing turned", warnings or [_why_nothing(context, done)])
            return {"CANCELLED"}
        stretches = f"{done.stretches:,} stretch{'es' if done.stretches > 1 else ''}"
        summary = (
            f"Turned {stretches}{' between selected keys' if done.by_selection else ''}: worst "
            f"error {math.degrees(done.error):.3f}°, {counted(done.added_keys, 'key')} added"
        )
        if done.keeps_generated:
            summary += ". Generated keys from other tools were kept as poses"
        report(self, summary, warnings)
        return {"FINISHED"}


def _why_nothing(context: Context, done: "slerp.SlerpReport") -> str:
    if done.stepped:
        return "The keys are stepped: give them another interpolation first"
    if done.by_selection:
        return "Select two neighbouring rotation keys, or deselect all keys to use them all"
    if context.mode == "OBJECT" and any(each.pose for each in context.selected_objects):
        return "To turn bones, select them in Pose Mode"
    return "The active action needs two keys on the rotation"
