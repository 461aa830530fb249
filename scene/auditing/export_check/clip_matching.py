"""Works out what in the scene each clip of the file was made from, and on which frames."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import NlaTrack, Object, Scene

from ....core.checks import Floats
from ....core.files.gltf.model import GltfClip, Model, Track
from ...clips.actions import Bag, bag_of, bags_in, keyed_paths, slot_identifier, uses_of
from ..temporary import bags_of, with_blended_tracks
from .pairing import Pair

MERGED_NAME = "Animation"  # The exporter calls the active actions so when it merges them.


class ClipSource(NamedTuple):
    """One thing that a clip may have been made from, and the frames that it would then cover."""

    played: Bag | NlaTrack | None  # None stands for the scene as it plays.
    first: int
    last: int


@dataclass(eq=False)
class Playback:
    """The part of a clip that moves one object and its bones."""

    name: str
    owner: Object
    tracks: list[Track]
    source: ClipSource
    rate: float  # Frames a second.
    offset: int  # The frame that lies at time zero.

    @property
    def is_whole_scene(self) -> bool:
        """Whether it was baked from the scene as that plays, and not from one action or track."""
        return self.source.played is None

    @property
    def is_active(self) -> bool:
        return self.source.played in (None, bag_of(self.owner.animation_data))

    @property
    def span(self) -> tuple[int, int]:
        return self.source.first, self.source.last

    @property
    def bags(self) -> list[Bag]:
        return [] if self.source.played is None else bags_of(self.source.played)

    @cached_property
    def runs_on(self) -> bool:
        """Whether its action goes on moving beyond the clip, so that an engine should loop it."""
        played = self.source.played
        if played is None or isinstance(played, NlaTrack):
            return False
        return any(curve.modifiers or curve.extrapolation != "CONSTANT" for curve in played.fcurves)

    def times(self, frames: Floats, *, loops: bool = False) -> Floats:
        """The file's times, in seconds, for these frames of the scene."""
        first, last = self.span
        if loops and self.runs_on and last > first:
            # Like Blender's Cycles modifier, this shows the last key at the end of each later lap.
            laps = np.where(frames > last, np.ceil((frames - last) / (last - first)), 0)
            laps = np.where(frames < first, np.floor((frames - first) / (last - first)), laps)
            frames = frames - laps * (last - first)
        return (frames - self.offset) / self.rate


@dataclass(eq=False)
class Take:
    """Clips that are played together, in the scene and in the file."""

    name: str = ""
    plays_as_scene: bool = True  # False if its clips have to be assigned first.
    own: list[Playback] = field(default_factory=list)  # These are the clips to compare.
    others: list[Playback] = field(default_factory=list)  # The other objects' active clips.

    @property
    def playing(self) -> list[Playback]:
        return self.others + self.own

    def tracks_on(self, frames: Floats, *, loops: bool = False) -> Iterator[tuple[Track, Floats]]:
        for playback in self.playing:
            times = playback.times(frames, loops=loops)
            yield from ((track, times) for track in playback.tracks)


class TakePlan(NamedTuple):
    rest: Take  # No clip plays in this one.
    timeline: Take  # The scene plays as it is, beside the clips of its active actions.
    spare: list[Take]  # Each other clip has a take of its own.
    by_owner: dict[Object, list[Playback]]
    unknown: dict[str, list[int]]  # The clips that cannot be compared, each with its nodes.

    @property
    def playbacks(self) -> list[Playback]:
        return [each for of_owner in self.by_owner.values() for each in of_owner]


def plan_takes(model: Model, pairs: list[Pair], scene: Scene) -> TakePlan:
    owners = {pair.node: pair.owner for pair in pairs}
    timeline = Take()
    unknown: dict[str, list[int]] = defaultdict(list)
    by_owner = defaultdict(list)
    spare: dict[tuple[str, int], Take] = {}
    seen: Counter[tuple[str, int]] = Counter()
    playing: set[int] = set()
    for number, clip in enumerate(model.clips):
        playbacks, lost = _playbacks(clip, owners, scene)
        if lost:
            unknown[clip.name or f"Animation {number}"] += lost
        for playback in playbacks:
            by_owner[playback.owner].append(playback)
            nodes = {node for track in playback.tracks for node in track.nodes.tolist()}
            if playback.is_active and playing.isdisjoint(nodes):
                playing |= nodes
                timeline.own.append(playback)
            else:
                # Clips of one name play together, unless they move the same node.
                seen[clip.name, min(nodes)] += 1
                key = clip.name, seen[clip.name, min(nodes)]
                spare.setdefault(key, Take(clip.name, plays_as_scene=False)).own.append(playback)
    for take in spare.values():
        taken = {each.owner for each in take.own}
        take.others = [each for each in timeline.own if each.owner not in taken]
    return TakePlan(Take(), timeline, list(spare.values()), dict(by_owner), dict(unknown))


def take_without_clip(owner: Object, bag: Bag, timeline: Take) -> Take:
    """The scene plays an action that the file lacks, so the file leaves the object at rest."""
    name, (first, last) = bag.id_data.name, bag.id_data.frame_range[:]
    playback = Playback(name, owner, [], ClipSource(bag, int(first), int(last)), 1, 0)
    others = [each for each in timeline.own if each.owner != owner]
    return Take(name, plays_as_scene=False, own=[playback], others=others)


