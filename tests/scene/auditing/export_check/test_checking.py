"""What is reported of an old file, what is named as not compared, and that nothing changes."""

import json
import math
from unittest import mock

import bpy

from quaternion_tools.scene.auditing.export_check import causes, checking
from tests.blender import add, add_rig, curves, key, ops, push_down, run, select, select_bones
from tests.exporters import add_cube
from tests.scene.auditing.export_check.support import (
    TURNED,
    ExportTest,
    add_skin,
    character,
    check_export,
    door,
    stash,
    state,
)


class Edits(ExportTest):
    def test_the_severity_follows_the_share_of_the_models_size(self):
        for scale in (0.01, 50):
            self.start_again()
            cube = add_cube(scale=(scale,) * 3)
            path, size = self.export(), scale * math.sqrt(12)
            for share, expected in ((0.0009, []), (0.0011, ["WARNING"]), (0.0101, ["ERROR"])):
                cube.location.x = share * size
                found = check_export(path)
                self.assertEqual([each.severity for each in found], expected)
                self.assert_close([each.distance for each in found], cube.location.x, 1e-5 * size)

    def test_a_landscape_does_not_hide_a_small_model(self):
        add_cube("Ground", scale=(5000, 5000, 1))
        cube = add_cube()
        path = self.export()
        cube.location.x = 0.5
        self.assert_found("Cube", "no known reason", check_export(path))

    def test_an_empty_that_is_turned(self):
        empty = add("Socket")
        path = self.export()
        empty.rotation_euler.z = 0.5
        self.assertIn(
            "export again", self.assert_found("Socket", "no known", check_export(path)).advice
        )

    def test_a_channel_that_no_clip_keys(self):
        cube = door()
        path = self.export()
        cube.scale.z = 2
        self.assert_close(self.assert_found("Door", "no known", check_export(path)).distance, 1)

    def test_a_channel_that_only_a_stashed_clip_keys(self):
        cube = door()
        path = self.export()
        cube.location = (3, 2, 3)  # Playing "Slide" can leave it here.
        self.assertEqual(check_export(path), [])
        cube.location = (4, 2, 13)
        self.assert_close(self.assert_found("Door", "no known", check_export(path)).distance, 10)
        self.assert_sound()

    def test_a_key_of_a_stashed_clip_gives_each_thing_once_and_the_worst_first(self):
        character()
        path = self.export()
        curve = curves(bpy.data.actions["Wave"])[1]
        curve.keyframe_points[1].co.y = -0.5
        curve.update()
        found = check_export(path)
        self.assertCountEqual(
            [(each.object_name, each.bone_name, each.clip, each.frame) for each in found],
            [("Rig", "arm", "Wave", 12), ("Skin", "", "Wave", 12), ("Prop", "", "Wave", 12)],
        )
        self.assertEqual(found, sorted(found, key=lambda each: -each.distance))

    def test_a_glitch_on_one_frame(self):
        cube = add_cube()
        (curve,) = key(cube, "location", {f: f / 50 for f in range(1, 201)}, 0)
        path = self.export()
        curve.keyframe_points[136].co.y += 1
        self.assertEqual(self.assert_found("Cube", "no known", check_export(path)).frame, 137)

    def test_keys_added_after_a_stashed_clips_end(self):
        door()
        path = self.export()
        curves(bpy.data.actions["Slide"])[2].keyframe_points.insert(30, 9)
        self.assertEqual(self.assert_found("Door", "no known", check_export(path)).clip, "Slide")

    def test_edits_of_a_skin(self):
        edits = {
            "weights": lambda skin: skin.vertex_groups["hip"].add([1], 1, "REPLACE"),
            "vertex": lambda skin: setattr(skin.data.vertices[0].co, "z", -0.3),
            "mesh": lambda skin: setattr(skin.location, "x", 1),
            "rig": lambda skin: setattr(skin.parent.location, "x", 3),
        }
        for name, edit in edits.items():
            with self.subTest(name):
                self.start_again()
                skin = character()[1]
                path = self.export()
                edit(skin)
                skin.data.update()
                self.assert_found("Skin", "no known", check_export(path))

    def test_a_bone_moved_in_edit_mode(self):
        rig = character()[0]
        path = self.export()
        select(rig)
        bpy.ops.object.mode_set(mode="EDIT")
        rig.data.edit_bones["arm"].roll += 1
        with self.refused("Edit Mode"):
            check_export(path)
        bpy.ops.object.mode_set(mode="OBJECT")
        self.assert_found("arm", "no known", check_export(path))

    def test_a_matrix_that_is_not_finite(self):
        cube = add_cube()
        add_cube("Other")
        path = self.export()
        cube.location.x = math.nan
        self.assertEqual(
            self.assert_found("Cube", "no known", check_export(path)).distance, math.inf
        )


