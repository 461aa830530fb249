"""A target's matrix in each space. Call `update` first."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypeVar, get_args

import bpy
import numpy as np
from bpy.types import (
    Constraint,
    Curve,
    Depsgraph,
    KinematicConstraint,
    Object,
    PoseBone,
    SplineIKConstraint,
)
from mathutils import Matrix, Quaternion, Vector

from ..core import RotationError, analyze
from ..core.checks import Floats, check_choice
from ..core.modes import quaternion_from_values
from .channels import TRANSFORM_NAMES, channels, data_path, own_scale
from .clips.actions import bag_of, curves_at, is_muted
from .clips.safety import is_driven
from .context import current_scene, current_view_layer
from .targets import Target, active_constraints, armature_of, bones_of, owner_of, parent_of, quoted

Space = Literal["WORLD", "LOCAL", "BASIS", "ARMATURE"]
SPACES = get_args(Space)

Chains = list[tuple[PoseBone, Constraint]]  # IK constraints, each with the bone that has it.
_Node = TypeVar("_Node", Object, PoseBone)


@dataclass
class MatrixCache:
    """What has been worked out by hand since the scene last changed.

    Blender does not evaluate disabled targets. Passing one cache for many of them keeps a long
    chain of parents from being walked again for each.
    """

    # A target whose matrix cannot be worked out has the reason in its place.
    matrices: dict[Target, Matrix | str] = field(default_factory=dict)
    chains: dict[Object, dict[PoseBone, Chains]] = field(default_factory=dict)


def update() -> Depsgraph:
    """Evaluate whatever changed since the last time. Costs nothing if nothing did."""
    return bpy.context.evaluated_depsgraph_get()


def current_frame() -> float:
    return current_scene().frame_current_final


def set_frame(frame: float) -> None:
    """Call this only inside `keeping_unkeyed`, or poses without a key are lost."""
    current_scene().frame_set(math.floor(frame), subframe=frame % 1)


def as_array(matrix: Matrix) -> Floats:
    return np.array([row[:] for row in matrix[:]], dtype=np.float64)


def check_space(target: Target, space: Space) -> None:
    check_choice(space, SPACES, "space")
    if space == "ARMATURE" and isinstance(target, Object):
        raise RotationError("Armature space is for bones, in Pose Mode")


def matrix_in(target: Target, space: Space, cache: MatrixCache | None = None) -> Matrix:
    if space == "BASIS":
        return _basis(target)
    if space == "LOCAL":
        return _local(target)
    if space == "ARMATURE" and isinstance(target, PoseBone):
        return _pose(target, cache)
    world = _world(owner_of(target), cache)
    return world @ _pose(target, cache) if isinstance(target, PoseBone) else world


def upstream(target: Target, space: Space) -> Matrix:
    """What the basis is multiplied by to give the matrix in `space`, constraints aside."""
    parent = parent_of(target)
    if space == "BASIS" or parent is None:
        return Matrix()
    if isinstance(target, Object):
        inverse = target.matrix_parent_inverse
        return inverse.copy() if space == "LOCAL" else _carrier(parent) @ inverse
    parent_bone = target.parent
    if space == "LOCAL" and parent_bone and _inherits_fully(target):
        return parent_bone.bone.matrix_local.inverted() @ target.bone.matrix_local
    rest = _posed(target, Matrix(), _pose(parent_bone) if parent_bone else None)
    if space == "LOCAL" and parent_bone:
        return _relative(rest, parent_bone)
    return _world(target.id_data) @ rest if space == "WORLD" else rest


def frame_of(target: Target, space: Space) -> Matrix:
    """Where the axes of `space` lie in the world."""
    if space == "BASIS":
        return upstream(target, "WORLD")
    parent = target.id_data if space == "ARMATURE" else parent_of(target)
    return Matrix() if space == "WORLD" or parent is None else matrix_in(parent, "WORLD")


def is_evaluated(owner: Object) -> bool:
    """Whether Blender keeps the object's matrices current, which it skips for disabled ones."""
    if owner.hide_viewport and (data := owner.animation_data):
        # With animated visibility it stays in the depsgraph, but is passed over.
        bag = bag_of(data)
        if data.drivers.find("hide_viewport") or (bag and curves_at(bag, "hide_viewport")):
            return False
    return _evaluated(owner).is_evaluated


