"""The audit's list, on the window manager, so that no file stores it."""

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    StringProperty,
)
from bpy.types import PropertyGroup

from . import callbacks

FRAMES_ITEMS = [
    ("RANGE", "All Frames", "Every frame from the scene's start to its end"),
    ("CURRENT", "This Frame", "The current frame, with poses that have no key yet"),
]


class AuditRow(PropertyGroup):
    """A line of the list. A cause has two, for its name and its effect. What it affects follows."""

    # A pointer would keep a deleted object alive, and a name would not follow a renamed one.
    object_uid: IntProperty()
    bone_name: StringProperty()
    cause_row: IntProperty()  # A cause's is its own.
    cause_key: StringProperty()  # On its first line. Tells the same cause in a later audit.
    severity: StringProperty()
    effect: StringProperty()  # On a cause's second line.
    frame: IntProperty()
    has_scene_frame: BoolProperty()
    is_own_cause: BoolProperty()  # As a bone with faulty keys is, though listed under its rig.
    cause: StringProperty()
    advice: StringProperty()
    affected: IntProperty()  # How many rows it has under it.
    can_repair: BoolProperty()
    is_open: BoolProperty(name="Expand", description="List what this cause affects")


class AuditResult(PropertyGroup):
    frames: EnumProperty(name="Frames", description="When to look", items=FRAMES_ITEMS)
    progress: FloatProperty()  # Above zero while an audit runs.
    scene_uid: IntProperty()
    covers_scene: BoolProperty()
    covers_range: BoolProperty()
    span: StringProperty()  # The frames that it covers, in words.
    is_stale: BoolProperty()
    summary: StringProperty()
    reminder: StringProperty()  # What the export must be set up for, a line each.
    rows: CollectionProperty(type=AuditRow)
    active: IntProperty(
        name="Finding", description="Click to select it", update=callbacks.select_finding
    )


CLASSES = (AuditRow, AuditResult)
