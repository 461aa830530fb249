"""Each cause is found and named, and its advice cures it."""

import bpy
from mathutils import Matrix

from tests.blender import add, add_rig, key, ops, push_down, select
from tests.exporters import add_cube, gltf_errors, parent_in_place
from tests.scene.auditing.export_check.support import (
    TURNED,
    ExportTest,
    add_skin,
    bend,
    character,
    check_export,
    stash,
)
from tests.scene.auditing.scenes import random_scene, set_range

SCENE_MODE = {"export_animation_mode": "SCENE"}


def mover(name="Mover"):
    cube = add_cube(name)
    key(cube, "location", {1: (0, 0, 0), 20: (6, 0, 0)}, interpolation="LINEAR")
    return cube


class CauseTest(ExportTest):
    def assert_advised(self, name, cause, advice, **options):
        found = self.assert_found(name, cause, self.check(**options))
        self.assertRegex(found.advice, advice)
        return found


class Motion(CauseTest):
    def test_a_constraint_without_an_action(self):
        follower = add_cube("Follower")
        follower.constraints.new("COPY_LOCATION").target = mover()
        add_cube("Rider", parent=follower)
        found = self.assert_advised("Follower", "constraint", "Mode to Scene")
        self.assertEqual((found.clip, found.frame, round(found.distance, 4)), ("", 20, 6))
        self.assert_advised("Rider", "constraint", "Mode to Scene")
        self.assert_sound(**SCENE_MODE)

    def test_a_bones_constraint(self):
        rig, _, arm = add_rig("hip", "arm")
        add_skin(rig)
        arm.constraints.new("DAMPED_TRACK").target = mover()
        self.assert_advised("arm", "constraint", "Mode to Scene")
        self.assert_advised("Skin", "constraint", "Mode to Scene")
        self.assert_sound(**SCENE_MODE)

    def test_a_driver_in_a_file_without_actions(self):
        cube = add_cube()
        cube.driver_add("location", 0).driver.expression = "frame / 4"
        self.assert_advised("Cube", "driver", "Mode to Scene")
        if bpy.app.version < (4, 5):
            self.assert_advised("Cube", "driver", "key any object")
            key(add("Anything"), "location", {1: (0, 0, 0)})
        self.assert_sound(**SCENE_MODE)

    def test_a_rigid_body(self):
        mover()
        select(add_cube("Stone", location=(0, 5, 0)))
        bpy.ops.rigidbody.object_add()
        self.assert_advised("Stone", "simulation", "Mode to Scene")
        self.assert_sound(**SCENE_MODE)

    def test_what_follows_a_clip_that_is_not_active(self):
        stash(leader := mover(), "Dash")
        add_cube("Follower").constraints.new("COPY_LOCATION").target = leader
        found = self.assert_found("Follower", "constraint", self.check())
        self.assertEqual((found.clip, found.has_scene_frame), ("Dash", False))

    def test_motion_beyond_the_keys(self):
        for mode in ("LINEAR", "REPEAT_OFFSET"):
            with self.subTest(mode):
                self.start_again()
                ends = {1: 0, 5: 1}
                (curve,) = key(add_cube(), "location", ends, 0, interpolation="LINEAR")
                if mode == "LINEAR":
                    curve.extrapolation = mode
                else:
                    curve.modifiers.new("CYCLES").mode_after = mode
                found = self.assert_advised("Cube", "keyed frames", "Mode to Scene")
                self.assertEqual((found.frame, round(found.distance, 4)), (20, 3.75))
                self.assert_sound(**SCENE_MODE)

    def test_a_constraint_beside_a_short_action(self):
        cube = add_cube()
        key(cube, "scale", {1: (1, 1, 1), 4: (2, 2, 2)})
        cube.constraints.new("COPY_LOCATION").target = mover()
        self.assert_advised("Cube", "keyed frames", "Mode to Scene")
        self.assert_sound(**SCENE_MODE)

    def test_animation_turned_off(self):
        mover()
        self.assert_advised("Mover", "no clip", "Animation on", export_animations=False)
        self.assert_sound(export_animations=True)

    def test_several_strips_on_one_track(self):
        cube = add_cube()
        for start in (1, 10):
            key(cube, "location", {1: (0, 0, 0), 5: (start, 2, 0)})
            tracks = cube.animation_data.nla_tracks
            push_down(cube, start, tracks[0] if tracks else None)
        self.assert_advised("Cube", "several strips", "Mode to Scene")
        self.assert_sound(**SCENE_MODE)

    def test_a_moving_parent_that_is_left_out(self):
        child = select(add_cube("Child", parent=mover()))
        self.assert_advised("Child", "parent", "parent too.*Scene", use_selection=True)
        self.assert_sound(use_selection=True, **SCENE_MODE)
        select(child, child.parent)
        self.assert_sound(use_selection=True)

    def test_a_flattened_hierarchy(self):
        add_cube("Child", parent=mover())
        self.assert_advised(
            "Child", "parent", "without Flatten", export_hierarchy_flatten_objs=True
        )
        self.assert_sound()

    def test_two_stashed_clips_on_one_track(self):
        key(cube := add_cube(), "location", {1: (0, 0, 0), 5: (3, 0, 0)})
        opening = stash(cube, "Open")
        key(cube, "location", {1: (0, 0, 0), 5: (0, 2, 0)})
        stash(cube, "Lift")
        cube.location, tracks = (0, 0, 0), cube.animation_data.nla_tracks
        tracks.remove(tracks[0])
        strip = tracks[0].strips.new("Open", 30, opening)
        found = self.assert_advised("Cube", "several strips", "track of its own")
        self.assertEqual((found.clip, found.frame, round(found.distance, 4)), ("Open", 5, 3))
        tracks[0].strips.remove(strip)
        tracks.new().strips.new("Open", 1, opening)
        tracks[-1].mute = True
        self.assert_sound()

    def test_an_action_that_is_added_to_a_strip(self):
        key(cube := add_cube(), "location", {1: (0, 0, 0), 5: (5, 0, 0)})
        push_down(cube)
        key(cube, "location", {1: (0, 0, 0), 5: (0, 3, 0)})
        cube.animation_data.action_blend_type = "ADD"
        self.assert_close(self.assert_advised("Cube", "blended", "Scene").distance, 5)
        self.assert_sound(**SCENE_MODE)

    def test_a_hook(self):
        hook = add_cube().modifiers.new("Hook", "HOOK")
        hook.object = add("Handle")
        hook.vertex_indices_set([0])
        key(hook.object, "location", {8: (0, 0, 0), 15: (3, 0, 0)})
        for is_applied in (False, True):
            found = self.assert_advised("Cube", "modifiers", "bones", export_apply=is_applied)
            self.assertEqual((found.frame, round(found.distance, 4)), (15, 3))

    def test_cloth(self):
        add_cube().modifiers.new("Cloth", "CLOTH")
        self.assert_advised("Cube", "modifiers animate", "bones")

    def test_a_coarse_sampling_rate(self):
        key(add_cube(), "location", {1: (0, 0, 0), 3: (2, 0, 0), 5: (0, 0, 0), 9: (1, 0, 0)})
        self.assert_advised("Cube", "no key on this frame", "Rate of 1", export_frame_step=4)
        self.assert_sound(export_frame_step=1)

    def test_sampling_turned_off(self):
        key(add_cube(), "rotation_euler", {1: (0, 0, 0), 12: (2, 1, 2.5)})
        self.assert_advised("Cube", "no key on", "Sampling Animations", export_force_sampling=False)
        self.assert_sound(export_force_sampling=True)

    def test_a_camera_that_tracks(self):
        camera = add("Camera", bpy.data.cameras.new("Camera"), location=(0, -3, 2))
        camera.constraints.new("TRACK_TO").target = mover()
        self.assert_advised("Camera", "constraint", "Mode to Scene", export_cameras=True)
        self.assert_sound(export_cameras=True, **SCENE_MODE)

    def test_a_last_key_between_frames(self):
        (curve,) = key(add_cube(), "location", {1: 0, 4.6: 5}, 0, interpolation="LINEAR")
        self.assert_advised("Cube", "between two frames", "Nearest Frame")
        curve.keyframe_points[1].co.x = 5
        self.assert_sound()

    def test_a_frame_rate_with_a_base(self):
        mover()
        render = bpy.context.scene.render
        render.fps, render.fps_base = 48, 2
        self.assert_advised("Mover", "speed", "Base of 1")
        render.fps, render.fps_base = 24, 1
        self.assert_sound()


