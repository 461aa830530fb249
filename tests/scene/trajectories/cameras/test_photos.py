"""The sizes of photos, which Blender writes here so that the test needs no other library."""

import struct

import bpy

from quaternion_tools.core.files.cameras.photos import photo_size
from tests.scene.trajectories.cameras.support import CamerasTest
from tests.support import optional


def segment(marker, data):
    return struct.pack(">BBH", 0xFF, marker, len(data) + 2) + data


class PhotoSizes(CamerasTest):
    def photo(self, width, height, format="JPEG"):
        image = bpy.data.images.new("Photo", width, height)
        image.file_format = format
        image.save(filepath=str(self.folder / "photo"))
        return (self.folder / "photo").read_bytes()

    def size(self, data):
        return photo_size(self.file(data, "a.jpg"))

    def test_what_blender_saves(self):
        for format in ("JPEG", "PNG"):
            for size in ((70, 30), (1, 300), (40_000, 2)):
                self.assertEqual(self.size(self.photo(*size, format)), size)

    def test_a_thumbnail_is_not_taken_for_the_photo(self):
        data, exif = self.photo(70, 30), segment(0xE1, b"Exif\0\0" + self.photo(7, 3))
        self.assertEqual(self.size(data[:2] + exif + data[2:]), (70, 30))

    def test_fill_bytes_before_a_marker(self):
        data = self.photo(70, 30)
        self.assertEqual(self.size(data[:2] + b"\xff\xff\xff" + data[2:]), (70, 30))

    def test_a_progressive_jpeg(self):
        photo = optional("PIL.Image").new("RGB", (70, 30))
        photo.save(self.folder / "a.jpg", progressive=True, comment=b"\xff\xc0" * 9)
        self.assertEqual(photo_size(self.folder / "a.jpg"), (70, 30))

    def test_a_photo_that_is_cut_short_never_gives_a_wrong_size(self):
        data = self.photo(70, 30)
        self.assertEqual({self.size(data[:end]) for end in range(len(data))}, {None, (70, 30)})

    def test_a_set_without_a_size_takes_that_of_its_jpegs(self):
        self.file(self.photo(70, 30), "a.jpg")
        self.load_nerf(["a.jpg"], {"fl_x": 50})
        render = self.scene.render
        self.assertEqual((render.resolution_x, render.resolution_y), (70, 30))
