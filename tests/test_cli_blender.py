"""The commands that open .blend files, where they go beyond what the audit's own tests cover."""

import json

import bpy

from tests.blender import BlenderTest, add
from tests.command import call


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
