"""Check Export, and the checkbox in the glTF exporter's dialog that runs it after an export."""

import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, UILayout

from ..core.files import access
from ..panels import listing
from ..properties import audit_list, settings_of
from ..scene.auditing.export_check import checking, exporting
from ..scene.context import current_scene, window_manager
from .common import Status, chosen, require
from .stepping import SteppedOperator, Steps

_TRIAL_NAME = "quaternion_tools_trial.glb"


class QUATERNION_TOOLS_OT_check_export(SteppedOperator):
    """Compare a glTF file with the scene. With no file chosen, try an export. Esc cancels"""

    bl_idname = "quaternion_tools.check_export"
    bl_label = "Check Export"
    task = "Checking the export"

    filepath: StringProperty(
        name="File",
        description="The .glb or .gltf to compare. If it is empty, a trial export is made",
        subtype="FILE_PATH",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return require(cls, not context.mode.startswith("EDIT"), "Leave Edit Mode first")

    def invoke(self, context: Context, event: Event) -> Status:
        # The file is read now, as a button under the cursor may keep what it was first drawn with.
        chosen(self, "filepath", audit_list().filepath)
        return super().invoke(context, event)

    def steps(self, context: Context) -> Steps:
        if self.filepath:
            label = f'"{access.printable(bpy.path.basename(self.filepath))}"'
            differences, compared = yield from checking.check_steps(self.filepath)
        else:
            settings = "remembered" if exporting.has_remembered_settings() else "default"
            label = f"an export with {settings} settings"
            with tempfile.TemporaryDirectory() as folder:
                exporting.export_on_trial(Path(folder, _TRIAL_NAME))
                differences, compared = yield from checking.check_steps(Path(folder, _TRIAL_NAME))
        listing.show_differences(differences, label, compared)
        is_bad = any(each.severity != "NOTE" for each in differences)
        self.report({"WARNING" if is_bad else "INFO"}, audit_list().summary)
        return {"FINISHED"}


def add_checkbox() -> None:
    """At Blender's start the exporter may be loaded after this add-on, so a timer tries again."""
    _join_dialog()
    bpy.app.timers.register(_join_dialog, persistent=True)


def remove_checkbox() -> None:
    if bpy.app.timers.is_registered(_join_dialog):
        bpy.app.timers.unregister(_join_dialog)
    _dialog_sections().pop(__name__, None)


def _dialog_sections() -> dict[str, Callable[[Context, UILayout], None]]:
    return getattr(sys.modules.get("io_scene_gltf2"), "exporter_extension_layout_draw", {})


def _join_dialog() -> None:
    _dialog_sections()[__name__] = _draw_checkbox


def _draw_checkbox(context: Context, layout: UILayout) -> None:
    layout.prop(settings_of(current_scene()), "check_after_export")


def after_export(filepath: str) -> None:
    """The exporter calls this just before it writes the file, so the check has to wait."""
    if settings_of(current_scene()).check_after_export and Path(filepath).name != _TRIAL_NAME:
        bpy.app.timers.register(partial(_check_in_a_window, filepath), first_interval=0.1)


def _check_in_a_window(filepath: str) -> float | None:
    """A timer runs outside any window, and progress and Esc need one."""
    if audit_list().progress:  # Collections can export several files at once, which take turns.
        return 0.5
    check = bpy.ops.quaternion_tools.check_export  # type: ignore[attr-defined]
    with bpy.context.temp_override(window=window_manager().windows[0]):
        try:
            check("INVOKE_DEFAULT", filepath=filepath)
        except RuntimeError as error:  # Blender hands an operator's error to its caller.
            text = str(error).strip().removeprefix("Error: ")
            window_manager().popup_menu(
                lambda menu, context: menu.layout.label(text=text),
                title="Check Export",
                icon="ERROR",
            )
    return None
