"""The chart's mesh: nose along +X, fin along +Y, right wing along +Z."""

import bmesh
import bpy
import numpy as np
from bpy.types import Material, Mesh

Point = tuple[float, float, float]

_COLOURS = {
    "Body": (0.8, 0.8, 0.8),
    "Nose": (1.0, 0.6, 0.02),
    "Fin": (0.03, 0.2, 1.0),
    "Right Wing": (0.03, 0.7, 0.08),
    "Left Wing": (0.9, 0.03, 0.03),
    "Exhaust": (0.01, 0.01, 0.01),
}


def _ring(x: float, radius: float) -> list[Point]:
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    return [(x, radius * np.cos(angle), radius * np.sin(angle)) for angle in angles]


def _wing(
    side: int, root: tuple[float, float], tip: tuple[float, float], span: float
) -> list[Point]:
    """`root` and `tip` each give the x of the leading and the trailing edge."""
    stations = ((root, 0.07, 0.05), (tip, 0.04, span))
    return [(x, y, side * z) for edges, half, z in stations for x in edges for y in (half, -half)]


def _parts() -> list[tuple[str, list[Point]]]:
    """Each part's colour, and the points whose convex hull it is."""
    fin = [(x, z, y) for x, y, z in _wing(1, (-0.35, -0.9), (-0.82, -1.0), 0.75)]
    parts = [
        ("Body", _ring(0.6, 0.2) + _ring(-0.3, 0.2) + _ring(-0.92, 0.15)),
        ("Nose", _ring(0.6, 0.2) + _ring(0.85, 0.13) + [(1.05, 0, 0)]),
        ("Exhaust", _ring(-0.92, 0.15) + _ring(-1.04, 0.13)),
        ("Fin", fin),
    ]
    for name, side in (("Right Wing", 1), ("Left Wing", -1)):
        parts.append((name, _wing(side, (0.45, -0.2), (-0.15, -0.4), 1.05)))
        parts.append((name, _wing(side, (-0.6, -0.9), (-0.85, -1.0), 0.45)))
    return parts


def new_material(name: str, colour: tuple[float, float, float]) -> Material:
    material = bpy.data.materials.new(name)
    material.diffuse_color = (*colour, 1)
    for node in material.node_tree.nodes if material.node_tree else ():
        if node.type == "BSDF_PRINCIPLED":
            node.inputs["Base Color"].default_value = (*colour, 1)
    return material


def new_aeroplane() -> Mesh:
    """The mesh, with a new material for each colour."""
    mesh = bpy.data.meshes.new("Aeroplane")
    for name, colour in _COLOURS.items():
        mesh.materials.append(new_material(f"Aeroplane {name}", colour))
    solid = bmesh.new()
    for name, points in _parts():
        hull = bmesh.ops.convex_hull(solid, input=[solid.verts.new(each) for each in points])
        for element in hull["geom"]:
            if isinstance(element, bmesh.types.BMFace):
                element.material_index = list(_COLOURS).index(name)
    solid.to_mesh(mesh)
    solid.free()
    return mesh
