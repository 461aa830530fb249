"""What Convert says of flips that it bakes in, of locks, and of a tolerance that it misses."""

from itertools import product

import bpy
import numpy as np

from tests.blender import (
    add,
    add_rig,
    assign,
    curves,
    key,
    motion,
    ops,
    push_down,
    run,
    select,
    select_bones,
)
from tests.scene.animation.support import FRAMES, ConvertTest
from tests.support import about, angle


def flipped(**key_settings):
    cube = select(add(rotation_mode="QUATERNION"))
    key(cube, "rotation_quaternion", {1: about("Z", 0), 21: -about("Z", 20)}, **key_settings)
    return cube


def spin(target):
    return np.degrees(curves(target)[2].evaluate(21))


class BakedFlips(ConvertTest):
    def test_the_long_way_is_kept_and_named(self):
        for keys in ("FIT", "KEEP"):
            cube = flipped()
            report = run(ops.convert, mode="XYZ", keys=keys)
            clip = cube.animation_data.action.name
            self.assertRegex(report, f'flip is baked in: "{cube.name}" in "{clip}", at frame 21')
            self.assert_close(spin(cube), -340, 1e-3)

    def test_flips_can_be_fixed_first(self):
        for keys in ("FIT", "KEEP"):
            cube = flipped()
            report = run(ops.convert, mode="XYZ", keys=keys, fix_flips=True)
            self.assertRegex(report, "^Info: .*Fixed 1 flip")
            self.assert_close(spin(cube), 20, 1e-3)

    def test_in_a_spare_clip_too(self):
        rig, bone = add_rig("bone")
        key(bone, "rotation_quaternion", {1: about("Z", 0), 21: -about("Z", 20)})
        clip = rig.animation_data.action
        assign(rig, None)
        select_bones(bone)
        ops.convert(mode="XYZ", fix_flips=True)
        self.assert_close(spin(clip), 20, 1e-3)

    def test_a_flip_that_does_not_show_is_not_named(self):
        self.assertNotIn("Warning", self.convert([flipped(interpolation="CONSTANT")], "XYZ"))

    def test_a_target_that_is_skipped_keeps_its_flips(self):
        cube = flipped()
        cube.driver_add("rotation_euler", 0)
        self.assertIn("Skipped", run(ops.convert, mode="XYZ", fix_flips=True))
        self.assertLess(curves(cube)[0].evaluate(21), 0)

    def test_so_does_one_that_is_skipped_late_or_only_shares_the_clip(self):
        faded, plain, unselected = flipped(), *(add(rotation_mode="QUATERNION") for _ in range(2))
        for each in (plain, unselected):
            assign(each, faded.animation_data.action)
        strip = push_down(faded)
        strip.blend_in = strip.blend_out = 8
        before = motion([faded, unselected], FRAMES)
        select(faded, plain)
        self.assertRegex(run(ops.convert, mode="XYZ", fix_flips=True), "Fixed 1 flip.*Skipped")
        self.assert_close(motion([faded, unselected], FRAMES), before, 0)
        self.assert_close(spin(plain), 20, 1e-3)
        self.assertEqual(len(bpy.data.actions), 2)

    def test_keys_that_need_no_converting_are_fixed_too(self):
        cube = flipped()
        self.assertIn("Fixed 1 flip", run(ops.convert, mode="QUATERNION", fix_flips=True))
        self.assert_same_rotation(motion([cube], [11]), about("Z", 10), 1e-5)

    def test_a_wide_swing_is_not_reversed_without_a_word(self):
        cube = select(add(rotation_mode="QUATERNION"))
        key(cube, "rotation_quaternion", {1: about("Z", 0), 21: about("Z", 200)})
        report = run(ops.convert, mode="XYZ", fix_flips=True)
        self.assertRegex(report, r"^Warning: .*Reversed a wide swing.* frame 21 \(200°\)")

    def test_an_euler_wrap_is_named_or_fixed_first(self):
        for degrees in ({1: 171, 21: -171}, {1: 171, 2: 177, 3: -177, 4: -171}):
            for mode, fixes in product(("QUATERNION", "ZYX"), (False, True)):
                cube = select(add())
                key(cube, "rotation_euler", {f: (0, 0, np.radians(z)) for f, z in degrees.items()})
                report = run(ops.convert, mode=mode, fix_flips=fixes)
                self.assertIn("Fixed 1 flip" if fixes else "Euler wrap is baked in", report)
                poses = motion([cube], np.linspace(1, max(degrees), 50))
                travel = np.degrees(angle(poses[1:], poses[:-1]).sum())
                self.assertTrue(abs(travel - 18) < 0.5 if fixes else travel > 340, travel)

    def test_a_flip_that_cannot_be_fixed_says_why(self):
        curves(flipped())[0].lock = True
        self.assertRegex(run(ops.convert, mode="XYZ", fix_flips=True), "not fixed .* locked")

    def test_one_undo_takes_back_both(self):
        flipped()
        bpy.ops.ed.undo_push()
        ops.convert("EXEC_DEFAULT", True, mode="XYZ", fix_flips=True)
        bpy.ops.ed.undo()
        cube = bpy.data.objects["Object"]
        self.assert_same_rotation(motion([cube], [11]), about("Z", -170), 1e-5)