def _playbacks(
    clip: GltfClip, owners: dict[int, Object], scene: Scene
) -> tuple[list[Playback], list[int]]:
    """The clip's parts, and the nodes for which its source is unknown."""
    tracks = _tracks_by_owner(clip, owners)
    if clip.unread:
        return [], [node for node in clip.unread if node in owners]
    if not tracks:
        return [], []
    times = np.concatenate([track.times for track in clip.tracks])
    rate = _frame_rate(scene, times)
    start = round(times.min() * rate)
    sources, lost = {}, []
    for owner, its_tracks in tracks.items():
        if found := list(_sources(clip.name, owner, scene)):
            keys = np.concatenate([track.times for track in its_tracks]) * rate
            sources[owner] = min(
                found, key=lambda s: _range_error(s, keys.min(), keys.max(), start)
            )
        else:
            lost += [node for track in its_tracks for node in track.nodes.tolist()]
    offset = _offset_of(sources, start, round(times.max() * rate))
    playbacks = [
        Playback(clip.name, owner, tracks[owner], source, rate, offset)
        for owner, source in sources.items()
    ]
    return playbacks, lost


def _offset_of(sources: dict[Object, ClipSource], start: int, end: int) -> int:
    """By how many frames the exporter has moved a clip, whose parts all slide together."""
    first = min((each.first for each in sources.values()), default=0)
    last = max((each.last for each in sources.values()), default=0)
    # A clip that the exporter has slid starts at zero. The exception is NLA tracks of one name,
    # which it slides all by the same amount, so that only the earliest of them starts there.
    are_strips = all(each.played != bag_of(owner.animation_data) for owner, each in sources.items())
    has_same_length = last - first == end - start
    return first - start if start == 0 or (are_strips and has_same_length) else 0


def _range_error(source: ClipSource, first: float, last: float, clip_start: int) -> int:
    """By how many frames the source's range differs from that of the file's keys.

    A clip that starts at zero may have been slid there, so only its length counts.
    """
    in_length = abs(source.last - source.first - round(last - first))
    return in_length + (abs(source.first - round(first)) if clip_start else 0)


def _tracks_by_owner(clip: GltfClip, owners: dict[int, Object]) -> dict[Object, list[Track]]:
    tracks = defaultdict(list)
    for track in clip.tracks:
        columns = defaultdict(list)
        for column, node in enumerate(track.nodes.tolist()):
            if node in owners:
                columns[owners[node]].append(column)
        for owner, its_columns in columns.items():
            nodes, values = track.nodes[its_columns], track.values[:, its_columns]
            tracks[owner].append(track._replace(nodes=nodes, values=values))
    return tracks


def _frame_rate(scene: Scene, times: Floats) -> float:
    """Blender's exporter multiplies by the rate's base where it should divide.

    At 29.97 or 23.98 frames a second that makes a clip 0.2% short, which is accepted.
    """
    fps, base = scene.render.fps, scene.render.fps_base
    rates = [fps / base, fps * base] if abs(base - 1) < 0.01 else [fps / base]
    return min(rates, key=lambda rate: np.abs(times * rate - np.round(times * rate)).max())


def _sources(name: str, owner: Object, scene: Scene) -> Iterator[ClipSource]:
    """Everything that the exporter gives this name to, in any mode, the likeliest first."""
    data = owner.animation_data
    tracks = [each for each in data.nla_tracks if each.name == name and each.strips] if data else []
    bags = _bags_named(name, owner)
    bags += [bag for track in tracks for strip in track.strips if (bag := bag_of(strip))]
    if name == MERGED_NAME and (active := bag_of(data)):
        bags.append(active)
    whole: list[tuple[Bag | NlaTrack | None, float, float]] = [
        (bag, bag.id_data.frame_range[0], bag.id_data.frame_range[1]) for bag in bags
    ]
    for track in tracks:
        strips = [strip for each in with_blended_tracks(track) for strip in each.strips]
        whole.append((track, min(s.frame_start for s in strips), max(s.frame_end for s in strips)))
    if name in (owner.name, scene.name, MERGED_NAME):
        whole.append((None, scene.frame_start, scene.frame_end))
    # Options can cut a clip to the scene's range, or crop its negative frames.
    for low, high in ((-np.inf, np.inf), (scene.frame_start, scene.frame_end), (0, np.inf)):
        for played, first, last in whole:
            if max(first, low) <= min(last, high):
                yield ClipSource(played, int(max(first, low)), int(min(last, high)))


def _bags_named(name: str, owner: Object) -> list[Bag]:
    """Where an action has several slots, the exporter may add the slot's name to its own."""

    def has_name(bag: Bag) -> bool:
        return name in (bag.id_data.name, f"{bag.id_data.name}-{slot_identifier(bag)[2:]}")

    if used := list(filter(has_name, uses_of(owner))):
        return used
    actions = (each for each in bpy.data.actions if name.startswith(each.name))
    bags = [bag for action in actions for bag in bags_in(action) if has_name(bag)]
    bags = [bag for bag in bags if slot_identifier(bag)[:2] in ("", "OB", "XX")]

    def suits(bag: Bag) -> bool:
        return bool(owner.pose) == any(path.startswith("pose.") for path in keyed_paths(bag))

    return sorted(bags, key=suits, reverse=True)
