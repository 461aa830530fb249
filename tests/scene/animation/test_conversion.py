import re

import bpy
import numpy as np

from quaternion_tools.core.modes import MODES
from tests.blender import (
    add,
    add_rig,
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
from tests.scene.animation.support import FRAMES, ConvertTest
from tests.support import about, angle

FAR_FRAMES = np.arange(-400, 900, 3.173)


class Still(ConvertTest):
    def test_nothing_moves_between_any_two_modes(self):
        for old in MODES:
            for new in MODES:
                cube = select(add(rotation_mode=old, scale=(1, 2, 3)))
                cube.rotation_euler, cube.delta_rotation_euler = self.random.uniform(-7, 7, (2, 3))
                for name in (
                    "rotation_quaternion",
                    "delta_rotation_quaternion",
                    "rotation_axis_angle",
                ):
                    setattr(cube, name, self.random.normal(size=4))
                self.convert([cube], new, [1], degrees=0.001)

    def test_a_half_turn_gets_the_cores_value(self):
        cube = select(add(degrees=(0, 180, 0)))
        ops.convert()
        self.assert_close(cube.rotation_quaternion, (0, 0, 1, 0), 0)

    def test_constraints_keep_their_euler_order(self):
        cube = select(add(rotation_mode="ZXY", degrees=(40, 50, 60)))
        cube.constraints.new("LIMIT_ROTATION").use_limit_x = True
        self.convert([cube], frames=[1])

    def test_locks_keep_meaning_euler_axes(self):
        cube = select(add(lock_rotation=(True, True, True), lock_rotations_4d=True))
        ops.convert()
        self.assertFalse(cube.lock_rotations_4d)

    def test_a_pose_without_a_key_stays(self):
        cube = self.tumbler()
        key(cube, "location", {1: (0, 0, 0)})
        bpy.context.scene.frame_set(10)
        cube.location, cube.rotation_euler = (1, 2, 3), (0, 0, np.pi / 2)
        ops.convert()
        bpy.context.view_layer.update()
        self.assert_close(cube.location, (1, 2, 3))
        self.assert_same_rotation(cube.matrix_world.to_quaternion(), about("Z", 90))

    def test_one_undo_restores_everything(self):
        self.tumbler()
        bpy.ops.ed.undo_push()
        ops.convert("EXEC_DEFAULT", True)
        bpy.ops.ed.undo()
        cube = bpy.data.objects["Object"]
        self.assertEqual(cube.rotation_mode, "XYZ")
        self.assertEqual({curve.data_path for curve in curves(cube)}, {"rotation_euler"})


class Keys(ConvertTest):
    def test_between_any_two_modes(self):
        for old in MODES:
            for new in set(MODES) - {old}:
                with self.subTest(f"{old} to {new}"):
                    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.actions])
                    self.random = np.random.default_rng([MODES.index(old), MODES.index(new)])
                    self.assertNotIn("tolerance", self.convert([self.tumbler(old)], new))

    def test_the_reported_error_is_the_real_one(self):
        cube, frames = self.tumbler(), np.arange(1, 40, 0.02)
        before = motion([cube], frames)
        reported = float(re.search(r"error ([\d.]+)°", run(ops.convert))[1])
        self.assert_close(np.degrees(angle(motion([cube], frames), before).max()), reported, 0.015)

    def test_a_smaller_tolerance(self):
        self.convert([self.tumbler()], degrees=0.005)

    def test_several_turns_survive_there_and_back(self):
        cube = select(add())
        key(cube, "rotation_euler", {1: np.radians([0, 0, 170]), 2: np.radians([0, 0, 1630])})
        frames = np.arange(0.9, 2.1, 0.0037)
        self.convert([cube], frames=frames)
        values = np.array([[point.co.y for point in each.keyframe_points] for each in curves(cube)])
        self.assertGreater((values[:, 1:] * values[:, :-1]).sum(axis=0).min(), 0)
        self.convert([cube], "XYZ", frames)
        spin = curves(cube)[2]
        self.assert_close(np.degrees(spin.evaluate(2) - spin.evaluate(1)), 1460, 0.01)

    def test_adds_no_key_where_none_is_needed(self):
        for interpolation in ("LINEAR", "BEZIER"):
            cube = select(add())
            key(cube, "rotation_euler", {1: (0, 0, 0), 30: (0, 9, 0)}, interpolation=interpolation)
            self.assertIn("0 keys added", self.convert([cube], "ZXY"))
            self.assertEqual(curves(cube)[1].keyframe_points[0].interpolation, interpolation)

    def test_straight_through_gimbal_lock(self):
        cube = select(add(rotation_mode="QUATERNION"))
        key(cube, "rotation_quaternion", {1: about("Y", 0), 21: about("Y", 180)})
        self.assertNotIn("Warning", self.convert([cube], "XYZ"))

    def test_key_times_types_and_other_channels_stay(self):
        cube = self.tumbler(type="EXTREME")
        location = key(cube, "location", {3: (1, 2, 3)})
        curves(cube)[0].lock = True
        self.convert([cube])
        rotation = [curve for curve in curves(cube) if curve not in location]
        self.assertEqual([each.data_path for each in rotation], ["rotation_quaternion"] * 4)
        self.assertEqual({(each.group.name, each.lock) for each in rotation}, {("Object", True)})
        kept = [point.co.x for point in rotation[0].keyframe_points if point.type == "EXTREME"]
        self.assertEqual(kept, [1, 12.5, 30, 40])
        self.assertEqual(
            [each.keyframe_points[0].co[:] for each in location], [(3, 1), (3, 2), (3, 3)]
        )

    def test_steps_stay_steps(self):
        cube = self.tumbler(interpolation="CONSTANT")
        self.assertIn("0 keys added", self.convert([cube], frames=[*FRAMES, 12.499, 12.5]))
        self.assertEqual(
            {each.interpolation for each in curves(cube)[0].keyframe_points}, {"CONSTANT"}
        )

    def test_channels_keyed_apart_with_a_step_amid_motion(self):
        cube = select(add(degrees=(0, 25, 0)))
        key(cube, "rotation_euler", {1: 0, 10: 2, 20.25: -1}, index=0, interpolation="CONSTANT")
        key(cube, "rotation_euler", {5: 0, 33: 1}, index=2)
        self.assertNotIn("Warning", self.convert([cube], frames=[*FRAMES, 9.995, 10]))

    def test_a_single_key(self):
        self.convert([self.tumbler(frames=[7])])

    def test_easing(self):
        for interpolation in ("LINEAR", "SINE", "EXPO", "CIRC", "BACK", "BOUNCE", "ELASTIC"):
            with self.subTest(interpolation):
                cube = self.tumbler(frames=(1, 20, 40), interpolation=interpolation)
                self.convert([cube], frames=np.arange(1, 40, 0.0373))

    def test_a_quaternion_that_passes_through_zero(self):
        cube = select(add(rotation_mode="QUATERNION"))
        key(cube, "rotation_quaternion", {1: about("Z", 30), 21: -about("Z", 30)})
        self.assertIn("0 keys added", self.convert([cube], "XYZ"))

    def test_deltas(self):
        cube = self.tumbler()
        cube.delta_rotation_euler = (1, 2, 3)
        self.convert([cube], "AXIS_ANGLE")
        self.convert([cube], "YZX")
        key(cube, "delta_rotation_euler", {1: (0, 0, 0), 25: (1, 2, 3)})
        self.convert([cube])
        self.skipped(cube, "delta rotation has keys", "AXIS_ANGLE")

    def test_muted_curves(self):
        cube = self.tumbler()
        for curve in curves(cube):
            curve.mute = True
        self.convert([cube], "ZYX")
        self.assertTrue(all(curve.mute for curve in curves(cube)))
        curves(cube)[0].mute = False
        self.assertIn("(before conversion)", self.convert([cube]))

    def test_bones_with_awkward_names(self):
        _, *bones = add_rig('a "b" [0]', "c\\.d", "unselected", chain=False)
        for bone in bones:
            self.tumbler(target=bone)
        select_bones(*bones[:2])
        self.convert(bones)
        self.assertEqual(bones[2].rotation_mode, "XYZ")


