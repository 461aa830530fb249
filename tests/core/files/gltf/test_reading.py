"""Files as they are really stored, and files that are cut, corrupt, huge or circular."""

import copy
import json
import os
import struct
import tracemalloc
import unittest
from contextlib import suppress

import numpy as np

from quaternion_tools import core
from quaternion_tools.core.files.gltf import document
from quaternion_tools.core.files.gltf.model import read_model
from quaternion_tools.core.files.gltf.posing import Poser, skinned
from tests.core.files.gltf.support import random_model
from tests.support import Test


def played(path):
    """Everything that the file gives, on one moment of each clip."""
    model, found = read_model(path), []
    for clip in model.clips:
        worlds = Poser(model).worlds([(track, np.array([0.9])) for track in clip.tracks])[0]
        skins = [node for node in model.nodes if node.skin]
        found += [worlds, *(skinned(node.mesh, node.skin, worlds) for node in skins)]
    return [value for each in found for value in each.ravel()]


def places_in(value):
    """Every (container, key) in a JSON value."""
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        if key not in ("min", "max"):
            yield from places_in(value[key])


class ReadingTest(Test):
    def setUp(self):
        super().setUp()
        self.builder = random_model(self.random)
        self.root = self.builder.root

    def assert_refused(self, cause, content=None):
        with self.refused(f'^Cannot read ".*": .*{cause}'):
            read_model(self.file(self.builder.glb() if content is None else content, "model.glb"))


class Storage(ReadingTest):
    def test_every_container_gives_the_same(self):
        expected = played(self.file(self.builder.glb()))
        (self.folder / "more data").mkdir()
        self.file(self.builder.data, "more data/büffer.bin")
        embedded = self.builder.gltf()
        with_chunk = bytearray(self.builder.glb() + struct.pack("<I4s", 4, b"XTRA") + b"more")
        with_chunk[8:12] = struct.pack("<I", len(with_chunk))
        for content in (
            embedded,
            embedded.encode("utf-8-sig"),
            embedded.encode("utf-16"),
            "\r\n" + json.dumps(json.loads(embedded), indent=1).replace("\n", "\r\n"),
            self.builder.gltf("more%20data/b%C3%BCffer.bin"),
            self.builder.gltf(".\\more data\\büffer.bin"),
            bytes(with_chunk),
        ):
            self.assertEqual(played(self.file(content)), expected)

    def test_buffers_come_only_from_the_files_own_folder(self):
        outside = self.file(self.builder.data, "outside.bin")
        (self.folder / "model").mkdir()
        for uri in (
            "../outside.bin",
            "..\\outside.bin",
            "%2E%2E%2Foutside.bin",
            "a/../../outside.bin",
            str(outside),
            outside.as_uri(),
            "https://example.invalid/model.bin",
            "//example.invalid/model.bin",
        ):
            with self.subTest(uri), self.refused("not in the file's own folder"):
                read_model(self.file(self.builder.gltf(uri), "model/model.gltf"))

    @unittest.skipIf(os.name == "nt", "Windows has no pipes in folders, and restricts links")
    def test_links_out_of_the_folder_and_pipes(self):
        (self.folder / "model").mkdir()
        (self.folder / "model/link.bin").symlink_to(self.file(self.builder.data, "outside.bin"))
        os.mkfifo(self.folder / "model/pipe.bin")
        for uri, cause in (("link.bin", "own folder"), ("pipe.bin", "pipe"), ("no.bin", "no.bin")):
            with self.subTest(uri), self.refused(cause):
                read_model(self.file(self.builder.gltf(uri), "model/model.gltf"))

    def test_compressed_clips_are_marked(self):
        animation = self.root["animations"][0]
        view = self.root["accessors"][animation["samplers"][0]["output"]]["bufferView"]
        self.root["bufferViews"][view]["extensions"] = {"EXT_meshopt_compression": {}}
        clips = read_model(self.file(self.builder.glb())).clips
        node = animation["channels"][0]["target"]["node"]
        self.assertEqual([clip.unread for clip in clips], [[node], [], []])


