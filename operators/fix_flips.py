from collections.abc import Iterator
from typing import Any

from bpy.types import Context, Operator

from ..core import RotationError
from ..core.words import counted
from ..scene.animation.flips import check_signs_unused, find_flips, fix_flips
from ..scene.clips.actions import Bag
from ..scene.clips.ownership import Clips
from ..scene.clips.safety import rotation_readers
from ..scene.targets import Target, quoted, selected_targets, with_bones
from .common import Status, poll_changeable, report


class QUATERNION_TOOLS_OT_fix_flips(Operator):
    """Negate quaternion keys that take the long way round. Every keyed pose stays as it is"""

    bl_idname = "quaternion_tools.fix_flips"
    bl_label = "Fix Quaternion Flips"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_changeable(cls, context)

    def execute(self, context: Any) -> Status:
        targets = [each for target in selected_targets(context) for each in with_bones(target)]
        clips = Clips()
        bags = {target: clips.all_of(target) for target in targets}
        doubts = list(_doubts(bags))
        count, skipped = fix_flips(bags.items())
        summary = f"Fixed {counted(count, 'flip')}" if count or skipped else "No flips found"
        report(self, summary, [f"Skipped {each}" for each in skipped] + doubts)
        return {"CANCELLED" if skipped and not count else "FINISHED"}


def _doubts(bags: dict[Target, list[Bag]]) -> Iterator[str]:
    readers = rotation_readers()
    for target, its_bags in bags.items():
        for flips in find_flips(target, its_bags):
            try:
                check_signs_unused(target, flips, readers)
            except RotationError as error:
                yield f"Check how {quoted(target)} plays: {error}"
