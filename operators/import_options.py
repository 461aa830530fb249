"""The properties of Import Poses, and what they ask of the import."""

from typing import TYPE_CHECKING

from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from ..core.files.formats import Choices
from ..scene.context import current_scene
from ..scene.trajectories import planning, preview
from .pose_options import BODY, CONVENTION, FILTER, FORMAT_ITEMS, chosen_file, is_file

_DETECT = "AUTO", "Detect", "Work it out from the file, and ask where it does not tell"


class LayoutProperties:
    """The options with which a user corrects how a table of poses is read."""

    format: EnumProperty(
        name="Format", description="The kind of file", items=[_DETECT, *FORMAT_ITEMS]
    )
    time_columns: StringProperty(
        name="Time Columns",
        description=(
            "The time's column, counted from 1; two for seconds and their fraction; or none. "
            "Empty to detect it"
        ),
    )
    position_columns: StringProperty(
        name="Position Columns",
        description=(
            "The columns of X, Y and Z, such as 2-4, with 0 for one that the file lacks; or none. "
            "Empty to detect them"
        ),
    )
    rotation_columns: StringProperty(
        name="Rotation Columns",
        description=(
            "4 columns for a quaternion, such as 5-8; 3 for roll, pitch and yaw; 9, 12 or 16 for "
            "a matrix, row by row; or none. Empty to detect them"
        ),
    )
    only_rows: StringProperty(
        name="Only Rows",
        description=(
            "Of a file with several bodies, read the rows with this text in this column, such as "
            "2=left; or all"
        ),
    )
    order: EnumProperty(
        name="Order",
        description="The order of a quaternion's columns, where no header names them",
        items=[_DETECT, ("WXYZ", "WXYZ", "W first"), ("XYZW", "XYZW", "W last")],
    )
    angles: EnumProperty(
        name="Angles",
        description="What a rotation of three columns holds",
        items=[
            _DETECT,
            (
                "DEGREES",
                "Degrees",
                "Roll, pitch and yaw in degrees, as the Convention's tool has them",
            ),
            (
                "RADIANS",
                "Radians",
                "Roll, pitch and yaw in radians, as the Convention's tool has them",
            ),
            ("VECTOR", "Rotation Vector", "An axis times its angle in radians"),
        ],
    )
    time_unit: EnumProperty(
        name="Time Unit",
        description="The unit of the time's column, or of its fraction where it has two",
        items=[
            _DETECT,
            ("S", "Seconds", "As TUM has them"),
            ("MS", "Milliseconds", "A thousand to the second"),
            ("US", "Microseconds", "A million to the second"),
            ("100NS", "Ticks of 100 ns", "As Windows, .NET and HoloLens have them"),
            ("NS", "Nanoseconds", "A billion to the second"),
            ("MIN", "Minutes", "Sixty seconds each"),
            ("FRAMES", "Frames", "At the rate that the file states, or else at the scene's"),
        ],
    )


def _follow_advice(chosen: "ImportProperties", is_pressed: bool) -> None:
    if not is_file(chosen.filepath):
        return
    advice = preview.preview_import(options_of(chosen), current_scene()).advice
    if is_pressed and advice and advice.axes:
        chosen.convention = advice.axes.convention
        chosen.body = advice.axes.body or "AUTO"
        chosen.invert = advice.axes.invert


class ImportProperties(LayoutProperties):
    if TYPE_CHECKING:  # At run time, this would hide the property that ImportHelper defines.
        filepath: str

    filter_glob: FILTER
    convention: CONVENTION
    body: BODY
    invert: BoolProperty(
        name="Invert",
        description="The file holds the inverse of each pose: the world as seen from the body",
    )
    # This is a button. An operator's button could not reach the properties of the open dialog.
    follow_advice: BoolProperty(
        name="Follow the Advice",
        description="Set Convention, Body Axes and Invert as advised above",
        get=lambda _: False,
        set=_follow_advice,
        options={"HIDDEN", "SKIP_SAVE"},
    )
    scale: FloatProperty(
        name="Scale",
        description="Multiplies the positions, on top of any unit that the file states",
        default=1,
        min=1e-9,
        max=1e9,
        soft_min=0.001,
        soft_max=1000,
        precision=3,
    )
    object_type: EnumProperty(
        name="Object",
        description="What to animate",
        items=[
            ("CAMERA", "Camera", "A camera that looks where the file's one did"),
            ("EMPTY", "Empty", "An empty, to parent a model to"),
        ],
    )
    timing: EnumProperty(
        name="Timing",
        description="Where the keys go",
        items=[
            ("TIME", "Timestamps", "In real time at the scene's frame rate, on subframes"),
            ("FRAMES", "One Pose a Frame", "On whole frames, in the file's order"),
        ],
    )
    set_frame_range: BoolProperty(
        name="Set Frame Range",
        description="End the scene with the last pose, unless that would cut off an earlier import",
        default=True,
    )
    draw_path: BoolProperty(name="Draw Path", description="Add a curve through the positions")
    set_up_scene: BoolProperty(
        name="Set Up Scene",
        description=(
            "For a camera set: make it the scene's camera, take its resolution and pixel aspect, "
            "and add a marker with each image's name"
        ),
        default=True,
    )


# These suit one file and not the next, so Blender must not remember them.
ABOUT_ONE_FILE = (*LayoutProperties.__annotations__, "convention", "body", "invert", "scale")


def options_of(chosen: ImportProperties) -> "planning.ImportOptions":
    choices = Choices(
        chosen.format,
        _unless_auto(chosen.order).lower(),
        chosen.time_columns,
        chosen.position_columns,
        chosen.rotation_columns,
        _unless_auto(chosen.time_unit).lower(),
        "" if chosen.angles == "AUTO" else chosen.angles.lower(),
        chosen.only_rows,
    )
    return planning.ImportOptions(
        file=chosen_file(chosen.filepath),
        choices=choices,
        convention=_unless_auto(chosen.convention),
        body=_unless_auto(chosen.body),
        scale=float(f"{chosen.scale:.7g}"),  # Undo the property's float32 rounding.
        invert=chosen.invert,
        as_camera=chosen.object_type == "CAMERA",
        per_frame=chosen.timing == "FRAMES",
        set_frame_range=chosen.set_frame_range,
        draw_path=chosen.draw_path,
        set_up_scene=chosen.set_up_scene,
    )


def _unless_auto(item: str) -> str:
    return "" if item == "AUTO" else item