class Extrapolation(ConvertTest):
    def test_a_turntable_turns_for_ever(self):
        for mode in ("QUATERNION", "ZYX", "AXIS_ANGLE"):
            cube = select(add(degrees=(20, 0, 0)))
            (spin,) = key(cube, "rotation_euler", {1: 0, 25: 1}, index=2, interpolation="LINEAR")
            spin.extrapolation = "LINEAR"
            self.assertNotIn("Warning", self.convert([cube], mode, FAR_FRAMES))

    def test_cycles(self):
        for repeat in ("REPEAT", "MIRROR"):
            for count in (0, 3):
                cube = self.tumbler()
                for curve in curves(cube):
                    modifier = curve.modifiers.new("CYCLES")
                    modifier.mode_after, modifier.cycles_after = repeat, count
                self.assertNotRegex(self.convert([cube], frames=FAR_FRAMES), "endless|tolerance")

    def test_a_wheel_that_repeats_with_offset(self):
        cube = select(add())
        (spin,) = key(cube, "rotation_euler", {1: 0, 13: np.pi / 2}, index=0)
        spin.modifiers.new("CYCLES").mode_after = "REPEAT_OFFSET"
        spin.modifiers[0].mode_before = "NONE"
        self.assertNotIn("Warning", self.convert([cube], frames=FAR_FRAMES))

    def test_cycles_of_different_lengths(self):
        cube = select(add())
        for index, keys in enumerate([{1: 0, 6: 1, 11: 0}, {4: 0, 9: 2, 19: 0}]):
            key(cube, "rotation_euler", keys, index=index)[0].modifiers.new("CYCLES")
        self.assertNotIn("Warning", self.convert([cube], frames=FAR_FRAMES))

    def test_motion_that_never_repeats_is_kept_over_the_scenes_range(self):
        cube = self.tumbler(interpolation="LINEAR")
        for curve in curves(cube):
            curve.extrapolation = "LINEAR"
        self.assertIn("frame 1 to 250", self.convert([cube], frames=np.arange(1, 250, 0.73)))


