"""The audit's forecast, against the files that Blender's exporters write."""

import bpy
import numpy as np
from mathutils import Matrix

from quaternion_tools import scene
from quaternion_tools.core.decomposition import inverse, recomposed
from quaternion_tools.scene.auditing.findings import groups_of
from quaternion_tools.scene.auditing.habits import reminders_for
from quaternion_tools.scene.auditing.own_transform import export_risk
from quaternion_tools.scene.targets import lineage
from tests.blender import BlenderTest, add, add_rig, key, select
from tests.exporters import (
    add_cube,
    default_gltf_errors,
    everything,
    fbx_errors,
    gltf_errors,
    parent_in_place,
)
from tests.scene.auditing.scenes import (
    SEEN,
    breaking,
    ctrl_p,
    findings,
    random_scene,
    rigify,
    set_range,
    stretch_an_arm,
)
from tests.support import about, rotations


class Forecast(BlenderTest):
    def assert_nothing_missed(self, errors, flagged):
        for name, target in everything().items():
            if errors[name].max() > SEEN:
                self.assertTrue(any(each.name in flagged for each in lineage(target)), name)

    def test_the_split_is_blenders(self):
        matrices = self.random.normal(size=(300, 3, 3)).astype(np.float32).astype(float)
        splits = [Matrix(each).to_4x4().decompose() for each in matrices]
        expected = [rotations(turn[:]) * scale[:] for _, turn, scale in splits]
        block = matrices.transpose(1, 2, 0)
        self.assert_close(recomposed(block).transpose(2, 0, 1), expected, 1e-5)
        self.assert_close(inverse(block).transpose(2, 0, 1), np.linalg.inv(matrices), 1e-6)

    def test_random_hierarchies(self):
        flagged_count, sound_count = 0, 0
        for seed in range(8):
            with self.subTest(seed=seed):
                bpy.ops.wm.read_homefile(use_empty=True)
                random_scene(np.random.default_rng(seed), frames := set_range(1, 1 + seed % 2 * 4))
                flagged, gltf = breaking(frames), gltf_errors(self.folder)
                self.assert_nothing_missed(gltf, flagged)
                self.assert_nothing_missed(fbx_errors(self.folder), flagged)
                for name, finding in flagged.items():
                    self.assertEqual(finding.severity, "ERROR")
                    self.assertGreater(gltf[name].max(), 1e-5, name)
                    self.assert_close(finding.export_error / gltf[name].max(), 1, 0.1)
                    self.assert_close(gltf[name][finding.frame - 1] / gltf[name].max(), 1, 0.01)
                flagged_count += len(flagged)
                sound_count += sum(each.max() < 1e-4 for each in gltf.values())
        self.assertGreater(min(flagged_count, sound_count), 20)

    def test_what_a_default_export_moves_has_a_finding_or_a_reminder(self):
        for seed in range(12, 20):
            with self.subTest(seed=seed):
                bpy.ops.wm.read_homefile(use_empty=True)
                random_scene(np.random.default_rng(seed), frames := set_range(1, 1 + seed % 2 * 4))
                flagged = set(breaking(frames))
                for reminder in reminders_for(list(bpy.data.objects)):
                    flagged |= {each.name for each in reminder.objects}
                self.assert_nothing_missed(default_gltf_errors(self.folder), flagged)

    def test_a_loss_that_cannot_be_seen_is_a_note(self):
        seen = set()
        for stretch in (1.0012, 1.002, 1.003, 1.005, 1.01, 1.1):
            bpy.ops.wm.read_homefile(use_empty=True)
            child = add_cube("Child", degrees=(0, 0, 45), scale=(5, 5, 5))
            parent_in_place(child, add_cube(scale=(stretch, 1, 1)))
            finding = breaking(set_range(1, 1))["Child"]
            share = default_gltf_errors(self.folder)["Child"].max() / 10
            self.assertEqual(finding.severity, "NOTE" if share < 1e-3 else "ERROR", share)
            seen.add(finding.severity)
        self.assertEqual(seen, {"NOTE", "ERROR"})

    def test_a_slight_loss_that_carries_a_far_child_off_is_an_error(self):
        pivot = parent_in_place(add("Pivot", degrees=(0, 0, 45)), add(scale=(1.0012, 1, 1)))
        self.assertEqual(breaking(set_range(1, 1))["Pivot"].severity, "NOTE")
        add_cube("Far", parent=pivot, location=(200, 0, 0))
        self.assertGreater(default_gltf_errors(self.folder)["Far"].max(), 0.02)
        self.assertEqual(breaking()["Pivot"].severity, "ERROR")

    def test_a_bone_is_measured_against_its_rig(self):
        _, *bones = add_rig(*"abcdefghij")
        bones[-1].bone.inherit_scale = "NONE"
        bones[-1].rotation_quaternion = about("X", 45)
        for stretch, severity in ((1.005, "NOTE"), (1.2, "ERROR")):
            bones[-2].scale.y = stretch
            self.assertEqual(breaking()["j"].severity, severity)

    def test_the_ghost_is_where_the_export_puts_it(self):
        _, child = ctrl_p()
        ((fault,),) = (group.faults for group in groups_of(findings().values()))
        self.assert_close(fault.misplacement.shown, np.array(child.matrix_world), 1e-5)
        bpy.ops.export_scene.gltf(filepath=(path := str(self.folder / "crate.glb")))
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.import_scene.gltf(filepath=path)
        imported = np.array(bpy.data.objects["Child"].matrix_world)
        self.assert_close(fault.misplacement.exported, imported, 1e-4)

    def test_the_cause_names_what_is_stretched(self):
        platform = add("Platform", scale=(3, 1, 1))
        parent_in_place(add_cube("Crate", degrees=(0, 0, 40)), add("Hook", parent=platform))
        self.assertIn('"Platform", which it follows, is stretched', breaking()["Crate"].cause)
        platform.scale = (1, 1, 1)
        self.assertIn('parent "Hook" was stretched at the time', breaking()["Crate"].cause)
        self.assertRegex(findings()["Crate"].cause, 'sheared by [^;]*"Hook" was stretched')

    def test_the_live_warning_agrees_with_the_audit(self):
        count = 0
        for seed in range(12):
            bpy.ops.wm.read_homefile(use_empty=True)
            random_scene(np.random.default_rng(seed), set_range(1, 1), flat=seed > 7)
            errors = {name: each for name, each in breaking().items() if each.severity == "ERROR"}
            for name, target in everything().items():
                risk = export_risk(target)
                self.assertEqual(bool(risk), name in errors, (seed, name))
                if risk and seed <= 7:
                    self.assert_close(risk.distance, errors[name].export_error, 1e-3)
                    self.assertIn(risk.cause, errors[name].cause)
                    count += 1
        self.assertGreater(count, 20)

    def test_a_mesh_that_gets_no_skin_is_not_left_to_its_bones(self):
        rig, _ = add_rig("Bone")
        rig.scale = (3, 1, 0.5)
        empty, held = (
            add_cube("Empty", degrees=(30, 40, 50)),
            add_cube("Held", degrees=(30, 40, 50)),
        )
        parent_in_place(empty, rig).vertex_groups.new(name="Bone")
        parent_in_place(held, rig, "Bone").vertex_groups.new(name="Bone").add([0], 1, "REPLACE")
        for each in (empty, held):
            each.modifiers.new("Armature", "ARMATURE").object = rig
        found, errors = breaking(set_range(1, 1)), default_gltf_errors(self.folder)
        for name in ("Empty", "Held"):
            self.assertGreater(errors[name].max(), 0.5)
            self.assert_close(found[name].export_error / errors[name].max(), 1, 0.3)

    def test_flat_objects_break_as_the_exporters_break_them(self):
        for index, angles in enumerate(self.random.uniform(-3, 3, (20, 3))):
            cube = add_cube(rotation_euler=angles * (index > 5), scale=np.roll((0, 1, 2), index))
            cube.parent = add() if index % 2 else None  # FBX turns those without a parent.
        flagged = breaking(set_range(1, 1))
        gltf, fbx = gltf_errors(self.folder), fbx_errors(self.folder)
        moved = {name for name in gltf if max(gltf[name].max(), fbx[name].max()) > SEEN}
        self.assertEqual(flagged.keys(), moved)
        self.assertTrue(10 < len(moved) < 20)

    def test_ctrl_p_onto_an_uneven_parent(self):
        ctrl_p()
        set_range(1, 1)
        (finding,) = findings().values()
        self.assertEqual((finding.object_name, finding.kinds), ("Child", ("BREAKS_ON_EXPORT",)))
        self.assert_close(finding.export_error, gltf_errors(self.folder)["Child"], 1e-3)
        self.assertIn('its parent "Parent" is stretched', finding.cause)

    def test_shear_and_mirrors_in_the_world_alone_are_notes(self):
        add_cube("Sheared", degrees=(10, 20, 60), parent=add_cube("Uneven", scale=(3, 1, 1)))
        add_cube("Mirrored", degrees=(10, 20, 60), scale=(1, -2, 1))
        found = findings(set_range(1, 1))
        self.assertEqual([each.severity for each in found.values()], ["NOTE", "NOTE"])
        self.assertEqual([each.export_error for each in found.values()], [0, 0])
        for errors in (gltf_errors(self.folder), fbx_errors(self.folder)):
            self.assert_nothing_missed(errors, {})

    def test_what_breaks_only_in_passing_is_found_once_at_its_worst_frame(self):
        parent = add_cube("Parent", scale=(3, 1, 1))
        child = parent_in_place(add_cube("Child"), parent)
        key(child, "rotation_euler", {1: 0, 21: np.pi / 2}, index=2, interpolation="LINEAR")
        frames = set_range(1, 21)
        bpy.context.scene.frame_set(1)
        self.assertEqual(findings(), {})
        (finding,) = scene.audit([child], frames=frames)
        errors = gltf_errors(self.folder)["Child"]
        self.assertEqual(finding.frame, 1 + errors.argmax())
        self.assert_close(finding.export_error, errors.max(), 1e-3)

    def test_a_stretched_rigify_arm(self):
        rig = rigify()
        self.assertEqual(findings(frames := set_range(1, 2)), {})
        stretch_an_arm(rig)
        flagged = breaking(frames)
        self.assert_nothing_missed(gltf_errors(self.folder), flagged)
        self.assertIn("Flatten Bone Hierarchy", flagged["DEF-hand.L"].advice)
        if bpy.app.version < (4, 5):
            self.assertIn("from Blender 4.5 or later", flagged["DEF-hand.L"].advice)
            return
        cured = gltf_errors(self.folder, export_hierarchy_flatten_bones=True)
        self.assert_nothing_missed(cured, {})

    def test_a_skinned_mesh_is_left_to_its_bones(self):
        rig, _ = add_rig("Bone")
        rig.scale = (3, 1, 0.5)
        skin = parent_in_place(add_cube("Skin", degrees=(30, 40, 50)), rig)
        skin.modifiers.new("Armature", "ARMATURE").object = rig
        set_range(1, 1)
        without_weights = gltf_errors(self.folder)["Skin"]
        self.assert_close(breaking()["Skin"].export_error, without_weights, 1e-3)
        skin.vertex_groups.new(name="Bone").add(range(8), 1, "REPLACE")
        self.assertEqual(breaking(), {})
        expected = vertices_of(skin)
        bpy.ops.export_scene.gltf(filepath=(path := str(self.folder / "skin.glb")))
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.import_scene.gltf(filepath=path)
        actual = vertices_of(bpy.data.objects["Skin"])
        self.assertLess(np.linalg.norm(actual[:, None] - expected, axis=2).min(axis=1).max(), 1e-4)

    def test_inside_nested_instances(self):
        inner, outer = bpy.data.collections.new("Inner"), bpy.data.collections.new("Outer")
        parent, child = ctrl_p()
        distance = findings()["Child"].export_error
        nested = add("Nested", instance_type="COLLECTION", instance_collection=inner)
        for each, collection in ((parent, inner), (child, inner), (nested, outer)):
            bpy.context.scene.collection.objects.unlink(each)
            collection.objects.link(each)
        shown = add("Shown", instance_type="COLLECTION", instance_collection=outer, scale=(2, 2, 2))
        (finding,) = findings().values()
        self.assertEqual(finding.object_name, "Child")
        self.assert_close(finding.export_error, 2 * distance, 1e-4)
        select()
        bpy.ops.quaternion_tools.audit()
        bpy.context.window_manager.quaternion_tools_audit.active = 0
        self.assertEqual(bpy.context.selected_objects, [shown])


def vertices_of(owner):
    shown = owner.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([shown.matrix_world @ each.co for each in shown.data.vertices])
