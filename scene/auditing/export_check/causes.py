"""Says why a thing differs, or why it could not be compared, and what to do about it."""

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
from ..habits import HABITS, Habit, HabitName, is_layered
from ..skins import armature_modifiers
from ..staging import Stage
from .gauge import Gauge
from .measuring import Misses
from .pairing import Pair
from .surfaces import Surface, evaluated_mesh
from .takes import Playback, Take
from .variations import Director, Variation


def _not_compared(cause: str, advice: str) -> Habit:
    return Habit("Not compared", cause, advice)


# These habits misplace an object whatever plays.
_STRUCTURAL: tuple[HabitName, ...] = (
    "NO_GROUPS",
    "NO_SKIN",
    "MOVING_SKIN",
    "CHILD_OF_SKIN",
    "INSTANCE_OFFSET",
)

_AGAIN = "If the scene has changed since the export, export again"
_IN_ENGINE = "Look at it in the engine"

COMPRESSED = _not_compared(
    "its vertices are compressed, and were not compared", "Check an export without Compression"
)
SHAPE_KEYS = _not_compared("its shape keys were not compared", _IN_ENGINE)
HIDDEN_ARMATURE = _not_compared(
    "its Armature modifier is off in the viewport, so it was compared as it renders",
    "Turn the modifier on in the viewport to see what the engine will show",
)
SLID_CLIPS = _not_compared(
    "a clip starts earlier in the file than in the scene, so its timing was not compared",
    f"That is right for an export with Set All glTF Animation Starting at 0. {_AGAIN}",
)
MOVING_MODIFIERS = Habit(
    "Modifier motion",
    "its modifiers animate it, which glTF cannot hold",
    "To keep that motion, make it with bones or shape keys",
)
MISSING_CLIP = _not_compared(
    "the file lacks one of its clips",
    "Export with Animation on, and give each clip an NLA track of its own",
)
UNKNOWN_MESH = _not_compared("its vertices match none in the scene, and were not compared", _AGAIN)
MORE_VERTICES = _not_compared("the file lacks some of its vertices", _AGAIN)
CHANGING_MESH = _not_compared(
    "its modifiers change the number of its vertices, so some frames were not compared", _IN_ENGINE
)
UNKNOWN_NODE = _not_compared(
    "it is in the file, but matches no one object or bone of the scene",
    f"{_AGAIN}. Copies made by instancing on points or faces cannot be compared",
)
UNKNOWN_CLIP = _not_compared(
    "the clip is compressed, or is named after no action or NLA track",
    f"{_AGAIN}, without Compression and with the clips' usual names",
)
GPU_INSTANCES = _not_compared(
    "its GPU instances were not compared", "Check an export without GPU Instances"
)
DISABLED = _not_compared(
    f"{HABITS['DISABLED'].cause}. It was not compared", HABITS["DISABLED"].advice
)
OTHER_SCENE = _not_compared(
    "the file holds other scenes too", "Switch to each of them and check again"
)
EMPTY_FILE = _not_compared("the file holds no objects", "See what the exporter's Include limits")
NLA_MIX = _not_compared(
    "the file has its actions one by one, and not as the NLA arranges them",
    "To keep the arrangement, export with Animation Mode set to Scene",
)

UNKNOWN = Habit("Differs", "it differs for no known reason", _AGAIN)
NO_CLIP = Habit(
    "No clip",
    "it is animated, but the file has no clip for that",
    "Export again with Animation on. If it plays NLA strips, set Animation Mode to Scene",
)
SAMPLING = Habit(
    "Too few samples",
    "the file has no key on this frame, as it was sampled coarsely or at another frame rate",
    "Export again, with Sampling Animations on and a Sampling Rate of 1",
)
BETWEEN_FRAMES = Habit(
    "Last key cut",
    "its action starts or ends between two frames, and the exporter writes only whole ones",
    "In the Dope Sheet, use Key > Snap > Selection to Nearest Frame",
)
RATE_BASE = Habit(
    "Wrong speed",
    "the exporter gets the clip's speed wrong where the frame rate has a Base",
    "In the Output properties, give the frame rate as FPS alone, with a Base of 1",
)
NO_SKINNING = Habit(
    "No skinning", "the file has no skin for it", "Export with Skinning on, and with its rig"
)
MANY_WEIGHTS = Habit(
    "Weights dropped",
    "some vertices have more weights than the file holds",
    "Export with Include All Bone Influences, or use Weights > Limit Total if the engine takes 4",
)
IDLE_WEIGHTS = Habit(
    "Unused weights",
    "it has weights for a bone with Deform off, which Blender ignores and the file uses",
    "Delete the vertex groups of such bones, or export with Deformation Bones Only",
)
BENDY_BONES = Habit(
    "Bendy Bones",
    "it is bent by Bendy Bones, which glTF cannot hold",
    "No setting keeps them. Set the bones' Segments to 1 to see what the engine will show",
)
PRESERVE_VOLUME = Habit(
    "Preserve Volume",
    "its Armature modifier uses Preserve Volume, which glTF cannot hold",
    "No setting keeps it. Turn it off to see what the engine will show",
)
SPECIAL_ARMATURE = Habit(
    "Armature modifier",
    "it is deformed by envelopes, a masked Armature modifier or several, which glTF cannot hold",
    "Use one Armature modifier, bound to vertex groups alone and without a mask",
)
LATE_MODIFIERS = Habit(
    "Modifier order",
    "the export applied its modifiers at rest, but Blender applies them after the Armature",
    "Move the Armature modifier to the end of the stack",
)
ODD_WEIGHTS = Habit(
    "Odd weights",
    "some vertices have weights above 1, or only tiny ones, which the exporter changes",
    "Use Weights > Normalize All, with Lock Active off",
)
NO_PARENT = Habit(
    "Parent left out",
    "its parent moves it, but the file gives it no parent",
    "Export the parent too and without Flatten Object Hierarchy, or set Animation Mode to Scene",
)
TURNED_CAMERA = Habit(
    "Turned by export",
    "with +Y Up off, the exporter turns an animated camera or light by 90°",
    "Export with +Y Up",
)
LOOSE_BONES = Habit(
    "Bones left out",
    "the file leaves some of its bones outside their armature",
    "Export without Flatten Bone Hierarchy, or from Blender 4.5 or later",
)
NO_RIG = Habit(
    "Rig left out",
    "the file lacks its armature object, without which the exporter misplaces bones",
    "Export without Remove Armature Object",
)


