"""Slerp, judged by playing the clip."""

import json
import struct
from unittest import mock

import bpy
import numpy as np

from quaternion_tools.core.modes import MODES
from quaternion_tools.scene.animation import slerp
from tests.blender import (
    BlenderTest,
    add,
    add_rig,
    assign,
    curves,
    import_fox,
    key,
    motion,
    ops,
    push_down,
    run,
    select,
    select_bones,
)
from tests.support import about, angle, optional

FRAMES = np.arange(1, 21, 0.173)
SHARES = (FRAMES - 1) / 20
EASED = SHARES**2 * (3 - 2 * SHARES)  # What Blender makes of two Bezier keys.
TILTED = (10, 40, -20), (100, -15, 60)


def rotation(quaternions):
    return optional("scipy.spatial.transform").Rotation.from_quat(np.roll(quaternions, -1, -1))


def quaternions(rotations):
    return np.roll(rotations.as_quat(), 1, -1)


def by_scipy(times, poses, frames):
    peer = optional("scipy.spatial.transform").Slerp(times, rotation(poses))
    return quaternions(peer(frames))


def turning(start, end, progress, more=0):
    """From one pose to the other, with `more` whole turns than the short way has."""
    vector = (rotation(end) * rotation(start).inv()).as_rotvec()
    vector *= 1 + more * 2 * np.pi / np.linalg.norm(vector)
    return quaternions(
        type(rotation(start)).from_rotvec(np.outer(progress, vector)) * rotation(start)
    )


def play(target, frames=FRAMES):
    return motion([target], frames)[:, 0]


def pose(target, degrees_by_frame, **settings):
    """Keys XYZ Euler angles, or the same poses in the target's own mode."""
    mode = target.rotation_mode
    name = {"QUATERNION": "quaternion", "AXIS_ANGLE": "axis_angle"}.get(mode, "euler")
    values = {}
    for frame, degrees in degrees_by_frame.items():
        target.rotation_mode = "XYZ"
        target.rotation_euler = np.radians(degrees)
        if mode != "XYZ":
            target.rotation_mode = "QUATERNION"
            target.rotation_mode = mode
        values[frame] = getattr(target, f"rotation_{name}")[:]
    key(target, f"rotation_{name}", values, **settings)
    return target


def posed(*poses, mode="XYZ", **settings):
    """A selected object with these poses on frames 1, 21, 41 and so on."""
    target = select(add(rotation_mode=mode))
    return pose(target, {1 + 20 * index: each for index, each in enumerate(poses)}, **settings)


def points(target):
    return [point for curve in curves(target) for point in curve.keyframe_points]


def frames_of(target, kind):
    return sorted({point.co.x for point in points(target) if point.type == kind})


def select_keys(target, *frames):
    for point in points(target):
        point.select_control_point = point.co.x in frames


def state(target):
    names = ("co", "handle_left", "handle_right")
    return [
        (*(getattr(each, name)[:] for name in names), each.interpolation, each.handle_right_type)
        for each in points(target)
    ]


class SlerpTest(BlenderTest):
    def assert_plays(self, target, expected, frames=FRAMES, degrees=0.1):
        self.assertLessEqual(np.degrees(angle(play(target, frames), expected).max()), degrees)

    def assert_turns(self, target, progress, more=0, **options):
        ends = play(target, [1, 21])
        report = run(ops.slerp, **options)
        self.assert_plays(target, turning(*ends, progress, more))
        return report

    def assert_no_jump(self, target, end):
        for curve in curves(target):
            values = [curve.evaluate(frame) for frame in np.arange(0, end + 1, 0.02)]
            self.assertLess(np.abs(np.diff(values)).max(), 0.5)