class Actions(ConvertTest):
    def test_nla_strips(self):
        cube = self.tumbler()
        push_down(cube).repeat = 2
        push_down(self.tumbler(target=cube), 100, cube.animation_data.nla_tracks[0]).scale = 0.5
        self.convert([cube], frames=np.arange(0, 130, 0.37))

    def test_a_partly_keyed_action_in_the_nla(self):
        cube = select(add(degrees=(90, 0, 0)))
        key(cube, "rotation_euler", {1: 0, 20: 3}, index=2)
        strip = push_down(cube)
        strip.extrapolation = "NOTHING"
        self.skipped(cube, "between NLA strips")
        strip.extrapolation = "HOLD"
        self.convert([cube])

    def test_an_action_constraint(self):
        cube, lever = self.tumbler(), add()
        key(lever, "location", {1: (0, 0, 0), 40: (1, 0, 0)})
        constraint = cube.constraints.new("ACTION")
        constraint.action, constraint.target = cube.animation_data.action, lever
        if bpy.app.version >= (4, 4):
            constraint.action_slot = constraint.action.slots[0]
        constraint.transform_channel, constraint.max, constraint.frame_end = "LOCATION_X", 1, 40
        cube.animation_data_clear()
        self.convert([cube], "ZXY")
        self.skipped(cube, "Action constraint")

    def test_a_shared_action(self):
        first, second, bystander = self.tumbler(), add(), add()
        for each in (second, bystander):
            assign(each, first.animation_data.action)
        select(first, second)
        self.assertIn("a copy was converted", self.convert([first, second, bystander]))
        self.assertEqual(first.animation_data.action, second.animation_data.action)
        self.assertEqual(len(bpy.data.actions), 2)

    def test_sharers_in_different_orders_part_ways(self):
        first, second = self.tumbler(), add(rotation_mode="ZXY")
        assign(second, first.animation_data.action)
        select(first, second)
        self.convert([first, second], "YXZ")

    def test_another_slot_is_left_alone(self):
        if bpy.app.version < (4, 4):
            self.skipTest("slots came with Blender 4.4")
        first, second = self.tumbler(), add("Second")
        second.animation_data_create().action = action = first.animation_data.action
        second.animation_data.action_slot = action.slots.new("OBJECT", "Second")
        second.keyframe_insert("rotation_euler", frame=1)
        second.rotation_euler.x = 1
        second.keyframe_insert("rotation_euler", frame=9)
        self.convert([first, second])
        self.assertEqual(list(bpy.data.actions), [action])

    def test_unassigned_actions(self):
        rig, bone = add_rig("bone")
        select_bones(self.tumbler(target=bone))
        action, before = rig.animation_data.action, motion([bone], FRAMES)
        assign(rig, None)
        self.assertIn(action.name, run(ops.convert, mode="ZYX", unassigned_actions=False))
        ops.convert(mode="XYZ", unassigned_actions=False)
        ops.convert(mode="QUATERNION", unassigned_actions=True)
        assign(rig, action)
        self.assert_same_rotation(motion([bone], FRAMES), before, np.radians(0.1))


