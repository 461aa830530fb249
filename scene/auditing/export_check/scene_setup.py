"""Sets the scene up to play a take, in each of the ways in which the exporter may have.

A channel that a clip does not key has no one right value. Blender leaves it as it was, which
depends on what played before, and the exporter resets some and not others.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from bpy.types import FCurve, Object, PoseBone
from mathutils import Matrix

from ....core.checks import Floats
from ...clips.actions import Bag, bag_of
from ...clips.curves import POINTS, read_points
from ...matrices import set_frame, update
from ...targets import Target, armature_of, bones_of
from ..habits import is_layered
from ..temporary import AT_REST, TemporaryChanges
from .clip_matching import Take, TakePlan
from .pair_table import PairTable, pose_of

Components = set[tuple[str, int]]  # Each is a data path, and an index in the array there.


class PlayOptions(NamedTuple):
    resets_bones: bool = False  # Bones start from their rest pose, not from the present one.
    clips_only: bool = False  # The NLA is off, and a rig that never moves is at rest.
    follows_file_on: tuple[float, ...] = ()  # On these frames, leftover values become the file's.
    loops: bool = False  # The file repeats each clip whose action runs on beyond its keys.


class SceneSetup:
    """Applies options to the scene. For each take, `still` has the rigs that nothing poses."""

    def __init__(self, table: PairTable, plan: TakePlan) -> None:
        self.table, self.plan = table, plan
        self.rigs = list({pair.owner: None for pair in table.pairs if pair.owner.pose})
        self.still: dict[Take, list[Object]] = {plan.rest: self.rigs}

    def apply(self, changes: TemporaryChanges, take: Take, options: PlayOptions) -> None:
        switched = [] if take.plays_as_scene else take.own
        for playback in switched:
            if playback.source.played is not None:
                changes.play_alone(playback.owner, playback.source.played)
        if options.resets_bones:
            for owner in self.plan.by_owner:
                changes.reset_bones(owner)
        if options.clips_only:
            # A layered action keeps its NLA, as the file's clip is wrong without the layers.
            layered = {each.owner for each in take.own if is_layered(each.owner)}
            self._switch_nla_off(changes, {each.owner for each in switched} | layered)
            for rig in self.still[take]:
                changes.set(armature_of(rig), "pose_position", "REST")
        for frame in options.follows_file_on:
            self._follow_file(changes, take, frame)

    def _switch_nla_off(self, changes: TemporaryChanges, spared: set[Object]) -> None:
        """The exporter writes each action alone, so it is compared without the NLA's mix."""
        for owner, playbacks in self.plan.by_owner.items():
            has_own_clips = not any(each.is_whole_scene for each in playbacks)
            if owner.animation_data and has_own_clips and owner not in spared:
                changes.set(owner.animation_data, "use_nla", value=False)

    def find_still_rigs(self, take: Take, frames: Floats) -> None:
        """Finds the rigs that have no clip in the take, and whose pose never changes in it."""
        still = set(self.rigs).difference(each.owner for each in take.playing)
        watched = {rig for rig in still if _could_move(rig)}
        self.still[take] = []
        if watched:
            with TemporaryChanges() as changes:
                self.apply(changes, take, PlayOptions(clips_only=True))
                still -= _rigs_that_move(watched, frames)
        # Rigs can share an armature, and with it the switch for the rest position.
        posed = {rig.data for rig in self.rigs if rig not in still}
        self.still[take] = [rig for rig in still if rig.data not in posed]

    def _follow_file(self, changes: TemporaryChanges, take: Take, frame: float) -> None:
        """Gives each channel that is left over from another clip the value that the file has."""
        table = self.table
        left_over = {owner: self._left_over(owner, take) for owner in self.plan.by_owner}
        for owner in filter(left_over.get, left_over):
            changes.keep_pose(owner)
        set_frame(frame)
        exported = table.exported(table.poser.worlds(take.tracks_on(np.array([frame])))[0])
        shown = table.shown()
        is_off = table.is_off(shown, exported)
        for row, pair in enumerate(table.pairs):
            target, components = pair.target, left_over.get(pair.owner, set())
            is_parent_off = pair.parent and is_off[table.row_at[pair.parent.node]]
            if not is_off[row] or is_parent_off:
                continue
            if target.constraints or components.isdisjoint(_components_of(target)):
                continue
            before = _values(target)
            update()  # Blender needs the parent's matrix to be current.
            _move(target, np.linalg.pinv(np.nan_to_num(shown[row])) @ exported[row])
            _put_back(target, before, spared=components)
            moved = table.shown()
            if table.is_off(moved, exported)[row]:  # The leftovers are not the cause, then.
                _put_back(target, before, spared=set())
            else:
                shown, is_off = moved, table.is_off(moved, exported)

    def _left_over(self, owner: Object, take: Take) -> Components:
        """The channels that another of the object's clips keys, and the playing one does not."""
        playbacks = self.plan.by_owner[owner]
        bags = [bag for each in playbacks for bag in each.bags]
        components = _keyed(bags)
        if take is self.plan.rest:
            components -= _edited(owner, bags)
        if len(playbacks) > 1 and take.plays_as_scene:
            # The exporter writes the active clip in the present pose, and then clears that pose.
            components.update(*map(_components_of, bones_of(owner)))
        playing = bag_of(owner.animation_data)
        return components - _keyed([playing] if playing else [])