class Transforms(CauseTest):
    def test_shear_from_a_parent_inverse(self):
        crate = add_cube("Crate", degrees=(30, 40, 50), location=(4, 1, 2))
        parent_in_place(crate, add_cube("Platform", scale=(3, 1, 0.5)))
        found = self.assert_advised("Crate", '"Platform" is stretched', "Repair")
        bpy.ops.import_scene.gltf(filepath=str(self.folder / "scene.glb"))
        copy = bpy.data.objects["Crate.001"]
        corners = [each.co for each in crate.data.vertices]
        gaps = [(copy.matrix_world @ each - crate.matrix_world @ each).length for each in corners]
        self.assert_close(found.distance, max(gaps), 1e-4)
        bpy.data.batch_remove([copy, copy.parent])
        select(crate)
        ops.repair()
        self.assert_sound()

    def test_shear_in_a_stashed_clip(self):
        rig, hip, arm = add_rig("hip", "arm")
        arm.bone.inherit_scale = "NONE"
        add_skin(rig)
        key(hip, "scale", {1: (1, 1, 1), 8: (1, 3, 1)})
        key(arm, "rotation_quaternion", {1: TURNED})
        stash(rig, "Stretch")
        hip.scale = (1, 1, 1)
        bend(arm)
        for name in ("arm", "Skin"):
            found = self.assert_advised(name, '"hip" is stretched', "Flatten Bone Hierarchy")
            self.assertEqual((found.clip, found.frame), ("Stretch", 8))
        if bpy.app.version >= (4, 5):
            self.assert_sound(export_hierarchy_flatten_bones=True)

    def test_a_modifier_without_weights(self):
        for groups in ({}, {"hip": 0}):
            with self.subTest(groups):
                self.start_again()
                skin = add_skin(add_rig("hip")[0], {}, location=(2, 0, 0))
                for name in groups:
                    skin.vertex_groups.new(name=name)
                found = self.assert_advised("Skin", "twice", "weights, or remove the modifier")
                self.assert_close(found.distance, 2)
                skin.vertex_groups.clear()
                skin.vertex_groups.new(name="hip").add(range(8), 1, "REPLACE")
                self.assert_sound()
                skin.modifiers.clear()
                self.assert_sound()

    def test_a_skin_that_is_parented_to_a_bone(self):
        skin = character()[1]
        skin.parent_type, skin.parent_bone = "BONE", "hip"
        self.assert_advised("Skin", "parented to a bone", "rig as a whole, or remove")
        skin.parent_type = "OBJECT"
        self.assert_sound()
        skin.parent_type = "BONE"
        skin.modifiers.clear()
        self.assert_sound()

    def test_a_keyed_child_of_a_skin(self):
        rig, skin, _ = character()
        child = mover("Child")
        child.parent, skin.location = skin, (2, 0, 0)
        self.assert_advised("Child", "parent is a skinned mesh", "Apply all transforms.*the rig")
        child.parent = rig
        self.assert_sound()
        child.parent = select(skin)
        bpy.ops.object.transform_apply()
        self.assert_sound()

    def test_a_skin_with_keys_of_its_own(self):
        skin = character()[1]
        key(skin, "location", {1: (0, 0, 0), 20: (3, 0, 0)})
        self.assert_advised("Skin", "moves by itself", "on the rig")
        skin.animation_data_clear()
        key(skin.parent, "location", {1: (0, 0, 0), 20: (3, 0, 0)})
        self.assert_sound()

    def test_a_flattened_bone_hierarchy(self):
        character()
        if bpy.app.version < (4, 4):
            self.assert_advised(
                "Skin", "outside", "without Flatten", export_hierarchy_flatten_bones=True
            )
        self.assert_sound(export_hierarchy_flatten_bones=bpy.app.version >= (4, 5))

    def test_a_rig_that_is_removed_from_the_file(self):
        character()
        self.assert_advised(
            "Skin", "armature object", "without Remove", export_armature_object_remove=True
        )
        self.assert_sound()

    def test_random_scenes_agree_with_a_plain_reading_of_the_file(self):
        for _ in range(4):
            self.start_again()
            random_scene(self.random, set_range(1, 4))
            errors = gltf_errors(self.folder, "SCENE")
            found = {
                each.bone_name or each.object_name: each
                for each in check_export(self.folder / "scene.glb")
            }
            for name, distances in errors.items():
                if name.startswith("Cube") and (name in found or distances.max() > 0.2):
                    excess = found[name].distance - distances.max()
                    is_at_rest = not found[name].clip and found[name].frame == 0
                    self.assert_close(min(excess, 0) if is_at_rest else excess, 0, 1e-3)
            self.assertEqual([name for name, each in found.items() if each.label == "Differs"], [])

    def test_an_animated_camera_with_y_up_off(self):
        camera = add("Camera", bpy.data.cameras.new("Camera"))
        key(camera, "rotation_euler", {1: (0, 0, 0), 10: (1, 1, 0)})
        mover()
        self.assert_advised(
            "Camera", "Y Up off", "with .Y Up", export_cameras=True, export_yup=False
        )
        self.assert_sound(export_cameras=True)

    def test_an_instance_offset(self):
        collection, cube = bpy.data.collections.new("Kit"), add_cube()
        collection.objects.link(cube)
        collection.instance_offset = (0, 2, 0)
        bpy.context.scene.collection.objects.unlink(cube)
        instance = add("Instance", instance_type="COLLECTION", instance_collection=collection)
        key(instance, "location", {1: (0, 0, 0), 20: (3, 0, 0)})
        for name in ("Instance", "Cube"):
            found = self.assert_advised(name, "Instance Offset", "real")
            self.assert_close(found.distance, 2)
        select(instance)
        bpy.ops.object.duplicates_make_real(use_base_parent=True, use_hierarchy=True)
        self.assert_sound()


