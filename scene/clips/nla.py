"""Whether an NLA stack gives the same rotation in any mode.

Blender blends each channel on its own, so only a stack in which one action decides at a time does.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core import RotationError
from ...core.checks import Floats
from ...core.modes import rest_values
from ..channels import Channel
from .actions import bag_of, curves_at, is_muted, strips_in


class _Layer(NamedTuple):
    """A track, or the active action."""

    keyed: list[frozenset[int]]  # For each of its actions that keys the channel, which components.
    blend_types: set[str]
    fades: bool
    is_gapless: bool


def unkeyed_values(channel: Channel, still: Floats, mode: str, *, folds_delta: bool) -> Floats:
    """What components without a curve are worth. Raises if the stack depends on the mode."""
    values, rest = still.copy(), rest_values(channel.mode)
    layers = [layer for layer in _layers(channel) if layer.keyed]
    if not layers:
        return values
    blend_types = {each for layer in layers for each in layer.blend_types} - {"REPLACE"}
    if len(layers) == 1 and "AXIS_ANGLE" not in (mode, channel.mode):
        blend_types.discard("COMBINE")
    keyed = {indices for layer in layers for indices in layer.keyed}
    if blend_types or any(layer.fades for layer in layers) or (len(layers) > 1 and len(keyed) > 1):
        raise RotationError("the NLA blends its rotation channel by channel")
    # The stack resets whatever any of its actions keys, and a quaternion as a whole.
    reset = list(range(4) if channel.mode == "QUATERNION" else frozenset().union(*keyed))
    values[reset] = rest[reset]
    is_at_rest = np.array_equal(values, rest) and not folds_delta
    if not is_at_rest and not any(layer.is_gapless for layer in layers):
        raise RotationError("between NLA strips, the unkeyed part of its rotation would be lost")
    return values


def _layers(channel: Channel) -> list[_Layer]:
    data = channel.target.id_data.animation_data
    if not data or not data.use_nla:
        return []
    solo = [track for track in data.nla_tracks if track.is_solo]
    tracks = solo or [track for track in data.nla_tracks if not track.mute and track.strips]
    if not tracks:
        return []
    layers = [_track_layer(track, channel) for track in tracks]
    if not solo and (keyed := _keyed(data, channel)):
        holds = data.action_extrapolation == "HOLD"
        layers.append(_Layer([keyed], {data.action_blend_type}, data.action_influence < 1, holds))
    return layers


def _track_layer(track: Any, channel: Channel) -> _Layer:
    strips = [strip for strip in strips_in(track.strips) if not strip.mute]
    keyed = [_keyed(strip, channel) for strip in strips]
    # Transitions and meta strips have no action, but shape what their neighbours give.
    involved = [strip for strip, indices in zip(strips, keyed) if indices or not strip.action]
    holds = [strip.extrapolation for strip in strips]
    return _Layer(
        [indices for indices in keyed if indices],
        {strip.blend_type for strip in involved},
        any(map(_fades, involved)),
        all(keyed) and holds[:1] == ["HOLD"] and "NOTHING" not in holds,
    )


def _fades(strip: Any) -> bool:
    if not strip.use_animated_influence:
        return strip.type == "TRANSITION" or strip.blend_in > 0 or strip.blend_out > 0
    curve = strip.fcurves.find("influence")
    influences = [key.co.y for key in curve.keyframe_points] if curve else []
    return min(influences or [strip.influence]) < 1


def _keyed(player: Any, channel: Channel) -> frozenset[int]:
    bag = bag_of(player)
    curves = curves_at(bag, channel.path) if bag else {}
    return frozenset(index for index, curve in curves.items() if not is_muted(curve))
