import bpy
import numpy as np

from tests.blender import BlenderTest, add, add_rig, key, motion, push_down
from tests.scene.auditing.scenes import findings, kinds
from tests.support import about, angle


def key_z(name, degrees_by_frame, **settings):
    values = {frame: np.radians(each) for frame, each in degrees_by_frame.items()}
    key(target := add(name), "rotation_euler", values, index=2, **settings)
    return target


def severities():
    return {name: each.severity for name, each in findings().items()}


class KeyFaults(BlenderTest):
    def test_sign_flips(self):
        for name, end, interpolation in (
            ("flipped", -about("Z", 40), "BEZIER"),
            ("stepped", -about("Z", 40), "CONSTANT"),
            ("smooth", about("Z", 170), "BEZIER"),
            ("half turn", about("Z", 180.001), "BEZIER"),
        ):
            target = add(name, rotation_mode="QUATERNION")
            keys = {1: about("Z", 0), 12.5: end}
            key(target, "rotation_quaternion", keys, interpolation=interpolation)
        bpy.context.scene.frame_set(6)
        self.assertEqual(kinds(), {"flipped": {"SIGN_FLIP"}, "stepped": {"SIGN_FLIP"}})
        self.assertEqual(severities(), {"flipped": "ERROR", "stepped": "WARNING"})
        self.assertEqual(findings()["flipped"].frame, 12.5)

    def test_euler_jumps(self):
        wrapped = {1: 160, 2: 170, 3: -180, 4: -170}
        key_z("wrapped", wrapped)
        key_z("stepped", wrapped, interpolation="CONSTANT")
        key_z("on twos", {1: 0, 3: 5, 5: 730, 7: 735})
        key_z("turntable", {1: 0, 100: 360})
        key_z("propeller", {frame: frame * 350 for frame in range(1, 6)})
        expected = {"wrapped": "ERROR", "on twos": "ERROR", "stepped": "WARNING"}
        self.assertEqual(severities(), expected)
        self.assertEqual(kinds(), {name: {"EULER_JUMP"} for name in expected})
        self.assertEqual(findings()["wrapped"].frame, 3)

    def test_gimbal_lock_is_reported_only_where_the_motion_swings_wide(self):
        targets = [add(f"{index}") for index in range(150)]
        for target in targets:
            ends = self.random.uniform((-1.7, 0.8, -1.7), (1.7, 1.6, 1.7), (2, 3))
            key(target, "rotation_euler", {1: ends[0], 17: ends[1]})
        key(add("near, but direct"), "rotation_euler", {1: (0, 1.55, 0), 17: (2, 1.55, 0)})
        key(add("about one axis"), "rotation_euler", {1: (0, 1.5707, 0), 17: (2.5, 1.5707, -2.5)})
        key(add("far"), "rotation_euler", {1: (0, 0, 0), 17: (1.2, 0.1, 1.2)})
        found, poses = findings(), motion(targets, range(1, 18))
        detours = angle(poses[1:], poses[:-1]).sum(axis=0) - angle(poses[0], poses[-1])
        is_found = np.array([each.name in found for each in targets])
        self.assertEqual(len(found), is_found.sum())
        self.assertGreater(len(found), 5)
        self.assertGreater(np.degrees(detours[is_found]).min(), 1)

    def test_unused_keys_are_an_error_only_if_nothing_plays_instead(self):
        key(add("dead"), "rotation_quaternion", {1: about("Z", 0)})
        key(key_z("stale", {1: 0}), "rotation_quaternion", {1: about("Z", 0)})
        self.assertEqual(kinds(), {"dead": {"UNUSED_KEYS"}, "stale": {"UNUSED_KEYS"}})
        self.assertEqual(severities(), {"dead": "ERROR", "stale": "WARNING"})

    def test_spare_clips_and_strips(self):
        rig, arm, leg = add_rig("arm", "leg")
        key(arm, "rotation_euler", {1: (0, 0, 0), 9: (1, 0, 0)})
        rig.animation_data.action.name = "Wave"
        rig.animation_data.action.use_fake_user = True
        rig.animation_data.action = None
        key(leg, "rotation_quaternion", {1: about("Z", 0), 9: -about("Z", 40)})
        push_down(rig)
        self.assertEqual(kinds(), {"arm": {"UNUSED_KEYS"}, "leg": {"SIGN_FLIP"}})
        self.assertIn('spare clip "Wave"', findings()["arm"].cause)

    def test_a_swing_is_an_error_only_if_it_is_plainly_an_accident(self):
        for name, degrees_by_frame in {
            "wide": {1: 0, 13: 200},
            "spin": {1: 0, 13: 280},
            "baked": {1: 0, 2: 10, 3: 210, 4: 215},
        }.items():
            keys = {frame: about("Z", each) for frame, each in degrees_by_frame.items()}
            key(add(name, rotation_mode="QUATERNION"), "rotation_quaternion", keys)
        self.assertEqual(severities(), {"wide": "WARNING", "spin": "ERROR", "baked": "ERROR"})
        wide = findings()["wide"]
        self.assertEqual((wide.kinds, wide.clip, wide.frame), (("SIGN_FLIP",), "wideAction", 13))
        self.assertRegex(wide.cause, "200° from frame 1 to 13.*short way is 160°")

    def test_a_key_that_is_not_unit_counts_only_where_it_changes_something(self):
        names = "plain", "tiny", "read", "blended"
        plain, tiny, read, blended = (add(name, rotation_mode="QUATERNION") for name in names)
        for target, length in ((plain, 0.8), (tiny, 0.01), (read, 0.8), (blended, 0.8)):
            key(target, "rotation_quaternion", {30: about("Z", 90) * length, 1: about("Z", 0)})
        source = add().driver_add("location", 0).driver.variables.new().targets[0]
        source.id, source.data_path = read, "rotation_quaternion[3]"
        push_down(plain)
        push_down(blended).blend_out = 10
        self.assertEqual(kinds(), {name: {"NON_UNIT_QUATERNION"} for name in names[1:]})
        self.assertEqual({each.frame for each in findings().values()}, {30})
