import math

from bpy.props import FloatProperty
from bpy.types import Context, Operator

from ..core.words import counted
from ..scene.animation import clip_flips, flips, mending
from ..scene.clips import ownership, safety
from ..scene.targets import Target, selected_targets, with_bones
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
        found, warnings = _flips_and_sweeps(targets)
        least = self.least_angle - 1e-5  # A step of just this angle counts, however it is rounded.
        readers = safety.Readers()
        chosen = [each.only(lambda step: step.angle >= least) for each in found]
        fixed = mending.fix_flips(chosen, readers, smooths=True)
        # Mending a clip can change its sign where it fades, so the fades are found afterwards.
        fades = [each for target in targets for each in clip_flips.find_clip_flips(target, readers)]
        wide_enough = [fade for fade in fades if fade.angle >= least]
        fixed_fades, skipped = clip_flips.mend_clip_flips(wide_enough, readers, least)

        summary, swings = report_mended(self, fixed.mended, fixed_fades)
        skipped = [f"Skipped {each}" for each in fixed.skipped + skipped]
        angles = [step.angle for each in found for step in each.steps]
        if left := sum(angle < least for angle in angles + [fade.angle for fade in fades]):
            summary += f". Left {counted(left, 'step')} below the least angle"
        if not (found or fades or warnings):
            summary = "No flips found"
        report(self, summary, swings + skipped + warnings)
        # Cancelling closes the redo panel, in which a least angle that is too high can be lowered.
        is_useless = skipped and not (fixed.mended or fixed_fades or left)
        return {"CANCELLED" if is_useless else "FINISHED"}


def _flips_and_sweeps(targets: list[Target]) -> "tuple[list[flips.Flips], list[str]]":
    """The flips to mend, and a warning for each wrap that may be a sweep.

    A sweep turns more than 270°, so the least angle could not tell it from an accident.
    """
    clips, warnings = ownership.Clips(), []
    found: list[flips.Flips] = []
    for target in targets:
        found += flips.find_flips(target, clips.all_of(target))
        for wraps in flips.find_wraps(target, clips.all_of(target)):
            found.append(wraps.only(lambda step: step.is_accident))
            if (sweeps := wraps.only(lambda step: not step.is_accident)).steps:
                warnings.append(
                    f"Left a sweep that may be meant: {sweeps.in_words()}. If it is not, use "
                    "Key > Discontinuity (Euler) Filter in the Graph Editor"
                )
    return found, warnings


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
    if len(accidents) == 1 and not swings:
        summary += f": {accidents[0]}"
    elif accidents:
        summary += ", listed in the Info editor"
        for words in accidents:
            operator.report({"INFO"}, f"Fixed {words}")
    # The status bar shows two warnings, so only the first spells out the doubt.
    first = [f"Reversed a wide swing, which may have been meant: {each}" for each in swings[:1]]
    return summary, first + [f"Also reversed {each}" for each in swings[1:]]
