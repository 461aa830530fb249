"""The notes that let Slerp run again. They are kept in a custom property of the action.

Slerp replaces the handles that it read a stretch's pace from, so it notes the pace. It also notes
which keys it added, since other tools make Generated keys too.
"""

import zlib
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.checks import Bools, Floats, Ints
from ..clips.actions import Bag
from ..clips.notes import stored_name
from .slerp_pace import PACE, Paces
from .splicing import HANDLES, Keys, frames_of, values_of

NotedStretches = NDArray[np.void]

_PREFIX = "quaternion_tools_slerp_"  # The handle of the slot follows.
_STRETCH = np.dtype(
    [
        ("pace", PACE),
        ("frames", float, 2),
        ("first_added", float),  # The fingerprint of its first added key, or minus infinity.
        # These tell whether the animator has changed the easing since.
        ("interpolation", float),
        ("spans", float, 2),
        ("rises", float, 2),
    ]
)


class SlerpNotes(NamedTuple):
    """What Slerp noted about one rotation property when it last ran."""

    added: Floats  # The fingerprints of the keys that it added.
    stretches: NotedStretches

    def are_added(self, prints: Floats) -> Bools:
        """Which of the Generated keys with these fingerprints Slerp added.

        A key that the animator has changed is theirs, and so is one that they have duplicated.
        """
        noted, found = Counter(self.added.tolist()), Counter(prints.tolist())
        return np.array([found[each] <= noted[each] for each in prints.tolist()], bool)

    def recall(self, keys: Keys, is_added: Bools) -> tuple[Paces, Bools]:
        """The noted pace of each stretch whose easing is as it was left, and which those are."""
        known = np.zeros((~is_added).sum() - 1, bool)
        paces = np.zeros(len(known), PACE)
        if not len(self.stretches):
            return paces, known
        present = describe_stretches(keys, is_added)
        # A stretch is found by its first added key or, if its keys were not moved, by a frame.
        for ours, theirs in zip(_marks(present), _marks(self.stretches)):
            places = {mark: place for place, mark in enumerate(theirs) if mark != -np.inf}
            for index in np.flatnonzero(~known & np.isin(ours, list(places))):
                noted = self.stretches[places[ours[index]]]
                if _has_same_easing(present[index], noted):
                    paces[index], known[index] = noted["pace"], True
        return paces, known


def fingerprints(keys: Keys, columns: Bools | Ints) -> Floats:
    """A number for each of these columns. It depends on the values, but not on time or sign."""
    values = np.abs(values_of(keys)[:, columns]).astype(np.float32).T.copy()
    rows = values.view(f"V{values.itemsize * len(keys)}").ravel().tolist()
    return np.fromiter(map(zlib.crc32, rows), float)


def describe_stretches(keys: Keys, is_added: Bools) -> NotedStretches:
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


def _marks(stretches: NotedStretches) -> list[Floats]:
    return [stretches["first_added"], *stretches["frames"].T]


def _has_same_easing(present: np.void, noted: np.void) -> bool:
    """Posing or moving a key takes its handles along, and scaling in time scales them."""
    factor = np.diff(present["frames"]) / np.diff(noted["frames"])
    span_misses = np.abs(present["spans"] - noted["spans"] * [np.ones(1), factor]).max(axis=1)
    rise_miss = np.abs(present["rises"] - noted["rises"]).max()
    is_alike = present["interpolation"] == noted["interpolation"]
    return bool(is_alike and span_misses.min() < 0.01 and rise_miss < 1e-4)
