"""Exports that are right, in which nothing may be found."""

import bpy
import numpy as np

from tests.blender import add, add_rig, assign, key, push_down, select
from tests.exporters import add_cube
from tests.scene.auditing.export_check.support import (
    TURNED,
    ExportTest,
    add_skin,
    bend,
    character,
    check_export,
    door,
    stash,
)

SETTINGS = [
    {},
    {"export_format": "GLTF_SEPARATE", "name": "my scene.gltf"},
    {"export_apply": True},
    {"export_animation_mode": "SCENE"},
    {"export_animation_mode": "SCENE", "export_anim_scene_split_object": False},
    {"export_animation_mode": "SCENE", "export_anim_slide_to_zero": True},
    {"export_animation_mode": "ACTIVE_ACTIONS"},
    {"export_animation_mode": "ACTIVE_ACTIONS", "export_anim_slide_to_zero": True},
    {"export_anim_slide_to_zero": True},
    {"export_bake_animation": True},
    {"export_current_frame": True, "export_rest_position_armature": False},
    {"export_reset_pose_bones": False},
    {"export_optimize_animation_keep_anim_armature": False},
    {"export_hierarchy_full_collections": True},
    {"export_leaf_bone": True},
    {"export_def_bones": True},
    {"export_cameras": True, "export_lights": True},
]


class Settings(ExportTest):
    def test_a_scene_is_sound_with_any_of_them(self):
        for options in SETTINGS:
            with self.subTest(options):
                self.start_again()
                character(), door()
                add("Camera", bpy.data.cameras.new("Camera"), degrees=(50, 10, 20))
                add("Sun", bpy.data.lights.new("Sun", "SUN"), degrees=(10, 60, 20))
                bpy.context.scene.frame_set(6)
                self.assert_sound(**options)

    def test_curves_that_are_not_sampled(self):
        character()
        self.assert_sound(export_force_sampling=False)

    def test_y_up_off(self):
        bpy.data.objects.remove(character()[2])
        door()
        self.assert_sound(export_yup=False)

    def test_y_up_off_where_only_the_motion_tells(self):
        key(add_cube(), "location", {1: (0, 0, 0), 10: (0, 0, 3)})
        self.assert_sound(export_yup=False)

    def test_the_selection(self):
        rig, skin, _ = character()
        door()
        select(rig, skin)
        self.assert_sound(use_selection=True)

    def test_a_child_without_its_still_parent(self):
        select(add_cube("Child", parent=add("Parent", location=(3, 1, 2), degrees=(10, 20, 30))))
        self.assert_sound(use_selection=True)

    def test_nla_tracks_with_moved_and_stretched_strips(self):
        rig = character()[0]
        strip = push_down(rig, 6)
        strip.scale, rig.animation_data.nla_tracks[-1].name = 2, "Slow walk"
        self.assert_sound(export_animation_mode="NLA_TRACKS")

    def test_the_current_frame_when_it_has_changed_since(self):
        door()
        bpy.context.scene.frame_set(5)
        path = self.export(export_current_frame=True)
        bpy.context.scene.frame_set(9)
        self.assertEqual(check_export(path), [])

    def test_negative_frames(self):
        key(add_cube(), "location", {-6: (0, 0, 0), 10: (0, 1, 3)})
        self.assert_sound()
        self.assert_sound(export_negative_frame="CROP")

    def test_tracks_of_one_name_that_slide_together(self):
        for start in (-6, 4):
            key(cube := add_cube(), "location", {start: (0, 0, 0), start + 5: (0, 1, 3)})
            push_down(cube, start)
            cube.animation_data.nla_tracks[0].name = "Both"
        self.assert_sound()

    def test_a_clip_cut_to_the_scenes_range(self):
        key(add_cube(), "location", {1: (0, 0, 0), 40: (0, 1, 3)})
        bpy.context.scene.frame_start = 5
        self.assert_sound(export_frame_range=True)
        self.assert_sound(export_frame_range=True, export_anim_slide_to_zero=True)

    def test_a_television_frame_rate(self):
        render = bpy.context.scene.render
        render.fps, render.fps_base = 30, 1.001
        key(add_cube(), "location", {100: (0, 0, 0), 110: (0, 5, 3)})
        self.assert_sound()


