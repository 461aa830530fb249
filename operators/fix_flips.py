import math

from bpy.props import FloatProperty
from bpy.types import Context, Operator

from ..core.words import counted, listed
from ..scene.animation import clip_flips, flips, mending
from ..scene.clips import ownership, safety
from ..scene.targets import selected_targets, with_bones
from .common import Status, poll_changeable, report


class QUATERNION_TOOLS_OT_fix_flips(Operator):
    """Take the short way between keys and between clips that flip. Every keyed pose stays"""

    bl_idname = "quaternion_tools.fix_flips"
    bl_label = "Fix Quaternion Flips"
    bl_options = {"REGISTER", "UNDO"}

    least_angle: FloatProperty(
        name="Least Angle",
        description="Leave the steps that turn less than this. "
        "At 270°, wide swings stay and only plain accidents are fixed",
        subtype="ANGLE",
        default=math.radians(181),
        min=math.radians(181),
        max=math.radians(359),
        precision=0,
        step=100,
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_changeable(cls, context)

    def execute(self, context: Context) -> Status:
        targets = [each for target in selected_targets(context) for each in with_bones(target)]
        clips, readers = ownership.Clips(), safety.Readers()
        least = self.least_angle - 1e-5  # A step of just this angle counts, however it is rounded.
        found = [
            each
            for target in targets
            for find in (flips.find_flips, flips.find_wraps)
            for each in find(target, clips.all_of(target))
        ]
        # A slow wrap that may be a sweep is only pointed out, as no Least Angle would spare it.
        doubtful = [each.only(lambda step: not step.is_accident) for each in found if each.is_wrap]
        plain = [
            each.only(lambda step: step.is_accident) if each.is_wrap else each for each in found
        ]
        chosen = [each.only(lambda step: step.angle >= least) for each in plain]
        fixed = mending.fix_flips(chosen, readers, smooths=True)
        fades, skipped = clip_flips.fix_clip_flips(targets, readers, least)
        skipped = fixed.skipped + skipped

        summary, warnings = report_mended(self, fixed.mended, fades)
        warnings += [f"Skipped {each}" for each in skipped]
        warnings += [
            f"Left a sweep that may be meant: {each.in_words()}. If it is not, use Key > "
            "Discontinuity (Euler) Filter in the Graph Editor"
            for each in doubtful
            if each.steps
        ]
        smaller = sum(step.angle < least for each in plain for step in each.steps) + sum(
            flip.angle < least
            for target in targets
            for flip in clip_flips.find_clip_flips(target, readers)
        )
        is_changed = fixed.mended or fades
        if smaller:
            summary += f". Left {counted(smaller, 'step')} below the least angle"
        elif not is_changed and not warnings:
            summary = "No flips found"
        report(self, summary, warnings)
        # Without a redo panel, a least angle that was set too high could not be lowered again.
        return {"CANCELLED" if skipped and not is_changed and not smaller else "FINISHED"}


def report_mended(
    operator: Operator, steps: "list[flips.Flips]", fades: "list[clip_flips.ClipFlip]"
) -> tuple[str, list[str]]:
    """Lists what was mended in the Info editor. Returns a summary, and a warning for each swing."""
    # Objects that share a clip share its flips too.
    steps = list({(each.bag, each.channel.path, each.axis): each for each in steps}.values())
    summary = f"Fixed {counted(sum(len(each.steps) for each in steps) + len(fades), 'flip')}"
    plain = [each.only(lambda step: step.is_accident) for each in steps]
    wide = [each.only(lambda step: not step.is_accident) for each in steps]
    accidents = [each.in_words() for each in plain if each.steps]
    accidents += [fade.in_words() for fade in fades if fade.is_accident]
    swings = [each.in_words() for each in wide if each.steps]
    swings += [fade.in_words() for fade in fades if not fade.is_accident]
    for words in accidents[1:]:
        operator.report({"INFO"}, f"Fixed {words}")
    if accidents:
        summary += f": {listed(accidents, 1)}"
    return summary, [f"Reversed a wide swing, which may have been meant: {each}" for each in swings]
