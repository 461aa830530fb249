import numpy as np

from quaternion_tools import core
from tests.support import Test, about, angle, optional


class Slerp(Test):
    def test_agrees_with_scipy(self):
        transform = optional("scipy.spatial.transform")
        shares = np.linspace(0, 1, 11)
        for a, b in self.quaternions(100, 2):
            peer = transform.Slerp([0, 1], transform.Rotation.from_quat(np.roll([a, b], -1, 1)))
            expected = np.roll(peer(shares).as_quat(), 1, 1)
            self.assert_same_rotation(core.slerp(a * 3, b, shares), expected, 1e-14)

    def test_equal_and_opposite_quaternions_hold_still(self):
        a = self.quaternions(50, 1)
        for b in (a, -a):
            self.assert_close(core.slerp(a, b, [0, 0.3, 1]), a.repeat(3, axis=1), 1e-15)

    def test_nearly_equal_quaternions_keep_their_digits(self):
        for degrees in (1e-3, 1e-7, 1e-12):
            for sign in (1, -1):
                found = core.slerp(about("X", 0), sign * about("X", degrees), 0.25)
                np.testing.assert_allclose(found, about("X", degrees / 4), rtol=1e-14)

    def test_a_half_turn_goes_the_way_of_its_sign(self):
        for sign in (1, -1):
            found = core.slerp((1, 0, 0, 0), (0, 0, 0, sign), 0.5)
            self.assert_close(found, about("Z", 90 * sign), 1e-15)

    def test_goes_on_beyond_the_ends(self):
        found = core.slerp(about("Y", 10), about("Y", 40), [-1, 20])
        self.assertLess(angle(found, [about("Y", -20), about("Y", 610)]).max(), 1e-13)

    def test_broadcasts_and_refuses(self):
        a, b = self.quaternions(2, 1, 1), self.quaternions(3, 1)
        self.assertEqual(core.slerp(a, b, np.zeros(5)).shape, (2, 3, 5, 4))
        with self.refused("do not match"):
            core.slerp(self.quaternions(2), a[0, 0], np.zeros(3))
        with self.refused("t is not finite"):
            core.slerp(a, b, np.nan)
        with self.refused("zero length"):
            core.slerp(a, (0, 0, 0, 0), 0.5)