class Clips(ExportTest):
    def test_a_loop(self):
        for curve in key(add_cube(), "location", {3: (0, 0, 0), 8: (0, 1, 3)}):
            curve.modifiers.new("CYCLES")
        self.assert_sound()

    def test_a_wheel_that_turns_on_as_its_loop_would(self):
        turn = {1: (0, 0, 0), 9: (0, 0, 2 * np.pi)}
        for curve in key(add_cube(), "rotation_euler", turn, interpolation="LINEAR"):
            curve.extrapolation = "LINEAR"
        self.assert_sound()

    def test_a_prop_on_a_bone_that_also_tracks(self):
        rig, _, prop = character()
        rig.pose.bones["arm"].rotation_quaternion = TURNED
        prop.constraints.new("DAMPED_TRACK").target = add("Goal", location=(5, 1, 0))
        self.assert_sound(export_animation_mode="SCENE")

    def test_steps(self):
        jumps = {frame: (frame % 3, 0, 0) for frame in range(1, 20)}
        key(add_cube(), "location", jumps, interpolation="CONSTANT")
        self.assert_sound()

    def test_a_pose_without_keys_beside_clips_that_do_not_key_it(self):
        rig = character()[0]
        rig.pose.bones["arm"].scale = (2, 2, 2)
        rig.pose.bones["hip"].rotation_quaternion = TURNED
        path = self.export()
        self.assertEqual(check_export(path), [])
        rig.pose.bones["arm"].scale = (2, 2, 2)  # The exporter has cleared it.
        self.assertEqual(check_export(path), [])

    def test_clips_that_are_all_pushed_down(self):
        for owner in (character()[0], door()):
            push_down(owner, int(owner.animation_data.action.frame_range[0]))
            for track in owner.animation_data.nla_tracks:
                track.mute = False
        self.assert_sound()

    def test_clips_that_nothing_plays(self):
        rig = character()[0]
        rig.animation_data.action.use_fake_user = True
        assign(rig, None)
        self.assert_sound()

    def test_two_objects_that_share_an_action(self):
        first, second = (
            add_cube("First"),
            add_cube("Second", parent=add("Shelf", location=(3, 0, 0))),
        )
        key(first, "location", {1: (0, 0, 0), 10: (0, 1, 3)})
        assign(second, first.animation_data.action)
        self.assert_sound()

    def test_a_clip_that_starts_without_size(self):
        cube = add_cube()
        key(cube, "scale", {1: (0, 0, 0), 10: (1, 1, 1)})
        stash(cube, "Appear")
        key(cube, "rotation_euler", {1: (0.3, 0, 0), 10: (0, 0.4, 1.2)})
        self.assert_sound()


class Meshes(ExportTest):
    def test_modifiers_applied_or_not(self):
        skin = character()[1]
        skin.modifiers.new("Subdivision", "SUBSURF")
        skin.modifiers.move(1, 0)
        add_cube("Wall").modifiers.new("Array", "ARRAY")
        self.assert_sound()
        self.assert_sound(export_apply=True)

    def test_vertices_at_one_place_that_follow_different_bones(self):
        skin = character()[1]
        skin.data.vertices[1].co = skin.data.vertices[0].co
        self.assert_sound()

    def test_a_symmetric_skin_that_is_turned(self):
        rig, _, arm = add_rig("hip", "arm")
        skin = add_skin(rig, degrees=(90, 0, 0))
        for vertex, corner in zip(skin.data.vertices, add_cube("Box").data.vertices):
            vertex.co = corner.co
        bend(arm)
        self.assert_sound()

    def test_unweighted_vertices(self):
        character()[1].vertex_groups["hip"].remove([0, 2])
        self.assert_sound()

    def test_a_mesh_named_as_a_bone_and_as_its_collection(self):
        character()[1].name = "arm"
        bpy.context.scene.collection.children.link(collection := bpy.data.collections.new("Door"))
        collection.objects.link(cube := door())
        bpy.context.scene.collection.objects.unlink(cube)
        self.assert_sound()
        self.assert_sound(export_hierarchy_full_collections=True)

    def test_collection_instances(self):
        collection, cube = bpy.data.collections.new("Kit"), door()
        collection.objects.link(cube)
        collection.instance_offset = (1, 2, 0)
        bpy.context.scene.collection.objects.unlink(cube)
        for x in (3, 9):
            add(
                "Kit",
                instance_type="COLLECTION",
                instance_collection=collection,
                location=(x, 0, 1),
            )
        self.assert_sound()
        bpy.context.scene.collection.children.link(collection)
        cube.animation_data_clear()
        found = self.check(export_hierarchy_full_collections=True)
        # Most versions write the object once too often, which is noted.
        self.assertEqual([each for each in found if each.severity != "NOTE"], [])

    def test_a_small_model_far_from_the_origin(self):
        rig = character()[0]
        rig.location, rig.scale = (3000, -2000, 10), (0.1, 0.1, 0.1)
        self.assert_sound()

    def test_a_mirrored_and_a_flat_object(self):
        add_cube("Mirrored", scale=(-1, 2, 1), degrees=(10, 20, 30))
        add_cube("Gone", scale=(0, 0, 0))
        self.assert_sound()
