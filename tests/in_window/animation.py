from unittest.mock import patch

import bpy
import numpy as np

from tests.blender import curves, key
from tests.in_window.support import activate, add_rig, buttons, ops, part, settle
from tests.support import about
from tools import stage


def test_a_redo_fixes_flips_first_and_keeps_an_unkeyed_pose():
    rig = add_rig()
    key(rig.pose.bones[0], "rotation_quaternion", {1: about("Z", 0), 21: -about("Z", 20)})
    activate(rig, "POSE")
    yield from settle()
    rig.pose.bones[0].rotation_quaternion = about("X", 75)
    yield from settle()
    with stage.in_viewport():
        bpy.ops.ed.undo_push()
        ops.convert("INVOKE_DEFAULT", True, mode="XYZ")
    yield from settle()
    yield from stage.press("F9")
    yield from stage.press("ESC")
    assert round(np.degrees(curves(rig)[2].evaluate(21))) == -340
    for mode, fix_flips in (("QUATERNION", False), ("ZYX", False), ("XYZ", True)):
        convert = bpy.context.window_manager.operators[-1]
        convert.mode, convert.fix_flips = mode, fix_flips
        with stage.in_viewport():
            assert bpy.ops.ed.undo_redo("EXEC_DEFAULT", True) == {"FINISHED"}
        yield from settle()
        bone = bpy.data.objects["Armature"].pose.bones[0]
        assert bone.rotation_mode == mode
        np.testing.assert_allclose(bone.matrix_basis.to_quaternion(), about("X", 75), atol=1e-5)
    assert round(np.degrees(curves(bone)[2].evaluate(21))) == 20


def test_the_six_orders_are_shown():
    operator, texts = part("operators.compare_orders").QUATERNION_TOOLS_OT_compare_orders, []
    draw = operator.draw

    def draw_and_read(self, context):
        draw(self, context)
        texts[:] = filter(None, (each.get("draw_string") for each in buttons(self.layout)))

    activate(cube := bpy.data.objects["Cube"])
    key(cube, "rotation_euler", {1: (0, 0, 0), 21: np.radians([0, 70, 0])})
    with patch.object(operator, "draw", draw_and_read):
        yield from stage.search("compare euler")
        yield from stage.press("RET")
        yield from settle()
        yield from stage.press("ESC")
    assert "XYZ 20° Present XZY 90° Best YXZ 90° YZX 90° ZXY 90° ZYX 20°" in " ".join(texts), texts


def test_raising_the_least_angle_in_a_redo_brings_a_swing_back():
    def w_of_each_key():
        return [point.co.y for point in curves(bpy.data.objects["Cube"])[0].keyframe_points]

    activate(cube := bpy.data.objects["Cube"])
    cube.rotation_mode = "QUATERNION"
    keys = {1: about("Z", 0), 11: about("Z", 200), 21: -about("Z", 220)}
    key(cube, "rotation_quaternion", keys)
    with stage.in_viewport():
        bpy.ops.ed.undo_push()
    yield from stage.search("fix quaternion fl")
    yield from stage.press("RET")
    yield from settle()
    assert np.sign(w_of_each_key()).tolist() == [1, 1, 1]
    yield from stage.press("F9")
    yield from stage.press("ESC")
    bpy.context.window_manager.operators[-1].least_angle = np.radians(270)
    with stage.in_viewport():
        assert bpy.ops.ed.undo_redo("EXEC_DEFAULT", True) == {"FINISHED"}
    yield from settle()
    assert np.sign(w_of_each_key()).tolist() == [1, -1, -1]


def test_a_redo_of_slerp_does_not_add_up_its_turns():
    activate(cube := bpy.data.objects["Cube"])
    key(cube, "rotation_euler", {1: (0, 0, 0), 21: np.radians([0, 0, 90])})
    yield from settle()
    with stage.in_viewport():
        bpy.ops.ed.undo_push()
    yield from stage.search("slerp")
    yield from stage.press("RET")
    yield from settle()
    for way, turns, degrees in (("KEEP", 2, 810), ("KEEP", 1, 450), ("LONG", 1, -630)):
        slerp = bpy.context.window_manager.operators[-1]
        slerp.way, slerp.turns = way, turns
        with stage.in_viewport():
            assert bpy.ops.ed.undo_redo("EXEC_DEFAULT", True) == {"FINISHED"}
        yield from settle()
        assert round(np.degrees(curves(bpy.data.objects["Cube"])[2].evaluate(21))) == degrees
    # The next use starts from the motion as it is, and adds no turn of its own accord.
    with stage.in_viewport():
        ops.slerp("INVOKE_DEFAULT", True)
    assert round(np.degrees(curves(bpy.data.objects["Cube"])[2].evaluate(21))) == -630
