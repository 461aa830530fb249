"""Predicts what Blender's glTF and FBX exporters will move. See docs/audit.md.

The last two axes of every array here are the frames and the rows, which is fastest for NumPy.
"""

import itertools
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from bpy.types import Object, PoseBone
from mathutils import Matrix

from ...core.checks import Bools, Floats, Numbers
from ...core.decomposition import axis_lengths, determinant, inverse, product, recomposed
from ..matrices import as_array
from ..targets import Target, armature_of, owner_of, parent_of
from .hierarchy import Rows, read_all
from .skins import is_skinned

# A loss below this fraction of a target's size is rounding, or the slack of an IK solver.
_LEAST_LOSS = 3e-4
# A parent that is nearly flat magnifies the rounding of float32. That much more loss is
# forgiven, but no more than `_MOST_ROUNDING`.
_ROUNDING = 2e-7
_MOST_ROUNDING = 5e-3
SLIGHT = 1e-3  # A loss below this fraction of the size of what moves cannot be seen.
_FLAT = 1e-6
_Y_UP = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_CUBE = np.array(list(itertools.product((-1.0, 1.0), repeat=3))).T


class ExportNode(NamedTuple):
    """What an export does with one target. The loss depends on the axes that it is stored in."""

    corners: Floats  # (3, 8): the points whose movement is measured.
    parent_axes: Floats  # The axes that glTF gives the parent, in terms of its Blender axes.
    own_axes: Floats  # The same for the target itself.
    carries: bool  # Whether children or skin hang from it, so that any loss shows.
    is_skinned: bool
    sides: Floats  # (3,): the size of what moves along each axis. A bone has its rig's size.
    girth: float  # How far a bone's skin is taken to reach sideways. It is 0 for an object.


class Placements(NamedTuple):
    """The transforms of many rows on many frames."""

    axes: Floats  # (3, 3, frames, rows)
    origins: Floats  # (3, frames, rows)

    def of(self, rows: Rows) -> "Placements":
        return Placements._make(each.take(rows, axis=-1) for each in self)

    def matrices(self, frames: Rows, rows: Rows) -> Floats:
        """A 4×4 matrix for each pair of a frame and a row."""
        matrices = np.tile(np.eye(4), (len(rows), 1, 1))
        matrices[:, :3, :3] = self.axes[..., frames, rows].transpose(2, 0, 1)
        matrices[:, :3, 3] = self.origins[:, frames, rows].T
        return matrices


def placements_of(transposed: Numbers) -> Placements:
    """From matrices of shape (frames, rows, 4, 4), transposed as Blender hands them over."""
    block = np.ascontiguousarray(transposed[..., :3].transpose(3, 2, 0, 1), np.float64)
    return Placements(block[:, :3], block[:, 3])


class Losses(NamedTuple):
    """What an export does to many rows on many frames."""

    distances: Floats  # How far each row moves, its parents' losses included.
    breaks: Bools  # Whether its own transform loses anything.
    is_slight: Bools  # Whether it moves by too little of its size to be seen.
    exported: Placements