class Skinning(CauseTest):
    def bent(self, weights):
        rig, *bones = add_rig(*"abcdef")
        for bone in bones:
            bend(bone)
        return add_skin(rig, weights), bones

    def edit_weights(self, skin, operator, **options):
        select(skin)
        operator(group_select_mode="ALL", **options)

    def test_more_than_four_weights(self):
        skin, _ = self.bent({name: 0.2 - 0.01 * place for place, name in enumerate("abcdef")})
        self.assert_advised("Skin", "more weights", "All Bone Influences.*Limit Total")
        self.assert_sound(export_all_influences=True)
        self.edit_weights(skin, bpy.ops.object.vertex_group_limit_total)
        self.assert_sound()

    def test_weights_for_a_bone_that_does_not_deform(self):
        skin, bones = self.bent({"a": 0.5, "f": 0.5})
        bones[5].bone.use_deform = False
        self.assert_advised("Skin", "Deform off", "Delete the vertex groups.*Deformation Bones")
        self.assert_sound(export_def_bones=True)
        skin.vertex_groups.remove(skin.vertex_groups["f"])
        self.assert_sound()

    def test_tiny_weights(self):
        skin, _ = self.bent({"a": 9e-5, "c": 1.2e-4})
        self.assert_advised("Skin", "tiny", "Normalize All")
        self.edit_weights(skin, bpy.ops.object.vertex_group_normalize_all, lock_active=False)
        self.assert_sound()

    def test_bendy_bones(self):
        _, bones = self.bent({"b": 1})
        bones[1].bone.bbone_segments, bones[1].bbone_curveinx = 6, 1
        self.assert_advised("Skin", "Bendy", "Segments to 1")
        bones[1].bone.bbone_segments = 1
        self.assert_sound()

    def test_the_settings_of_the_modifier(self):
        skin, _ = self.bent({"a": 0.5, "c": 0.5})
        for name, cause, advice in (
            ("use_deform_preserve_volume", "Preserve Volume", "Turn it off"),
            ("use_vertex_groups", "envelopes", "vertex groups alone"),
        ):
            modifier = skin.modifiers[0]
            setattr(modifier, name, not getattr(modifier, name))
            self.assert_advised("Skin", cause, advice)
            setattr(modifier, name, not getattr(modifier, name))
            self.assert_sound()

    def test_a_modifier_after_the_armature(self):
        skin, _ = self.bent({"c": 1})
        skin.data.transform(Matrix.Translation((2, 0, 0)))
        skin.modifiers.new("Mirror", "MIRROR")
        self.assert_advised("Skin", "after the Armature", "end of the stack", export_apply=True)
        skin.modifiers.move(0, 1)
        self.assert_sound(export_apply=True)

    def test_skinning_turned_off(self):
        character()
        self.assert_advised("Skin", "no skin", "Skinning on", export_skins=False)
        self.assert_sound(export_skins=True)
