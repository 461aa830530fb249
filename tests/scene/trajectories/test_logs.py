"""Imports logs in the layouts of real ones, and exports them again."""

import json
import os
import sys
from pathlib import Path

import bpy
import numpy as np

from quaternion_tools import core
from tests.blender import add, add_rig, curves, key, ops, run, select, select_bones
from tests.scene.trajectories.test_paths import PosesTest
from tests.support import about, rotations, sample

LOGS = Path(__file__).with_name("logs")
ONE_POSE = "0 1 2 3 0.2 -0.4 0.4 0.8\n"


def keys(mover):
    """The frames, and at each the location and the quaternion."""
    points = np.array([[each.co for each in curve.keyframe_points] for curve in curves(mover)])
    return points[0, :, 0], points[:3, :, 1].T, points[3:, :, 1].T


def world_matrix():
    bpy.context.view_layer.update()
    return np.array(bpy.context.object.matrix_world)[:3]


class Logs(PosesTest):
    def test_each_log_comes_in_right_and_its_export_comes_in_the_same(self):
        for case in json.loads((LOGS / "index.json").read_text()):
            with self.subTest(case["file"]):
                options = {"filepath": str(LOGS / case["file"]), **case["options"]}
                if "refuse" in case:
                    with self.fails("choose the Order"):
                        ops.import_poses(**options)
                    continue
                report = run(ops.import_poses, **options)
                self.assertEqual("Warning" in report, case.get("warning", False), report)
                self.check(case)
                options |= {"filepath": str(self.export()), "rotation_columns": ""}
                # A plain CSV file does not name its axes, so they have to be given again.
                options["convention"] = bpy.context.object["quaternion_tools_poses"]["convention"]
                ops.import_poses(**options)
                self.check(case)

    def check(self, case):
        frames, locations, quaternions = keys(bpy.context.object)
        self.assert_close(frames, np.multiply(case.get("seconds", np.arange(3) / 24), 24) + 1)
        self.assert_close(locations, case["locations"])
        self.assert_same_rotation(quaternions, case["quaternions_wxyz"], 3e-6)

    def test_export_gives_the_files_own_lengths_back(self):
        ops.import_poses(filepath=str(LOGS / "vicon.csv"), scale=2)
        self.assert_close(keys(bpy.context.object)[1][2], (0.5, 0.2, 4))
        poses = core.read_poses(self.export())
        self.assertEqual(poses.length_unit, "mm")
        self.assert_close(poses.positions[2], (250, 100, 2000), 1e-3)
        self.assert_close(np.loadtxt(self.export(format="TUM"))[2, 1:4], (0.5, 0.2, 4))

    def test_a_stated_unit_outranks_unreals_and_its_angles_are_its_own(self):
        header = "x [cm],y [cm],z [cm],roll [deg],pitch [deg],yaw [deg]"
        for convention, angles, place, xyzw in (
            ("UNREAL", "10,20,30", (1, -2, 3), (-0.038135, -0.189308, 0.239298, 0.951549)),
            ("UNITY", "30,10,20", (-1, -3, 2), (0.127679, 0.144878, 0.239298, 0.951549)),
        ):
            self.load(
                f"{header}\n100,200,300,{angles}\n", convention=convention, object_type="EMPTY"
            )
            _, locations, quaternions = keys(bpy.context.object)
            self.assert_close(locations[0], place)
            self.assert_same_rotation(core.to_convention(quaternions[0], convention), xyzw, 3e-6)

    def test_a_second_import_keeps_the_frame_range(self):
        for seconds, end in ((2, 49), (1, 49), (3, 73)):
            self.load(f"0 0 0 0 0 0 0 1\n{seconds} 0 0 0 0 0 0 1\n")
            self.assertEqual(bpy.context.scene.frame_end, end)

    def test_options_reach_presets_but_not_the_next_file(self):
        for operator in (ops.import_poses, ops.export_poses):
            self.assertIn("PRESET", operator.bl_options)
            unsaved = {
                each.identifier for each in operator.get_rna_type().properties if each.is_skip_save
            }
            self.assertEqual(unsaved & {"format", "convention", "body", "order", "frames"}, set())
        path = str(self.file(ONE_POSE))
        ops.import_poses("EXEC_DEFAULT", True, filepath=path, scale=2, convention="GLTF")
        ops.import_poses("EXEC_DEFAULT", True, filepath=path)
        self.assert_close(bpy.context.object.location, (1, 2, 3))