class Notes(ExportTest):
    def assert_only_note(self, name, cause, differences):
        self.assertEqual(len(differences), 1, differences)
        return self.assert_found(name, cause, differences, "NOTE")

    def test_a_rest_pose(self):
        rig, _, arm = add_rig("hip", "arm")
        add_skin(rig)
        add_cube("Prop", parent=rig, parent_type="BONE", parent_bone="arm")
        arm.rotation_quaternion = TURNED
        note = self.assert_only_note("Rig", "rest pose", self.check())
        self.assertIn("Use Rest Position Armature", note.advice)
        self.assert_sound(export_rest_position_armature=False)

    def test_shape_keys(self):
        skin = character()[1]
        skin.shape_key_add()
        smile = skin.shape_key_add()
        smile.data[0].co.x += 1
        smile.value = 1
        self.assert_only_note("Skin", "shape keys", self.check())

    def test_draco(self):
        character()
        path = self.export("scene.gltf", export_format="GLTF_SEPARATE")
        document = json.loads(path.read_text())
        (mesh,) = [each for each in document["meshes"] if each["name"] == "Skin"]
        mesh["primitives"][0]["extensions"] = {"KHR_draco_mesh_compression": {"bufferView": 0}}
        for accessor in mesh["primitives"][0]["attributes"].values():
            del document["accessors"][accessor]["bufferView"]
        path.write_text(json.dumps(document))
        self.assert_only_note("Skin", "compressed", check_export(path))

    def test_what_has_been_renamed(self):
        cube = door()
        path = self.export()
        cube.animation_data.action.name = "Other"
        self.assertEqual(self.assert_only_note("", "clip", check_export(path)).clip, "Swing")
        cube.name = "Gate"
        self.assert_only_note("Door", "matches no", check_export(path))

    def test_a_mesh_that_has_been_replaced_or_added_to(self):
        cube = add_cube()
        path = self.export()
        select(cube)
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.primitive_plane_add(location=(0, 0, 4))
        bpy.ops.object.mode_set(mode="OBJECT")
        self.assert_only_note("Cube", "lacks some", check_export(path))
        for vertex in cube.data.vertices:
            vertex.co *= 2 + vertex.index
        self.assert_only_note("Cube", "match none", check_export(path))

    def test_what_is_disabled(self):
        cube = door()
        cube.hide_viewport = True
        self.assert_only_note("Door", "disabled", self.check())
        cube.hide_viewport = False
        self.assert_sound()

    def test_a_strip_that_is_moved(self):
        cube = add_cube()
        key(cube, "location", {1: (0, 0, 0), 5: (2, 0, 0)})
        push_down(cube, 9)
        self.assertIn("Scene", self.assert_only_note("Cube", "NLA", self.check()).advice)
        self.assert_sound(export_animation_mode="SCENE")

    def test_clips_that_the_file_lacks(self):
        stash(door(), "Swing")
        found = self.check(export_animations=False)
        self.assertCountEqual(
            [(each.severity, each.object_name, each.clip) for each in found],
            [("NOTE", "Door", "Slide"), ("NOTE", "Door", "Swing")],
        )
        self.assert_sound()

    def test_a_modifier_that_adds_vertices_over_time(self):
        add_cube().modifiers.new("Build", "BUILD")
        self.assert_only_note("Cube", "modifiers animate", self.check())

    def test_an_armature_modifier_that_is_off_in_the_viewport(self):
        modifier = character()[1].modifiers[0]
        modifier.show_viewport = False
        self.assert_only_note("Skin", "off in the viewport", self.check())
        modifier.show_viewport = True
        self.assert_sound()

    def test_keys_that_were_moved_on_from_frame_zero(self):
        moving = key(add_cube(), "location", {0: (0, 0, 0), 10: (5, 0, 0)})
        path = self.export()
        for point in (point for curve in moving for point in curve.keyframe_points):
            for place in (point.co, point.handle_left, point.handle_right):
                place.x += 8
        self.assert_only_note("", "starts earlier", check_export(path))
        self.assert_only_note("", "starts earlier", self.check(export_anim_slide_to_zero=True))
        self.assert_sound()

    def test_other_scenes(self):
        door()
        bpy.data.scenes.new("A second").collection.objects.link(bpy.data.objects.new("Far", None))
        self.assert_only_note("", "other scenes", self.check())

    def test_copies_on_vertices(self):
        add_cube("Leaf", parent=add_cube("Tree", instance_type="VERTS"))
        self.assert_only_note("Leaf", "matches no", self.check())

    def test_gpu_instances(self):
        parent, mesh = add("Forest"), add_cube("Tree").data
        for x in (3, 6):
            add("Tree", mesh, parent=parent, location=(x, 0, 0))
        self.assert_only_note("Forest", "GPU", self.check(export_gpu_instances=True))
        self.assert_sound(export_gpu_instances=False)

    def test_a_file_without_objects(self):
        door()
        self.assert_only_note("", "no objects", self.check(use_selection=True))