class Paths(SlerpTest):
    def test_every_mode_follows_scipy(self):
        times, frames = [1, 12.5, 30, 41], np.arange(1, 41, 0.173)
        for mode in MODES:
            with self.subTest(mode):
                target = select(add(rotation_mode=mode))
                pose(target, dict(zip(times, self.random.uniform(-180, 180, (4, 3)))))
                poses = play(target, times)
                run(ops.slerp, way="SHORT", pace="EVEN")
                self.assert_plays(target, by_scipy(times, poses, frames), frames)
                self.assert_plays(target, poses, times, 1e-3)
                self.assertEqual(target.rotation_mode, mode)
                self.assertEqual(frames_of(target, "KEYFRAME"), times)

    def test_every_way_in_every_mode(self):
        ways = [
            ("SHORT", 0, 0),
            ("LONG", 0, -1),
            ("SHORT", 2, 2),
            ("LONG", 1, -2),
            ("KEEP", -1, -1),
        ]
        for mode in MODES:
            for way, turns, more in ways:
                with self.subTest(mode=mode, way=way, turns=turns):
                    target = posed(*TILTED, mode=mode)
                    self.assert_turns(target, EASED, more, way=way, turns=turns)
                    before = state(target)
                    self.assert_turns(target, EASED, more)
                    self.assertEqual(len(state(target)), len(before))
                    bpy.data.objects.remove(target)

    def test_keep_counts_the_turns_of_a_wheel(self):
        self.assert_turns(posed((0, 10, 0), (800, 14, 5)), EASED, 2)

    def test_keep_goes_the_long_way_of_a_flip(self):
        target = select(add(rotation_mode="QUATERNION"))
        key(target, "rotation_quaternion", {1: about("Z", 0), 21: -about("Z", 20)})
        self.assert_turns(target, EASED, -1)
        self.assert_turns(target, EASED, way="SHORT")

    def test_a_flip_between_equal_poses_is_a_hold(self):
        target = select(add(rotation_mode="QUATERNION"))
        key(target, "rotation_quaternion", {1: about("Z", 30), 21: -about("Z", 30)})
        run(ops.slerp)
        self.assert_plays(target, about("Z", 30), [1, 6, 11, 21])

    def test_half_turns_keep_their_direction(self):
        for way in ("KEEP", "SHORT", "LONG"):
            for degrees in (180, -180):
                target = select(add(rotation_mode="QUATERNION"))
                key(target, "rotation_quaternion", {1: about("Y", 0), 21: about("Y", degrees)})
                run(ops.slerp, way=way, pace="EVEN")
                self.assert_plays(target, [about("Y", degrees * each) for each in SHARES])
                run(ops.slerp, turns=-1)
                self.assert_plays(target, [about("Y", -degrees * each) for each in SHARES])

    def test_equal_poses_take_the_axis_of_the_motion(self):
        for options, degrees in (({}, -360), ({"turns": 1}, -720), ({"way": "SHORT"}, 0)):
            target = posed((0, 30, 50), (-360, 30, 50))
            start = rotation(play(target, [1])[0])
            run(ops.slerp, **options)
            spin = rotation([about("X", degrees * each) for each in EASED])
            self.assert_plays(target, quaternions(start * spin))

    def test_a_hold_has_no_axis(self):
        target = posed((5, 30, 50), (5, 30, 50))
        before = state(target)
        self.assertIn("a hold has no axis", run(ops.slerp, turns=1))
        self.assertEqual(state(target), before)

    def test_a_spin_that_cannot_keep_its_axis_is_named(self):
        posed((0, 0, 0), (720, 0, 30))
        self.assertIn("about another axis", run(ops.slerp))

    def test_many_turns_in_few_frames(self):
        self.assert_turns(posed(*TILTED, mode="QUATERNION"), SHARES, 40, turns=40, pace="EVEN")

    def test_keys_at_gimbal_lock_and_without_an_axis(self):
        frames = np.append(np.arange(1, 61, 0.173), [20.995, 21.005, 40.995, 41.005])
        cases = ("XYZ", (0, 90, 0)), ("AXIS_ANGLE", (0, 0, 0)), ("XYZ", (0, 89.9, 0))
        for mode, lock in cases:
            for poses in ((lock, TILTED[0], lock, TILTED[1]), (TILTED[0], lock, TILTED[1], lock)):
                with self.subTest(mode=mode, poses=poses):
                    target = posed(*poses, mode=mode)
                    expected = by_scipy([1, 21, 41, 61], play(target, [1, 21, 41, 61]), frames)
                    run(ops.slerp, way="SHORT", pace="EVEN")
                    self.assert_plays(target, expected, frames)

    def test_a_spin_that_grazes_gimbal_lock_goes_through_it(self):
        target = posed((0.01, 0, -0.01), (-0.005, 800, 0.01), interpolation="LINEAR")
        self.assert_turns(target, SHARES, 3, turns=1)
        self.assertEqual(frames_of(target, "GENERATED"), [])

    def test_an_axis_of_tiny_length(self):
        """Blender leaves one like it on switching a pose that is hardly rotated to axis-angle."""
        target, frames = select(add(rotation_mode="AXIS_ANGLE")), np.arange(1, 21, 0.02)
        key(target, "rotation_axis_angle", {1: (1e-5, 1e-5, 0, 2e-6), 21: (3, 0.6, -0.8, 0)})
        expected = turning(*play(target, [1, 21]), (frames - 1) / 20, -1)
        run(ops.slerp, way="LONG", pace="EVEN", tolerance=np.radians(0.01))
        self.assert_plays(target, expected, frames, 0.01)
        target = select(add(rotation_mode="AXIS_ANGLE"))
        key(target, "rotation_axis_angle", {1: (0, 0, 0, 1e-7), 21: (2 * np.pi, 0, 0, 2e-7)})
        run(ops.slerp, turns=1, pace="EVEN")
        self.assert_plays(target, [about("Z", 720 * each) for each in SHARES])


