"""What the readers of every format give, and the writers take."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from ..checks import Floats
from ..conventions import ANGLE_NAMES, AngleRule
from .cameras.intrinsics import Intrinsics
from .formats import Format
from .logs.layout import LogLayout


@dataclass(frozen=True, eq=False)
class Poses:
    """The poses of a log or a camera set, in the file's own axes and lengths.

    `read_poses` gives one, and `write_poses` takes one. Only the first three fields are needed.

    Parameters
    ----------
    times : array of shape (n,), or None
        Seconds. None where the file has no times.
    positions : array of shape (n, 3)
    quaternions : array of shape (n, 4)
        With w first, whatever the file's order.
    format : str
        What the file was read as: "TUM", "KITTI", "EUROC", "CSV", "COLMAP" or "NERF".
    length_unit : str
        The unit that the file states for the positions, such as "mm".
    convention : str
        The axes that the format or the names of the columns imply, such as "OPENCV".
    frames : array of shape (n,), or None
        Frame numbers, for a file without times that numbers its frames or skips some.
    names : sequence of str
        In a camera set, the name of each view's image.
    intrinsics : sequence
        In a camera set, each view's lens.
    extras : str
        The other keys of a NeRF file, as JSON, so that writing one puts them back.

    Examples
    --------
    >>> poses = Poses(times=[0.0], positions=[(1, 2, 3)], quaternions=[(1, 0, 0, 0)])
    >>> write_poses("path.txt", poses, "TUM")
    """

    times: Floats | None
    positions: Floats
    quaternions: Floats
    format: Format | Literal[""] = ""
    length_unit: str = ""
    convention: str = ""
    frames: Floats | None = None
    names: Sequence[str] = ()
    intrinsics: Sequence[Intrinsics] = ()
    extras: str = ""


@dataclass(frozen=True, eq=False)
class PoseFile:
    """A file's poses, with how they were read."""

    poses: Poses
    layout: LogLayout | None = None  # A camera set has none.
    warnings: list[str] = field(default_factory=list)
    is_complete: bool = True  # False if only the start of the file was read.
    names_its_axes: bool = False  # Whether a log's header tells the tool, and so the convention.
    has_image_names: bool = False  # Whether a column of a log holds the names of image files.
    angles: Floats | None = None  # A log's three angles in radians, if it has no other rotation.

    def quaternions_by(self, rule: AngleRule) -> Floats:
        """The rotations, with any angles taken as the tool with this rule means them."""
        if self.angles is None or self.layout is None:
            return self.poses.quaternions
        if self.layout.is_about_xyz:
            rule = replace(rule, names=ANGLE_NAMES)
        return rule.quaternion(self.angles)


@dataclass(frozen=True)
class Limits:
    """Lets a reader refuse a file before the slow work, or stop early."""

    most_poses: float = float("inf")
    most_untimed: float = float("inf")  # The limit for a file without times.
    is_preview: bool = False  # Whether it is enough to read the start of a long file.
