"""A light stand-in for the shape of an object or bone, for drawing it and for framing it."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from bpy.types import Depsgraph, Mesh, Object, PoseBone

from ..core.checks import Floats, Ints
from .misplacement import Misplacement
from .targets import Target

_MOST_VERTICES = 20_000  # A mesh with more is shown as about this many dots.
_MOST_EDGES = 3_000  # More would only blot the surface out.

_NONE = np.empty((0, 3), np.int32)
_CUBE = np.array(list(product((-1.0, 1.0), repeat=3)))
_CUBE_FACES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
# Blender's octahedral bone, one unit long: the head, the tail and the four corners between.
_BONE = np.array([(0, 0, 0), (0, 10, 0), (1, 1, 1), (1, 1, -1), (-1, 1, -1), (-1, 1, 1)]) / 10
_BONE_FACES = [(end, 2 + side, 2 + (side + 1) % 4) for end in (0, 1) for side in range(4)]


class Outline(NamedTuple):
    """With neither triangles nor edges, the points are meant as dots."""

    points: Floats
    triangles: Ints = _NONE
    edges: Ints = _NONE

    def moved(self, matrix: Floats) -> "Outline":
        return self._replace(points=self.points @ matrix[:3, :3].T + matrix[:3, 3])


def outline_of(target: Target, depsgraph: Depsgraph) -> Outline:
    """In the target's own axes. What has no size is a cube of its display size."""
    if isinstance(target, PoseBone):
        return _solid(_BONE * target.bone.length, _BONE_FACES)
    evaluated = target.evaluated_get(depsgraph)
    if isinstance(mesh := evaluated.data, Mesh) and target.mode != "EDIT" and mesh.vertices:
        return _outline_of_mesh(mesh)
    return _solid(_bounds(evaluated), _CUBE_FACES)


def both_outlines(
    target: Target, place: Misplacement, depsgraph: Depsgraph
) -> tuple[Outline, Outline]:
    """The target in the world as Blender shows it, and as it is exported."""
    if place.shown_points is None or place.exported_points is None:
        outline = outline_of(target, depsgraph)
        return outline.moved(place.shown), outline.moved(place.exported)
    shown = Outline(place.shown_points)
    if isinstance(target, Object) and place.vertices is not None:
        # The file holds the mesh either without its modifiers or with them.
        for mesh in (target.data, target.evaluated_get(depsgraph).data):
            if isinstance(mesh, Mesh) and _are_nearly_all(place.vertices, mesh):
                shown = _joined(place.shown_points, place.vertices, mesh)
                break
    return shown, shown._replace(points=place.exported_points)


def _are_nearly_all(vertices: Ints, mesh: Mesh) -> bool:
    """An export leaves out loose vertices, and a few that lie on others."""
    return vertices.max() < len(mesh.vertices) < 1.1 * len(np.unique(vertices))


def _joined(points: Floats, vertices: Ints, mesh: Mesh) -> Outline:
    """Joins the points, which are those vertices of the mesh, by its faces and edges."""
    point_of = np.full(len(mesh.vertices), -1)
    point_of[vertices] = np.arange(len(vertices))
    triangles, edges = (point_of[each] for each in _outline_of_mesh(mesh)[1:])
    return Outline(points, triangles[triangles.min(axis=1) >= 0], edges[edges.min(axis=1) >= 0])


def _bounds(owner: Object) -> Floats:
    corners = np.array(owner.bound_box, np.float64)
    low, high = corners.min(axis=0), corners.max(axis=0)
    if (low == high).all():
        return _CUBE * owner.empty_display_size
    return np.where(_CUBE < 0, low, high)


def _solid(points: Floats, faces: Sequence[tuple[int, ...]]) -> Outline:
    triangles = [(face[0], *pair) for face in faces for pair in zip(face[1:], face[2:])]
    edges = {frozenset(pair) for face in faces for pair in zip(face, face[1:] + face[:1])}
    return Outline(points, np.array(triangles), np.array([tuple(edge) for edge in edges]))


def _outline_of_mesh(mesh: Mesh) -> Outline:
    positions = np.empty((len(mesh.vertices), 3), np.float32)
    mesh.vertices.foreach_get("co", positions.ravel())
    if len(positions) > _MOST_VERTICES:
        # Taking every so many would show the stripes of a regular grid.
        some = np.random.default_rng(0).integers(len(positions), size=_MOST_VERTICES)
        return Outline(positions[some].astype(np.float64))
    triangles = np.empty((len(mesh.loop_triangles), 3), np.int32)
    mesh.loop_triangles.foreach_get("vertices", triangles.ravel())
    edges = np.empty((len(mesh.edges), 2), np.int32)
    mesh.edges.foreach_get("vertices", edges.ravel())
    return Outline(
        positions.astype(np.float64), triangles, edges if len(edges) <= _MOST_EDGES else _NONE
    )
