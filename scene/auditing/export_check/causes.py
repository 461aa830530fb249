"""Works out why an object or a bone differs from the file."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np
from bpy.types import Armature, Bone, Object

from ...channels import TRANSFORM_NAMES
from ...clips.actions import Bag, bag_of, keyed_paths, target_at, timeline_players
from ...context import current_scene
from ...targets import Target
from ..advice import Advice, advise
from ..auditing import audit
from ..findings import groups_of
from ..habits import HABITS, HabitName, is_layered
from ..skins import armature_modifiers
from ..temporary import TemporaryChanges
from . import reasons
from .clip_matching import Playback, Take
from .measuring import Deviations
from .pair_table import PairTable
from .pairing import Pair
from .reasons import Reason
from .scene_setup import PlayOptions, SceneSetup
from .vertices import ComparedMesh, evaluated_mesh

# These habits misplace an object in every clip, and at rest too.
_STRUCTURAL: tuple[HabitName, ...] = (
    "NO_GROUPS",
    "NO_SKIN",
    "MOVING_SKIN",
    "CHILD_OF_SKIN",
    "INSTANCE_OFFSET",
)


def reasons_for(setup: SceneSetup, deviations: Deviations) -> dict[int, Reason]:
    """A row that has no cause of its own takes that of its nearest parent or deforming bone."""
    by_take: dict[tuple[Take, PlayOptions], Deviations] = defaultdict(dict)
    for row, deviation in deviations.items():
        by_take[deviation.take, deviation.options][row] = deviation
    found: dict[int, Reason] = {}
    for (take, options), of_take in by_take.items():
        with TemporaryChanges() as changes:
            setup.apply(changes, take, options)
            finder = _CauseFinder(setup.table, of_take, deviations)
            found |= {row: finder.reason(row) for row in of_take}
    return found


class _CauseFinder:
    """Explains the deviations of one take, while the scene is set up for that take."""

    def __init__(
        self, table: PairTable, deviations: Deviations, all_deviations: Deviations
    ) -> None:
        self.table, self.deviations, self.all_deviations = table, deviations, all_deviations
        playing = next(iter(deviations.values())).take.playing
        self.playbacks = {each.owner: each for each in playing}
        self.animated = {node for each in playing for track in each.tracks for node in track.nodes}
        self.has_habit = cache(lambda owner, name: HABITS[name].applies(owner))
        owners = {pair.owner for row in deviations for pair in self._candidates(row)}
        self.audited = _audited(owners, sorted({each.frame for each in deviations.values()}))

    def reason(self, row: int) -> Reason:
        deviation = self.deviations[row]
        for pair in self._candidates(row):
            # Shear that is too slight to show in a parent can still throw its children far off.
            found = self.audited.get(pair.target)
            if self._differs(pair):
                found = self._of_structure(pair) or found or self._of_motion(pair, deviation.frame)
            if found:
                return found
        if (compared := self.table.meshes.get(row)) is None:
            return reasons.UNKNOWN
        if compared.has_moving_modifiers:
            return reasons.MOVING_MODIFIERS
        unpaired = [node for node in self._joints(row) if node not in self.table.row_at]
        if any(self.table.model.parents[node] < 0 for node in unpaired):
            return reasons.LOOSE_BONES
        return _of_skinning(compared, deviation.scene_vertex) or reasons.UNKNOWN

    def _joints(self, row: int) -> list[int]:
        """The nodes that deform the worst vertex of a skinned mesh."""
        compared, vertex = self.table.meshes[row], self.deviations[row].file_vertex
        if compared.skin is None:
            return []
        mesh = compared.match.mesh
        return compared.skin.joints[mesh.joints[vertex][mesh.weights[vertex] > 0]].tolist()

    def _differs(self, pair: Pair) -> bool:
        return self.table.row_at[pair.node] in self.all_deviations

    def _candidates(self, row: int) -> Iterator[Pair]:
        """The row's own pair, and then its parents or its deforming bones, the nearest first."""
        table, own = self.table, self.table.pairs[row]
        starts = [own.parent]
        if (compared := table.meshes.get(row)) and compared.skin:
            bones = [table.pairs[table.row_at[n]] for n in self._joints(row) if n in table.row_at]
            starts = [bone for bone in bones if self._differs(bone)]
        yield own
        for pair in starts:
            while pair:
                yield pair
                pair = pair.parent

    def _of_structure(self, pair: Pair) -> Reason | None:
        """Why the file misplaces the pair, whether or not it moves."""
        if pair.is_bone:
            is_in_its_rig = pair.parent and pair.parent.owner == pair.owner
            return None if is_in_its_rig else reasons.NO_RIG
        is_z_up = np.array_equal(self.table.up, np.eye(4))
        if is_z_up and pair.node in self.animated and pair.owner.type in {"CAMERA", "LIGHT"}:
            return reasons.TURNED_CAMERA
        found = (reasons.of_habit(name) for name in _STRUCTURAL if self.has_habit(pair.owner, name))
        return next(found, None)

    def _of_motion(self, pair: Pair, frame: float) -> Reason | None:
        """Why the file does not move the pair as the scene does."""
        owner, playback = pair.owner, self.playbacks.get(pair.owner)
        if playback and not playback.is_whole_scene and is_layered(owner):
            return reasons.of_habit("LAYERED")
        is_skin = self.table.model.nodes[pair.node].skin
        if is_skin or not self.all_deviations[self.table.row_at[pair.node]].moves:
            return None
        # The habits ignore cameras and lights, so their constraints are looked at here.
        is_aimed = owner.type in {"CAMERA", "LIGHT"} and bool(owner.constraints)
        moves_beyond_keys = is_aimed or self.has_habit(owner, "BEYOND_KEYS")
        if playback and pair.node in self.animated:
            return _of_timing(playback, pair.node, frame, moves_beyond_keys=moves_beyond_keys)
        if not playback and _has_transform_keys(owner):
            is_skipped = self.has_habit(owner, "SHARED_TRACK")
            return reasons.of_habit("SHARED_TRACK") if is_skipped else reasons.NO_CLIP
        # The exporter writes a rig's own motion only for the channels that its action keys.
        is_unkeyed_rig = bool(playback and not pair.is_bone and owner.constraints)
        if moves_beyond_keys or is_unkeyed_rig or self.has_habit(owner, "FROZEN"):
            return reasons.of_habit("FROZEN")
        keeps_parent = pair.parent and pair.parent.owner in (owner, owner.parent)
        return reasons.NO_PARENT if owner.parent and not keeps_parent else None


