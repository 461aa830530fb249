"""A target's pose as another tool has it, following Blender's exporters."""

import numpy as np
from bpy.types import PoseBone
from mathutils import Matrix

from ..core import RotationError, quaternion_from_matrix
from ..core.checks import Floats
from ..core.conventions import CONVENTIONS, Convention, Kind
from ..core.quaternion import multiply
from .channels import own_scale
from .inspection import Mirror, inspect
from .matrices import Space, as_array
from .targets import Target, is_camera_like, owner_of, parent_of

Pose = tuple[Floats, Floats]  # A position and a quaternion.

AS_IN_BLENDER = ("BLENDER", "XYZW")
_FBX_ROOT_SCALE = 100  # A default FBX export is in centimetres, and scales each root to match.


def convention_for(target: Target, convention: Convention, space: Space = "WORLD") -> Convention:
    """The convention with the target's own axes, and those of what `space` measures against."""
    reference: Target | None
    if space == "WORLD":
        reference = None
    elif space == "ARMATURE":
        reference = owner_of(target)
    elif space == "BASIS" and isinstance(target, PoseBone):
        reference = target  # A bone's channels are measured from its own rest pose.
    else:
        reference = parent_of(target)
    return convention.settled(_kind(target), _kind(reference) if reference else None)


def pose_in_tool(target: Target, pose: Pose, convention: str, space: Space) -> Pose:
    pose = _moved(pose, as_array(_socket(target, convention, space)))
    return convention_for(target, CONVENTIONS[convention], space).poses_from_blender(*pose)


def pose_in_blender(target: Target, pose: Pose, convention: str, space: Space) -> Pose:
    pose = convention_for(target, CONVENTIONS[convention], space).poses_to_blender(*pose)
    return _moved(pose, as_array(_socket(target, convention, space).inverted()))


def scale_in_tool(target: Target, convention: str, mirror: Mirror) -> Floats:
    """The target's scale under its parent, which is what Unity's Paste World Transform sets."""
    try:
        scale = inspect(target, "LOCAL", mirror=mirror).analysis.scale
    except RotationError:  # The parent is flat.
        scale = np.array(own_scale(target)[:])
    own_axes = CONVENTIONS[convention].own_axes(_kind(target))
    scale = scale[["XYZ".index(axis[-1]) for axis in own_axes.split()]]
    if convention == "UNITY_FBX" and parent_of(target) is None:
        scale = scale * _FBX_ROOT_SCALE
    return np.array([float(f"{each:.6g}") for each in scale])  # The rest is float32's noise.


def _kind(target: Target) -> Kind:
    if isinstance(target, PoseBone):
        return "BONE"
    return "CAMERA" if is_camera_like(target) else "OBJECT"


def _socket(target: Target, convention: str, space: Space) -> Matrix:
    """Where an object hangs on its parent bone. Other tools measure from the bone's head."""
    parent = parent_of(target)
    if convention in AS_IN_BLENDER or space != "LOCAL":
        return Matrix()
    if isinstance(target, PoseBone) or not isinstance(parent, PoseBone):
        return Matrix()
    bone = parent.bone
    if bone.use_relative_parent:
        return bone.matrix_local.inverted()
    return Matrix.Translation((0, bone.length, 0))


def _moved(pose: Pose, matrix: Floats) -> Pose:
    position, quaternion = pose
    turned = multiply(quaternion_from_matrix(matrix), quaternion)
    return matrix[:3, :3] @ position + matrix[:3, 3], turned
