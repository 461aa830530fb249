"""Reads the world matrix of every row of a hierarchy, frame after frame."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Collection, LayerCollection, Object, PoseBone, bpy_prop_collection
from numpy.typing import NDArray

from ...core import RotationError
from ...core.checks import Bools, Floats
from ..channels import data_path
from ..clips.actions import Bag, curves_at
from ..clips.curves import evaluate
from ..context import current_scene, current_view_layer
from ..faults import Tracer
from ..matrices import MatrixCache, Space, as_array, current_frame, matrix_in
from ..targets import Target, lineage, owner_of
from .hierarchy import Hierarchy, Rows, read_all

# Matrices of shape (n, 4, 4) as Blender hands them over: in single precision, and transposed.
RawMatrices = NDArray[np.float32]


class AuditTake(NamedTuple):
    """Frames that the audit plays, and the clips that it plays them for."""

    frames: Sequence[float | None]  # None stands for the scene as it is, with unkeyed poses.
    clips: Mapping[Object, Bag] = {}  # It is empty for the scene's own frames.
    replaces_actions: bool = False  # Whether the clips take the place of what their objects play.


def thinned(frames: Sequence[float], most: int) -> list[float]:
    """At most this many of the frames, evenly spread from the first to the last."""
    places = np.linspace(0, len(frames) - 1, min(len(frames), most)).round().astype(int)
    return [float(frames[place]) for place in places.tolist()]


class Snapshot(Tracer):
    """One frame, in which causes can be traced later without going back to it.

    To save memory, it holds only the rows that differ from `first`, the audit's first frame.
    """

    def __init__(
        self,
        hierarchy: Hierarchy,
        take: AuditTake,
        first: RawMatrices,
        rows: Rows,
        matrices: RawMatrices,
    ) -> None:
        super().__init__()
        self.take = take
        self.hierarchy, self.first, self.rows, self.matrices = hierarchy, first, rows, matrices
        self.number: float = current_scene().frame_float
        self.unchecked: dict[int, str] = {}  # Rows whose matrix could not be had, and why.

    def worlds(self, rows: Rows) -> RawMatrices:
        found = self.first.take(rows, axis=0)
        if len(self.rows):
            places = self.rows.searchsorted(rows)
            differs = self.rows.take(places, mode="clip") == rows
            found[differs] = self.matrices[places[differs]]
        return found

    def world(self, row: int) -> Floats:
        place = self.rows.searchsorted(row)
        differs = place < len(self.rows) and self.rows[place] == row
        return (self.matrices[place] if differs else self.first[row]).T.astype(np.float64)

    def instanced(self, target: Target) -> Floats:
        """The matrix by which the collection instances that show the target move it."""
        matrix, row = np.eye(4), self.hierarchy.row_of(owner_of(target))
        while row in self.hierarchy.instancers:
            row = self.hierarchy.instancers[row]
            if collection := self.hierarchy.objects[row].instance_collection:
                matrix[:3, 3] -= collection.instance_offset[:]
            matrix = self.world(row) @ matrix
        return matrix

    def clip_moving(self, target: Target) -> str:
        """The name of the action that is being played for the target, if one is."""
        if not (clips := self.take.clips):
            return ""
        owners = (owner for owner in map(owner_of, lineage(target)) if owner in clips)
        return clips[next(owners, next(iter(clips)))].id_data.name

    def scale(self, target: Target) -> Floats:
        if not self.take.replaces_actions or (bag := self.take.clips.get(owner_of(target))) is None:
            return super().scale(target)
        unkeyed = np.ones(3) if isinstance(target, PoseBone) else np.array(target.scale[:])
        curves = curves_at(bag, data_path(target, "scale"))
        return evaluate(curves, unkeyed, np.array([self.number]))[0]

    def matrix(self, target: Target, space: Space) -> Floats:
        try:
            row = self.hierarchy.row_of(target)
        except KeyError:
            row = -1
        if row < 0 or not self.hierarchy.is_needed[row]:  # A constraint's target may be anywhere.
            return super().matrix(target, space)
        world = self.world(row)
        if space == "WORLD" or not isinstance(target, PoseBone):
            return world
        rig = self.matrix(owner_of(target), "WORLD")
        return np.linalg.pinv(rig) @ world if np.isfinite(rig).all() else world


class Recorder:
    """Takes snapshots of the scene as Blender has evaluated it."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.hierarchy = hierarchy
        self._first: RawMatrices | None = None
        self._is_enabled = np.isin(hierarchy.uids, _enabled_uids())
        self._may_move: Bools | None = None

    def record(self, take: AuditTake, *, is_current: bool = False) -> Snapshot:
        hierarchy = self.hierarchy
        if self._first is not None and not np.array_equal(_uids(bpy.data.objects), hierarchy.uids):
            raise RotationError("Objects were added, removed or renamed during the audit")
        worlds = np.empty((len(hierarchy.targets), 4, 4), np.float32)
        bpy.data.objects.foreach_get("matrix_world", worlds[: len(hierarchy.uids)].ravel())
        with np.errstate(all="ignore"):
            for row, bones in hierarchy.rigs.items():
                poses = hierarchy.read_bones(row, "matrix", np.float32, 4, 4)
                worlds[bones] = (poses.reshape(-1, 4) @ worlds[row]).reshape(-1, 4, 4)
        unchecked = self._work_out_disabled(worlds)
        if self._first is None:
            self._first = worlds
        # The bits are compared as whole numbers, so that NaN equals itself.
        now, then = (each.reshape(-1, 16).view(np.int64) for each in (worlds, self._first))
        # A matrix gives 8 booleans, and reading those as one number is quicker than `any`.
        has_changed = (now != then).view(np.int64).ravel().astype(bool)
        rows = np.flatnonzero(has_changed & hierarchy.is_needed)
        snapshot = Snapshot(hierarchy, take, self._first, rows, worlds[rows])
        snapshot.unchecked = unchecked
        snapshot.frame = None if is_current else current_frame()
        return snapshot

    def _work_out_disabled(self, worlds: RawMatrices) -> dict[int, str]:
        """Fills in the matrices that Blender does not update. Returns the rows that it cannot."""
        hierarchy, count = self.hierarchy, len(self._is_enabled)
        is_stale = np.zeros(len(worlds), bool)
        is_stale[:count] = ~self._is_enabled | hierarchy.read("hide_viewport", np.bool_)
        for row, bones in hierarchy.rigs.items():
            is_stale[bones] = is_stale[row]
        is_stale &= hierarchy.is_needed
        if self._first is not None and is_stale.any():
            is_still = is_stale & ~self._movers()
            worlds[is_still] = self._first[is_still]
            is_stale &= ~is_still
        cache = MatrixCache()
        unchecked = {}
        for row in np.flatnonzero(is_stale).tolist():
            try:
                worlds[row] = as_array(matrix_in(hierarchy.targets[row], "WORLD", cache)).T
            except RotationError as error:
                worlds[row], unchecked[row] = np.eye(4), str(error)
        return unchecked

    def _movers(self) -> Bools:
        if self._may_move is None:
            owners = map(owner_of, self.hierarchy.targets)
            self._may_move = self.hierarchy.with_descendants(np.array([*map(_may_move, owners)]))
        return self._may_move


def _may_move(owner: Object) -> bool:
    follows = owner.parent and (owner.parent.type == "CURVE" or "VERTEX" in owner.parent_type)
    return bool(
        owner.animation_data or owner.constraints or owner.rigid_body or owner.pose or follows
    )


def _uids(objects: bpy_prop_collection) -> NDArray[np.int32]:
    return read_all(objects, "session_uid", np.int32)


def _enabled_uids() -> NDArray[np.int32]:
    """The session UIDs of the objects in collections that are neither excluded nor disabled."""
    collections = _enabled_collections(current_view_layer().layer_collection)
    return np.concatenate([_uids(each.objects) for each in collections])


def _enabled_collections(layer: LayerCollection) -> Iterator[Collection]:
    if not layer.exclude:
        yield layer.collection
    for child in layer.children:
        if not child.collection.hide_viewport:
            yield from _enabled_collections(child)