class Together(SlerpTest):
    """Targets are fitted all at once, which must not show in any one's keys."""

    def cast(self):
        random, targets = np.random.default_rng(3), []
        for index, interpolation in enumerate(["BEZIER", "LINEAR", "BOUNCE", "BEZIER"] * 3):
            target = add(rotation_mode=("XYZ", "QUATERNION", "AXIS_ANGLE")[index % 3])
            frames = random.choice(60, 2 + index % 4, replace=False).tolist()
            poses = random.integers(-4, 5, (len(frames), 3)) * 45
            targets.append(
                pose(target, dict(zip(sorted(frames), poses)), interpolation=interpolation)
            )
        return targets

    def assert_same_keys(self, targets, others):
        for target, other in zip(targets, others, strict=True):
            found, expected = ([each[:3] for each in state(one)] for one in (target, other))
            self.assertEqual(len(found), len(expected))
            self.assert_close(found, expected, 1e-4)

    def test_each_gets_the_keys_that_it_gets_alone(self):
        alone = self.cast()
        for target in alone:
            select(target)
            run(ops.slerp, turns=1)
        for most_samples in (200_000, 150):
            with (
                self.subTest(most_samples),
                mock.patch.object(slerp, "_BATCH_SAMPLES", most_samples),
            ):
                select(*(targets := self.cast()))
                run(ops.slerp, turns=1)
                self.assert_same_keys(targets, alone)

    def test_one_that_is_refused_after_the_fit_does_not_stop_the_others(self):
        first, refused, last = (posed(*TILTED, mode="QUATERNION") for _ in range(3))
        for curve in curves(refused):
            curve.modifiers.new("CYCLES").mode_after = "REPEAT_OFFSET"
        before = state(refused)
        select(first, refused, last)
        self.assertIn("Turned 2 stretches", self.assert_turns(last, EASED, -1, way="LONG"))
        self.assertEqual(state(refused), before)
        self.assert_same_keys([first], [last])


