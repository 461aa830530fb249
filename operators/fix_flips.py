from bpy.types import Context, Operator

from ..core.words import counted
from ..scene.animation import flips
from ..scene.clips import ownership
from ..scene.targets import selected_targets, with_bones
from .common import Status, poll_changeable, report


class QUATERNION_TOOLS_OT_fix_flips(Operator):
    """Negate quaternion keys that take the long way round. Every keyed pose stays as it is"""

    bl_idname = "quaternion_tools.fix_flips"
    bl_label = "Fix Quaternion Flips"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_changeable(cls, context)

    def execute(self, context: Context) -> Status:
        targets = [each for target in selected_targets(context) for each in with_bones(target)]
        clips = ownership.Clips()
        count, skipped = flips.fix_flips((each, clips.all_of(each)) for each in targets)
        summary = f"Fixed {counted(count, 'flip')}" if count or skipped else "No flips found"
        report(self, summary, [f"Skipped {each}" for each in skipped])
        return {"CANCELLED" if skipped and not count else "FINISHED"}
