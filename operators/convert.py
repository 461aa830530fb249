import math

from bpy.props import BoolProperty, EnumProperty, FloatProperty
from bpy.types import Context, Operator

from ..core.modes import MODES
from ..core.words import counted, listed
from ..scene.animation import BEST_EULER, conversion
from ..scene.targets import selected_targets
from .common import Status, poll_changeable, progress, report
from .fix_flips import report_mended

_NAMES = {"QUATERNION": "Quaternion (WXYZ)", "AXIS_ANGLE": "Axis Angle", BEST_EULER: "Best Euler"}
_LABELS = {mode: _NAMES.get(mode, f"{mode} Euler") for mode in (*MODES, BEST_EULER)}
_BEST_EULER_TIP = "For each, the order that stays farthest from gimbal lock over all its actions"


class QUATERNION_TOOLS_OT_convert(Operator):
    """Change the rotation mode of the selected objects or bones, keeping their pose and motion"""

    bl_idname = "quaternion_tools.convert"
    bl_label = "Convert Rotation Mode"
    bl_options = {"REGISTER", "UNDO"}

    mode: EnumProperty(
        name="Mode",
        description="The rotation mode to change to",
        items=[
            (mode, label, _BEST_EULER_TIP if mode == BEST_EULER else "")
            for mode, label in _LABELS.items()
        ],
    )
    keys: EnumProperty(
        name="Keys",
        description="What comes first: the motion between keys, or the keys as they are",
        items=[
            ("FIT", "Keep the Motion", "Add keys and set handles where the tolerance needs it"),
            ("KEEP", "Keep My Keys", "Add no key and keep all handle types. In-betweens may drift"),
        ],
    )
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far the orientation may stray at any time. Less needs more keys. "
        "Keep My Keys adds none, and warns of a wider drift",
        subtype="ANGLE",
        default=math.radians(0.1),
        min=math.radians(0.001),
        max=math.radians(10),
        precision=3,
        step=1,
    )
    unassigned_actions: BoolProperty(
        name="Unassigned Actions",
        description="Also convert actions that nothing plays, if they plainly belong to the target",
        default=True,
    )
    fix_flips: BoolProperty(
        name="Fix Flips First",
        description="Take the short way between quaternion keys of opposite sign, and where an "
        "Euler angle wraps round. Otherwise the long way round is baked in",
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_changeable(cls, context)

    def draw(self, context: Context) -> None:
        layout = self.layout
        assert layout is not None
        layout.use_property_split, layout.use_property_decorate = True, False
        for name in ("mode", "keys", "tolerance", "unassigned_actions", "fix_flips"):
            layout.prop(self, name)

    def execute(self, context: Context) -> Status:
        with progress(context, selected_targets(context)) as targets:
            outcome = conversion.convert(
                targets,
                self.mode,
                self.tolerance,
                unassigned=self.unassigned_actions,
                keep_keys=self.keys == "KEEP",
                flips_first=self.fix_flips,
            )
        summary = self._summary(outcome, "bone" if context.mode == "POSE" else "object")
        if context.mode == "OBJECT" and any(each.pose for each in context.selected_objects):
            summary += ". For its bones, select them in Pose Mode"
        warnings = [f"Skipped {each}" for each in outcome.skipped] + outcome.warnings
        if outcome.mended:
            fixed, swings = report_mended(self, outcome.mended, [])
            summary, warnings = f"{summary}. {fixed}", swings + warnings
        report(self, summary, warnings)
        is_changed = outcome.converted or outcome.clips or outcome.mended
        return {"CANCELLED" if outcome.skipped and not is_changed else "FINISHED"}

    def _summary(self, outcome: "conversion.ConversionReport", noun: str) -> str:
        label = _LABELS[self.mode]
        if self.mode == BEST_EULER and outcome.modes:
            orders = [f"{count:,} {order}" for order, count in outcome.modes.most_common()]
            label += (
                f" ({listed(orders, 6) if outcome.converted > 1 else next(iter(outcome.modes))})"
            )
        converted = [counted(outcome.converted, noun)] if outcome.converted else []
        if outcome.clips:
            converted.append(counted(len(outcome.clips), "unassigned action"))
        if converted:
            summary = f"Converted {' and '.join(converted)} to {label}"
        else:
            summary = "Nothing converted" if outcome.skipped else f"Already in {label} mode"
        if outcome.error is not None:
            summary += f": {self._accuracy(outcome, math.degrees(outcome.error))}"
        return summary

    def _accuracy(self, outcome: "conversion.ConversionReport", degrees: float) -> str:
        if self.keys == "FIT":
            return f"worst error {degrees:.3f}°, {counted(outcome.added_keys, 'key')} added"
        place = f" at {outcome.worst_place}" if degrees >= 0.0005 else ""
        return f"0 keys added, in-betweens drift by up to {degrees:.3f}°{place}"