class Pace(SlerpTest):
    def test_easing_is_kept(self):
        for interpolation in ("LINEAR", "BEZIER", "QUAD", "BACK", "BOUNCE", "ELASTIC"):
            with self.subTest(interpolation):
                # Blender itself eases a plain value with the same settings.
                gauge = key(add(), "location", {1: 0, 21: 1}, 0, interpolation=interpolation)[0]
                target = posed(*TILTED, interpolation=interpolation)
                for point in points(target):
                    point.amplitude = gauge.keyframe_points[0].amplitude = 0
                progress = [gauge.evaluate(frame) for frame in FRAMES]
                self.assert_turns(target, progress)
                self.assert_turns(target, progress)

    def test_the_jump_at_the_end_of_elastic_easing(self):
        settings = {"interpolation": "ELASTIC", "amplitude": 1, "period": 6}
        gauge = key(add(), "location", {1: 0, 21: 1}, 0, **settings)[0]
        target, frames = select(add()), np.append(FRAMES, np.linspace(20.9, 20.999, 50))
        key(target, "rotation_euler", {1: 0, 21: 1}, 0, **settings)
        expected = turning(*play(target, [1, 21]), list(map(gauge.evaluate, frames)), 1)
        self.assertNotIn("not met", run(ops.slerp, turns=1))
        self.assert_plays(target, expected, frames)

    def test_elastic_easing_keeps_its_shape_whether_it_rises_or_falls(self):
        target, frames = select(add()), np.arange(1, 81, 0.173)
        angles = {1: 0, 21: -0.5, 41: -0.2, 61: 0.3, 81: 0}
        key(target, "rotation_euler", angles, 0, interpolation="ELASTIC", amplitude=0.8)
        before = play(target, frames)
        self.assertIn(" 0 keys added", run(ops.slerp))
        self.assert_plays(target, before, frames, 1e-3)

    def test_long_handles_are_kept(self):
        target = posed(*TILTED, handle_left_type="FREE", handle_right_type="FREE")
        for curve in curves(target):
            curve.keyframe_points[0].handle_right.x = 18
        values = np.array([curves(target)[0].evaluate(frame) for frame in FRAMES])
        self.assert_turns(target, (np.degrees(values) - 10) / 90)

    def test_linear_quaternions_get_constant_speed(self):
        target = posed((0, 0, 0), (0, 0, 170), mode="QUATERNION", interpolation="LINEAR")
        self.assert_turns(target, SHARES)

    def test_added_turns_do_not_multiply_an_overshoot(self):
        target = posed((0, 0, 0), (0, 0, 1), handle_left_type="FREE", handle_right_type="FREE")
        curves(target)[2].keyframe_points[0].handle_right.y = 0.5
        run(ops.slerp, turns=1)
        self.assertLess(np.degrees(max(map(curves(target)[2].evaluate, FRAMES))), 390)
        target = select(add())
        key(target, "rotation_euler", {1: 0, 21: 0.01}, 2, interpolation="ELASTIC", amplitude=0.8)
        run(ops.slerp, turns=1)
        self.assertLess(np.degrees(max(map(curves(target)[0].evaluate, FRAMES))), 720)

    def test_steps_stay(self):
        target = posed(*TILTED, (0, 0, 0))
        for curve in curves(target):
            curve.keyframe_points[1].interpolation = "CONSTANT"
        frames = np.arange(21, 45, 0.25)
        before = play(target, frames)
        self.assert_turns(target, SHARES, 1, pace="EVEN", turns=1)
        self.assert_plays(target, before, frames, 1e-3)
        posed(*TILTED, interpolation="CONSTANT")
        self.assertIn("stepped", run(ops.slerp))


