import bpy

from tests.blender import BlenderTest, add, add_rig, key, ops, run, select, select_bones
from tests.exporters import add_cube
from tests.scene.auditing.scenes import set_range


class AuditOperator(BlenderTest):
    def test_a_row_selects_its_target_even_after_renaming_and_deleting(self):
        rig, bone = add_rig("bone")
        bone.scale.z, cube = 0, add(scale=(-1, 1, 1))
        self.assertIn("1 error, 1 note in 2 objects", run(ops.audit))
        result = bpy.context.window_manager.quaternion_tools_audit
        rig.name, cube.name = "Object", "Other"
        result.active = 0
        self.assertEqual(bpy.context.selected_pose_bones, [bone])
        result.active = 1
        self.assertEqual((bpy.context.selected_objects, bpy.context.mode), ([cube], "OBJECT"))
        bpy.data.objects.remove(cube)
        result.active = 1
        self.assertEqual(bpy.context.selected_objects, [])

    def test_a_click_is_an_undo_step_and_works_from_a_disabled_rig(self):
        rig, bone = add_rig("bone")
        add("Flat", scale=(1, 1, 0))
        select_bones(bone)
        rig.hide_viewport = True
        ops.audit()
        bpy.ops.ed.undo_push()
        bpy.context.window_manager.quaternion_tools_audit.active = 0
        ops.paste("EXEC_DEFAULT", True, text="0 1 0 0")
        bpy.ops.ed.undo()
        self.assertEqual([each.name for each in bpy.context.selected_objects], ["Flat"])

    def test_selection_and_a_clean_result(self):
        add(scale=(-1, 1, 1))
        select(add())
        self.assertIn("Nothing found", run(ops.audit, scope="SELECTED"))

    def test_scripts_get_the_current_frame_unless_they_ask(self):
        key(add(), "scale", {9: (1, -1, 1), 1: (1, 1, 1)})
        set_range(1, 9)
        self.assertIn("Nothing found in 1 object on frame 1", run(ops.audit))
        self.assertIn("1 note in 1 object on frames 1 to 9", run(ops.audit, frames="RANGE"))

    def test_a_hidden_row_keeps_the_selection_and_says_why(self):
        add("Hidden", scale=(1, 1, 0))
        cube = select(add())
        bpy.data.objects["Hidden"].hide_set(True)
        ops.audit()
        bpy.context.window_manager.quaternion_tools_audit.active = 0
        self.assertIn('Info: "Hidden" is hidden', run(ops.show_finding, way="VIEW"))
        self.assertEqual(bpy.context.selected_objects, [cube])

    def test_going_to_the_cause_and_the_frame(self):
        key(parent := add("Parent"), "scale", {9: (1, 3, 1), 1: (1, 1, 1)})
        child = add("Child", degrees=(0, 0, 40), parent=parent)
        set_range(1, 9)
        ops.audit(frames="RANGE")
        bpy.context.window_manager.quaternion_tools_audit.active = 0
        self.assertEqual(bpy.context.selected_objects, [child])
        ops.show_finding(way="CAUSE")
        ops.show_finding(way="FRAME")
        self.assertEqual(bpy.context.selected_objects, [parent])
        self.assertEqual(bpy.context.scene.frame_current, 9)

    def test_the_selection_brings_what_moves_it(self):
        rig, bone = add_rig("Bone")
        bone.rotation_quaternion = (0, 0, 0, 0)
        select(add("Lamp"))
        self.assertIn("Nothing found in 1 object on", run(ops.audit, scope="SELECTED"))
        skin = select(add("Skin", bpy.data.meshes.new("Skin")))
        skin.modifiers.new("Armature", "ARMATURE").object = rig
        self.assertIn("1 warning in 2 objects", run(ops.audit, scope="SELECTED"))

    def test_faulty_keys_lead_to_the_worst_bone_and_only_to_a_frame_that_plays_them(self):
        rig, mild, grave = add_rig("Mild", "Grave")
        for bone, length in ((mild, 0.09), (grave, 0.01)):
            key(bone, "rotation_quaternion", {7: (length, 0, 0, 0)})
        result = bpy.context.window_manager.quaternion_tools_audit
        ops.audit()
        result.active = 0
        ops.show_finding(way="CAUSE")
        self.assertEqual(bpy.context.active_pose_bone, grave)
        self.assertTrue(result.rows[0].has_scene_frame)
        rig.animation_data.action.use_fake_user, rig.animation_data.action = True, None
        ops.audit()
        self.assertEqual((result.rows[0].name, result.rows[0].has_scene_frame), ("Grave", False))

    def test_the_list_goes_stale_on_an_edit_and_not_on_a_click(self):
        rig, bone = add_rig("bone")
        bone.scale.z, cube = 0, add(scale=(-1, 1, 1))
        (curve,) = key(cube, "location", {1: 0, 9: 1}, index=0)
        result = bpy.context.window_manager.quaternion_tools_audit

        def is_stale_after(change):
            ops.audit(frames="RANGE")
            change()
            bpy.context.view_layer.update()
            return result.is_stale

        set_range(1, 2)
        for row in (0, 0, 1, 1):
            self.assertFalse(is_stale_after(lambda row=row: setattr(result, "active", row)))
        self.assertFalse(is_stale_after(lambda: bpy.context.scene.frame_set(2)))
        for change in (
            lambda: setattr(cube, "scale", (1, 1, 1)),
            lambda: setattr(bone, "scale", (1, 1, 1)),
            lambda: curve.keyframe_points.insert(5, 3),
            lambda: bpy.data.objects.remove(rig),
        ):
            self.assertTrue(is_stale_after(change))

    def test_a_spare_clip_is_audited_and_repaired_only_with_clips(self):
        rig, bone = add_rig("Bone")
        key(bone, "scale", {1: (1, 1, 1), 9: (1, 1, 0)})
        rig.animation_data.action.use_fake_user, rig.animation_data.action = True, None
        bone.scale, bone.rotation_quaternion = (1, 1, 1), (0.8, 0.6, 0, 0)
        set_range(1, 2)
        self.assertIn("Nothing found", run(ops.audit))
        self.assertRegex(run(ops.audit, clips=True), "Warning: 1 .* and 1 clip")
        ops.repair(from_list=True)
        self.assertIn("Nothing found", run(ops.audit, clips=True))

    def test_a_reminder_is_a_row_that_selects_its_object_and_is_no_finding(self):
        key(leader := add("Leader"), "location", {1: 0, 9: 1}, index=0)
        follower = add_cube("Follower")
        follower.constraints.new("COPY_LOCATION").target = leader
        self.assertRegex(run(ops.audit), 'Info: Nothing found.*"Follower"')
        bpy.context.window_manager.quaternion_tools_audit.active = 0
        self.assertEqual(bpy.context.selected_objects, [follower])
