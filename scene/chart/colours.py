"""The chart's colours, and the materials that show them."""

from typing import Literal

import bpy
from bpy.types import Material, Mesh

from ...core.branch import Branch

Colour = Literal["Paper", "Ink", "Body", "Nose", "Fin", "Right Wing", "Left Wing", Branch]

# In linear RGB. The four branches are tints, so that ink can be read on them.
_COLOURS: dict[Colour, tuple[float, float, float]] = {
    "Paper": (1, 1, 1),
    "Ink": (0, 0, 0),
    "Body": (0.5, 0.5, 0.5),
    "Nose": (1, 0.03, 0.06),
    "Fin": (0.13, 0.6, 0),
    "Right Wing": (0.02, 0.22, 1),
    "Left Wing": (0.25, 0.25, 0.25),
    "W": (1, 0.8, 0.22),
    "X": (1, 0.4, 0.42),
    "Y": (0.5, 0.85, 0.3),
    "Z": (0.42, 0.64, 1),
}
# Solid shading lights a face that looks at the viewer with only about half of its colour.
_SOLID_GAIN = 1.7


class Palette:
    """Makes each colour's material when it is first needed."""

    def __init__(self) -> None:
        self.materials: dict[Colour, Material] = {}

    def material(self, colour: Colour) -> Material:
        if colour not in self.materials:
            self.materials[colour] = _new_material(colour)
        return self.materials[colour]

    def slot_in(self, mesh: Mesh, colour: Colour) -> int:
        material = self.material(colour)
        if material.name not in mesh.materials:
            mesh.materials.append(material)
        return mesh.materials.find(material.name)


def _new_material(colour: Colour) -> Material:
    material = bpy.data.materials.new(f"Chart {colour}")
    material.diffuse_color = (*(_SOLID_GAIN * part for part in _COLOURS[colour]), 1)
    material.roughness = 1
    if bpy.app.version < (5, 0):
        material.use_nodes = True  # Renders and exports then take the colour without the gain.
    for node in material.node_tree.nodes if material.node_tree else ():
        if node.type == "BSDF_PRINCIPLED":
            node.inputs["Base Color"].default_value = (*_COLOURS[colour], 1)
    return material