class Keys(SlerpTest):
    def test_only_between_selected_keys(self):
        outside = np.append(np.arange(-5, 21, 0.5), np.arange(41, 90, 0.5))
        poses = (0, 0, 0), (20, 10, 30), (70, 35, 80), (90, 50, 140), (170, 60, 150)
        for mode in MODES:
            for options in ({}, {"way": "LONG"}, {"turns": 1}):
                with self.subTest(mode=mode, **options):
                    target = posed(*poses, mode=mode)
                    key(target, "location", {1: (0, 0, 0), 30: (1, 2, 3)})
                    select_keys(target, 21, 41, 81)
                    before, location = play(target, outside), state(target)[-6:]
                    self.assertIn("1 stretch between selected keys", run(ops.slerp, **options))
                    self.assert_plays(target, before, outside, 2e-3)
                    self.assertEqual(state(target)[-6:], location)
                    self.assertTrue(all(21 < each < 41 for each in frames_of(target, "GENERATED")))
                    self.assert_no_jump(target, 81)
                    bpy.data.objects.remove(target)

    def test_no_selected_key_means_all_and_one_means_both_its_sides(self):
        target = posed(*TILTED, (0, 0, 0), (40, 50, 60), (0, 0, 0))
        select_keys(target, 21, 61)
        self.assertIn("Select two neighbouring", run(ops.slerp))
        select_keys(target, 41)
        for _ in range(2):
            self.assertIn("2 stretches", run(ops.slerp))
            added = frames_of(target, "GENERATED")
            self.assertTrue(21 < added[0] < 41 < added[-1] < 61, added)
        select_keys(target)
        self.assertIn("4 stretches", run(ops.slerp))

    def test_quaternions_that_are_not_of_unit_length(self):
        target = select(add(rotation_mode="QUATERNION"))
        values = self.quaternions(4) * [[1], [0.7], [2], [1]]
        key(target, "rotation_quaternion", dict(zip([-19, 1, 21, 41], values)))
        select_keys(target, 1, 21)
        outside = [-15, -9, -2, 25, 31, 38]
        before = play(target, outside)
        self.assert_turns(target, SHARES, way="SHORT", pace="EVEN")
        self.assert_plays(target, before, outside, 2e-3)

    def test_curves_with_keys_of_their_own_or_none(self):
        target = select(add(degrees=(0, 25, 0)))
        key(target, "rotation_euler", {1: 0, 21: 1.5}, 0)
        key(target, "rotation_euler", {-20: 0, 50: 3}, 2)
        select_keys(target, 1, 21)
        outside = [-30, -15, -2, 25, 31, 48, 60]
        before = play(target, outside)
        self.assert_turns(target, SHARES, pace="EVEN")
        self.assert_plays(target, before, outside, 2e-3)

    def test_a_turn_about_one_axis_needs_no_key_and_no_other_curve(self):
        for interpolation in ("BEZIER", "LINEAR", "BOUNCE"):
            target = select(add(degrees=(0, 25, 40)))
            key(target, "rotation_euler", {1: 0, 21: 2, 41: 9}, 0, interpolation=interpolation)
            before = state(target)
            self.assertIn("0 keys added", run(ops.slerp))
            self.assertEqual(state(target), before)
        target = select(add(degrees=(0, 25, 40)))
        key(target, "rotation_euler", {1: 0, 21: 2}, 0)
        self.assert_turns(target, EASED, 3, turns=3)
        self.assertEqual([each.handle_right_type for each in points(target)], ["AUTO_CLAMPED"] * 2)

    def test_the_tolerance_sets_the_keys_and_the_report_is_true(self):
        target, counts = posed(*TILTED), []
        frames = np.arange(1, 21, 0.05)  # A tight fit has narrow peaks of error.
        shares = (frames - 1) / 20
        expected = turning(*play(target, [1, 21]), shares**2 * (3 - 2 * shares), 1)
        for degrees in (0.005, 0.1, 3):
            report = run(ops.slerp, way="SHORT", turns=1, tolerance=np.radians(degrees))
            counts.append(len(frames_of(target, "GENERATED")))
            self.assertIn(f" {counts[-1]} keys added", report)
            error = np.degrees(angle(play(target, frames), expected).max())
            self.assertLessEqual(error, degrees)
            reported = float(report.partition("worst error ")[2].partition("°")[0])
            self.assertAlmostEqual(reported, error, delta=degrees / 5)
        self.assertTrue(counts[0] > counts[1] > counts[2], counts)

    def test_a_fast_turn_on_late_frames_meets_the_tolerance_or_warns(self):
        for start, has_room in ((5020, True), (100_000, False)):
            with self.subTest(start):
                target = pose(select(add()), dict(zip((start, start + 1), TILTED)))
                frames = np.unique(np.linspace(start, start + 1, 2049, dtype=np.float32))
                frames = frames.astype(float)
                expected = turning(*play(target, frames[[0, -1]]), frames - start, 1)
                report = run(ops.slerp, way="SHORT", turns=1, pace="EVEN")
                error = np.degrees(angle(play(target, frames), expected).max())
                reported = float(report.partition("worst error ")[2].partition("°")[0])
                self.assertAlmostEqual(reported, error, delta=error / 10)
                self.assertEqual(error <= 0.1, has_room)
                self.assertEqual("not met" in report, not has_room)

    def test_extrapolation_and_cycles_play_on(self):
        outside = [-30, -4, 26, 70]
        for interpolation in ("LINEAR", "BEZIER"):
            target = posed(*TILTED, interpolation=interpolation)
            for curve in curves(target):
                curve.extrapolation = "LINEAR"
            before = play(target, outside)
            self.assert_turns(target, SHARES, -1, way="LONG", pace="EVEN")
            self.assert_plays(target, before, outside, 0.01)
        target = posed(*TILTED, TILTED[0], mode="QUATERNION")
        for curve in curves(target):
            curve.modifiers.new("CYCLES")
        self.assert_turns(target, EASED, 1, turns=1)
        self.assert_plays(target, play(target), FRAMES + 80, 0.01)


