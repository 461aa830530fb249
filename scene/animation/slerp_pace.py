"""The pace of each stretch that Slerp turns, and the notes that let it run again.

A *pace* is the shape of one F-curve segment that rises from 0 to 1. Slerp replaces the handles
that it read the pace from, so it notes the pace in a custom property of the action. It also notes
which keys it added, since other tools make Generated keys too.
"""

import zlib
from collections import Counter
from functools import partial
from typing import NamedTuple

import numpy as np
from bpy.types import FCurve
from numpy.typing import NDArray

from ...core.checks import Bools, Floats, Ints
from ...core.keys.bezier import THIRD
from ...core.keys.fitting import BEZIER, LINEAR
from ...core.keys.sampling import Motion
from ...core.keys.turning import stretches_at
from ..clips.actions import Bag, empty_curve
from ..clips.curves import corner_times, evaluate
from ..clips.notes import stored_name
from .new_keys import USUAL_EASING
from .old_keys import KeyTable, OldKeys
from .rekeying import with_corners
from .splicing import HANDLES, Keys, frames_of, leads_of, plain_keys, values_of, write_keys

Paces = NDArray[np.void]
Stretches = NDArray[np.void]

_PREFIX = "quaternion_tools_slerp_"  # The handle of the slot follows.
_STEEPEST = 3  # A pace that is steeper than this at an end overshoots.
_SETTINGS = ("interpolation", "easing", *USUAL_EASING)
# A pair belongs to the start and the end. Every field is a double, as a custom property can hold.
_PACE = np.dtype(
    [*((name, float) for name in _SETTINGS), ("reaches", float, 2), ("slopes", float, 2)]
)
_STRETCH = np.dtype(
    [
        ("pace", _PACE),
        ("frames", float, 2),
        ("first_added", float),  # The fingerprint of its first added key, or minus infinity.
        # These tell whether the animator has changed the easing since.
        ("interpolation", float),
        ("spans", float, 2),
        ("rises", float, 2),
    ]
)


def even_paces(count: int) -> Paces:
    paces = np.zeros(count, _PACE)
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
    paces["amplitude"] /= np.where(moves, np.abs(changes[leaders]), 1)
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
    """Keep the overshoot of steep handles as many degrees as it was, where a turn grows."""
    shares = np.minimum((np.abs(old_angles) + 1e-9) / (np.abs(new_angles) + 1e-9), 1)
    excess = paces["slopes"] - paces["slopes"].clip(0, _STEEPEST)
    paces["slopes"] -= excess * (1 - shares[:, None])


class PaceCurve:
    """The paces of stretches as one F-curve, so that Blender itself works out their easing.

    The curve rises to 1 and falls to 0 by turns. One that went on rising would lose precision.
    """

    def __init__(self, times: Floats, paces: Paces, scratch: Bag) -> None:
        self._times = times
        keys = plain_keys(times, np.resize([0.0, 1.0], len(times)))
        for name in _SETTINGS:
            keys[name][:-1] = paces[name]
        leads = np.stack([paces["reaches"], paces["reaches"] * paces["slopes"]], axis=-1)
        leads *= np.diff(keys["co"], axis=0)[:, None]
        keys["handle_right"][:-1] += leads[:, 0]
        keys["handle_left"][1:] -= leads[:, 1]
        self._curve: FCurve = empty_curve(scratch, "pace", 0, "")
        write_keys(self._curve, keys, np.ones(len(keys), bool))
        curves = {0: self._curve}
        self._keys = OldKeys(curves, goes_on=False)
        self._values_at = self._keys.faster(
            Motion(partial(evaluate, curves, np.zeros(1)), "")
        ).values_at

    def progress_at(self, times: Floats) -> Floats:
        values = self._values_at(times)[:, 0]
        return np.where(stretches_at(self._times, times) % 2, 1 - values, values)

    def table(self, times: Floats) -> KeyTable:
        """A table of these poses, and of the corners that easing such as Bounce has between."""
        if self._keys.is_eased.any():
            corners = corner_times(self._curve, self._times)
            times = with_corners(times, [each for each in corners if times[0] < each < times[-1]])
        return KeyTable(self._keys, times, self._values_at(times))