class NothingChanges(ExportTest):
    def setUp(self):
        super().setUp()
        self.rig, skin, _ = character()
        skin.modifiers.new("Subdivision", "SUBSURF")
        skin.modifiers[0].use_deform_preserve_volume = True
        skin.vertex_groups["hip"].add([1], 1, "REPLACE")
        skin.shape_key_add(), skin.shape_key_add()
        skin.active_shape_key_index = 1
        self.door = door()
        self.door["open"] = 0.25
        data = self.door.animation_data
        active, data.action = data.action, bpy.data.actions["Slide"]
        self.door.keyframe_insert('["open"]', frame=1)
        data.action = active
        self.path = self.export()
        self.rig.animation_data.nla_tracks[0].is_solo = True
        bpy.context.scene.frame_set(7, subframe=0.5)
        select_bones(*self.rig.pose.bones)
        self.door["open"] = 0.75
        self.door.location, self.door.rotation_euler = (5, 5, 5), (1, 1, 1)
        for bone in self.rig.pose.bones:
            bone.location, bone.rotation_quaternion = (0.1, 0.2, 0.3), TURNED
        self.before = state()

    def test_after_a_check(self):
        door, skin = check_export(self.path)[:2]
        self.assert_found("Door", "no known", [door])
        self.assert_found("Skin", "Preserve Volume", [skin])
        self.assertEqual(state(), self.before)

    def test_after_stopping_at_any_step(self):
        shares = list(checking.check_steps(self.path))
        self.assertEqual(shares, sorted(shares))
        self.assertTrue(0.9 < shares[-1] <= 1)
        for count in range(1, len(shares), len(shares) // 8):
            steps = checking.check_steps(self.path)
            for _ in range(count):
                next(steps)
            steps.close()
            self.assertEqual(state(), self.before)

    def test_a_linked_rig_and_its_override(self):
        for is_override in (False, True):
            self.start_again()
            rig = character()[0]
            linked = self.link_from_library(rig)
            bpy.data.batch_remove([each for each in bpy.data.objects if not each.library])
            if is_override:
                linked.override_create(remap_local_usages=True)
            bpy.context.scene.frame_set(4)
            before = state()
            self.assertRegex(run(ops.check_export), "Info: .*2 clips")
            self.assertEqual(state(), before)

    def test_in_tweak_mode(self):
        data = self.door.animation_data
        push_down(self.door).select = True
        data.nla_tracks.active, data.use_tweak_mode = data.nla_tracks[-1], True
        run(ops.check_export)
        self.assertTrue(data.use_tweak_mode)
        data.use_tweak_mode = False
        self.assertIsNone(data.action)

    def test_with_clips_that_key_a_rotation_mode_and_visibility(self):
        self.start_again()
        (rig, bone), cube = add_rig("bone"), add_cube()
        key(bone, "rotation_mode", {1: "XYZ"})
        key(bone, "rotation_euler", {1: (0, 0, 0), 5: (1, 0, 0)})
        key(cube, "location", {1: (0, 0, 0), 9: (1, 0, 0)})
        key(cube, "hide_viewport", {1: False, 5: True, 9: False})
        stash(rig, "Euler"), stash(cube, "Blink")
        bone.rotation_mode, bone.rotation_quaternion = "QUATERNION", TURNED
        select(cube)
        before = state()
        run(ops.check_export)
        self.assertEqual((state(), bone.rotation_mode), (before, "QUATERNION"))
        self.assertTrue(cube.select_get())

    def test_after_an_error(self):
        with mock.patch.object(causes, "_audited", side_effect=MemoryError):
            self.assertRaises(MemoryError, check_export, self.path)
        self.assertEqual(state(), self.before)

    def test_after_a_trial_export(self):
        self.assertRegex(run(ops.check_export), "Warning: .*default settings")
        self.assertEqual(state(), self.before)

    def test_a_trial_export_does_not_mend_a_mesh(self):
        mesh = bpy.data.meshes.new("Invalid")
        mesh.from_pydata([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [], [(0, 1, 2), (0, 1, 2)])
        owner = add("Invalid", mesh)
        run(ops.check_export)
        self.assertEqual((owner.data, len(mesh.polygons)), (mesh, 2))


class Operator(ExportTest):
    def rows(self):
        return list(bpy.context.window_manager.quaternion_tools_audit.rows)

    def test_a_file_beside_the_blend(self):
        cube = add_cube()
        self.export()
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "scene.blend"))
        self.assertRegex(
            run(ops.check_export, filepath="//scene.glb"), 'Info: .*"scene.glb".*1 object'
        )
        cube.location.x = 1
        self.assertRegex(run(ops.check_export, filepath="//scene.glb"), "Warning: 1 error")
        self.assertEqual([row.severity for row in self.rows()], ["ERROR"])

    def test_a_trial_export_takes_the_remembered_settings_and_leaves_no_file(self):
        key(cube := add_cube(), "location", {1: (0, 0, 0), 10: (3, 0, 0)})
        add_cube("Follower").constraints.new("COPY_LOCATION").target = cube
        self.assertRegex(run(ops.check_export), "Warning: 1 error")
        self.export(export_animation_mode="SCENE", will_save_settings=True).unlink()
        with mock.patch("tempfile.tempdir", str(self.folder)):
            self.assertRegex(run(ops.check_export), "Info: .*remembered settings")
        self.assertEqual((self.rows(), list(self.folder.iterdir())), ([], []))

    def test_a_file_that_cannot_be_read(self):
        with self.fails("Cannot read .*none.glb"):
            ops.check_export(filepath=str(self.folder / "none.glb"))
        with self.fails("not a .glb or .gltf"):
            ops.check_export(filepath=str(self.file("v 0 0 0", "cube.obj")))
        with self.refused("path of a file"):
            check_export(None)