class Forecast:
    def __init__(self, targets: Sequence[Target], parents: Rows, depths: Rows) -> None:
        """`parents` and `depths` give each target's place in the hierarchy, by row."""
        self._targets, self._parents, self._depths = targets, parents, depths
        self._carriers = set(parents.tolist())
        self._nodes: dict[int, ExportNode] = {}
        self._rig_size = cache(_rig_size)

    @np.errstate(all="ignore")
    def losses(self, rows: Rows, worlds: Placements) -> Losses | None:
        """None if nothing breaks. `rows` are sorted, and hold each row's ancestors."""
        nodes = self._look_up(rows)
        parents = self._parents[rows]
        # From here on, a parent is a place in `rows`, and the world comes after the last.
        parents = np.where(parents < 0, len(rows), rows.searchsorted(parents))
        above = _with_world(worlds).of(parents)
        local = _relative(above, worlds)

        # glTF stores a location, a rotation and a scale in its own axes, which drops any shear.
        turned = product(product(nodes.parent_axes.swapaxes(0, 1), local.axes), nodes.own_axes)
        unsheared = recomposed(turned)
        stored = product(product(nodes.parent_axes, unsheared), nodes.own_axes.swapaxes(0, 1))
        in_gltf = Placements(stored, local.origins)
        breaks = _breaks(_carried(above, in_gltf), worlds, above, nodes)
        exported = _assembled(in_gltf, parents, self._depths[rows]) if breaks.any() else worlds

        # A matrix with a zero scale has no one rotation. FBX splits it in other axes than glTF,
        # and so may lose a rotation that glTF keeps.
        if _is_flat(local.axes).any():
            up = np.where(parents == len(rows), _Y_UP[..., None], np.eye(3)[..., None])[:, :, None]
            stored = product(up.swapaxes(0, 1), recomposed(product(up, local.axes)))
            in_fbx = _carried(above, Placements(stored, local.origins))
            only_fbx = _breaks(in_fbx, worlds, above, nodes) & ~breaks
            exported = Placements._make(np.where(only_fbx, *two) for two in zip(in_fbx, exported))
            breaks |= only_fbx
        if not breaks.any():
            return None
        distances = _distances(exported, worlds, nodes.corners)
        return Losses(distances, breaks, _is_slight(distances, exported, worlds, nodes), exported)

    def _look_up(self, rows: Rows) -> ExportNode:
        """The rows' nodes stacked into one, with the rows as the last axis of each field."""
        for row in set(rows.tolist()) - self._nodes.keys():
            self._nodes[row] = self._node(row)
        fields = zip(*(self._nodes[row] for row in rows.tolist()))
        return ExportNode._make(
            np.moveaxis(np.array([each]), (0, 1), (-2, -1)).copy() for each in fields
        )

    def _node(self, row: int) -> ExportNode:
        target, same = self._targets[row], np.eye(3)
        above = _Y_UP if isinstance(parent_of(target), PoseBone) else same
        if isinstance(target, Object):
            carries = row in self._carriers or target.instance_type != "NONE"
            corners = _bounds(target)
            sides = np.ptp(corners, axis=1)
            return ExportNode(corners, above, same, carries, is_skinned(target), sides, 0.0)
        rest, rig = target.bone, owner_of(target)
        tip = np.outer((0, rest.length, 0), np.ones(8))
        sides = np.array([0, self._rig_size(rig), 0])
        # The exporter splits an animated bone's pose relative to its rest pose.
        above, own = (as_array(rest.matrix), same) if rig.animation_data else (above, _Y_UP)
        return ExportNode(tip, above, own, True, False, sides, rest.length / 2)


def _rig_size(rig: Object) -> float:
    """The longest side of the box around its bones at rest."""
    bones = armature_of(rig).bones
    ends = [read_all(bones, name, np.float32, 3) for name in ("head_local", "tail_local")]
    return float(np.ptp(np.concatenate(ends), axis=0).max())


def after_split(matrix: Matrix) -> Matrix:
    """What is left of one matrix once it is stored as a location, a rotation and a scale."""
    return Matrix.LocRotScale(*matrix.decompose())


@np.errstate(all="ignore")
def shift_of(target: Object, stored: Matrix) -> tuple[float, bool]:
    """How far an object's corners move if it gets that world matrix, and whether that is slight.

    The distance is 0 if it may be mere rounding.
    """
    world, corners = as_array(target.matrix_world), np.vstack([_bounds(target), np.ones(8)])
    distance = float(np.linalg.norm((as_array(stored) - world) @ corners, axis=0).max())
    reach = np.linalg.norm(world[:3, :3] @ corners[:3], axis=0).max()
    noise = 1e-5 * np.abs(world[:3, 3]).max()
    size = (axis_lengths(world[:3, :3]) * np.ptp(corners[:3], axis=1)).max()
    is_real = reach and distance > _LEAST_LOSS * reach + noise
    return distance if is_real else 0.0, bool(distance < SLIGHT * size)


def bound_box(target: Object) -> Floats:
    """Its corners (8, 3), which are all zero for an object without geometry."""
    return np.array([corner[:] for corner in target.bound_box])


def _bounds(target: Object) -> Floats:
    corners = bound_box(target).T
    return corners if np.ptp(corners, axis=1).any() else _CUBE * target.empty_display_size


