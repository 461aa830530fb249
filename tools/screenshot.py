"""Takes the pictures in docs/images, or only those named. They show only what a user gets."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

import bpy
from bpy_extras.view3d_utils import region_2d_to_location_3d
from mathutils import Euler, Quaternion

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tools import stage
from tools.demo import add_ctrl_p_case, build_scene
from tools.extension import ROOT, installed, words

FOLDER = ROOT / "docs" / "images"
MAIN_PANEL = "Matrix to Quaternion"
# The README shows these three side by side, so they are cut to one shape. Each has its distance
# from the viewport's right edge, its width and its height, in pixels.
CUTS = {"comparison": (0, 660, 696), "chart": (255, 824, 870), "audit": (0, 734, 774)}

ops = bpy.ops.quaternion_tools


def activate(name: str) -> bpy.types.Object:
    for each in bpy.data.objects:
        each.select_set(each.name == name)
    bpy.context.view_layer.objects.active = bpy.data.objects[name]
    return bpy.data.objects[name]


def look_at(point: tuple[float, ...], distance: float, rotation: tuple[float, ...]) -> None:
    view = stage.viewport().spaces.active.region_3d
    view.view_perspective = "PERSP"
    view.view_location, view.view_distance = point, distance
    view.view_rotation = Quaternion(rotation).normalized()


def pan(right: int, up: int) -> None:
    """Moves the scene on the screen by that many pixels."""
    area, view = stage.region("WINDOW"), stage.viewport().spaces.active.region_3d
    view.update()
    place = area.width / 2 - right, area.height / 2 - up
    view.view_location = region_2d_to_location_3d(area, view, place, view.view_location)


def lone_aeroplane(name: str) -> bpy.types.Object:
    """One of the demo's aeroplanes, with the overlay on and everything else hidden."""
    with stage.in_viewport():
        build_scene()
    for each in bpy.data.objects:
        each.hide_set(each.name != name)
    plane = activate(name)
    bpy.context.view_layer.update()
    x, y, z = plane.matrix_world.translation
    look_at((x + 0.8, y, z), 8, (0.94, 0.33, 0.03, 0.08))
    bpy.context.scene.quaternion_tools.show_overlay = True
    return plane


def chart() -> Iterator[None]:
    stage.viewport().spaces.active.show_region_ui = False
    yield
    with stage.in_viewport():
        ops.spawn_orientations()
    for _ in range(3):  # The view glides to the chart.
        yield
    pan(0, 21)


def comparison() -> Iterator[None]:
    x, y, z = lone_aeroplane("Sheared").matrix_world.translation
    from_above = Euler((0.5, 0, -0.75)).to_quaternion()
    look_at((x, y, z), 10.5, from_above[:])
    pan(248, 135)
    stage.unfold(MAIN_PANEL, "Audit")
    yield


def working() -> Iterator[None]:
    """A half turn, where the trace-only formula fails."""
    plane = lone_aeroplane("Flattened")
    plane.name, plane.scale = "Aeroplane", (1.5, 1.5, 1.5)
    plane.rotation_euler = Quaternion((0, 0.6, 0.8, 0)).to_euler()
    stage.unfold(MAIN_PANEL, "Branch Method, Step by Step")
    yield
    yield
    with stage.in_viewport("UI"):
        bpy.ops.view2d.pan(deltay=-78)  # Brings the last step into the picture.


def audit() -> Iterator[None]:
    look_at((-26, 0, 1.6), 16.5, Euler((0.85, 0, 1.2)).to_quaternion()[:])
    pan(90, 80)
    stage.unfold(MAIN_PANEL, "Audit")
    with stage.in_viewport():
        activate(add_ctrl_p_case().name)
        ops.audit(frames="RANGE", clips=True)
    yield


def repaired() -> Iterator[None]:
    yield from audit()
    with stage.in_viewport():
        ops.repair("INVOKE_DEFAULT", True, from_list=True)
    yield from open_redo_panel()


