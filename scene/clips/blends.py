"""Works out where the NLA mixes the quaternions of clips, and which way round each mix goes.

Blender mixes quaternions component by component whatever their signs. So a fade between clips of
opposite sign takes the long way round, just as a step between two such keys does.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from bpy.types import AnimData, NlaStrip, Object

from ...core.checks import Floats, dot
from ...core.modes import rest_values
from ..channels import Channel
from ..context import current_scene
from .actions import Bag, bag_of, strips_in
from .curves import Curves, evaluate
from .nla import playing_curves, playing_tracks

# A turn within a degree of a half turn is meant to go the way it goes. The rest is for rounding.
LONG_WAY = math.radians(181) + 2e-6
# From here on, a turn is plainly an accident. Below it, it may be a wide swing that was meant.
ACCIDENT = math.radians(270) - 2e-6

_MOST_SAMPLES = 48

# For the clips whose keys are to be negated, the sign that each gets at frames of its action.
Signs = dict[Bag, Callable[[Floats], Floats]]


class Part(NamedTuple):
    """What one clip adds to a mix, on each of the frames that are sampled."""

    bag: Bag | None  # None stands for the rest pose, which lies under all the tracks.
    times: Floats  # These are frames of its action.
    weights: Floats


class Playing(NamedTuple):
    """What one track or the active action plays. A transition has two parts."""

    parts: list[Part]
    influences: Floats
    blend_type: str


class Stretch(NamedTuple):
    """Frames of the scene over which the same strips play, from the bottom track up."""

    frames: Floats
    layers: list[Playing]


class Blend(NamedTuple):
    """A mix of two sides over a stretch of frames."""

    frames: Floats
    lower: list[Part]
    upper: list[Part]
    is_fade: bool  # Other mixes, such as Add, have no short way and no long way.

    @property
    def bags(self) -> list[Bag | None]:
        return list(dict.fromkeys(part.bag for part in self.lower + self.upper))

    def angles(self, channel: Channel, signs: Signs) -> Floats:
        """How far a fade has to turn on each frame, if the clips had these signs."""
        lower, upper = (_mixed(side, channel, signs) for side in (self.lower, self.upper))
        return angles_travelled(lower, upper)

    def long_way(self, channel: Channel) -> float:
        """The angle of a fade that takes the long way on most of its frames, or else 0."""
        angle = float(np.median(self.angles(channel, {}))) if self.is_fade else 0
        return angle if angle > LONG_WAY else 0

    def is_spoilt(self, channel: Channel, signs: Signs, least_angle: float) -> bool:
        """Whether these signs would change the mix, other than by taking a long way out of it.

        A long way below `least_angle` may be meant, so it has to stay.
        """
        if not _changes(self.lower + self.upper, signs):
            return False
        if not self.is_fade:
            return True
        before, after = self.angles(channel, {}), self.angles(channel, signs)
        is_worse = bool((after > np.maximum(before, LONG_WAY)).any())
        # A change within the lower side is judged as a blend of its own.
        is_wanted = _changes(self.lower, signs) or self.long_way(channel) >= least_angle
        return is_worse or not is_wanted


def angles_travelled(starts: Floats, ends: Floats) -> Floats:
    """The turn from each quaternion to the other as Blender mixes them, from 0 to a full turn."""
    with np.errstate(all="ignore"):
        cosines = dot(starts, ends) / np.sqrt(dot(starts, starts) * dot(ends, ends))
    return 2 * np.arccos(cosines.clip(-1, 1))


def stretches_of(owner: Object) -> list[Stretch]:
    """The object's NLA, cut wherever a strip starts, ends or changes its way of fading."""
    if not (data := owner.animation_data) or not (tracks := playing_tracks(data)):
        return []
    scene = current_scene()
    cuts: set[float] = {scene.frame_start, scene.frame_end}
    for strip in (each for track in tracks for each in strips_in(track.strips)):
        cuts |= {strip.frame_start, strip.frame_start + strip.blend_in}
        cuts |= {strip.frame_end, strip.frame_end - strip.blend_out}
        if strip.use_animated_influence and (curve := strip.fcurves.find("influence")):
            cuts |= {key.co.x for key in curve.keyframe_points}
    # In Tweak Mode, the active action is that of a strip.
    has_action = data.action and not data.use_tweak_mode and not tracks[0].is_solo
    if has_action and data.action:
        cuts |= {*data.action.frame_range[:]}
    stretches = []
    for start, end in pairwise(sorted(cuts)):
        if end - start > 0.01:
            count = min(max(math.ceil(end - start), 3), _MOST_SAMPLES)
            frames = np.linspace(start + 0.001, end - 0.001, count)
            layers = [_strip_playing(track.strips[:], frames) for track in tracks]
            layers.append(_action_playing(data, frames) if has_action else None)
            stretches.append(Stretch(frames, [layer for layer in layers if layer]))
    return stretches


def blends_in(stretches: list[Stretch], channel: Channel) -> Iterator[Blend]:
    """The mixes that decide a quaternion channel. Those that a higher strip hides do not count."""
    bags = {part.bag for each in stretches for layer in each.layers for part in layer.parts}
    sizes = {bag: len(playing_curves(bag, channel)) for bag in bags if bag}
    for stretch in stretches:
        yield from _blends_over(stretch, sizes)