class Repeating(SlerpTest):
    def test_after_a_change_of_pose(self):
        for mode in ("XYZ", "QUATERNION", "AXIS_ANGLE"):
            for interpolation, progress in (("BEZIER", EASED), ("LINEAR", SHARES)):
                with self.subTest(mode=mode, interpolation=interpolation):
                    target = posed(*TILTED, mode=mode, interpolation=interpolation)
                    run(ops.slerp)
                    pose(target, {21: (60, 20, 90)})
                    select_keys(target)
                    self.assert_turns(target, progress)

    def test_after_moving_keys_in_time(self):
        target = posed(*TILTED, interpolation="LINEAR")
        ends = play(target, [1, 21])
        run(ops.slerp, turns=1)
        for point in points(target):
            shift = 30 if point.co.x == 21 else 10
            for each in (point.co, point.handle_left, point.handle_right):
                each.x += shift
        run(ops.slerp)
        self.assert_plays(target, turning(*ends, SHARES, 1), 11 + 40 * SHARES)

    def test_after_keying_a_pose_again(self):
        target = posed(*TILTED)
        select_keys(target)
        run(ops.slerp, turns=1)
        bpy.context.scene.frame_set(21)
        target.rotation_euler.x += 0.2
        target.keyframe_insert("rotation_euler")
        select_keys(target, 21)
        self.assert_turns(target, EASED, 1)

    def test_after_dragging_an_outer_pose_past_added_keys(self):
        for mode in ("XYZ", "QUATERNION"):
            for end, frame, span in ((-1, 6.5, (1, 6.5)), (0, 15.5, (15.5, 21))):
                with self.subTest(mode=mode, end=end):
                    target = posed(*TILTED, mode=mode)
                    ends = play(target, [1, 21])
                    run(ops.slerp, tolerance=np.radians(0.01))
                    for curve in curves(target):
                        curve.keyframe_points[end].co_ui.x = frame
                        curve.update()
                    self.assertIn("beyond the poses were removed", run(ops.slerp))
                    self.assert_plays(
                        target, turning(*ends, EASED), np.interp(SHARES, (0, 1), span)
                    )
                    self.assert_plays(target, ends, [1, 21], 1e-3)
                    self.assertNotIn("beyond", run(ops.slerp))

    def test_an_added_key_that_was_posed_becomes_a_pose(self):
        target = posed(*TILTED)
        run(ops.slerp, turns=1)
        frame = frames_of(target, "GENERATED")[3]
        for point in points(target):
            point.co_ui.y += 0.1 * (point.co.x == frame)
        poses = play(target, [1, frame, 21])
        run(ops.slerp, way="SHORT", pace="EVEN")
        self.assert_plays(target, by_scipy([1, frame, 21], poses, FRAMES))

    def test_an_added_key_that_was_duplicated_becomes_a_pose(self):
        target = posed(*TILTED, (0, 0, 0))
        select_keys(target, 1, 21)
        run(ops.slerp)
        frame = frames_of(target, "GENERATED")[0]
        for curve in curves(target):
            curve.keyframe_points.insert(30, curve.evaluate(frame), keyframe_type="GENERATED")
        before = play(target, [30])
        select_keys(target)
        run(ops.slerp)
        self.assert_plays(target, before, [30], 1e-3)

    def test_a_new_pose_between_keeps_the_pace(self):
        target = posed(*TILTED)
        run(ops.slerp, turns=1)
        before = play(target)
        bpy.context.scene.frame_set(8, subframe=0.5)
        target.keyframe_insert("rotation_euler", frame=8.5)
        self.assertIn("2 stretches", run(ops.slerp))
        self.assert_plays(target, before, degrees=2)

    def test_an_edited_handle_counts(self):
        target = posed((0, 0, 0), (0, 0, 90))
        run(ops.slerp, turns=1)
        first = curves(target)[2].keyframe_points[0]
        first.handle_left_type = first.handle_right_type = "FREE"
        first.handle_right.x = 19
        before = play(target)
        run(ops.slerp)
        self.assert_plays(target, before)

    def test_keys_from_convert_and_from_baking_are_poses(self):
        converted, baked = posed(*TILTED), add()
        run(ops.convert, mode="QUATERNION")
        pose(baked, dict(enumerate(self.random.uniform(-20, 20, (20, 3)))), type="GENERATED")
        for target in (converted, baked):
            frames = frames_of(select(target), "GENERATED")
            before = play(target, frames)
            select_keys(target)
            for _ in range(2):
                self.assertIn("kept as poses", run(ops.slerp))
                self.assert_plays(target, before, frames, 1e-3)

    def test_in_a_file_that_was_saved_and_opened(self):
        posed(*TILTED)
        run(ops.slerp, way="LONG")
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "turn.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(self.folder / "turn.blend"))
        self.assert_turns(bpy.context.object, EASED, way="SHORT")

    def test_spoilt_notes_lose_no_key(self):
        for junk in ("text", 3, {"a": 1}):
            target = posed(*TILTED)
            run(ops.slerp)
            action, frames = target.animation_data.action, frames_of(target, "GENERATED")
            action[next(iter(action.keys()))] = junk
            run(ops.slerp, turns=1)
            self.assertLessEqual(set(frames), set(frames_of(target, "GENERATED")))


