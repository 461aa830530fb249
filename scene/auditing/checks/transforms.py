"""Finds faulty matrices, and those that an export cannot store, each on its worst frame."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....core import analyze
from ....core.analysis import NOISE_ANGLE
from ....core.checks import Bools, Floats
from ....core.console import Severity
from ....core.decomposition import Shapes, blender_split, shapes
from ...faults import Flaw, Kind, matrix_faults
from ..forecast import Forecast, Losses, Placements, placements_of
from ..hierarchy import Rows
from ..kinds import Fault, blaming_owner
from ..snapshots import Snapshot
from .base import AuditScope, Check, export_fault, fault_on_frame, score_to_beat

# Frames are looked at together, as a NumPy call costs more than one frame's arithmetic.
_MOST_FRAMES = 32
_MOST_MATRICES = 12_000

_SEVERITIES: dict[Kind, Severity] = {
    "NOT_FINITE": "ERROR",
    "FLATTENED": "WARNING",
    "UNCHECKED": "WARNING",
    "COLLAPSED": "NOTE",
    "SHEARED": "NOTE",
    "MIRRORED": "NOTE",
}


class WorstFrame(NamedTuple):
    score: float  # How far an export moves it, or else how far Blender's quaternion is off.
    snapshot: Snapshot
    exported: Floats | None = None  # Its world matrix in the file, if it breaks on export.


class Transforms(Check):
    def __init__(self, scope: AuditScope) -> None:
        super().__init__(scope)
        hierarchy = self.hierarchy
        self._forecast = Forecast(hierarchy.targets, hierarchy.parents, hierarchy.depths)
        self._is_visible = np.zeros(len(hierarchy.targets), bool)  # Whether its loss shows.
        self._waiting: list[Snapshot] = []
        self._worst: dict[tuple[int, Kind], WorstFrame] = {}
        self._is_started = False

    def look(self, snapshot: Snapshot) -> None:
        for row in snapshot.unchecked:
            if self.hierarchy.is_audited[row]:
                self._worst.setdefault((row, "UNCHECKED"), WorstFrame(0, snapshot))
        if not self._is_started:
            self._look([snapshot], self.hierarchy.is_needed)
            self._is_started = True
            return
        if self._waiting and self._waiting[0].take is not snapshot.take:
            self._look_at_waiting()
        self._waiting.append(snapshot)
        count = len(self._waiting)
        if count >= _MOST_FRAMES or count * len(snapshot.rows) >= _MOST_MATRICES:
            self._look_at_waiting()

    def faults(self) -> Iterator[Fault]:
        self._look_at_waiting()
        self._find_losses_in_descendants()
        for (row, kind), (score, snapshot, exported) in self._worst.items():
            target = self.hierarchy.targets[row]
            if exported is not None:
                severity: Severity = "ERROR" if self._is_visible[row] else "NOTE"
                yield export_fault(snapshot, target, severity, score, exported)
                continue
            fault = fault_on_frame(snapshot, target, kind, _SEVERITIES[kind])
            if kind == "UNCHECKED":
                fault.origin, fault.text = (
                    blaming_owner(target, Flaw.DISABLED),
                    snapshot.unchecked[row],
                )
                fault.advice = "Enable it in viewports, and audit again"
            yield fault

    def _find_losses_in_descendants(self) -> None:
        """A loss that is slight in itself still shows if it carries a far child out of place."""
        hierarchy, slight = self.hierarchy, defaultdict(list)
        for (row, kind), worst in self._worst.items():
            if kind == "BREAKS_ON_EXPORT" and not self._is_visible[row]:
                slight[worst.snapshot].append(row)
        if not slight:
            return
        is_unexplained = hierarchy.is_audited & ~hierarchy.with_descendants(self._is_visible)
        for snapshot, its_rows in slight.items():
            is_slight = np.isin(np.arange(len(hierarchy.targets)), its_rows)
            is_below = hierarchy.with_descendants(is_slight) & is_unexplained
            rows = np.flatnonzero(hierarchy.with_ancestors(is_below))
            worlds = placements_of(snapshot.worlds(rows)[None])
            if len(rows) and (losses := self._forecast.losses(rows, worlds)):
                is_below[rows] &= ~losses.is_slight[0]
                self._is_visible |= is_slight & hierarchy.with_ancestors(is_below)

    def _look_at_waiting(self) -> None:
        """Skips whatever has not moved since the first frame, unless a parent has."""
        hierarchy = self.hierarchy
        has_moved = np.zeros(len(hierarchy.targets), bool)
        for snapshot in self._waiting:
            has_moved[snapshot.rows] = True
        affected = hierarchy.with_descendants(has_moved) & hierarchy.is_needed
        self._look(self._waiting, hierarchy.with_ancestors(affected))
        self._waiting = []

    def _look(self, snapshots: list[Snapshot], chosen: Bools) -> None:
        if not chosen.any():
            return
        rows = np.flatnonzero(chosen)
        worlds = placements_of(np.array([snapshot.worlds(rows) for snapshot in snapshots]))
        shape = shapes(worlds.axes, NOISE_ANGLE)
        for kind, scores in _world_faults(worlds, shape).items():
            self._keep(kind, scores, rows, snapshots)

        # What has no shear in the world has none relative to an evenly scaled parent either, so
        # only the other rows need the forecast, which is slow.
        parents = self.hierarchy.parents[rows]
        is_under_even = shape.is_even[:, rows.searchsorted(parents)] | (parents < 0)
        is_doubtful = np.zeros_like(chosen)
        is_doubtful[rows] = ~(shape.is_square & is_under_even).all(axis=0)
        if len(doubtful := np.flatnonzero(self.hierarchy.with_ancestors(is_doubtful))):
            losses = self._forecast.losses(doubtful, worlds.of(rows.searchsorted(doubtful)))
            if losses:
                self._is_visible[doubtful] |= (losses.breaks & ~losses.is_slight).any(axis=0)
                scores = np.where(losses.breaks, losses.distances, -1)
                self._keep("BREAKS_ON_EXPORT", scores, doubtful, snapshots, losses)

    def _keep(
        self,
        kind: Kind,
        scores: Floats,
        rows: Rows,
        snapshots: list[Snapshot],
        losses: Losses | None = None,
    ) -> None:
        """`scores` has a line for each snapshot, and is negative where there is no fault."""
        for line, snapshot in zip(scores, snapshots):
            if snapshot.unchecked:
                line[np.isin(rows, list(snapshot.unchecked))] = -1
        scores = np.nan_to_num(scores, nan=-1, posinf=1e300)
        places = np.flatnonzero((scores.max(axis=0) >= 0) & self.hierarchy.is_audited[rows])
        frames = scores[:, places].argmax(axis=0)
        found = zip(rows[places].tolist(), scores[frames, places].tolist(), frames.tolist())
        exported = losses.exported.matrices(frames, places) if losses else None
        take = snapshots[0].take
        for index, (row, score, frame) in enumerate(found):
            old = self._worst.get((row, kind))
            if old and not losses and old.snapshot.take is not take:
                continue  # A clip is blamed for a known fault only if an export suffers more in it.
            if old is None or score > score_to_beat(old.score, old.snapshot.take, take):
                matrix = None if exported is None else exported[index].copy()
                self._worst[row, kind] = WorstFrame(score, snapshots[frame], matrix)


def _world_faults(worlds: Placements, shape: Shapes) -> dict[Kind, Floats]:
    """For each kind, the radians by which Blender's quaternion is off, or -1 without the fault."""
    is_nowhere = np.asarray(~np.isfinite(worlds.origins).all(axis=0))
    is_suspect = ~shape.is_square | shape.is_mirrored | is_nowhere
    if not is_suspect.any():
        return {}
    block = worlds.axes[:, :, is_suspect]
    matrices = block.transpose(2, 0, 1)
    analysis = analyze(matrices)
    cosines = np.abs(np.einsum("ni,in->n", analysis.quaternion, blender_split(block)[0]))
    errors = np.nan_to_num(2 * np.arccos(np.minimum(cosines, 1)))
    faults = matrix_faults(matrices, analysis)
    faults["NOT_FINITE"] |= is_nowhere[is_suspect]
    scores = {kind: np.full(is_suspect.shape, -1.0) for kind in faults if faults[kind].any()}
    for kind, its_scores in scores.items():
        its_scores[is_suspect] = np.where(faults[kind], errors, -1)
    return scores
