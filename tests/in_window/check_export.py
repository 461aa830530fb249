"""The checkbox in the glTF exporter's dialog, and Esc during a check."""

import sys
import time
from pathlib import Path

import bpy

from tests.in_window.audit import state, wait_for_the_list
from tests.in_window.support import settle
from tools import stage
from tools.demo import add_ctrl_p_case


def export(name, *how):
    path = Path(bpy.app.tempdir, name)
    with stage.in_viewport():
        bpy.ops.export_scene.gltf(*how, filepath=str(path))
    return path


def test_the_checkbox_checks_each_export_and_leaves_the_file_alone():
    with stage.in_viewport():
        add_ctrl_p_case()
    plain = export("plain.glb")
    yield from settle()
    assert "plain.glb" not in state().summary, "It is off by default"
    bpy.context.scene.quaternion_tools.check_after_export = True
    checked = export("checked.glb")
    yield from settle()
    yield from wait_for_the_list()
    assert "checked.glb" in state().summary and state().rows[0].name == "Crate", state().summary
    assert checked.read_bytes() == plain.read_bytes()
    yield from stage.press("ESC")


def test_files_take_turns_and_one_that_is_gone_raises_nothing():
    bpy.context.scene.quaternion_tools.check_after_export = True
    export("gone.glb").unlink()
    yield from settle()
    yield from stage.press("ESC")
    bpy.app.handlers.frame_change_post.append(slow := lambda *_: time.sleep(0.002))
    export("first.glb"), export("second.glb")
    for _ in range(60):
        if "second.glb" in state().summary:
            break
        yield
    bpy.app.handlers.frame_change_post.remove(slow)
    assert "second.glb" in state().summary and bpy.context.scene.frame_current == 1
    yield from stage.press("ESC")


def test_the_exporters_dialog_draws_the_checkbox():
    sections, drawn = sys.modules["io_scene_gltf2"].exporter_extension_layout_draw, []
    (name,) = [each for each in sections if each.endswith("check_export")]
    draw = sections[name]
    sections[name] = lambda context, layout: drawn.append(draw(context, layout))
    view = bpy.context.preferences.view
    before, view.filebrowser_display_type = view.filebrowser_display_type, "SCREEN"
    try:
        export("unused.glb", "INVOKE_DEFAULT")
        yield from settle()
        yield from stage.press("ESC")
    finally:
        sections[name], view.filebrowser_display_type = draw, before
    assert drawn


def test_esc_stops_a_check_and_puts_the_scene_back():
    scene, cube = bpy.context.scene, bpy.data.objects["Cube"]
    cube.keyframe_insert("location", frame=1)
    path = export("still.glb")
    scene.frame_set(7)
    cube.location.x, summary = 3, state().summary
    bpy.app.handlers.frame_change_post.append(slow := lambda *_: time.sleep(0.02))
    try:
        with stage.in_viewport():
            bpy.ops.quaternion_tools.check_export("INVOKE_DEFAULT", filepath=str(path))
        yield
        assert 0 < state().progress < 1, state().progress
        yield from stage.press("ESC")
    finally:
        bpy.app.handlers.frame_change_post.remove(slow)
    assert (state().progress, state().summary) == (0, summary)
    assert (scene.frame_current, cube.location.x) == (7, 3)
