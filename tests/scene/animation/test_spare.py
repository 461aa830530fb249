"""Clips that nothing plays, and keys that the mode ignores."""

from itertools import product

import bpy
import numpy as np

from tests.blender import (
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
from tests.scene.animation.support import ConvertTest
from tests.support import sample

FRAMES = np.arange(1, 40, 1.3)


def keys_of(action):
    return [
        (curve.data_path, curve.array_index, [point.co[:] for point in curve.keyframe_points])
        for curve in curves(action)
    ]


class SpareTest(ConvertTest):
    def spare(self, target, name, mode="XYZ"):
        """A clip that is keyed on the target and then unassigned, and how it plays."""
        self.tumbler(mode, target=target)
        clip, played = target.id_data.animation_data.action, motion([target], FRAMES)
        clip.name, clip.use_fake_user = name, True
        assign(target.id_data, None)
        return clip, played

    def assert_plays(self, target, clip, played):
        assign(target.id_data, clip)
        self.assert_same_rotation(motion([target], FRAMES), played, np.radians(0.1))
        assign(target.id_data, None)


class Rigs(SpareTest):
    def test_clips_are_converted_by_default(self):
        _, bone = add_rig("bone")
        clips = [self.spare(bone, name, "QUATERNION") for name in ("Walk", "Run")]
        select_bones(bone)
        for mode in ("ZXY", "YXZ", "QUATERNION"):
            self.assertRegex(
                run(ops.convert, mode=mode), "(?m)^(Info|Warning): .*2 unassigned actions"
            )
            for clip in clips:
                self.assertEqual(len(curves(clip[0])), 4 if mode == "QUATERNION" else 3)
        for clip, played in clips:
            assign(bone.id_data, clip)
            self.assert_same_rotation(motion([bone], FRAMES), played, np.radians(0.3))

    def test_a_clip_that_is_stashed_on_the_mesh_too(self):
        for is_on_rig, keys_object in product((False, True), repeat=2):
            bpy.ops.wm.read_homefile(use_empty=True)
            rig, bone = add_rig("bone")
            if keys_object:
                key(rig, "location", {1: (0, 0, 0)})
            clip, played = self.spare(bone, "jump", "QUATERNION")
            for owner in (add("Mesh"), rig)[: 1 + is_on_rig]:
                assign(owner, clip)
                push_down(owner)
                owner.animation_data.nla_tracks[0].mute = True
            select_bones(bone)
            self.assertRegex(run(ops.convert, mode="XYZ"), "^Info|^Warning: .*flip is baked in")
            self.assertEqual(bpy.data.actions.keys(), ["jump"])
            self.assert_plays(bone, clip, played)

    def test_clips_left_behind_are_named_and_a_second_run_converts_them(self):
        for old, new in (("QUATERNION", "XYZ"), ("ZXY", "QUATERNION"), ("ZXY", "YXZ")):
            with self.subTest(f"{old} to {new}"):
                bpy.ops.wm.read_homefile(use_empty=True)
                _, bone = add_rig("bone")
                clips = [self.spare(bone, f"Clip {number}", old) for number in range(7)]
                before = [keys_of(clip) for clip, _ in clips]
                select_bones(bone)
                report = run(ops.convert, mode=new, unassigned_actions=False)
                self.assertEqual([clip.name for clip, _ in clips if clip.name not in report], [])
                self.assertEqual([keys_of(clip) for clip, _ in clips], before)
                self.assertIn("Converted 7 unassigned actions", run(ops.convert, mode=new))
                for clip in clips:
                    self.assert_plays(bone, *clip)
                self.assertIn("Already in", run(ops.convert, mode=new))

    def test_another_rigs_clip_is_left_alone(self):
        _, bone = add_rig("root", "tail")[:2]
        _, *others = add_rig("root", "arm", "hand")
        for each in others[1:]:
            self.tumbler(target=each)
        clip, _ = self.spare(others[0], "Wave")
        before = keys_of(clip)
        select_bones(bone)
        self.assertNotIn("Wave", run(ops.convert, mode="XYZ") + run(ops.convert, mode="ZYX"))
        self.assertEqual(keys_of(clip), before)

    def test_a_clip_goes_on_working_for_a_twin_rig(self):
        (_, bone), (_, twin) = add_rig("bone"), add_rig("bone")
        clip, played = self.spare(bone, "Walk", "QUATERNION")
        select_bones(bone)
        self.assertIn("a copy was converted", run(ops.convert, mode="ZXY"))
        copy = bpy.data.actions["Walk (Rig)"]
        self.assertTrue(copy.use_fake_user)
        self.assert_plays(bone, copy, played)
        self.assert_plays(twin, clip, played)
        self.assertIn("Already in", run(ops.convert, mode="ZXY"))
        self.assertEqual(len(bpy.data.actions), 2)

    def test_a_clip_that_cannot_be_converted_is_named_with_the_reason(self):
        _, bone = add_rig("bone")
        (shaky, _), good = self.spare(bone, "Shaky"), self.spare(bone, "Good")
        curves(shaky)[0].modifiers.new("NOISE")
        select_bones(bone)
        self.assertRegex(run(ops.convert), 'left behind.*Noise modifier: "Shaky"')
        self.assert_plays(bone, *good)

    def test_fix_flips_reaches_them(self):
        _, bone = add_rig("bone")
        key(bone, "rotation_quaternion", {1: (1, 0, 0, 0), 20: (-0.8, 0.6, 0, 0)})
        clip = bone.id_data.animation_data.action
        assign(bone.id_data, None)
        self.assertIn("Fixed 1 flip", run(ops.fix_flips))
        self.assert_close([curve.evaluate(20) for curve in curves(clip)], (0.8, -0.6, 0, 0))


class Objects(SpareTest):
    def test_a_clip_that_nothing_else_could_play(self):
        door = add("Door")
        add("Other", rotation_mode="QUATERNION")
        clip = self.spare(door, "Open")
        select(door)
        self.assertIn("1 unassigned action", run(ops.convert))
        self.assert_plays(door, *clip)

    def test_a_clip_that_could_be_anothers(self):
        door, lid = add("Door"), add("Lid")
        opens, shuts = self.spare(door, "Open"), self.spare(lid, "Shut")
        select(door)
        report = run(ops.convert)
        self.assert_plays(lid, *shuts)
        if bpy.app.version >= (4, 4):  # The slots tell.
            self.assert_plays(door, *opens)
        else:
            self.assertRegex(report, 'left behind.*"Open", "Shut"')
            assign(door, opens[0])
            ops.convert()
            self.assert_plays(door, *opens)

    def test_all_that_could_play_a_clip_are_converted_together(self):
        door, lid = add("Door"), add("Lid")
        opens, shuts = self.spare(door, "Open"), self.spare(lid, "Shut")
        select(door, lid)
        self.assertNotIn("Warning", run(ops.convert, mode="ZYX"))
        self.assert_plays(door, *opens)
        self.assert_plays(lid, *shuts)

    def test_the_order_of_a_clip_left_behind_outlasts_saving(self):
        door = select(add("Door"))
        _, played = self.spare(door, "Open", "YZX")
        self.assertIn('"Open"', run(ops.convert, mode="ZXY", unassigned_actions=False))
        bpy.ops.wm.save_as_mainfile(filepath=(path := str(self.folder / "door.blend")))
        bpy.ops.wm.open_mainfile(filepath=path)
        ops.convert(mode="ZXY")
        self.assert_plays(bpy.data.objects["Door"], bpy.data.actions["Open"], played)


class StaleKeys(SpareTest):
    def test_beside_live_ones_they_go_to_a_backup(self):
        cube = self.tumbler(target=self.tumbler("QUATERNION"))
        before = keys_of(cube.animation_data.action)
        self.assertIn('"ObjectAction (before conversion)"', self.convert([cube]))
        backup = bpy.data.actions["ObjectAction (before conversion)"]
        self.assertEqual((keys_of(backup), backup.use_fake_user), (before, True))
        self.convert([cube], "ZYX")
        self.assertEqual(keys_of(backup), before)

    def test_alone_they_come_back_to_life(self):
        cube = self.tumbler("QUATERNION")
        played = motion([cube], FRAMES)
        cube.rotation_mode = "ZXY"
        ops.convert(mode="ZXY")
        self.assert_same_rotation(motion([cube], FRAMES), played, np.radians(0.1))


class RealFiles(SpareTest):
    def open_rig(self, file, name):
        bpy.ops.wm.open_mainfile(filepath=str(sample(file)), use_scripts=False)
        for collection in bpy.data.collections:
            collection.hide_viewport = False
        for layer in bpy.context.view_layer.layer_collection.children:
            layer.hide_viewport = False
        for each in bpy.context.view_layer.objects:
            each.hide_viewport = False
            each.hide_set(False)
        if bpy.context.object:
            bpy.ops.object.mode_set(mode="OBJECT")
        rig = bpy.data.objects[name]
        for collection in rig.data.collections_all:
            collection.is_visible = True
        for bone in rig.pose.bones:
            (bone if hasattr(bone, "hide") else bone.bone).hide = False
        select_bones(*rig.pose.bones)
        return rig

    def check(self, rig, mode, clips):
        """Each bone's own rotation, in each clip played alone from the rest pose."""

        def poses():
            found = []
            for clip in clips:
                assign(rig, clip)
                bpy.ops.pose.rot_clear()
                for frame in np.linspace(*clip.frame_range, 8):
                    bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
                    found.append([bone.matrix_basis.to_quaternion()[:] for bone in rig.pose.bones])
            assign(rig, active)
            return found

        active = rig.animation_data.action
        before, report = poses(), run(ops.convert, mode=mode)
        self.assertNotRegex(report, "Skipped|left behind|locked")
        self.assert_same_rotation(poses(), before, np.radians(0.1))
        return report

    def test_red_robot(self):
        rig = self.open_rig("red_robot.blend", "Armature")
        names = ("Damage_heavy", "Walk-cycle", "TurnRight-cycle")
        report = self.check(rig, "BEST_EULER", [bpy.data.actions[name] for name in names])
        self.assertIn("Converted 64 bones and 4 unassigned actions", report)

    def test_door(self):
        rig = self.open_rig("door.blend", "armature_doorreactor")
        report = self.check(rig, "QUATERNION", [rig.animation_data.action])
        self.assertRegex(report, r"Converted 18 bones.*\(before conversion\)")
