import json
import re

import numpy as np

from quaternion_tools import core
from quaternion_tools.core.conventions import CONVENTIONS
from quaternion_tools.core.text.dialects import GODOT_EULER
from quaternion_tools.core.text.parsing import read_rotation
from quaternion_tools.core.text.writing import angles_in, pose_text
from tests.support import Test, about, optional, rotations


def numbers(text):
    return np.array(re.findall(r"-?[0-9]+\.[0-9]+", text), float)


class Writing(Test):
    def test_whatever_is_copied_is_read_back(self):
        exact = [item.quaternion for item in core.REFERENCE_ORIENTATIONS]
        for q in [*self.quaternions(8), *exact, about("X", 1e-3)]:
            position = self.random.normal(size=3) * 10.0 ** self.random.integers(-3, 6)
            for convention in CONVENTIONS:
                for form in ("QUATERNION", "MATRIX", "EULER", "POSE"):
                    text = pose_text(position, q, convention, form)
                    back = read_rotation(text, convention, position=form == "POSE")
                    self.assert_same_rotation(back.quaternion, q, 5e-9)
                    self.assertEqual(back.warnings, (), text)
                self.assert_close(back.position, position, 1e-9)

    def test_each_tools_angles_as_scipy_composes_them(self):
        rotation = optional("scipy.spatial.transform").Rotation
        meanings = {
            "BLENDER": lambda x, y, z: rotation.from_euler("xyz", [x, y, z]),
            "XYZW": lambda x, y, z: rotation.from_euler("xyz", [x, y, z], True),
            "GLTF": lambda x, y, z: rotation.from_euler("XYZ", [x, y, z]),
            "UNITY": lambda x, y, z: rotation.from_euler("YXZ", [y, x, z], True),
            "UNREAL": lambda p, y, r: rotation.from_euler("ZYX", [y, -p, -r], True),
            "ROS": lambda r, p, y: rotation.from_euler("ZYX", [y, p, r]),
            "COLMAP": lambda *vector: rotation.from_rotvec(vector),
            "NED": lambda r, p, y: rotation.from_euler("ZYX", [y, p, r], True),
            "NED_ENU": lambda r, p, y: rotation.from_euler("ZYX", [y, p, r], True),
        }
        meanings |= {"UNITY_FBX": meanings["UNITY"], "ROBLOX": meanings["UNITY"]}
        meanings["OPENCV"] = meanings["ROS"]
        for q in self.quaternions(10):
            for convention in CONVENTIONS:
                angles = numbers(pose_text(np.zeros(3), q, convention, "EULER"))
                self.assert_close(meanings[convention](*angles).as_matrix(), rotations(q))
            godot = meanings["UNITY"](*np.degrees(angles_in(GODOT_EULER, q)))
            self.assert_close(godot.as_matrix(), rotations(q))

    def test_the_forms_that_rotation_fields_take(self):
        for convention, expected in {
            "UNITY": "Vector3(0.0,0.0,90.0)",
            "UNREAL": "(Pitch=0.0,Yaw=90.0,Roll=0.0)",
            "ROBLOX": "0.0, 0.0, 90.0",
        }.items():
            self.assertEqual(pose_text(np.zeros(3), about("Z", 90), convention, "EULER"), expected)


