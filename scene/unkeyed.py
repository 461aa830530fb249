"""Keeps edits that have no key yet, which Blender forgets when the frame or an action changes."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import bpy
import numpy as np

from .channels import split_path
from .clips.actions import animated_data, bag_of, timeline_players

Values = dict[tuple[Any, str], Any]  # By data-block and data path.


@contextmanager
def keeping_unkeyed() -> Iterator[Values]:
    """On leaving, even by an exception, the frame and every unkeyed edit are back.

    Values that merely came from curves follow those curves, also if they have changed.
    Gives the edits by data-block and data path. One that is taken out is not put back.
    """
    scene: Any = bpy.context.scene
    frame, subframe = scene.frame_current, scene.frame_subframe
    # Read before anything is evaluated. In a redo, the undo has left the actions due to be played.
    shown = {place: _read(*place) for place in _animated_places()}
    shown[scene, "camera"] = scene.camera  # Markers switch it.
    # Only Blender knows what an NLA stack gives, so it plays the frame again.
    scene.frame_set(frame, subframe=subframe)
    played = {place: _read(*place) for place in shown}
    depsgraph = bpy.context.evaluated_depsgraph_get()
    # Nothing plays the curves of what is disabled, so all its values count as edits.
    idle = {data for data, _ in shown if not data.evaluated_get(depsgraph).is_evaluated}
    edits = {
        place: value for place, value in shown.items() if value != played[place] or place[0] in idle
    }
    _put_back(edits, played)
    try:
        yield edits
    finally:
        scene.frame_set(frame, subframe=subframe)
        _put_back(edits, played)


def _animated_places() -> Iterator[tuple[Any, str]]:
    for data in animated_data():
        paths = set()
        for player in timeline_players(data):
            if bag := bag_of(player):
                paths |= {curve.data_path for curve in bag.fcurves}
            if isinstance(player, bpy.types.NlaStrip):
                with suppress(ValueError):  # Blender has no path to a strip inside a meta strip.
                    paths |= {player.path_from_id(curve.data_path) for curve in player.fcurves}
        # Setting a rotation mode rewrites the rotation, so it has to come first.
        for path in sorted(paths, key=lambda path: not path.endswith("rotation_mode")):
            yield data, path


def _read(data: Any, path: str) -> Any:
    """A copy of the value. None if the path leads nowhere, or the data is gone."""
    try:
        value = data.path_resolve(path)
    except (ValueError, ReferenceError):
        return None
    if isinstance(value, str | set) or not hasattr(value, "__len__"):
        return value
    return tuple(each[:] if hasattr(each, "__len__") else each for each in value)


def _put_back(edits: Values, played: Values) -> None:
    for (data, path), value in edits.items():
        now = _read(data, path)
        if now is None or now == value:
            continue
        is_quaternion = path.endswith("rotation_quaternion")
        if is_quaternion and now != played[data, path] and np.dot(now, value) < 0:
            value = [-each for each in value]  # Its keys were negated: keying it must not flip.
        holder, name = split_path(path)
        setattr(data.path_resolve(holder) if holder else data, name, value)
        data.update_tag()  # Custom properties do not say that they changed.
    bpy.context.evaluated_depsgraph_get()
