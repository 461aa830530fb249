import json
import re
from pathlib import Path
from unittest.mock import patch

import numpy as np

from quaternion_tools.core import RotationError
from quaternion_tools.core.conventions import CONVENTIONS
from quaternion_tools.core.text import forms, matching, parsing
from quaternion_tools.core.text.dialects import DIALECTS, HINTS
from quaternion_tools.core.text.parsing import read_rotation
from quaternion_tools.core.text.tokens import tidied
from tests.core.text.examples import (
    ANGLES,
    DOUBTS,
    FORMS,
    POSES,
    POSITION_DOUBTS,
    REFUSALS,
    Q,
    filled,
)
from tests.support import Test, about, rotations


class Dialects(Test):
    def test_angles(self):
        for (convention, text), expected in ANGLES.items():
            with self.subTest(text):
                reading = read_rotation(text, convention)
                self.assert_same_rotation(reading.quaternion, expected, 3e-6)
                self.assertEqual(reading.warnings, ())

    def test_the_style_of_the_code_or_the_post_changes_nothing(self):
        styles = {
            "quoted": lambda text: "> " + text.replace("\n", "\n> "),
            "fenced": lambda text: f"```python\n{text}\n```",
            "padded": lambda text: text.replace("(", "( ").replace(")", " )"),
            "tabs": lambda text: text.replace(", ", ",\t"),
            "wrapped": lambda text: text.replace(", ", ",\n    ") if "(" in text else text,
            "spaced calls": lambda text: re.sub(r"(\.\w+)\(", r"\1 (", text),
        }
        for (convention, text), expected in ANGLES.items():
            for style, restyled in styles.items():
                with self.subTest(text, style=style):
                    reading = read_rotation(restyled(text), convention)
                    self.assert_same_rotation(reading.quaternion, expected, 3e-6)
                    self.assertEqual(reading.warnings, ())

    def test_poses(self):
        for (convention, text), expected in POSES.items():
            for typed in (text, "\ufeff" + text.replace("\n", "\r\n") + " \r\n\r\n"):
                with self.subTest(typed):
                    reading = read_rotation(typed, convention, position=True)
                    self.assert_same_rotation(reading.quaternion, expected, 3e-6)
                    self.assert_close(reading.position, (5, 6, 7))
                    self.assertEqual(reading.warnings, ())

    def test_doubt_is_a_warning(self):
        for (convention, text), (expected, words) in DOUBTS.items():
            with self.subTest(text):
                reading = read_rotation(text, convention)
                self.assert_same_rotation(reading.quaternion, expected, 3e-6)
                self.assertRegex(" ".join(reading.warnings), words)

    def test_cases_with_answers_in_blenders_frame(self):
        for name in ("rotations.json", "poses.json"):
            for case in json.loads(Path(__file__).with_name(name).read_text("utf-8")):
                text, convention = case["text"], case["convention"]
                with self.subTest(case["form"]):
                    if "refuse" in case:
                        with self.refused("."):
                            read_rotation(text, convention)
                        continue
                    reading = read_rotation(text, convention, position="location" in case)
                    position, quaternion = CONVENTIONS[convention].poses_to_blender(
                        reading.position if "location" in case else np.zeros(3),
                        reading.quaternion,
                        case.get("camera", False),
                    )
                    self.assert_same_rotation(quaternion, case["quaternion_wxyz"], 2e-4)
                    self.assert_close(position, case.get("location", (0, 0, 0)), 2e-5)
                    self.assertTrue(case.get("or_warning") or not reading.warnings, reading)

    def test_three_bare_numbers_are_refused_under_every_convention(self):
        for convention in CONVENTIONS:
            for text in ("10 20 30", "[0.1, 0.2, 0.3]"):
                with self.refused("order and a unit"):
                    read_rotation(text, convention)

    def test_three_bare_numbers_are_read_once_an_order_is_chosen(self):
        x, z = rotations(about("X", 30)), rotations(about("Z", 60))
        for convention, text, order, expected, warns in (
            ("BLENDER", "[0.5235988, 0.0, 1.0471976]", "XYZ", z @ x, False),
            ("BLENDER", "[0.5235988, 0.0, 1.0471976]", "ZYX", x @ z, False),
            ("ROS", "30 0 60 deg", "XYZ", z @ x, False),
            ("BLENDER", "30 0 60", "XYZ", z @ x, True),
            ("UNITY", "30 0 60", "ZXY", x @ z, False),
            ("UNREAL", "30 0 60", "XYZ", z @ x.T, False),
        ):
            with self.subTest(text, convention=convention):
                reading = read_rotation(text, convention, order=order)
                self.assert_close(rotations(reading.quaternion), expected)
                self.assertEqual(bool(reading.warnings), warns)
        with self.refused("order and a unit"):
            read_rotation("30 0 60", "BLENDER", order="WXYZ")

    def test_a_position_is_no_rotation(self):
        for convention in CONVENTIONS:
            for text in ("position = Vector3(1, 2, 3)", "CFrame.new(1, 2, 3)", 'xyz="1 2 3"'):
                with self.refused("no numbers for a rotation"):
                    read_rotation(text, convention)

    def test_a_type_is_read_alike_under_every_convention(self):
        for text in (
            "quatd q = (<w>, <x>, <y>, <z>)",
            '<body quat="<w> <x> <y> <z>"/>',
            "Rotation3d(xyzw=[<x>, <y>, <z>, <w>])",
            "Gf.Matrix3d(<a>, <d>, <g>, <b>, <e>, <h>, <c>, <f>, <i>)",
            "Basis(<a>, <b>, <c>, <d>, <e>, <f>, <g>, <h>, <i>)",
            "Matrix(((<a>, <b>, <c>), (<d>, <e>, <f>), (<g>, <h>, <i>)))",
        ):
            for convention in CONVENTIONS:
                with self.subTest(text, convention=convention):
                    self.assert_same_rotation(read_rotation(filled(text), convention).quaternion, Q)

    def test_a_chosen_order_settles_the_doubt(self):
        reading = read_rotation(filled("MyQuat(<x>, <y>, <z>, <w>)"), "BLENDER", order="XYZW")
        self.assert_same_rotation(reading.quaternion, Q)
        self.assertEqual(reading.warnings, ())
        reading = read_rotation("z=60 y=0 x=30 ZYX deg", "ROS", order="ZYX")
        expected = rotations(about("X", 30)) @ rotations(about("Z", 60))
        self.assert_close(rotations(reading.quaternion), expected)
        self.assertEqual(reading.warnings, ())
        for text, order in (("1 0 0 0", "ZYX"), ("w=1 x=0 y=0 z=0", "XYZW")):
            self.assertIn("does not apply", read_rotation(text, "BLENDER", order=order).warnings[0])

    def test_a_doubtful_position_warns_only_where_it_is_used(self):
        for convention, text, words in POSITION_DOUBTS:
            with self.subTest(text):
                reading = read_rotation(text, convention, position=True)
                self.assert_close(reading.position, (5, 6, 7))
                self.assertIn(words, " ".join(reading.warnings))
                self.assertEqual(read_rotation(text, convention).warnings, ())

    def test_a_bad_position_matters_only_where_it_is_used(self):
        for beside, cause in {
            "": "no position",
            "scale: 1 2 3": "no position",
            "position: 1 2": "2 numbers",
            "position: 1 nan 3": "not finite",
            "position: 1 2*3 3": "arithmetic",
            "position: 1 2 3\nposition: 4 5 6": "2 positions",
        }.items():
            text = f"rotation: 1 0 0 0\n{beside}"
            self.assert_close(read_rotation(text, "BLENDER").quaternion, (1, 0, 0, 0))
            with self.subTest(text), self.refused(cause):
                read_rotation(text, "BLENDER", position=True)


