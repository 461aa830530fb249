"""How a file's axes and lengths relate to the scene's."""

from dataclasses import dataclass, replace

from ...core import RotationError, euler_from_quaternion
from ...core.checks import Floats
from ...core.conventions import Z_UP_ANGLES, Convention
from ...core.files.formats import FORMATS, POSE_CONVENTIONS, Format
from ...core.vocabulary import LENGTHS


@dataclass(frozen=True)
class FileAxes:
    """Everything that turns a file's poses into Blender's, and back."""

    format: Format
    convention: str  # The world's axes: a key of POSE_CONVENTIONS.
    body: str = ""  # The convention of the body's own axes, if that is another.
    length_unit: str = ""  # The unit that the file states, which outranks the convention's.
    scale: float = 1.0

    @property
    def label(self) -> str:
        world = f"{POSE_CONVENTIONS[self.convention].label} axes"
        if self._body == self.convention:
            return world
        return f"{world} for the world and {POSE_CONVENTIONS[self._body].label} for the body"

    @property
    def _fixed(self) -> str:
        """The convention that a camera set's format prescribes for its cameras. A log has none."""
        row = FORMATS[self.format]
        return row.convention if row.has_views else ""

    @property
    def _body(self) -> str:
        return self.body or self._fixed or self.convention

    def joined(self) -> Convention:
        """One convention of the world's axes, the body's and the lengths."""
        world, body = POSE_CONVENTIONS[self.convention], POSE_CONVENTIONS[self._body]
        if _is_left_handed(body.world) != _is_left_handed(world.world):
            raise RotationError(
                f"{world.label} and {body.label} differ in handedness, so no rotation joins them: "
                f"choose {'another Convention' if self._fixed else 'other Body Axes'}"
            )
        units = LENGTHS[self.length_unit].ticks if self.length_unit else world.units
        return replace(
            world,
            camera=body.camera,
            local=body.own_axes("OBJECT"),
            bone=body.bone,
            inverse=POSE_CONVENTIONS[self._fixed or self.convention].inverse,
            units=units / self.scale,
        )

    def with_own_angles(self, quaternions: Floats) -> Floats:
        """Reinterprets rotations that were read from roll, pitch and yaw by this tool's rule.

        The reader does not know the convention, so it applies the rule of tools with Z up.
        """
        rule = POSE_CONVENTIONS[self.convention].angles
        if rule == Z_UP_ANGLES:
            return quaternions
        return rule.quaternion(euler_from_quaternion(quaternions))


def _is_left_handed(axes: str) -> bool:
    is_cyclic = axes.replace("-", "").replace(" ", "") in "XYZXY"
    return is_cyclic == bool(axes.count("-") % 2)
