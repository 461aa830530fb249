"""Finds rotations that take the long way round, between two keys or between two clips."""

import math
from collections.abc import Iterator

from ....core.console import Severity
from ....core.words import listed
from ...animation.clip_flips import ClipFlip, find_clip_flips
from ...animation.flips import Flips, find_flips, find_wraps
from ...clips.ownership import Clip
from ...faults import Cause, Flaw
from ...targets import owner_of
from ..kinds import Fault, blaming_owner
from .base import Check, fault_in_keys


class LongWayRound(Check):
    def faults(self) -> Iterator[Fault]:
        for clip in self.scope.clips:
            target, bags = clip.target, [clip.bag]
            is_played = target.rotation_mode == "QUATERNION" or "rotation_mode" in clip.curves
            of_quaternions = find_flips(target, bags) if is_played else ()
            for flips in (*of_quaternions, *find_wraps(target, bags)):
                yield from _accidents(clip, flips)
                yield from _wide_swings(clip, flips)
        for target in dict.fromkeys(clip.target for clip in self.scope.clips):
            if (data := owner_of(target).animation_data) and data.nla_tracks:
                yield from map(_fade_fault, find_clip_flips(target, self.scope.file.readers))


def _accidents(clip: Clip, flips: Flips) -> Iterator[Fault]:
    if not (steps := [step for step in flips.steps if step.is_accident]):
        return
    frames = listed([f"{step.frame:g}" for step in steps], most=12)
    place = f"{'frames' if steps[1:] else 'frame'} {frames} of {clip.name}"
    severity: Severity = "ERROR" if any(step.shows for step in steps) else "WARNING"
    if flips.is_wrap:
        text = f"its {flips.axis} angle jumps by a whole turn at {place}"
        yield fault_in_keys(clip, "EULER_JUMP", severity, Flaw.EULER_JUMP, steps[0].frame, text)
    else:
        text = f"it spins the long way round to {place}, as a key has the opposite sign"
        yield fault_in_keys(clip, "SIGN_FLIP", severity, Flaw.SIGN_FLIP, steps[0].frame, text)


def _wide_swings(clip: Clip, flips: Flips) -> Iterator[Fault]:
    """Each gets a row of its own, as only the animator can tell which were meant."""
    if flips.is_wrap:  # An Euler angle says which way round it goes, so its swings are meant.
        return
    for step in flips.steps:
        if step.shows and not step.is_accident:
            place = f"from frame {step.start:g} to {step.frame:g} of {clip.name}"
            text = f"it swings {_both_ways(step.angle, place)}"
            fault = fault_in_keys(clip, "SIGN_FLIP", "WARNING", Flaw.WIDE_SWING, step.frame, text)
            fault.origin = Cause(clip.target, Flaw.WIDE_SWING, part=f"{clip.name} {step.frame:g}")
            fault.title, fault.excess = f"Swings {math.degrees(step.angle):.0f}°", step.angle
            yield fault


def _fade_fault(flip: ClipFlip) -> Fault:
    target = flip.channel.target
    text = f"it turns {_both_ways(flip.angle, f'as the NLA fades {flip.fade}')}"
    fault = Fault(
        target, "SIGN_FLIP", "ERROR", flip.frame, blaming_owner(target, Flaw.CLIP_SIGNS), text
    )
    fault.title, fault.excess = "Flip between clips", flip.angle
    if not flip.is_accident:
        fault.severity, fault.title = "WARNING", f"Swings {math.degrees(flip.angle):.0f}°"
        fault.origin = Cause(target, Flaw.WIDE_FADE, part=f"{flip.frame:g}")
    return fault


def _both_ways(angle: float, place: str) -> str:
    degrees = round(math.degrees(angle))
    return f"{degrees}° {place}, where the short way is {abs(360 - degrees)}°"
