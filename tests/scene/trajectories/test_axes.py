"""Which way up an import stands, and the advice for one that does not."""

import re

import bpy
import numpy as np

from quaternion_tools import core
from tests.blender import add, ops, run, select
from tests.scene.trajectories.test_paths import PosesTest
from tests.support import about, rotations, sample

# The columns are a file's X, Y and Z: for a world in Blender's world, and for a body in the axes
# of Blender's camera, which looks down its -Z with Y up.
Z_UP, Z_DOWN = np.eye(3), np.diag([1, -1, -1])
Y_UP, Y_DOWN = rotations(about("X", 90)), rotations(about("X", -90))
OPENGL, OPTICAL = np.eye(3), np.diag([1, -1, -1])
X_FORWARD_Z_UP = np.transpose([(0, 0, -1), (-1, 0, 0), (0, 1, 0)])
X_FORWARD_Z_DOWN = np.transpose([(0, 0, -1), (1, 0, 0), (0, -1, 0)])
X_UP_Z_FORWARD = np.transpose([(0, 1, 0), (1, 0, 0), (0, 0, -1)])


def walk(pitch=80, roll=0, count=24):
    """A camera's world matrices on most of a circle, facing along it. A pitch of 90 is level."""
    matrices = np.tile(np.eye(4), (count, 1, 1))
    for matrix, heading in zip(matrices, np.linspace(20, 300, count)):
        turns = [rotations(about(*each)) for each in (("Z", heading), ("X", pitch), ("Z", roll))]
        matrix[:3, :3], matrix[:3, 3] = np.linalg.multi_dot(turns), turns[0] @ (4, 0, 1.5)
    return matrices


def in_axes(matrices, world, body):
    matrices = matrices.copy()
    matrices[:, :3] = world.T @ matrices[:, :3]
    matrices[:, :3, :3] = matrices[:, :3, :3] @ body
    return matrices


def advised_options(report):
    """Reads the advice as a user would: by the labels in the dialog."""
    advice = re.search(r"the Convention (.*?) (?:stands it upright|reads them)", report)[1]
    items = ops.import_poses.get_rna_type().properties["body"].enum_items
    names = {item.name: item.identifier for item in items}
    convention, _, further = advice.partition(" with ")
    options = {"convention": names[convention]}
    for each in filter(None, further.split(" and ")):
        if each.startswith("Invert"):
            options["invert"] = each == "Invert"
        else:
            options["body"] = names[each.removeprefix("Body Axes ")]
    return options


def played(count):
    """The imported object's world matrices, with one pose a frame."""
    matrices = []
    for frame in range(1, count + 1):
        bpy.context.scene.frame_set(frame)
        matrices.append(np.array(bpy.context.object.matrix_world))
    return np.array(matrices)


class AxesTest(PosesTest):
    def log(self, matrices, format="TUM"):
        quaternions = core.quaternion_from_matrix(matrices)
        poses = core.Poses(np.arange(len(matrices)) / 24, matrices[:, :3, 3], quaternions)
        core.write_poses(self.folder / "log.txt", poses, format)
        return (self.folder / "log.txt").read_text()