def reasons_for(director: Director, misses: Misses) -> dict[int, Habit]:
    """A thing that has no cause of its own takes that of the nearest thing that carries it."""
    by_take: dict[tuple[Take, Variation], Misses] = defaultdict(dict)
    for row, miss in misses.items():
        by_take[miss.take, miss.variation][row] = miss
    reasons: dict[int, Habit] = {}
    for (take, variation), its_misses in by_take.items():
        with Stage() as stage:
            director.set_up(stage, take, variation)
            detective = _Detective(director.gauge, its_misses, misses)
            reasons |= {row: detective.reason(row) for row in its_misses}
    return reasons


class _Detective:
    """Explains misses that share a take, while the scene is set up for that take."""

    def __init__(self, gauge: Gauge, misses: Misses, all_misses: Misses) -> None:
        self.gauge, self.misses, self.all_misses = gauge, misses, all_misses
        playing = next(iter(misses.values())).take.playing
        self.playbacks = {each.owner: each for each in playing}
        self.animated = {node for each in playing for track in each.tracks for node in track.nodes}
        self.has_habit = cache(lambda owner, name: HABITS[name].applies(owner))
        owners = {pair.owner for row in misses for pair in self._suspects(row)}
        self.audited = _audited(owners, sorted({miss.frame for miss in misses.values()}))

    def reason(self, row: int) -> Habit:
        miss = self.misses[row]
        for pair in self._suspects(row):
            # Shear that is too slight to show in a parent can still throw its children far off.
            found = self.audited.get(pair.target)
            if self._differs(pair):
                found = self._of_structure(pair) or found or self._of_motion(pair, miss.frame)
            if found:
                return found
        if (surface := self.gauge.surfaces.get(row)) is None:
            return UNKNOWN
        if surface.has_moving_modifiers:
            return MOVING_MODIFIERS
        unpaired = [node for node in self._joints(row) if node not in self.gauge.row_at]
        if any(self.gauge.model.parents[node] < 0 for node in unpaired):
            return LOOSE_BONES
        return _of_skinning(surface, miss.scene_vertex) or UNKNOWN

    def _joints(self, row: int) -> list[int]:
        """The nodes that deform the worst vertex of a skinned mesh."""
        surface, vertex = self.gauge.surfaces[row], self.misses[row].file_vertex
        if surface.skin is None:
            return []
        mesh = surface.match.mesh
        return surface.skin.joints[mesh.joints[vertex][mesh.weights[vertex] > 0]].tolist()

    def _differs(self, pair: Pair) -> bool:
        return self.gauge.row_at[pair.node] in self.all_misses

    def _suspects(self, row: int) -> Iterator[Pair]:
        """The row's own pair, and then those that carry it, the nearest first."""
        gauge, own = self.gauge, self.gauge.pairs[row]
        starts = [own.parent]
        if (surface := gauge.surfaces.get(row)) and surface.skin:
            bones = [gauge.pairs[gauge.row_at[n]] for n in self._joints(row) if n in gauge.row_at]
            starts = [bone for bone in bones if self._differs(bone)]
        yield own
        for pair in starts:
            while pair:
                yield pair
                pair = pair.parent

    def _of_structure(self, pair: Pair) -> Habit | None:
        if pair.target != pair.owner:
            return None if pair.parent and pair.parent.owner == pair.owner else NO_RIG
        is_z_up = np.array_equal(self.gauge.up, np.eye(4))
        if is_z_up and pair.node in self.animated and pair.owner.type in {"CAMERA", "LIGHT"}:
            return TURNED_CAMERA
        found = (HABITS[name] for name in _STRUCTURAL if self.has_habit(pair.owner, name))
        return next(found, None)

    def _of_motion(self, pair: Pair, frame: float) -> Habit | None:
        """Why the file does not move the pair as the scene does."""
        owner, playback = pair.owner, self.playbacks.get(pair.owner)
        if playback and playback.source.played is not None and is_layered(owner):
            return HABITS["LAYERED"]
        is_skin = self.gauge.model.nodes[pair.node].skin
        if is_skin or not self.all_misses[self.gauge.row_at[pair.node]].moves:
            return None
        # The habits pass over cameras and lights, which a default export leaves out.
        is_aimed = owner.type in {"CAMERA", "LIGHT"} and bool(owner.constraints)
        goes_on = is_aimed or self.has_habit(owner, "BEYOND_KEYS")
        if playback and pair.node in self.animated:
            return _of_timing(playback, pair.node, frame, goes_on=goes_on)
        if not playback and _has_transform_keys(owner):
            return HABITS["SHARED_TRACK"] if self.has_habit(owner, "SHARED_TRACK") else NO_CLIP
        # The exporter writes a rig's own motion only for the channels that its action keys.
        is_unkeyed_rig = bool(playback and pair.target == owner and owner.constraints)
        if goes_on or is_unkeyed_rig or self.has_habit(owner, "FROZEN"):
            return HABITS["FROZEN"]
        is_orphan = owner.parent and not (
            pair.parent and pair.parent.owner in (owner, owner.parent)
        )
        return NO_PARENT if is_orphan else None


