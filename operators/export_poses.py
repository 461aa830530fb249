import os
from contextlib import suppress
from typing import TYPE_CHECKING

from bpy.props import EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Event, Operator, Scene, UILayout
from bpy_extras.io_utils import ExportHelper

from ..core import RotationError
from ..core.files import poses as pose_files
from ..core.files.formats import FORMATS
from ..core.words import counted
from ..properties import settings_of
from ..scene.context import current_scene
from ..scene.targets import Target, active_target, owner_of, quoted
from ..scene.trajectories import exporting, origin
from ..scene.trajectories.cameras import recording
from .common import Status, chosen, poll_active, progress, report, reports_errors
from .pose_options import (
    BODY,
    CONVENTION,
    FILTER,
    FORMAT_ITEMS,
    chosen_file,
    draw_options,
    forget_last_file,
)


class QUATERNION_TOOLS_OT_export_poses(Operator, ExportHelper):
    """Export the active object's or bone's world pose as a log, or a camera for COLMAP or NeRF"""

    bl_idname = "quaternion_tools.export_poses"
    bl_label = "Export Poses"
    bl_options = {"PRESET"}

    layout: UILayout
    if TYPE_CHECKING:  # At run time, this would hide the property that ExportHelper defines.
        filepath: str

    filter_glob: FILTER
    format: EnumProperty(name="Format", description="The kind of file to write", items=FORMAT_ITEMS)
    convention: CONVENTION
    body: BODY
    frames: EnumProperty(
        name="Frames",
        description="When to take a pose",
        items=[
            ("RANGE", "Frame Range", "At even steps"),
            ("KEYS", "Keys", "At each key of its transform"),
        ],
    )
    images: EnumProperty(
        name="Images",
        description="For a camera set: the images that its names and lenses are for",
        items=[
            ("PHOTOS", "Imported Photos", "Where a view was imported. Otherwise the renders"),
            ("RENDERS", "Renders", "What this scene renders, also for an imported view"),
        ],
    )
    # The range defaults to the scene's, so it is neither remembered nor kept in a preset.
    frame_start: IntProperty(name="Start", description="The first frame", options={"SKIP_SAVE"})
    frame_end: IntProperty(name="End", description="The last frame", options={"SKIP_SAVE"})
    frame_step: FloatProperty(name="Step", description="Frames between poses", default=1, min=0.01)

    @property
    def filename_ext(self) -> str:
        return FORMATS[self.format].suffix

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_active(cls, context)

    def draw(self, context: Context) -> None:
        draw_options(self.layout, self, "format", "convention", "body", "frames")
        steps = draw_options(self.layout, self, "frame_start", "frame_end", "frame_step")
        steps.active = self.frames == "RANGE"
        draw_options(self.layout, self, "images").active = FORMATS[self.format].has_views

    def check(self, context: Context) -> bool:  # type: ignore[override]
        """Shows the name that the other tool looks for, so that Blender warns of replacing it."""
        if not FORMATS[self.format].has_views:
            return bool(ExportHelper.check(self, context))
        folder, name = os.path.split(self.filepath)
        if self.format == "NERF" and name.lower().endswith(".json"):
            return False
        wanted = "transforms.json" if self.format == "NERF" else "images.txt"
        self.filepath = os.path.join(folder, wanted)  # noqa: PTH118 (it may start with //)
        return name != wanted

    def invoke(self, context: Context, event: Event) -> Status:  # type: ignore[override]
        with suppress(RotationError):  # `execute` will report it.
            self._fill_defaults(context)
        if FORMATS[self.format].has_views:
            self.check(context)
        ExportHelper.invoke(self, context, event)
        return {"RUNNING_MODAL"}

    def _fill_defaults(self, context: Context) -> None:
        """Sets the options that the caller left out, so that a path goes out as it came in."""
        forget_last_file(self, ("format", "convention", "body", "frames", "images"))
        target, scene = _exported_target(context), current_scene()
        stored = origin.stored_origin(owner_of(target))
        usual = exporting.usual_format(target, stored, self.properties.filepath)
        format = chosen(self, "format", usual)
        has_range = any(map(self.properties.is_property_set, ("frame_start", "frame_end")))
        at_keys = exporting.goes_at_keys(stored, format) and not has_range
        chosen(self, "frames", "KEYS" if at_keys else "RANGE")
        chosen(self, "frame_start", scene.frame_start)
        chosen(self, "frame_end", scene.frame_end)
        if stored and stored.format == format and stored.convention:
            is_usual = stored.convention == exporting.usual_convention(format, stored)
            own = "AUTO" if is_usual else stored.convention
            if chosen(self, "convention", own) in (own, stored.convention):
                chosen(self, "body", stored.body or "AUTO")

    def _wanted_frames(self, target: Target, scene: Scene) -> list[float]:
        if self.frames == "KEYS":
            return exporting.keyed_frames(target, scene).tolist()
        return exporting.stepped_frames(self.frame_start, self.frame_end, self.frame_step).tolist()

    @reports_errors
    def execute(self, context: Context) -> Status:
        self._fill_defaults(context)
        target, scene, file = _exported_target(context), current_scene(), chosen_file(self.filepath)
        format, views = FORMATS[self.format], None
        pose_files.check_writable(file, self.format)  # Refuse before the slow work, not after it.
        axes = exporting.axes_for(target, self.format, self.convention, self.body)
        if format.has_views:
            photos = self.images == "PHOTOS"
            views = recording.ViewRecorder(target, scene, file, axes, photos=photos)
        mirror, record = settings_of(scene).mirror, views.record if views else None
        with progress(context, self._wanted_frames(target, scene)) as frames:
            poses = exporting.sample_poses(target, scene, frames, axes, mirror, record)
        if views:
            poses = views.added_to(poses)
        warnings = pose_files.write_file(file, poses, self.format)
        count = counted(len(poses.positions), "view" if views else "pose")
        summary = f"Exported {count} of {quoted(target)} as {format.label}, with {axes.label}"
        if views:
            summary, warnings = f"{summary}, {views.summary()}", warnings + views.warnings
        report(self, summary, warnings)
        return {"FINISHED"}


def _exported_target(context: Context) -> Target:
    if (target := active_target(context)) is None:
        raise RotationError("No object or bone is active")
    return target
