import bpy
import numpy as np

from quaternion_tools import scene
from quaternion_tools.scene.animation import flips, mending
from quaternion_tools.scene.clips.actions import bag_of
from quaternion_tools.scene.clips.safety import Readers
from tests.blender import (
    BlenderTest,
    add,
    assign,
    curves,
    import_fox,
    import_mocap,
    key,
    motion,
    ops,
    push_down,
    run,
    select,
    select_bones,
)
from tests.support import about, angle

FRAMES = np.arange(1, 41, 0.7)


def keyed(quaternions):
    cube = select(add(rotation_mode="QUATERNION"))
    key(cube, "rotation_quaternion", dict(zip(range(1, 99, 10), quaternions)))
    return cube


def negate_keys(action, frames):
    for curve in curves(action):
        if curve.data_path.endswith("rotation_quaternion"):
            for point in curve.keyframe_points:
                if round(point.co.x) in frames:
                    for each in (point.co, point.handle_left, point.handle_right):
                        each.y *= -1
    action.update_tag()


class FixFlips(BlenderTest):
    def test_gives_the_motion_of_clean_keys(self):
        path = np.array([about("Z", degrees) for degrees in (0, 100, 170, 190, 300)])
        clean, flipped = keyed(path), keyed(path * [[1], [-1], [-1], [1], [-1]])
        self.assertIn("Fixed 3 flips", run(ops.fix_flips))
        self.assert_same_rotation(motion([flipped], FRAMES), motion([clean], FRAMES))

    def test_a_full_turn_in_half_turns_is_left_alone(self):
        cube = keyed([about("X", degrees) for degrees in (30, 210, 390, 570)])
        before = motion([cube], FRAMES)
        self.assertIn("No flips", run(ops.fix_flips))
        self.assert_close(motion([cube], FRAMES), before, 0)

    def test_a_step_within_a_degree_of_a_half_turn_keeps_its_way(self):
        for degrees, is_flip in ((180.001, False), (180.9, False), (-180.9, False), (181.2, True)):
            cube = keyed([about("X", 0), about("X", degrees)])
            kinds = [kind for each in scene.audit([cube]) for kind in each.kinds]
            self.assertEqual("SIGN_FLIP" in kinds, is_flip)
            ops.fix_flips()
            halfway = about("X", degrees / 2 - (180 if is_flip else 0))
            self.assert_same_rotation(motion([cube], [6]), halfway, 1e-4)

    def test_keys_that_share_a_frame_stay_and_their_cut_is_no_flip(self):
        def with_a_cut(signs):
            cube = keyed([about("Z", degrees) for degrees in (0, 20, 250, 270)] * np.c_[signs])
            for curve in curves(cube):
                curve.keyframe_points[2].co_ui.x = 11
                curve.keyframe_points.handles_recalc()
            return cube

        for signs, report in (
            ([1, 1, 1, 1], "No flips"),
            ([1, 1, -1, -1], "No flips"),
            ([1, 1, 1, -1], "Fixed 1 flip"),
            ([1, -1, 1, 1], "Fixed 1 flip"),
            ([1, -1, 1, -1], "Fixed 2 flips"),
        ):
            with self.subTest(signs):
                cube = with_a_cut(signs)
                self.assertIn(report, run(ops.fix_flips))
                self.assertEqual({len(curve.keyframe_points) for curve in curves(cube)}, {4})
                halfway = [[about("Z", 10)], [about("Z", 260)]]
                self.assert_same_rotation(motion([cube], [6, 21]), halfway, np.radians(10))

    def test_channels_keyed_apart_or_not_at_all(self):
        cube = select(add(rotation_mode="QUATERNION", rotation_quaternion=(1, 0.2, 0, 0)))
        key(cube, "rotation_quaternion", {1: 1, 11: -1, 21: -0.8}, index=0)
        key(cube, "rotation_quaternion", {1: 0.1, 31: -0.4}, index=3)
        before = motion([cube], (1, 11, 21, 31))
        self.assertIn("Fixed 1 flip", run(ops.fix_flips))
        self.assert_same_rotation(motion([cube], (1, 11, 21, 31)), before)
        self.assertNotIn("SIGN_FLIP", [kind for each in scene.audit([cube]) for kind in each.kinds])

    def test_keys_that_share_a_frame_all_stay(self):
        path = np.array([about("Z", degrees) for degrees in (0, 20, 70, 90, 120)])
        clean, flipped = keyed(path), keyed(path * [[1], [1], [1], [1], [-1]])
        for curve in curves(clean) + curves(flipped):
            curve.keyframe_points[2].co_ui.x = 11
            curve.keyframe_points.handles_recalc()
        self.assertIn("Fixed 1 flip", run(ops.fix_flips))
        self.assertEqual({len(curve.keyframe_points) for curve in curves(flipped)}, {5})
        self.assert_same_rotation(motion([flipped], FRAMES), motion([clean], FRAMES))

    def test_a_shared_action_is_mended_once(self):
        first, second = keyed([about("Z", 0), -about("Z", 90)]), add(rotation_mode="QUATERNION")
        assign(second, first.animation_data.action)
        select(first, second)
        ops.fix_flips()
        self.assert_same_rotation(motion([second], [6]), about("Z", 45))

    def test_what_cannot_notice_the_signs_is_no_obstacle(self):
        def combined(cube):
            push_down(cube).blend_type = "COMBINE"

        def driven(cube):
            cube.driver_add("rotation_quaternion")

        def muted(cube):
            cube.driver_add("rotation_quaternion", 1).mute = True

        def spare_beside_a_fade(cube):
            cube.animation_data.action = None
            key(cube, "rotation_quaternion", {1: about("Z", 0), 21: about("Z", 20)})
            push_down(cube).blend_in = 5

        for set_up in (combined, driven, muted, spare_beside_a_fade):
            bpy.ops.wm.read_homefile(use_empty=True)
            set_up(keyed([about("Z", 0), -about("Z", 20)]))
            self.assertRegex(run(ops.fix_flips), "^Info: Fixed 1 flip", set_up.__name__)

    def test_a_driver_on_another_user_of_the_clip_is(self):
        other = add("Other", rotation_mode="QUATERNION")
        cube = keyed([about("Z", 0), -about("Z", 20)])
        assign(other, cube.animation_data.action)
        other.driver_add("rotation_quaternion", 1)
        self.assertRegex(run(ops.fix_flips), '"Other" plays .* has a driver')
        self.assertLess(curves(cube)[0].evaluate(11), 0)

    def test_locked_curves_are_skipped(self):
        cube = keyed([about("Z", 0), -about("Z", 90)])
        curves(cube)[2].lock = True
        self.assertIn("locked", run(ops.fix_flips))
        self.assertLess(curves(cube)[0].evaluate(11), 0)

    def test_real_rigs_with_flips_put_in(self):
        for load in (import_fox, import_mocap):
            bpy.ops.wm.read_homefile(use_empty=True)
            rig = load()
            select_bones(*rig.pose.bones)
            ops.convert()
            before = motion(rig.pose.bones, FRAMES)
            negate_keys(rig.animation_data.action, {3, 4, 9, 15})
            self.assertRegex(run(ops.fix_flips), r"Fixed [1-9]\d+ flips")
            self.assert_same_rotation(motion(rig.pose.bones, FRAMES), before, 1e-5)


