"""Each habit spoils a default export, gets a reminder, and is cured by following its advice."""

import bpy

from quaternion_tools.scene.auditing.habits import HABITS, reminders_for
from tests.blender import BlenderTest, add, add_rig, import_fox, key, push_down, select
from tests.exporters import add_cube, default_gltf_errors, parent_in_place, round_trip_error
from tests.scene.auditing.scenes import SEEN, findings, rigify, set_range

SCENE_MODE = {"export_animation_mode": "SCENE"}
FBX_SCENE_MODE = {"bake_anim_use_all_actions": False, "bake_anim_use_nla_strips": False}
PLACED = {"location": (3, 1, 0), "degrees": (10, 20, 30)}


def reminded():
    bpy.context.view_layer.update()
    names = {habit.label: name for name, habit in HABITS.items()}
    found = reminders_for(list(bpy.context.scene.objects))
    return {names[each.label]: [owner.name for owner in each.objects] for each in found}


def add_goal(last=6):
    key(goal := add("Goal"), "location", {1: (4, 5, 6), last: (-3, 2, 1)})
    return goal


def add_skin(rig, weighted=range(8), **properties):
    skin = add_cube("Cube", parent=rig, **properties)
    skin.modifiers.new("Armature", "ARMATURE").object = rig
    if weighted is not None:
        skin.vertex_groups.new(name="Bone").add(weighted, 1, "REPLACE")
    return skin


def add_moving_rig():
    rig, bone = add_rig("Bone")
    key(bone, "location", {1: (0, 0, 0), 6: (1, 2, 0)})
    return rig


def add_instance():
    asset = bpy.data.collections.new("Asset")
    bpy.context.scene.collection.objects.unlink(part := add_cube("Part"))
    asset.objects.link(part)
    asset.instance_offset = (2, 0, 0)
    return add("Instance", instance_type="COLLECTION", instance_collection=asset)