class Safety(SlerpTest):
    def skipped(self, target, cause):
        before = state(target)
        select(target)
        self.assertRegex(run(ops.slerp, way="LONG"), f'Skipped "{target.name}": .*{cause}')
        self.assertEqual(state(target), before)

    def test_refusals_name_the_target_and_the_cause(self):
        def repeat_with_offset(target):
            for curve in curves(target):
                curve.modifiers.new("CYCLES").mode_after = "REPEAT_OFFSET"

        def blend(target):
            action = push_down(target).action.copy()
            assign(target, action)
            target.animation_data.action_influence = 0.5

        def crowd(target):
            curves(target)[0].keyframe_points[1].co.x = 1

        def spoil(target):
            curves(target)[0].keyframe_points.foreach_set("co", [1, 0, 21, np.nan])

        causes = {
            "driver": lambda target: target.driver_add("rotation_quaternion", 0),
            "locked": lambda target: setattr(curves(target)[1], "lock", True),
            "muted": lambda target: setattr(curves(target)[1], "mute", True),
            "Noise modifier": lambda target: curves(target)[1].modifiers.new("NOISE"),
            "mode has keys": lambda target: target.keyframe_insert("rotation_mode"),
            "linked": lambda target: assign(
                target, self.link_from_library(target.animation_data.action)
            ),
            "with offset": repeat_with_offset,
            "NLA": blend,
            "two rotation keys": crowd,
        }
        for cause, prepare in causes.items():
            with self.subTest(cause):
                prepare(target := posed(*TILTED, mode="QUATERNION"))
                self.skipped(target, cause)
        spoil(target := posed(*TILTED))
        self.assertIn("NaN", run(ops.slerp))

    def test_more_turns_than_fit_in_memory(self):
        target = select(add())
        key(target, "rotation_euler", {10 * each: each % 2 for each in range(4000)}, 0)
        self.assertIn("too fast or too long", run(ops.slerp, turns=100))

    def test_a_bounce_is_not_cut_in_two(self):
        target = select(add())
        key(target, "rotation_euler", {1: 0, 21: 1.5}, 0)
        key(target, "rotation_euler", {-20: 0, 50: 3}, 2, interpolation="BOUNCE")
        select_keys(target, 1, 21)
        self.skipped(target, "has no key on frame 1")

    def test_cycles_of_different_lengths(self):
        target = posed(*TILTED)
        key(target, "rotation_euler", {50: 1}, 0)
        for curve in curves(target):
            curve.modifiers.new("CYCLES")
        select_keys(target, 1, 21)
        self.skipped(target, "repeat over different frames")

    def test_a_shared_action_is_turned_once(self):
        first, second = posed(*TILTED), add("Twin")
        assign(second, first.animation_data.action)
        select(first, second)
        self.assert_turns(second, EASED, 1, turns=1)
        second.rotation_mode = "ZYX"
        self.skipped(first, 'shared with "Twin"')

    def test_one_undo_step_and_an_unkeyed_pose_stays(self):
        target = posed(*TILTED)
        bpy.context.scene.frame_set(7)
        before, target.rotation_euler = state(target), (1, 1, 1)
        bpy.ops.ed.undo_push()
        run(ops.slerp, "EXEC_DEFAULT", True)
        self.assert_close(target.rotation_euler, (1, 1, 1))
        self.assertNotEqual(state(target), before)
        bpy.ops.ed.undo()
        self.assertEqual(state(bpy.data.objects["Object"]), before)


