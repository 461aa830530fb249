import signal
import struct
import tracemalloc
import warnings
from dataclasses import replace

import numpy as np

from quaternion_tools import core
from tests.core.files.cameras.models import open_model, write_model
from tests.support import Test, optional, rotations

CAMERAS = (
    ("SIMPLE_RADIAL", 640, 480, [500, 310.5, 250, 0.01]),
    ("OPENCV_FISHEYE", 480, 640, [400, 410, 240, 320, 0.1, 0.2, 0.3, 0.4]),
)
NAMES = ["b/ü_10.jpg", "a.jpg", "b/ü_9.jpg"]
ONE_CAMERA = "1 PINHOLE 640 480 500 510 320 240\n"
TWO_IMAGES = ["7 1 0 0 0 1 2 3 1 a.jpg", "3 0 1 0 0 4 5 6 1 b c.jpg"]


class ColmapFiles(Test):
    def assert_holds(self, poses, model):
        self.assertEqual((poses.format, poses.times), ("COLMAP", None))
        self.assertEqual(len(poses.names), model.num_images())
        for place, name in enumerate(poses.names):
            image = model.find_image_with_name(name)
            pose, camera = image.cam_from_world(), image.camera
            self.assert_close(poses.positions[place], pose.translation, 1e-12)
            self.assert_close(rotations(poses.quaternions[place]), pose.rotation.matrix(), 1e-12)
            pinhole = camera.calibration_matrix()[(0, 1, 0, 1), (0, 1, 2, 2)]
            extra = tuple(camera.params[camera.extra_params_idxs()])
            expected = (camera.width, camera.height, *pinhole, camera.model_name, extra)
            self.assertEqual(poses.intrinsics[place], expected)

    def typed(self, images, cameras=ONE_CAMERA):
        self.file(cameras, "cameras.txt")
        return self.file(images, "images.txt")

    def test_any_file_of_a_model_reads_it_in_name_order(self):
        for binary in (False, True):
            folder = self.folder / str(binary)
            model = write_model(folder, self.random, NAMES, CAMERAS, binary=binary)
            self.assertEqual(len(files := list(folder.iterdir())), 5)
            for path in (folder, *files):
                poses = core.read_poses(path)
                self.assertEqual(poses.names, ["a.jpg", "b/ü_9.jpg", "b/ü_10.jpg"])
                self.assert_holds(poses, model)

    def test_rigs(self):
        pycolmap = optional("pycolmap")
        options = pycolmap.SyntheticDatasetOptions(num_rigs=2, num_cameras_per_rig=3)
        model = pycolmap.synthesize_dataset(options)
        for write, name in ((model.write_text, "rigs.txt"), (model.write_binary, "rigs.bin")):
            write(str(self.folder))
            with warnings.catch_warnings(action="error"):
                self.assert_holds(core.read_poses(self.folder / name), model)

    def test_frames_that_would_override_the_images_are_warned_of(self):
        for suffix in (".txt", ".bin"):
            old, new = self.folder / f"old{suffix[1:]}", self.folder / f"new{suffix[1:]}"
            model = write_model(old, self.random, NAMES, binary=suffix == ".bin")
            frames = old / f"frames{suffix}"
            moved = open_model(old)
            image = moved.find_image_with_name("a.jpg")
            image.frame.rig_from_world = image.cam_from_world().inverse()
            new.mkdir()
            (moved.write_binary if suffix == ".bin" else moved.write_text)(str(new))
            (new / frames.name).replace(frames)
            self.assert_holds(core.read_poses(new), open_model(old))  # What COLMAP makes of it.
            with self.assertWarnsRegex(UserWarning, f'{frames.name}.*1 view, such as "a.jpg"'):
                self.assert_holds(core.read_poses(old), model)
            frames.write_bytes(b"1 1 x CAMERA 2 5\n")
            with self.assertWarnsRegex(UserWarning, f"Cannot read.*{frames.name}"):
                self.assert_holds(core.read_poses(old), model)

    def test_pycolmap_opens_what_is_written(self):
        write_model(self.folder / "old", self.random, NAMES, CAMERAS, binary=True)
        poses = core.read_poses(self.folder / "old")
        for path in ("new", "new", "new/images.txt"):
            core.write_poses(self.folder / path, poses, "COLMAP")
            self.assert_holds(poses, open_model(self.folder / "new"))

    def test_text_as_people_save_it(self):
        a, b = TWO_IMAGES
        texts = [
            f"{a}\n\n{b}\n\n",
            f"{a}\n{b}",
            f"# Mine\r\n{a}\r\n1.5 2 -1\r\n\r\n{b}  \r\n1 2 3 4 5 6 7 8 9 1 2 3\r\n",
            f"{a}\r\r{b}\r",
            f"{a}\n{'1.5 2.5 -1 ' * 9000}\n{b}\n{'unread ' * 9000}",
            f"{a.replace(' 1 2 3 ', ' 1,0 2,0 3,0 ')}\n1,5 2,5 -1\n{b}",
            f"# Number of images: 2\n{a}\n\n{b}\n1.5 2.5 -1",
            "\n\n".join(line.replace(" ", "\t", 9) for line in TWO_IMAGES),
        ]
        for text in texts:
            for encoding in ("utf-8", "utf-8-sig", "utf-16"):
                poses = core.read_poses(self.typed(text.encode(encoding)))
                self.assertEqual(poses.names, ["a.jpg", "b c.jpg"])
                self.assert_close(poses.positions, [(1, 2, 3), (4, 5, 6)], 0)

    def test_names_that_are_numbers_are_not_points(self):
        path = self.typed("1 1 0 0 0 0 0 0 1 0001\n2 1 0 0 0 0 0 0 1 0002\n")
        self.assertEqual(core.read_poses(path).names, ["0001", "0002"])

    def test_a_line_of_points_is_not_held_in_memory(self):
        path = self.typed(f"{TWO_IMAGES[0]}\n{'1.5 2.5 -1 ' * 2_000_000}\n")
        tracemalloc.start()
        self.addCleanup(tracemalloc.stop)
        core.read_poses(path)
        self.assertLess(tracemalloc.get_traced_memory()[1], 2e6)

    def test_a_log_may_have_the_name_of_a_models_file(self):
        for name in ("frames.txt", "images.txt", "cameras.txt"):
            path = self.file("1 1 0 0 0 0 0 1\n2 1 0 0 0 0 0 1\n", name)
            self.assertEqual(core.read_poses(path).format, "TUM")

    def test_images_are_never_taken_for_a_log(self):
        for name in ("images.txt", "copy.txt"):
            with self.refused("cameras.txt.*No such file"):
                core.read_poses(self.file("\n".join(TWO_IMAGES), name))
        self.file(ONE_CAMERA, "cameras.txt")
        self.assertEqual(core.read_poses(self.folder / "copy.txt").format, "COLMAP")

    def test_bad_text_is_refused_by_file_and_line(self):
        good = TWO_IMAGES[0]
        for images, cameras, cause in (
            (f"{good}\n\n2 1 0 0 x 1 2 3 1 b.jpg", ONE_CAMERA, "images.txt.*line 3: expected"),
            (f"{good}\n2 1 0 0.5 0", ONE_CAMERA, "images.txt.*line 2: expected"),
            ("1 0 0 0 0 1 2 3 1 a.jpg", ONE_CAMERA, 'images.txt.*"a.jpg" is damaged'),
            ("1 1 0 0 0 nan 2 3 1 a.jpg", ONE_CAMERA, 'images.txt.*"a.jpg" is damaged'),
            ("# Nothing", ONE_CAMERA, "images.txt.*no images"),
            (good, "2 PINHOLE 9 9 1 1 1 1", "cameras.txt.*lacks camera 1"),
            (good, "1 PINHOLE 9 9 1 1 1", "cameras.txt.*line 1: PINHOLE takes 4"),
            (good, "1 MAGIC 9 9 1 1 1", "cameras.txt.*'MAGIC' is unknown"),
            (good, "1 PINHOLE 0 9 1 1 1 1", "0x9 is not an image size"),
            (good, "1 PINHOLE 9 9 -1 1 1 1", "focal length -1"),
            (good, "1 PINHOLE 9 9 inf 1 1 1", "infinity"),
            (good, f"{ONE_CAMERA}1 PINHOLE 9 9 1 1 1 1", "two cameras with the id 1"),
        ):
            with self.subTest(cause), self.refused(cause):
                core.read_poses(self.typed(images, cameras))

    def test_a_file_cut_anywhere_is_noticed_or_has_lost_only_points(self):
        self.enterContext(warnings.catch_warnings(action="error"))
        for suffix in ("txt", "bin"):
            folder = self.folder / suffix
            model = write_model(folder, self.random, NAMES, CAMERAS, binary=suffix == "bin")
            for path in (folder / f"cameras.{suffix}", folder / f"images.{suffix}"):
                whole = path.read_bytes()
                for length in range(len(whole)):
                    if suffix == "txt" and whole[length - 1 :] == b"\r\n":
                        continue  # Half of Windows' last line break still ends the line.
                    path.write_bytes(whole[:length])
                    try:
                        self.assert_holds(core.read_poses(path), model)
                        self.assertEqual(path.name, "images.txt")
                    except (core.RotationError, UserWarning) as error:
                        self.assertIn(path.name, str(error))
                path.write_bytes(whole)

    def test_a_last_line_without_its_break_is_read_with_a_warning(self):
        path = self.typed(TWO_IMAGES[0], f"# Number of cameras: 1\n{ONE_CAMERA.strip()}")
        with self.assertWarnsRegex(UserWarning, "cameras.txt has no line break after '240'"):
            self.assertEqual(core.read_poses(path).intrinsics[0].cy, 240)

    def test_counts_are_checked_against_the_size(self):
        write_model(self.folder, self.random, ["a.jpg"], binary=True)
        for name, place, count, cause in (
            ("cameras.bin", 0, 2**60, "no room for .* cameras"),
            ("images.bin", 0, 2**64 - 1, "no room for .* images"),
            ("images.bin", 78, 2**62, "no room for .* points"),
            ("images.bin", 0, 0, "more follows"),
            ("cameras.bin", 12, 99, "model 99 is unknown"),
        ):
            whole = (self.folder / name).read_bytes()
            path = self.file(whole[:place] + struct.pack("<Q", count) + whole[place + 8 :], name)
            with self.refused(f"{name}.*{cause}"):
                core.read_poses(path)
            path.write_bytes(whole)

    def test_damaged_bytes_give_no_other_error(self):
        self.enterContext(warnings.catch_warnings(action="ignore", category=UserWarning))
        for binary in (False, True):
            folder, refused = self.folder / str(binary), 0
            write_model(folder, self.random, NAMES, CAMERAS, binary=binary)
            for path in (*folder.glob("cameras.*"), *folder.glob("images.*")):
                whole = path.read_bytes()
                for _ in range(150):
                    data = np.frombuffer(whole, "u1").copy()
                    data[self.random.integers(len(data), size=3)] = self.random.integers(
                        256, size=3
                    )
                    path.write_bytes(data.tobytes())
                    try:
                        self.assertTrue(np.isfinite(core.read_poses(path).positions).all())
                    except core.RotationError:
                        refused += 1
                path.write_bytes(whole)
            self.assertGreater(refused, 50)

    def test_text_beside_another_binary_model_warns(self):
        model = write_model(self.folder, self.random, NAMES)
        model.write_binary(str(self.folder))
        with warnings.catch_warnings(action="error"):
            core.read_poses(self.folder / "images.txt")
        write_model(self.folder, self.random, NAMES, binary=True)
        with self.assertWarnsRegex(UserWarning, "images.bin holds other poses"):
            self.assert_holds(core.read_poses(self.folder / "images.txt"), model)

    def test_a_refused_export_leaves_the_folder_as_it_was(self):
        poses = core.Poses(
            None, [(1, 2, 3)], [(1, 0, 0, 0)], names=["a.png"], intrinsics=[(8, 6, 5, 5, 4, 3)]
        )

        def refused(cause, poses=poses):
            before = {each: each.is_file() and each.read_bytes() for each in self.folder.rglob("*")}
            with self.refused(cause):
                core.write_poses(self.folder / "model", poses, "COLMAP")
            after = {each: each.is_file() and each.read_bytes() for each in self.folder.rglob("*")}
            self.assertEqual(after, before)

        refused("names and intrinsics", replace(poses, names=None))
        refused("names and intrinsics", replace(poses, names=["a", "b"]))
        refused("not an image's name", replace(poses, names=["a\nb"]))
        refused("must be width, height", replace(poses, intrinsics=[(8, 6)]))
        core.write_poses(self.folder / "model", replace(poses, names=["old.png"]), "COLMAP")
        for name in ("frames.txt", "rigs.txt", "images.bin"):
            old = self.file("", f"model/{name}")
            refused(f"would read the old {name}")
            old.unlink()
        points = self.file("1 0 0 0 9 9 9 0.5\n", "model/points3D.txt")
        refused("points3D.txt would be lost")
        points.unlink()
        points.mkdir()
        refused("points3D.txt")

    def test_a_full_disk_leaves_the_folder_as_it_was(self):
        resource = optional("resource")
        write_model(self.folder / "big", self.random, [f"{n}.jpg" for n in range(99)], CAMERAS)
        poses = core.read_poses(self.folder / "big")
        self.typed(TWO_IMAGES[0])
        before = {each: each.is_file() and each.read_bytes() for each in self.folder.rglob("*")}
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        self.addCleanup(
            signal.signal, signal.SIGXFSZ, signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        )
        for folder in (self.folder, self.folder / "sparse/0"):
            with self.refused("images.txt.*too large"):
                resource.setrlimit(
                    resource.RLIMIT_FSIZE, (2000, limits[1])
                )  # Room for cameras.txt.
                try:
                    core.write_poses(folder, poses, "COLMAP")
                finally:
                    resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        after = {each: each.is_file() and each.read_bytes() for each in self.folder.rglob("*")}
        self.assertEqual(after, before)

    def test_a_name_with_a_space_warns(self):
        poses = core.read_poses(self.typed("\n".join(TWO_IMAGES)))
        with self.assertWarnsRegex(UserWarning, 'first space.*"b c.jpg"'):
            core.write_poses(self.folder / "new", poses, "COLMAP")
