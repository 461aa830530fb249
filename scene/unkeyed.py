"""Keeps edits that have no key yet, which Blender forgets when the frame or an action changes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Object

from .channels import resolve_path, split_path
from .clips.actions import animated_data, bag_of, timeline_players
from .context import current_scene, current_view_layer

Place = tuple[ID, str]  # A data-block, and the data path of a property in it.
Values = dict[Place, Any]  # A property can be of any type.


@contextmanager
def keeping_unkeyed() -> Iterator[Values]:
    """Put the frame, the selection and every unkeyed edit back on leaving, even after an exception.

    Values that merely came from curves follow those curves, also if the curves have changed.
    This yields the edits, and one that the caller removes from them is not put back.
    """
    scene = current_scene()
    frame, subframe = scene.frame_current, scene.frame_subframe
    selected = list(current_view_layer().objects.selected)
    # Read the values first: in a redo, the next evaluation plays the actions and overwrites them.
    shown = {place: _read(*place) for place in _animated_places()}
    shown[scene, "camera"] = scene.camera  # Markers can switch the camera.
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
        _select_again(selected)


@contextmanager
def keeping_values(places: Iterable[Place]) -> Iterator[None]:
    """Put these properties back on leaving, even after an exception.

    Playing a spare clip overwrites properties that nothing animated before, and that
    `keeping_unkeyed` therefore does not watch.
    """
    values = {place: _read(*place) for place in sorted(places, key=_mode_first)}
    try:
        yield
    finally:
        for place, value in values.items():
            if _read(*place) not in (None, value):
                _write(*place, value)


def _select_again(owners: list[Object]) -> None:
    """Blender deselects an object that a clip hides on any frame that is played."""
    for owner in owners:
        with suppress(ReferenceError):  # The caller has removed it.
            if not owner.select_get():
                owner.select_set(True)


def _mode_first(place: Place) -> bool:
    """Setting a rotation mode rewrites the rotation, so modes are put back before the rest."""
    return not place[1].endswith("rotation_mode")


def _animated_places() -> Iterator[Place]:
    for data in animated_data():
        paths = set()
        for player in timeline_players(data):
            if bag := bag_of(player):
                paths |= {curve.data_path for curve in bag.fcurves}
            if isinstance(player, bpy.types.NlaStrip):
                with suppress(ValueError):  # Blender has no path to a strip inside a meta strip.
                    paths |= {player.path_from_id(curve.data_path) for curve in player.fcurves}
        yield from sorted(((data, path) for path in paths), key=_mode_first)


def _read(data: ID, path: str) -> Any:
    """A copy of the value, or None if the path leads nowhere or the data is gone."""
    try:
        value = resolve_path(data, path)
    except (ValueError, ReferenceError):
        return None
    if isinstance(value, str | set) or not hasattr(value, "__len__"):
        return value
    return tuple(each[:] if hasattr(each, "__len__") else each for each in value)


def _write(data: ID, path: str, value: object) -> None:
    holder, name = split_path(path)
    setattr(resolve_path(data, holder) if holder else data, name, value)
    data.update_tag()  # Custom properties do not say that they changed.


def _put_back(edits: Values, played: Values) -> None:
    for (data, path), value in edits.items():
        now = _read(data, path)
        if now is None or now == value:
            continue
        is_quaternion = path.endswith("rotation_quaternion")
        if is_quaternion and now != played[data, path] and np.dot(now, value) < 0:
            # Its keys were negated, so keying the pose with its old sign would make a flip.
            value = [-each for each in value]
        _write(data, path, value)
    bpy.context.evaluated_depsgraph_get()
