"""Finds the keys that give a target its rotation in each clip, played or spare."""

from collections import defaultdict
from functools import cache, partial
from typing import Any, NamedTuple

import bpy
from bpy.types import Object

from ...core.checks import Floats
from ...core.euler import EULER_ORDERS, compose
from ...core.keys.sampling import Motion
from ...core.modes import euler_order, nearest_values
from ...core.quaternion import angle_between_units
from ..animation.extrapolation import Span
from ..channels import Channel, channels, unused_channels
from ..targets import Target
from .actions import Bag, Player, curves_at, is_muted, keyed_paths, uses_of
from .curves import Curves, evaluate
from .notes import read_notes
from .spare import spare_clips


class Source(NamedTuple):
    """The keys of one rotation property in one clip."""

    bag: Bag
    channel: Channel  # In the mode that the keys were made for.
    is_guess: bool = False  # Nothing tells their Euler order.

    @property
    def is_live(self) -> bool:
        """Whether the target plays them as they were meant."""
        return self.channel.mode == self.channel.target.rotation_mode

    def curves(self) -> Curves:
        """Those that play, or all if all are muted."""
        curves = curves_at(self.bag, self.channel.path)
        return {index: curve for index, curve in curves.items() if not is_muted(curve)} or curves

    def motion(self, unkeyed: Floats, delta: Floats | None = None) -> Motion:
        return Motion(partial(evaluate, self.curves(), unkeyed), self.channel.mode, delta)


class Clips:
    """The file's clips, each read once. Out of date as soon as one is converted."""

    def __init__(self) -> None:
        self.uses, self.paths, self.notes = cache(uses_of), cache(keyed_paths), cache(read_notes)
        self.spare = {clip.bag: clip for clip in spare_clips()}
        self._owned: dict[Object, list[Bag]] = defaultdict(list)
        for clip in self.spare.values():
            for owner in clip.owners:
                self._owned[owner].append(clip.bag)

    def played(self, target: Target) -> list[Bag]:
        return list(self.uses(target.id_data))

    def owned(self, target: Target) -> list[Bag]:
        """The spare clips that plainly belong to the target's object."""
        return self._owned.get(target.id_data, [])

    def all_of(self, target: Target) -> list[Bag]:
        return self.played(target) + self.owned(target)

    def players(self, target: Target, bag: Bag) -> list[Player]:
        return self.uses(target.id_data).get(bag, [])

    def keyed(self, bag: Bag, among: list[Channel]) -> list[Channel]:
        return [channel for channel in among if channel.path in self.paths(bag)]

    def sources(self, target: Target, bag: Bag, *, leftovers: bool, mode: str = "") -> list[Source]:
        """For the rotation and for the delta. Leftovers are keys made for an earlier mode.

        Leftover Euler keys that nothing tells the order of are taken to suit `mode`.
        """
        live = self.keyed(bag, channels(target))
        if not leftovers:
            return [Source(bag, channel) for channel in live]
        found: dict[bool, Source] = {}
        for channel in live + self.keyed(bag, unused_channels(target)):
            source = Source(bag, channel)
            if channel.mode in EULER_ORDERS:
                order = self.notes(bag).order(bag, channel.path) or _evident_order(channel)
                source = Source(bag, channel._replace(mode=order or euler_order(mode)), not order)
            found.setdefault(channel.is_delta, source)
        return list(found.values())


def still_values(channel: Channel) -> Floats:
    """The property's values, in the channel's Euler order even if the target has another now."""
    values, mode = channel.read(), channel.target.rotation_mode
    if mode == channel.mode or not {mode, channel.mode} <= set(EULER_ORDERS):
        return values
    return nearest_values(compose(values, mode), channel.mode, values)


def played_span(players: list[Player]) -> Span:
    """The first and last of the action's frames that anything shows."""
    scene: Any = bpy.context.scene
    frames = [scene.frame_start, scene.frame_end, scene.frame_current]
    if scene.use_preview_range:
        frames += [scene.frame_preview_start, scene.frame_preview_end]
    for player in players:
        if isinstance(player, bpy.types.NlaStrip):
            frames += [player.action_frame_start, player.action_frame_end]
        elif isinstance(player, bpy.types.ActionConstraint):
            frames += [player.frame_start, player.frame_end]
    return min(frames), max(frames)


def _evident_order(channel: Channel) -> str:
    """Blender leaves the old angles behind when the mode changes, and they may fit one order."""
    target = channel.target
    if target.rotation_mode in EULER_ORDERS:
        return target.rotation_mode
    angles, shown = Channel(target, "XYZ").read(), channels(target)[0].quaternion()
    fitting = [
        each for each in EULER_ORDERS if angle_between_units(compose(angles, each), shown) < 1e-5
    ]
    return fitting[0] if len(fitting) == 1 else ""
