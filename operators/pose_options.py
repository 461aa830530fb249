"""The options that importing and exporting poses share."""

import os
from collections.abc import Iterable
from pathlib import Path

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Operator, UILayout

from ..core import RotationError
from ..core.files.formats import FORMATS, POSE_CONVENTIONS

SUFFIXES = (".txt", ".csv", ".tsv", ".log", ".tum", ".kitti", ".gz", ".bin", ".json")
FORMAT_ITEMS = [(name, row.label, row.description) for name, row in FORMATS.items()]
_CONVENTION_ITEMS = [(name, row.label, row.description) for name, row in POSE_CONVENTIONS.items()]
# A keymap stores an item by its place. Pasting's conventions come first in the table, so move the
# ones that were added later to the end.
_CONVENTION_ITEMS.sort(key=lambda item: item[0] == "NED_ENU")

FILTER = StringProperty(default=";".join(f"*{each}" for each in SUFFIXES), options={"HIDDEN"})
CONVENTION = EnumProperty(
    name="Convention",
    description="The axes of the file's world, and of the body unless Body Axes says otherwise",
    items=[
        ("AUTO", "Usual for Format", "Such as OpenCV for TUM, or ROS where columns have its names"),
        *_CONVENTION_ITEMS,
    ],
)
BODY = EnumProperty(
    name="Body Axes",
    description="The own axes of the camera or body in the file, apart from those of its world",
    items=[("AUTO", "As Convention", "Those that go with the world's"), *_CONVENTION_ITEMS],
)


def chosen_file(filepath: str) -> Path:
    if not filepath:
        raise RotationError("No file was chosen")
    return Path(bpy.path.abspath(filepath))


def is_file(filepath: str) -> bool:
    return os.path.isfile(bpy.path.abspath(filepath))  # noqa: PTH113 (it never raises)


def forget_last_file(operator: Operator, names: Iterable[str]) -> None:
    """Resets the options that Blender remembers from the last call, unless this call sets them.

    The flag SKIP_SAVE would do that too, but it would also keep them out of presets.
    """
    for name in names:
        if not operator.properties.is_property_set(name):
            operator.properties.property_unset(name)


def draw_options(layout: UILayout, operator: object, *names: str) -> UILayout:
    """Draws the properties in a new column, with their labels on the left."""
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    for name in names:
        column.prop(operator, name)
    return column