class Habits(BlenderTest):
    def setUp(self):
        super().setUp()
        set_range(1, 6)

    def assert_spoils(self, habit, name, *suffixes):
        self.assertEqual((reminded(), findings(range(1, 7))), ({habit: [name]}, {}))
        for suffix in suffixes:
            self.assertGreater(round_trip_error(self.folder, suffix), 0.5, suffix)

    def assert_right(self, suffix="glb", **options):
        self.assertLess(round_trip_error(self.folder, suffix, **options), SEEN)

    def assert_needs_scene_mode(self, habit, name="Cube"):
        self.assert_spoils(habit, name, "glb", "fbx")
        self.assert_scene_mode_cures()

    def assert_scene_mode_cures(self):
        self.assert_right("fbx", **FBX_SCENE_MODE)
        errors = default_gltf_errors(self.folder, **SCENE_MODE)
        self.assertLess(max(each.max() for each in errors.values()), SEEN)

    def test_a_constraint_without_an_action(self):
        add_cube().constraints.new("TRACK_TO").target = add_goal()
        self.assert_needs_scene_mode("FROZEN")

    def test_two_strips_on_one_track(self):
        key(cube := add_cube(), "location", {1: (0, 0, 0), 3: (3, 0, 0)})
        push_down(cube)
        self.assertEqual(reminded(), {})
        key(cube, "location", {1: (3, 0, 0), 3: (0, 2, 0)})
        push_down(cube, 4, cube.animation_data.nla_tracks[0])
        self.assert_spoils("SHARED_TRACK", "Cube", "glb")
        self.assert_scene_mode_cures()

    def test_an_action_that_is_added_to_a_strip(self):
        key(cube := add_cube(), "location", {1: (0, 0, 0), 6: (5, 0, 0)})
        push_down(cube)
        key(cube, "location", {1: (0, 0, 0), 6: (0, 3, 0)})
        self.assertEqual(reminded(), {})
        cube.animation_data.action_blend_type = "ADD"
        self.assert_spoils("LAYERED", "Cube", "glb")
        self.assert_scene_mode_cures()

    def test_a_bone_with_a_constraint(self):
        rig, bone = add_rig("Bone")
        add_skin(rig)
        bone.constraints.new("DAMPED_TRACK").target = add_goal()
        self.assert_needs_scene_mode("FROZEN", "Rig")

    def test_a_driver_of_time(self):
        add_cube().driver_add("location", 0).driver.expression = "frame"
        self.assert_spoils("FROZEN", "Cube", "glb", "fbx")
        add_goal()  # Blender 4.2 writes no animation unless the file has some action.
        self.assert_scene_mode_cures()

    def test_a_constraint_beside_a_short_action(self):
        key(cube := add_cube(), "location", {1: (0, 0, 0), 2: (1, 0, 0)})
        cube.constraints.new("TRACK_TO").target = add_goal()
        self.assert_needs_scene_mode("BEYOND_KEYS")

    def test_extrapolation(self):
        keys = {1: (0, 0, 0), 2: (1, 0, 0)}
        key(add_cube(), "location", keys, interpolation="LINEAR")[0].extrapolation = "LINEAR"
        self.assert_needs_scene_mode("BEYOND_KEYS")

    def test_a_cycle_matters_only_with_offset(self):
        (curve,) = key(add_cube(), "location", {1: 0, 2: 1}, index=0)
        cycles = curve.modifiers.new("CYCLES")
        self.assertEqual(reminded(), {})
        cycles.mode_after = "REPEAT_OFFSET"
        self.assert_needs_scene_mode("BEYOND_KEYS")

    def test_a_pose_without_keys(self):
        rig, bone = add_rig("Bone")
        add_skin(rig)
        bone.location = (1, 2, 0)
        self.assert_spoils("REST_POSE", "Rig", "glb")
        errors = default_gltf_errors(self.folder, export_rest_position_armature=False)
        self.assertLess(errors["Bone"].max(), SEEN)

    def test_an_armature_modifier_without_weights(self):
        for weighted in (None, []):
            self.setUp()
            add_skin(add_moving_rig(), weighted, **PLACED)
            self.assert_spoils("NO_GROUPS", "Cube", "glb")
            cube = bpy.data.objects["Cube"]
            if weighted is None:
                cube.modifiers.clear()
            else:
                cube.vertex_groups[0].add(range(8), 1, "REPLACE")
            self.assertEqual(reminded(), {})
            self.assert_right()

    def test_a_skin_that_is_parented_to_a_bone(self):
        add_skin(add_moving_rig(), parent_type="BONE", parent_bone="Bone", **PLACED)
        self.assert_spoils("NO_SKIN", "Cube", "glb", "fbx")
        bpy.data.objects["Cube"].parent_type = "OBJECT"
        self.assert_right("glb")
        self.assert_right("fbx")

    def test_a_skin_that_moves_by_itself(self):
        keys = {1: (0, 0, 0), 6: (0, 3, 3)}
        key(add_skin(add_rig("Bone")[0]), "location", keys)
        self.assert_spoils("MOVING_SKIN", "Cube", "glb")
        bpy.data.objects["Cube"].animation_data_clear()
        key(bpy.data.objects["Rig"], "location", keys)
        self.assertEqual(reminded(), {})
        self.assert_right()

    def test_a_keyed_child_of_a_skin(self):
        for cure in ("apply", "parent"):
            self.setUp()
            hat = add_cube("Hat", parent=add_skin(add_rig("Bone")[0], **PLACED))
            key(hat, "location", {1: (0, 0, 3), 6: (0, 3, 3)})
            self.assert_spoils("CHILD_OF_SKIN", "Hat", "glb")
            if cure == "apply":
                select(bpy.data.objects["Cube"])
                bpy.ops.object.transform_apply()
            else:
                parent_in_place(bpy.data.objects["Hat"], bpy.data.objects["Rig"])
            self.assertEqual(reminded(), {})
            self.assert_right()

    def test_an_instance_offset(self):
        for name in ("Instance", "Cube"):
            self.setUp()
            instance = add_instance()
            self.assertEqual(reminded(), {})
            if name == "Cube":
                add_cube(parent=instance, location=(0, 0, 5))
            else:
                key(instance, "location", {1: (0, 0, 3), 6: (0, 3, 3)})
            self.assert_spoils("INSTANCE_OFFSET", name, "glb")
            select(bpy.data.objects["Instance"])
            bpy.ops.object.duplicates_make_real(use_base_parent=True, use_hierarchy=True)
            self.assertEqual(reminded(), {})
            self.assert_right()

    def test_what_is_disabled_but_for_bone_shapes(self):
        rigify()
        self.assertEqual(reminded(), {})
        add("Collider", hide_viewport=True)
        self.assertEqual(reminded(), {"DISABLED": ["Collider"]})

    def test_what_exports_right_gets_no_reminder(self):
        add_cube("Sign").constraints.new("TRACK_TO").target = add("Post", location=(1, 2, 3))
        key(turret := add_cube("Turret"), "location", {1: (0, 0, 0), 3: (1, 0, 0)})
        turret.constraints.new("TRACK_TO").target = add_goal(last=3)
        add_cube("Rider", parent=turret).driver_add("scale", 0).driver.expression = "2"
        self.assertLess(max(each.max() for each in default_gltf_errors(self.folder).values()), SEEN)
        import_fox()
        self.assertEqual(reminded(), {})
