"""What the tests in the window share."""

import importlib
import sys
from contextlib import contextmanager

import bpy
import numpy as np

from tools import stage
from tools.extension import MODULE

ops = bpy.ops.quaternion_tools
reasons_to_skip = set()  # A draw function cannot raise, so it notes here what it could not do.


def part(name):
    """A module of the installed add-on."""
    return importlib.import_module(f"{MODULE}.{name}")


def settle():
    yield
    yield


def set_mode(mode):
    if (active := bpy.context.view_layer.objects.active) and active.mode != mode:
        with stage.in_viewport():
            bpy.ops.object.mode_set(mode=mode)


def activate(target, mode="OBJECT"):
    set_mode("OBJECT")
    for each in bpy.data.objects:
        each.select_set(each == target)
    bpy.context.view_layer.objects.active = target
    set_mode(mode)


def add_rig():
    """With one bone, which is active and selected."""
    with stage.in_viewport():
        bpy.ops.object.armature_add(rotation=(0.3, 0.2, 1))
        bpy.ops.object.mode_set(mode="POSE")
        bpy.ops.pose.select_all(action="SELECT")
    rig = bpy.context.view_layer.objects.active
    rig.data.bones.active = rig.data.bones[0]
    set_mode("OBJECT")
    return rig


def colours(kind):
    """The pixels of one of the viewport's regions, bottom row first."""
    region = stage.region(kind)
    rows = stage.pixels()[::-1][region.y : region.y + region.height]
    return rows[:, region.x : region.x + region.width].astype(int)


def spots(kind, colour):
    """Where in the region that colour shows, as (x, y)."""
    return np.argwhere(np.abs(colours(kind) - colour).max(axis=-1) < 8)[:, ::-1]


@contextmanager
def changed(owner, **values):
    """For preferences, which outlast a test."""
    before = {name: np.array(getattr(owner, name)).tolist() for name in values}
    for name, value in values.items():
        setattr(owner, name, value)
    try:
        yield
    finally:
        for name, value in before.items():
            setattr(owner, name, value)


@contextmanager
def watching(panels, watcher):
    """Calls `watcher(panel, context)` each time one of these has been drawn."""
    for panel in panels:
        panel.append(watcher)
    try:
        yield
    finally:
        for panel in panels:
            panel.remove(watcher)


def buttons(layout):
    """What Blender knows of each button and label in the layout."""
    if sys.version_info >= (3, 14):
        reasons_to_skip.add("UILayout.introspect() crashes Debian's Blender on Python 3.14")
        return
    items = layout.introspect() if isinstance(layout, bpy.types.UILayout) else layout
    for item in items:
        yield from buttons(item["items"]) if "items" in item else [item]


def painted(widget, colour):
    """Gives a kind of button a colour that can be found on screen."""
    theme = getattr(bpy.context.preferences.themes[0].user_interface, f"wcol_{widget}")
    return changed(theme, inner=(*colour, 1), inner_sel=(*colour, 1))
