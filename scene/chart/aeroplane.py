"""The chart's aeroplane. Its nose (+X), fin (+Y) and right wing (+Z) have the axes' colours."""

import bmesh
import bpy
import numpy as np
from bpy.types import Mesh

from .colours import Colour, Palette

Point = tuple[float, float, float]

_DIHEDRAL = 0.16  # The wings rise towards their tips, so that they show from the side too.


def new_aeroplane(palette: Palette) -> Mesh:
    mesh = bpy.data.meshes.new("Aeroplane")
    solid = bmesh.new()
    for colour, points in _parts():
        hull = bmesh.ops.convex_hull(solid, input=[solid.verts.new(each) for each in points])
        for element in hull["geom"]:
            if isinstance(element, bmesh.types.BMFace):
                element.material_index = palette.slot_in(mesh, colour)
    solid.to_mesh(mesh)
    solid.free()
    return mesh


def _parts() -> list[tuple[Colour, list[Point]]]:
    """Each part's colour, and the points whose convex hull it is.

    The parts are stout, since a third of the aeroplanes are seen from straight ahead or behind.
    """
    fin = _aerofoil((-0.25, -0.95), (-0.75, -1.05), 1.0)
    parts: list[tuple[Colour, list[Point]]] = [
        ("Body", _ring(0.45, 0.33) + _ring(-0.3, 0.33) + _ring(-0.95, 0.22)),
        ("Nose", _ring(0.45, 0.33) + _ring(0.8, 0.24) + _ring(1.0, 0.12) + [(1.08, 0, 0)]),
        ("Ink", _ring(-0.95, 0.2) + _ring(-1.08, 0.17)),
        ("Fin", [(x, span, thickness) for x, thickness, span in fin]),
    ]
    sides: dict[Colour, int] = {"Right Wing": 1, "Left Wing": -1}
    for colour, side in sides.items():
        wing = _aerofoil((0.45, -0.3), (-0.05, -0.4), 1.08)
        tail = _aerofoil((-0.6, -0.93), (-0.83, -1.05), 0.55)
        for points in (wing, tail):
            parts.append((colour, [(x, y + _DIHEDRAL * z - 0.05, side * z) for x, y, z in points]))
    return parts


def _ring(x: float, radius: float) -> list[Point]:
    angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    return [(x, radius * np.cos(angle), radius * np.sin(angle)) for angle in angles]


def _aerofoil(root: tuple[float, float], tip: tuple[float, float], span: float) -> list[Point]:
    """A slab along +Z. `root` and `tip` each give the x of the leading and the trailing edge."""
    stations = ((root, 0.15, 0.05), (tip, 0.08, span))
    return [(x, y, z) for edges, half, z in stations for x in edges for y in (half, -half)]
