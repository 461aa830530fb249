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
from ..staging import Stage
from .gauge import Gauge
from .takes import Programme, Take
from .variations import Director, Variation

_MOST_FRAMES = 250  # A longer take is thinned to about this many, evenly.
_VERTEX_BUDGET = 500_000  # About this many vertex positions are compared in one take.
_FEWEST_VERTEX_FRAMES = 8  # However many vertices there are, they get this many frames.
_FRAMES_AT_ONCE = 16
_MOST_GHOST_POINTS = 10_000


@dataclass(eq=False)
class Miss:
    """The worst frame of one row."""

    distance: float
    frame: float
    take: Take
    variation: Variation
    misplacement: Misplacement
    file_vertex: int = 0  # For a mesh, these two are its worst vertex.
    scene_vertex: int = 0
    moves: bool = False  # Whether the scene moves the row's matrix during the take.


Misses = dict[int, Miss]  # These are by row, and only for the rows that are beyond tolerance.
Measurement = Generator[float, None, Misses]  # It yields the progress after each frame.


class Measurer:
    """Measures takes. `spans` always has each row's first and last frame, or NaN to skip it."""

    def __init__(self, gauge: Gauge, programme: Programme) -> None:
        self.gauge, self.programme = gauge, programme
        self.director = Director(gauge, programme)
        self.lost_surfaces: set[int] = set()  # These rows' vertex counts change over time.
        self.progress, self._stride = 0.0, 0.0

    def compare(self, take: Take, spans: Floats) -> Measurement:
        frames = _frames_in(spans)
        self.director.find_still_rigs(take, frames)
        resets = not take.plays_as_scene  # The exporter resets a rig when it changes the action.
        self._stride = 0.95 / (1 + len(self.programme.spare)) / max(len(frames), 1)
        misses = yield from self._sweep(take, Variation(resets_bones=resets), frames, spans)
        self._stride, suspects = 0, set(misses)
        for variation in _other_ways(take, misses, resets=resets):
            if not misses:
                break
            # Most options change nothing, and the worst frames alone are enough to show that.
            worst = np.unique([miss.frame for miss in misses.values()])
            trial = yield from self._sweep(take, variation, worst, spans)
            if any(_is_better(trial.get(row), miss) for row, miss in misses.items()):
                again = yield from self._sweep(take, variation, frames, spans)
                # Options that put further rows out of place cannot be the exporter's. They may
                # clear a row that they fit exactly, but may not lower any other distance.
                if suspects.issuperset(again):
                    misses = _best_of(misses, again)
                else:
                    misses = {row: miss for row, miss in misses.items() if row in again}
        return misses

    def compare_rest(self, rows: Bools, ways: list[tuple[float, Variation]]) -> Measurement:
        """Compares the file with no clip playing. Each way has a frame to show the scene on."""
        if not rows.any():
            return {}
        spans, best = np.where(rows[:, None], (-np.inf, np.inf), np.nan), None
        for frame, variation in ways:
            found = yield from self._sweep(self.programme.rest, variation, np.array([frame]), spans)
            best = found if best is None else _best_of(best, found)
            if not best:
                break
        return best or {}

    def frame_like_rest(self) -> list[float]:
        """The frame most like the file's rest state, in case it was current during the export."""
        timeline = self.programme.timeline
        frames = _frames_in(np.reshape([each.span for each in timeline.own], (-1, 2)))
        rest = self.gauge.poser.worlds()[0]
        gaps = [np.abs(each - rest).sum() for each in self._worlds(timeline, frames, loops=False)]
        return frames[np.argsort(gaps)[:1]].tolist()

    def _worlds(self, take: Take, frames: Floats, *, loops: bool) -> Iterator[Floats]:
        """The world matrices of the file's nodes, for each frame."""
        for start in range(0, len(frames), _FRAMES_AT_ONCE):
            some = frames[start : start + _FRAMES_AT_ONCE]
            yield from self.gauge.poser.worlds(take.tracks_on(some, loops=loops), len(some))

    def _sweep(
        self, take: Take, variation: Variation, frames: Floats, spans: Floats
    ) -> Measurement:
        tally = _Tally(self.gauge, take, variation, self.lost_surfaces)
        vertices = sum(len(each.match.runs) for each in self.gauge.surfaces.values())
        count = max(_VERTEX_BUDGET // max(vertices, 1), _FEWEST_VERTEX_FRAMES)
        with_vertices = set(np.linspace(0, len(frames) - 1, min(count, len(frames))).round())
        with Stage() as stage:
            self.director.set_up(stage, take, variation)
            worlds = self._worlds(take, frames, loops=variation.loops)
            for number, (frame, nodes) in enumerate(zip(frames.tolist(), worlds)):
                set_frame(frame)
                rows = self.gauge.is_measured & (spans[:, 0] <= frame) & (frame <= spans[:, 1])
                tally.look(frame, nodes, rows, with_vertices=number in with_vertices)
                self.progress = min(self.progress + self._stride, 1.0)
                yield self.progress
        for row, miss in tally.misses.items():
            miss.moves = bool(tally.moves[row])
        return tally.misses


class _Tally:
    """The worst frame of each row so far, while a take plays."""

    def __init__(self, gauge: Gauge, take: Take, variation: Variation, lost: set[int]) -> None:
        self.gauge, self.take, self.variation, self.lost = gauge, take, variation, lost
        self.misses: Misses = {}
        self.limits = gauge.tolerances.copy()  # A frame has to beat this to be a row's worst.
        self.is_surface = np.isin(np.arange(len(gauge.pairs)), list(gauge.surfaces))
        self.moves = np.zeros(len(gauge.pairs), bool)
        self.first: Floats | None = None

    @np.errstate(all="ignore")  # A scene may hold NaN, which counts as infinitely far off.
    def look(self, frame: float, nodes: Floats, rows: Bools, *, with_vertices: bool) -> None:
        shown, exported = self.gauge.shown(), self.gauge.exported(nodes)
        self.first = shown if self.first is None else self.first
        self.moves |= (shown != self.first).any(axis=(1, 2))
        distances = self.gauge.distances(shown, exported)
        worse = np.flatnonzero(rows & ~self.is_surface & (distances > self.limits)).tolist()
        for row in worse:
            misplacement = Misplacement(shown[row].copy(), exported[row].copy())
            self._keep(row, distances[row], frame, misplacement)
        # Vertices are also compared on each frame where a bone is worse than before.
        if worse or with_vertices:
            for row in np.flatnonzero(rows & self.is_surface).tolist():
                self._look_at_surface(row, frame, shown[row].copy(), nodes)

    def _look_at_surface(self, row: int, frame: float, matrix: Floats, nodes: Floats) -> None:
        surface = self.gauge.surfaces[row]
        if (shown := surface.shown(matrix)) is None:
            self.lost.add(row)
            return
        exported = surface.exported(self.gauge.up @ nodes)
        indices, distances = surface.closest(shown, exported)
        worst = int(distances.argmax())
        if distances[worst] > self.limits[row]:
            step = len(indices) // _MOST_GHOST_POINTS + 1
            some = np.append(np.arange(0, len(indices), step), worst)
            picked = indices[some]
            misplacement = Misplacement(matrix, matrix, shown[picked], exported[some], picked)
            miss = self._keep(row, distances[worst], frame, misplacement)
            miss.file_vertex, miss.scene_vertex = worst, int(indices[worst])

    def _keep(self, row: int, distance: float, frame: float, misplacement: Misplacement) -> Miss:
        self.limits[row] = distance * 1.0001  # Of frames that are equally bad, the first is named.
        self.misses[row] = Miss(float(distance), frame, self.take, self.variation, misplacement)
        return self.misses[row]


def _other_ways(take: Take, misses: Misses, *, resets: bool) -> list[Variation]:
    """The other options with which the exporter may have played the take."""
    worst = sorted(misses.values(), key=lambda miss: -miss.distance)
    frames = tuple(dict.fromkeys(miss.frame for miss in worst))[:3]
    ways = [
        Variation(resets_bones=not resets, is_bare=True),
        Variation(resets_bones=resets, is_bare=True, follows_file_on=frames),
        Variation(resets_bones=not resets, is_bare=True, follows_file_on=frames),
    ]
    if any(each.runs_on for each in take.playing):
        return ways + [each._replace(loops=True) for each in (Variation(resets), *ways)]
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
    frames = [np.linspace(a, b, int(min(b - a + 1, each_gets))) for a, b in distinct]
    return np.unique(np.concatenate(frames).round())


def _is_better(new: Miss | None, old: Miss) -> bool:
    return new is None or new.distance < 0.9 * old.distance


def _best_of(old: Misses, new: Misses) -> Misses:
    """The rows that differ in both, each with its better fit."""
    return {
        row: new[row] if _is_better(new[row], miss) else miss
        for row, miss in old.items()
        if row in new
    }
