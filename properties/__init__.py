"""The add-on's settings, on the scene.

Files store an enum by its number, so new items go at the end.
"""

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    PointerProperty,
)
from bpy.types import ID, PropertyGroup, Scene, WindowManager

from ..core.conventions import CONVENTIONS
from ..scene.context import window_manager
from . import audit_state, callbacks

CONVENTION_ITEMS = [(name, row.label, row.description) for name, row in CONVENTIONS.items()]
SCOPE_ITEMS = [
    ("SCENE", "Scene", "Every object in the scene, with its bones"),
    ("SELECTED", "Selected", "The selected objects, with their bones, parents and armatures"),
]
# This stores nothing and asks the overlay itself, so undo and loading cannot make the two disagree.
_OVERLAY = BoolProperty(
    name="Rotation Overlay",
    description="Draw the rotation's axis, angle and axes in the viewport, and Blender's axes "
    "where they differ",
    get=callbacks.overlay_is_shown,
    set=callbacks.show_overlay,
    options=set(),
)


class ChartPart(PropertyGroup):
    data: PointerProperty(type=ID)


class Settings(PropertyGroup):
    space: EnumProperty(
        name="Space",
        description="What the rotation is measured against",
        items=[
            ("WORLD", "World", "As it stands in the scene, with parents and constraints"),
            ("LOCAL", "Local", "Relative to the parent, with constraints"),
            ("BASIS", "Basis", "Its own channels, with deltas"),
            ("ARMATURE", "Armature", "A bone, relative to its armature"),
        ],
        options=set(),
    )
    mirror: EnumProperty(
        name="Mirror",
        description="Which local axes to negate to get a rotation out of a mirrored matrix",
        items=[
            ("AUTO", "Auto", "Its own negative scale axis if it has just one, and otherwise all"),
            ("ALL", "All", "All three, as Blender does"),
            *((axis, axis, f"The local {axis} axis") for axis in "XYZ"),
        ],
        options=set(),
    )
    convention: EnumProperty(
        name="Convention",
        description="The tool to copy to and paste from",
        items=CONVENTION_ITEMS,
        options=set(),
    )
    audit_scope: EnumProperty(
        name="Scope", description="What to audit", items=SCOPE_ITEMS, options=set()
    )
    check_after_export: BoolProperty(
        name="Check Export",
        description="After each glTF export, compare the file with the scene. The result is in "
        "the sidebar, under Audit",
        options=set(),
    )
    show_overlay: _OVERLAY
    chart: CollectionProperty(type=ChartPart, options={"HIDDEN"})


def settings_of(scene: Scene) -> Settings:
    return scene.quaternion_tools  # type: ignore[attr-defined]


def audit_list() -> audit_state.AuditResult:
    """The list in the Audit panel."""
    return window_manager().quaternion_tools_audit  # type: ignore[attr-defined]


_CLASSES = (ChartPart, Settings, *audit_state.CLASSES)
_PROPERTIES = (
    (Scene, "quaternion_tools", PointerProperty(type=Settings)),
    (WindowManager, "quaternion_tools_audit", PointerProperty(type=audit_state.AuditResult)),
    # The panel's button uses this twin, as a click on a scene's property would add an undo step.
    (WindowManager, "quaternion_tools_overlay", _OVERLAY),
)


def register() -> None:
    for each in _CLASSES:
        bpy.utils.register_class(each)
    for owner, name, definition in _PROPERTIES:
        setattr(owner, name, definition)


def unregister() -> None:
    for owner, name, _ in _PROPERTIES:
        delattr(owner, name)
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