class AgainstPycolmap(Test):
    def setUp(self):
        super().setUp()
        self.colmap = optional("pycolmap")

    def test_what_it_prints_is_read(self):
        for q in self.quaternions(10):
            turn = self.colmap.Rotation3d(np.roll(q, -1))
            pose = self.colmap.Rigid3d(turn, self.random.normal(size=3) * 10)
            for thing in (turn, pose):
                for text in (repr(thing), thing.summary(), thing.todict(), thing.matrix()):
                    with self.subTest(str(text)):
                        reading = read_rotation(str(text), "COLMAP", position=thing is pose)
                        self.assert_close(rotations(reading.quaternion), turn.matrix(), 1e-5)
                        self.assertEqual(reading.warnings, ())
                        if thing is pose:
                            self.assert_close(reading.position, pose.translation, 1e-4)

    def test_it_finds_a_copied_camera_where_it_stands_and_looks(self):
        position, q = np.array([1.5, -2, 3]), self.quaternions()
        pose = CONVENTIONS["COLMAP"].poses_from_blender(position, q, camera=True)
        line = f"1 {pose_text(*pose, 'COLMAP', 'POSE')} 1 a.png"
        self.file("1 PINHOLE 100 100 50 50 50 50\n", "cameras.txt")
        self.file(f"{line}\n\n", "images.txt")
        self.file("", "points3D.txt")
        model = self.colmap.Reconstruction(str(self.folder))
        image = model.images[1]
        self.assert_close(image.projection_center(), position)
        # Ahead, to the right and up in Blender is right of and above the picture's middle.
        self.assert_close(image.project_point(position + rotations(q) @ (1, 1, -2)), (75, 25))

        model.write_text(str(self.folder))
        reading = read_rotation((self.folder / "images.txt").read_text(), "COLMAP", position=True)
        back = CONVENTIONS["COLMAP"].poses_to_blender(reading.position, reading.quaternion, True)
        self.assert_close(back[0], position)
        self.assert_same_rotation(back[1], q)
        rvec = numbers(pose_text(*pose, "COLMAP", "EULER"))
        self.assert_close(self.colmap.Rotation3d(rvec).matrix(), rotations(pose[1]))


class AgainstUsd(Test):
    def setUp(self):
        super().setUp()
        self.gf, self.geom = optional("pxr.Gf"), optional("pxr.UsdGeom")
        self.stage = optional("pxr.Usd").Stage.CreateInMemory()

    def assert_read(self, text, matrix, position=False):
        for convention in ("BLENDER", "GLTF"):
            with self.subTest(text, convention=convention):
                reading = read_rotation(text, convention, position=position)
                self.assert_close(rotations(reading.quaternion), np.array(matrix)[:3, :3].T, 1e-5)
                self.assertEqual(reading.warnings, ())
                if position:
                    self.assert_close(reading.position, np.array(matrix)[3, :3])

    def test_its_types_are_read(self):
        gf = self.gf
        for q in self.quaternions(5):
            turn = gf.Rotation(gf.Quatd(*q))
            matrix = gf.Matrix4d(turn, gf.Vec3d(0))
            for thing in (gf.Quatd(*q), gf.Quatf(*q), turn, gf.Matrix3d(turn), matrix):
                self.assert_read(repr(thing), matrix)
            self.assert_read(str(turn), matrix)

    def test_its_files_are_read(self):
        gf, q = self.gf, self.quaternions()
        values = {f"Rotate{order}": (10, 20, 30) for order in core.euler.EULER_ORDERS}
        values |= {"RotateY": 40, "Orient": gf.Quatf(*q)}
        values["Transform"] = gf.Matrix4d(gf.Rotation(gf.Quatd(*q)), gf.Vec3d(5, 6, 7))
        for name, value in values.items():
            self.stage.RemovePrim("/Thing")
            thing = self.geom.Xform.Define(self.stage, "/Thing")
            if name != "Transform":
                thing.AddTranslateOp().Set((5, 6, 7))
            getattr(thing, f"Add{name}Op")().Set(value)
            text = self.stage.GetRootLayer().ExportToString()
            self.assert_read(text, thing.GetLocalTransformation(), position=True)

    def test_it_reads_what_is_copied(self):
        position, q = np.array([5.0, 6, 7]), self.quaternions()
        quaternion = tuple(json.loads(pose_text(position, q, "BLENDER", "QUATERNION")))
        angles = tuple(np.degrees(numbers(pose_text(position, q, "BLENDER", "EULER"))).tolist())
        columns = np.reshape(json.loads(pose_text(position, q, "GLTF", "MATRIX")), (4, 4))
        for kind, name, value in (
            ("quatd", "orient", quaternion),
            ("double3", "rotateXYZ", angles),
            ("matrix4d", "transform", tuple(map(tuple, columns.tolist()))),
        ):
            self.stage.GetRootLayer().ImportFromString(
                f'#usda 1.0\ndef Xform "Thing" {{\n{kind} xformOp:{name} = {value}\n'
                f'uniform token[] xformOpOrder = ["xformOp:{name}"]\n}}\n'
            )
            matrix = self.geom.Xform.Get(self.stage, "/Thing").GetLocalTransformation()
            self.assert_close(np.array(matrix)[:3, :3].T, rotations(q))