def _evaluated(owner: Object) -> Object:
    """This evaluates nothing, so unlike `update` it is safe while drawing."""
    depsgraph = current_view_layer().depsgraph
    return owner.evaluated_get(depsgraph) if depsgraph else owner


def _world(owner: Object, cache: MatrixCache | None = None) -> Matrix:
    def work_out(node: Object) -> Matrix:
        if is_evaluated(node):
            return node.matrix_world.copy()
        _check_plain(node, cache)
        local = upstream(node, "LOCAL") @ _basis(node)
        parent = parent_of(node)
        return local if parent is None else _carrier(parent, cache) @ local

    if is_evaluated(owner):
        return owner.matrix_world.copy()
    cache = cache or MatrixCache()
    return _parents_first(owner, work_out, cache)


def _carrier(parent: Target, cache: MatrixCache | None = None) -> Matrix:
    """The frame that a child object hangs from."""
    frame = matrix_in(parent, "WORLD", cache)
    if isinstance(parent, Object):
        return frame
    if parent.bone.use_relative_parent:
        return frame @ parent.bone.matrix_local.inverted()
    return frame @ Matrix.Translation((0, parent.bone.length, 0))


def _pose(bone: PoseBone, cache: MatrixCache | None = None) -> Matrix:
    def work_out(node: PoseBone) -> Matrix:
        _check_plain(node, cache)
        return _posed(node, _basis(node), _pose(node.parent, cache) if node.parent else None)

    if is_evaluated(bone.id_data):
        return bone.matrix.copy()
    if armature_of(bone).pose_position == "REST":
        return bone.bone.matrix_local.copy()
    cache = cache or MatrixCache()
    return _parents_first(bone, work_out, cache)


def _parents_first(
    target: _Node, work_out: Callable[[_Node], Matrix], cache: MatrixCache
) -> Matrix:
    """This loops instead of recursing, as a chain can be deeper than Python's limit."""
    chain: list[_Node] = []
    node: _Node | None = target
    while node is not None and node not in cache.matrices:
        chain.append(node)
        node = node.parent
    for node in reversed(chain):
        try:
            cache.matrices[node] = work_out(node)
        except RotationError as error:
            cache.matrices[node] = str(error)
    result = cache.matrices[target]
    if isinstance(result, str):
        raise RotationError(result)
    return result.copy()


def _posed(bone: PoseBone, basis: Matrix, parent_pose: Matrix | None) -> Matrix:
    rest = bone.bone
    if parent_pose is None or rest.parent is None:
        return rest.convert_local_to_pose(basis, rest.matrix_local)
    return rest.convert_local_to_pose(
        basis,
        rest.matrix_local,
        parent_matrix=parent_pose,
        parent_matrix_local=rest.parent.matrix_local,
    )


def _local(target: Target) -> Matrix:
    if isinstance(target, PoseBone):
        if not target.parent:
            return _pose(target)
        pose = _pose(target)
        if _inherits_fully(target):
            # Where the channels explain the pose, they hold even under a flattened parent.
            own = upstream(target, "LOCAL") @ _basis(target)
            if _is_close(_pose(target.parent) @ own, pose):
                return own
        return _relative(pose, target.parent)
    if not movers(target):
        return upstream(target, "LOCAL") @ _basis(target)
    if not is_evaluated(target):
        _check_plain(target)
    if (parent := parent_of(target)) is not None:
        _check_invertible(matrix_in(parent, "WORLD"), parent)
    return _evaluated(target).matrix_local.copy()


def _relative(pose: Matrix, parent: PoseBone) -> Matrix:
    _check_invertible(_pose(parent), parent)
    return _pose(parent).inverted_safe() @ pose


def _check_invertible(matrix: Matrix, parent: Target) -> None:
    analysis = analyze(as_array(matrix))
    if analysis.flattened or not analysis.valid:
        raise RotationError(f"Nothing is relative to {quoted(parent)}, which has no volume")