def _audited(owners: set[Object], frames: list[float]) -> dict[Target, Habit]:
    """What the audit says about the targets that it expects a glTF export to break."""
    groups = groups_of(audit(owners, frames=frames))
    return {
        fault.target: Habit("Transform lost", fault.in_words, _with_audit(advice))
        for group, advice in zip(groups, advise(groups))
        for fault in group.faults
        if fault.kind == "BREAKS_ON_EXPORT" and not fault.is_fbx_only
    }


def _with_audit(advice: Advice) -> str:
    """Repair works on the audit's list, and not on this one."""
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


def _of_timing(playback: Playback, node: int, frame: float, *, goes_on: bool) -> Habit | None:
    if abs(current_scene().render.fps_base - 1) >= 0.01:
        return RATE_BASE
    if not playback.source.first <= frame <= playback.source.last:
        actions = [bag.id_data for bag in playback.bags]
        if goes_on or any(each.use_frame_range for each in actions):
            return HABITS["BEYOND_KEYS"]
        is_cut = any(end % 1 for each in actions for end in each.frame_range[:])
        return BETWEEN_FRAMES if is_cut else None
    (time,) = playback.times(np.array([frame]))
    # The exporter cuts a channel that hardly changes down to two keys.
    spreads = (np.ptp(each.values[:, each.nodes == node], axis=0) for each in playback.tracks)
    moving = [each for each, spread in zip(playback.tracks, spreads) if (spread > 1e-3).any()]
    inside = [each for each in moving if each.times[0] < time < each.times[-1]]
    gaps = [np.abs(each.times - time).min() * playback.rate for each in inside]
    return SAMPLING if max(gaps, default=0) > 0.01 else None


def _of_skinning(surface: Surface, vertex: int) -> Habit | None:
    """The likeliest reason for a vertex to be off although its bones are in place."""
    owner = surface.owner
    modifiers = [each for each in armature_modifiers(owner) if each.object]
    if not modifiers or not isinstance(
        armature := getattr(modifiers[0].object, "data", None), Armature
    ):
        return None
    first, weights = modifiers[0], _weights(owner, vertex, armature)
    is_masked = first.vertex_group or not first.use_vertex_groups
    later = owner.modifiers[owner.modifiers.find(first.name) + 1 :]
    signs = (
        (NO_SKINNING, surface.skin is None),
        (SPECIAL_ARMATURE, len(modifiers) > 1 or first.use_bone_envelopes or is_masked),
        (IDLE_WEIGHTS, any(not bone.use_deform for bone in weights)),
        (ODD_WEIGHTS, not 0.01 <= max(weights.values(), default=1) <= 1),
        (PRESERVE_VOLUME, first.use_deform_preserve_volume),
        (BENDY_BONES, any(bone.bbone_segments > 1 for bone in weights)),
        (MANY_WEIGHTS, len(weights) > surface.match.mesh.weights.shape[1]),
        (LATE_MODIFIERS, any(each.show_viewport for each in later)),
    )
    return next((reason for reason, applies in signs if applies), None)


def _weights(owner: Object, vertex: int, armature: Armature) -> dict[Bone, float]:
    names = dict(enumerate(owner.vertex_groups.keys()))
    # The slice is empty where a modifier gives the mesh fewer vertices on this frame.
    groups = [
        group
        for each in evaluated_mesh(owner).vertices[vertex : vertex + 1]
        for group in each.groups
    ]
    weights = {names.get(each.group, ""): each.weight for each in groups if each.weight > 0}
    return {bone: weights[bone.name] for bone in armature.bones if bone.name in weights}