class Exported(SlerpTest):
    def exported_rotations(self):
        """By node, the frames and the quaternions in a default glTF export, in Blender's axes."""
        path = self.folder / "turn.glb"
        run(bpy.ops.export_scene.gltf, filepath=str(path))
        data = path.read_bytes()
        (size,) = struct.unpack_from("<I", data, 12)
        document, found = json.loads(data[20 : 20 + size]), {}

        def floats(index):
            view = document["bufferViews"][document["accessors"][index]["bufferView"]]
            start = 28 + size + view.get("byteOffset", 0)
            return np.frombuffer(data, "<f4", view["byteLength"] // 4, start).astype(float)

        for animation in document["animations"]:
            for channel in animation["channels"]:
                if channel["target"]["path"] == "rotation":
                    sampler = animation["samplers"][channel["sampler"]]
                    x, y, z, w = floats(sampler["output"]).reshape(-1, 4).T
                    name = document["nodes"][channel["target"]["node"]]["name"]
                    found[name] = floats(sampler["input"]) * 24, np.transpose([w, x, -z, y])
        return found

    def test_a_default_gltf_export_of_every_mode(self):
        _, *bones = add_rig(*(f"Bone {mode}" for mode in MODES), chain=False)
        objects = [add(mode) for mode in MODES]
        for target, mode in zip(bones + objects, MODES * 2):
            target.rotation_mode = mode
            pose(target, {1: TILTED[0], 21: TILTED[1]})
        before = self.exported_rotations()
        select(*objects)
        run(ops.slerp, way="LONG", pace="EVEN")
        select_bones(*bones)
        run(ops.slerp, way="LONG", pace="EVEN")
        after = self.exported_rotations()
        for target in bones + objects:
            frames, found = after[target.name]
            expected = turning(*before[target.name][1][[0, -1]], SHARES, -1)
            # An engine slerps between the frames that were exported.
            played = by_scipy(frames.round(), found, FRAMES)
            self.assertLessEqual(np.degrees(angle(played, expected).max()), 0.1, target.name)

    def test_a_published_rig(self):
        rig = import_fox()
        select_bones(*rig.pose.bones)
        bone = rig.pose.bones["b_Head_05"]
        path = bone.path_from_id("rotation_quaternion")
        own = [each for each in curves(rig) if each.data_path == path]
        times = [point.co.x for point in own[0].keyframe_points]
        frames = np.linspace(times[0], times[-1], 500)
        expected = by_scipy(times, [[each.evaluate(t) for each in own] for t in times], frames)
        run(ops.slerp, tolerance=np.radians(0.001))
        played = [[each.evaluate(frame) for each in own] for frame in frames]
        self.assertLessEqual(np.degrees(angle(played, expected).max()), 0.001)
