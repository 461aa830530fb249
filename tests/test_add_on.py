import inspect
import re
import subprocess
import sys
from collections import Counter
from contextlib import chdir

import bpy

import quaternion_tools
from quaternion_tools import core, scene
from quaternion_tools.panels import audit, overlay, sidebar
from tests import ROOT
from tests.blender import BlenderTest, add, ops, select

# Scripts and saved files depend on these. They may grow at the end, and never change.
FUNCTIONS = {
    core.analyze: "matrix * mirror",
    core.angle_between: "a b",
    core.axis_angle_from_quaternion: "quaternion",
    core.euler_from_quaternion: "quaternion order",
    core.from_convention: "values convention * camera",
    core.make_continuous: "quaternions",
    core.matrix_from_quaternion: "quaternion",
    core.parse_rotation: "text convention * camera transpose",
    core.Poses: (
        "times positions quaternions format length_unit convention frames names intrinsics extras"
    ),
    core.quaternion_from_axis_angle: "axis angle",
    core.quaternion_from_euler: "angles order",
    core.quaternion_from_matrix: "matrix * mirror assume_rotation",
    core.read_poses: (
        "path format * order time_columns position_columns rotation_columns time_unit angles "
        "only_rows"
    ),
    core.slerp: "a b t",
    core.to_convention: "quaternion convention * camera",
    core.write_poses: "path poses format",
    scene.audit: "objects * mirror frames clips",
    scene.check_export: "filepath",
    scene.inspect: "object_or_pose_bone space * mirror",
}
OPERATORS = {
    "audit": "scope frames clips",
    "check_export": "filepath",
    "compare": "",
    "compare_orders": "",
    "convert": "mode tolerance unassigned_actions keys fix_flips",
    "copy": "convention form",
    "export_poses": (
        "filepath format convention body frames frame_start frame_end frame_step images"
    ),
    "fix_flips": "least_angle",
    "import_poses": (
        "filepath format order convention body scale object_type timing set_frame_range draw_path "
        "time_columns position_columns rotation_columns time_unit angles only_rows set_up_scene "
        "invert"
    ),
    "paste": "convention transpose text order location",
    "remove_orientations": "",
    "repair": "use_helpers",
    "slerp": "way turns pace tolerance",
    "spawn_orientations": "",
}
STORED_ENUMS = {
    "space": "WORLD LOCAL BASIS ARMATURE",
    "mirror": "AUTO ALL X Y Z",
    "convention": "BLENDER XYZW GLTF UNITY UNITY_FBX UNREAL ROS OPENCV COLMAP ROBLOX NED NED_ENU",
    "audit_scope": "SCENE SELECTED",
}


class AddOn(BlenderTest):
    def test_the_public_surface(self):
        for function, expected in FUNCTIONS.items():
            parameters = inspect.signature(function).parameters.values()
            names = [each.name for each in parameters if each.kind != each.KEYWORD_ONLY]
            keywords = [each.name for each in parameters if each.kind == each.KEYWORD_ONLY]
            positional, _, named = (part.split() for part in expected.partition("*"))
            self.assertEqual(names[: len(positional)], positional)
            self.assertLessEqual(set(named), set(keywords))
        for name, expected in OPERATORS.items():
            rna = getattr(ops, name).get_rna_type()
            self.assertLessEqual(set(expected.split()), set(rna.properties.keys()))
            self.assertGreater(len(rna.description), 20)
        for name, expected in STORED_ENUMS.items():
            items = self.settings.bl_rna.properties[name].enum_items
            numbers = [items[identifier].value for identifier in expected.split()]
            self.assertEqual(numbers, list(range(len(numbers))))

    def test_this_blender_has_every_icon(self):
        """The window is tested in one version only."""
        source = "".join(path.read_text("utf-8") for path in (ROOT / "panels").glob("*.py"))
        icons = {
            *re.findall(r'(?:icon=|paragraph\(.*, )"([A-Z_1]+)"', source),
            *sidebar._ICONS.values(),
            *audit._ICONS.values(),
        }
        known = bpy.types.UILayout.bl_rna.functions["label"].parameters["icon"].enum_items.keys()
        self.assertGreater(len(icons), 10)
        self.assertEqual(icons - set(known), set())

    def test_no_two_classes_share_a_name(self):
        folders = ("core", "operators", "panels", "properties", "scene")
        sources = [
            path.read_text("utf-8") for each in folders for path in (ROOT / each).rglob("*.py")
        ]
        names = Counter(re.findall(r"^class (\w+)", "\n".join(sources), re.MULTILINE))
        self.assertGreater(len(names), 100)
        self.assertEqual([name for name, count in names.items() if count > 1], [])

    def test_polls_say_why(self):
        for name in ("compare", "convert", "copy", "paste", "fix_flips", "export_poses"):
            with self.assertRaisesRegex(RuntimeError, "No object or bone is"):
                getattr(ops, name)()

    def test_disabling_leaves_nothing_behind(self):
        def traces():
            menus = (
                bpy.types.VIEW3D_MT_add,
                bpy.types.GRAPH_MT_key,
                bpy.types.TOPBAR_MT_file_import,
            )
            draws = [each for menu in menus for each in menu.draw._draw_funcs]
            names = [*dir(bpy.types), *dir(bpy.context.scene), *dir(bpy.context.window_manager)]
            names += [each.__module__ for each in draws]
            return sorted(name for name in names if "quaternion_tools" in name.lower())

        self.settings.show_overlay = True
        enabled = traces()
        quaternion_tools.unregister()
        try:
            self.assertEqual((traces(), overlay.is_shown()), ([], False))
        finally:
            quaternion_tools.register()
        self.assertEqual(traces(), enabled)

    def test_the_wheel_exits_cleanly_after_disabling(self):
        if bpy.app.binary_path:
            self.skipTest("this is the application, not the bpy wheel")
        script = "import bpy, tests, quaternion_tools as q; q.register(); q.unregister()"
        self.assertEqual(subprocess.call([sys.executable, "-c", script], cwd=ROOT, timeout=120), 0)

    def test_the_manuals_examples_run_and_its_links_lead_somewhere(self):
        examples = 0
        for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
            text = page.read_text(encoding="utf-8")
            for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]+)', text):
                self.assertTrue((page.parent / link).exists(), link)
            for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
                bpy.ops.wm.read_homefile(use_empty=True)
                select(add())
                with self.subTest(page.name), chdir(self.folder):
                    exec(code.replace("bl_ext.user_default.", ""), {})
                examples += 1
        self.assertGreater(examples, 3)
