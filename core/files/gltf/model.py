"""What a glTF file says about where things are. Materials and morph targets are left out."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar, get_args

import numpy as np

from ...checks import Floats, Ints, RotationError
from ..access import FilePath, printable
from .document import CompressedError, Document, Entry, checking, whole_number

NodeProperty = Literal["translation", "rotation", "scale"]
KeyInterpolation = Literal["LINEAR", "STEP", "CUBICSPLINE"]

_DEFAULTS: dict[NodeProperty, list[float]] = {
    "translation": [0, 0, 0],
    "rotation": [0, 0, 0, 1],
    "scale": [1, 1, 1],
}
_Part = TypeVar("_Part")


@dataclass(eq=False)
class GltfMesh:
    """The vertices of all its primitives. It has none if they are compressed."""

    positions: Floats
    joints: Ints  # Each vertex has a row of places in a skin's list of joints.
    weights: Floats


@dataclass(eq=False)
class GltfSkin:
    name: str
    joints: Ints  # These are indices of nodes.
    inverse_binds: Floats


class GltfNode(NamedTuple):
    name: str
    children: list[int]
    mesh: GltfMesh | None
    skin: GltfSkin | None
    is_camera_or_light: bool
    has_instances: bool  # An extension draws its mesh in places that are not read here.
    rest: dict[NodeProperty, Floats]
    matrix: Floats | None  # This replaces `rest`, in a node that is never animated.


class Track(NamedTuple):
    """Channels that share their times, so that they can be sampled together."""

    nodes: Ints
    path: NodeProperty
    interpolation: KeyInterpolation
    times: Floats
    values: Floats  # The shape is (keys, nodes, width), with three rows a key for a cubic spline.


class GltfClip(NamedTuple):
    name: str
    tracks: list[Track]
    unread: list[int]  # The nodes whose channels are compressed.


@dataclass(eq=False)
class Model:
    """All values are in the file's axes. Quaternions have w first, as everywhere in `core`."""

    nodes: list[GltfNode]
    parents: Ints  # A root has -1.
    skins: list[GltfSkin]
    clips: list[GltfClip]
    scenes: list[tuple[str, list[int]]]  # Each has a name and root nodes. The default one is first.

    def below(self, roots: list[int]) -> list[int]:
        """The roots and all their descendants, each after its parent."""
        return _below(self.nodes, roots)


def read_model(path: FilePath) -> Model:
    try:
        return _model(Document(Path(path)))
    except RotationError as error:
        if str(error).startswith("Cannot read"):
            raise
        raise RotationError(f'Cannot read "{printable(Path(path).name)}": {error}') from None


def _model(document: Document) -> Model:
    meshes = _each(document, "meshes", "mesh", _mesh)
    skins = _each(document, "skins", "skin", _skin)
    nodes = _each(document, "nodes", "node", partial(_node, meshes=meshes, skins=skins))
    parents = _parents(nodes)
    scenes = _each(document, "scenes", "scene", partial(_scene, parents=parents))
    if scenes:
        with checking("the default scene"):
            scenes.insert(0, scenes.pop(document.index("scenes", document.root.get("scene", 0))))
    clips = _each(document, "animations", "animation", partial(_clip, nodes=nodes))
    everything = [("", np.flatnonzero(parents < 0).tolist())]
    return Model(nodes, parents, skins, clips, scenes or everything)


def _each(
    document: Document, kind: str, noun: str, read: Callable[[Document, Entry], _Part]
) -> list[_Part]:
    parts = []
    for index, entry in enumerate(document.entries(kind)):
        with checking(f"{noun} {index}"):
            parts.append(read(document, entry))
    return parts


def _name(entry: Entry) -> str:
    """JSON can hold half a surrogate pair, which Blender's texts cannot."""
    return entry.get("name", "").encode(errors="replace").decode()


def _mesh(document: Document, entry: Entry) -> GltfMesh:
    parts = {}  # Primitives may share their vertices.
    try:
        for primitive in entry["primitives"]:
            if "KHR_draco_mesh_compression" in primitive.get("extensions", ()):
                raise CompressedError
            attributes = primitive["attributes"]
            if "POSITION" in attributes and (key := tuple(attributes.items())) not in parts:
                parts[key] = _vertices(document, attributes)
    except CompressedError:
        parts = {}
    if not parts:
        return GltfMesh(np.zeros((0, 3)), np.zeros((0, 0), int), np.zeros((0, 0)))
    positions, joints, weights = zip(*parts.values())
    width = max(each.shape[1] for each in joints)
    document.allow(2 * width * sum(len(each) for each in joints if each.shape[1] < width))

    def joined(arrays: tuple[Floats, ...]) -> Floats:
        return np.concatenate([np.pad(a, ((0, 0), (0, width - a.shape[1]))) for a in arrays])

    indices = joined(joints)
    if (indices < 0).any() or (indices > 65535).any():
        raise RotationError("a vertex names a joint that cannot exist")
    return GltfMesh(np.concatenate(positions), indices.astype(int), joined(weights))


def _vertices(document: Document, attributes: Entry) -> tuple[Floats, Floats, Floats]:
    positions = document.array(attributes["POSITION"], "VEC3")
    joints, weights = [positions[:, :0]], [positions[:, :0]]
    while f"JOINTS_{(number := len(joints) - 1)}" in attributes:
        joints.append(document.array(attributes[f"JOINTS_{number}"], "VEC4"))
        weights.append(document.array(attributes[f"WEIGHTS_{number}"], "VEC4"))
    if any(len(each) != len(positions) for each in joints + weights):
        raise RotationError("its positions, joints and weights differ in number")
    return positions, np.hstack(joints), np.hstack(weights)


