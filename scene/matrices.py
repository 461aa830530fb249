"""A target's matrix in each space. Call `update` first."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Quaternion, Vector

from ..core import RotationError, analyze
from ..core.checks import Floats, check_choice
from ..core.modes import quaternion_from_values
from .channels import channels, data_path, own_scale, transform_paths
from .clips.actions import bag_of, curves_at, is_muted
from .targets import Target, active_constraints, is_bone, parent_of, quoted

SPACES = ("WORLD", "LOCAL", "BASIS", "ARMATURE")


# What has been worked out for disabled targets since the scene last changed. Passing the same
# one for many targets keeps a long chain from being walked again for each.
Known = dict[Any, Any]


def update() -> Any:
    """Evaluate whatever changed since the last time. Costs nothing if nothing did."""
    return bpy.context.evaluated_depsgraph_get()


def current_frame() -> float:
    scene: Any = bpy.context.scene
    return scene.frame_current_final


def set_frame(frame: float) -> None:
    """Only inside `keeping_unkeyed`, or poses without a key are lost."""
    scene: Any = bpy.context.scene
    scene.frame_set(math.floor(frame), subframe=frame % 1)


def as_array(matrix: Any) -> Floats:
    return np.array([row[:] for row in matrix], dtype=np.float64)


def check_space(target: Target, space: str) -> None:
    check_choice(space, SPACES, "space")
    if space == "ARMATURE" and not is_bone(target):
        raise RotationError("Armature space is for bones, in Pose Mode")


def matrix_in(target: Target, space: str, known: Known | None = None) -> Any:
    if space == "BASIS":
        return _basis(target)
    if space == "LOCAL":
        return _local(target)
    if space == "ARMATURE":
        return _pose(target, known)
    world = _world(target.id_data, known)
    return world @ _pose(target, known) if is_bone(target) else world


def upstream(target: Target, space: str) -> Any:
    """What the basis is multiplied by to give the matrix in `space`, constraints aside."""
    parent = parent_of(target)
    if space == "BASIS" or parent is None:
        return Matrix()
    if not is_bone(target):
        inverse = target.matrix_parent_inverse
        return inverse.copy() if space == "LOCAL" else _carrier(parent) @ inverse
    if space == "LOCAL" and target.parent and _inherits_fully(target):
        return parent.bone.matrix_local.inverted() @ target.bone.matrix_local
    rest = _posed(target, Matrix(), target.parent and _pose(parent))
    if space == "LOCAL" and target.parent:
        return _relative(rest, parent)
    return _world(target.id_data) @ rest if space == "WORLD" else rest


def frame_of(target: Target, space: str) -> Any:
    """Where the axes of `space` lie in the world."""
    if space == "BASIS":
        return upstream(target, "WORLD")
    parent = target.id_data if space == "ARMATURE" else parent_of(target)
    return Matrix() if space == "WORLD" or parent is None else matrix_in(parent, "WORLD")


def is_evaluated(owner: Any) -> bool:
    """Whether Blender keeps the object's matrices current, which it skips for disabled ones."""
    if owner.hide_viewport and (data := owner.animation_data):
        # With animated visibility it stays in the depsgraph, but is passed over.
        bag = bag_of(data)
        if data.drivers.find("hide_viewport") or (bag and curves_at(bag, "hide_viewport")):
            return False
    return _evaluated(owner).is_evaluated


def _evaluated(owner: Any) -> Any:
    """Unlike `update`, this is safe while drawing."""
    view_layer: Any = bpy.context.view_layer
    return owner.evaluated_get(view_layer.depsgraph)


def _world(owner: Any, known: Known | None = None) -> Any:
    def work_out(node: Any) -> Any:
        if is_evaluated(node):
            return node.matrix_world.copy()
        _check_plain(node, known)
        local = upstream(node, "LOCAL") @ _basis(node)
        parent = parent_of(node)
        return local if parent is None else _carrier(parent, known) @ local

    if is_evaluated(owner):
        return owner.matrix_world.copy()
    known = {} if known is None else known
    return _parents_first(owner, work_out, known)


def _carrier(parent: Target, known: Known | None = None) -> Any:
    """The frame that a child object hangs from."""
    frame = matrix_in(parent, "WORLD", known)
    if not is_bone(parent):
        return frame
    if parent.bone.use_relative_parent:
        return frame @ parent.bone.matrix_local.inverted()
    return frame @ Matrix.Translation((0, parent.bone.length, 0))


def _pose(bone: Any, known: Known | None = None) -> Any:
    def work_out(node: Any) -> Any:
        _check_plain(node, known)
        return _posed(node, _basis(node), node.parent and _pose(node.parent, known))

    if is_evaluated(bone.id_data):
        return bone.matrix.copy()
    if bone.id_data.data.pose_position == "REST":
        return bone.bone.matrix_local.copy()
    known = {} if known is None else known
    return _parents_first(bone, work_out, known)