class SlerpNotes(NamedTuple):
    """What Slerp noted about one rotation property when it last ran."""

    added: Floats  # The fingerprints of the keys that it added.
    stretches: Stretches

    def are_added(self, prints: Floats) -> Bools:
        """Which of the Generated keys with these fingerprints Slerp added.

        A key that the animator has changed is theirs, and so is one that they have duplicated.
        """
        noted, found = Counter(self.added.tolist()), Counter(prints.tolist())
        return np.array([found[each] <= noted[each] for each in prints.tolist()], bool)

    def recall(self, present: Stretches) -> Bools:
        """Fill in the noted pace of each stretch whose easing is as it was left, and say which."""
        known = np.zeros(len(present), bool)
        if not len(self.stretches):
            return known
        # A stretch is found by its first added key or, if its keys were not moved, by a frame.
        for ours, theirs in zip(_marks(present), _marks(self.stretches)):
            places = {mark: place for place, mark in enumerate(theirs) if mark != -np.inf}
            for index in np.flatnonzero(~known & np.isin(ours, list(places))):
                noted = self.stretches[places[ours[index]]]
                if _has_same_easing(present[index], noted):
                    present["pace"][index], known[index] = noted["pace"], True
        return known


def fingerprints(keys: Keys, columns: Bools | Ints) -> Floats:
    """A number for each of these columns. It depends on the values, but not on time or sign."""
    values = np.abs(values_of(keys)[:, columns]).astype(np.float32).T.copy()
    return np.array([zlib.crc32(each.data) for each in values], float)


def describe_stretches(keys: Keys, is_added: Bools) -> Stretches:
    """The stretches of keys (components, times), with all but their paces filled in."""
    places = np.flatnonzero(~is_added)
    firsts, lasts = keys.take(places[:-1], axis=1), keys.take(places[1:], axis=1)
    stretches = np.zeros(len(places) - 1, _STRETCH)
    stretches["frames"] = np.transpose([frames_of(firsts)[0], frames_of(lasts)[0]])
    after = places[:-1] + 1
    stretches["first_added"] = -np.inf
    stretches["first_added"][is_added[after]] = fingerprints(keys, after[is_added[after]])
    stretches["interpolation"] = firsts["interpolation"].sum(axis=0)
    leads = [ends[name] - ends["co"] for ends, name in zip((firsts, lasts), HANDLES[::-1])]
    stretches["spans"], stretches["rises"] = np.abs(leads).mean(axis=1).transpose(2, 1, 0)
    return stretches


def read_slerp_notes(bag: Bag, path: str) -> SlerpNotes:
    try:
        stored = bag.id_data[stored_name(bag, _PREFIX)][_short_name(path)]
        added, stretches = (np.array(stored[name], float) for name in SlerpNotes._fields)
        return SlerpNotes(added.reshape(-1), stretches.reshape(-1).view(_STRETCH))
    except (KeyError, TypeError, ValueError):  # There are none, or someone has edited them.
        return SlerpNotes(np.empty(0), np.empty(0, _STRETCH))


def write_slerp_notes(bag: Bag, path: str, notes: SlerpNotes) -> None:
    action, name = bag.id_data, stored_name(bag, _PREFIX)
    arrays = {field: array.view(float).tolist() for field, array in notes._asdict().items()}
    try:
        action[name].update({_short_name(path): arrays})
    except (KeyError, AttributeError):  # There are none yet, or someone has edited them.
        action[name] = {_short_name(path): arrays}


def _short_name(path: str) -> str:
    """A data path can be longer than the name of a custom property may be."""
    return f"{zlib.crc32(path.encode()):x}"


def _marks(stretches: Stretches) -> list[Floats]:
    return [stretches["first_added"], *stretches["frames"].T]


def _has_same_easing(present: np.void, noted: np.void) -> bool:
    """Posing or moving a key takes its handles along, and scaling in time scales them."""
    factor = np.diff(present["frames"]) / np.diff(noted["frames"])
    span_misses = np.abs(present["spans"] - noted["spans"] * [np.ones(1), factor]).max(axis=1)
    rise_miss = np.abs(present["rises"] - noted["rises"]).max()
    is_alike = present["interpolation"] == noted["interpolation"]
    return bool(is_alike and span_misses.min() < 0.01 and rise_miss < 1e-4)