def _blends_over(stretch: Stretch, sizes: dict[Bag, int]) -> list[Blend]:
    """Goes up the stack as Blender does. `sizes` says how many components each bag keys."""
    frames = stretch.frames
    blends: list[Blend] = []
    rest = [Part(None, frames, np.ones(len(frames)))]
    below, is_sum = rest, True  # So far, the result is the weighted sum of these parts.
    for parts, influences, blend_type in stretch.layers:
        keyed = [part for part in parts if part.bag and sizes[part.bag]]
        if not keyed:
            continue
        is_whole = all(sizes[part.bag] == 4 for part in keyed if part.bag)
        is_full, replaces = bool((influences >= 1).all()), blend_type == "REPLACE"
        if replaces and is_full and is_whole and len(keyed) == len(parts):
            below, is_sum, blends = rest, True, []  # This layer hides all that is under it.
        is_fade = is_sum and is_whole and replaces
        if len(parts) == 2:
            # In a transition, a clip that does not key the channel lets the lower tracks through.
            sides = [[part] if part.bag and sizes[part.bag] else below for part in parts]
            blends.append(Blend(frames, sides[0], sides[1], is_fade))
            keyed = _weighted(sides[0], parts[0].weights) + _weighted(sides[1], parts[1].weights)
        if replaces and is_full and is_whole:
            below = keyed
        elif blend_type == "COMBINE" and is_whole:
            # Combine multiplies by a share of the turn from the rest pose to the clip's pose.
            blends += [] if is_full else [Blend(frames, rest, keyed, True)]
            below, is_sum = below + keyed, False
        else:
            blends.append(Blend(frames, below, keyed, is_fade))
            below = _weighted(below, 1 - influences) + _weighted(keyed, influences)
            is_sum = is_fade
    return blends


def _strip_playing(strips: Sequence[NlaStrip], frames: Floats) -> Playing | None:
    """What a track plays on frames between which none of its strips starts or ends."""
    if not strips:
        return None
    middle = frames.mean()
    index = max(sum(strip.frame_start <= middle for strip in strips) - 1, 0)
    strip = strips[index]
    if strip.mute or not _reaches(strip.extrapolation, strip.frame_start, strip.frame_end, middle):
        return None
    frames = frames.clip(strip.frame_start, strip.frame_end)
    if strip.type == "META":
        return _strip_playing(strip.strips[:], frames)
    if strip.type == "TRANSITION" and 0 < index < len(strips) - 1:
        shares = (frames - strip.frame_start) / (strip.frame_end - strip.frame_start)
        before, after = strips[index - 1], strips[index + 1]
        parts = [_part(before, frames, 1 - shares), _part(after, frames, shares)]
        return Playing(
            parts,
            np.minimum(*(_influences(each, frames) for each in (before, after))),
            before.blend_type,
        )
    influences = _influences(strip, frames)
    part = _part(strip, frames, np.ones(len(frames)))
    return Playing([part], influences, strip.blend_type) if (influences > 0).any() else None


def _action_playing(data: AnimData, frames: Floats) -> Playing | None:
    if not data.action or not data.action_influence:
        return None
    first, last = data.action.frame_range[:]
    if not _reaches(data.action_extrapolation, first, last, frames.mean()):
        return None
    part = Part(bag_of(data), frames, np.ones(len(frames)))
    return Playing([part], part.weights * data.action_influence, data.action_blend_type)


def _reaches(extrapolation: str, start: float, end: float, frame: float) -> bool:
    if frame < start:
        return extrapolation == "HOLD"
    return frame <= end or extrapolation != "NOTHING"


def _part(strip: NlaStrip, frames: Floats, weights: Floats) -> Part:
    frames = frames.clip(strip.frame_start, strip.frame_end)
    first, last = strip.action_frame_start, strip.action_frame_end
    if strip.use_animated_time:
        times = _setting(strip, "strip_time", frames)
        if strip.use_animated_time_cyclic:
            times = first + (times - first) % ((last - first) or 1)
        return Part(bag_of(strip), times, weights)
    # The last frame of a strip shows the end of its action, and not the start of another repeat.
    played = np.maximum((frames - strip.frame_start) / strip.scale - 1e-4, 0) % (
        (last - first) or 1
    )
    return Part(bag_of(strip), last - played if strip.use_reverse else first + played, weights)


def _influences(strip: NlaStrip, frames: Floats) -> Floats:
    frames = frames.clip(strip.frame_start, strip.frame_end)
    if strip.use_animated_influence:
        return _setting(strip, "influence", frames).clip(0, 1)
    influences = np.ones(len(frames))
    if strip.blend_in:
        influences = np.minimum(influences, (frames - strip.frame_start) / strip.blend_in)
    if strip.blend_out:
        influences = np.minimum(influences, (strip.frame_end - frames) / strip.blend_out)
    return influences


def _setting(strip: NlaStrip, name: str, frames: Floats) -> Floats:
    curve = strip.fcurves.find(name)
    curves: Curves = {0: curve} if curve and not curve.is_empty else {}
    return evaluate(curves, np.array([getattr(strip, name)]), frames)[:, 0]


def _weighted(parts: list[Part], weights: Floats) -> list[Part]:
    return [part._replace(weights=part.weights * weights) for part in parts]


def _signs_of(part: Part, signs: Signs) -> Floats:
    return signs[part.bag](part.times) if part.bag in signs else np.ones(len(part.times))


def _changes(parts: list[Part], signs: Signs) -> bool:
    """Negating all the parts of a mix together leaves its rotation as it is."""
    return bool(np.ptp([_signs_of(part, signs) for part in parts], axis=0).any())


def _mixed(parts: list[Part], channel: Channel, signs: Signs) -> Floats:
    total = np.zeros((len(parts[0].times), 4))
    for part in parts:
        curves = playing_curves(part.bag, channel) if part.bag else {}
        values = evaluate(curves, rest_values("QUATERNION"), part.times)
        total += values * (part.weights * _signs_of(part, signs))[:, None]
    return total
