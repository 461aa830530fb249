import time

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d

from tests.blender import add, key
from tests.blender import add_rig as add_bones
from tests.in_window.support import activate, colours, painted, settle, watching
from tools import stage
from tools.demo import add_ctrl_p_case, corners, export_error, exported_copy

FIRST_WRENCH = -4  # Counted from the last line of buttons, in a list of two rows.


def state():
    return bpy.context.window_manager.quaternion_tools_audit


def causes():
    return [row.name for row in state().rows if row.cause_key and row.severity != "REPAIRED"]


def button_lines():
    """The heights of the lines that hold operator buttons, from the top, and where those show."""
    with painted("tool", (1, 0, 1)):
        yield from settle()
        red, green, blue = np.moveaxis(colours("UI")[::-1], -1, 0)
    is_button = (red - green > 100) & (blue - green > 100)
    edges = np.flatnonzero(np.diff(is_button.sum(axis=1) > 2)).reshape(-1, 2)
    return edges.mean(axis=1).astype(int).tolist(), is_button


def click(line, across):
    """On that line of buttons, that far across it."""
    heights, is_button = yield from button_lines()
    left, right = np.flatnonzero(is_button[heights[line]])[[0, -1]]
    region = stage.region("UI")
    place = region.x + left + across * (right - left), region.y + region.height - heights[line]
    yield from stage.press("LEFTMOUSE", place)


def press_audit():
    stage.unfold("Audit")
    yield from click(0, 0.25)


def wait_for_the_list():
    for _ in range(200):
        if not state().progress:
            return
        yield
    raise AssertionError("The audit did not end")


def crate_and_flat():
    with stage.in_viewport():
        crate = add_ctrl_p_case()
    add("Flat", scale=(1, 1, 0))
    bpy.ops.ed.undo_push()
    yield from press_audit()
    yield from wait_for_the_list()
    assert causes() == ["Crate", "Flat"], state().summary
    return crate


def test_the_wrench_repairs_its_row_and_repair_all_sees_through_an_undo():
    crate = yield from crate_and_flat()
    before, places = corners(crate), (yield from button_lines())[0]
    yield from click(FIRST_WRENCH, 0.5)
    assert causes() == ["Flat"] and not state().is_stale
    np.testing.assert_allclose(corners(crate), before, atol=1e-4)
    assert (yield from button_lines())[0][-1] == places[-1], "The buttons under the list moved"

    yield from stage.press("Z", ctrl=True)
    yield from settle()
    assert state().is_stale
    with stage.in_viewport():
        assert export_error(bpy.data.objects["Crate"]) > 4
    yield from click(-1, 0.75)
    assert not causes() and state().summary.startswith("Nothing found"), state().summary
    with stage.in_viewport():
        assert export_error(bpy.data.objects["Crate"]) < 1e-4


def test_the_redo_panel_swaps_the_bake_for_a_helper_empty():
    crate = yield from crate_and_flat()
    rotation, count = crate.rotation_euler[:], len(bpy.data.objects)
    yield from click(FIRST_WRENCH, 0.5)
    assert crate.rotation_euler[:] == (0, 0, 0)
    with stage.in_viewport():
        bpy.context.active_operator.use_helpers = True
        bpy.ops.ed.undo_redo()
    yield from settle()
    crate = bpy.data.objects["Crate"]
    assert (crate.rotation_euler[:], len(bpy.data.objects)) == (rotation, count + 1)
    assert causes() == ["Flat"] and not state().is_stale
    with stage.in_viewport():
        assert export_error(crate) < 1e-4


def steady_viewport():
    """Its pixels once they stop changing, since a slow step can leave the screen behind."""
    yield from settle()
    for _ in range(20):
        before = colours("WINDOW")
        yield from settle()
        if np.array_equal(before, colours("WINDOW")):
            break
    return colours("WINDOW")


