import json
import math
from unittest.mock import patch

import numpy as np

from quaternion_tools import core
from tests.core.files.cameras.models import (
    nerf_frames,
    open_model,
    projected,
    write_model,
    write_png,
)
from tests.support import Test, rotations

LENS = {"w": 640, "h": 480, "fl_x": 500, "fl_y": 510, "cx": 300, "cy": 250}
PINHOLE = (640, 480, 500, 510, 300, 250)


class NerfFiles(Test):
    def transforms(self, keys, frame_keys=(), name="a.png"):
        frames = [each | dict(frame_keys) for each in nerf_frames(self.random, [name])]
        return self.file(json.dumps({**keys, "frames": frames}), "transforms.json")

    def lens(self, *arguments, **named):
        return core.read_poses(self.transforms(*arguments, **named)).intrinsics[0]

    def test_the_synthetic_set_takes_its_size_from_the_photos(self):
        frames = nerf_frames(self.random, ["./train/r_10", "./train/r_2"])
        path = self.file(json.dumps({"camera_angle_x": math.pi / 2, "frames": frames}), "t.json")
        with self.assertWarnsRegex(UserWarning, "no image size.*800x800"):
            self.assert_close(core.read_poses(path).intrinsics[0][:6], (800, 800, *[400] * 4))
        write_png(self.folder / "train/r_2.png", 60, 40)
        poses = core.read_poses(path)
        self.assertEqual((poses.format, poses.names), ("NERF", ["./train/r_2", "./train/r_10"]))
        self.assert_close([each[:6] for each in poses.intrinsics], [(60, 40, 30, 30, 30, 20)] * 2)
        matrices = np.array([each["transform_matrix"] for each in frames[::-1]])
        self.assert_close(rotations(poses.quaternions), matrices[:, :3, :3], 1e-12)
        self.assert_close(poses.positions, matrices[:, :3, 3], 0)

    def test_instant_ngp(self):
        size = {"w": 640.0, "h": 480.0, "aabb_scale": 4}
        for keys, frame_keys, expected in (
            ({"x_fov": 90, "fl_x": 1}, {}, (320, 320, 320, 240)),
            ({"fl_x": 100, "camera_angle_x": 1}, {}, (100, 100, 320, 240)),
            ({"camera_angle_y": math.pi / 2}, {}, (240, 240, 320, 240)),
            (LENS, {"camera_angle_x": math.pi / 2, "cx": 7}, (320, 320, 7, 250)),
        ):
            self.assert_close(self.lens(size | keys, frame_keys)[2:6], expected)

    def test_nerfstudio(self):
        self.assertEqual(self.lens({"camera_model": "OPENCV"}, LENS), (*PINHOLE, "PINHOLE", ()))
        with self.assertWarnsRegex(UserWarning, "took the file's, as Nerfstudio"):
            self.assertEqual(self.lens(LENS | {"camera_model": "OPENCV"}, {"fl_x": 9})[:6], PINHOLE)

    def test_distortion(self):
        for keys, expected in (
            ({"k1": 0.1, "p2": 0.2, "k3": 0}, ("OPENCV", (0.1, 0, 0, 0.2))),
            ({"distortion_params": [1, 2, 3, 0, 5, 6]}, ("FULL_OPENCV", (1, 2, 5, 6, 3, 0, 0, 0))),
            ({"k4": 0.5}, ("NERFSTUDIO", (0, 0, 0, 0.5, 0, 0))),
            ({"k4": 0.5, "is_fisheye": True}, ("OPENCV_FISHEYE", (0, 0, 0, 0.5))),
            ({"camera_model": "OPENCV_FISHEYE"}, ("OPENCV_FISHEYE", (0, 0, 0, 0))),
        ):
            poses = core.read_poses(self.transforms(LENS | keys))
            self.assertEqual(poses.intrinsics[0][6:], expected)
            core.write_poses(self.folder / "again.json", poses, "NERF")
            self.assertEqual(
                core.read_poses(self.folder / "again.json").intrinsics, poses.intrinsics
            )

    def test_distortion_that_a_format_cannot_hold_is_measured(self):
        poses = core.read_poses(self.transforms(LENS | {"k4": 0.5}))
        with self.assertWarnsRegex(UserWarning, r"distortion of NERFSTUDIO, up to \d+ px"):
            core.write_poses(self.folder / "model", poses, "COLMAP")
        self.assertEqual(open_model(self.folder / "model").camera(1).model_name, "PINHOLE")

    def test_gaussian_splatting_and_colmap_agree(self):
        model = write_model(self.folder / "old", self.random, ["a", "b"])
        cameras = []
        for image in model.images.values():
            matrix = image.cam_from_world().inverse().matrix()
            pose = {"position": matrix[:, 3].tolist(), "rotation": matrix[:, :3].tolist()}
            lens = {"width": 640, "height": 480, "fx": 500, "fy": 500}
            cameras.append({"id": 0, "img_name": image.name, **pose, **lens})
        poses = core.read_poses(self.file(json.dumps(cameras), "cameras.json"))
        core.write_poses(self.folder / "new", poses, "COLMAP")
        points, new = self.random.normal(size=(5, 3)), open_model(self.folder / "new")
        for name in "ab":
            self.assert_close(projected(new, name, points), projected(model, name, points))

    def test_a_model_is_written_with_each_key_in_one_place(self):
        lenses = [("PINHOLE", 640, 480, [500, 510, 300, 250]), ("PINHOLE", 90, 99, [9, 8, 7, 6])]
        write_png(self.folder / "images/a.png", 4, 3)
        for cameras in (lenses[:1], lenses):
            model = write_model(self.folder / "model", self.random, ["a.png", "b.png"], cameras)
            core.write_poses(self.folder / "t.json", core.read_poses(self.folder / "model"), "NERF")
            content = json.loads((self.folder / "t.json").read_text())
            for name, frame in zip(("a.png", "b.png"), content["frames"]):
                self.assertEqual(frame["file_path"], f"images/{name}")
                self.assertEqual(set(frame) & set(content), set())
                keys = content | frame
                x, y, z, _ = np.linalg.inv(frame["transform_matrix"]) @ (0.1, 0.2, 0.3, 1)
                pixel = keys["cx"] - keys["fl_x"] * x / z, keys["cy"] + keys["fl_y"] * y / z
                self.assert_close(pixel, projected(model, name, [(0.1, 0.2, 0.3)])[0])
                self.assert_close(
                    keys["w"] / 2 / math.tan(keys["camera_angle_x"] / 2), keys["fl_x"]
                )

    def test_a_model_written_as_a_log_is_camera_to_world(self):
        model = write_model(self.folder, self.random, ["a.png"])
        core.write_poses(self.folder / "log.txt", core.read_poses(self.folder), "TUM")
        poses = core.read_poses(self.folder / "log.txt")
        expected = model.find_image_with_name("a.png").cam_from_world().inverse().matrix()
        self.assert_close(poses.positions[0], expected[:, 3])
        self.assert_close(rotations(poses.quaternions[0]), expected[:, :3])

    def written_again(self, path):
        core.write_poses(self.folder / "again.json", core.read_poses(path), "NERF")
        return json.loads((self.folder / "again.json").read_text())

    def test_other_keys_are_written_again(self):
        keys = {"applied_transform": np.eye(4)[[0, 2, 1]].tolist(), "ply_file_path": "points.ply"}
        keys |= {"aabb_scale": 16, "train_filenames": ["a.png"]}
        again = self.written_again(self.transforms(LENS | keys, {"mask_path": "é.png"}))
        self.assertEqual({key: again[key] for key in keys}, keys)
        self.assertEqual(again["frames"][0]["mask_path"], "é.png")

    def test_no_key_of_the_old_lens_is_left_to_override_the_new(self):
        again = self.written_again(self.transforms({"w": 8, "h": 6}, {"x_fov": 90}))
        self.assertEqual(set(again["frames"][0]), {"file_path", "transform_matrix"})

    def test_a_panorama_stays_one(self):
        for flag in ({"camera_model": "EQUIRECTANGULAR"}, {"latlong": True}):
            again = self.written_again(self.transforms({"w": 400, "h": 200} | flag))
            lens = [again[key] for key in ("camera_model", "latlong", "fl_x", "fl_y", "cx", "cy")]
            self.assertEqual(lens, ["EQUIRECTANGULAR", True, 200, 200, 200, 100])

    def test_instant_ngp_finds_each_term_in_its_place(self):
        """It reads k1 to k4 into four places, and then p1 and p2 into the last two."""
        for keys, expected in (
            ({"k1": 0.1, "k3": 0.3}, [0.1, 0, 0, 0]),
            ({"k4": 0.4, "p1": 0.5}, [0, 0, 0.5, 0]),
            ({"k3": 0.3, "k4": 0.4, "is_fisheye": True}, [0, 0, 0.3, 0.4]),
        ):
            again = self.written_again(self.transforms(LENS | keys))
            places = [again.get(name, 0) for name in ("k1", "k2", "k3", "k4")]
            places[2:] = again.get("p1", places[2]), again.get("p2", places[3])
            self.assertEqual(places, expected)
            self.assertLessEqual(keys.items(), again.items())

    def test_a_camera_path_from_nerfstudios_viewer(self):
        matrices = np.array([each["transform_matrix"] for each in nerf_frames(self.random, "abc")])
        for shape in ((16,), (4, 4)):
            cameras = [
                {"camera_to_world": each.reshape(shape).tolist(), "fov": 90} for each in matrices
            ]
            content = {"render_width": 64, "render_height": 48, "fps": 20, "camera_path": cameras}
            poses = core.read_poses(self.file(json.dumps(content), "camera_path.json"))
            self.assert_close(rotations(poses.quaternions), matrices[:, :3, :3], 1e-12)
            self.assert_close(poses.positions, matrices[:, :3, 3], 0)
            self.assert_close(poses.times, (0, 0.05, 0.1))
            self.assert_close(poses.intrinsics[0][:6], (64, 48, 24, 24, 32, 24))
        with self.refused("VR180 is not supported"):
            core.read_poses(self.file(json.dumps(content | {"camera_type": "vr180"}), "a.json"))

    def test_nerfstudios_exported_list_is_refused_for_lacking_a_lens(self):
        cameras = [{"file_path": "a.png", "transform": np.eye(4)[:3].tolist()}]
        with self.refused("Nerfstudio's exported list of cameras, which holds no lens"):
            core.read_poses(self.file(json.dumps(cameras), "transforms_train.json"))

    def test_a_flood_of_empty_lists_is_refused_without_parsing_it(self):
        flood = "[]," * 10_000_001
        for text, cause in ((f"[{flood}0]", "no list"), (f'{{"frames": [{flood}0]}}', "limit")):
            with patch("json.loads") as parse, self.refused(cause):
                core.read_poses(self.file(text, "flood.json"))
            parse.assert_not_called()

    def test_encodings(self):
        text = self.transforms(LENS).read_text().replace("a.png", "é.png")
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be"):
            self.assertEqual(
                core.read_poses(self.file(text.encode(encoding), "t.JSON")).names, ["é.png"]
            )
        with self.assertWarnsRegex(UserWarning, "not UTF-8"):
            core.read_poses(self.file(text.encode("latin-1"), "t.json"))

    def test_comments_and_a_last_comma(self):
        text = self.transforms(LENS, name='a//b\\",].png').read_text()
        poses = core.read_poses(self.file(f"// Mine\n{text[:-2]},\n]}} // End", "t.json"))
        self.assertEqual((poses.names, poses.intrinsics[0][:6]), (['a//b\\",].png'], PINHOLE))

    def test_bad_files_are_refused_by_name(self):
        moved = np.eye(4)
        moved[3, 0] = 2
        for keys, frame_keys, cause in (
            ({"w": 4, "h": 4}, {}, "no focal length"),
            ({"fl_x": 4}, {}, "no image size"),
            (LENS | {"fl_x": "long"}, {}, "fl_x is not a number"),
            (LENS | {"fl_x": 0}, {}, "focal length 0"),
            (LENS | {"k1": math.nan}, {}, "NaN"),
            ({"w": 4, "h": 4, "camera_angle_x": 40}, {}, "field of view"),
            (LENS | {"camera_model": "ORTHOPHOTO"}, {}, "ORTHOPHOTO is not supported"),
            (LENS, {"file_path": None}, "view 1 has no file_path"),
            (LENS, {"file_path": "a\0"}, "not an image's name"),
            (LENS, {"transform_matrix": [[1, 2], [3]]}, "must be 4x4"),
            (LENS, {"transform_matrix": np.zeros((4, 4)).tolist()}, "no rotation"),
            (LENS, {"transform_matrix": np.diag([1, 2, 1, 1]).tolist()}, "no rotation"),
            (LENS, {"transform_matrix": np.diag([1, -1, 1, 1]).tolist()}, "mirrored"),
            (LENS, {"transform_matrix": moved.tolist()}, "last row"),
        ):
            with self.subTest(cause), self.refused(f"transforms.json.*{cause}"):
                self.lens(keys, frame_keys)
        for text in (
            "",
            '{"frames": [{',
            "[" * 100_000,
            "{}",
            "[]",
            "3",
            '{"frames": [3]}',
            "[{}]",
        ):
            with self.refused("bad.json"):
                core.read_poses(self.file(text, "bad.json"))