def _skin(document: Document, entry: Entry) -> GltfSkin:
    joints = np.array([document.index("nodes", each) for each in entry["joints"]], int)
    if not len(joints):
        raise RotationError("it has no joints")
    binds = np.tile(np.eye(4), (len(joints), 1, 1))
    if "inverseBindMatrices" in entry:
        try:
            stored = document.array(entry["inverseBindMatrices"], "MAT4")
        except CompressedError:
            return GltfSkin(_name(entry), joints, binds[:0])
        if len(stored) < len(joints):
            raise RotationError("it has fewer inverse bind matrices than joints")
        binds = stored[: len(joints)].reshape(-1, 4, 4).swapaxes(1, 2)
    return GltfSkin(_name(entry), joints, binds)


def _node(
    document: Document, entry: Entry, meshes: list[GltfMesh], skins: list[GltfSkin]
) -> GltfNode:
    mesh = meshes[document.index("meshes", entry["mesh"])] if "mesh" in entry else None
    skin = skins[document.index("skins", entry["skin"])] if mesh and "skin" in entry else None
    if mesh and skin:
        document.allow(mesh.joints.size // 64)  # Any number of nodes can share the mesh.
        if mesh.joints.max(initial=0) >= len(skin.joints):
            raise RotationError("a vertex of its mesh names a joint that its skin lacks")
    rest = {key: _numbers(entry, key, default) for key, default in _DEFAULTS.items()}
    rest["rotation"] = _w_first(rest["rotation"])
    extensions = entry.get("extensions", ())
    return GltfNode(
        name=_name(entry),
        children=[document.index("nodes", each) for each in entry.get("children", ())],
        mesh=mesh,
        skin=skin if mesh and mesh.weights.shape[1] + (not len(mesh.positions)) else None,
        is_camera_or_light="camera" in entry or "KHR_lights_punctual" in extensions,
        has_instances="EXT_mesh_gpu_instancing" in extensions,
        rest=rest,
        matrix=_numbers(entry, "matrix", [0] * 16).reshape(4, 4).T if "matrix" in entry else None,
    )


def _numbers(entry: Entry, key: str, default: list[float]) -> Floats:
    values = entry.get(key, default)
    # Beyond float32's range, which no engine can hold, products could overflow here too.
    is_sound = all(type(each) in (int, float) and abs(each) < 3.5e38 for each in values)
    if len(values) != len(default) or not is_sound:
        raise RotationError(f"'{key}' must be {len(default)} finite numbers")
    return np.array(values, float)


def _w_first(quaternions: Floats, keys: slice = slice(None)) -> Floats:
    if not quaternions[keys].any(axis=-1).all():
        raise RotationError("a rotation is all zeros")
    return quaternions[..., [3, 0, 1, 2]]


def _parents(nodes: list[GltfNode]) -> Ints:
    parents = np.full(len(nodes), -1)
    for index, node in enumerate(nodes):
        for child in node.children:
            if parents[child] >= 0:
                raise RotationError(f"node {child} has two parents, or is part of a circle")
            parents[child] = index
    reached = _below(nodes, np.flatnonzero(parents < 0).tolist())
    if len(reached) < len(nodes):
        lost = min(set(range(len(nodes))).difference(reached))
        raise RotationError(f"the parents of node {lost} form a circle")
    return parents


def _below(nodes: list[GltfNode], roots: list[int]) -> list[int]:
    found = list(roots)
    for index in found:  # The list grows as it is walked.
        found += nodes[index].children
    return found


def _scene(document: Document, entry: Entry, parents: Ints) -> tuple[str, list[int]]:
    roots = list(dict.fromkeys(document.index("nodes", each) for each in entry.get("nodes", ())))
    if any(parents[each] >= 0 for each in roots):
        raise RotationError("one of its root nodes has a parent")
    return _name(entry), roots


def _clip(document: Document, entry: Entry, nodes: list[GltfNode]) -> GltfClip:
    groups: dict[tuple[NodeProperty, KeyInterpolation, int], dict[int, int]] = defaultdict(dict)
    for channel in entry["channels"]:
        target, sampler = channel["target"], entry["samplers"][whole_number(channel, "sampler")]
        if "node" in target and target["path"] in _DEFAULTS:
            node = document.index("nodes", target["node"])
            if nodes[node].matrix is not None:
                raise RotationError(f"it animates node {node}, which has a fixed matrix")
            key = target["path"], sampler.get("interpolation", "LINEAR"), sampler["input"]
            groups[key][node] = sampler["output"]
    clip = GltfClip(_name(entry), [], [])
    for key, outputs in groups.items():
        try:
            clip.tracks.append(_track(document, *key, outputs))
        except CompressedError:
            clip.unread.extend(outputs)
    return clip


def _track(
    document: Document,
    path: NodeProperty,
    interpolation: KeyInterpolation,
    time_accessor: int,
    outputs: dict[int, int],
) -> Track:
    if interpolation not in get_args(KeyInterpolation):
        raise RotationError(f"the interpolation {interpolation!r:.20} is unknown")
    times = document.array(time_accessor, "SCALAR")[:, 0]
    if (np.diff(times) < 0).any():
        raise RotationError("its times run backwards")
    columns = [document.array(each, f"VEC{len(_DEFAULTS[path])}") for each in outputs.values()]
    rows_a_key = 3 if interpolation == "CUBICSPLINE" else 1
    if any(len(each) != rows_a_key * len(times) for each in columns):
        raise RotationError("its times and its values differ in number")
    values = np.stack(columns, axis=1)
    if path == "rotation":
        values = _w_first(values, slice(rows_a_key // 2, None, rows_a_key))
    return Track(np.array(list(outputs)), path, interpolation, times, values)
