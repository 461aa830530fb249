"""A cause is right if the fault goes when it is removed, and advice if it works when followed."""

import bpy
import numpy as np
from mathutils import Matrix

from quaternion_tools import scene
from quaternion_tools.scene.auditing.findings import groups_of
from quaternion_tools.scene.faults import Flaw
from quaternion_tools.scene.targets import active_constraints
from tests.blender import BlenderTest, add, add_rig, key, motion, ops, select
from tests.exporters import add_cube, fbx_errors, gltf_errors
from tests.scene.auditing.scenes import (
    SEEN,
    breaking,
    ctrl_p,
    findings,
    kinds,
    random_scene,
    rigify,
    set_range,
    stretch_an_arm,
)
from tests.support import about, angle


def remove(cause):
    culprit = cause.culprit
    if cause.flaw is Flaw.PARENT_INVERSE:
        culprit.matrix_parent_inverse = Matrix()
    elif cause.flaw is Flaw.CONSTRAINT:
        for each in active_constraints(culprit):
            each.enabled = f'"{each.name}"' not in cause.detail
    elif cause.flaw is Flaw.NEGATIVE_SCALE:
        culprit.scale = np.abs(culprit.scale)
    elif cause.flaw is Flaw.ZERO_SCALE:
        culprit.scale = [each or 1 for each in culprit.scale]
    else:
        culprit.scale = np.sign(culprit.scale)


def causes(frames=None):
    return groups_of(findings(frames).values())


class Blame(BlenderTest):
    def remove_all(self, frames=None):
        """No thing may be blamed again once it is gone."""
        removed = []
        while groups := causes(frames):
            self.assertNotIn(cause := groups[0].cause, removed)
            removed.append(cause)
            remove(cause)
        return removed

    def test_removing_what_is_blamed_cures_any_scene(self):
        count = 0
        for seed in range(30):
            with self.subTest(seed=seed):
                bpy.ops.wm.read_homefile(use_empty=True)
                random_scene(np.random.default_rng(seed), frames := set_range(1, 3), flat=seed > 20)
                count += len(self.remove_all(frames))
        self.assertGreater(count, 150)

    def test_the_one_thing_that_spoilt_a_sound_scene_is_blamed(self):
        count = 0
        for seed in range(30):
            bpy.ops.wm.read_homefile(use_empty=True)
            random_scene(random := np.random.default_rng(seed), set_range(1, 1))
            self.remove_all()
            for owner in bpy.data.objects:
                before = owner.scale[:]
                owner.scale[random.integers(3)] *= random.choice([-1, 0, 3])
                for cause, _ in causes():
                    is_handed_on = cause.flaw is Flaw.CONSTRAINT
                    self.assertTrue(cause.culprit == owner or is_handed_on, (seed, owner, cause))
                    count += 1
                owner.scale = before
        self.assertGreater(count, 150)

    def test_an_unevenly_scaled_rigify_rig_is_one_row(self):
        rig = rigify()
        rig.scale = (1, 2, 1.5)
        ops.audit()
        rows = bpy.context.window_manager.quaternion_tools_audit.rows
        (row,) = [each for each in rows if each.cause_key]
        self.assertEqual((row.culprit_uid, row.others + 1), (rig.session_uid, len(findings())))
        self.assertGreater(row.others, 400)
        self.assertFalse([each for each in findings().values() if "constraint" in each.cause])
        rig.scale = (2, 2, 2)
        self.assertEqual(findings(), {})
        stretch_an_arm(rig)
        self.assertEqual({each.flaw for each in self.remove_all([2])}, {Flaw.CONSTRAINT})

    def test_the_cause_is_that_of_the_worst_frame(self):
        parent = add("Parent")
        add("Child", degrees=(0, 0, 40), parent=parent)
        key(parent, "scale", {9: (1, 3, 1), 1: (1, 1, 1)})
        finding = findings(range(1, 10))["Child"]
        self.assertEqual(finding.cause, 'sheared by the uneven scale of parent "Parent"')
        self.assertEqual(finding.frame, 9)

    def test_chains_deeper_than_python_recurses(self):
        parent = add("Root", scale=(1, 2, 1))
        for _ in range(1200):
            parent = add(parent=parent, degrees=(0, 0, 0.05), hide_viewport=True)
        (group,) = causes()
        self.assertEqual(group.cause.culprit.name, "Root")
        self.assertGreater(len(group.faults), 1190)