def animation() -> Iterator[None]:
    plane = lone_aeroplane("Flattened")
    plane.name, plane.scale = "Aeroplane", (1.5, 1.5, 1.5)
    for frame, degrees in ((1, (0, 0, 0)), (40, (70, 60, 130))):
        plane.rotation_euler = [math.radians(each) for each in degrees]
        plane.keyframe_insert("rotation_euler", frame=frame)
    bpy.context.scene.frame_set(20)
    stage.unfold(MAIN_PANEL, "Animation")
    with stage.in_viewport():
        ops.slerp("INVOKE_DEFAULT", True)
    yield from open_redo_panel()


def clipboard() -> Iterator[None]:
    plane = lone_aeroplane("Flattened")
    plane.name, plane.scale = "Aeroplane", (1.5, 1.5, 1.5)
    bpy.context.scene.quaternion_tools.convention = "UNITY"
    bpy.context.window_manager.clipboard = "Quaternion(0.1276,-0.2393,0.1449,0.9515)"
    stage.unfold(MAIN_PANEL, "Copy and Paste")
    with stage.in_viewport():
        ops.paste("INVOKE_DEFAULT", True)
    yield from open_redo_panel()


def import_() -> Iterator[None]:
    """A made-up flight along a rising figure of eight."""
    lines = ["time,x,y,z,qx,qy,qz,qw"]
    for step in range(400):
        phase = step / 40
        place = 5 * math.sin(phase), 2.5 * math.sin(2 * phase), phase / 3
        heading = math.atan2(math.cos(2 * phase), math.cos(phase))
        w, x, y, z = Euler((0.4 * math.sin(phase), 0, heading)).to_quaternion()
        lines.append(",".join(f"{each:.5f}" for each in (step / 50, *place, x, y, z, w)))
    path = Path(bpy.app.tempdir, "flight.csv")
    path.write_text("\n".join(lines) + "\n", "utf-8")
    look_at((0, 0, 0), 20, (0.82, 0.5, 0.15, 0.24))
    stage.unfold(MAIN_PANEL, "Import and Export Poses")
    with stage.in_viewport():
        ops.import_poses("EXEC_DEFAULT", True, filepath=str(path), convention="ROS", draw_path=True)
    look_at((-0.3, -0.3, 1.5), 21, (0.82, 0.5, 0.15, 0.24))
    bpy.context.scene.frame_set(60)
    for each in bpy.data.objects:
        each.select_set(True)
    yield from open_redo_panel()


def open_redo_panel() -> Iterator[None]:
    yield
    yield
    region = stage.region("HUD")
    if region.height < 50:  # It is folded.
        yield from stage.press("LEFTMOUSE", (region.x + 40, region.y + region.height // 2))


def start_afresh() -> Iterator[None]:
    bpy.context.scene.quaternion_tools.show_overlay = False
    bpy.ops.wm.read_homefile()
    yield
    bpy.data.batch_remove(bpy.data.objects)
    with stage.in_viewport():
        bpy.ops.screen.screen_full_area()
    yield
    yield from stage.open_sidebar()
    space = stage.viewport().spaces.active
    space.show_region_toolbar = space.show_region_tool_header = space.show_gizmo = False
    overlay = space.overlay
    overlay.show_axis_x = overlay.show_axis_y = overlay.show_floor = False
    overlay.show_ortho_grid = overlay.show_cursor = overlay.show_text = False
    bpy.ops.ed.undo_push()


def part_for(name: str) -> SimpleNamespace:
    area = stage.viewport()
    if name not in CUTS:
        return SimpleNamespace(x=area.x, y=area.y, width=area.width, height=area.height)
    inset, width, height = CUTS[name]
    right, top = area.x + area.width - inset, stage.region("HEADER").y
    return SimpleNamespace(x=right - width, y=top - height, width=width, height=height)


def steps() -> Iterator[None]:
    pictures = (comparison, working, chart, audit, repaired, animation, clipboard, import_)
    with installed():
        for set_up in pictures:
            name = set_up.__name__.rstrip("_")
            if name in (words() or [name]):
                yield from start_afresh()
                yield from set_up()
                stage.event("MOUSEMOVE", at=(640, 5))
                for _ in range(4):  # Panels take a moment to slide open.
                    yield
                stage.save_picture(FOLDER / f"{name}.png", part_for(name))


stage.perform(steps())
