"""Compares an exported file with the open scene, from start to finish."""

import os
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import compress, product
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import NlaStrip, Object, PoseBone, Scene

from ....core import RotationError
from ....core.checks import Bools, Floats
from ....core.console import SEVERITIES, Severity
from ....core.files.access import FilePath
from ....core.files.gltf.model import Model, read_model
from ....core.words import counted
from ...clips.actions import Bag, bag_of, timeline_players
from ...context import current_scene
from ...matrices import set_frame
from ...misplacement import Misplacement
from ...steps import finished
from ...targets import armature_of, bone_name_of, lineage
from ...unkeyed import keeping_unkeyed
from ..habits import HABITS
from ..temporary import TemporaryChanges
from . import causes, reasons
from .clip_matching import MERGED_NAME, Playback, Take, plan_takes, take_without_clip
from .exporting import remembered_settings
from .measuring import Deviation, Deviations, Measurer
from .meshes import MeshMatcher
from .pair_table import ERROR_SHARE, UP_AXES, PairTable
from .pairing import Pair, pair_nodes
from .reasons import Reason
from .scene_setup import PlayOptions


@dataclass(eq=False)
class Difference:
    """One thing that `check_export` found to differ, or could not compare.

    Attributes
    ----------
    object_name : str
        The object, or the rig that the bone is part of. It is "" for a note on a clip or the file.
    bone_name : str
        The bone, or "" for the object itself.
    clip : str
        The file's clip in which it is worst, or "" if no clip moves it.
    frame : float or None
        The frame on which it is worst. It is None for what could not be compared.
    distance : float
        How far it is off there, in scene units.
    severity : {"ERROR", "WARNING", "NOTE"}
        It is an error from 1% of the model's size, and a warning from 0.1%.
    cause, advice : str
        Why it differs, and what to do.

    Examples
    --------
    >>> for difference in check_export("//character.glb"):
    ...     print(difference.severity, difference.object_name, difference.cause)
    """

    object_name: str
    bone_name: str
    clip: str
    frame: float | None
    distance: float
    severity: Severity
    cause: str
    advice: str
    label: str = field(repr=False)
    misplacement: Misplacement | None = field(default=None, repr=False)
    has_scene_frame: bool = field(default=False, repr=False)  # False for a clip that is not active.


class CheckResult(NamedTuple):
    differences: list[Difference]
    compared: str  # For example "14 objects, 52 bones and 3 clips".


def check_export(filepath: FilePath) -> list[Difference]:
    """Compare an exported .glb or .gltf with the open scene.

    Objects, bones and the vertices of skinned meshes are compared at rest, over the scene's range
    and in every clip of the file. The scene is left as it was.

    Parameters
    ----------
    filepath : str or path
        The file, exported with any settings. A leading "//" stands for the .blend file's folder.

    Returns
    -------
    list of Difference
        One for each thing that differs or could not be compared, the worst first. It is empty if
        the file and the scene agree.

    Raises
    ------
    RotationError
        If the file cannot be read as glTF 2.0, or Blender is in Edit Mode.

    Examples
    --------
    >>> bpy.ops.export_scene.gltf(filepath="/tmp/shot.glb")
    >>> errors = [each for each in check_export("/tmp/shot.glb") if each.severity == "ERROR"]
    """
    return finished(check_steps(filepath)).differences


def check_steps(filepath: FilePath) -> Generator[float, None, CheckResult]:
    """Yields the fraction done after each frame. Closing it early puts the scene back as it was."""
    if not isinstance(filepath, str | os.PathLike):
        raise RotationError(f"Expected the path of a file, not {type(filepath).__name__}")
    if bpy.context.mode.startswith("EDIT"):
        raise RotationError("Leave Edit Mode first, as the scene does not play in it")
    model, scene = read_model(bpy.path.abspath(os.fspath(filepath))), current_scene()
    of_same_name = (roots for name, roots in model.scenes if name == scene.name)
    roots = next(of_same_name, model.scenes[0][1])
    pairs, unmatched = pair_nodes(model, roots, scene)
    notes = [_note(reasons.UNKNOWN_NODE, model.nodes[node].name) for node in unmatched]
    if any(its_roots and its_roots is not roots for _, its_roots in model.scenes):
        notes.append(_note(reasons.OTHER_SCENE))
    if not pairs:
        return CheckResult(_once_each(notes or [_note(reasons.EMPTY_FILE)]), "nothing")
    # The exporter takes the rest state from frame 0, or else from the current frame.
    frames = list(dict.fromkeys([0, scene.frame_current]))
    results = []
    with keeping_unkeyed(), TemporaryChanges() as changes:
        changes.leave_tweak_mode()
        for table in _tables(model, pairs, frames):
            results.append((yield from _Comparison(table, scene, frames).steps()))
            if not results[-1].differences:
                break
    differences, compared = min(results, key=_severity_counts)
    return CheckResult(_once_each(differences + notes), compared)


