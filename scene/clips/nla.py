"""Describes the NLA stack that plays one rotation property.

Blender blends each component on its own, so a stack gives the same rotation in every mode only if
one action decides at a time.
"""

from typing import NamedTuple

import numpy as np
from bpy.types import AnimData, NlaStrip, NlaTrack

from ...core.checks import Floats
from ...core.modes import rest_values
from ..channels import Channel
from ..targets import owner_of
from .actions import Bag, Player, bag_of, curves_at, is_muted, strips_in
from .curves import Curves

BLENDED = "the NLA blends its rotation channel by channel"


class Layer(NamedTuple):
    """A track, or the active action on top of the tracks."""

    bags: dict[Bag, frozenset[int]]  # Those that key the property, with the components they key.
    blend_types: set[str]
    fades: bool
    is_gapless: bool


def playing_tracks(data: AnimData) -> list[NlaTrack]:
    tracks = data.nla_tracks[:] if data.use_nla else []
    solo = [track for track in tracks if track.is_solo]
    return solo or [track for track in tracks if not track.mute and track.strips]


def playing_curves(bag: Bag, channel: Channel) -> Curves:
    curves = curves_at(bag, channel.path)
    return {index: curve for index, curve in curves.items() if not is_muted(curve)}


def layers_of(channel: Channel) -> list[Layer]:
    """The layers that key the channel, from the bottom up. None if no track plays."""
    data = owner_of(channel.target).animation_data
    if not data or not (tracks := playing_tracks(data)):
        return []
    layers = [_track_layer(track, channel) for track in tracks]
    if not tracks[0].is_solo:
        fades, holds = data.action_influence < 1, data.action_extrapolation == "HOLD"
        layers.append(Layer(_keyed(data, channel), {data.action_blend_type}, fades, holds))
    return [layer for layer in layers if layer.bags]


def mixes_values(layers: list[Layer], *, ignores_combine: bool) -> bool:
    """Whether the stack may give values that are not those of any one action."""
    harmless = {"REPLACE", "COMBINE"} if ignores_combine else {"REPLACE"}
    keyed = {indices for layer in layers for indices in layer.bags.values()}
    shows_through = len(layers) > 1 and len(keyed) > 1
    return shows_through or any(layer.fades or layer.blend_types - harmless for layer in layers)


def unkeyed_values(channel: Channel, stored: Floats) -> Floats:
    """The values that components without a curve play with, given those stored on the target."""
    values = stored.copy()
    if layers := layers_of(channel):
        # The stack resets each component that any of its actions keys, and a quaternion as a whole.
        keyed = {index for layer in layers for each in layer.bags.values() for index in each}
        reset = list(range(4) if channel.mode == "QUATERNION" else keyed)
        values[reset] = rest_values(channel.mode)[reset]
    return values


def rests_unkeyed(channel: Channel) -> bool:
    """Whether the channel has no rotation on the frames where no strip plays."""
    return np.array_equal(unkeyed_values(channel, channel.read()), rest_values(channel.mode))


def _track_layer(track: NlaTrack, channel: Channel) -> Layer:
    strips = [strip for strip in strips_in(track.strips) if not strip.mute]
    keyed = [_keyed(strip, channel) for strip in strips]
    # Transitions and meta strips have no action, but shape what their neighbours give.
    involved = [strip for strip, bags in zip(strips, keyed) if bags or not strip.action]
    holds = [strip.extrapolation for strip in strips]
    return Layer(
        {bag: indices for bags in keyed for bag, indices in bags.items()},
        {strip.blend_type for strip in involved},
        any(map(_fades, involved)),
        all(keyed) and holds[:1] == ["HOLD"] and "NOTHING" not in holds,
    )


def _fades(strip: NlaStrip) -> bool:
    if not strip.use_animated_influence:
        return strip.type == "TRANSITION" or strip.blend_in > 0 or strip.blend_out > 0
    curve = strip.fcurves.find("influence")
    influences = [key.co.y for key in curve.keyframe_points] if curve else []
    return min(influences or [strip.influence]) < 1


def _keyed(player: Player, channel: Channel) -> dict[Bag, frozenset[int]]:
    """The player's bag with the components that it plays, or nothing if it plays none."""
    if (bag := bag_of(player)) is None:
        return {}
    indices = frozenset(playing_curves(bag, channel))
    return {bag: indices} if indices else {}