class Obstacles(ConvertTest):
    def test_drivers(self):
        cube = add()
        cube.driver_add("rotation_euler", 0)
        self.skipped(cube, "has a driver")
        cube, material = self.tumbler(), bpy.data.materials.new("Paint")
        variable = material.driver_add("roughness").driver.variables.new()
        variable.targets[0].id, variable.targets[0].data_path = cube, "rotation_euler[1]"
        self.skipped(cube, '"Paint" reads its rotation_euler')
        variable.type = "TRANSFORMS"
        variable.targets[0].id, variable.targets[0].transform_type = cube, "ROT_X"
        self.skipped(cube, "Auto Euler")
        variable.targets[0].rotation_mode = "XYZ"
        self.convert([cube])

    def test_a_muted_driver_is_no_obstacle(self):
        cube, material = self.tumbler(), bpy.data.materials.new("Paint")
        # With a muted driver on a keyed channel, Blender now and then shows the frame before.
        before = motion([cube], FRAMES)
        own, reading = cube.driver_add("rotation_euler", 0), material.driver_add("roughness")
        source = reading.driver.variables.new().targets[0]
        source.id, source.data_path = cube, "rotation_euler[1]"
        own.mute = reading.mute = True
        run(ops.convert)
        self.assertEqual(cube.rotation_mode, "QUATERNION")
        self.assertLessEqual(np.degrees(angle(motion([cube], FRAMES), before).max()), 0.1)

    def test_child_of_with_some_axes_off(self):
        child, parent = add("Child"), add("Parent")
        constraint = child.constraints.new("CHILD_OF")
        constraint.target, constraint.use_rotation_x = parent, False
        for each in (child, parent):
            self.skipped(each, 'Child Of constraint on "Child"', "ZYX")

    def test_curves(self):
        cube = self.tumbler()
        curves(cube)[1].modifiers.new("NOISE")
        self.skipped(cube, "Noise modifier")
        cube = self.tumbler()
        cube.keyframe_insert("rotation_mode")
        self.skipped(cube, "mode has keys")
        cube = self.tumbler("QUATERNION")
        cube.rotation_mode = "XYZ"
        self.skipped(cube, "only unused keys")

    def test_nla_blending(self):
        for name, value in (("blend_type", "ADD"), ("blend_in", 5), ("blend_type", "COMBINE")):
            cube = self.tumbler()
            push_down(cube)
            setattr(push_down(self.tumbler(target=cube)), name, value)
            self.skipped(cube, "NLA blends")

    def test_linked_data_leaves_the_target_whole(self):
        cube = self.tumbler()
        push_down(cube)
        assign(cube, self.link_from_library(self.tumbler().animation_data.action))
        self.skipped(cube, "linked")
        self.skipped(self.link_from_library(add("Prop")), "linked")


class RealRigs(ConvertTest):
    def check(self, rig, mode, plays):
        """Each bone's own orientation, as errors add up along a chain."""

        def poses():
            found = []
            for action, frames in plays:
                assign(rig, action)
                for frame in frames:
                    bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
                    found.append([bone.matrix_basis.to_quaternion()[:] for bone in rig.pose.bones])
            return found

        select_bones(*rig.pose.bones)
        before = poses()
        self.assertNotIn("Warning", run(ops.convert, mode=mode))
        self.assertEqual({bone.rotation_mode for bone in rig.pose.bones}, {mode})
        ops.fix_flips()
        self.assert_same_rotation(poses(), before, np.radians(0.1))

    def test_fox(self):
        rig = import_fox()
        plays = [(action, np.arange(0, action.frame_range[1], 0.13)) for action in bpy.data.actions]
        self.assertEqual(len(plays), 3)
        for mode in ("XYZ", "AXIS_ANGLE", "QUATERNION"):
            self.check(rig, mode, plays)

    def test_motion_capture(self):
        rig = import_mocap()
        self.check(rig, "QUATERNION", [(rig.animation_data.action, np.arange(1, 1200, 0.37))])
