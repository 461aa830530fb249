"""How a file's axes and lengths relate to the scene's."""

from dataclasses import dataclass, replace

from ...core import RotationError
from ...core.checks import Floats
from ...core.conventions import Convention
from ...core.files.formats import FORMATS, POSE_CONVENTIONS, Format
from ...core.files.records import PoseFile
from ...core.vocabulary import LENGTHS


@dataclass(frozen=True)
class FileAxes:
    """Everything that turns a file's poses into Blender's, and back."""

    format: Format
    convention: str  # The world's axes: a key of POSE_CONVENTIONS.
    body: str = ""  # The convention of the body's own axes, if that is another.
    length_unit: str = ""  # The unit that the file states, which outranks the convention's.
    scale: float = 1.0
    invert: bool = False  # The file holds the inverse of what the convention says.

    @property
    def label(self) -> str:
        text = f"{POSE_CONVENTIONS[self.convention].label} axes"
        if self.body_convention != self.convention:
            text += (
                f" for the world and {POSE_CONVENTIONS[self.body_convention].label} for the body"
            )
        return f"{text}, inverted" if self.invert else text

    @property
    def _fixed(self) -> str:
        """The convention that a camera set's format prescribes for its cameras. A log has none."""
        row = FORMATS[self.format]
        return row.convention if row.has_views else ""

    @property
    def body_convention(self) -> str:
        return self.body or self._fixed or self.convention

    @property
    def is_inverse(self) -> bool:
        """Whether the file's poses go from the world to the body."""
        return POSE_CONVENTIONS[self._fixed or self.convention].inverse != self.invert

    def joined(self) -> Convention:
        """One convention of the world's axes, the body's and the lengths."""
        world, body = POSE_CONVENTIONS[self.convention], POSE_CONVENTIONS[self.body_convention]
        if body.is_left_handed != world.is_left_handed:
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
            inverse=self.is_inverse,
            units=units / self.scale,
        )

    def to_blender(self, file: PoseFile, *, camera: bool) -> tuple[Floats, Floats]:
        """The file's positions and quaternions in Blender's axes and lengths."""
        joined = self.joined()
        quaternions = file.quaternions_by(joined.angles)
        return joined.poses_to_blender(file.poses.positions, quaternions, camera)