def _rigs_that_move(rigs: set[Object], frames: Floats) -> set[Object]:
    first_poses: dict[Object, Floats] = {}
    moving: set[Object] = set()
    for frame in frames:
        set_frame(frame)
        for rig in rigs - moving:
            pose = pose_of(rig)
            if not np.allclose(pose, first_poses.setdefault(rig, pose), rtol=0, atol=1e-5):
                moving.add(rig)
    return moving


def _could_move(rig: Object) -> bool:
    return bool(rig.animation_data) or any(bone.constraints for bone in bones_of(rig))


def _keyed(bags: list[Bag]) -> Components:
    return _components_in([curve for bag in bags for curve in bag.fcurves])


def _components_in(curves: list[FCurve]) -> Components:
    return {(curve.data_path, curve.array_index) for curve in curves}


def _edited(owner: Object, bags: list[Bag]) -> Components:
    """The object's own keyed channels whose present value none of these clips can have left."""
    curves = [curve for bag in bags for curve in bag.fcurves if curve.data_path in AT_REST]
    explaining = [curve for curve in curves if _may_have_set(curve, owner)]
    return _components_in(curves) - _components_in(explaining)


def _may_have_set(curve: FCurve, owner: Object) -> bool:
    rest = AT_REST[curve.data_path]
    if curve.modifiers or curve.extrapolation != "CONSTANT" or curve.array_index >= len(rest):
        return True
    value = getattr(owner, curve.data_path)[curve.array_index]
    reached = np.concatenate([read_points(curve, name)[:, 1] for name in POINTS])
    is_reached = reached.min(initial=np.inf) - 1e-4 <= value <= reached.max(initial=-np.inf) + 1e-4
    return is_reached or value == rest[curve.array_index]  # The NLA leaves the rest value.


def _components_of(target: Target) -> Components:
    return set(product(map(target.path_from_id, AT_REST), range(4)))


def _values(target: Target) -> dict[str, tuple[float, ...]]:
    return {name: getattr(target, name)[:] for name in AT_REST}


def _move(target: Target, change: Floats) -> None:
    """The change is in the target's own space. Blender works out the channels that give it."""
    if isinstance(target, PoseBone):
        target.matrix = target.matrix @ Matrix(change.tolist())
    else:
        target.matrix_world = target.matrix_world @ Matrix(change.tolist())


def _put_back(target: Target, values: dict[str, tuple[float, ...]], spared: Components) -> None:
    for name, its_values in values.items():
        for index, value in enumerate(its_values):
            if (target.path_from_id(name), index) not in spared:
                getattr(target, name)[index] = value