class Axes(PosesTest):
    def test_eurocs_camera_looks_along_the_imus_z_with_x_up(self):
        path = sample("euroc_v102_first2000.csv")
        ops.import_poses(filepath=str(path))
        imu = rotations(np.loadtxt(path, delimiter=",", max_rows=1, skiprows=1)[4:8])
        self.assert_close(world_matrix()[:, 1:3], imu[:, [0, 2]] * (1, -1))
        self.assertGreater(world_matrix()[2, 1], 0.9)
        self.assert_same_poses(core.read_poses(self.export()), core.read_poses(path))

    def test_a_camera_returns_from_euroc_in_either_axes(self):
        camera = add("Camera", bpy.data.cameras.new("Camera"), degrees=(70, 10, 30))
        for convention in ("AUTO", "ROS"):
            select(camera)
            expected = world_matrix()
            path = self.export(format="EUROC", convention=convention, frame_end=1)
            ops.import_poses(filepath=str(path))
            self.assert_close(world_matrix(), expected)

    def test_a_world_with_y_up_and_an_optical_camera(self):
        report = self.load(ONE_POSE, convention="GLTF", body="OPENCV")
        self.assertRegex(report, "glTF axes for the world and OpenCV.* for the body")
        pose = np.c_[rotations((0.8, 0.2, -0.4, 0.4)) * (1, -1, -1), (1, 2, 3)]
        self.assert_close(world_matrix(), rotations(about("X", 90)) @ pose)
        self.assert_close(np.loadtxt(self.export()), np.array(ONE_POSE.split(), float))
        with self.fails("handedness"):
            self.load(ONE_POSE, body="UNITY")

    def test_slam_output_is_told_how_to_stand_upright(self):
        text = "0 0 0 0 0 0 0 1\n1 0 0 5 0 0 0 1\n"
        self.assertRegex(self.load(text), "first camera's: the Convention KITTI")
        self.assertNotIn("first camera", self.load(text, convention="KITTI"))
        self.assert_close(world_matrix()[:, :3], rotations(about("X", 90)))
        self.assertNotIn("first camera", self.load(ONE_POSE))

    def test_bones_have_the_axes_that_the_gltf_exporter_gives_them(self):
        rig, *bones = add_rig("root", "child")
        rig.rotation_euler, rig.location = (0.3, -0.5, 1), (1, 2, 3)
        for bone in bones:
            bone.rotation_quaternion = self.quaternions()
        path = self.folder / "rig.gltf"
        bpy.ops.export_scene.gltf(
            filepath=str(path), export_format="GLTF_SEPARATE", export_rest_position_armature=False
        )
        nodes, in_world = (
            {each["name"]: each for each in json.loads(path.read_text())["nodes"]},
            np.eye(4),
        )
        for each in (rig, *bones):
            local, node = np.eye(4), nodes[each.name]
            local[:3] = np.c_[
                rotations(np.roll(node["rotation"], 1)), node.get("translation", [0] * 3)
            ]
            in_world = in_world @ local
            if each != rig:
                select_bones(each)
                ours = np.loadtxt(self.export(format="KITTI", convention="GLTF", frame_end=1))
                self.assert_close(ours.reshape(3, 4), in_world[:3], 1e-5)

    def test_ned_and_a_child_of_a_camera(self):
        camera = add("Camera", bpy.data.cameras.new("Camera"), degrees=(90, 0, -90))  # To north.
        child = add(parent=camera, location=(0, 2, -3))
        for target, pose in (
            (camera, np.c_[np.eye(3), (0, 0, 0)]),
            (child, [(0, 0, 1, 3), (1, 0, 0, 0), (0, 1, 0, -2)]),
        ):
            select(target)
            ours = np.loadtxt(self.export(format="KITTI", convention="NED", frame_end=1))
            self.assert_close(ours.reshape(3, 4), pose)


class NothingLost(PosesTest):
    def test_unkeyed_poses_outlive_an_export_even_if_it_fails(self):
        other, mover = add(), select(add())
        key(other, "location", {1: (0, 0, 0), 5: (1, 0, 0)})
        key(mover, "scale", {1: (1, 1, 1), 5: (0, 0, 0)})
        bpy.context.scene.frame_set(2)
        other.location, mover.scale = (7, 8, 9), (2, 2, 2)
        self.export(frame_end=3)
        with self.fails("collapsed"):
            self.export(frame_end=5)
        self.assertEqual((other.location[:], mover.scale[:]), ((7, 8, 9), (2, 2, 2)))

    def test_what_must_not_be_replaced(self):
        select(add())
        self.file("old", "out.txt").chmod(0o444)
        with self.fails("read-only"):
            self.export()
        self.assertEqual((self.folder / "out.txt").read_text(), "old")
        for folder in (self.folder.anchor, str(self.folder)):
            with self.fails("It is a folder"):
                ops.export_poses(filepath=folder)

    def test_a_property_that_was_edited_by_hand(self):
        for name, value in [
            ("format", "tum"),
            ("convention", "Mine"),
            ("body", 3),
            ("length_unit", "cubit"),
            ("frame_rate", 0),
            ("scale", -1.0),
            ("time", "noon"),
            ("frame", [1, 2]),
            ("position", [1, 2]),
            ("times", 5),
            ("times", [0, float("nan")]),
            ("note", "mine"),
            ("version", 3),
        ]:
            self.assertIn("Imported", self.load(ONE_POSE.replace("1 2", "5e6 2")))
            bpy.context.object["quaternion_tools_poses"][name] = value
            with self.subTest(name), self.fails("is damaged"):
                self.export()

    def test_a_file_name_in_latin_1(self):
        if sys.platform != "linux":
            self.skipTest("file names are Unicode here")
        path = self.file(ONE_POSE, os.fsdecode(b"Pr\xfcfung.txt"))
        ops.import_poses(filepath=os.fsencode(path))
        self.assertEqual(bpy.context.object.name, "Prüfung")
        path.unlink()
        with self.fails("Cannot read.*Prüfung"):
            ops.import_poses(filepath=os.fsencode(path))
        ops.export_poses(filepath=os.fsencode(path))
        self.assert_close(np.loadtxt(path)[1:4], (1, 2, 3))

    def test_without_a_window(self):
        with bpy.context.temp_override(window=None):
            self.load(ONE_POSE, draw_path=True)
            self.assert_close(np.loadtxt(self.export())[1:4], (1, 2, 3))
        rig, bone = add_rig("bone")
        rig.location, bone.location = (5, 0, 0), (0, bone.length, 0)
        select_bones(bone)
        with bpy.context.temp_override(window=None):
            self.assert_close(np.loadtxt(self.export(frame_end=1))[1:4], (5.3, 0, 1))
            self.assertIn("Imported", self.load(ONE_POSE))