def _tables(model: Model, pairs: list[Pair], frames: list[int]) -> list[PairTable]:
    """A table for Y Up or for Z Up, whichever fits the file at rest, or both if that is unclear."""
    tables = [PairTable(model, pairs, up) for up in UP_AXES]
    with TemporaryChanges() as changes:
        for rig in {pair.owner for pair in pairs if pair.owner.pose}:
            changes.set(armature_of(rig), "pose_position", "REST")
        set_frame(frames[0])
        shown = tables[0].shown()
    rest = tables[0].poser.worlds()[0]
    fits = [np.isclose(each.exported(rest), shown, atol=1e-5).all(axis=1).sum() for each in tables]
    return [table for table, fit in zip(tables, fits) if fit >= 0.9 * max(fits)]


def _severity_counts(result: CheckResult) -> list[int]:
    """The numbers of errors, warnings and notes."""
    return [sum(each.severity == level for each in result.differences) for level in SEVERITIES]


def _once_each(differences: list[Difference]) -> list[Difference]:
    """The worst first. An object that several instances show is named once."""
    kept: dict[tuple[str, ...], Difference] = {}
    for each in sorted(differences, key=lambda d: (SEVERITIES.index(d.severity), -d.distance)):
        topic = (each.cause, each.clip) if each.severity == "NOTE" else ()
        kept.setdefault((each.object_name, each.bone_name, *topic), each)
    return list(kept.values())


def _note(reason: Reason, object_name: str = "", clip: str = "") -> Difference:
    label, cause, advice = reason
    return Difference(object_name, "", clip, None, 0.0, "NOTE", cause, advice, label)


