"""The Audit panel's options and its list. They are on the window manager, so no file has them."""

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
CLIPS_DESCRIPTION = "Also play every stashed and spare clip, since an export writes them all"


class AuditRow(PropertyGroup):
    """One finding. The worst of each cause is a heading, and the others fold away under it."""

    # A pointer would keep a deleted object alive, and a name would not follow a renamed one.
    object_uid: IntProperty()
    bone_name: StringProperty()
    culprit_uid: IntProperty()  # What is to blame, or zero if that is not known.
    culprit_bone_name: StringProperty()

    severity: StringProperty()  # A finding's severity, or "REMINDER" or "REPAIRED".
    effect: StringProperty()  # A few words beside the name, such as "4.8 m off".
    cause: StringProperty()
    advice: StringProperty()
    frame: IntProperty()
    has_scene_frame: BoolProperty()  # Whether going to `frame` shows the finding.
    ghost: IntProperty(default=-1)  # Its place among the ghosts, or -1 if it has none.
    is_heading: BoolProperty()

    # Only a heading has these.
    cause_key: StringProperty()  # Identifies the same cause in a later audit.
    others: IntProperty()  # How many rows fold away under it.
    can_repair: BoolProperty()
    by_repair_all: BoolProperty()
    is_open: BoolProperty(name="Expand", description="List the others with the same cause")


class AuditResult(PropertyGroup):
    frames: EnumProperty(name="Frames", description="When to look", items=FRAMES_ITEMS)
    clips: BoolProperty(name="Clips", description=CLIPS_DESCRIPTION, default=True)
    filepath: StringProperty(
        name="Exported File",
        description="The .glb or .gltf file for Check Export. With none, it exports the scene to "
        "a temporary folder and checks that",
        subtype="FILE_PATH",
    )
    show_ghost: BoolProperty(
        name="Ghost",
        description="Draw in red where the export puts the selected row's object or bone",
        default=True,
        update=callbacks.redraw,
    )
    progress: FloatProperty()  # It is above zero while an audit or a check runs.

    scene_uid: IntProperty()  # The scene that the list is about.
    is_audit: BoolProperty()  # Otherwise the list comes from Check Export.
    covers_scene: BoolProperty()
    covers_range: BoolProperty()
    covers_clips: BoolProperty()
    span: StringProperty()  # The frames that it covers, in words.
    is_stale: BoolProperty()
    summary: StringProperty()
    rows: CollectionProperty(type=AuditRow)
    active: IntProperty(
        name="Finding", description="Click to select it", update=callbacks.select_finding
    )

    # Room, in lines. It is set once for each audit, so that a click or a repair moves nothing.
    list_lines: IntProperty()
    cause_lines: IntProperty()
    advice_lines: IntProperty()


CLASSES = (AuditRow, AuditResult)