def steps_of(target):
    bags = [bag_of(target.animation_data)]
    found = [*flips.find_flips(target, bags), *flips.find_wraps(target, bags)]
    return found, [(step.frame, step.is_accident) for each in found for step in each.steps]


def turned(degrees, mode="XYZ", **key_settings):
    cube = select(add(rotation_mode=mode))
    if mode == "QUATERNION":
        values = {frame: about("Z", each) for frame, each in degrees.items()}
        key(cube, "rotation_quaternion", values, **key_settings)
    else:
        key(cube, "rotation_euler", {f: np.radians(d) for f, d in degrees.items()}, index=2)
    return cube


def travel(target, first, last):
    poses = motion([target], np.linspace(first, last, 60))
    return np.degrees(angle(poses[1:], poses[:-1]).sum())


class WideSwings(BlenderTest):
    def test_what_is_plainly_an_accident(self):
        for degrees, expected in (
            ({1: 0, 11: 225}, [(11, False)]),
            ({1: 0, 11: 275}, [(11, True)]),
            ({1: 0, 2: 5, 3: 200, 4: 205}, [(3, True)]),
            ({1: 0, 10: 5, 11: 200, 20: 205}, [(11, False)]),
        ):
            self.assertEqual(steps_of(turned(degrees, "QUATERNION"))[1], expected)

    def test_the_report_names_each_and_warns_of_a_swing(self):
        cube = turned({1: 0, 11: 200, 21: 540}, "QUATERNION")
        report = run(ops.fix_flips)
        place = f'"Object" in "{cube.animation_data.action.name}", at frame'
        self.assertIn(f"Info: Fixed {place} 21 (340°)", report)
        self.assertIn(f"may have been meant: {place} 11 (200°)", report)

    def test_the_least_angle_spares_a_swing(self):
        cube = turned({1: 0, 11: 200, 21: 540, 31: 580}, "QUATERNION")
        frames = [*np.arange(1, 11, 0.5), *np.arange(21, 32, 0.5)]
        before = motion([cube], frames)
        report = run(ops.fix_flips, least_angle=np.radians(270))
        self.assertRegex(report, "^Info: Fixed 1 flip.*Left 1 step")
        self.assert_same_rotation(motion([cube], frames), before, 1e-5)
        self.assertLess(travel(cube, 11, 21), 25)

    def test_every_step_that_is_not_chosen_plays_as_before(self):
        """With any handles, also where the components are keyed on different frames."""
        for trial in range(60):
            cube = select(add(rotation_mode="QUATERNION"))
            kind = str(self.random.choice(["AUTO_CLAMPED", "AUTO", "VECTOR", "ALIGNED"]))
            times = np.cumsum(self.random.integers(3, 9, 7)).tolist()
            values = self.random.normal(size=(7, 4))
            its_curves = key(cube, "rotation_quaternion", dict(zip(times, values)))
            for curve in its_curves:
                for point in curve.keyframe_points:
                    point.handle_left_type = point.handle_right_type = kind
                for _ in range(trial % 3):
                    points = curve.keyframe_points
                    points.remove(points[self.random.integers(len(points))])
                curve.update()
            chosen = [each.only(lambda _: self.random.random() < 0.6) for each in steps_of(cube)[0]]
            frames = np.arange(-2, times[-1] + 4, 0.5)
            for step in (step for each in chosen for step in each.steps):
                frames = frames[(frames <= step.start) | (frames >= step.frame)]
            before, count = motion([cube], frames), len(steps_of(cube)[1])
            mended = mending.fix_flips(chosen, Readers()).count
            self.assertEqual(mended, sum(len(each.steps) for each in chosen))
            self.assert_same_rotation(motion([cube], frames), before, 2e-4)
            self.assertEqual(len(steps_of(cube)[1]), count - mended)
            bpy.data.objects.remove(cube)


