"""The chart of the 24 reference orientations.

The scene's settings point at everything that the chart is made of. Names and collections are the
user's to change, and a user's duplicate is not on the list.
"""

import bpy
from bpy.types import Collection, Object, Scene, TextCurve
from mathutils import Vector

from ...core.reference import REFERENCE_ORIENTATIONS
from ..channels import resolve_path
from ..matrices import update
from . import figure
from .aeroplane import new_aeroplane
from .colours import Palette

_PARTS = "quaternion_tools.chart"  # The path from a scene to its list of what the chart is made of.
_PAPER_Z = -1.3  # The paper lies under the aeroplanes, and clear of their wings.
_LAYER = 0.05  # What is printed over something else lies this much higher.


def has_chart(scene: Scene) -> bool:
    return any(part.data for part in resolve_path(scene, _PARTS))


def spawn_chart(scene: Scene, centre: Vector) -> None:
    remove_chart(scene)
    collection = bpy.data.collections.new("Reference Orientations")
    collection.hide_render = True
    scene.collection.children.link(collection)
    palette, marks = Palette(), list(figure.marks())
    paper = _new_paper([each for each in marks if isinstance(each, figure.Patch)], palette)
    texts = [_new_text(each, palette) for each in marks if isinstance(each, figure.Words)]
    objects = [*_new_aeroplanes(palette), paper, *texts]
    for each in objects:
        collection.objects.link(each)
        each.location += centre
    shapes = dict.fromkeys(each.data for each in objects)
    for data in (collection, *objects, *shapes, *palette.materials.values()):
        resolve_path(scene, _PARTS).add().data = data


def remove_chart(scene: Scene) -> None:
    made = [part.data for part in resolve_path(scene, _PARTS) if part.data]
    resolve_path(scene, _PARTS).clear()
    if bpy.app.version >= (5, 0):
        # Opening an older file leaves a copy of the settings here, which keeps the parts in use.
        scene.pop("quaternion_tools", None)
    objects = {each for each in made if isinstance(each, Object)}
    rest = [each for each in made if each not in objects]
    _free_children(objects)
    bpy.data.batch_remove(objects)
    for data in rest:
        if isinstance(data, Collection):
            _dissolve(data, scene)
        elif not data.users:  # Materials are listed last, so their users have gone by now.
            bpy.data.batch_remove([data])


def _new_aeroplanes(palette: Palette) -> list[Object]:
    mesh, planes = new_aeroplane(palette), []
    for index, orientation in enumerate(REFERENCE_ORIENTATIONS):
        plane = bpy.data.objects.new(f"{index:02} {orientation.name}", mesh)
        plane.location = figure.aeroplane_place(index)
        plane.rotation_mode = "QUATERNION"
        plane.rotation_quaternion = orientation.quaternion.tolist()
        plane["reference_orientation"] = index
        planes.append(plane)
    return planes


def _new_paper(patches: list[figure.Patch], palette: Palette) -> Object:
    corners = [
        (patch.left + across, patch.top - down, patch.layer * _LAYER)
        for patch in patches
        for across, down in (
            (0, 0),
            (0, patch.height),
            (patch.width, patch.height),
            (patch.width, 0),
        )
    ]
    mesh = bpy.data.meshes.new("Chart")
    mesh.from_pydata(corners, [], [range(at, at + 4) for at in range(0, len(corners), 4)])
    for face, patch in zip(mesh.polygons, patches):
        face.material_index = palette.slot_in(mesh, patch.colour)
    paper = bpy.data.objects.new("Chart", mesh)
    paper.location.z = _PAPER_Z
    return paper


def _new_text(words: figure.Words, palette: Palette) -> Object:
    text = bpy.data.curves.new(words.name, "FONT")
    assert isinstance(text, TextCurve)
    text.body, text.align_x, text.size = words.text, words.align, words.size
    # Blender's own font is thin and tight, and hard to read when small.
    text.offset, text.space_character = 0.008, 1.04
    text.materials.append(palette.material(words.colour))
    label = bpy.data.objects.new(words.name, text)
    label.location = words.x, words.y, _PAPER_Z + 3 * _LAYER
    return label


def _free_children(parents: set[Object]) -> None:
    """The user's objects stay where they are when their parent goes."""
    update()
    for child in bpy.data.objects:
        if child.parent and child.parent in parents and child not in parents:
            world = child.parent.matrix_world @ child.matrix_parent_inverse @ child.matrix_basis
            child.parent = None
            child.matrix_basis = world


def _dissolve(collection: Collection, scene: Scene) -> None:
    """Remove the collection, and keep in the scene whatever the user put in it."""
    objects, children = list(collection.objects), list(collection.children)
    bpy.data.collections.remove(collection)
    for child in children:
        if child not in scene.collection.children_recursive:
            scene.collection.children.link(child)
    for each in set(objects) - set(scene.objects):
        scene.collection.objects.link(each)
