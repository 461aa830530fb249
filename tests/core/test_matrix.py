import threading

import numpy as np

from quaternion_tools import core
from quaternion_tools.core.blocks import BLOCK_SIZE
from tests.support import Test, about, optional, polar, rotations


class QuaternionFromMatrix(Test):
    def test_rotations_to_the_last_digit(self):
        q = self.quaternions(20_000)
        q[:3000, 0] = 0
        q[3000:6000, 0] *= 10.0 ** self.random.uniform(-16, -1, 3000)
        for assume_rotation in (False, True):
            found = core.quaternion_from_matrix(rotations(q), assume_rotation=assume_rotation)
            # The reference matrices are off by up to 4 eps of the widest float. That shows only
            # on Windows, where the widest float is a double.
            self.assert_same_rotation(found, q, 6e-16 + 6 * np.finfo(np.longdouble).eps)

    def test_float32_rotations(self):
        q = self.quaternions(20_000)
        found = core.quaternion_from_matrix(rotations(q).astype(np.float32))
        self.assert_same_rotation(found, q, 5e-8)

    def test_agrees_with_scipy(self):
        peer = optional("scipy.spatial.transform").Rotation.random(500, 1)
        expected = np.roll(peer.as_quat(), 1, axis=-1)
        self.assert_same_rotation(core.quaternion_from_matrix(peer.as_matrix()), expected, 1e-15)

    def test_sign_rule(self):
        q = self.quaternions(300)
        q[:200, 0] = q[:100, 1] = q[:50, 2] = q[250:, 2] = 0
        for assume_rotation in (False, True):
            found = core.quaternion_from_matrix(rotations(q), assume_rotation=assume_rotation)
            self.assertTrue(all(row[row != 0][0] > 0 for row in found))
            self.assertFalse(np.signbit(found[found == 0]).any())

    def test_any_scale_per_axis(self):
        q = self.quaternions(2000)
        for power in (20, 300):
            scales = 10.0 ** self.random.uniform(-power, power, (2000, 1, 3))
            self.assert_same_rotation(core.quaternion_from_matrix(rotations(q) * scales), q, 2e-15)

    def test_shear_gives_the_nearest_rotation(self):
        stretch = self.random.uniform(1, 50, (2000, 1, 3))
        sheared = rotations(self.quaternions(2000)) * stretch @ rotations(self.quaternions(2000))
        self.assert_close(rotations(core.quaternion_from_matrix(sheared)), polar(sheared), 1e-12)

    def test_flattened_along_any_direction(self):
        q, frame = self.quaternions(500), rotations(self.quaternions(500))
        for press in (np.diag([2, 0, 3]), frame * (2, 3, 0) @ frame.swapaxes(1, 2)):
            flat = (rotations(q) @ press).astype(np.float32)
            self.assert_same_rotation(core.quaternion_from_matrix(flat), q)
            self.assertTrue(core.analyze(flat).flattened.all())
            self.assertFalse(core.analyze(flat).mirrored.any())

    def test_two_opposed_directions_of_noise_are_a_collapse(self):
        frame = rotations(self.quaternions(500))
        matrices = frame * (1, 1.5e-6, -1.5e-6) @ frame.swapaxes(1, 2)
        self.assertFalse(core.analyze(matrices).valid.any())

    def test_a_matrix_that_is_nearly_a_rotation(self):
        noise = self.random.normal(size=(2000, 3, 3)) * np.logspace(-9, -4, 2000)[:, None, None]
        matrices = rotations(self.quaternions(2000)) + noise
        self.assert_close(rotations(core.quaternion_from_matrix(matrices)), polar(matrices), 2e-13)

    def test_mirrors(self):
        q = self.quaternions(50)
        scales = {"ALL": (-1, -2, -3), "X": (-1, 2, 3), "Y": (1, -2, 3), "Z": (1, 2, -3)}
        for mirror, scale in scales.items():
            matrices = rotations(q) * scale
            self.assert_same_rotation(
                core.quaternion_from_matrix(matrices, mirror=mirror), q, 1e-14
            )
            self.assert_close(core.analyze(matrices, mirror=mirror).scale[0], scale)

    def test_shapes_and_untouched_input(self):
        for batch in ((), (0,), (1,), (2, 0), (2, 3)):
            for size in ((3, 3), (3, 4), (4, 4)):
                matrices = self.random.normal(size=(*batch, *size))
                before = matrices.copy()
                self.assertEqual(core.quaternion_from_matrix(matrices).shape, (*batch, 4))
                self.assertEqual(np.shape(core.analyze(matrices).valid), batch)
                np.testing.assert_array_equal(matrices, before)

    def test_threads_change_no_answer_and_no_error_and_are_joined(self):
        batch, threads = self.random.normal(size=(4 * BLOCK_SIZE, 3, 3)), threading.active_count()
        apart = np.concatenate([core.quaternion_from_matrix(each) for each in np.split(batch, 8)])
        np.testing.assert_array_equal(core.quaternion_from_matrix(batch), apart)
        np.testing.assert_array_equal(core.analyze(batch).quaternion, apart)
        batch[BLOCK_SIZE - 1], batch[BLOCK_SIZE:] = 0, np.nan
        with self.refused(f"index {BLOCK_SIZE - 1} .*a point"):
            core.quaternion_from_matrix(batch)
        self.assertEqual(threading.active_count(), threads)

    def test_errors_name_the_cause_and_index(self):
        causes = {np.nan: "not finite", np.inf: "not finite", 0: "a point", 1: "a line"}
        for value, cause in causes.items():
            batch = np.tile(np.eye(3), (33_000, 1, 1))
            batch[32_500] = value
            with self.refused(f"index 32500 .*{cause}"):
                core.quaternion_from_matrix(batch)
            self.assertEqual(np.flatnonzero(~core.analyze(batch).valid).tolist(), [32_500])
        for bad, cause in ((np.eye(2), "shape"), ([[1], [1, 2]], "regular"), ("abc", "numbers")):
            with self.refused(cause):
                core.quaternion_from_matrix(bad)
        with self.refused("mirror must be one of"):
            core.quaternion_from_matrix(np.eye(3), mirror="W")
        with self.refused("not finite"):
            core.quaternion_from_matrix(np.diag([1, np.inf, 1]), assume_rotation=True)


class MatrixFromQuaternion(Test):
    def test_normalises_first(self):
        q = self.quaternions(100)
        for length in (1, 1e-250, 3, 1e250):
            self.assert_close(core.matrix_from_quaternion(q * length), rotations(q), 2e-15)

    def test_refuses_zero(self):
        with self.refused("index 1 has zero length"):
            core.matrix_from_quaternion([[1, 0, 0, 0], [0, 0, 0, 0]])


class Analyze(Test):
    def test_shear_is_the_missing_right_angle(self):
        analysis = core.analyze([[1, 1, 0], [0, 1, 0], [0, 0, 2]])
        self.assert_close(analysis.shear, np.pi / 4)
        self.assert_close(analysis.scale, (1, 2**0.5, 2))
        self.assertEqual((analysis.valid, analysis.mirrored, analysis.flattened), (1, 0, 0))

    def test_branches(self):
        for axis in "XYZ":
            self.assertEqual(core.analyze(rotations(about(axis, 119))).branch, "W")
            self.assertEqual(core.analyze(rotations(about(axis, 121))).branch, axis)
