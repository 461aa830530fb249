"""Matches a file's vertices with those of a mesh in the scene, by where they are at rest."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from bpy.types import FloatVectorAttribute, Mesh, Object
from mathutils.kdtree import KDTree

from ....core.checks import Floats, Ints
from ....core.files.gltf.model import GltfMesh, GltfSkin
from ....core.files.gltf.posing import skinned, transformed
from ...matrices import update
from ..hierarchy import read_all

_TRIAL_VERTICES = 64  # This many are enough to tell which space the file's positions are in.
_MOST_AT_ONE_PLACE = 64


class VertexMatch(NamedTuple):
    """For each distinct vertex of the file, the scene's vertices at its place or the nearest."""

    mesh: GltfMesh
    candidates: Ints  # Indices of the scene's vertices, in one run for each of the file's.
    runs: Ints  # The length of each run.
    vertex_count: int  # The number of vertices that the scene's mesh has.
    found: float  # The share of the file's vertices that have one at their very place.
    covered: float  # The share of the vertices of the scene's faces that the file has.
    is_in_place: bool  # True if the first space that was tried fits.

    @property
    def quality(self) -> float:
        return min(self.found, self.covered)


@dataclass(eq=False)
class ComparedMesh:
    """A mesh that is compared vertex by vertex."""

    owner: Object
    node: int
    skin: GltfSkin | None
    match: VertexMatch
    has_moving_modifiers: bool  # If so, they are left on, although the file cannot hold them.

    def shown(self, matrix: Floats) -> Floats | None:
        """The scene's vertices, given the object's matrix. None if their number has changed."""
        points = positions_of(evaluated_mesh(self.owner))
        return transformed(matrix, points) if len(points) == self.match.vertex_count else None

    def exported(self, worlds: Floats) -> Floats:
        """The file's vertices, given the world matrices of its nodes."""
        if self.skin:
            return skinned(self.match.mesh, self.skin, worlds)
        return transformed(worlds[self.node], self.match.mesh.positions)

    def closest(self, shown: Floats, exported: Floats) -> tuple[Ints, Floats]:
        """For each of the file's vertices, the candidate that fits it best, and its distance."""
        candidates, runs = self.match.candidates, self.match.runs
        gaps = shown[candidates] - np.repeat(exported, runs, axis=0)
        distances = lengths(gaps)
        if len(candidates) == len(runs):
            return candidates, distances
        # Each run is sorted by distance, and its first is taken.
        order = np.lexsort((distances, np.repeat(np.arange(len(runs)), runs)))
        best = order[np.cumsum(runs) - runs]
        return candidates[best], distances[best]


def lengths(vectors: Floats) -> Floats:
    """A vector that holds NaN counts as infinitely long."""
    squares = np.einsum("...i,...i->...", vectors, vectors)
    return np.sqrt(np.where(np.isnan(squares), np.inf, squares))


def positions_of(mesh: Mesh) -> Floats:
    # The attribute is many times quicker to read than the vertices are.
    if not isinstance(positions := mesh.attributes.get("position"), FloatVectorAttribute):
        return np.zeros((0, 3))
    return read_all(positions.data, "vector", np.float32, 3).astype(float)


def evaluated_mesh(owner: Object) -> Mesh:
    return owner.evaluated_get(update()).data  # type: ignore[return-value]


def match_vertices(stored: GltfMesh, mesh: Mesh, spaces: list[Floats]) -> VertexMatch | None:
    """Each of `spaces` is a matrix that may take the file's positions to the mesh's own."""
    points, distinct = _rest_positions(mesh), _without_doubles(stored)
    if not len(points) or not np.isfinite(points).all():
        return None
    tree = KDTree(len(points))
    for index, point in enumerate(points.tolist()):
        tree.insert(point, index)
    tree.balance()
    trials = _trials(distinct.positions, points, spaces)
    step = max(len(distinct.positions) // _TRIAL_VERTICES, 1)
    scores = [
        np.mean([tree.find(each)[2] <= reach for each in placed[::step].tolist()])
        for placed, reach in trials
    ]
    if max(scores, default=0) < 0.5:
        return None
    best = int(np.argmax(scores))
    placed, reach = trials[best]
    near = [[hit[1] for hit in tree.find_range(each, reach)] for each in placed.tolist()]
    in_faces = read_all(mesh.loops, "vertex_index", np.int32)
    is_hit = np.zeros(len(points), bool)
    is_hit[[index for run in near for index in run]] = True
    runs = [run[:_MOST_AT_ONE_PLACE] or [tree.find(each)[1]] for run, each in zip(near, placed)]
    return VertexMatch(
        mesh=distinct,
        candidates=np.array([index for run in runs for index in run]),
        runs=np.array([len(run) for run in runs]),
        vertex_count=len(points),
        found=sum(map(bool, near)) / len(near),
        covered=float(is_hit[in_faces].mean()) if len(in_faces) else 1.0,
        is_in_place=best == 0,
    )


def _rest_positions(mesh: Mesh) -> Floats:
    """With shape keys, the exporter writes the first key, which the mesh itself may lag behind."""
    if not mesh.shape_keys or mesh.is_evaluated:
        return positions_of(mesh)
    return read_all(mesh.shape_keys.reference_key.data, "co", np.float32, 3).astype(float)


def _without_doubles(mesh: GltfMesh) -> GltfMesh:
    """A file repeats a vertex for each of its normals and texture coordinates."""
    rows = np.hstack([mesh.positions, mesh.joints, mesh.weights]).astype(np.float32)
    # Each row is viewed as one string of bytes, which is far quicker than `axis=0`.
    _, firsts = np.unique(rows.view(f"V{4 * rows.shape[1]}").ravel(), return_index=True)
    return GltfMesh(mesh.positions[firsts], mesh.joints[firsts], mesh.weights[firsts])


def _trials(stored: Floats, points: Floats, spaces: list[Floats]) -> list[tuple[Floats, float]]:
    """The file's positions in each space, with how far float32's rounding may have moved them.

    The last trial is centred on the mesh, for one that has been shifted since the export.
    """
    trials = []
    for space in spaces:
        placed = transformed(space, stored)
        largest = np.abs(space[:3, :3]).max() * np.abs(stored).max() + np.abs(placed).max()
        if largest < 1e30:
            trials.append((placed, 4e-6 * largest + 1e-5 * float(np.ptp(points, axis=0).max())))
    if trials:
        placed, reach = trials[0]
        shift = points.min(axis=0) + points.max(axis=0) - placed.min(axis=0) - placed.max(axis=0)
        trials.append((placed + shift / 2, reach))
    return trials
