import bpy
import numpy as np

from quaternion_tools import scene
from quaternion_tools.scene.auditing.findings import groups_of
from quaternion_tools.scene.auditing.repairing import repair
from tests.blender import (
    BlenderTest,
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
from tests.exporters import (
    add_cube,
    default_gltf_errors,
    fbx_errors,
    gltf_errors,
    parent_in_place,
    shown,
)
from tests.scene.auditing.scenes import breaking, ctrl_p, findings, kinds, random_scene, set_range
from tests.support import about, angle, sample


def keys_of(owner):
    return [[point.co[:] for point in curve.keyframe_points] for curve in curves(owner)]


def travel(target, first, last):
    """The degrees that it turns on the way, as Blender plays it."""
    poses = motion([target], np.linspace(first, last, 60))[:, 0]
    return np.degrees(angle(poses[1:], poses[:-1]).sum())


class RepairTest(BlenderTest):
    def repair(self, frames):
        """Repairs everything, checks that nothing moved on `frames`, and gives the report."""
        before = shown(frames)
        select(*bpy.context.scene.objects)
        report = run(ops.repair)
        after = shown(frames)
        for name, points in before.items():
            size = max(np.ptp(points, axis=1).max(), 1)
            self.assertLess(np.abs(after[name] - points).max(), 1e-4 * size, name)
        return report

    def assert_exports_right(self):
        for errors in (
            oracle(self.folder) for oracle in (default_gltf_errors, gltf_errors, fbx_errors)
        ):
            self.assertLess(max(each.max() for each in errors.values()), 1e-3)


class ParentInverse(RepairTest):
    def test_a_still_mesh_is_baked_even_under_a_moving_parent(self):
        parent, _ = ctrl_p()
        key(parent, "rotation_euler", {1: (0, 0, 0), 5: (1, 1, 0)})
        self.assertIn('Rewrote the mesh of "Child"', self.repair(set_range(1, 5)))
        self.assertEqual(len(bpy.data.objects), 2)
        self.assert_exports_right()

    def test_a_mesh_that_a_spare_clip_may_be_for_is_not_rewritten(self):
        _, child = ctrl_p()
        key(other := add("Other"), "location", {1: (0, 0, 0), 5: (1, 0, 0)})
        other.animation_data.action.use_fake_user = True
        bpy.data.objects.remove(other)
        self.assertIn("Added a helper empty", self.repair(set_range(1, 5)))
        self.assertEqual(child.data.vertices[0].co[:], (-1, -1, -1))

    def test_the_advice_says_what_will_change_and_a_helper_can_stand_in(self):
        _, child = ctrl_p()
        frames, basis = list(set_range(1, 1)), child.matrix_basis.copy()
        self.assertRegex(findings()["Child"].advice, "rewrites the mesh.*clears its rotation")
        repair([child], frames, use_helpers=True)
        self.assertEqual((child.matrix_basis, child.data.vertices[0].co[:]), (basis, (-1, -1, -1)))
        self.assert_exports_right()

    def test_what_only_a_spare_clip_shears(self):
        child = parent_in_place(add_cube("Child"), add_cube("Parent", scale=(3, 1, 1)))
        key(child, "rotation_euler", {5: 0.7, 1: 0}, index=2)
        push_down(child).mute = True
        self.assertEqual(repair([child], list(set_range(1, 5))).done, [])
        self.assertIn("helper empty", *repair([child], [1], clips=True).done)
        assign(child, bpy.data.actions[0])
        self.assert_exports_right()

    def test_where_baking_would_change_something_a_helper_carries_it(self):
        spoilers = {
            "keys": lambda child: key(child, "rotation_euler", {1: (0, 0, 0), 5: (1, 1, 0)}),
            "shared mesh": lambda child: add("Twin", child.data),
            "child": lambda child: add_cube("Grandchild", parent=child, location=(1, 2, 3)),
            "modifier": lambda child: child.modifiers.new("Bevel", "BEVEL"),
            "shape key": lambda child: child.shape_key_add(),
            "smooth": lambda child: child.data.shade_smooth(),
            "mirror": lambda child: setattr(child, "scale", (1, -1, 1)),
            "reader": lambda child: setattr(add().constraints.new("TRACK_TO"), "target", child),
        }
        for name, spoil in spoilers.items():
            with self.subTest(name):
                bpy.ops.wm.read_homefile(use_empty=True)
                spoil(child := ctrl_p()[1])
                frames = set_range(1, 5)
                bpy.context.scene.frame_set(5)
                basis, corner = child.matrix_basis.copy(), child.data.vertices[0].co.copy()
                self.assertIn("helper empty", self.repair(frames))
                self.assertEqual(breaking(frames), {})
                self.assertEqual((child.matrix_basis, child.data.vertices[0].co), (basis, corner))
                self.assert_exports_right()

    def test_a_disabled_object_keeps_its_mesh(self):
        _, child = ctrl_p()
        child.hide_viewport = True
        set_range(1, 1)
        ops.audit()
        self.assertIn("helper empty", run(ops.repair, from_list=True))
        self.assertLess(gltf_errors(self.folder)["Child"].max(), 1e-3)

    def test_a_collection_that_is_scattered_is_left_alone(self):
        rocks, outer = (bpy.data.collections.new(name) for name in ("Rocks", "Outer"))
        rocks.objects.link(ctrl_p()[1])
        outer.children.link(rocks)
        hair = add_cube("Ground").modifiers.new("Hair", "PARTICLE_SYSTEM").particle_system.settings
        hair.render_type, hair.instance_collection = "COLLECTION", outer
        self.assertIn("use its collection", self.repair(set_range(1, 1)))
        hair.instance_collection = None
        nodes = bpy.data.node_groups.new("Scatter", "GeometryNodeTree").nodes
        nodes.new("GeometryNodeCollectionInfo").inputs[0].default_value = rocks
        self.assertIn("use its collection", self.repair(set_range(1, 1)))
        self.assertEqual(len(rocks.objects), 1)

    def test_on_a_bone(self):
        rig, bone = add_rig("Bone")
        bone.scale = (1, 3, 1)
        key(bone, "location", {1: (0, 0, 0), 3: (1, 0, 0)})
        parent_in_place(add("Prop", degrees=(20, 30, 40)), rig, "Bone")
        self.assertIn("helper empty", self.repair(set_range(1, 3)))
        self.assert_exports_right()

    def test_random_scenes(self):
        cured = 0
        for seed in range(12):
            with self.subTest(seed=seed):
                bpy.ops.wm.read_homefile(use_empty=True)
                random_scene(np.random.default_rng(seed), frames := set_range(1, 4))
                before = breaking(frames)
                report = self.repair([*frames, 2.5, 9])
                left = breaking(frames)
                self.assertLessEqual(left.keys(), before.keys())
                for name, finding in left.items():
                    is_explained = f'Skipped "{name}"' in report
                    self.assertTrue(
                        is_explained
                        or not finding.advice.startswith(("Repair adds", "Repair rewrites")),
                        name,
                    )
                cured += len(before) - len(left)
        self.assertGreater(cured, 12)

    def test_a_cure_that_a_constraint_would_notice_is_taken_back(self):
        _, child = ctrl_p()
        constraint = add_cube("Reader").constraints.new("COPY_ROTATION")
        constraint.target = child
        driver = bpy.data.objects["Reader"].driver_add("location", 0).driver
        driver.type, source = "SUM", driver.variables.new().targets[0]
        source.id, source.data_path = child, "matrix_parent_inverse[0][0]"
        other = parent_in_place(add_cube("Other", degrees=(0, 0, 50)), child.parent)
        key(other, "location", {1: (0, 0, 0), 2: (1, 0, 0)})
        report = self.repair(frames := set_range(1, 2))
        self.assertIn('Skipped "Child": "Reader" would have moved', report)
        self.assertEqual((list(breaking(frames)), child.parent.name), (["Child"], "Parent"))

    def test_one_undo_step_and_the_frame_and_unkeyed_poses_stay(self):
        parent, child = ctrl_p()
        parent_in_place(add_cube("Still", degrees=(0, 0, 50)), parent)
        key(child, "location", {1: (0, 0, 0), 9: (1, 0, 0)})
        set_range(1, 9)
        bpy.context.scene.frame_set(4)
        child.location.y = 7
        select(*bpy.data.objects)
        bpy.ops.ed.undo_push()
        ops.repair("EXEC_DEFAULT", True)
        self.assertEqual((bpy.context.scene.frame_current, child.location.y), (4, 7))
        self.assertEqual(breaking(), {})
        bpy.ops.ed.undo()
        self.assertEqual((len(bpy.data.objects), breaking().keys()), (3, {"Child", "Still"}))


class ZeroScale(RepairTest):
    def test_a_stashed_clip_is_repaired_without_an_audit_before(self):
        cube = add_cube(degrees=(20, 30, 90))
        key(cube, "scale", {1: (1, 1, 1), 5: (1, 1, 0)})
        push_down(cube)
        cube.animation_data.nla_tracks[0].mute, cube.scale = True, (1, 1, 1)
        self.assertEqual(len(scene.audit([cube], clips=True)), 1)
        self.repair(set_range(1, 5))
        self.assertNotIn("ERROR", [each.severity for each in scene.audit([cube], clips=True)])

    def test_still_keyed_crossing_delta_and_on_a_bone(self):
        turned = {"degrees": (20, 30, 90)}
        add_cube("Still", scale=(1, 2, 0), **turned)
        add_cube("Delta", delta_scale=(0, 1, 1), **turned)
        key(add_cube("Keyed", **turned), "scale", {1: (1, 1, 1), 3: (1, 0, 1), 5: (1, 0, 1)})
        key(add_cube("Crossing", **turned), "scale", {1: 1, 5: -1}, index=0, interpolation="LINEAR")
        _, bone = add_rig("Bone")
        bone.rotation_quaternion = about("X", 70)
        key(bone, "scale", {1: (1, 1, 1), 5: (0, 1, 1)})
        frames = set_range(1, 5)
        self.assertEqual(len([each for each in kinds(frames).values() if "FLATTENED" in each]), 5)
        self.repair([*frames, 2.5, 3.5])
        self.assertEqual(kinds(frames), {"Crossing": {"MIRRORED"}})
        self.assert_exports_right()

    def test_children_of_a_flat_parent(self):
        parent = add_cube("Parent", scale=(1, 1, 0), degrees=(0, 30, 0))
        add_cube("Child", parent=parent, degrees=(20, 30, 90), location=(1, 2, 3))
        self.repair(frames := set_range(1, 1))
        self.assertEqual(breaking(frames), {})
        self.assertLess(gltf_errors(self.folder)["Child"].max(), 0.02)

    def test_a_parent_that_grows_from_a_line(self):
        child = add_cube("Child", location=(4, 0, 1), degrees=(10, 20, 30))
        key(parent_in_place(child, add_cube()).parent, "scale", {1: (0, 0, 1), 6: (1, 1, 1)})
        self.repair(frames := set_range(1, 6))
        self.assertEqual(kinds(frames), {"Child": {"SHEARED"}})

    def test_what_is_hidden_by_a_zero_scale_stays_hidden(self):
        key(cube := add_cube(degrees=(20, 30, 90)), "scale", {1: (1, 1, 0), 3: (0, 0, 0)})
        self.repair(set_range(1, 3))
        self.assertEqual(cube.scale[:], (0, 0, 0))


class Keys(RepairTest):
    def test_quaternions_that_are_not_unit(self):
        names = "Stored", "Even", "Uneven", "Delta", "Harmless"
        stored, even, uneven, delta, harmless = (
            add_cube(name, rotation_mode="QUATERNION") for name in names
        )
        stored.rotation_quaternion = delta.delta_rotation_quaternion = about("X", 40) * 3
        for each, first, last in ((even, 0.05, 0.05), (uneven, 0.2, 0.05), (harmless, 1, 0.7)):
            keys = {1: about("X", 20) * first, 9: about("Y", 70) * last}
            key(each, "rotation_quaternion", keys)
        frames, before = set_range(1, 9), keys_of(harmless)
        self.assertEqual(len(findings()), 4)
        self.assertIn("Normalized 4 quaternions", self.repair([*frames, 2.5, 20]))
        self.assertEqual((findings(frames), keys_of(harmless)), ({}, before))
        self.assertEqual(len(curves(even)[0].keyframe_points), 2)
        for frame in (1, 9):
            bpy.context.scene.frame_set(frame)
            self.assert_close([each.rotation_quaternion.magnitude for each in (even, uneven)], 1)

    def test_a_wide_swing_changes_only_by_its_own_row(self):
        arm = add_cube("Arm", rotation_mode="QUATERNION")
        degrees = {1: 0, 11: 200, 21: 0, 31: 340}
        key(arm, "rotation_quaternion", {f: about("X", each) for f, each in degrees.items()})
        frames = list(set_range(1, 31))
        report = self.repair(np.arange(1, 21.1, 0.5))
        self.assertRegex(report, r'Fixed 1 sign flip: "Arm".*31 \(340°\).*Left "Arm" alone')
        self.assert_close(
            [travel(arm, first, first + 10) for first in (1, 11, 21)], (200, 200, 20), 3
        )
        _, second = sorted(groups_of(findings().values()), key=lambda each: each.faults[0].frame)
        repair([arm], frames, [second.key])
        self.assert_close(
            [travel(arm, first, first + 10) for first in (1, 11, 21)], (200, 160, 20), 3
        )

    def test_a_flip_between_clips(self):
        for degrees, severity in ((330, "ERROR"), (200, "WARNING")):
            bpy.ops.wm.read_homefile(use_empty=True)
            arm = add_cube("Arm", rotation_mode="QUATERNION")
            key(arm, "rotation_quaternion", {1: about("X", 0), 21: about("X", 0)})
            push_down(arm)
            key(arm, "rotation_quaternion", {1: about("X", degrees), 21: about("X", degrees)})
            strip = push_down(arm, 11)
            strip.blend_in, strip.extrapolation = 10, "NOTHING"
            frames, finding = list(set_range(1, 31)), findings()["Arm"]
            self.assertEqual((finding.kinds, finding.severity), (("SIGN_FLIP",), severity))
            self.assertIn(f"{degrees}° as the NLA fades", finding.cause)
            self.repair([*range(1, 12), *range(21, 32)])
            if severity == "WARNING":
                self.assert_close(travel(arm, 11, 21), degrees, 1)
                repair([arm], frames, [groups_of(findings().values())[0].key])
            self.assert_close(travel(arm, 11, 21), 360 - degrees, 1)
            self.assertEqual(findings(), {})

    def test_keys_that_share_a_frame_are_not_lost(self):
        cube = add_cube(rotation_mode="QUATERNION")
        turns = {1: about("X", 20) / 20, 5: about("Y", 70), 6: about("Y", 20), 9: about("Z", 50)}
        sizes = {1: (1, 1, 0), 5: (1, 2, 1), 6: (1, 3, 1), 9: (1, 1, 1)}
        for curve in key(cube, "rotation_quaternion", turns) + key(cube, "scale", sizes):
            curve.keyframe_points[2].co.x = 5
            curve.keyframe_points.handles_recalc()
        self.repair(set_range(1, 9))

    def test_flips_whose_signs_something_reads_are_left(self):
        read, faded = (add_cube(name, rotation_mode="QUATERNION") for name in ("Read", "Faded"))
        for each in (read, faded):
            key(each, "rotation_quaternion", {1: about("Z", 0), 5: -about("Z", 20)})
        source = add_cube().driver_add("location", 0).driver.variables.new().targets[0]
        source.id, source.data_path = read, "rotation_quaternion[3]"
        push_down(faded).blend_in = 2
        key(faded, "rotation_quaternion", {1: -about("Z", 20), 9: -about("Z", 60)})
        push_down(faded, 5).blend_in = 4
        report = self.repair(set_range(1, 12))
        self.assertRegex(report, 'Skipped "Read": a driver')
        self.assertRegex(report, 'Skipped "Faded": the NLA blends')
        self.assertRegex(run(ops.fix_flips), "Skipped")

    def test_flips_and_jumps_keep_every_key_and_lose_the_spin(self):
        flipped, jumping = add_cube("Flipped", rotation_mode="QUATERNION"), add_cube("Jumping")
        key(flipped, "rotation_quaternion", {1: about("Z", 0), 2: -about("Z", 20)})
        degrees = {1: 160, 2: 170, 3: -180, 4: -170, 14: -100}
        key(jumping, "rotation_euler", {f: np.radians(d) for f, d in degrees.items()}, index=2)
        set_range(1, 14)
        self.assertRegex(self.repair(range(1, 15)), "1 sign flip.*1 Euler jump")
        poses = motion([flipped, jumping], np.arange(1, 4, 0.1))
        self.assertLess(np.degrees(angle(poses[1:], poses[:-1]).sum(axis=0)).max(), 45)
        self.assertEqual(findings(), {})

    def test_unused_keys_are_converted_if_they_are_the_only_ones(self):
        cube = add_cube(rotation_mode="QUATERNION")
        key(cube, "rotation_quaternion", {1: about("X", 20), 9: about("Y", 70)})
        meant = motion([select(cube)], frames := set_range(1, 9))
        cube.rotation_mode = "ZXY"
        self.assertIn("now play", run(ops.repair))
        self.assert_same_rotation(motion([cube], frames), meant, np.radians(0.11))
        self.assertEqual((cube.rotation_mode, findings()), ("ZXY", {}))

    def test_unused_keys_beside_live_ones_go_to_a_backup(self):
        key(cube := add_cube(), "rotation_euler", {1: (0, 0, 0), 9: (1, 0, 0)})
        key(cube, "rotation_quaternion", {1: about("X", 20), 9: about("Y", 70)})
        self.repair(set_range(1, 9))
        (backup,) = set(bpy.data.actions) - {cube.animation_data.action}
        self.assertIn("rotation_quaternion", [each.data_path for each in curves(backup)])
        self.assertEqual((backup.use_fake_user, findings()), (True, {}))

    def test_a_spare_clip_plays_again(self):
        rig, bone = add_rig("Bone")
        key(bone, "rotation_quaternion", {1: about("X", 20), 9: about("Y", 70)})
        meant, clip = motion([bone], frames := set_range(1, 9)), rig.animation_data.action
        clip.use_fake_user, rig.animation_data.action, bone.rotation_mode = True, None, "XYZ"
        select_bones(bone)
        self.repair(frames)
        assign(rig, clip)
        self.assert_same_rotation(motion([bone], frames), meant, np.radians(0.11))

    def test_real_files(self):
        for name, count_left in (("door.blend", 0), ("red_robot.blend", 0)):
            bpy.ops.wm.open_mainfile(filepath=str(sample(name)), use_scripts=False)
            before = shown(frames := set_range(0, 30))
            ops.audit()
            report = run(ops.repair, from_list=True)
            for target, points in shown(frames).items():
                self.assert_close(points, before[target], 1e-4 * max(np.abs(points).max(), 1))
            left = [key for key, each in findings(frames).items() if each.severity != "NOTE"]
            self.assertEqual(len(left), count_left)
            self.assertFalse([each for each in left if "normalizes" in findings()[each].advice])
            self.assertTrue(all(f'Skipped bone "{each}"' in report for each in left))
