"""The reader and the poser, against three.js."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np

from quaternion_tools.core.files.gltf.model import read_model
from quaternion_tools.core.files.gltf.posing import Poser, skinned
from tests import ROOT
from tests.core.files.gltf.support import Builder, random_model
from tests.support import Test, sample

NODE_FOLDER = Path(os.environ.get("QUATERNION_TOOLS_NODE", ROOT / ".venv" / "node"))
TIMES = np.array([0, 0.31, 0.77, 1.2, 1.63, 9])


class ThreeJs(Test):
    def assert_agrees(self, path, tolerance):
        if not (shutil.which("node") and (NODE_FOLDER / "node_modules" / "three").is_dir()):
            self.skipTest("three.js is not in .venv/node or the folder QUATERNION_TOOLS_NODE names")
        command = ["node", Path(__file__).with_name("posed.mjs"), NODE_FOLDER, path, *TIMES]
        printed = subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout
        theirs, model = json.loads(printed), read_model(path)
        poser, (skin,) = Poser(model), [node for node in model.nodes if node.skin]
        pairs = [(poser.worlds()[0], theirs["rest"])]
        for clip, expected in zip(model.clips, theirs["clips"], strict=True):
            pairs += zip(
                poser.worlds([(each, TIMES) for each in clip.tracks], len(TIMES)), expected
            )
        for worlds, expected in pairs:
            self.assert_close(worlds.swapaxes(1, 2).reshape(-1, 16), expected["worlds"], tolerance)
            self.assert_close(
                skinned(skin.mesh, skin.skin, worlds), expected["vertices"], tolerance
            )

    def test_random_models(self):
        for _ in range(4):
            # three.js does not normalise a rotation of 16 bits, which is up to 1e-4 off.
            self.assert_agrees(self.file(random_model(self.random).glb(), "model.glb"), 2e-3)

    def test_the_fox(self):
        content = sample("Fox.glb").read_bytes()
        # Outside a browser three.js cannot decode images, so the material loses its texture.
        plain = content.replace(b"baseColorTexture", b"baseColorNothing")
        self.assert_agrees(self.file(plain, "fox.glb"), 2e-3)


class ByHand(Test):
    def test_eight_weights_and_no_inverse_binds(self):
        """three.js reads only four weights."""
        builder = Builder()
        attributes = {"POSITION": builder.accessor([(0, 1, 0)])}
        for number in (0, 1):
            attributes[f"JOINTS_{number}"] = builder.accessor([4 * number + np.arange(4)], "u1")
            attributes[f"WEIGHTS_{number}"] = builder.accessor([[0.125] * 4])
        builder.root |= {
            "nodes": [*({"translation": [x, 0, 0]} for x in range(8)), {"mesh": 0, "skin": 0}],
            "meshes": [{"primitives": [{"attributes": attributes}]}],
            "skins": [{"joints": list(range(8))}],
        }
        model = read_model(self.file(builder.glb()))
        node = model.nodes[8]
        self.assert_close(skinned(node.mesh, node.skin, Poser(model).worlds()[0]), [(3.5, 1, 0)])

    def test_a_chain_too_long_for_recursion(self):
        builder = Builder()
        links = [{"translation": [1, 0, 0], "children": [index + 1]} for index in range(5000)]
        builder.root["nodes"] = [*links, {}]
        worlds = Poser(read_model(self.file(builder.glb()))).worlds()[0]
        self.assert_close(worlds[:, 0, 3], [*range(1, 5001), 5000])
