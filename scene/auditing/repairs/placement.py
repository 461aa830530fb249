"""Repairs of a transform, which are proven by playing the scene before and after."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...context import current_scene
from ...matrices import set_frame, update
from ...targets import Target, quoted
from ..hierarchy import Hierarchy
from ..kinds import Group
from ..snapshots import AuditTake, Recorder, Snapshot, thinned
from .base import Job, Repair, RepairReport

_MOST_MOVEMENT = 1e-4  # Nothing may move by more than this fraction of its size.
_MOST_FRAMES = 500  # A longer range is thinned to this many frames.


class Change(NamedTuple):
    text: str
    undo: Callable[[], None] | None = None  # It is None if nothing else can have been moved.


class PlacementRepair(Repair):
    """Changes the culprit, and takes that back if anything moves, as a constraint may read it."""

    def jobs(self, group: Group) -> list[Job]:
        return [Job(group.cause.culprit)]

    @abstractmethod
    def change(self, target: Target) -> Change:
        """Repairs one target."""

    def apply(self, jobs: list[Job], frames: list[float], report: RepairReport) -> None:
        self._try([job.target for job in jobs], _Replay(frames), report)

    def _try(self, targets: list[Target], replay: "_Replay", report: RepairReport) -> None:
        """Tries all at once, as playing is slow. If something moves, it tries each half alone."""
        doubtful: list[tuple[Target, str, Callable[[], None]]] = []
        for target in targets:
            text, undo = self.change(target)
            if undo:
                doubtful.append((target, text, undo))
            else:
                report.done.append(text)
                replay.stop_watching(target)
        if not doubtful or (moved := replay.first_moved()) is None:
            report.done += [text for _, text, _ in doubtful]
            return
        for _, _, undo in reversed(doubtful):
            undo()
        targets, half = [target for target, _, _ in doubtful], len(doubtful) // 2
        if not half:
            report.skip(targets[0], f"{quoted(moved)} would have moved")
            return
        for part in (targets[:half], targets[half:]):
            self._try(part, replay, report)


class _Replay:
    """Remembers where everything in the scene was on each frame."""

    def __init__(self, frames: list[float]) -> None:
        self._frames = thinned(frames, _MOST_FRAMES)
        self._before = list(self._play())
        self._hierarchy = self._before[0].hierarchy
        self._watched = self._hierarchy.is_needed.copy()

    def stop_watching(self, target: Target) -> None:
        """This is for a target whose matrix has changed while its vertices have stayed."""
        self._watched[self._hierarchy.row_of(target)] = False

    def first_moved(self) -> Target | None:
        old_rows = np.flatnonzero(self._watched)
        targets, rows = [self._hierarchy.targets[row] for row in old_rows], None
        for then, now in zip(self._before, self._play()):
            if rows is None:
                rows = np.array([now.hierarchy.row_of(target) for target in targets], np.intp)
            old = then.worlds(old_rows).astype(np.float64)
            sizes = np.linalg.norm(old[:, :3], axis=2).max(axis=1)
            rounding = 1e-6 * (1 + np.abs(old[:, 3]).max(axis=1))
            shifts = np.abs(now.worlds(rows) - old).max(axis=(1, 2))
            if (has_moved := shifts > _MOST_MOVEMENT * sizes + rounding).any():
                return targets[has_moved.argmax()]
        return None

    def _play(self) -> Iterator[Snapshot]:
        update()
        recorder = Recorder(Hierarchy(current_scene().objects))
        for frame in self._frames:
            set_frame(frame)
            yield recorder.record(AuditTake(self._frames))
