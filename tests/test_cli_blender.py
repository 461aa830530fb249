"""The commands that open .blend files, where they go beyond what the audit's own tests cover."""

import json

import bpy

from tests.blender import BlenderTest, add, key, select
from tests.command import call
from tests.exporters import add_cube
from tests.scene.auditing.scenes import ctrl_p


class Wildcards(BlenderTest):
    def test_they_are_expanded_as_windows_leaves_that_to_the_program(self):
        add()
        (folder := self.folder / "shots [old]").mkdir()
        paths = [str(folder / name) for name in ("a.blend", "b.blend")]
        for path in paths:
            bpy.ops.wm.save_as_mainfile(filepath=path)
        status, text = call("audit", "--json", folder / "*.blend")
        self.assertEqual((status, [each["file"] for each in json.loads(text)]), (0, paths))
        status, text = call("audit", folder / "*.absent")
        self.assertEqual(status, 2)
        self.assertIn("no such file", text)


class Commands(BlenderTest):
    def save(self):
        bpy.ops.wm.save_as_mainfile(filepath=str(path := self.folder / "shot.blend"))
        return path

    def export(self):
        bpy.ops.export_scene.gltf(filepath=str(path := self.folder / "shot.glb"))
        return path

    def test_check_passes_a_sound_export_and_fails_one_from_before_an_edit(self):
        select(add_cube())
        exported = self.export()
        bpy.ops.object.mode_set(mode="EDIT")
        shot = self.save()
        self.assertEqual(call("check", shot, exported), (0, f"{shot}: no difference in 1 object\n"))
        bpy.context.object.location.x += 0.01
        self.save()
        self.assertEqual(call("check", shot, exported, "--fail-on", "error")[0], 0)
        status, text = call("check", shot, exported, "--json")
        (found,) = json.loads(text)[0]["findings"]
        self.assertEqual((status, found["severity"]), (1, "WARNING"))
        self.assertAlmostEqual(found["distance"], 0.01, 5)

    def test_check_names_the_cause_or_the_file_that_it_cannot_read(self):
        ctrl_p()
        exported, shot = self.export(), self.save()
        status, text = call("check", shot, exported, "--fail-on", "ERROR")
        self.assertEqual(status, 1)
        self.assertRegex(text, r"(?s)Repair.*ERROR +\d")
        for files in ((shot, self.folder / "absent.glb"), (self.folder / "absent.blend", exported)):
            status, text = call("check", *files)
            self.assertEqual(status, 2)
            self.assertIn("absent", text)

    def test_audit_plays_spare_clips_on_request(self):
        cube = add_cube(degrees=(20, 30, 90))
        key(cube, "scale", {1: (1, 1, 1), 10: (1, 1, 0)})
        data = cube.animation_data
        data.action.name, track = "squash", data.nla_tracks.new()
        track.strips.new("squash", 1, data.action)
        track.mute, data.action, cube.scale = True, None, (1, 1, 1)
        shot = self.save()
        self.assertEqual(call("audit", shot)[0], 0)
        status, text = call("audit", shot, "--clips", "--json")
        self.assertEqual((status, json.loads(text)[0]["findings"][0]["clip"]), (1, "squash"))

    def test_a_reminder_names_the_object_and_keeps_the_exit_code(self):
        key(leader := add("Leader"), "location", {1: (0, 0, 0), 10: (1, 0, 0)})
        add("Follower").constraints.new("COPY_LOCATION").target = leader
        status, text = call("audit", self.save())
        self.assertEqual(status, 0)
        self.assertRegex(text, 'Reminder: .*"Follower"')
