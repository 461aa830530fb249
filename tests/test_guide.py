"""Follows each task of docs/guide.md, and checks the outcome that the reader is after."""

import ast
import io
import re
from contextlib import redirect_stdout
from unittest.mock import MagicMock

import bpy
import numpy as np

from quaternion_tools import scene
from quaternion_tools.panels.clipboard import draw_buttons
from quaternion_tools.properties import audit_list
from tests import ROOT
from tests.blender import BlenderTest, add, key, motion, ops, run, select
from tests.exporters import add_cube, default_gltf_errors, parent_in_place, shown
from tests.operators.clipboard import copied
from tests.support import about, angle, polar, rotations

GUIDE = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8")


def labels_of(rna):
    yield rna.name
    for each in rna.properties:
        yield each.name
        yield from (item.name for item in getattr(each, "enum_items", ()))


def crate_on_a_stretched_platform():
    platform = add_cube("Platform", scale=(3, 1, 0.5))
    return select(parent_in_place(add_cube("Crate", degrees=(30, 40, 50)), platform))


class Guide(BlenderTest):
    def test_every_name_in_bold_is_in_the_interface(self):
        kinds = [getattr(ops, name).get_rna_type() for name in dir(ops)]
        labels = {each for rna in (*kinds, self.settings.bl_rna) for each in labels_of(rna)}
        # Panels cannot be drawn without a window, so their texts are read from the source.
        for path in (*ROOT.glob("panels/*.py"), *ROOT.glob("operators/*.py")):
            nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            labels |= {node.value for node in nodes if isinstance(node, ast.Constant)}
        for convention in ("UNITY", "UNREAL"):
            draw_buttons(layout := MagicMock(), layout, convention)
            labels |= {call.kwargs["text"] for call in layout.operator.call_args_list}
        named = {" ".join(each.split()) for each in re.findall(r"\*\*(.+?)\*\*", GUIDE, re.DOTALL)}
        self.assertGreater(len(named), 25)
        self.assertEqual(named - labels, set())

    def test_see_why_a_rotation_differs(self):
        parent = add("Stretcher", scale=(3, 1, 1))
        child = select(add(degrees=(10, 20, 60), parent=parent))
        seen = scene.inspect(child)
        self.assert_close(rotations(seen.quaternion), polar(np.array(child.matrix_world)[:3, :3]))
        self.assert_same_rotation(seen.blender_quaternion, child.matrix_world.to_quaternion()[:])
        self.assertRegex(seen.verdict, "Different by .*Stretcher")
        run(ops.spawn_orientations)
        self.assertEqual(sum("reference_orientation" in each for each in bpy.data.objects), 24)
        run(ops.remove_orientations)
        self.assertEqual(set(bpy.data.objects), {parent, child})

    def test_my_export_looks_wrong(self):
        bpy.context.scene.frame_end = 2
        crate_on_a_stretched_platform()
        before, path = shown([1])["Crate"], str(self.folder / "scene.glb")
        self.assertGreater(default_gltf_errors(self.folder)["Crate"].max(), 0.1)
        self.assertIn("Warning", run(ops.check_export, filepath=path))
        run(ops.audit)
        self.assertTrue(audit_list().rows[0].cause and audit_list().rows[0].advice)
        run(ops.repair, from_list=True)
        self.assert_close(shown([1])["Crate"], before, 1e-4)
        self.assertLess(default_gltf_errors(self.folder)["Crate"].max(), 1e-4)
        self.assertNotIn("Warning", run(ops.check_export, filepath=path))

    def test_my_animation_spins_or_wobbles(self):
        def steps():
            poses = motion([target], frames)[:, 0]
            return np.degrees(angle(poses[:-1], poses[1:]))

        target, frames = select(add(rotation_mode="QUATERNION")), range(1, 42)
        key(target, "rotation_quaternion", {1: about("Z", 170), 41: about("Z", -170)})
        self.assertAlmostEqual(steps().sum(), 340, delta=0.1)
        run(ops.fix_flips)
        self.assertAlmostEqual(steps().sum(), 20, delta=0.1)

        target = select(add())
        key(target, "rotation_euler", {1: (0, 0, 0), 41: np.radians([90, 60, 110])})
        ends = motion([target], [1, 41])[:, 0]
        direct = np.degrees(angle(*ends))
        self.assertGreater(steps().sum(), direct + 5)
        run(ops.slerp)
        self.assertAlmostEqual(steps().sum(), direct, delta=0.2)
        run(ops.slerp, way="LONG", turns=1, pace="EVEN")
        self.assert_close(steps(), (720 - direct) / 40, 0.2)

        for mode in ("BEST_EULER", "QUATERNION"):
            before = motion([target], frames)
            run(ops.convert, mode=mode)
            self.assert_same_rotation(motion([target], frames), before, np.radians(0.1))
        self.assert_same_rotation(motion([target], [1, 41])[:, 0], ends, 1e-4)

    def test_get_a_pose_into_unity_or_unreal(self):
        """Both engines are left-handed, so a turn to the left is a negative yaw."""
        child = select(add(degrees=(0, 0, 30), parent=add("Parent", degrees=(0, 0, 15))))
        self.settings.space = "LOCAL"
        for convention in ("UNITY", "UNREAL"):
            text = copied(convention, "EULER")
            numbers = re.findall(r"-?[\d.]+", text.partition("(")[2])
            self.assert_close(np.array(numbers, float) % 360, (0, 330, 0), 1e-3)
            child.rotation_euler = (1, 1, 1)
            run(ops.paste, convention=convention, text=text)
            self.assert_same_rotation(child.rotation_euler.to_quaternion()[:], about("Z", 30), 1e-5)

    def test_import_a_camera_path(self):
        """A robot that drives along X, in the axes of ROS."""
        rows = [f"{step / 24},{step / 10},0,1,0,0,0,1" for step in range(25)]
        log = self.file("\n".join(["time,x,y,z,qx,qy,qz,qw", *rows]), "drive.csv")
        run(ops.import_poses, filepath=str(log), convention="ROS", draw_path=True)
        made = {each.type: each for each in bpy.data.objects}
        self.assertIn("CURVE", made)
        bpy.context.scene.frame_set(13)
        matrix = np.array(made["CAMERA"].matrix_world)
        self.assert_close(matrix[:3, 3], (1.2, 0, 1), 1e-5)
        self.assert_close(matrix[:3, :3] @ (0, 0, -1), (1, 0, 0), 1e-5)
        self.assert_close(matrix[:3, :3] @ (0, 1, 0), (0, 0, 1), 1e-5)

    def test_use_the_core_from_a_script(self):
        select(add(degrees=(0, 0, 90), scale=(1, 1, 0)))
        (code,), names = re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL), {}
        with redirect_stdout(io.StringIO()):
            exec(code.replace("bl_ext.user_default.", ""), names)
        self.assert_same_rotation(names["halfway"], about("Z", 45))