def ghost_bounds():
    """The corners of the rectangle in the viewport that the ghost's red covers, or None."""
    with_ghost = yield from steady_viewport()
    state().show_ghost = False
    without = yield from steady_viewport()
    red, green, _ = np.moveaxis(with_ghost - without, -1, 0)
    state().show_ghost = True
    is_red = (red - green > 40) & (with_ghost[..., 0] > with_ghost[..., 1] + 80)
    places = np.argwhere(is_red[:, : -stage.region("UI").width])[:, ::-1]
    return np.array([places.min(axis=0), places.max(axis=0)]) if len(places) else None


def bounds_on_screen(points):
    view = stage.viewport().spaces.active.region_3d
    places = [location_3d_to_region_2d(stage.region("WINDOW"), view, each)[:] for each in points]
    return np.array([np.min(places, axis=0), np.max(places, axis=0)])


def test_the_ghost_is_where_the_file_puts_the_crate():
    crate = yield from crate_and_flat()
    count = len(bpy.data.objects)
    yield from click(-2, 0.2)  # View.
    drawn = yield from ghost_bounds()
    assert len(bpy.data.objects) == count and not state().is_stale
    with stage.in_viewport():
        expected = bounds_on_screen(corners(exported_copy(crate)))
    np.testing.assert_allclose(drawn, expected, atol=6)
    left = yield from ghost_bounds()
    assert state().is_stale and left is None, f"It outlived an edit, at {left}"


def test_check_export_fills_the_same_list_from_a_file_or_a_trial():
    crate = yield from crate_and_flat()
    yield from click(0, 0.75)
    yield from wait_for_the_list()
    assert not state().is_audit and state().rows[0].name == "Crate", state().summary
    with stage.in_viewport():
        bpy.ops.export_scene.gltf(filepath=(path := f"{bpy.app.tempdir}/before.glb"))
    crate.parent.location.z, state().filepath = 20, path
    yield from click(0, 0.75)
    yield from wait_for_the_list()
    assert "before.glb" in state().summary and not state().is_stale, state().summary
    assert "Platform" in [row.name for row in state().rows if row.ghost >= 0]
    state().filepath = ""


def test_a_hidden_bone_is_framed_and_gets_its_ghost():
    rig, parent, child = add_bones("Parent", "Child")
    rig.location.x, parent.scale.y, child.bone.inherit_scale = 100, 3, "NONE"
    child.rotation_quaternion = (0.9, 0.4, 0, 0)
    (child if hasattr(child, "hide") else child.bone).hide = True
    activate(cube := bpy.data.objects["Cube"])
    yield from press_audit()
    yield from wait_for_the_list()
    yield from click(-2, 0.2)  # View.
    assert bpy.context.view_layer.objects.active == cube and causes()[0] == "Child", causes()
    (left, bottom), (right, top) = yield from ghost_bounds()
    assert max(right - left, top - bottom) > 100


def test_a_search_shows_the_list_without_the_sidebar():
    add("Flat", scale=(1, 1, 0))
    stage.viewport().spaces.active.show_region_ui = False
    drawn = []
    with watching([bpy.types.QUATERNION_TOOLS_PT_audit_popup], lambda *_: drawn.append(causes())):
        yield from stage.search("audit")
        yield from stage.press("RET")
        yield from wait_for_the_list()
        yield from settle()
        yield from stage.press("ESC")
    assert drawn[:1] == [["Flat"]], drawn


def test_escape_cancels_and_puts_the_scene_back():
    def take_a_while(*_):
        time.sleep(0.01)

    scene, cube = bpy.context.scene, bpy.data.objects["Cube"]
    key(cube, "location", {1: (0, 0, 0), 100: (5, 0, 0)})
    scene.frame_end = 100_000
    scene.frame_set(7)
    cube.location.z = 3
    bpy.app.handlers.frame_change_post.append(take_a_while)
    yield from press_audit()
    yield from settle()
    assert 0 < state().progress < 1 and scene.frame_current > 7
    yield from stage.press("ESC")
    yield from settle()
    assert (state().progress, scene.frame_current, cube.location.z) == (0, 7, 3)
    assert state().scene_uid != scene.session_uid, "A cancelled audit gave a verdict"