def outcome(convention, text, position):
    try:
        pose = read_rotation(text, convention, position=position)
    except (RotationError, StopIteration) as error:  # The second shows a missing last resort.
        return str(error)
    return pose.quaternion.round(5).tolist(), pose.warnings


class Coverage(Test):
    def test_every_row_decides_an_example(self):
        """Without any one row, some example of the other tests must be read differently."""
        examples = [
            *((convention, text, False) for convention, text in (*ANGLES, *DOUBTS)),
            *((convention, text, True) for convention, text, *_ in (*POSES, *POSITION_DOUBTS)),
            *((under, filled(text), False) for under, texts in FORMS.items() for text in texts),
            *(("BLENDER", text, False) for text in REFUSALS if len(text) < 1000),
        ]
        expected = {example: outcome(*example) for example in examples}
        plain = {example: tidied(example[1]) for example in examples}

        def decides(row, example):
            rest = tuple(each for each in DIALECTS if each is not row)
            with (
                patch.object(matching, "DIALECTS", rest),
                patch.object(forms, "DIALECTS", rest),
                patch.object(parsing, "HINTS", tuple(each for each in HINTS if each is not row)),
            ):
                return outcome(*example) != expected[example]

        def is_tested(row):
            signature = re.compile(row.signature.removeprefix("\\A"), re.IGNORECASE)
            likeliest = sorted(examples, key=lambda each: not signature.search(plain[each]))
            return any(
                decides(row, each) for each in likeliest if not row.under or each[0] in row.under
            )

        untested = [row for row in (*DIALECTS, *HINTS) if not is_tested(row)]
        self.assertEqual([(row.name, row.signature, row.layouts) for row in untested], [])
