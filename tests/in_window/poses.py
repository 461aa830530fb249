import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d

from tests.in_window.support import changed, ops, painted, part, settle
from tools import stage

SLAM = "0 0 0 0 0 0 0 1\n1 0 0 5 0 0 0 1\n"
FAR = "time,x,y,z,qw,qx,qy,qz\n0,100,0,0,1,0,0,0\n2,500,300,0,1,0,0,0\n"


@contextmanager
def a_file_and_the_findings(text):
    """Gives the file's path, and a list that holds what the dialog last showed."""
    dialog, shown = part("operators.import_dialog"), []
    draw = dialog._draw_lines

    def watch(layout, context, lines):
        shown[:] = [line for line, _ in lines]
        draw(layout, context, lines)

    with tempfile.TemporaryDirectory() as folder, patch.object(dialog, "_draw_lines", watch):
        (path := Path(folder, "flight.csv")).write_text(text)
        yield path, shown


def browser():
    areas = bpy.context.window_manager.windows[0].screen.areas
    return next((area for area in areas if area.type == "FILE_BROWSER"), None)


def test_the_browser_describes_the_clicked_file_and_the_path_is_framed():
    preferences = bpy.context.preferences.view
    with (
        a_file_and_the_findings(FAR) as (path, shown),
        changed(preferences, filebrowser_display_type="SCREEN"),
    ):
        for _ in range(2):  # The file that is remembered must not pass for a dropped one.
            with stage.in_viewport():
                ops.import_poses("INVOKE_DEFAULT", True)
            yield from settle()
            browser().spaces.active.params.directory = bytes(path.parent)
            yield from settle()
            files = next(each for each in browser().regions if each.type == "WINDOW")
            first_row = files.x + 80, files.y + files.height - 35
            yield from stage.press("LEFTMOUSE", first_row)
            yield from settle()
            assert "2 poses over 2.00 s" in shown and "Extent 400 × 300 × 0.00 m" in shown, shown
            assert "Rotation: columns 5-8 (WXYZ)" in shown, shown
            yield from stage.press("RET", first_row)
            yield from settle()
    region, view = stage.region("WINDOW"), stage.viewport().spaces.active.region_3d
    for point in bpy.data.curves["flight path"].splines[0].points:
        x, y = location_3d_to_region_2d(region, view, point.co.xyz)
        assert 0 < x < region.width and 0 < y < region.height, (x, y)


def test_the_path_is_framed_clear_of_the_sidebar():
    with (
        a_file_and_the_findings(FAR) as (path, _),
        changed(bpy.context.preferences.view, ui_scale=1.25),
    ):
        yield from stage.open_sidebar()
        with stage.in_viewport():
            ops.import_poses("INVOKE_DEFAULT", True, filepath=str(path))
        yield from settle()
        yield from stage.press("RET")
        yield from settle()
        region, view = stage.region("WINDOW"), stage.viewport().spaces.active.region_3d
        for point in bpy.data.curves["flight path"].splines[0].points:
            x, _ = location_3d_to_region_2d(region, view, point.co.xyz)
            assert stage.region("TOOLS").width < x < region.width - stage.region("UI").width, x


def test_a_dropped_file_is_asked_about_and_can_be_corrected_afterwards():
    with a_file_and_the_findings(FAR.replace("qw,qx,qy,qz", "q0,q1,q2,q3")) as (path, shown):
        with stage.in_viewport():
            bpy.ops.ed.undo_push()
            bpy.ops.wm.drop_import_file(
                "INVOKE_DEFAULT", True, directory=str(path.parent), files=[{"name": path.name}]
            )
        yield from settle()
        assert "choose the Order" in shown[0], shown
        yield from stage.press("ESC")
        with stage.in_viewport():
            ops.import_poses("INVOKE_DEFAULT", True, filepath=str(path), order="WXYZ")
        yield from settle()
        yield from stage.press("RET")
        yield from settle()
        bpy.context.window_manager.operators[-1].properties.scale = 0.01
        with stage.in_viewport():
            bpy.ops.ed.undo_redo()
        yield from settle()
    assert "flight.001" not in bpy.data.objects
    np.testing.assert_allclose(bpy.data.objects["flight"].location, (1, 0, 0))
    yield from stage.press("Z", ctrl=True)
    yield from settle()
    assert sorted(bpy.data.objects.keys()) == ["Camera", "Cube", "Light"]


def click_the_advice():
    """Finds the dialog's one toggle button by its colour."""
    with painted("toggle", (1, 0, 1)):
        stage.event("MOUSEMOVE", at=(640, 480))
        yield from settle()
        red, green, blue = np.moveaxis(stage.pixels()[::-1].astype(int), -1, 0)
        rows, columns = np.nonzero((red > 200) & (green < 60) & (blue > 200))
    lowest = rows < rows.min() + 15
    yield from stage.press("LEFTMOUSE", (columns[lowest].mean(), rows.min() + 8))
    yield from settle()


def checkbox_heights():
    with painted("option", (1, 0, 1)):
        stage.event("MOUSEMOVE", at=(641, 480))
        yield from settle()
        red, green, blue = np.moveaxis(stage.pixels().astype(int), -1, 0)
    return np.flatnonzero(((red > 200) & (green < 60) & (blue > 200)).any(axis=1))[[0, -1]].tolist()


def test_one_click_stands_the_camera_up():
    preferences = bpy.context.preferences.view
    with (
        a_file_and_the_findings(SLAM) as (path, shown),
        changed(preferences, filebrowser_display_type="SCREEN"),
    ):
        for is_dropped in (True, False):
            with stage.in_viewport():
                options = {"filepath": str(path)} if is_dropped else {}
                ops.import_poses("INVOKE_DEFAULT", True, **options)
            yield from settle()
            assert shown[-1].startswith("The camera looks straight up"), shown
            before = yield from checkbox_heights()
            yield from click_the_advice()
            assert (yield from checkbox_heights()) == before, "The options under the box moved"
            assert "The camera stands upright, facing along its path" in shown, shown
            yield from stage.press("RET", (640, 480))
            yield from settle()
            camera = bpy.context.view_layer.objects.active
            assert camera.name == ("flight" if is_dropped else "flight.001"), camera.name
            np.testing.assert_allclose(np.array(camera.matrix_world)[:3, 1], (0, 0, 1), atol=1e-6)
