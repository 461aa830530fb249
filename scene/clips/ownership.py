"""Finds the keys that give a target its rotation in each clip, played or spare."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from bpy.types import ActionConstraint, NlaStrip, Object

from ...core.checks import Floats
from ...core.euler import EULER_ORDERS, compose
from ...core.keys.sampling import Motion
from ...core.modes import euler_order, nearest_values
from ...core.quaternion import angle_between_units
from ..channels import Channel, channels, split_path, unused_channels
from ..context import current_scene
from ..targets import Target, owner_of
from .actions import Bag, Player, curves_at, is_muted, keyed_paths, target_at, uses_of
from .curves import Curves, Span, evaluate
from .notes import read_notes
from .spare import spare_clips

_ROTATIONS = {"rotation_quaternion", "rotation_euler", "rotation_axis_angle", "rotation_mode"}


class Clip(NamedTuple):
    """What one bag does to one target's rotation."""

    target: Target
    bag: Bag
    curves: dict[str, Curves]  # By the name of the property, also those that the mode ignores.

    @property
    def name(self) -> str:
        return f'"{self.bag.id_data.name}"'

    def in_use(self) -> Iterator[tuple[Channel, Curves]]:
        """The keyed channels that the target's rotation mode plays."""
        for channel in channels(self.target):
            if channel.name in self.curves:
                yield channel, self.curves[channel.name]


class Source(NamedTuple):
    """The keys of one rotation property in one clip."""

    bag: Bag
    channel: Channel  # Its mode is the one that the keys were made for.
    is_guess: bool = False  # True if nothing tells which Euler order that was.

    @property
    def is_live(self) -> bool:
        """Whether the target plays them as they were meant."""
        return self.channel.mode == self.channel.target.rotation_mode

    def curves(self) -> Curves:
        """The curves that play. If all are muted, it gives them all."""
        curves = curves_at(self.bag, self.channel.path)
        return {index: curve for index, curve in curves.items() if not is_muted(curve)} or curves

    def motion(self, unkeyed: Floats, delta: Floats | None = None) -> Motion:
        return Motion(partial(evaluate, self.curves(), unkeyed), self.channel.mode, delta)


class Clips:
    """Finds the clips of any target. It reads each once, so make a new one after converting."""

    def __init__(self) -> None:
        self.uses, self.paths, self.notes = cache(uses_of), cache(keyed_paths), cache(read_notes)
        self.spare = {clip.bag: clip for clip in spare_clips()}
        self._owned: dict[Object, list[Bag]] = defaultdict(list)
        for clip in self.spare.values():
            for owner in clip.owners:
                self._owned[owner].append(clip.bag)

    def played(self, target: Target) -> list[Bag]:
        """The clips in the active action, NLA strips and Action constraints of its object."""
        return list(self.uses(owner_of(target)))

    def owned(self, target: Target) -> list[Bag]:
        """The spare clips that plainly belong to the target's object."""
        return self._owned.get(owner_of(target), [])

    def all_of(self, target: Target) -> list[Bag]:
        return self.played(target) + self.owned(target)

    def by_target(self, owner: Object) -> dict[Target, list[Clip]]:
        """For the object and each of its bones, those of `all_of` that key its rotation."""
        clips = defaultdict(list)
        for bag in self.all_of(owner):
            found: dict[str, dict[str, Curves]] = defaultdict(lambda: defaultdict(dict))
            for curve in bag.fcurves:
                if "rotation_" in (path := curve.data_path) and not curve.is_empty:
                    holder, name = split_path(path)
                    if name.removeprefix("delta_") in _ROTATIONS:
                        found[holder][name][curve.array_index] = curve
            for holder, curves in found.items():
                if (target := target_at(owner, holder)) and owner_of(target) == owner:
                    clips[target].append(Clip(target, bag, dict(curves)))
        return dict(clips)

    def players(self, target: Target, bag: Bag) -> list[Player]:
        return self.uses(owner_of(target)).get(bag, [])

    def keyed(self, bag: Bag, among: list[Channel]) -> list[Channel]:
        return [channel for channel in among if channel.path in self.paths(bag)]

    def sources(self, target: Target, bag: Bag, *, leftovers: bool, mode: str = "") -> list[Source]:
        """The bag's keys for the target's rotation, and those for its delta rotation.

        With `leftovers`, keys that were made for an earlier mode count where there are no others.
        If nothing tells the order of such Euler keys, they are taken to suit `mode`.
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
    scene = current_scene()
    frames: list[float] = [scene.frame_start, scene.frame_end, scene.frame_current]
    if scene.use_preview_range:
        frames += [scene.frame_preview_start, scene.frame_preview_end]
    for player in players:
        if isinstance(player, NlaStrip):
            frames += [player.action_frame_start, player.action_frame_end]
        elif isinstance(player, ActionConstraint):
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
