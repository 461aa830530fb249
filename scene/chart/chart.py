"""The chart of the 24 reference orientations.

The scene's settings point at everything that the chart is made of. Names and collections are the
user's to change, and a user's duplicate is not on the list.
"""

import math

import bpy
from bpy.types import Collection, Material, Object, Scene, TextCurve
from mathutils import Vector

from ...core import REFERENCE_ORIENTATIONS
from ...core.reference import Orientation
from ...core.words import brief
from ...properties import settings_of
from ..matrices import update
from .aeroplane import new_aeroplane, new_material

_COLUMNS, _ROWS = 4, 6
_CELL = Vector((6.0, 3.8))
_LABEL_DROP = 1.5
_AISLE = 2.2  # A gap down the middle leaves room for what stands at the 3D cursor.

SIZE = Vector((_COLUMNS * _CELL.x + _AISLE, _ROWS * _CELL.y + 1))


def has_chart(scene: Scene) -> bool:
    return any(part.data for part in settings_of(scene).chart)


def spawn_chart(scene: Scene, centre: Vector) -> None:
    remove_chart(scene)
    collection = bpy.data.collections.new("Reference Orientations")
    collection.hide_render = True
    scene.collection.children.link(collection)
    mesh = new_aeroplane()
    ink = new_material("Orientation Label", (1, 1, 1))
    made = [collection, mesh]
    for index, orientation in enumerate(REFERENCE_ORIENTATIONS):
        plane = bpy.data.objects.new(f"{index:02} {orientation.name}", mesh)
        plane.location = centre + _offset(index)
        plane.rotation_mode = "QUATERNION"
        plane.rotation_quaternion = orientation.quaternion.tolist()
        plane["reference_orientation"] = index
        text = _new_text(index, orientation, ink)
        label = bpy.data.objects.new(text.name, text)
        label.location = plane.location - Vector((0, _LABEL_DROP, 0))
        for each in (plane, label):
            collection.objects.link(each)
        made += [plane, label, text]
    for data in (*made, ink, *mesh.materials):
        settings_of(scene).chart.add().data = data


def remove_chart(scene: Scene) -> None:
    made = [part.data for part in settings_of(scene).chart if part.data]
    settings_of(scene).chart.clear()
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


def _offset(index: int) -> Vector:
    row, column = divmod(index, _COLUMNS)
    x, y = (column - (_COLUMNS - 1) / 2) * _CELL.x, ((_ROWS - 1) / 2 - row) * _CELL.y
    return Vector((x + math.copysign(_AISLE / 2, x), y + 0.5, 0))


def _new_text(index: int, orientation: Orientation, ink: Material) -> TextCurve:
    text = bpy.data.curves.new(f"{index:02} label", "FONT")
    assert isinstance(text, TextCurve)
    quaternion = brief(orientation.quaternion.tolist(), 3)
    text.body = f"{index}: {orientation.name}\n{quaternion}  branch {orientation.branch}"
    text.align_x, text.size, text.offset = "CENTER", 0.44, 0.007
    text.materials.append(ink)
    return text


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
