"""Finds and mends flips between clips: NLA fades that take the long way round.

The cure is to negate the whole quaternion of a clip, which changes nothing where it plays alone.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core import RotationError
from ..channels import Channel, channels
from ..clips.actions import Bag, curves_at
from ..clips.blends import ACCIDENT, Blend, Signs
from ..clips.safety import Readers, check_key_edit, spoilt_blends
from ..targets import Target, quoted
from ..unkeyed import keeping_unkeyed
from .mending import negate


class ClipFlip(NamedTuple):
    channel: Channel
    blend: Blend
    angle: float  # How far the fade turns, in radians.

    @property
    def frame(self) -> float:
        """The frame of the scene in the middle of the fade."""
        return float(self.blend.frames.mean().round())

    @property
    def is_accident(self) -> bool:
        return self.angle >= ACCIDENT

    @property
    def fade(self) -> str:
        """For example: from "Walk" to "Run"."""
        sides = (self.blend.lower[-1].bag, self.blend.upper[-1].bag)
        lower, upper = (f'"{bag.id_data.name}"' if bag else "the rest pose" for bag in sides)
        return f"from {lower} to {upper}"

    def in_words(self) -> str:
        place = f"at frame {self.frame:g} ({math.degrees(self.angle):.0f}°)"
        return f"{quoted(self.channel.target)} in the NLA fade {self.fade}, {place}"


def find_clip_flips(target: Target, readers: Readers) -> list[ClipFlip]:
    """One for each set of clips that fades the long way, at its widest fade."""
    found: dict[tuple[object, ...], ClipFlip] = {}
    for channel in channels(target) if target.rotation_mode == "QUATERNION" else ():
        flips = [
            ClipFlip(channel, each, each.long_way(channel)) for each in readers.blends(channel)
        ]
        for flip in sorted(flips, key=lambda flip: flip.angle):
            if flip.angle:
                found[channel.is_delta, *flip.blend.bags] = flip
    return sorted(found.values(), key=lambda flip: flip.frame)


def clips_to_negate(flip: ClipFlip, readers: Readers, least_angle: float = ACCIDENT) -> list[Bag]:
    """The clips that mend the flip, and make no other blend worse. Raises if there are none.

    Other fades may change only if they take a long way of at least `least_angle`, or of this angle.
    """
    least_angle, errors = min(least_angle, flip.angle), []
    for side in (flip.blend.upper, flip.blend.lower):
        if bags := [part.bag for part in side if part.bag]:
            try:
                return _with_partners(bags, flip, readers, least_angle)
            except RotationError as error:
                errors.append(error)
    raise errors[0]


def mend_clip_flips(
    found: list[ClipFlip], readers: Readers, least_angle: float = ACCIDENT
) -> tuple[list[ClipFlip], list[str]]:
    """Returns those that were mended, and the reasons for the others."""
    if not found:
        return [], []
    reasons = {}
    with keeping_unkeyed():
        for index, flip in enumerate(found):
            try:
                # Mending an earlier one may have mended this too.
                is_left = flip.blend.long_way(flip.channel)
                for bag in clips_to_negate(flip, readers, least_angle) if is_left else ():
                    for curve in curves_at(bag, flip.channel.path).values():
                        negate(curve)
            except RotationError as error:
                reasons[index] = f"{quoted(flip.channel.target)}: {error}"
    left = {i for i in reasons if found[i].blend.long_way(found[i].channel)}
    mended = [flip for index, flip in enumerate(found) if index not in left]
    return mended, [reasons[index] for index in sorted(left)]


def _with_partners(
    bags: list[Bag], flip: ClipFlip, readers: Readers, least_angle: float
) -> list[Bag]:
    """The bags, and all the clips that must be negated with them for their blends to stay."""
    signs: Signs = {}
    while bags:
        signs |= {bag: lambda times: -np.ones(len(times)) for bag in bags}
        spoilt = spoilt_blends(flip.channel, signs, readers, least_angle)
        bags = [bag for blend in spoilt for bag in blend.bags if bag and bag not in signs]
    if spoilt or np.median(flip.blend.angles(flip.channel, signs)) > math.pi:
        raise RotationError(f"mending its fade {flip.fade} would spoil another blend")
    for bag in signs:
        check_key_edit(flip.channel, bag, readers, signs, least_angle)
    return list(signs)
