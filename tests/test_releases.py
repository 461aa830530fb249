"""What earlier releases stored must open whole, and their scripts must keep working.

docs/development.md says how the fixtures were made.
"""

import json
import re

import bpy
import numpy as np

from quaternion_tools import core
from tests import ROOT, ordinary_calls
from tests.blender import BlenderTest, ops, select

FOLDER = ROOT / "tests" / "release_1"
FORMATS = {
    "tum": "TUM",
    "kitti": "KITTI",
    "euroc": "EUROC",
    "euroc_empty": "EUROC",
    "csv": "CSV",
    "csv_unreal": "CSV",
}


def header_and_numbers(path):
    lines = path.read_text().splitlines()
    header = [line for line in lines if re.match("[#a-z]", line)]
    return header, np.array([re.split("[ ,]", line) for line in lines[len(header) :]], float)


class FirstRelease(BlenderTest):
    def setUp(self):
        super().setUp()
        bpy.ops.wm.open_mainfile(filepath=str(FOLDER / "scene.blend"), load_ui=False)

    def test_the_settings(self):
        names = ("space", "mirror", "convention", "audit_scope")
        self.assertEqual(
            [getattr(self.settings, name) for name in names], ["LOCAL", "Y", "ROBLOX", "SELECTED"]
        )

    def test_the_chart_is_still_known(self):
        self.assertEqual(sum("reference_orientation" in each for each in bpy.data.objects), 24)
        ops.remove_orientations()
        self.assertEqual(set(bpy.data.objects.keys()), {*FORMATS, "tum path"})
        self.assertEqual([*bpy.data.meshes, *bpy.data.materials, *bpy.data.collections], [])

    def test_imported_paths_export_as_they_did(self):
        for name, format in FORMATS.items():
            with self.subTest(name):
                select(bpy.data.objects[name])
                ops.export_poses(filepath=str(self.folder / "out.txt"))
                header, numbers = header_and_numbers(self.folder / "out.txt")
                old_header, old_numbers = header_and_numbers(FOLDER / f"{name}.txt")
                self.assertEqual(header, old_header)
                if format == "EUROC":
                    numbers[:, 0] /= 1e9
                    old_numbers[:, 0] /= 1e9
                self.assert_close(numbers, old_numbers, 1e-6)

    def test_exported_files_read_as_they_were_written(self):
        for name, format in FORMATS.items():
            with self.subTest(name):
                poses = core.read_poses(FOLDER / f"{name}.txt")
                _, numbers = header_and_numbers(FOLDER / f"{name}.txt")
                self.assertEqual(poses.format, format)
                self.assert_close(
                    poses.positions, numbers[:, 3::4] if format == "KITTI" else numbers[:, 1:4], 0
                )
                if format != "KITTI":
                    stored = np.roll(numbers[:, 4:], int(format == "TUM"), axis=1)
                    self.assert_same_rotation(poses.quaternions, stored, 1e-12)
                    self.assert_close(
                        poses.times, numbers[:, 0] / (1e9 if format == "EUROC" else 1)
                    )


class OrdinaryCalls(BlenderTest):
    def recorded(self):
        """Where the releases differ, the later one stands, unless it was wrong."""
        first, second, third = (
            json.loads((ROOT / "tests" / name / "calls.json").read_text())
            for name in ("release_1", "release_2", "release_3")
        )
        del second["round trip EUROC UNREAL"]  # It came back 100 times too far.
        return first | second | third

    def test_each_gives_what_it_gave(self):
        recorded = self.recorded()
        for name in ordinary_calls.CALLS:
            with self.subTest(name):
                result = ordinary_calls.result_of(name, self.folder)
                self.assertEqual(len(result), len(recorded[name]))
                for found, expected in zip(result, recorded[name]):
                    self.assertAlmostEqual(found, expected, delta=2e-5)

    def test_arguments_keep_their_places_and_defaults(self):
        expected, found = self.recorded()["defaults"], ordinary_calls.defaults()
        self.assertEqual({name: found.get(name) for name in expected}, expected)
