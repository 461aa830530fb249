"""The values of turns, which are worked out at each progress without following the path there."""

import numpy as np

from quaternion_tools.core.keys.arcs import Arcs, arc_values
from quaternion_tools.core.modes import MODES
from tests.support import Test, optional

PROGRESS = np.linspace(-0.1, 1.1, 4001)


class Values(Test):
    def assert_follows(self, start, vector, mode, largest_step):
        """The turn is a rotation vector, and SciPy says where it and our values lead."""
        rotation = optional("scipy.spatial.transform").Rotation
        angle = np.linalg.norm(vector)
        sides = rotation.from_rotvec(vector / angle * np.pi) * start
        first, side = (np.roll(each.as_quat(), 1)[:, None] for each in (start, sides))
        arcs = Arcs(first, side, np.array([angle / 2]), first * 0, np.ones((2, 1)))
        values = arc_values(arcs, mode, 1e-4).at(np.array([0]), PROGRESS[:, None])[..., 0].T
        if mode == "QUATERNION":
            found = rotation.from_quat(np.roll(values, -1, 1))
        elif mode == "AXIS_ANGLE":
            found = rotation.from_rotvec(values[:, :1] * values[:, 1:])
        else:
            found = rotation.from_euler(mode.lower(), values[:, ["XYZ".index(a) for a in mode]])
        expected = rotation.from_rotvec(np.outer(PROGRESS, vector)) * start
        self.assertLess((found * expected.inv()).magnitude().max(), 1e-9)
        self.assertLess(np.abs(np.diff(values, axis=0)).max(), largest_step)

    def test_any_turn_gives_its_poses_without_a_jump(self):
        rotation = optional("scipy.spatial.transform").Rotation
        for mode in MODES:
            for start, vector in zip(self.quaternions(8), self.random.uniform(-9, 9, (8, 3))):
                with self.subTest(mode):
                    self.assert_follows(rotation.from_quat(start), vector, mode, 1)

    def test_turns_about_the_main_axes_go_straight_through_gimbal_lock(self):
        rotation = optional("scipy.spatial.transform").Rotation
        for mode in MODES:
            for start in rotation.create_group("O")[::3]:
                for vector in (*np.eye(3) * 15, (-8, 8, 0), (8, 8, -8)):
                    with self.subTest(mode):
                        self.assert_follows(start, np.array(vector), mode, 0.05)
