import bpy
import numpy as np

from tests.blender import add, curves, key
from tests.in_window.sidebar import control_edges, painted_controls
from tests.in_window.support import activate, add_rig, buttons, ops, part, settle, watching
from tests.support import about
from tools import stage

PANEL = "Copy and Paste"


def words_in_the_panel():
    texts = []

    def read(panel, context):
        texts[:] = filter(None, (each.get("draw_string") for each in buttons(panel.layout)))

    with watching([each for each in stage.panels() if each.bl_label == PANEL], read):
        yield from settle()
    return " | ".join(texts)


def test_each_tool_has_its_own_angles_and_first_button():
    stage.unfold(PANEL)
    activate(add(degrees=(0, 0, 30)))
    for convention, first, angles in (
        ("BLENDER", "Quaternion", "X | 0.00° | Y | 0.00° | Z | 30.00°"),
        ("UNITY", "Euler", "X | 0.00° | Y | -30.00° | Z | 0.00°"),
        ("UNREAL", "Rotator", "Roll | 0.00° | Pitch | 0.00° | Yaw | -30.00°"),
        ("ROBLOX", "Orientation", "X | 0.00° | Y | 30.00° | Z | 0.00°"),
        ("ROS", "Quaternion", "Roll | 0.0000 | Pitch | 0.0000 | Yaw | 0.5236"),
    ):
        bpy.context.scene.quaternion_tools.convention = convention
        text = yield from words_in_the_panel()
        assert text.partition("Copy ")[2].startswith(first) and angles in text, text


def test_nothing_moves_with_the_convention_or_the_selection():
    stage.unfold(PANEL)
    [panel] = [each for each in stage.panels() if each.bl_label == PANEL]
    cases = [(None, "OBJECT"), (bpy.data.objects["Camera"], "OBJECT"), (add_rig(), "POSE")]
    edges = set()

    def mark_the_end(panel, context):
        panel.layout.operator("wm.splash", text=" ")

    with painted_controls(), watching([panel], mark_the_end):
        for convention in ("BLENDER", "GLTF", "UNREAL", "COLMAP"):
            bpy.context.scene.quaternion_tools.convention = convention
            for target, mode in cases:
                activate(target, mode)
                yield from settle()
                edges.add(tuple(control_edges()))
    assert len(edges) == 1 and all(edges), edges


def test_a_redo_reads_the_same_text_in_another_way():
    manager, angle_between = bpy.context.window_manager, part("core").angle_between
    activate(bpy.data.objects["Cube"])
    manager.clipboard = "position: 1 2 3\nMyQuat(0, 0, 0.70711, 0.70711)"
    with stage.in_viewport():
        bpy.ops.ed.undo_push()
        ops.paste("INVOKE_DEFAULT", True)
    yield from settle()
    manager.clipboard = "Something else"
    paste = manager.operators[-1]
    paste.order, paste.location = "XYZW", True
    with stage.in_viewport():
        assert bpy.ops.ed.undo_redo() == {"FINISHED"}
    yield from settle()
    cube = bpy.data.objects["Cube"]
    assert angle_between(cube.rotation_euler.to_quaternion(), about("Z", 90)) < 1e-5
    np.testing.assert_allclose(cube.location, (1, 2, 3))


def test_a_redo_with_auto_keying_keeps_a_pose_without_a_key():
    (bone,) = add_rig().pose.bones
    key(bone, "location", {1: (0, 0, 0), 9: (1, 0, 0)})
    key(bone, "rotation_quaternion", {1: about("X", 0), 9: about("X", 50)})
    activate(bone.id_data, "POSE")
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
    yield from settle()
    bone.location.z = 3
    yield from settle()
    with stage.in_viewport():
        bpy.ops.ed.undo_push()
        ops.paste("INVOKE_DEFAULT", True, text="0 0 0 1")
    yield from settle()
    bpy.context.window_manager.operators[-1].transpose = True
    with stage.in_viewport():
        assert bpy.ops.ed.undo_redo("EXEC_DEFAULT", True) == {"FINISHED"}
    yield from settle()
    (bone,) = bpy.data.objects["Armature"].pose.bones
    assert bone.location.z == 3 and curves(bone)[3].evaluate(1) < 0.99


def test_blenders_own_copy_of_euler_angles_asks_for_the_order():
    cube = bpy.data.objects["Cube"]
    cube.rotation_mode = "ZXY"
    activate(cube)
    bpy.context.window_manager.clipboard = "[0.349066, -0.610865, 1.047198]"
    stage.event("MOUSEMOVE")
    yield
    with stage.in_viewport():
        assert ops.paste("INVOKE_DEFAULT", True) == {"RUNNING_MODAL"}
    yield from settle()
    yield from stage.press("RET")
    yield from settle()
    np.testing.assert_allclose(cube.rotation_euler, (0.349066, -0.610865, 1.047198), atol=1e-5)
