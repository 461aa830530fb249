"""Flips between clips, and flips within a clip that the NLA blends."""

import bpy
import numpy as np

from quaternion_tools.scene.animation.clip_flips import find_clip_flips
from quaternion_tools.scene.clips.safety import Readers
from tests.blender import BlenderTest, add, assign, curves, key, motion, ops, push_down, run, select
from tests.support import about, angle

FRAMES = np.arange(1, 75, 0.5)


def strip(owner, name, degrees, start=1, track=None, **settings):
    """A clip of 21 frames that goes through these angles. Another 360° negates a key."""
    frames = np.linspace(1, 21, len(degrees)).tolist()
    key(owner, "rotation_quaternion", {f: about("Z", d) for f, d in zip(frames, degrees)})
    owner.animation_data.action.name = name
    added = push_down(owner, start, track)
    added.extrapolation = "HOLD" if start == 1 else "HOLD_FORWARD"
    for setting, value in settings.items():
        setattr(added, setting, value)
    return added


def travel(target):
    poses = motion([target], FRAMES)
    return np.degrees(angle(poses[1:], poses[:-1]).sum())


def key_values():
    return {
        action.name: [point.co.y for curve in curves(action) for point in curve.keyframe_points]
        for action in bpy.data.actions
    }


class BetweenClips(BlenderTest):
    def setUp(self):
        super().setUp()
        self.limb = select(add(rotation_mode="QUATERNION"))

    def found(self):
        return find_clip_flips(self.limb, Readers())

    def test_a_crossfade_is_found_and_mended(self):
        strip(self.limb, "Walk", (10, 10))
        strip(self.limb, "Run", (400, 400), 11, blend_in=10)
        self.assertAlmostEqual(travel(self.limb), 330, 0)
        before = key_values()
        self.assertIn('fade from "Walk" to "Run", at frame 16 (330°)', run(ops.fix_flips))
        self.assertAlmostEqual(travel(self.limb), 30, 0)
        self.assertEqual(key_values(), before | {"Run": [-each for each in before["Run"]]})

    def test_a_fade_that_starts_at_a_half_turn(self):
        strip(self.limb, "Walk", (0, 0))
        strip(self.limb, "Run", (180, 300, 300, 300, 300), 11, blend_in=10)
        self.assertIn("Fixed 1 flip", run(ops.fix_flips))
        self.assertLess(travel(self.limb), 150)

    def test_a_transition_strip(self):
        strip(self.limb, "Walk", (10, 10))
        track = self.limb.animation_data.nla_tracks[0]
        strip(self.limb, "Run", (400, 400), 31, track)
        for each in track.strips:
            each.select = True
        area = bpy.context.screen.areas[0]
        area.type = "NLA_EDITOR"
        with bpy.context.temp_override(area=area):
            bpy.ops.nla.transition_add()
        self.assertAlmostEqual(travel(self.limb), 330, 0)
        self.assertIn("Fixed 1 flip", run(ops.fix_flips))
        self.assertAlmostEqual(travel(self.limb), 30, 0)

    def test_clips_that_never_blend_are_left(self):
        strip(self.limb, "Walk", (10, 10))
        strip(self.limb, "Cut", (400, 400), 11)
        strip(self.limb, "Muted", (20, 20), 15, blend_in=5, mute=True)
        self.assertIn("No flips", run(ops.fix_flips))

    def test_a_fade_that_a_higher_strip_hides_is_left(self):
        strip(self.limb, "Walk", (10, 10))
        strip(self.limb, "Run", (400, 400), 11, blend_in=10)
        strip(self.limb, "Over", (20, 20))
        self.assertEqual(self.found(), [])

    def test_clips_that_blend_well_are_negated_together(self):
        strip(self.limb, "Walk", (10, 10), blend_in=4)
        strip(self.limb, "Run", (400, 400), 11, blend_in=10)
        strip(self.limb, "Jump", (420, 420), 25, blend_in=5)
        self.assertIn("Fixed 1 flip", run(ops.fix_flips))
        self.assertAlmostEqual(travel(self.limb), 60, 0)

    def test_no_blend_of_another_user_gets_worse(self):
        walk = strip(self.limb, "Walk", (10, 10), blend_in=4)
        other = add(rotation_mode="QUATERNION")
        strip(other, "Idle", (380, 380))
        assign(other, strip(self.limb, "Run", (400, 400), 11, blend_in=10).action)
        push_down(other, 11).blend_in = 10
        assign(other, walk.action)
        push_down(other, 40).extrapolation = "NOTHING"
        before = motion([other], FRAMES)
        self.assertIn("Fixed 1 flip", run(ops.fix_flips))
        self.assertAlmostEqual(travel(self.limb), 40, 0)
        self.assert_same_rotation(motion([other], FRAMES), before, 1e-5)

    def test_a_loop_that_cannot_be_mended_says_so(self):
        first = strip(self.limb, "Spin", (0, 120, 240, 350))
        assign(self.limb, first.action)
        second = push_down(self.limb, 20)
        second.blend_in, second.extrapolation = 1, "HOLD_FORWARD"
        before = key_values()
        self.assertIn("would spoil another blend", run(ops.fix_flips))
        self.assertEqual(key_values(), before)

    def test_the_least_angle_spares_a_wide_fade(self):
        strip(self.limb, "Walk", (10, 10))
        strip(self.limb, "Run", (210, 210), 11, blend_in=10)
        self.assertIn("Left 1 step", run(ops.fix_flips, least_angle=np.radians(270)))
        self.assertAlmostEqual(travel(self.limb), 200, 0)
        self.assertIn("Reversed a wide swing", run(ops.fix_flips))

    def test_a_flip_within_a_clip_is_mended_on_the_side_that_is_not_blended(self):
        strip(self.limb, "Walk", (370, 20, 20, 20, 20))
        strip(self.limb, "Run", (40, 40), 15, blend_in=5)
        self.assertIn("Fixed 1 flip", run(ops.fix_flips))
        self.assertAlmostEqual(travel(self.limb), 30, 0)

    def test_random_stacks_play_as_with_clean_signs_or_stay(self):
        """Blender's own playback is the judge of where the NLA blends."""
        mended = 0
        for _ in range(25):
            bpy.ops.wm.read_homefile(use_empty=True)
            clean, limb = add(rotation_mode="QUATERNION"), add(rotation_mode="QUATERNION")
            for index in range(4):
                degrees, turn = self.random.uniform(-20, 20, 2), 360 * self.random.integers(2)
                settings = {
                    "blend_in": self.random.choice([0, 6]),
                    "blend_out": self.random.choice([0, 0, 5]),
                    "use_reverse": bool(self.random.integers(2)),
                    "repeat": self.random.choice([1, 1.5]),
                    "extrapolation": str(self.random.choice(["NOTHING", "HOLD_FORWARD"])),
                }
                strip(clean, "Clean", degrees, 1 + 13 * index, **settings)
                strip(limb, "Clip", degrees + turn, 1 + 13 * index, **settings)
            self.limb = select(limb)
            poses = motion([clean, limb], FRAMES)
            is_wrong = angle(poses[:, 0], poses[:, 1]).max() > 1e-4
            self.assertEqual(bool(self.found()), is_wrong)
            report = run(ops.fix_flips)
            poses = motion([clean, limb], FRAMES)
            self.assertLess(angle(poses[:, 0], poses[:, 1]).max(), 1e-4, report)
            mended += is_wrong
        self.assertGreater(mended, 10)
