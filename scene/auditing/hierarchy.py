"""The file's objects and bones as rows of an array, and which hangs from which."""

from collections.abc import Iterable
from typing import TypeVar

import bpy
import numpy as np
from bpy.types import Collection, Object, PoseBone, bpy_prop_collection
from numpy.typing import NDArray

from ...core import RotationError
from ...core.checks import Bools
from ..targets import Target, bones_of, owner_of, parent_of

Rows = NDArray[np.intp]  # Row numbers. The row -1 stands for the world.

_Number = TypeVar("_Number", bound=np.generic)


def read_all(
    collection: bpy_prop_collection, name: str, dtype: type[_Number], *shape: int
) -> NDArray[_Number]:
    """One property of every item. This is far faster than asking each."""
    values = np.empty((len(collection), *shape), dtype)
    collection.foreach_get(name, values.ravel())
    return values


def instanced_by(target: Target | None) -> Collection | None:
    """The collection that it shows, if it is a collection instance."""
    if isinstance(target, Object) and target.instance_type == "COLLECTION":
        return target.instance_collection
    return None


class Hierarchy:
    """A row for every object in the file, and after those for the bones that matter.

    `is_audited` marks the rows that were asked for, and `is_needed` marks their ancestors too.
    """

    def __init__(self, objects: Iterable[Object]) -> None:
        self.objects: list[Object] = bpy.data.objects[:]
        self.targets: list[Target] = [*self.objects]
        self.uids = self.read("session_uid", np.int32)
        self._rows: dict[int | tuple[int, str], int] = dict(
            zip(self.uids.tolist(), range(len(self.uids)))
        )
        self.rigs: dict[int, slice] = {}  # From an armature's row to the rows of its bones.
        self.instancers: dict[int, int] = {}  # From a row inside an instance to its instancer's.

        is_rig = self.has_enum("type", "ARMATURE")
        self.is_audited = self._with_instances(self._chosen(objects))
        for row in np.flatnonzero(is_rig).tolist():
            for shape in filter(None, {bone.custom_shape for bone in bones_of(self.objects[row])}):
                self.is_audited[self.row_of(shape)] = False

        parents = [each.parent for each in self.objects]
        self._link([-1 if each is None else self._rows[each.session_uid] for each in parents])
        self.is_needed = self.with_ancestors(self.is_audited)
        if (is_rig & self.is_needed).any():
            self._add_bones(np.flatnonzero(is_rig & self.is_needed).tolist())

    def read(self, name: str, dtype: type[_Number], *shape: int) -> NDArray[_Number]:
        """`read_all` for the file's objects, without Blender counting them again."""
        values = np.empty((len(self.objects), *shape), dtype)
        bpy.data.objects.foreach_get(name, values.ravel())
        return values

    def read_bones(
        self, row: int, name: str, dtype: type[_Number], *shape: int
    ) -> NDArray[_Number]:
        """`read_all` for the pose bones of the rig in that row."""
        pose = self.objects[row].pose
        return read_all(pose.bones, name, dtype, *shape) if pose else np.empty((0, *shape), dtype)

    def has_enum(self, name: str, *identifiers: str) -> Bools:
        """For each object, whether that property has one of these values."""
        items = Object.bl_rna.properties[name].enum_items  # type: ignore[attr-defined]
        values = self.read(name, np.int32)
        return np.logical_or.reduce([values == items[each].value for each in identifiers])

    def audited_children(self) -> Bools:
        """For each object, whether it is audited and has a parent."""
        count = len(self.objects)
        return self.is_audited[:count] & (self.parents[:count] >= 0)

    def row_of(self, target: Target) -> int:
        """Raises KeyError for a bone that has none."""
        uid = owner_of(target).session_uid
        return self._rows[(uid, target.name) if isinstance(target, PoseBone) else uid]

    def instancer_of(self, owner: Object) -> Object | None:
        """The object in the scene that shows this one, if it is only inside an instance."""
        row, outer = self.row_of(owner), None
        while row in self.instancers:
            row = self.instancers[row]
            outer = self.objects[row]
        return outer

    def with_ancestors(self, chosen: Bools) -> Bools:
        marks = np.append(chosen, False)
        for jump in self._jumps:
            marks[jump[marks]] = True
        return marks[:-1]

    def with_descendants(self, chosen: Bools) -> Bools:
        marks = np.append(chosen, False)
        for jump in self._jumps:
            marks |= marks[jump]
        return marks[:-1]

    def _chosen(self, objects: Iterable[Object]) -> Bools:
        if not isinstance(objects, Iterable) or isinstance(objects, Object):
            raise RotationError(f"Expected a list of objects, not {type(objects).__name__}")
        given = list(objects)
        if other_types := set(map(type, given)) - {Object}:
            raise RotationError(f"Expected objects, not {other_types.pop().__name__}")
        wanted = set(given)
        chosen = np.fromiter(map(wanted.__contains__, self.objects), bool)
        if chosen.sum() < len(wanted):  # Some were given as their evaluated copies.
            chosen = np.isin(self.uids, [(each.original or each).session_uid for each in given])
        return chosen

    def _with_instances(self, chosen: Bools) -> Bools:
        if not bpy.data.collections:
            return chosen
        is_instancer = self.has_enum("instance_type", "COLLECTION")
        rows = np.flatnonzero(chosen & is_instancer).tolist()
        opened: set[Collection] = set()
        for row in rows:  # The list grows as nested instances are found.
            collection = self.objects[row].instance_collection
            if collection is None or collection in opened:
                continue
            opened.add(collection)
            for inner in map(self.row_of, collection.all_objects):
                if not chosen[inner]:
                    chosen[inner], self.instancers[inner] = True, row
                    if is_instancer[inner]:
                        rows.append(inner)
        return chosen

    def _add_bones(self, rig_rows: list[int]) -> None:
        parents, owners = self.parents.tolist(), list(range(len(self.targets)))
        held = np.flatnonzero(np.isin(self.parents, rig_rows)).tolist()
        for row in rig_rows:
            rig, first = self.objects[row], len(self.targets)
            if not (bones := bones_of(rig)):
                continue
            rows = {bone.name: first + index for index, bone in enumerate(bones)}
            self._rows.update({(rig.session_uid, name): each for name, each in rows.items()})
            self.rigs[row] = slice(first, first + len(bones))
            self.targets += bones
            parents += [rows[bone.parent.name] if bone.parent else row for bone in bones]
            owners += [row] * len(bones)
        for row in held:
            if parent := parent_of(self.objects[row]):
                parents[row] = self.row_of(parent)
        self._link(parents)
        self.is_audited = self.is_audited[owners]
        self.is_needed = self.is_needed[owners]

    def _link(self, parents: list[int]) -> None:
        """Stores each row's parent and depth, and its ancestors 1, 2, 4, ... levels up.

        With those jumps, even a deep chain takes few NumPy calls to walk.
        """
        jump = np.array([*parents, -1], np.intp)
        self.parents: Rows = jump[:-1]
        self._jumps: list[Rows] = []
        depths = (jump >= 0).astype(np.intp)
        while (jump >= 0).any():
            self._jumps.append(jump)
            depths, jump = depths + depths[jump], jump[jump]
        self.depths = depths[:-1]
