"""Changes the scene for the length of a measurement, and puts it back."""

from collections.abc import Iterable
from contextlib import ExitStack
from itertools import takewhile

import numpy as np
from bpy.types import NlaTrack, Object, bpy_struct
from numpy.typing import NDArray

from ..clips.actions import Bag, animated_data, animation_of, bag_of, keyed_paths, play, strips_in
from ..targets import bones_of
from ..unkeyed import keeping_values

# The transform properties of objects and bones, each with its value at rest.
AT_REST = {
    "location": (0, 0, 0),
    "rotation_quaternion": (1, 0, 0, 0),
    "rotation_euler": (0, 0, 0),
    "rotation_axis_angle": (0, 0, 1, 0),
    "scale": (1, 1, 1),
}


class TemporaryChanges(ExitStack):
    """Every change that is made through it is undone on leaving, the last one first."""

    def set(self, holder: bpy_struct, name: str, value: object) -> None:
        if (old := getattr(holder, name)) != value:
            setattr(holder, name, value)
            self.callback(setattr, holder, name, old)

    def keep_pose(self, owner: Object, paths: Iterable[str] = ()) -> None:
        """Keeps the transforms of the object and its bones, and the properties at the paths."""
        if owner.pose:
            self.callback(owner.update_tag)
            bones = owner.pose.bones
            for name, rest in AT_REST.items():
                values = np.empty(len(bones) * len(rest), np.float32)
                bones.foreach_get(name, values)
                self.callback(_set_on_bones, owner, name, values)
        # These are put back before the bones are, as setting a rotation mode rewrites a rotation.
        others = [path for path in paths if path.rpartition(".")[2] not in AT_REST]
        self.enter_context(keeping_values((owner, path) for path in [*AT_REST, *others]))

    def reset_bones(self, owner: Object) -> None:
        if owner.pose:
            self.keep_pose(owner)
            for name, rest in AT_REST.items():
                values = np.tile(np.array(rest, np.float32), len(owner.pose.bones))
                _set_on_bones(owner, name, values)
            owner.update_tag()

    def leave_tweak_mode(self) -> None:
        """In Tweak Mode a strip's action stands in for the active one, and cannot be changed."""
        for data in filter(None, map(animation_of, animated_data())):
            self.set(data, "use_tweak_mode", value=False)

    def keep_action(self, owner: Object) -> None:
        if data := owner.animation_data:
            for name in ("last_slot_identifier", "action_slot", "action"):
                if hasattr(data, name):  # Slots came with Blender 4.4.
                    self.callback(_set_if_changed, data, name, getattr(data, name))

    def play_alone(self, owner: Object, source: Bag | NlaTrack) -> None:
        """Plays one clip or one NLA track, and nothing else that the object has."""
        if (data := owner.animation_data) is None:
            data = owner.animation_data_create()
            self.callback(owner.animation_data_clear)
        self.keep_pose(owner, {path for bag in bags_of(source) for path in keyed_paths(bag)})
        self.keep_action(owner)
        self.set(data, "use_nla", isinstance(source, NlaTrack))
        if not isinstance(source, NlaTrack):
            play(data, source)
            return
        data.action, playing = None, with_blended_tracks(source)
        for track in data.nla_tracks:
            if track.is_solo:
                self.set(track, "is_solo", False)
            self.set(track, "mute", track not in playing)


def _set_on_bones(rig: Object, name: str, values: NDArray[np.float32]) -> None:
    if rig.library or rig.override_library:  # On these, `foreach_set` may silently do nothing.
        bones = bones_of(rig)
        for bone, value in zip(bones, values.reshape(len(bones), len(AT_REST[name])).tolist()):
            setattr(bone, name, value)
    elif rig.pose:
        rig.pose.bones.foreach_set(name, values)


def _set_if_changed(holder: bpy_struct, name: str, value: object) -> None:
    if getattr(holder, name) != value:
        setattr(holder, name, value)


def with_blended_tracks(track: NlaTrack) -> list[NlaTrack]:
    """The exporter writes a track together with those just above it that blend into it."""
    tracks = list(track.id_data.animation_data.nla_tracks)
    above = (each for each in tracks[tracks.index(track) + 1 :] if each.strips)
    return [track, *takewhile(lambda t: any(s.blend_type != "REPLACE" for s in t.strips), above)]


def bags_of(source: Bag | NlaTrack) -> list[Bag]:
    if not isinstance(source, NlaTrack):
        return [source]
    strips = (strip for track in with_blended_tracks(source) for strip in strips_in(track.strips))
    return [bag for strip in strips if (bag := bag_of(strip))]