def _is_close(a: Matrix, b: Matrix) -> bool:
    columns = zip(a.to_3x3().col, b.to_3x3().col)
    return not any((u - v).length > 1e-6 * v.length for u, v in columns)


def _inherits_fully(bone: PoseBone) -> bool:
    return bone.bone.use_inherit_rotation and bone.bone.inherit_scale == "FULL"


def movers(target: Target, cache: MatrixCache | None = None) -> list[str]:
    """What moves the target besides its channels and its parent."""
    found = [f'constraint "{each.name}"' for each in active_constraints(target)]
    if isinstance(target, PoseBone):
        return found + [f'constraint "{each.name}"' for _, each in chains_through(target, cache)]
    return [*found, "rigid body"] if target.rigid_body else found


def chains_through(bone: PoseBone, cache: MatrixCache | None = None) -> Chains:
    """The IK constraints of other bones that move this one."""
    cache, rig = cache or MatrixCache(), owner_of(bone)
    if rig not in cache.chains:
        cache.chains[rig] = _chains_by_link(rig)
    return cache.chains[rig].get(bone, [])


def _chains_by_link(rig: Object) -> dict[PoseBone, Chains]:
    chains: dict[PoseBone, Chains] = defaultdict(list)
    for tip in bones_of(rig):
        for each in active_constraints(tip) if tip.constraints else ():
            if isinstance(each, KinematicConstraint | SplineIKConstraint):
                # The count includes the bone that has the constraint, unless Use Tail is off.
                count = each.chain_count - getattr(each, "use_tail", True)
                for link in tip.parent_recursive[: count if each.chain_count else None]:
                    chains[link].append((tip, each))
    return chains


def is_rigidly_parented(owner: Object) -> bool:
    """Whether the parent hands down its own matrix, and not that of a vertex or a path."""
    parent = owner.parent
    curve = parent.data if parent and parent.type == "CURVE" else None
    on_path = isinstance(curve, Curve) and curve.use_path and curve.use_path_follow
    return not on_path and "VERTEX" not in owner.parent_type


def _check_plain(target: Target, cache: MatrixCache | None = None) -> None:
    """Refuse a disabled target that only Blender itself could evaluate."""
    obstacles = movers(target, cache)
    if isinstance(target, Object) and target.parent and not is_rigidly_parented(target):
        obstacles.append("vertex or path parent")
    if obstacles:
        raise _disabled(target, obstacles[0])


def _disabled(target: Target, obstacle: str) -> RotationError:
    return RotationError(
        f'"{target.id_data.name}" is disabled in viewports, so its {obstacle} is not evaluated'
    )


def _basis(target: Target) -> Matrix:
    owner = owner_of(target)
    data = owner.animation_data
    if not data or is_evaluated(owner):
        return target.matrix_basis.copy()
    if is_driven(target, *TRANSFORM_NAMES):
        raise _disabled(target, "driver")
    blended = data.action_influence < 1 or data.action_blend_type != "REPLACE"
    if blended or any(track.strips and not track.mute for track in data.nla_tracks):
        raise _disabled(target, "NLA")
    frame, rotation = current_frame(), Quaternion()
    for channel in channels(target):
        values = np.array(_keyed(target, channel.name, frame))
        rotation = Quaternion(quaternion_from_values(values, channel.mode).tolist()) @ rotation
    location = _keyed(target, "location", frame)
    if isinstance(target, Object):
        location += _keyed(target, "delta_location", frame)
    return Matrix.LocRotScale(location, rotation, scale_at(target, frame))


def scale_at(target: Target, frame: float | None) -> Vector:
    """The target's own scale as the active action has it on a frame, or as it is now."""
    if frame is None:
        return own_scale(target).copy()
    scale = _keyed(target, "scale", frame)
    return scale if isinstance(target, PoseBone) else scale * _keyed(target, "delta_scale", frame)


def _keyed(target: Target, name: str, frame: float) -> Vector:
    values, bag = Vector(getattr(target, name)), bag_of(target.id_data.animation_data)
    for index, curve in curves_at(bag, data_path(target, name)).items() if bag else ():
        if not is_muted(curve):
            values[index] = curve.evaluate(frame)
    return values
