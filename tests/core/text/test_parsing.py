import json
import re
import warnings
from unittest.mock import patch

import numpy as np

from quaternion_tools import core
from quaternion_tools.core.conventions import CONVENTIONS
from quaternion_tools.core.text.parsing import read_rotation
from tests.core.text.examples import ANGLES, FORMS, POSES, REFUSALS, Q, filled
from tests.support import Test, about, rotations


class Parsing(Test):
    def test_forms(self):
        for convention, templates in FORMS.items():
            for template in templates:
                with self.subTest(template):
                    reading = read_rotation(filled(template), convention)
                    self.assert_same_rotation(reading.quaternion, Q)
                    self.assertEqual(reading.warnings, ())

    def test_refusals(self):
        for text, cause in REFUSALS.items():
            with self.subTest(text[:60]), self.refused(cause):
                core.parse_rotation(text)

    def test_what_numpy_and_json_print(self):
        for q in self.quaternions(20):
            pose = np.eye(4)
            pose[:3] = np.c_[rotations(q), self.random.normal(size=3) * 1e3]
            for array in (q, pose, pose.T, pose[:3], pose[:3, :3], pose.astype("f").ravel()):
                for text in (str(array), repr(array), json.dumps(array.tolist(), indent=2)):
                    self.assert_same_rotation(core.parse_rotation(text), q)

    def test_euler_angles_with_an_order_and_a_unit(self):
        x, z = rotations(about("X", 30)), rotations(about("Z", 60))
        for text, expected in {
            "Euler((0.5235988, 0.0, 1.0471976), 'XYZ')": z @ x,
            "<Euler (x=0.5235988, y=0.0, z=1.0471976), order='ZXY'>": x @ z,
            "XYZ 30° 0° 60°": z @ x,
            "new Euler(0.5235988, 0, 1.0471976, 'XYZ')": x @ z,
        }.items():
            self.assert_close(rotations(core.parse_rotation(text)), expected)

    def test_an_unreal_rotator_pitches_up_and_yaws_right(self):
        for text in (
            "(Pitch=30,Yaw=90,Roll=0)",
            "P=30 Y=90 R=0",
            "FRotator(30,90,-0)",
            "1,2,3|30,90,0|1,1,1",
        ):
            nose = rotations(core.parse_rotation(text, "UNREAL"))[:, 0]
            self.assert_close(nose, (0, -(0.75**0.5), 0.5))

    def test_repairs_warn(self):
        for text, warning in {
            "2 0 0 0": "length 2",
            "1.0010 0 0 0": "length 1.001",
            "2 0 0 0 3 0 0 0 1": "scaled or sheared",
            "-1 0 0 0 -1 0 0 0 -1": "mirrored",
            "CFrame.new(1, 2, 3, 0, 0, 0, 1)": "Roblox",
        }.items():
            with self.assertWarnsRegex(UserWarning, warning):
                self.assert_close(core.parse_rotation(text), (1, 0, 0, 0))
        self.assertEqual(read_rotation("0.71 0 0 0.71", "BLENDER").warnings, ())

    def test_a_comma_before_a_sign_separates(self):
        self.assert_close(core.parse_rotation("0,0,-1,0"), (0, 0, 1, 0))

    def test_a_matrix_whose_later_lines_are_comments(self):
        for q in self.quaternions(5):
            pose = np.eye(4)
            pose[:3] = np.c_[rotations(q), (0, -2, 3)]
            for array in (pose, pose[:3], pose[:3, :3]):
                bare = "\n".join(" ".join(f"{each:.7f}" for each in row) for row in array)
                for text in (bare, str(array), f"T = {array!r}", f"The result:\n{bare}\nWhy?"):
                    for mark in ("#", "// ", "  % "):
                        first, rest = re.split(r"(?<=[0-9.\],])\n", text, maxsplit=1)
                        typed = f"{first}\n" + re.sub("(?m)^", mark, rest)
                        with self.subTest(typed):
                            reading = read_rotation(typed, "BLENDER")
                            self.assert_same_rotation(reading.quaternion, q)
                            self.assertEqual(reading.warnings, ())

    def test_the_last_bit_of_a_length_is_no_repair(self):
        """On Windows, the length of (0.8, 0.2, -0.4, 0.4) comes out one bit away from 1."""
        for text in ("8e-1,2e-1,-4e-1,4e-1", "1 0 0 0"):
            for length in (np.nextafter(1, 0), np.nextafter(1, 2)):
                with self.subTest(text), patch("numpy.hypot") as hypot:
                    hypot.reduce.return_value = length
                    self.assertEqual(read_rotation(text, "BLENDER").warnings, ())
        self.assertEqual(read_rotation("71e-2 0 0 71e-2", "BLENDER").warnings, ())

    def test_transpose(self):
        text = filled("<a> <d> <g> <b> <e> <h> <c> <f> <i>")
        self.assert_same_rotation(core.parse_rotation(text, transpose=True), Q)

    def test_no_text_raises_anything_else(self):
        texts = [filled(each) for templates in FORMS.values() for each in templates]
        texts += [text for _, text in (*ANGLES, *POSES)]
        pieces = [
            *"0123456789.,;:=+-e ijkwxyz()[]{}|\n\0٣²\ud800",
            "1e308",
            "1e-320",
            "nan",
            "m33=",
        ]
        read = 0
        for attempt in range(4000):
            letters = list(texts[self.random.integers(len(texts))])
            for _ in range(self.random.integers(1, 4)):
                at = self.random.integers(len(letters) + 1)
                letters[at : at + self.random.integers(3)] = pieces[
                    self.random.integers(len(pieces))
                ]
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                warnings.simplefilter("error", RuntimeWarning)
                try:
                    convention = self.random.choice(list(CONVENTIONS))
                    q = read_rotation("".join(letters), convention, position=attempt % 2).quaternion
                except core.RotationError:
                    continue
            self.assert_close(np.linalg.norm(q), 1)
            read += 1
        self.assertGreater(read, 100)
