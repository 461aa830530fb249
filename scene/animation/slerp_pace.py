"""The pace of each stretch that Slerp turns: the shape of an F-curve segment from 0 to 1."""

from functools import cached_property

import numpy as np
from bpy.types import FCurve
from numpy.typing import NDArray

from ...core.checks import Floats, Ints
from ...core.keys.bezier import THIRD, are_thirds, parameter
from ...core.keys.fitting import BEZIER, LINEAR, WIGGLY
from ...core.keys.turn_pieces import Timing
from ..clips.actions import Bag, empty_curve
from ..clips.curves import corner_times, evaluate
from .new_keys import USUAL_EASING
from .splicing import Keys, leads_of

Paces = NDArray[np.void]

_STEEPEST = 3  # A pace that is steeper than this at an end overshoots.
_SETTINGS = ("interpolation", "easing", *USUAL_EASING)
# A pair belongs to the start and the end. Every field is a double, as a custom property can hold.
PACE = np.dtype(
    [*((name, float) for name in _SETTINGS), ("reaches", float, 2), ("slopes", float, 2)]
)


def even_paces(count: int) -> Paces:
    paces = np.zeros(count, PACE)
    paces["interpolation"], paces["reaches"], paces["slopes"] = LINEAR, THIRD, 1
    return paces


def paces_of_keys(firsts: Keys, lasts: Keys) -> Paces:
    """The easing that the curves have in common, from keys of shape (components, stretches).

    Each curve counts by how far it moves. If none does, the one with the richest easing decides.
    """
    whole = lasts["co"] - firsts["co"]
    lengths, changes = whole[..., 0], whole[..., 1]
    moves = np.abs(changes).max(axis=0) > 1e-4
    weights = np.where(moves, changes**2, firsts["interpolation"] + 1e-9)
    leaders = weights.argmax(axis=0), np.arange(len(moves))
    weights /= weights.sum(axis=0)

    paces, leads = even_paces(len(moves)), leads_of(firsts, lasts)
    for name in _SETTINGS:
        paces[name] = firsts[name][leaders]
    # Elastic easing has another shape on a curve that falls, so the amplitude gets that sign.
    paces["amplitude"] /= np.where(moves, changes[leaders], 1)
    is_curved = ((firsts["interpolation"] == BEZIER) & (weights > 1e-6)).any(axis=0)
    paces["interpolation"][is_curved & (paces["interpolation"] < BEZIER)] = BEZIER
    reaches = (leads[..., 0] / lengths * weights).sum(axis=1).clip(1e-4, 1)
    rises = (leads[..., 1] * changes).sum(axis=1) / np.where(
        moves, (changes**2).sum(axis=0), np.inf
    )
    paces["reaches"], paces["slopes"] = reaches.T, (rises / reaches).T
    return paces


def paces_of_speeds(speeds: Floats) -> Paces:
    """Paces that start and end at these multiples (2, stretches) of the mean speed."""
    paces = even_paces(speeds.shape[1])
    paces["interpolation"], paces["slopes"] = BEZIER, speeds.T.clip(0, _STEEPEST)
    return paces


def limit_overshoot(paces: Paces, old_angles: Floats, new_angles: Floats) -> None:
    """Where a turn grows, do not multiply what is too steep in a handle or too wide in Elastic."""
    shares = np.minimum((np.abs(old_angles) + 1e-9) / (np.abs(new_angles) + 1e-9), 1)
    excess = paces["slopes"] - paces["slopes"].clip(0, _STEEPEST)
    paces["slopes"] -= excess * (1 - shares[:, None])
    paces["amplitude"] -= (paces["amplitude"] - paces["amplitude"].clip(-1, 1)) * (1 - shares)


class PacePlayer:
    """Works out the progress of stretches. Blender itself plays easing such as Bounce."""

    def __init__(self, frames: Floats, paces: Paces, scratch: Bag) -> None:
        """`frames` are the stretches' first and last, of shape (2, stretches)."""
        self._frames, self._paces, self._scratch = frames, paces, scratch
        self._lengths = lengths = frames[1] - frames[0]
        self._styles = np.clip(paces["interpolation"], LINEAR, WIGGLY).astype(int)
        self._signs = np.copysign(1, paces["amplitude"])
        is_curved, reaches = self._styles == BEZIER, paces["reaches"].T
        self._bulges = (reaches * paces["slopes"].T - THIRD) * is_curved
        is_paced = is_curved & ~are_thirds(reaches * lengths, lengths, frames[1]).all(axis=0)
        self._reaches = np.where(is_paced, reaches, THIRD)

    def timing(self) -> Timing:
        corners = {
            each: np.array(corner_times(self._eased_curve(each), self._frames[:, each]))
            for each in np.flatnonzero(self._styles == WIGGLY).tolist()
        }
        return Timing(self._frames, self._styles, self._reaches, corners, self.progress_at)

    def progress_at(self, stretches: Ints, shares: Floats) -> Floats:
        """The progress of n stretches, when these shares (rows, n) of their time are gone."""
        s, reaches = shares.copy(), self._reaches.take(stretches, axis=1)
        if (is_paced := (reaches != THIRD).any(axis=0)).any():
            s[:, is_paced] = parameter(shares[:, is_paced], reaches[:, is_paced])
        early, late = 3 * self._bulges.take(stretches, axis=1)
        progress = s + s * (1 - s) * (early - (early + late) * s)
        if len(eased := np.flatnonzero(self._styles[stretches] == WIGGLY)):
            for columns in np.split(eased, np.flatnonzero(np.diff(stretches[eased])) + 1):
                stretch = stretches[columns[0]]
                frames = shares[:, columns].ravel() * self._lengths[stretch]
                values = evaluate({0: self._eased_curve(stretch)}, np.zeros(1), frames)
                progress[:, columns] = values.reshape(-1, len(columns)) * self._signs[stretch]
        return progress

    def _eased_curve(self, stretch: int) -> FCurve:
        """A curve from 0 to 1 or -1 with the stretch's easing. It is valid until the next call."""
        keys, pace = self._curve.keyframe_points, self._paces[stretch]
        for name in ("interpolation", "easing"):
            keys.foreach_set(name, [int(pace[name])] * 2)
        keys.foreach_set("co", [0, 0, self._lengths[stretch], self._signs[stretch]])
        keys.foreach_set("amplitude", [abs(pace["amplitude"])] * 2)
        for name in ("back", "period"):
            keys.foreach_set(name, [pace[name]] * 2)
        return self._curve

    @cached_property
    def _curve(self) -> FCurve:
        curve = empty_curve(self._scratch, "pace", 0, "")
        curve.keyframe_points.add(2)
        return curve