class Advice(AxesTest):
    def test_following_it_gives_the_true_path(self):
        for name, format, world, body in (
            ("SLAM", "TUM", Y_DOWN, OPTICAL),
            ("SLAM in a table", "CSV", Y_DOWN, OPTICAL),
            ("a robot", "TUM", Z_UP, X_FORWARD_Z_UP),
            ("EuRoC's drone", "TUM", Z_UP, X_UP_Z_FORWARD),
            ("a tracked camera", "CSV", Z_UP, OPTICAL),
            ("a tracked camera in KITTI's layout", "KITTI", Z_UP, OPTICAL),
            ("ARKit", "CSV", Y_UP, OPENGL),
            ("ARKit with optical axes", "TUM", Y_UP, OPTICAL),
        ):
            with self.subTest(name):
                text = self.log(in_axes(walk(), world, body), format)
                report = self.load(text)
                self.assertRegex(report, r"^Warning: .*axes \(assumed\).*for most of the path")
                self.assertRegex(self.load(text, **advised_options(report)), "^Info")
                self.assert_close(played(24), walk(), 1e-4)

    def test_a_world_that_could_be_either_way_up_gets_both_answers(self):
        report = self.load(self.log(in_axes(walk(90), Z_DOWN, X_FORWARD_Z_DOWN)))
        self.assertIn("ROS stands it upright, and so does the Convention NED", report)

    def test_it_undoes_wrong_choices(self):
        text, wrong = self.log(walk(), "CSV"), {"body": "EUROC", "invert": True}
        report = self.load(text, convention="GLTF", **wrong)
        self.assertNotIn("assumed", report)
        self.load(text, **wrong | advised_options(report))
        self.assert_close(played(24), walk(), 1e-4)

    def test_a_right_path_gets_no_warning(self):
        for pitch, roll in ((90, 0), (130, 20), (45, -30), (20, 0), (0, 0)):
            with self.subTest(pitch=pitch, roll=roll):
                self.assertRegex(self.load(self.log(walk(pitch, roll), "CSV")), "^Info")
        self.assertRegex(self.load(self.log(walk()[::-1], "CSV")), "^Info")
        tumbling = walk(count=200)
        tumbling[:, :3, :3] = rotations(self.quaternions(200))
        self.assertRegex(self.load(self.log(tumbling, "CSV")), "^Info")

    def test_an_empty_has_no_top_to_judge_by(self):
        self.assertRegex(self.load(self.log(walk()), object_type="EMPTY"), "^Info")

    def test_looking_straight_down_is_a_hint_unless_it_flies_backwards(self):
        text = self.log(in_axes(walk(), Z_UP, X_FORWARD_Z_UP), "CSV")
        self.assertRegex(self.load(text), "^Info.*If it should not, the Convention ROS")
        self.assertNotIn("upright", self.load(text, convention="BLENDER"))
        text = "x,y,z,qx,qy,qz,qw\n0,0,0,0,0,0,1\n0,0,1,0,0,0,1\n"
        self.assertRegex(self.load(text), "^Warning.*the Convention KITTI stands")

    def test_a_camera_that_no_convention_stands_up(self):
        self.file("1 PINHOLE 64 48 50 50 32 24", "cameras.txt")
        path = self.file("1 0.5 0.5 0.5 0.5 0 0 0 1 a.jpg", "images.txt")
        report = run(ops.import_poses, filepath=str(path))
        self.assertRegex(report, "^Warning.*on its side.*no Convention stands it upright")

    def test_image_names_suggest_world_to_camera(self):
        for world in (Z_UP, Y_DOWN):
            inverses = np.linalg.inv(in_axes(walk(), world, OPTICAL))
            rows = np.c_[core.quaternion_from_matrix(inverses), inverses[:, :3, 3]]
            text = "qw,qx,qy,qz,tx,ty,tz,photo\n" + "".join(
                f"{','.join(map(str, row))},{place}.jpg\n" for place, row in enumerate(rows)
            )
            self.assertIn("world to camera", self.load(text, object_type="EMPTY"))
            self.assertRegex(self.load(text, **advised_options(self.load(text))), "^Info")
            self.assert_close(played(24), walk(), 1e-4)

    def test_real_paths_with_their_usual_axes(self):
        for name in ("kitti_00_gt.txt", "tum_fr2_desk_groundtruth.txt", "euroc_v102_first2000.csv"):
            self.assertNotIn("most of the path", run(ops.import_poses, filepath=str(sample(name))))

    def test_axes_that_the_file_names_are_not_called_assumed(self):
        report = self.load("north,east,down,qw,qx,qy,qz\n1,0,0,1,0,0,0\n")
        self.assertIn("with NED axes,", report)


class Invert(AxesTest):
    def test_the_inverse_is_undone_and_exported_again(self):
        for convention, invert in (("OPENCV", True), ("COLMAP", False)):
            text = self.log(np.linalg.inv(in_axes(walk(), Z_UP, OPTICAL)))
            self.load(text, convention=convention, invert=invert)
            self.assert_close(played(24), walk(), 1e-4)
            bpy.ops.wm.save_mainfile(filepath=str(self.folder / "path.blend"))
            bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)
            self.assert_same_poses(core.read_poses(self.export()), core.read_poses(self.file(text)))

    def test_another_format_gets_the_true_poses(self):
        self.load(self.log(np.linalg.inv(walk())), convention="BLENDER", invert=True)
        self.assert_close(core.read_poses(self.export(format="CSV")).positions, walk()[:, :3, 3])

    def test_it_cancels_a_convention_that_is_inverse(self):
        self.load(self.log(in_axes(walk(), Z_UP, OPTICAL)), convention="COLMAP", invert=True)
        self.assert_close(played(24), walk(), 1e-4)

    def test_only_an_inverted_path_is_stored_in_the_new_version(self):
        for invert, version in ((True, 3), (False, 2)):
            self.load(self.log(walk()), invert=invert)
            stored = bpy.context.object["quaternion_tools_poses"]
            self.assertEqual((stored["version"], "invert" in stored), (version, invert))


class Worlds(AxesTest):
    def test_one_flight_from_px4_and_from_mavros(self):
        self.load(self.log(in_axes(walk(), Z_UP, X_FORWARD_Z_UP)), convention="ROS")
        from_mavros = played(24)
        north_east_down = np.transpose([(0, 1, 0), (1, 0, 0), (0, 0, -1)])
        text = self.log(in_axes(walk(), north_east_down, X_FORWARD_Z_DOWN))
        self.assertIn("North is along +X", self.load(text, convention="NED"))
        self.assertIn("North is along +Y", self.load(text, convention="NED_ENU"))
        self.assert_close(played(24), from_mavros, 1e-4)

    def test_conventions_keep_the_numbers_that_keymaps_store(self):
        items = ops.import_poses.get_rna_type().properties["convention"].enum_items
        self.assertEqual([items[name].value for name in ("NED", "KITTI", "EUROC")], [11, 12, 13])

    def test_euroc_in_unreals_centimetres(self):
        select(add(location=(1, 2, 3)))
        text = self.export(format="EUROC", convention="UNREAL", frame_end=1).read_text()
        self.assertIn("p_RS_R_x [cm]", text)
        as_released = text.replace("[cm]", "[m]")
        for each, scale in ((text, 1), (as_released, 1), (as_released, 0.01)):
            self.load(each, convention="UNREAL", object_type="EMPTY", scale=scale)
            self.assert_close(bpy.context.object.location, (1, 2, 3))
            self.load(self.export().read_text(), convention="UNREAL", scale=scale)
            self.assert_close(bpy.context.object.location, (1, 2, 3))
        self.assertIn("set Scale to 100", self.load(as_released, convention="UNREAL"))