class Advice(BlenderTest):
    def assert_exports_right(self, **options):
        errors = gltf_errors(self.folder, **options)
        self.assertLess(max(each.max() for each in errors.values()), SEEN)

    def test_a_constrained_child_of_an_uneven_parent(self):
        parent = add_cube("Parent", scale=(3, 1, 0.5))
        child = add_cube("Child", parent=parent)
        child.constraints.new("COPY_TRANSFORMS").target = add_cube("Goal", degrees=(20, 30, 40))
        key(parent, "location", {1: (0, 0, 0), 3: (3, 0, 0)})
        advice = breaking(set_range(1, 3))["Child"].advice
        self.assertRegex(
            advice, 'Flatten Object Hierarchy.*Mode Scene.*give "Parent" the same scale'
        )
        self.assert_exports_right(export_hierarchy_flatten_objs=True)
        parent.scale = (2, 2, 2)
        self.assert_exports_right()
        self.assertLess(fbx_errors(self.folder)["Child"].max(), SEEN)

    def test_flattening_is_not_advised_for_what_is_sheared_in_the_world(self):
        child = add_cube("Child", degrees=(20, 30, 40))
        constraint = child.constraints.new("CHILD_OF")
        constraint.target, constraint.set_inverse_pending = add("Uneven", scale=(3, 1, 1)), False
        advice = breaking(set_range(1, 1))["Child"].advice
        self.assertNotIn("Flatten", advice)
        self.assertIn('turn off constraint "Child Of"', advice)
        constraint.enabled = False
        self.assert_exports_right()

    def test_a_parent_inverse_that_repair_cannot_take(self):
        parent, _ = ctrl_p()
        parent.instance_type = "VERTS"
        self.assertIn("Repair cannot help", breaking()["Child"].advice)

    def test_a_driven_zero_scale(self):
        flat = add_cube("Flat", degrees=(20, 30, 90))
        driver = flat.driver_add("scale", 2).driver
        driver.expression = "0"
        self.assertIn("Make that scale 0.001", breaking(set_range(1, 1))["Flat"].advice)
        driver.expression = "0.001"
        self.assertEqual(findings([1]), {})
        self.assert_exports_right()

    def test_linked_data_is_sent_to_its_own_file(self):
        flat = add_cube("Flat", degrees=(20, 30, 90), scale=(1, 1, 0))
        linked = self.link_from_library(flat)
        self.assertIn('its own file, "library.blend"', scene.audit([linked])[0].advice)
        select(flat)
        ops.repair()
        bpy.data.libraries.write(linked.library.filepath, {flat})
        bpy.ops.wm.save_as_mainfile(filepath=(path := str(self.folder / "shot.blend")))
        bpy.ops.wm.open_mainfile(filepath=path)
        self.assertEqual((findings(), len(bpy.context.scene.objects)), ({}, 2))

    def test_a_zero_quaternion_a_nan_and_a_disabled_object(self):
        zero = add("Zero", rotation_mode="QUATERNION")
        key(zero, "rotation_quaternion", {5: about("X", 20), 1: (0, 0, 0, 0)})
        add("Child", parent=(lost := add("Lost", location=(np.nan, 0, 0))))
        _, bone = add_rig("Bone")
        bone.constraints.new("LIMIT_SCALE")
        bone.id_data.hide_viewport = True
        found = findings()
        self.assertIn("Clear the rotation, and key it again", found["Zero"].advice)
        self.assertIn("Reset the value", found["Child"].advice)
        self.assertIn('"Lost"', found["Child"].cause)
        self.assertIn("Enable it in viewports", found["Bone"].advice)
        select(zero, lost)
        bpy.ops.object.rotation_clear()
        zero.keyframe_insert("rotation_quaternion", frame=1)
        bpy.ops.object.location_clear()
        bone.id_data.hide_viewport = False
        self.assertEqual(kinds(range(1, 6)), {})

    def test_a_key_that_is_not_unit_under_a_driver(self):
        cube = select(add_cube("Long", rotation_mode="QUATERNION"))
        key(cube, "rotation_quaternion", {1: about("X", 20) * 2, 5: about("Y", 70)})
        source = add().driver_add("location", 0).driver.variables.new().targets[0]
        source.id, source.data_path = cube, "rotation_quaternion[0]"
        self.assertIn("normalize the key", findings()["Long"].advice)
        bpy.context.scene.frame_set(1)
        cube.rotation_quaternion.normalize()
        cube.keyframe_insert("rotation_quaternion")
        self.assertEqual(findings(), {})

    def test_slerp_keeps_a_wide_swing_and_ends_its_warning(self):
        arm = select(add("Arm", rotation_mode="QUATERNION"))
        key(arm, "rotation_quaternion", {1: about("X", 0), 21: about("X", 200)})
        self.assertIn("Slerp", findings()["Arm"].advice)
        ops.slerp()
        self.assert_same_rotation(motion([arm], [11])[0, 0], about("X", 100), 0.01)
        self.assertEqual(findings(), {})

    def test_a_swing_through_gimbal_lock(self):
        def detour():
            poses = motion([swinger], range(1, 22))[:, 0]
            return np.degrees(angle(poses[1:], poses[:-1]).sum() - angle(poses[0], poses[-1]))

        swinger = select(add("Swinger"))
        key(swinger, "rotation_euler", {1: np.radians((0, 80, 0)), 21: np.radians((150, 60, 120))})
        finding = findings()["Swinger"]
        self.assertEqual((finding.kinds, finding.severity), (("GIMBAL_LOCK",), "WARNING"))
        self.assertIn("Slerp, with Way set to Short", finding.advice)
        self.assertGreater(detour(), 10)
        ops.slerp(way="SHORT")
        self.assertLess(detour(), 0.5)
        self.assertEqual(findings(), {})
