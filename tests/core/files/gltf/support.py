"""Writes glTF files that use each way of storing numbers that the specification allows."""

import base64
import json
import struct

import numpy as np

CODES = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}
TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4", 16: "MAT4"}


class Builder:
    def __init__(self):
        self.data = b""
        self.root = {"asset": {"version": "2.0"}, "accessors": [], "bufferViews": []}

    def view(self, content, **more):
        self.data += bytes(-len(self.data) % 4)
        view = {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(content), **more}
        self.root["bufferViews"].append(view)
        self.data += content
        return len(self.root["bufferViews"]) - 1

    def accessor(self, values, dtype="f4", padding=0, **more):
        """With padding, that many bytes lie before each element, as if it were interleaved."""
        rows = np.asarray(values).reshape(len(values), -1).astype(f"<{dtype}")
        content = b"".join(b"\xff" * padding + row.tobytes() for row in rows)
        stride = {"byteStride": len(content) // len(rows)} if padding else {}
        entry = {
            "bufferView": self.view(content + bytes(padding), **stride),
            "byteOffset": padding,
            "componentType": CODES[dtype],
            "count": len(rows),
            "type": TYPES[rows.shape[1]],
            "min": rows.min(axis=0).tolist(),
            "max": rows.max(axis=0).tolist(),
        }
        self.root["accessors"].append(entry | more)
        return len(self.root["accessors"]) - 1

    def glb(self):
        data = self.data + bytes(-len(self.data) % 4)
        text = json.dumps({"buffers": [{"byteLength": len(self.data)}]} | self.root).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text
        body += struct.pack("<I4s", len(data), b"BIN\0") + data
        return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body

    def gltf(self, uri=None):
        uri = uri or f"data:application/octet-stream;base64,{base64.b64encode(self.data).decode()}"
        return json.dumps(self.root | {"buffers": [{"byteLength": len(self.data), "uri": uri}]})


def random_model(random):
    """Eight joints, a node with a fixed matrix and a skin, with a clip for each interpolation."""
    builder = Builder()
    root = builder.root

    def turns(count):
        values = random.normal(size=(count, 4))
        return values / np.linalg.norm(values, axis=1, keepdims=True)

    root["nodes"] = nodes = [
        {
            "name": f"node{index}",
            "translation": random.normal(size=3).tolist(),
            "rotation": turns(1)[0].tolist(),
            "scale": (random.uniform(0.6, 1.4, 3) * random.choice([1, 1, -1], 3)).tolist(),
        }
        for index in range(9)
    ]
    nodes.append({"name": "fixed", "matrix": [0, 2, 0, 0, -1, 0, 0, 0, 0, 0, 3, 0, 4, 5, 6, 1]})
    order = random.permutation(10).tolist()  # Children may come before their parents.
    for place, node in enumerate(order[1:], 1):
        nodes[order[random.integers(place)]].setdefault("children", []).append(node)
    root["scenes"] = [{"nodes": order[:1]}]
    nodes[8] |= {"mesh": 0, "skin": 0}
    binds = np.tile(np.eye(4), (8, 1, 1))
    binds[:, :, :3] += random.uniform(-0.3, 0.3, (8, 4, 3))
    root["skins"] = [{"joints": list(range(8)), "inverseBindMatrices": builder.accessor(binds)}]
    sparse = {
        "count": 2,
        "indices": {"bufferView": builder.view(bytes([1, 4])), "componentType": CODES["u1"]},
        "values": {"bufferView": builder.view(random.normal(size=6).astype("<f4").tobytes())},
    }
    plain = {
        "POSITION": builder.accessor(random.normal(size=(6, 3)), sparse=sparse),
        "JOINTS_0": builder.accessor(random.integers(8, size=(6, 4)), "u2"),
        "WEIGHTS_0": builder.accessor(random.dirichlet([1] * 4, 6)),
    }
    packed = {
        "POSITION": builder.accessor(random.normal(size=(3, 3)), padding=8),
        "JOINTS_0": builder.accessor(random.integers(8, size=(3, 4)), "u1", padding=4),
        "WEIGHTS_0": builder.accessor(
            random.multinomial(255, [0.25] * 4, 3), "u1", normalized=True
        ),
    }
    root["meshes"] = [{"primitives": [{"attributes": plain}, {"attributes": packed}]}]
    root["animations"] = []
    for interpolation in ("LINEAR", "STEP", "CUBICSPLINE"):
        samplers, channels, rows = [], [], 12 if interpolation == "CUBICSPLINE" else 4
        for node in random.choice(8, 4, replace=False).tolist():
            times = builder.accessor(np.sort(random.uniform(0.1, 2, 4)))
            outputs = {
                "translation": builder.accessor(random.normal(size=(rows, 3))),
                "scale": builder.accessor(random.uniform(0.6, 1.4, (rows, 3))),
                "rotation": builder.accessor(turns(rows)),
            }
            if node % 2 and interpolation == "STEP":
                outputs["rotation"] = builder.accessor(turns(rows) * 32767, "i2", normalized=True)
            for path, output in outputs.items():
                channels.append({"sampler": len(samplers), "target": {"node": node, "path": path}})
                samplers.append({"input": times, "output": output, "interpolation": interpolation})
        root["animations"].append(
            {"name": interpolation, "samplers": samplers, "channels": channels}
        )
    return builder
