"""Takes the pictures in docs/images."""

import sys
from collections.abc import Iterator
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tools import stage
from tools.demo import add_ctrl_p_case, build_scene, exported_copy
from tools.extension import ROOT, installed

FOLDER = ROOT / "docs" / "images"


def activate(name: str) -> None:
    for each in bpy.data.objects:
        each.select_set(each.name == name)
    bpy.context.view_layer.objects.active = bpy.data.objects[name]


def look_at(point: tuple[float, ...], distance: float, rotation: tuple[float, ...]) -> None:
    view = stage.viewport().spaces.active.region_3d
    view.view_location, view.view_distance, view.view_rotation = point, distance, rotation


def take(name: str) -> Iterator[None]:
    yield
    yield
    stage.save_picture(FOLDER / name, stage.viewport())


def chart() -> Iterator[None]:
    with stage.in_viewport():
        planes = build_scene()
    activate(planes[5].name)
    yield from take("chart.png")


def comparison() -> Iterator[None]:
    look_at((-16, 5, 0), 8, (0.94, 0.33, 0.03, 0.08))
    bpy.context.scene.quaternion_tools.show_overlay = True
    bpy.data.collections["Reference Orientations"].hide_viewport = True
    bpy.data.objects["Stretcher"].empty_display_size = 0.01
    bpy.data.objects["Flattened"].hide_set(True)
    activate("Sheared")
    stage.unfold("Matrix to Quaternion", "Details")
    yield from take("comparison.png")
    bpy.context.scene.quaternion_tools.show_overlay = False


def audit() -> Iterator[None]:
    bpy.data.batch_remove(bpy.data.objects)
    stage.viewport().spaces.active.shading.color_type = "OBJECT"
    look_at((-24.6, 0.6, 1.5), 13, (0.76, 0.58, 0.18, 0.23))
    bpy.context.scene.quaternion_tools.audit_scope = "SELECTED"
    stage.unfold("Matrix to Quaternion", "Audit")
    with stage.in_viewport():
        crate = add_ctrl_p_case()
    yield from beside_its_export(crate, "audit.png")
    with stage.in_viewport():
        bpy.ops.quaternion_tools.repair()
    yield from beside_its_export(crate, "repaired.png")


def beside_its_export(crate: bpy.types.Object, name: str) -> Iterator[None]:
    """The red box is the crate as it really comes back from glTF."""
    with stage.in_viewport():
        copy = exported_copy(crate)
        copy.color, copy.show_in_front = (1, 0.1, 0.05, 0.35), True
        copy.parent.hide_set(True)
        activate(crate.name)
        bpy.ops.quaternion_tools.audit(frames="RANGE")
        bpy.context.window.cursor_warp(0, 0)
    yield from take(name)
    bpy.data.batch_remove([copy, copy.parent])


def steps() -> Iterator[None]:
    with installed():
        with stage.in_viewport():
            bpy.ops.screen.screen_full_area()
        yield
        yield from stage.open_sidebar()
        overlay = stage.viewport().spaces.active.overlay
        overlay.show_axis_x = overlay.show_axis_y = overlay.show_ortho_grid = False
        overlay.show_cursor = overlay.show_text = False
        for picture in (chart, comparison, audit):
            yield from picture()


stage.perform(steps())
