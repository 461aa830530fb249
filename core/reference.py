"""The 24 orientations of a cube, in the order of Martin Baker's EuclideanSpace table.

The table is Y-up, and its aeroplane has the nose along +X and the fin along +Y.
"""

from dataclasses import dataclass

import numpy as np

from .analysis import NOISE_ANGLE, analyze
from .branch import Branch
from .checks import Floats
from .euler import quaternion_from_euler
from .matrix import matrix_from_quaternion
from .quaternion import angle_between

_HEADINGS = (0, 90, 180, -90)
_ATTITUDES_AND_BANKS = ((0, 0), (90, 0), (-90, 0), (0, 90), (0, 180), (0, -90))
_DIRECTIONS = {
    (1, 0, 0): "right",
    (-1, 0, 0): "left",
    (0, 1, 0): "up",
    (0, -1, 0): "down",
    (0, 0, 1): "forward",
    (0, 0, -1): "back",
}


@dataclass(frozen=True, eq=False)
class Orientation:
    """One of the 24 in `REFERENCE_ORIENTATIONS`, described as an aeroplane in a Y-up frame.

    Attributes
    ----------
    matrix : ndarray, shape (3, 3)
        The rotation, which holds only 0, 1 and -1. It is read-only.
    quaternion : ndarray, shape (4,)
        The same as (w, x, y, z). It is read-only.
    branch : {"W", "X", "Y", "Z"}
        The component that the branch method solves for first.
    nose, fin : {"right", "left", "up", "down", "forward", "back"}
        Where the local X and Y axes point.
    heading, attitude, bank : float
        Radians about Y, Z and X.
    name : str
        The nose and the fin in words.

    Examples
    --------
    >>> core.REFERENCE_ORIENTATIONS[0].name
    'nose right, fin up'
    """

    matrix: Floats
    quaternion: Floats
    branch: Branch
    nose: str
    fin: str
    heading: float
    attitude: float
    bank: float

    @property
    def name(self) -> str:
        return f"nose {self.nose}, fin {self.fin}"


def _orientation(*degrees: int) -> Orientation:
    heading, attitude, bank = np.radians(degrees).tolist()
    turned = quaternion_from_euler((bank, heading, attitude), "XZY")
    matrix = np.rint(matrix_from_quaternion(turned)) + 0.0
    analysis = analyze(matrix)
    matrix.flags.writeable = analysis.quaternion.flags.writeable = False
    nose, fin, _ = (_DIRECTIONS[tuple(axis)] for axis in matrix.T)
    return Orientation(
        matrix, analysis.quaternion, analysis.branch, nose, fin, heading, attitude, bank
    )


REFERENCE_ORIENTATIONS = tuple(
    _orientation(heading, attitude, bank)
    for attitude, bank in _ATTITUDES_AND_BANKS
    for heading in _HEADINGS
)


def reference_index(quaternion: Floats) -> int | None:
    """Which of the 24 a rotation is, within float32 noise."""
    angles = angle_between(quaternion, [item.quaternion for item in REFERENCE_ORIENTATIONS])
    return int(angles.argmin()) if angles.min() < NOISE_ANGLE else None