def _with_world(placements: Placements) -> Placements:
    """Adds the world as a last row, for the targets that have no parent."""
    frames = placements.origins.shape[1]
    axes = np.broadcast_to(np.eye(3)[..., None, None], (3, 3, frames, 1))
    origins = np.zeros((3, frames, 1))
    return Placements(
        np.concatenate([placements.axes, axes], -1),
        np.concatenate([placements.origins, origins], -1),
    )


def _relative(above: Placements, worlds: Placements) -> Placements:
    undo = inverse(above.axes)
    local = Placements(product(undo, worlds.axes), _times(undo, worlds.origins - above.origins))
    for frame, row in np.argwhere(_is_flat(above.axes)).tolist():
        # A flat parent has no inverse, so do exactly what the exporter does in its place.
        result = np.zeros((4, 4))
        if above.axes[..., frame, row].any():
            parent, own = (_as_matrix(each, frame, row) for each in (above, worlds))
            result = as_array(parent.inverted_safe() @ own)
        local.axes[..., frame, row], local.origins[:, frame, row] = result[:3, :3], result[:3, 3]
    return local


def _as_matrix(placements: Placements, frame: int, row: int) -> Matrix:
    top = np.column_stack([placements.axes[..., frame, row], placements.origins[:, frame, row]])
    return Matrix([*top.tolist(), (0, 0, 0, 1)])


def _is_flat(axes: Floats) -> Bools:
    return np.abs(determinant(axes)) <= _FLAT * axis_lengths(axes).prod(axis=0)


def _times(axes: Floats, vectors: Floats) -> Floats:
    return np.einsum("ij...,j...->i...", axes, vectors)


def _carried(above: Placements, local: Placements) -> Placements:
    origins = above.origins + _times(above.axes, local.origins)
    return Placements(product(above.axes, local.axes), origins)


def _assembled(local: Placements, parents: Rows, depths: Rows) -> Placements:
    """World matrices as the reader of a file works them out, so that losses add up."""
    worlds, order = _with_world(local), depths.argsort()
    for level in np.split(order, np.flatnonzero(np.diff(depths[order])) + 1):
        placed = _carried(worlds.of(parents[level]), local.of(level))
        worlds.axes[..., level], worlds.origins[..., level] = placed
    return Placements(worlds.axes[..., :-1], worlds.origins[..., :-1])


def _distances(moved: Placements, worlds: Placements, corners: Floats) -> Floats:
    shifts = product(moved.axes - worlds.axes, corners) + (moved.origins - worlds.origins)[:, None]
    return axis_lengths(shifts).max(axis=0)


def _is_slight(
    distances: Floats, exported: Placements, worlds: Placements, nodes: ExportNode
) -> Bools:
    """A bone's tip can stay put while the skin around it is skewed, so that counts too."""
    sideways = nodes.girth * axis_lengths(exported.axes - worlds.axes)[::2].max(axis=0)
    sizes = (axis_lengths(worlds.axes) * nodes.sides).max(axis=0)
    return np.maximum(distances, sideways) < SLIGHT * sizes


def _breaks(kept: Placements, worlds: Placements, above: Placements, nodes: ExportNode) -> Bools:
    """Whether the target's own split loses anything that shows.

    `kept` is where the split would leave the target if its parent were exported exactly.
    """
    sizes = axis_lengths(above.axes)
    magnified = _ROUNDING * sizes.max(axis=0) ** 3 / np.abs(determinant(above.axes))
    least = _LEAST_LOSS + np.fmin(magnified, _MOST_ROUNDING)
    lengths = axis_lengths(worlds.axes)
    longest = lengths.max(axis=0)
    # An axis that is all but zero may point anywhere.
    slack = least * np.maximum(lengths, longest / 100)
    is_lost = (axis_lengths(kept.axes - worlds.axes) > slack).any(axis=0)
    # Under a flat parent a position can be lost too.
    noise = _ROUNDING * 10 * np.abs(worlds.origins).max(axis=0)
    is_lost |= np.abs(kept.origins - worlds.origins).max(axis=0) > least * longest + noise
    is_lost &= (longest > 0) & ~nodes.is_skinned
    if (is_lost & ~nodes.carries).any():
        size = axis_lengths(product(worlds.axes, nodes.corners)).max(axis=0)
        is_lost &= nodes.carries | (_distances(kept, worlds, nodes.corners) > least * size)
    return is_lost