class Wraps(BlenderTest):
    def test_what_is_a_wrap_and_what_is_meant(self):
        for degrees, expected in (
            ({1: 160, 2: 170, 3: -180, 4: -170}, [(3, True)]),
            ({1: 150, 11: 170, 21: -170, 31: -150}, [(21, True)]),
            ({1: 170, 21: -170}, [(21, False)]),
            ({1: -170, 21: 170, 41: -170}, [(21, False), (41, False)]),
            ({1: -180, 100: 180}, []),
            ({1: 0, 100: 350}, []),
            ({frame: frame * 350 for frame in range(1, 6)}, []),
        ):
            self.assertEqual(steps_of(turned(degrees))[1], expected, degrees)

    def test_fix_flips_mends_a_plain_one(self):
        cube = turned({1: 171, 2: 177, 3: -177, 4: -171})
        self.assertRegex(run(ops.fix_flips), r"Fixed 1 flip: the Z angle .* frame 3 \(354°\)")
        self.assertAlmostEqual(travel(cube, 1, 4), 18, 1)

    def test_fix_flips_only_points_out_a_sweep(self):
        cube = turned({1: -170, 21: 170})
        self.assertRegex(run(ops.fix_flips), "Left a sweep .* Filter")
        self.assertAlmostEqual(travel(cube, 1, 21), 340, 1)
