import io
import json
import subprocess
from contextlib import redirect_stderr, redirect_stdout

import bpy

from quaternion_tools import cli
from tests import ROOT
from tests.blender import BlenderTest, add, import_fox, import_mocap, key
from tests.command import COMMAND, call
from tests.exporters import add_cube


class Audit(BlenderTest):
    def save(self, name):
        bpy.ops.wm.save_as_mainfile(filepath=str(path := self.folder / name))
        return path

    def test_exit_codes_and_json(self):
        add()
        clean = self.save("clean.blend")
        hidden = add("Hidden", hide_viewport=True)
        hidden.constraints.new("COPY_TRANSFORMS").target = add("Mirror", scale=(-1, 1, 1))
        other = bpy.data.scenes.new("Other")
        other.collection.objects.link(bpy.data.objects.new("Gone", None))
        other.objects[0].scale = (0, 0, 0)
        faulty = self.save("faulty.blend")
        saved = faulty.read_bytes()
        self.assertEqual(
            call("audit", clean), (0, f"{clean}: nothing found in 1 object on frame 1\n")
        )
        self.assertRegex(call("audit", faulty)[1], "Mirror +- +MIRRORED +180.00 deg +mirrored by")
        status, text = call("audit", "--json", clean, faulty)
        found = [(each["object"], *each["kinds"]) for each in json.loads(text)[1]["findings"]]
        self.assertEqual(
            (status, sorted(found)),
            (1, [("Gone", "COLLAPSED"), ("Hidden", "MIRRORED"), ("Mirror", "MIRRORED")]),
        )
        for bad in (self.folder / "absent.blend", self.file("text", "text.blend")):
            self.assertEqual(call("audit", faulty, bad)[0], 2)
        self.assertEqual(faulty.read_bytes(), saved)

    def test_frames_and_severities(self):
        key(add_cube(degrees=(20, 30, 90)), "scale", {1: (1, 1, 1), 10: (1, 1, 0)})
        add(scale=(-1, 1, 1))
        bpy.context.scene.frame_end = 12
        path = self.save("shot.blend")
        for options, status in (
            ("", 1),
            ("--fail-on warning", 0),
            ("--fail-on ERROR --frames 1..9", 0),
            ("--fail-on ERROR --frames 10", 1),
            ("--fail-on ERROR --frames scene", 1),
            ("--frames 9..1", 2),
            ("--fail-on FATAL", 2),
        ):
            self.assertEqual(call("audit", path, *options.split())[0], status, options)
        (report,) = json.loads(call("audit", path, "--json", "--frames", "scene")[1])
        worst = report["findings"][0]
        self.assertEqual((worst["severity"], worst["frame"]), ("ERROR", 10))
        self.assertGreater(worst["export_error"], 0.1)

    def test_any_name_prints_safely(self):
        for name in ("立方体", "red\x1b[31m\nline", "cafe-latin"):
            add(name, scale=(-1, 1, 1))
        bpy.ops.wm.save_as_mainfile(filepath=str(path := self.folder / "a.blend"), compress=False)
        path.write_bytes(path.read_bytes().replace(b"cafe-latin", b"caf\xe9-latin"))
        for options in ([], ["--json"]):
            with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1252")) as console:
                self.assertEqual(cli.main(["audit", str(path), *options]), 1)
            text = console.buffer.getvalue().decode("cp1252")
            self.assertNotIn("\x1b", text)
            self.assertRegex(text, r"(?s)(?=.*\\u7acb)(?=.*caf\\+xe9)(?=.*\[31m\\nline)")

    def test_any_failure_exits_2(self):
        path = self.save("shot.blend")
        with redirect_stdout(io.StringIO()) as console, redirect_stderr(io.StringIO()):
            console.close()
            self.assertEqual(cli.main(["audit", str(path)]), 2)

    def test_each_scene_on_its_own_frame(self):
        key(cube := add(), "scale", {1: (1, 1, 1), 10: (1, 1, 0)})
        later = bpy.data.scenes.new("Later")
        later.collection.objects.link(cube)
        later.frame_current = 10
        self.assertIn("FLATTENED", call("audit", self.save("two.blend"))[1])

    def test_a_missing_library_is_an_error(self):
        self.link_from_library(add())
        path = self.save("shot.blend")
        (self.folder / "library.blend").unlink()
        self.assertEqual(call("audit", path)[0], 2)

    def test_embedded_scripts_do_not_run(self):
        mark, script = self.folder / "ran", bpy.data.texts.new("script.py")
        script.write(f"open({str(mark)!r}, 'w').close()")
        script.use_module = True
        path, preferences = self.save("scripted.blend"), bpy.context.preferences.filepaths
        self.addCleanup(
            setattr, preferences, "use_scripts_auto_execute", preferences.use_scripts_auto_execute
        )
        preferences.use_scripts_auto_execute = True
        call("audit", path)
        self.assertFalse(mark.exists())
        bpy.ops.wm.open_mainfile(filepath=str(path), use_scripts=True)
        self.assertTrue(mark.exists())

    def test_real_rigs(self):
        import_fox()
        import_mocap()
        self.assertEqual(call("audit", self.save("rigs.blend"))[0], 0)

    def test_without_blender_it_says_how_to_get_it(self):
        result = subprocess.run([*COMMAND, "audit", "x.blend"], cwd=ROOT, capture_output=True)
        self.assertEqual(result.returncode, 2)
        self.assertIn(b"pip install bpy", result.stderr)
