"""Plays a glTF model's clips and skins its vertices, by the rules of the specification."""

from collections.abc import Iterable

import numpy as np

from ...checks import Floats, Ints
from ...matrix import matrix_from_quaternion
from ...quaternion import slerp
from .model import GltfMesh, GltfSkin, Model, NodeProperty, Track

_WIDTHS: dict[NodeProperty, int] = {"translation": 3, "rotation": 4, "scale": 3}


class Poser:
    def __init__(self, model: Model) -> None:
        nodes = model.nodes
        self._parents = model.parents
        self._rest = {
            path: np.reshape([node.rest[path] for node in nodes], (-1, width))
            for path, width in _WIDTHS.items()
        }
        self._fixed = {i: node.matrix for i, node in enumerate(nodes) if node.matrix is not None}

    def worlds(self, playing: Iterable[tuple[Track, Floats]] = (), count: int = 1) -> Floats:
        """World matrices of shape (count, nodes, 4, 4). Each track comes with `count` times."""
        values = {path: np.tile(rest, (count, 1, 1)) for path, rest in self._rest.items()}
        for track, times in playing:
            values[track.path][:, track.nodes] = sample(track, times)
        matrices = np.tile(np.eye(4), (count, len(self._parents), 1, 1))
        turns = matrix_from_quaternion(values["rotation"])
        matrices[..., :3, :3] = turns * values["scale"][..., None, :]
        matrices[..., :3, 3] = values["translation"]
        for node, matrix in self._fixed.items():
            matrices[:, node] = matrix
        return _in_world(matrices, self._parents)


@np.errstate(over="ignore", invalid="ignore")
def _in_world(matrices: Floats, parents: Ints) -> Floats:
    """Each round doubles the number of ancestors taken in, so a long chain needs few rounds."""
    above = parents.copy()
    while len(nodes := np.flatnonzero(above >= 0)):
        matrices[:, nodes] = matrices[:, above[nodes]] @ matrices[:, nodes]
        above[nodes] = above[above[nodes]]
    return matrices


def sample(track: Track, times: Floats) -> Floats:
    """Values of shape (times, nodes, width). The first and the last key hold beyond the ends."""
    keys, values = track.times, track.values
    # Keys are float32, so a step that is meant for a frame can lie just after the frame's time.
    nudged = times + np.abs(times) * 2e-7 if track.interpolation == "STEP" else times
    before = np.clip(np.searchsorted(keys, nudged, side="right") - 1, 0, len(keys) - 1)
    if track.interpolation == "STEP":
        return values[before]
    after = np.minimum(before + 1, len(keys) - 1)
    span = keys[after] - keys[before]
    t = np.clip((times - keys[before]) / np.where(span > 0, span, np.inf), 0, 1)[:, None, None]
    if track.interpolation == "CUBICSPLINE":
        arriving, points, leaving = values[0::3], values[1::3], values[2::3]
        slopes = (t - 1) * leaving[before] + t * arriving[after]
        eased = t * t * (3 - 2 * t)
        curve = points[before] + eased * (points[after] - points[before])
        curve += span[:, None, None] * t * (t - 1) * slopes
        # A spline between opposite quaternions passes through zero, which is no rotation.
        is_lost = (track.path == "rotation") & ~curve.any(axis=-1, keepdims=True)
        return np.where(is_lost, points[before], curve)
    if track.path == "rotation":
        return slerp(values[before], values[after], t[..., 0])
    return values[before] + t * (values[after] - values[before])


def transformed(matrix: Floats, points: Floats) -> Floats:
    return points @ matrix[..., :3, :3].swapaxes(-1, -2) + matrix[..., None, :3, 3]


def skinned(mesh: GltfMesh, skin: GltfSkin, worlds: Floats) -> Floats:
    """World positions, given every node's world matrix. The mesh's own node plays no part."""
    joints = (worlds[skin.joints] @ skin.inverse_binds)[:, :3].reshape(-1, 12)
    totals = mesh.weights.sum(axis=1, keepdims=True)
    shares = mesh.weights / np.where(totals > 0, totals, 1)
    blended = (shares[:, None] @ joints[mesh.joints]).reshape(-1, 3, 4)
    return np.einsum("vij,vj->vi", blended[..., :3], mesh.positions) + blended[..., 3]
