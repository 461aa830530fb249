"""The audit of every clip, each over its own frames."""

import bpy

from quaternion_tools import scene
from quaternion_tools.scene.auditing.auditing import audit_steps
from tests.blender import BlenderTest, add, add_rig, assign, key, push_down
from tests.exporters import add_cube, default_gltf_errors, parent_in_place
from tests.scene.auditing.scenes import ctrl_p, set_range


def put_aside(owner, name):
    action = owner.animation_data.action
    action.name, action.use_fake_user, owner.animation_data.action = name, True, None
    return action


def rig_with_a_stretching_clip():
    rig, upper, lower = add_rig("Upper", "Lower")
    lower.bone.inherit_scale = "NONE"
    key(upper, "scale", {31: (1, 1, 1), 35: (1, 3, 1), 39: (1, 1, 1)})
    clip = put_aside(rig, "Stretch")
    key(upper, "location", {1: (0, 0, 0), 3: (1, 0, 0)})
    return rig, clip


def found(**options):
    return scene.audit(bpy.context.scene.objects, **options)


def state(rig):
    data = rig.animation_data
    poses = [[row[:] for row in each.matrix_basis] for each in (rig, *rig.pose.bones)]
    slot = getattr(data, "action_slot", None)
    return bpy.context.scene.frame_float, data.action, slot, data.use_nla, poses, rig.get("mood")


class Clips(BlenderTest):
    def test_a_spare_clip_that_shears(self):
        rig, clip = rig_with_a_stretching_clip()
        self.assertEqual(found(frames=range(1, 40)), [])
        (finding,) = found(clips=True)
        self.assertEqual((finding.bone_name, finding.clip, finding.frame), ("Lower", "Stretch", 35))
        self.assertIn('in "Stretch", its parent bone "Upper" is stretched', finding.cause)
        assign(rig, clip)
        set_range(31, 39)
        self.assert_close(
            finding.export_error, default_gltf_errors(self.folder)["Lower"].max(), 1e-3
        )

    def test_a_stashed_clip_and_the_active_one_beyond_the_range(self):
        parent = add_cube("Parent", scale=(3, 1, 1))
        for name in ("Stashed", "Active"):
            child = parent_in_place(add_cube(name), parent)
            key(child, "rotation_euler", {20: 0.7, 10: 0}, index=2)
            child.animation_data.action.name = f"{name} clip"
        push_down(stashed := bpy.data.objects["Stashed"])
        stashed.animation_data.nla_tracks[0].mute = True
        self.assertEqual(found(frames=range(1, 6)), [])
        self.assertEqual(
            {(each.clip, each.frame) for each in found(frames=range(1, 6), clips=True)},
            {("Stashed clip", 20), ("Active clip", 20)},
        )

    def test_no_clip_is_blamed_for_what_is_wrong_without_it(self):
        parent, _ = ctrl_p()
        key(parent, "location", {1: (0, 0, 0), 9: (50, 3, 0)})
        key(parent, "scale", {9: (2, 1, 0.5), 1: (3, 1, 0.5)})
        put_aside(parent, "Slide")
        add("Skewed", parent=parent, degrees=(0, 0, 70))
        self.assertEqual([each.clip for each in found(clips=True)], ["", ""])

    def test_everything_is_put_back_even_when_cancelled(self):
        rig, clip = rig_with_a_stretching_clip()
        walk, rig["mood"] = rig.animation_data.action, 0.0
        assign(rig, clip)
        key(rig, "location", {31: (5, 5, 5)})
        rig.keyframe_insert('["mood"]', frame=31)
        assign(rig, walk)
        bpy.context.scene.frame_set(2, subframe=0.5)
        rig.location, rig["mood"] = (1, 2, 3), 0.75
        for bone in rig.pose.bones:
            bone.location.z = 4
        before = state(rig)
        found(clips=True)
        self.assertEqual(state(rig), before)
        steps = audit_steps([rig], "AUTO", None, True)
        while rig.animation_data.action != clip:
            next(steps)
        steps.close()
        self.assertEqual(state(rig), before)

    def test_tweak_mode_is_not_passed_as_sound(self):
        key(cube := add(), "location", {1: (0, 0, 0), 3: (1, 0, 0)})
        push_down(cube).select = True
        cube.animation_data.nla_tracks[0].select = True
        cube.animation_data.use_tweak_mode = True
        (finding,) = found(clips=True)
        self.assertEqual(finding.kinds, ("UNCHECKED",))
        self.assertIn("Leave Tweak Mode", finding.advice)
        self.assertTrue(cube.animation_data.use_tweak_mode)
