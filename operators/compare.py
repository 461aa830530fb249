from bpy.types import Context, Operator

from ..core import RotationError
from ..core.words import brief
from ..properties import Settings, settings_of
from ..scene import inspection
from ..scene.context import current_scene
from ..scene.targets import Target, quoted, selected_targets
from .common import Status, poll_selected


class QUATERNION_TOOLS_OT_compare(Operator):
    """List each selected object's or bone's quaternion beside Blender's, in the Info editor"""

    bl_idname = "quaternion_tools.compare"
    bl_label = "Compare Quaternions"
    bl_options = {"REGISTER"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_selected(cls, context)

    def execute(self, context: Context) -> Status:
        targets, differing = selected_targets(context), 0
        for target in targets:
            agrees, line = _compared(target, settings_of(current_scene()))
            self.report({"INFO" if agrees else "WARNING"}, f"{quoted(target)}: {line}")
            differing += not agrees
        if len(targets) > 1:
            summary = f"Blender agrees on {len(targets) - differing} of {len(targets)}"
            self.report({"WARNING" if differing else "INFO"}, f"{summary}: see the Info editor")
        return {"FINISHED"}


def _compared(target: Target, settings: Settings) -> tuple[bool, str]:
    try:
        seen = inspection.inspect(target, settings.space, mirror=settings.mirror)
    except RotationError as error:
        return False, str(error)
    best = brief(seen.quaternion.tolist()) if seen.analysis.valid else "none"
    line = f"best fit {best}, Blender's {brief(seen.blender_quaternion.tolist())}. {seen.verdict}"
    return seen.agreement in {"SAME", "OPPOSITE"}, line