class _Comparison:
    """Compares the whole file, for one guess at its up axis."""

    def __init__(self, table: PairTable, scene: Scene, rest_frames: list[int]) -> None:
        self.table, self.scene, self.rest_frames = table, scene, rest_frames
        self.plan = plan_takes(table.model, table.pairs, scene)
        self.measurer = Measurer(table, self.plan)
        self.deviations: Deviations = {}
        self.notes = [_note(reasons.UNKNOWN_CLIP, clip=name) for name in self.plan.unknown]
        self.moving_meshes: set[Object] = set()
        self.playbacks_by_row = cache(self._playbacks_by_row)

    def steps(self) -> Generator[float, None, CheckResult]:
        with TemporaryChanges() as changes:
            yield from self._prepare(changes)
            for take in (self.plan.timeline, *self.plan.spare):
                self._add((yield from self.measurer.compare(take, self._spans(take))))
            yield from self._compare_rest()
            yield from self._note_rest_poses()
            why = causes.reasons_for(self.measurer.setup, self.deviations)
            found = [self._difference(row, each, why[row]) for row, each in self.deviations.items()]
            for owner, bag in self._missing_clips():
                found += yield from self._compare_missing_clip(owner, bag)
        return CheckResult(found + self.notes + list(self._closing_notes()), self._compared())

    def _closing_notes(self) -> Iterator[Difference]:
        """What could not be measured, as far as that is known only after the clips have played."""
        for row in self.measurer.changing_meshes:
            yield _note(reasons.CHANGING_MESH, self.table.pairs[row].owner.name)
        differing = {self.table.pairs[row].owner for row in self.deviations}
        for name in sorted(owner.name for owner in self.moving_meshes - differing):
            yield _note(reasons.MOVING_MODIFIERS, name)
        for owner, playbacks in self.plan.by_owner.items():
            if _has_lost_arrangement(owner, playbacks):
                yield _note(reasons.NLA_MIX, owner.name)
        # Keys that were moved after the export look just like a clip that the exporter has slid.
        is_slid = any(each.offset > 0 for each in self.plan.playbacks)
        if is_slid and not remembered_settings().get("export_anim_slide_to_zero"):
            yield _note(reasons.SLID_CLIPS)

    def _prepare(self, changes: TemporaryChanges) -> Iterator[float]:
        table, matrices = self.table, {}
        # The last frame is sampled too, as an object may start with a scale of zero.
        for frame in (self.scene.frame_end, *reversed(self.rest_frames)):
            set_frame(frame)
            matrices[frame] = table.shown()
        table.set_tolerances(list(matrices.values()))
        rests: dict[float, Floats] = {frame: matrices[frame] for frame in self.rest_frames}
        matcher = MeshMatcher(table, changes, rests)
        self.moving_meshes = set(matcher.moving)
        for row, pair in enumerate(table.pairs):
            self.notes += [_note(reason, pair.owner.name) for reason in matcher.prepare(row)]
            yield 0.0

    def _playbacks_by_row(self, take: Take) -> list[Playback | None]:
        by_owner = {each.owner: each for each in take.own}
        return [by_owner[each] if each else None for each in self.table.moved_by(by_owner)]

    def _spans(self, take: Take) -> Floats:
        """For each row, the first and the last frame on which it counts. NaN stands for none."""
        own = self.playbacks_by_row(take)
        spans = np.array([each.span if each else (np.nan, np.nan) for each in own], float)
        is_unknown = self._is_in_unknown_clip() & np.isnan(spans[:, 0])
        if take.plays_as_scene:
            spans[:, 0] = np.fmin(spans[:, 0], self.scene.frame_start)
            spans[:, 1] = np.fmax(spans[:, 1], self.scene.frame_end)
        else:
            # An object without a clip may follow this one through a constraint, so it counts too.
            is_free = ~self.table.is_moved_by({each.owner for each in take.playing})
            known = [row for row, each in self.deviations.items() if self._is_error(row, each)]
            is_free[known] = False
            ends = [end for each in take.own for end in each.span]
            spans[is_free] = min(ends), max(ends)
        spans[is_unknown] = np.nan
        return spans

    def _is_in_unknown_clip(self) -> Bools:
        """The rows whose clip matches nothing in the scene, and that no other clip is playing."""
        table, playing = self.table, {each.owner for each in self.plan.timeline.own}
        nodes = {node for its_nodes in self.plan.unknown.values() for node in its_nodes}
        return table.is_moved_by({table.pairs[table.row_at[n]].owner for n in nodes} - playing)

    def _compare_rest(self) -> Iterator[float]:
        # A row that no clip moves has been compared at rest already, in the timeline's take.
        rows = self.table.is_moved_by(self.plan.by_owner) | self._is_in_unknown_clip()
        # A bone's child with a constraint is left out, as its place at rest is not well defined.
        constrained = {pair.owner for pair in self.table.pairs if pair.owner.constraints}
        on_bones = {
            each for each in constrained if any(isinstance(t, PoseBone) for t in lineage(each))
        }
        rows &= ~self.table.is_moved_by(on_bones)
        frames = dict.fromkeys([*self.rest_frames, *self.measurer.frame_like_rest()])
        ways = [
            (frame, PlayOptions(clips_only=clips_only, follows_file_on=(frame,) if follows else ()))
            for follows, frame, clips_only in product((False, True), frames, (True, False))
        ]
        self._add((yield from self.measurer.compare_rest(rows, ways)))

    def _note_rest_poses(self) -> Iterator[float]:
        """A rig that is posed, but has no clip, is exported in its rest pose by design."""
        still = self.measurer.setup.still[self.plan.timeline]
        rigs = set(still).difference(self.plan.by_owner)
        rows = np.array([pair.is_bone and pair.owner in rigs for pair in self.table.pairs])
        rows[list(self.deviations)] = False
        rows &= ~self.table.is_moved_by(self.plan.by_owner) & ~self._is_in_unknown_clip()
        ways = [(float(frame), PlayOptions()) for frame in reversed(self.rest_frames)]
        for row, deviation in (yield from self.measurer.compare_rest(rows, ways)).items():
            difference = self._difference(row, deviation, reasons.of_habit("REST_POSE"))
            self.notes.append(replace(difference, severity="NOTE", bone_name="", misplacement=None))

    def _missing_clips(self) -> Iterator[tuple[Object, Bag]]:
        """The actions in NLA strips that the file lacks, if it was meant to have them all."""
        plan, pairs = self.plan, self.table.pairs
        is_merged = any(each.is_whole_scene or each.name == MERGED_NAME for each in plan.playbacks)
        if is_merged or plan.unknown:
            return
        written = {bag for each in plan.playbacks for bag in each.bags}
        # An object that differs and has no clip at all is in the list already.
        listed = {pairs[row].owner for row in self.deviations}.difference(plan.by_owner)
        owners = dict.fromkeys(pair.owner for pair in compress(pairs, self.table.is_measured))
        for owner in (each for each in owners if each not in listed):
            strips = timeline_players(owner)[1:]
            for bag in filter(None, map(bag_of, strips)):
                if bag not in written and causes.keys_transforms(bag, owner):
                    yield owner, bag

    def _compare_missing_clip(
        self, owner: Object, bag: Bag
    ) -> Generator[float, None, list[Difference]]:
        """A clip that the exporter has skipped is measured. Any other may be left out by choice."""
        deviations: Deviations = {}
        if HABITS["SHARED_TRACK"].applies(owner):
            take = take_without_clip(owner, bag, self.plan.timeline)
            rows = self.table.is_moved_by({owner})
            spans = np.where(rows[:, None], take.own[0].span, np.nan)
            deviations = yield from self.measurer.compare(take, spans)
        reason = reasons.of_habit("SHARED_TRACK")
        found = [self._difference(row, deviation, reason) for row, deviation in deviations.items()]
        return found or [_note(reasons.MISSING_CLIP, owner.name, bag.id_data.name)]

    def _add(self, deviations: Deviations) -> None:
        """A later take has to be clearly worse, so that rounding does not choose the clip."""
        for row, deviation in deviations.items():
            so_far = self.deviations.get(row)
            if so_far is None or deviation.distance > 1.001 * so_far.distance:
                self.deviations[row] = deviation

    def _is_error(self, row: int, deviation: Deviation) -> bool:
        return deviation.distance >= ERROR_SHARE * self.table.sizes[row]

    def _difference(self, row: int, deviation: Deviation, reason: Reason) -> Difference:
        pair, playback = self.table.pairs[row], self.playbacks_by_row(deviation.take)[row]
        return Difference(
            object_name=pair.owner.name,
            bone_name=bone_name_of(pair.target),
            clip=playback.name if playback else deviation.take.name,
            frame=int(deviation.frame),
            distance=deviation.distance,
            severity="ERROR" if self._is_error(row, deviation) else "WARNING",
            cause=reason.cause,
            advice=reason.advice,
            label=reason.label,
            misplacement=deviation.misplacement,
            has_scene_frame=deviation.take.plays_as_scene,
        )

    def _compared(self) -> str:
        targets = {pair.target for pair in compress(self.table.pairs, self.table.is_measured)}
        bones = sum(isinstance(each, PoseBone) for each in targets)
        clips = {each.name for each in self.plan.playbacks}
        counts = {"object": len(targets) - bones, "bone": bones, "clip": len(clips)}
        return ", ".join(counted(n, noun) for noun, n in counts.items() if n) or "nothing"


def _has_lost_arrangement(owner: Object, playbacks: list[Playback]) -> bool:
    """Whether a strip plays in the scene in a way that none of the file's clips does."""
    data, sources = owner.animation_data, [each.source.played for each in playbacks]
    if not data or not data.use_nla or None in sources:
        return False
    tracks = [each for each in data.nla_tracks if not each.mute and each not in sources]
    strips = [strip for track in tracks for strip in track.strips if not strip.mute]
    return any(bag_of(each) not in sources or not _plays_as_it_is(each) for each in strips)


def _plays_as_it_is(strip: NlaStrip) -> bool:
    action_range = strip.action_frame_start, strip.action_frame_end
    is_retimed = (strip.frame_start, strip.frame_end) != action_range
    is_mixed = strip.blend_type != "REPLACE" or strip.use_animated_influence
    return not (is_retimed or is_mixed or strip.use_reverse or strip.use_animated_time)
