"""A row under its header is read alike by Paste and by import."""

import warnings

import numpy as np

from quaternion_tools import core
from quaternion_tools.core.text.parsing import read_rotation
from tests.core.text.examples import Q
from tests.support import Test, about, rotations

POSITION = (5, 6, 7)
# Each has a star for the letter, in lower case, or a caret for it as a capital.
QUATERNIONS = [
    "q*", "q_*", "q.*", "Q^", "quat*", "quat_*", "Quaternion ^", "quaternion.*", "ori^", "ori_*",
    "orientation.*", "field.pose.orientation.*", "rot^", "rot_*", "Rotation ^", "r*", "att^",
    "attitude_*", "*_rot", "*Rot", "*_quat", "*q", "cam_q*", "q_RS_* []", "q*_world", "^ (quat)",
]  # fmt: skip
POSITIONS = [
    "t*", "p_*", "pos^", "Position ^", "field.pose.position.*", "*_pos", "trans_*", "loc^",
    "p_RS_R_* [m]", "* (m)", "translation.*",
]  # fmt: skip
SPELLINGS = ["q0 qx qy qz", "qs qx qy qz", "qr qi qj qk", "real i j k", "w x y z"]
MATRICES = [("m{}{}", 0), ("r{}{}", 1), ("R_{}_{}", 0), ("T{}{}", 0), ("rot_{}{}", 1)]
ANGLES = [
    "roll_deg pitch_deg yaw_deg", "Roll[deg] Pitch[deg] Yaw[deg]", "roll(°) pitch(°) heading(°)",
    "euler_roll_deg euler_pitch_deg euler_yaw_deg", "rollAngle[deg] pitchAngle[deg] yawAngle[deg]",
]  # fmt: skip


def spelled(pattern, letters, values):
    names = [pattern.replace("*", each).replace("^", each.upper()) for each in letters]
    return list(zip(names, values))


def table(columns, separator=","):
    names, values = zip(*columns)
    return f"{separator.join(names)}\n{separator.join(f'{value:.7f}' for value in values)}\n"


class Headers(Test):
    def assert_both_read(self, columns, expected=Q, position=None, **import_options):
        for separator in (",", "\t"):
            text = table(columns, separator)
            with self.subTest(text):
                with warnings.catch_warnings(action="ignore"):
                    poses = core.read_poses(self.file(text, "row.csv"), **import_options)
                self.assert_same_rotation(poses.quaternions[0], expected)
                for convention in ("BLENDER", "ROS"):  # Their habits put w at opposite ends.
                    pasted = read_rotation(text, convention, position=bool(position))
                    self.assert_same_rotation(pasted.quaternion, expected)
                    self.assertEqual(pasted.warnings, ())
                if position:
                    self.assert_close([poses.positions[0], pasted.position], [position] * 2)

    def test_quaternions(self):
        for pattern in QUATERNIONS:
            columns = spelled(pattern, "wxyz", Q)
            self.assert_both_read(columns)
            self.assert_both_read(columns[1:] + columns[:1])

    def test_other_spellings_of_the_components(self):
        for names in SPELLINGS:
            columns = list(zip(names.split(), Q))
            self.assert_both_read(columns)
            self.assert_both_read(columns[1:] + columns[:1])

    def test_poses_among_other_columns(self):
        others = [("time", 0.5), *spelled("vel_*", "xyz", (1, 2, 3)), ("status", 1)]
        for pattern in POSITIONS:
            columns = others + spelled(pattern, "xyz", POSITION) + spelled("ori^", "wxyz", Q)
            self.assert_both_read(columns, position=POSITION)
            self.assert_both_read(columns[::-1], position=POSITION)

    def test_numbered_from_zero(self):
        for pattern in ("q*", "q_*"):
            columns = spelled(pattern, "0123", Q)
            self.assert_both_read(columns, order="wxyz")
            self.assert_both_read(columns[1:] + columns[:1], order="wxyz")

    def test_matrices(self):
        pose = np.c_[rotations(Q), POSITION]
        for pattern, first in MATRICES:
            columns = [
                (pattern.format(row + first, column + first), value)
                for (row, column), value in np.ndenumerate(pose)
            ]
            self.assert_both_read(columns, position=POSITION)
            self.assert_both_read(columns[::-1], position=POSITION)

    def test_angles(self):
        turns = [rotations(about(axis, by)) for axis, by in zip("ZYX", (30, 20, 10))]
        expected = core.quaternion_from_matrix(np.linalg.multi_dot(turns))
        for names in ANGLES:
            columns = list(zip(names.split(), (10, 20, 30)))
            self.assert_both_read(columns, expected)
            self.assert_both_read(columns[::-1], expected)

    def test_a_row_of_units_an_index_and_a_comment_with_its_own_separator(self):
        for text in (
            "roll,pitch,yaw\ndeg,deg,deg\n0,0,2.5",
            ",oriX,oriY,oriZ,oriW\n3,0,0,0.0218149,0.999762",
            "# oriX, oriY, oriZ, oriW\n0 0 0.0218149 0.999762",
            "   oriX  oriY      oriZ      oriW\n3  0.0   0.0  0.0218149  0.999762",
        ):
            with self.subTest(text):
                pasted = read_rotation(text, "BLENDER")
                self.assert_same_rotation(pasted.quaternion, about("Z", 2.5))
                self.assertEqual(pasted.warnings, ())

    def test_a_header_that_cannot_be_used_is_a_warning(self):
        for header, words in {
            "a,b,c,d": "names no rotation",
            "first;second;third;scalar": "names no rotation",
            "e1 e2 e3 e0": "names no rotation",
            "time,oriX,oriY,oriZ,oriW": "does not fit the row",
            "rot0,rot1,rot2,rot3": "do not tell where w is",
        }.items():
            text = f"{header}\n0.8, 0.2, -0.4, 0.4"
            with self.subTest(header):
                self.assertIn(words, " ".join(read_rotation(text, "BLENDER").warnings))
                self.assertEqual(read_rotation(text, "BLENDER", order="WXYZ").warnings, ())

    def test_a_sentence_is_no_header(self):
        for words in ("This is my camera", "Hello, the rotation is", "w x y z in that order"):
            self.assertEqual(read_rotation(f"{words}\n0.8 0.2 -0.4 0.4", "BLENDER").warnings, ())
