"""One target's rotation, beside Blender's reading of the same matrix."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from bpy.types import Object, PoseBone

from ..core import RotationError, analyze, angle_between
from ..core.analysis import NOISE_ANGLE, Analysis
from ..core.checks import Floats, check_choice
from ..core.quaternion import multiply, steady_half_turns
from .channels import Channel, mirror_axes
from .faults import explain, matrix_faults
from .matrices import Space, as_array, check_space, matrix_in, update
from .targets import Target

Mirror = Literal["AUTO", "ALL", "X", "Y", "Z"]
Agreement = Literal["SAME", "OPPOSITE", "DIFFERENT", "NO_ROTATION"]

MIRRORS = get_args(Mirror)
UNIT_SLACK = 1e-3  # A quaternion typed with three decimals still counts as unit.


@dataclass(frozen=True, eq=False)
class Inspection:
    """What `inspect` found.

    Attributes
    ----------
    matrix : ndarray, shape (4, 4)
        The matrix that was read.
    analysis : Analysis
        Its branch, scale and shear, as `core.analyze` gives them.
    quaternion : ndarray, shape (4,)
        The nearest rotation, with w first. It is NaN if the matrix has no rotation.
    blender_quaternion : ndarray, shape (4,)
        What Blender's `to_quaternion()` makes of the same matrix.
    difference : float
        The angle between the two in radians, or NaN if the matrix has no rotation.
    agreement : {"SAME", "OPPOSITE", "DIFFERENT", "NO_ROTATION"}
        "OPPOSITE" is the same rotation with the other sign.
    verdict : str
        The agreement and its reasons in words, which may change between releases.
    """

    matrix: Floats
    analysis: Analysis
    quaternion: Floats
    blender_quaternion: Floats
    difference: float
    agreement: Agreement
    reasons: tuple[str, ...]

    @property
    def verdict(self) -> str:
        summary = {
            "SAME": "The same as Blender's",
            "OPPOSITE": "The same rotation, with opposite sign",
            "DIFFERENT": f"Different by {math.degrees(self.difference):.2f}°",
            "NO_ROTATION": "No rotation",
        }[self.agreement]
        if not self.reasons:
            return summary
        joint = ", though " if self.agreement in {"SAME", "OPPOSITE"} else ": "
        return summary + joint + "; ".join(self.reasons)


def inspect(
    object_or_pose_bone: Object | PoseBone, space: Space = "WORLD", *, mirror: Mirror = "AUTO"
) -> Inspection:
    """Read a rotation as it is now, and compare it with Blender's own reading.

    Parameters
    ----------
    object_or_pose_bone : Object or PoseBone
        What to read. It is not changed.
    space : {"WORLD", "LOCAL", "BASIS", "ARMATURE"}
        What the rotation is measured against. "ARMATURE" is only for bones.
    mirror : {"AUTO", "ALL", "X", "Y", "Z"}
        The local axes to negate in a mirrored matrix. "AUTO" takes the target's own negative
        scale axis if it has just one, and otherwise all three.

    Returns
    -------
    Inspection
        Both quaternions and the verdict. A matrix that has no rotation is reported here too.

    Raises
    ------
    RotationError
        If an argument is not valid, or the matrix cannot be worked out, as for a constrained
        object that is disabled in viewports.

    Examples
    --------
    >>> print(inspect(bpy.context.object, "LOCAL").verdict)
    """
    target = object_or_pose_bone
    if not isinstance(target, Object | PoseBone):
        raise RotationError(f"Expected an object or a pose bone, not {type(target).__name__}")
    check_space(target, space)
    check_choice(mirror, MIRRORS, "mirror")
    update()
    return inspect_as_evaluated(target, space, mirror)


def inspect_as_evaluated(target: Target, space: Space, mirror: Mirror) -> Inspection:
    """Like `inspect`, but safe while drawing, when the scene must not be evaluated again."""
    source = matrix_in(target, space)
    matrix = as_array(source)
    analysis = analyze(matrix, mirror=mirror_axes(target, mirror))
    blender = np.array(source.to_quaternion()[:], dtype=np.float64)
    faults = matrix_faults(matrix, analysis)
    reasons = tuple(explain(target, kind, space) for kind, found in faults.items() if found)
    if not analysis.valid:
        nothing = analysis.quaternion
        return Inspection(matrix, analysis, nothing, blender, math.nan, "NO_ROTATION", reasons)

    ours = steady_half_turns(analysis.quaternion)
    difference = float(difference_from(ours, blender))
    agreement: Agreement = "SAME" if ours @ blender > 0 else "OPPOSITE"
    if difference > NOISE_ANGLE:
        agreement = "DIFFERENT"
        reasons = reasons or ("scaled beyond what Blender's conversion can handle",)
    analysis = replace(analysis, quaternion=ours)
    return Inspection(matrix, analysis, ours, blender, difference, agreement, reasons)


def difference_from(ours: Floats, blender: Floats) -> Floats:
    """The radians by which Blender is off. A result that overflowed counts as a half turn off."""
    usable = np.asarray(np.isfinite(blender).all(axis=-1) & blender.any(axis=-1))
    return np.where(usable, angle_between(ours, np.where(usable[..., None], blender, ours)), np.pi)


def stored_quaternion_notes(target: Target, basis_quaternion: Floats) -> list[str]:
    """How `rotation_quaternion` departs from the rotation that Basis space shows."""
    if target.rotation_mode != "QUATERNION":
        return []
    stored = Channel(target, "QUATERNION")
    length = np.linalg.norm(stored.read())
    whole = multiply(stored._replace(is_delta=True).quaternion(), stored.quaternion())
    notes = []
    if abs(length - 1) > UNIT_SLACK:
        notes.append(f"The stored quaternion has length {length:.4g}, not 1")
    if whole @ basis_quaternion < -0.999:
        notes.append("The stored quaternion has the opposite sign")
    return notes
