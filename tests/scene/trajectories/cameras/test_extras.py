"""What a NeRF file holds beside its cameras comes through Blender."""

import json

import bpy
import numpy as np

from tests.blender import curves, ops, run
from tests.scene.trajectories.cameras.support import LENS, CamerasTest

KEYS = {
    "applied_transform": [[1, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0]],
    "ply_file_path": "sparse_pc.ply",
    "aabb_scale": 16,
    "train_filenames": ["a.png", "b.png"],
}


class Extras(CamerasTest):
    def exported(self, **options):
        report = self.export("out.json", **options)
        return json.loads((self.folder / "out.json").read_text()), report

    def test_through_a_saved_file(self):
        self.load_nerf(["a.png", "b.png"], LENS | KEYS)
        bpy.ops.wm.save_mainfile(filepath=str(self.folder / "set.blend"))
        bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)
        content, report = self.exported()
        self.assertEqual({key: content[key] for key in KEYS}, KEYS)
        self.assertNotIn("Warning", report)

    def test_a_deleted_view_leaves_the_list_of_training_images(self):
        self.load_nerf(["a.png", "b.png"], LENS | KEYS)
        for curve in curves(bpy.context.object):
            curve.keyframe_points.remove(curve.keyframe_points[0])
        self.assertEqual(self.exported()[0]["train_filenames"], ["b.png"])

    def test_the_points_are_not_named_in_a_world_that_they_do_not_fit(self):
        self.load_nerf(["a.png"], LENS | KEYS, convention="KITTI")
        self.assertIn("ply_file_path", self.exported()[0])
        content, report = self.exported(convention="BLENDER")
        self.assertEqual(set(content) & set(KEYS), {"aabb_scale", "train_filenames"})
        self.assertIn("Left out applied_transform, ply_file_path", report)

    def test_extras_that_were_edited_by_hand(self):
        for damage in ("{", "[1]", 3, '{"frames": 3}', '{"frames": {"a.png": 3}}'):
            self.load_nerf(["a.png"], LENS | KEYS)
            bpy.context.object["quaternion_tools_views"]["extras"] = damage
            with self.subTest(damage), self.fails("damaged"):
                self.exported()

    def test_a_panorama(self):
        self.load_nerf(["a.png"], {"w": 400, "h": 200, "camera_model": "EQUIRECTANGULAR"})
        content, report = self.exported()
        self.assertEqual((content["camera_model"], content["fl_x"]), ("EQUIRECTANGULAR", 200))
        self.assertNotIn("Warning", report)

    def test_a_camera_path_has_one_view_a_frame_and_tells_its_rate(self):
        cameras = [{"camera_to_world": np.eye(4).ravel().tolist(), "fov": 40}] * 3
        content = {"render_width": 64, "render_height": 48, "fps": 30, "camera_path": cameras}
        path = str(self.file(json.dumps(content), "camera_path.json"))
        self.assertIn("meant for 30 frames a second", run(ops.import_poses, filepath=path))
        self.assertEqual(self.scene.frame_end, 3)
        self.assert_close(np.degrees(2 * np.arctan(13.5 / self.scene.camera.data.lens)), 40, 1e-4)
        self.scene.render.fps = 30
        self.assertNotIn("frames a second", run(ops.import_poses, filepath=path))
