"""What versions 1.1.0 and 1.2.0 stored must open whole. docs/development.md says how it is made."""

import json

import bpy
import numpy as np

from quaternion_tools import scene
from tests import ROOT
from tests.blender import BlenderTest, add, assign, ops, run, select, select_bones, world
from tests.test_releases import header_and_numbers

PATHS = ("tum", "kitti", "euroc", "euroc_empty", "csv", "csv_unreal", "csv_scaled")


class SecondRelease(BlenderTest):
    stored = ROOT / "tests" / "release_2"
    paths = dict.fromkeys(PATHS, 2)  # Each has the version of its stored property.
    others = frozenset(
        ("tum path", "garden", "Door", "Rig", "Shelf", "Crate", "Crate parent inverse")
    )

    def setUp(self):
        super().setUp()
        bpy.ops.wm.open_mainfile(filepath=str(self.stored / "scene.blend"), load_ui=False)

    def assert_plays(self, target, name, tolerance):
        for frame, matrix in json.loads((self.stored / "played.json").read_text())[name].items():
            bpy.context.scene.frame_set(int(frame))
            self.assert_close(world(target), matrix, tolerance)

    def test_the_settings(self):
        names = ("space", "mirror", "convention", "audit_scope")
        self.assertEqual(
            [getattr(self.settings, name) for name in names], ["LOCAL", "Y", "ROBLOX", "SELECTED"]
        )

    def test_the_chart_is_still_known(self):
        ops.remove_orientations()
        self.assertEqual(set(bpy.data.objects.keys()), {*self.paths, *self.others})
        self.assertEqual([*bpy.data.meshes, *bpy.data.materials, *bpy.data.collections], [])

    def test_imported_paths_export_as_they_did(self):
        for name, version in self.paths.items():
            with self.subTest(name):
                path = select(bpy.data.objects[name])
                self.assertEqual(path["quaternion_tools_poses"]["version"], version)
                ops.export_poses(filepath=str(self.folder / "out.txt"))
                header, numbers = header_and_numbers(self.folder / "out.txt")
                old_header, old_numbers = header_and_numbers(self.stored / f"{name}.txt")
                self.assertEqual(header, old_header)
                if name.startswith("euroc"):
                    numbers[:, 0] /= 1e9
                    old_numbers[:, 0] /= 1e9
                self.assert_close(numbers, old_numbers, 1e-4 if name == "csv_unreal" else 1e-6)

    def test_the_camera_set_exports_its_names_and_lenses_as_it_did(self):
        select(bpy.data.objects["garden"])
        ops.export_poses(filepath=str(self.folder / "transforms.json"))
        new, old = (
            json.loads((each / "transforms.json").read_text())
            for each in (self.folder, self.stored)
        )
        matrices = [
            [view.pop("transform_matrix") for view in each["frames"]] for each in (new, old)
        ]
        self.assert_close(*matrices)
        self.assertEqual(new, old)
        self.assertEqual(
            [(view["file_path"], view["fl_x"], view["k1"]) for view in new["frames"]],
            [
                ("images/gate.png", 500, 0.05),
                ("images/tree.png", 500, 0.05),
                ("images/well.png", 620, 0.05),
            ],
        )

    def test_the_notes_give_the_order_of_a_bones_spare_clip(self):
        rig = bpy.data.objects["Rig"]
        select_bones(rig.pose.bones["bone"])
        self.assertIn("1 unassigned action", run(ops.convert, mode="YXZ"))
        assign(rig, bpy.data.actions["Wave"])
        self.assert_plays(rig.pose.bones["bone"], "Wave", np.radians(0.1))

    def test_the_notes_give_the_owner_and_order_of_an_objects_spare_clip(self):
        add("Rival", rotation_mode="ZXY")  # Without the notes, the clip would be taken for its.
        door = select(bpy.data.objects["Door"])
        self.assertIn("1 unassigned action", run(ops.convert, mode="QUATERNION"))
        assign(door, bpy.data.actions["Open"])
        self.assert_plays(door, "Open", np.radians(0.1))

    def test_the_repaired_crate_moves_as_before_and_needs_no_second_repair(self):
        crate = select(bpy.data.objects["Crate"])
        self.assertEqual(crate.parent.name, "Crate parent inverse")
        self.assert_plays(crate, "Crate", 1e-5)
        self.assertEqual(scene.audit([crate, crate.parent], frames=range(5, 26)), [])
        self.assertIn("Nothing to repair", run(ops.repair))


class ThirdRelease(SecondRelease):
    stored = ROOT / "tests" / "release_3"
    paths = SecondRelease.paths | {"tum_inverted": 3}
    others = SecondRelease.others | {"Wheel"}

    def test_the_check_after_export_is_still_on(self):
        self.assertTrue(self.settings.check_after_export)

    def test_the_note_gives_slerp_its_keys_and_its_pace(self):
        wheel = select(bpy.data.objects["Wheel"])
        self.assertIn("Turned 1 stretch", run(ops.slerp))
        self.assert_plays(wheel, "Wheel", np.radians(0.2))