class Locks(ConvertTest):
    def hinge(self, end, locks=(False, True, False)):
        cube = select(add(lock_rotation=locks))
        key(cube, "rotation_euler", {1: (0, 0, 0), 30: np.radians(end)})
        return cube

    def test_motion_that_lands_on_a_locked_axis_is_named(self):
        for keys in ("FIT", "KEEP"):
            cube = self.hinge((60, 0, 50))
            report = run(ops.convert, mode="ZYX", keys=keys)
            self.assertIn(f'locked axes: "{cube.name}" (Y)', report)
            self.assertGreater(abs(curves(cube)[1].evaluate(30)), 0.5)

    def test_no_word_where_the_locked_axes_stay_still(self):
        for mode in ("ZYX", "QUATERNION", "AXIS_ANGLE"):
            for keys in ("FIT", "KEEP"):
                for end in (50, 170, 400):
                    self.hinge((0, end, 0), locks=(True, False, True))
                    self.assertNotIn("locked", run(ops.convert, mode=mode, keys=keys))
        self.assertNotIn("locked", self.convert([self.hinge((60, 0, 50))], "QUATERNION"))

    def test_no_word_where_the_animator_keyed_the_locked_axis(self):
        self.assertNotIn("locked", self.convert([self.hinge((20, 40, 10))], "ZYX"))
        cube = select(add(rotation_mode="QUATERNION", lock_rotations_4d=True))
        cube.lock_rotation[0] = True
        key(cube, "rotation_quaternion", {1: about("X", 0), 30: about("X", 30)})
        self.assertNotIn("locked", self.convert([cube], "XYZ"))

    def test_a_locked_component_of_a_quaternion_is_no_euler_axis(self):
        cube = select(add(rotation_mode="QUATERNION", lock_rotations_4d=True))
        cube.lock_rotation[0] = True
        key(cube, "rotation_quaternion", {1: (1, 0, 0, 0), 30: (0.8, 0, 0.4, 0.45)})
        self.assertIn('"Object" (X)', self.convert([cube], "XYZ"))


class Tolerance(ConvertTest):
    def test_kept_keys_that_drift_past_it_give_a_warning(self):
        for tolerance, level in ((0.1, "Warning"), (10, "Info")):
            key(select(add()), "rotation_euler", {1: (0, 0, 0), 30: (0.6, 0.3, 0.5)})
            report = run(ops.convert, keys="KEEP", tolerance=np.radians(tolerance))
            self.assertRegex(report, f"^{level}: .*drift by up to")

    def test_a_miss_is_named_with_its_clip_and_frame(self):
        cube = select(add())
        key(cube, "rotation_euler", {1: (0, 0, 0), 7: (0, 0, 0), 7.02: (3, 5, 9), 20: (3, 5, 9)})
        self.assertRegex(run(ops.convert), 'tolerance was not met .* frame 7 of "ObjectAction"')


class LateFrames(ConvertTest):
    def test_what_rounded_frames_cost_is_reported(self):
        cube = self.tumbler("QUATERNION", frames=(100_000, 100_001))
        frames = 100_000 + np.arange(129) / 128  # These are all that float32 has.
        before = motion([cube], frames)
        report = run(ops.convert, mode="XYZ")
        error = np.degrees(angle(motion([cube], frames), before).max())
        reported = float(report.partition("worst error ")[2].partition("°")[0])
        self.assertAlmostEqual(reported, error, delta=error / 10)
        self.assertIn("not met", report)