def _parents_first(target: Target, work_out: Callable[[Target], Any], known: Known) -> Any:
    """A loop, as a chain can be deeper than Python may recurse."""
    chain, node = [], target
    while node is not None and node not in known:
        chain.append(node)
        node = node.parent
    for node in reversed(chain):
        try:
            known[node] = work_out(node)
        except RotationError as error:
            known[node] = str(error)
    if isinstance(known[target], str):
        raise RotationError(known[target])
    return known[target].copy()


def _posed(bone: Any, basis: Any, parent_pose: Any) -> Any:
    rest = bone.bone
    if parent_pose is None:
        return rest.convert_local_to_pose(basis, rest.matrix_local)
    return rest.convert_local_to_pose(
        basis,
        rest.matrix_local,
        parent_matrix=parent_pose,
        parent_matrix_local=rest.parent.matrix_local,
    )


def _local(target: Target) -> Any:
    if is_bone(target):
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


def _relative(pose: Any, parent: Any) -> Any:
    _check_invertible(_pose(parent), parent)
    return _pose(parent).inverted_safe() @ pose


def _check_invertible(matrix: Any, parent: Target) -> None:
    analysis = analyze(as_array(matrix))
    if analysis.flattened or not analysis.valid:
        raise RotationError(f"Nothing is relative to {quoted(parent)}, which has no volume")


def _is_close(a: Any, b: Any) -> bool:
    columns = zip(a.to_3x3().col, b.to_3x3().col)
    return not any((u - v).length > 1e-6 * v.length for u, v in columns)


def _inherits_fully(bone: Any) -> bool:
    return bone.bone.use_inherit_rotation and bone.bone.inherit_scale == "FULL"


def movers(target: Target, known: Known | None = None) -> list[str]:
    """What moves the target besides its channels and its parent."""
    found = [f'constraint "{each.name}"' for each in active_constraints(target)]
    if is_bone(target):
        return found + [f'constraint "{each.name}"' for _, each in chains_through(target, known)]
    return [*found, "rigid body"] if target.rigid_body else found


def chains_through(bone: Any, known: Known | None = None) -> list[tuple[Any, Any]]:
    """The IK constraints of other bones that move this one, each after its owner."""
    known = {} if known is None else known
    pose = bone.id_data.pose
    if pose not in known:
        known[pose] = defaultdict(list)
        for tip in pose.bones:
            for each in active_constraints(tip) if tip.constraints else ():
                if each.type in {"IK", "SPLINE_IK"}:
                    # The count includes the bone that has the constraint, unless Use Tail is off.
                    count = each.chain_count - getattr(each, "use_tail", True)
                    for link in tip.parent_recursive[: count if each.chain_count else None]:
                        known[pose][link].append((tip, each))
    return known[pose][bone]


def is_rigidly_parented(owner: Any) -> bool:
    """Whether the parent hands down its own matrix, and not that of a vertex or a path."""
    parent = owner.parent
    on_path = parent.type == "CURVE" and parent.data.use_path and parent.data.use_path_follow
    return not on_path and "VERTEX" not in owner.parent_type


def _check_plain(target: Target, known: Known | None = None) -> None:
    """Refuse a disabled target that only Blender itself could evaluate."""
    obstacles = movers(target, known)
    if not is_bone(target) and target.parent and not is_rigidly_parented(target):
        obstacles.append("vertex or path parent")
    if obstacles:
        raise _disabled(target, obstacles[0])


def _disabled(target: Target, obstacle: str) -> RotationError:
    return RotationError(
        f'"{target.id_data.name}" is disabled in viewports, so its {obstacle} is not evaluated'
    )


def _basis(target: Target) -> Any:
    owner = target.id_data
    data = owner.animation_data
    if not data or is_evaluated(owner):
        return target.matrix_basis.copy()
    paths = transform_paths(target)
    if any(curve.data_path.startswith(paths) and not curve.mute for curve in data.drivers):
        raise _disabled(target, "driver")
    blended = data.action_influence < 1 or data.action_blend_type != "REPLACE"
    if blended or any(track.strips and not track.mute for track in data.nla_tracks):
        raise _disabled(target, "NLA")
    frame, rotation = current_frame(), Quaternion()
    for channel in channels(target):
        values = np.array(_keyed(target, channel.name, frame))
        rotation = Quaternion(quaternion_from_values(values, channel.mode).tolist()) @ rotation
    location = _keyed(target, "location", frame)
    if not is_bone(target):
        location += _keyed(target, "delta_location", frame)
    return Matrix.LocRotScale(location, rotation, scale_at(target, frame))


def scale_at(target: Target, frame: float | None) -> Any:
    """The target's own scale as the active action has it on a frame, or as it is now."""
    if frame is None:
        return own_scale(target).copy()
    scale = _keyed(target, "scale", frame)
    return scale if is_bone(target) else scale * _keyed(target, "delta_scale", frame)


def _keyed(target: Target, name: str, frame: float) -> Any:
    values, bag = Vector(getattr(target, name)), bag_of(target.id_data.animation_data)
    for index, curve in curves_at(bag, data_path(target, name)).items() if bag else ():
        if not is_muted(curve):
            values[index] = curve.evaluate(frame)
    return values
