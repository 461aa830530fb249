"""Drives Blender's real window from a generator, which yields to let it draw."""

import itertools
import os
import sys
import tempfile
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from tools.extension import MODULE

_names = itertools.count()


def perform(steps: Iterator[None]) -> None:
    def advance() -> float:
        try:
            window = bpy.context.window_manager.windows[0]
            for area in window.screen.areas:
                area.tag_redraw()
            next(steps)
            return 0.25
        except StopIteration:
            status = 0
        except BaseException:
            traceback.print_exc()
            status = 1
        sys.stdout.flush()
        os._exit(status)  # Quitting through Blender would lose the status.

    bpy.context.preferences.view.show_splash = False
    bpy.app.timers.register(advance, first_interval=1, persistent=True)


def viewport() -> Any:
    screen = bpy.context.window_manager.windows[0].screen
    return next(area for area in screen.areas if area.type == "VIEW_3D")


def region(kind: str) -> Any:
    return next(each for each in viewport().regions if each.type == kind)


def in_viewport(kind: str = "WINDOW") -> Any:
    window = bpy.context.window_manager.windows[0]
    return bpy.context.temp_override(window=window, area=viewport(), region=region(kind))


def open_sidebar() -> Iterator[None]:
    viewport().spaces.active.show_region_ui = True
    yield
    yield
    region("UI").active_panel_category = "Quaternion"
    yield


def panels(module: str = MODULE) -> list[Any]:
    classes = sys.modules[f"{module}.panels"]._CLASSES
    return [each for each in classes if getattr(each, "bl_region_type", "") == "UI"]


def unfold(*labels: str, module: str = MODULE) -> None:
    """Open these panels and close the rest. A script can only do so by renaming them."""
    suffix = f"__{next(_names)}"
    for panel in reversed(panels(module)):
        bpy.utils.unregister_class(panel)
    for panel in panels(module):
        panel.bl_idname = panel.__name__ + suffix
        if parent := getattr(panel, "bl_parent_id", ""):
            panel.bl_parent_id = parent.partition("__")[0] + suffix
        panel.bl_options = set() if panel.bl_label in labels else {"DEFAULT_CLOSED"}
        bpy.utils.register_class(panel)


def event(kind: str, value: str = "NOTHING", at: tuple[int, int] = (400, 500), **more: Any) -> None:
    window = bpy.context.window_manager.windows[0]
    window.event_simulate(kind, value, x=int(at[0]), y=int(at[1]), **more)


def press(key: str, at: tuple[int, int] = (400, 500), **more: Any) -> Iterator[None]:
    """A key or a mouse button, with the cursor that many pixels from the window's lower left."""
    event("MOUSEMOVE", at=at)
    yield
    event(key, "PRESS", at, **more)
    event(key, "RELEASE", at)
    yield


def search(text: str) -> Iterator[None]:
    """Type into F3."""
    yield from press("F3")
    for letter in text:
        event("A", "PRESS", unicode=letter)
        event("A", "RELEASE")
    yield


def pixels() -> Any:
    """The window as RGB bytes, top row first."""
    if folder := os.environ.get("VIRTUAL_SCREEN"):
        # Blender's own screenshot is black on a virtual screen, whose pixels are an XWD file.
        dump = Path(folder, "Xvfb_screen0").read_bytes()
        width, height = np.frombuffer(dump, ">u4", 6)[4:].tolist()
        return np.frombuffer(dump[-4 * width * height :], "u1").reshape(height, width, 4)[
            ..., 2::-1
        ]
    with tempfile.TemporaryDirectory() as folder, in_viewport():
        bpy.ops.screen.screenshot(filepath=f"{folder}/screen.png")
        image = bpy.data.images.load(f"{folder}/screen.png")
        colours = np.reshape(image.pixels[:], (image.size[1], image.size[0], 4))
    return np.rint(colours[::-1, :, :3] * 255).astype("u1")


def save_picture(path: Path, part: Any = None) -> None:
    """Of the window, or of a part with `x`, `y`, `width` and `height`, such as an area."""
    colours = pixels()[::-1]
    if part:
        colours = colours[part.y : part.y + part.height, part.x : part.x + part.width]
    image = bpy.data.images.new("Picture", colours.shape[1], colours.shape[0])
    image.pixels = np.dstack([colours / 255, np.ones(colours.shape[:2])]).ravel()
    image.file_format = "PNG"
    image.save(filepath=str(path), quality=100)  # For a PNG, that is the most compression.
    bpy.data.images.remove(image)
