"""Plays the scene and the file side by side, and keeps each thing's worst frame.

If a take differs, it is played again with other options, as a file does not say how the exporter
played it. For each row the best fit counts.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from ....core.checks import Bools, Floats
from ...context import current_scene
from ...matrices import set_frame
from ...misplacement import Misplacement
from ..snapshots import thinned
from ..temporary import TemporaryChanges
from .clip_matching import Take, TakePlan
from .pair_table import PairTable
from .scene_setup import PlayOptions, SceneSetup

_MOST_FRAMES = 250  # A longer take is thinned to about this many, evenly.
_VERTEX_BUDGET = 500_000  # About this many vertex positions are compared in one take.
_FEWEST_VERTEX_FRAMES = 8  # However many vertices there are, they get this many frames.
_FRAMES_AT_ONCE = 16
_MOST_GHOST_POINTS = 10_000


@dataclass(eq=False)
class Deviation:
    """The worst frame of one row."""

    distance: float
    frame: float
    take: Take
    options: PlayOptions
    misplacement: Misplacement
    file_vertex: int = 0  # For a mesh, these two are its worst vertex.
    scene_vertex: int = 0
    moves: bool = False  # Whether the scene moves the row's matrix during the take.


Deviations = dict[int, Deviation]  # By row, and only for the rows beyond their tolerance.
Measurement = Generator[float, None, Deviations]  # It yields the progress after each frame.


class Measurer:
    """Measures takes. `spans` always has each row's first and last frame, or NaN to skip it."""

    def __init__(self, table: PairTable, plan: TakePlan) -> None:
        self.table, self.plan = table, plan
        self.setup = SceneSetup(table, plan)
        self.changing_meshes: set[int] = set()  # These rows' vertex counts change over time.
        self.progress, self._progress_step = 0.0, 0.0

    def compare(self, take: Take, spans: Floats) -> Measurement:
        frames = _frames_in(spans)
        self.setup.find_still_rigs(take, frames)
        resets = not take.plays_as_scene  # The exporter resets a rig when it changes the action.
        self._progress_step = 0.95 / (1 + len(self.plan.spare)) / max(len(frames), 1)
        deviations = yield from self._play(take, PlayOptions(resets_bones=resets), frames, spans)
        self._progress_step, suspects = 0, set(deviations)
        for options in _other_options(take, deviations, resets=resets):
            if not deviations:
                break
            # Most options change nothing, and the worst frames alone are enough to show that.
            worst = np.unique([deviation.frame for deviation in deviations.values()])
            trial = yield from self._play(take, options, worst, spans)
            if any(_is_better(trial.get(row), deviation) for row, deviation in deviations.items()):
                again = yield from self._play(take, options, frames, spans)
                # Options that put further rows out of place cannot be the exporter's. They may
                # clear a row that they fit exactly, but may not lower any other distance.
                if suspects.issuperset(again):
                    deviations = _best_of(deviations, again)
                else:
                    deviations = {row: each for row, each in deviations.items() if row in again}
        return deviations

    def compare_rest(self, rows: Bools, ways: list[tuple[float, PlayOptions]]) -> Measurement:
        """Compares the file with no clip playing. Each way has a frame to show the scene on."""
        if not rows.any():
            return {}
        spans, best = np.where(rows[:, None], (-np.inf, np.inf), np.nan), None
        for frame, options in ways:
            found = yield from self._play(self.plan.rest, options, np.array([frame]), spans)
            best = found if best is None else _best_of(best, found)
            if not best:
                break
        return best or {}

    def frame_like_rest(self) -> list[float]:
        """The frame most like the file's rest state, in case it was current during the export."""
        timeline = self.plan.timeline
        frames = _frames_in(np.reshape([each.span for each in timeline.own], (-1, 2)))
        rest = self.table.poser.worlds()[0]
        gaps = [np.abs(each - rest).sum() for each in self._worlds(timeline, frames, loops=False)]
        return frames[np.argsort(gaps)[:1]].tolist()

    def _worlds(self, take: Take, frames: Floats, *, loops: bool) -> Iterator[Floats]:
        """The world matrices of the file's nodes, for each frame."""
        for start in range(0, len(frames), _FRAMES_AT_ONCE):
            some = frames[start : start + _FRAMES_AT_ONCE]
            yield from self.table.poser.worlds(take.tracks_on(some, loops=loops), len(some))

    def _play(self, take: Take, options: PlayOptions, frames: Floats, spans: Floats) -> Measurement:
        worst_frames = _WorstFrames(self.table, take, options)
        vertices = sum(len(each.match.runs) for each in self.table.meshes.values())
        count = max(_VERTEX_BUDGET // max(vertices, 1), _FEWEST_VERTEX_FRAMES)
        with_vertices = set(thinned(frames.tolist(), count))
        with TemporaryChanges() as changes:
            self.setup.apply(changes, take, options)
            worlds = self._worlds(take, frames, loops=options.loops)
            for frame, nodes in zip(frames.tolist(), worlds):
                set_frame(frame)
                rows = self.table.is_measured & (spans[:, 0] <= frame) & (frame <= spans[:, 1])
                worst_frames.look(frame, nodes, rows, with_vertices=frame in with_vertices)
                self.progress = min(self.progress + self._progress_step, 1.0)
                yield self.progress
        self.changing_meshes |= worst_frames.changing_meshes
        for row, deviation in worst_frames.deviations.items():
            deviation.moves = bool(worst_frames.moves[row])
        return worst_frames.deviations


class _WorstFrames:
    """The worst frame of each row so far, while a take plays."""

    def __init__(self, table: PairTable, take: Take, options: PlayOptions) -> None:
        self.table, self.take, self.options = table, take, options
        self.changing_meshes: set[int] = set()
        self.deviations: Deviations = {}
        self.limits = table.tolerances.copy()  # A frame has to beat this to be a row's worst.
        self.is_mesh = np.isin(np.arange(len(table.pairs)), list(table.meshes))
        self.moves = np.zeros(len(table.pairs), bool)
        self.first: Floats | None = None

    @np.errstate(all="ignore")  # A scene may hold NaN, which counts as infinitely far off.
    def look(self, frame: float, nodes: Floats, rows: Bools, *, with_vertices: bool) -> None:
        shown, exported = self.table.shown(), self.table.exported(nodes)
        self.first = shown if self.first is None else self.first
        self.moves |= (shown != self.first).any(axis=(1, 2))
        distances = self.table.distances(shown, exported)
        worse = np.flatnonzero(rows & ~self.is_mesh & (distances > self.limits)).tolist()
        for row in worse:
            misplacement = Misplacement(shown[row].copy(), exported[row].copy())
            self._keep(row, distances[row], frame, misplacement)
        # Vertices are also compared on each frame where a bone is worse than before.
        if worse or with_vertices:
            for row in np.flatnonzero(rows & self.is_mesh).tolist():
                self._look_at_mesh(row, frame, shown[row].copy(), nodes)

    def _look_at_mesh(self, row: int, frame: float, matrix: Floats, nodes: Floats) -> None:
        compared = self.table.meshes[row]
        if (shown := compared.shown(matrix)) is None:
            self.changing_meshes.add(row)
            return
        exported = compared.exported(self.table.up @ nodes)
        indices, distances = compared.closest(shown, exported)
        worst = int(distances.argmax())
        if distances[worst] > self.limits[row]:
            step = len(indices) // _MOST_GHOST_POINTS + 1
            some = np.append(np.arange(0, len(indices), step), worst)
            picked = indices[some]
            misplacement = Misplacement(matrix, matrix, shown[picked], exported[some], picked)
            deviation = self._keep(row, distances[worst], frame, misplacement)
            deviation.file_vertex, deviation.scene_vertex = worst, int(indices[worst])

    def _keep(
        self, row: int, distance: float, frame: float, misplacement: Misplacement
    ) -> Deviation:
        self.limits[row] = distance * 1.0001  # Of frames that are equally bad, the first is named.
        deviation = Deviation(float(distance), frame, self.take, self.options, misplacement)
        self.deviations[row] = deviation
        return deviation


def _other_options(take: Take, deviations: Deviations, *, resets: bool) -> list[PlayOptions]:
    """The other options with which the exporter may have played the take."""
    worst = sorted(deviations.values(), key=lambda deviation: -deviation.distance)
    frames = tuple(dict.fromkeys(deviation.frame for deviation in worst))[:3]
    ways = [
        PlayOptions(resets_bones=not resets, clips_only=True),
        PlayOptions(resets_bones=resets, clips_only=True, follows_file_on=frames),
        PlayOptions(resets_bones=not resets, clips_only=True, follows_file_on=frames),
    ]
    if any(each.runs_on for each in take.playing):
        usual = PlayOptions(resets_bones=resets)
        return ways + [each._replace(loops=True) for each in (usual, *ways)]
    return ways


def _frames_in(spans: Floats) -> Floats:
    """Whole frames. Each distinct span gets some, so that a short one is not passed over."""
    distinct = np.unique(spans[~np.isnan(spans[:, 0])], axis=0)
    if not len(distinct):
        return np.zeros(0)
    first, last = distinct.min(), distinct.max()
    if current_scene().rigidbody_world:  # A simulation has to be played frame by frame.
        return np.arange(first, last + 1)
    each_gets = np.clip(4 * _MOST_FRAMES // len(distinct), 2, _MOST_FRAMES)
    frames = [thinned(range(int(a), int(b) + 1), each_gets) for a, b in distinct]
    return np.unique(np.concatenate(frames))


def _is_better(new: Deviation | None, old: Deviation) -> bool:
    return new is None or new.distance < 0.9 * old.distance


def _best_of(old: Deviations, new: Deviations) -> Deviations:
    """The rows that differ in both, each with its better fit."""
    return {
        row: new[row] if _is_better(new[row], deviation) else deviation
        for row, deviation in old.items()
        if row in new
    }