class Damage(ReadingTest):
    def test_a_file_cut_anywhere(self):
        for whole in (self.builder.glb(), self.builder.gltf().encode()):
            for length in (4, 11, 19, 20, *self.random.integers(4, len(whole), 30), -1):
                self.assert_refused("cut short", whole[:length])
        self.file(self.builder.data[:-1], "cut.bin")
        self.assert_refused("buffer 0: it is cut short", self.builder.gltf("cut.bin"))

    def test_other_files(self):
        for content, cause in (
            (b"", "empty"),
            (b"Kaydara FBX Binary  \0", "not a .glb or .gltf"),
            (b"[1, 2]", "not a .glb or .gltf"),
            (b'{"frames": []}', "not glTF 2.0"),
            (b'{"asset": {"version": "1.0"}}', "not glTF 2.0"),
            (b"glTF\1\0\0\0" + bytes(20), "version 1"),
            (b'{"a":' + b"[" * 200_000, "nested too deeply|cut short"),
        ):
            self.assert_refused(f"({cause})", content)

    def test_circles(self):
        for children in ([[0]], [[1], [0]], [[1], [2], [1]], [[2], [2], []], [[], [2], [3], [1]]):
            self.builder.root = {"asset": {"version": "2.0"}}
            self.builder.root["nodes"] = [{"children": each} for each in children]
            self.assert_refused("circle")

    def test_each_fault_is_named(self):
        original = copy.deepcopy(self.root)
        not_finite = self.builder.view(np.full(18, np.nan, "<f4").tobytes())
        original["bufferViews"] = copy.deepcopy(self.root["bufferViews"])
        position = self.root["meshes"][0]["primitives"][0]["attributes"]["POSITION"]
        for kind, index, change, cause in (
            ("nodes", 0, {"children": [99]}, "node 0: there is no entry 99 in 'nodes'"),
            ("nodes", 0, {"mesh": -1}, "no entry -1 in 'meshes'"),
            ("nodes", 0, {"rotation": [0, 0, 0, 0]}, "rotation is all zeros"),
            ("nodes", 0, {"scale": [1, float("nan"), 1]}, "'scale' must be 3 finite numbers"),
            ("skins", 0, {"joints": [0]}, "joint that its skin lacks"),
            ("accessors", position, {"count": 7}, "7 elements do not fit"),
            ("accessors", position, {"count": 3}, "sparse index"),
            ("accessors", position, {"type": "VEC4"}, "must be VEC3"),
            ("accessors", position, {"bufferView": not_finite}, "not finite"),
            ("bufferViews", 0, {"byteOffset": 10**9}, "past the end"),
            ("bufferViews", 0, {"byteStride": 0}, "stride"),
        ):
            with self.subTest(cause):
                self.builder.root = copy.deepcopy(original)
                self.builder.root[kind][index] |= change
                self.assert_refused(cause)

    def test_any_wrong_value_or_byte_is_read_or_refused(self):
        places, refused = list(places_in(self.root)), 0
        wrong = [None, -1, 0, 1.5, 7, 10**30, 10**400, "", "x", [], [[]], {}, True, float("inf")]
        for _ in range(400):
            holder, key = places[self.random.integers(len(places))]
            old, holder[key] = holder[key], wrong[self.random.integers(len(wrong))]
            content = bytearray(self.builder.glb())
            holder[key] = old
            if self.random.random() < 0.2:
                content = bytearray(self.builder.glb())
                content[self.random.integers(len(content))] = self.random.integers(256)
            refused += 1
            with suppress(core.RotationError):
                played(self.file(bytes(content)))
                refused -= 1
        self.assertTrue(100 < refused < 400, refused)


class Size(ReadingTest):
    def assert_refused_with_little_memory(self, cause, path):
        tracemalloc.start()
        self.addCleanup(tracemalloc.stop)
        with self.refused(cause):
            read_model(path)
        self.assertLess(tracemalloc.get_traced_memory()[1], 5e6)

    def test_a_count_that_no_data_backs(self):
        accessor = self.root["accessors"][0]
        accessor["count"] = 10**9
        self.assert_refused_with_little_memory("do not fit", self.file(self.builder.glb()))
        del accessor["bufferView"]
        self.assert_refused_with_little_memory("too many", self.file(self.builder.glb()))

    def test_a_huge_file(self):
        with (path := self.file(self.builder.glb())).open("r+b") as stream:
            stream.truncate(document.MOST_BYTES + 1)
        self.assert_refused_with_little_memory("too large.*1,024 MB", path)