def _audited(owners: set[Object], frames: list[float]) -> dict[Target, Reason]:
    """What the audit says about the targets that it expects a glTF export to break."""
    groups = groups_of(audit(owners, frames=frames))
    return {
        fault.target: Reason("Transform lost", fault.in_words, _with_audit(advice))
        for group, advice in zip(groups, advise(groups))
        for fault in group.faults
        if fault.kind == "BREAKS_ON_EXPORT" and not fault.is_fbx_only
    }


def _with_audit(advice: Advice) -> str:
    """The Repair buttons work only on the audit's results, so the user has to run that first."""
    return f"Run Audit. {advice.text}" if advice.can_repair else advice.text


def _has_transform_keys(owner: Object) -> bool:
    bags = filter(None, map(bag_of, timeline_players(owner)))
    return any(keys_transforms(bag, owner) for bag in bags)


def keys_transforms(bag: Bag, owner: Object) -> bool:
    """Whether the clip has keys that move the object or one of its bones."""
    places = (path.rpartition(".") for path in keyed_paths(bag))
    return any(
        name.startswith(TRANSFORM_NAMES) and target_at(owner, holder) for holder, _, name in places
    )


def _of_timing(
    playback: Playback, node: int, frame: float, *, moves_beyond_keys: bool
) -> Reason | None:
    """Why a clip that the file does have is off on this frame."""
    if abs(current_scene().render.fps_base - 1) >= 0.01:
        return reasons.RATE_BASE
    if not playback.source.first <= frame <= playback.source.last:
        actions = [bag.id_data for bag in playback.bags]
        if moves_beyond_keys or any(each.use_frame_range for each in actions):
            return reasons.of_habit("BEYOND_KEYS")
        is_cut = any(end % 1 for each in actions for end in each.frame_range[:])
        return reasons.BETWEEN_FRAMES if is_cut else None
    (time,) = playback.times(np.array([frame]))
    for track in playback.tracks:
        # A channel that hardly changes has only two keys, however finely it was sampled.
        varies = (np.ptp(track.values[:, track.nodes == node], axis=0) > 1e-3).any()
        frames_to_key = np.abs(track.times - time).min() * playback.rate
        if varies and track.times[0] < time < track.times[-1] and frames_to_key > 0.01:
            return reasons.SAMPLING
    return None


def _of_skinning(compared: ComparedMesh, vertex: int) -> Reason | None:
    """The likeliest reason for a vertex to be off although its bones are in place."""
    owner = compared.owner
    modifiers = [each for each in armature_modifiers(owner) if each.object]
    armature = getattr(modifiers[0].object, "data", None) if modifiers else None
    if not isinstance(armature, Armature):
        return None
    first, weights = modifiers[0], _weights(owner, vertex, armature)
    is_masked = first.vertex_group or not first.use_vertex_groups
    later = owner.modifiers[owner.modifiers.find(first.name) + 1 :]
    candidates = (
        (reasons.NO_SKINNING, compared.skin is None),
        (reasons.SPECIAL_ARMATURE, len(modifiers) > 1 or first.use_bone_envelopes or is_masked),
        (reasons.IDLE_WEIGHTS, any(not bone.use_deform for bone in weights)),
        (reasons.ODD_WEIGHTS, not 0.01 <= max(weights.values(), default=1) <= 1),
        (reasons.PRESERVE_VOLUME, first.use_deform_preserve_volume),
        (reasons.BENDY_BONES, any(bone.bbone_segments > 1 for bone in weights)),
        (reasons.MANY_WEIGHTS, len(weights) > compared.match.mesh.weights.shape[1]),
        (reasons.LATE_MODIFIERS, any(each.show_viewport for each in later)),
    )
    return next((reason for reason, applies in candidates if applies), None)


def _weights(owner: Object, vertex: int, armature: Armature) -> dict[Bone, float]:
    names = dict(enumerate(owner.vertex_groups.keys()))
    # The slice is empty where a modifier gives the mesh fewer vertices on this frame.
    vertices = evaluated_mesh(owner).vertices[vertex : vertex + 1]
    groups = [group for each in vertices for group in each.groups]
    weights = {names.get(each.group, ""): each.weight for each in groups if each.weight > 0}
    return {bone: weights[bone.name] for bone in armature.bones if bone.name in weights}
