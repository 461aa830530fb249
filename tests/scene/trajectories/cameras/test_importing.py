import itertools
import json
import os
import re
from pathlib import Path

import bpy
import numpy as np

from tests.blender import add, curves, ops, run
from tests.core.files.cameras.models import nerf_frames, projected, write_model, write_png
from tests.scene.trajectories.cameras.support import LENS, CamerasTest


class CameraSetImport(CamerasTest):
    def test_points_land_on_pycolmaps_pixels(self):
        sizes = (1920, 1080), (1080, 1920), (4000, 4000), (1001, 1000)
        for (width, height), ratio in itertools.product(sizes, (0.93, 1, 1.07)):
            self.setUp()
            self.scene.render.resolution_percentage = 50
            cameras = [
                ("PINHOLE", width, height, [f, f * ratio, width / 2 + x, height / 2 + y])
                for f, x, y in ((1500, 37.25, -21.5), (3100, -80, 4), (20, 0, 0))
            ]
            model, report = self.load_model(["10.jpg", "9.jpg", "11.jpg"], cameras)
            with self.subTest(width=width, height=height, ratio=ratio):
                self.assertRegex(report, "^Info: Imported 3 views as COLMAP")
                self.assertEqual(self.scene.render.resolution_percentage, 100)
                for frame, name in ((1, "9"), (1.9, "9"), (2, "10"), (2.5, "10"), (3, "11")):
                    self.assert_projects(model, f"{name}.jpg", frame)

    def test_one_named_camera_with_markers(self):
        self.scene.frame_start, self.scene.camera = 10, add("Old", bpy.data.cameras.new("Old"))
        self.scene.timeline_markers.new("Mine", frame=3)
        long = "é" * 60 + "/c.jpg"
        _, report = self.load_model(["b.jpg", long, "a.jpg"])
        self.assertRegex(report, r'640x480 \(was 1920x1080\).*replaces "Old"')
        camera = bpy.context.object
        self.assertEqual((camera.name, self.scene.camera), ("garden", camera))
        self.assertEqual(self.scene.frame_end, 12)
        self.assertEqual(camera["quaternion_tools_views"]["names"], ["a.jpg", "b.jpg", long])
        self.assertIsNone(camera.data.animation_data)  # The views share one lens.
        self.load_model(["a.jpg"])
        self.assertEqual(
            [(each.frame, each.name) for each in self.scene.timeline_markers],
            [(3, "Mine"), (10, "a.jpg"), (11, "b.jpg"), (12, long[-34:])],
        )

    def test_the_scene_can_be_left_alone(self):
        report = self.load_nerf(["a.png"], set_up_scene=False)
        self.assertRegex(report, "^Warning.*need a resolution of 64x48, not 1920x1080")
        scene = self.scene
        self.assertEqual((scene.camera, scene.render.resolution_x), (None, 1920))
        self.assertEqual(len(scene.timeline_markers), 0)

    def test_an_empty_takes_the_poses(self):
        model, _ = self.load_model(["a.jpg"], object_type="EMPTY")
        self.scene.frame_set(1)
        expected = model.find_image_with_name("a.jpg").cam_from_world().inverse().matrix()
        self.assert_close(np.array(bpy.context.object.matrix_world)[:3], expected, 1e-5)
        self.assertIn("as TUM", self.export("out.txt"))

    def test_a_nerf_matrix_is_the_world_matrix(self):
        matrix = [[0, 0, 1, 4], [1, 0, 0, 5], [0, 1, 0, 6], [0, 0, 0, 1]]
        frames = f'[{{"file_path": "a", "transform_matrix": {matrix}}}]'
        path = self.file(f'{{"camera_angle_x": 0.7, "frames": {frames}}}', "transforms_val.json")
        ops.import_poses(filepath=str(path))
        self.scene.frame_set(1)
        camera = bpy.data.objects["transforms_val"]
        self.assert_close(camera.matrix_world, matrix)
        self.assert_close(camera.data.angle_x, 0.7)
        keys = [point for curve in curves(camera) for point in curve.keyframe_points]
        self.assertEqual({point.interpolation for point in keys}, {"CONSTANT"})

    def test_a_lens_for_each_frame_of_a_nerf_file(self):
        frames = nerf_frames(self.random, ["a", "b", "c"])
        for frame in frames:
            f, cx, cy = self.random.uniform(400, 900, 3).tolist()
            frame |= {"w": 1080, "h": 1920, "fl_x": f, "fl_y": 1.1 * f, "cx": cx, "cy": cy}
        ops.import_poses(filepath=str(self.file(json.dumps({"frames": frames}), "t.json")))
        for number, frame in enumerate(frames, 1):
            matrix = np.array(frame["transform_matrix"])
            x, y, z = ((self.points - matrix[:3, 3]) @ matrix[:3, :3]).T
            expected = frame["cx"] - frame["fl_x"] * x / z, frame["cy"] + frame["fl_y"] * y / z
            self.assert_close(self.pixels(self.scene.camera, number + 0.5).T, expected, 0.01)

    def test_the_advice_stands_a_model_upright(self):
        self.file("1 PINHOLE 64 48 50 50 32 24", "cameras.txt")
        for turn, convention in (("1 0 0 0", "KITTI"), ("0 0 0 1", "glTF")):
            path = str(self.file(f"1 {turn} 1 2 3 1 a.jpg", "images.txt"))
            self.assertIn(f"{convention} stands it upright", run(ops.import_poses, filepath=path))
            ops.import_poses(filepath=path, convention=convention.upper())
            self.scene.frame_set(1)
            self.assert_close(np.array(bpy.context.object.matrix_world)[:3, 1], (0, 0, 1))
            self.export()
            row = (self.folder / "out/images.txt").read_text().splitlines()[2].split()
            self.assert_same_rotation(np.array(row[1:5], float), np.array(turn.split(), float))
            self.assert_close(np.array(row[5:8], float), (1, 2, 3))
        looking_down = str(self.file("1 0 1 0 0 1 2 3 1 a.jpg", "images.txt"))
        self.assertNotIn("upright", run(ops.import_poses, filepath=looking_down))

    def test_distortion_is_told_in_pixels(self):
        model, report = self.load_model(["a"], [("SIMPLE_RADIAL", 640, 480, [500, 320, 240, 0.1])])
        corner = model.camera(2).img_from_cam(np.array([[320, 240, 500.0]]))[0]
        self.assertIn(f"distortion, of up to {np.hypot(*corner - (640, 480)):.0f} px", report)
        _, report = self.load_model(["a"], [("SIMPLE_RADIAL", 640, 480, [500, 320, 240, 0])])
        self.assertNotIn("distortion", report)

    def test_mixed_sizes_are_told_in_pixels(self):
        wide, tall = ("PINHOLE", 640, 480, [500] * 4), ("PINHOLE", 480, 640, [500] * 4)
        model, report = self.load_model(["a", "b", "c"], [wide, tall])
        self.assertRegex(report, "^Warning.*1 view of 480x640 px.*280 px")
        self.assert_projects(model, "c", 3)
        # The view's width fills the frame, whose middle is the view's.
        shown = self.pixels(bpy.context.object, 2, (480, 360)) + (0, 140)
        self.assert_close(shown, projected(model, "b", self.points), 0.01)

    def test_mixed_pixel_aspects_are_told_in_pixels(self):
        cameras = [("PINHOLE", 640, 480, [500, fy, 320, 240]) for fy in (500, 490)]
        model, report = self.load_model(["a", "b", "c"], cameras)
        image = model.find_image_with_name("b")
        self.points = [image.cam_from_world().inverse() * np.array([0, 240, 490.0])]
        miss = abs(self.pixels(bpy.context.object, 2)[0, 1] - 480)
        self.assert_close(float(re.search(r"fx / fy off by up to (\S+) px", report)[1]), miss, 0.05)

    def test_refusals_create_nothing(self):
        write_model(self.folder, self.random, ["a.jpg", "b.jpg"], binary=True)
        images = self.folder / "images.bin"
        with self.fails("handedness"):
            ops.import_poses(filepath=str(images), convention="UNITY")
        with self.fails("no resolution of 2x48"):
            self.load_nerf(["a"], LENS | {"w": 2})
        images.write_bytes(images.read_bytes()[:-9])
        with self.fails("images.bin.*cut short"):
            ops.import_poses(filepath=str(self.folder / "cameras.bin"))
        images.unlink()
        with self.fails("images.bin.*No such file"):
            ops.import_poses(filepath=str(self.folder / "cameras.bin"))
        made = (bpy.data.objects, bpy.data.cameras, bpy.data.actions, self.scene.timeline_markers)
        self.assertEqual((sum(map(len, made)), self.scene.render.resolution_x), (0, 1920))


