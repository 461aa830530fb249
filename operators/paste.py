import numpy as np
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, Operator, OperatorProperties

from ..core import RotationError
from ..core.conventions import CONVENTIONS
from ..core.euler import EULER_ORDERS
from ..core.modes import euler_order
from ..core.text import forms, matching, parsing
from ..core.words import counted
from ..panels.widgets import layout_of
from ..properties import settings_of
from ..scene import matrices, pasting, placing, tool_axes
from ..scene.context import current_scene, window_manager
from ..scene.targets import Target, active_target, quoted, selected_targets
from .clipboard_options import CONVENTION, unit_warnings
from .common import Status, chosen, poll_changeable, report, reports_errors


class QUATERNION_TOOLS_OT_paste(Operator):
    """Set the rotation of the selected objects or bones from the clipboard, in the panel's space"""

    bl_idname = "quaternion_tools.paste"
    bl_label = "Paste Rotation"
    bl_options = {"REGISTER", "UNDO"}

    convention: CONVENTION
    order: EnumProperty(
        name="Order",
        description="The order of a quaternion's numbers, or of Euler angles",
        items=[
            ("AUTO", "Automatic", "As the text says, or else the convention"),
            ("WXYZ", "W First", "A quaternion without labels is W, X, Y, Z"),
            ("XYZW", "W Last", "A quaternion without labels is X, Y, Z, W"),
            *(
                (order, f"{order} Euler", f"Turn about the tool's fixed {' then '.join(order)}")
                for order in EULER_ORDERS
            ),
        ],
        options={"SKIP_SAVE"},
    )
    transpose: BoolProperty(
        name="Transpose",
        description="Swap the matrix's rows and columns, which inverts the rotation",
        options={"SKIP_SAVE"},
    )
    location: BoolProperty(
        name="Location",
        description="Set the location too, from the position in the text",
        options={"SKIP_SAVE"},
    )
    text: StringProperty(
        name="Text",
        description="The rotation. The clipboard is read if this is empty",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        what = "location and rotation" if properties.location else "rotation"
        return f"Set the {what} of the selection from the clipboard, in the panel's space"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_changeable(cls, context)

    def draw(self, context: Context) -> None:
        layout = layout_of(self)
        layout.prop(self, "convention", text="")  # Its longest names need the whole width.
        layout.use_property_split, layout.use_property_decorate = True, False
        for name in ("order", "transpose", "location"):
            layout.prop(self, name)

    def invoke(self, context: Context, event: Event) -> Status:
        """A refused paste gets no redo panel, so for three bare numbers a dialog asks the order."""
        chosen(self, "convention", settings_of(current_scene()).convention)
        try:
            self.read()
        except matching.OrderNeededError:
            target = active_target(context)
            self.order = euler_order(target.rotation_mode) if target else "XYZ"
            return window_manager().invoke_props_dialog(
                self, title="Paste Three Numbers as Euler Angles", confirm_text="Paste"
            )
        except RotationError:
            pass  # Running the operator reports it.
        return self.execute(context)

    @reports_errors
    def execute(self, context: Context) -> Status:
        convention = chosen(self, "convention", settings_of(current_scene()).convention)
        reading = self.read()
        changes, skipped = [], []
        matrices.update()
        for target in (targets := selected_targets(context)):
            try:
                changes += self.changes_for(target, reading)
            except RotationError as error:
                skipped.append(f"Skipped {quoted(target)}: {error}")
        if not changes:
            raise RotationError(skipped[0])
        warnings = [*reading.warnings, *skipped, *pasting.apply(changes)]
        warnings += unit_warnings(current_scene(), convention) if self.location else []
        where = counted(len(targets) - len(skipped), "bone" if context.mode == "POSE" else "object")
        what, label = "a pose " if self.location else "", CONVENTIONS[convention].label
        report(self, f"Pasted {what}on {where}, from {label}: {reading.description}", warnings)
        return {"FINISHED"}

    def read(self) -> "forms.ParsedPose":
        if not (text := self.text or window_manager().clipboard):
            raise RotationError("The clipboard holds no text")
        order = "" if self.order == "AUTO" else self.order
        reading = parsing.read_rotation(
            text, self.convention, transpose=self.transpose, order=order, position=self.location
        )
        self.text = text  # A redo must read this text, and not what was copied since.
        return reading

    def changes_for(
        self, target: Target, reading: "forms.ParsedPose"
    ) -> "list[placing.Move | pasting.Turn]":
        settings = settings_of(current_scene())
        pose = np.zeros(3) if reading.position is None else reading.position, reading.quaternion
        position, quaternion = tool_axes.pose_in_blender(
            target, pose, self.convention, settings.space
        )
        turn = pasting.Turn(target, quaternion, settings.space, settings.mirror)
        return [placing.Move(target, position, settings.space), turn] if self.location else [turn]