class CameraSetPhotos(CamerasTest):
    def shown(self, frame):
        """The files behind the camera, as Blender itself names them."""
        self.scene.frame_set(frame)
        files = []
        for each in self.scene.camera.data.background_images:
            if each.show_background_image:
                # Only drawing works out the sequence's frame: a test in the window checks that.
                each.image_user.frame_current = each.image_user.frame_offset + 1
                files.append(Path(each.image.filepath_from_user(image_user=each.image_user)))
        return files

    def test_each_frame_shows_its_own_photo(self):
        names = [
            "0.png",
            "007.png",
            "010.png",
            "a/9.png",
            "a/10.png",
            "a/500.png",
            "b.png",
            "c.png",
        ]
        names += ["d_20240101123456.png", "d_20240101123457.png"]
        photos = [self.folder / "garden/images" / name for name in names]
        for photo in photos[:6] + photos[7:]:
            write_png(photo, 32, 24)
        _, report = self.load_model(names)
        self.assertRegex(report, "9 photos found.*No photo was found for 1 view")
        self.assertTrue(self.scene.camera.data.show_background_images)
        for frame, photo in enumerate(photos, 1):
            self.assertEqual(self.shown(frame), [photo] if photo.exists() else [])

    def test_photos_follow_a_saved_file(self):
        write_png(self.folder / "train/r_0.png", 64, 48)
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "scene.blend"))
        self.load_nerf(["./train/r_0"])
        image = self.scene.camera.data.background_images[0].image
        self.assertEqual(image.filepath, f"//train{os.sep}r_0.png")
        self.assertEqual(image.size[:], (64, 48))

    def test_a_photo_of_another_shape_warns(self):
        write_png(self.folder / "a.png", 48, 64)
        self.assertIn("is 48x64 but its camera is 64x48", self.load_nerf(["a.png"]))

    def test_a_folder_whose_name_is_not_utf_8(self):
        if os.name == "nt":
            self.skipTest("file names are Unicode here")
        self.folder /= os.fsdecode(b"caf\xe9")
        write_png(self.folder / "a.png", 64, 48)
        self.assertIn("1 photo found", self.load_nerf(["a.png"]))
        self.assertEqual(self.scene.camera.name, "café")
        self.assertEqual(self.scene.camera.data.background_images[0].image.size[:], (64, 48))
