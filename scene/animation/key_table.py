"""Lines up the keys of a property's curves, which need not be keyed alike or at the same times."""

from typing import Any

import numpy as np

from ...core.checks import Floats
from ...core.keys.bezier import THIRD, part_reaches
from ...core.keys.fitting import BEZIER, CONSTANT, LINEAR, WIGGLY, Outline
from ...core.keys.sampling import key_gap
from ..clips.curves import GENERATED_KEY, POINTS
from .old_keys import OldKeys


class KeyTable:
    """A row for each old curve, and a column for each of the times."""

    def __init__(self, old: OldKeys, times: Floats, values: Floats) -> None:
        """`values` are those of all the property's components, of shape (times, components)."""
        self.old, self.times, self.values = old, times, values
        self.columns, gaps = np.arange(len(times)), key_gap(times)
        self.ways = old.ways_at(times + gaps * 0.95)
        self.keys = np.maximum(self.ways, old.firsts[:, None])  # The last so far, or the first.
        self.is_keyed = np.abs(old.points[self.keys, 0] - times) < gaps
        # How the curves go on from each time. A step in any of them counts most.
        found = old.interpolations[self.keys]
        styles = np.minimum(np.maximum(found.max(axis=0), LINEAR), WIGGLY)
        self.styles = np.where(found.min(axis=0) == CONSTANT, CONSTANT, styles)
        # Where curves disagree, the one that moves most leads: at a key, and on the way from it.
        moves = np.zeros((len(old.curves), len(times) + 1))
        moves[:, 1:-1] = np.abs(values[1:] - values[:-1]).T[list(old.curves)]
        self.key_leaders = np.where(self.is_keyed, moves[:, :-1] + moves[:, 1:], -1).argmax(axis=0)
        is_moving = moves[:, 1:].any(axis=0)
        self.way_leaders = np.where(is_moving, moves[:, 1:].argmax(axis=0), self.key_leaders)

    def key_types(self) -> Any:
        """Where the curves disagree, any type says more than the plain Keyframe, which is 0."""
        types = np.where(self.is_keyed, self.old.read("type")[self.keys], -1).max(axis=0)
        return np.where(types < 0, GENERATED_KEY, types)

    def handle_types(self, leaders: Any) -> Any:
        """The left and the right ones of these rows. -1 where the row has no key."""
        types = np.array([self.old.read(f"{name}_type") for name in POINTS[1:]])
        keys = self.keys[leaders, self.columns]
        return np.where(self.is_keyed[leaders, self.columns], types[:, keys], -1)

    def outline(self) -> Outline:
        old, ways, is_keyed = self.old, self.ways, self.is_keyed
        leaving, arriving = old.slopes()
        slopes = np.array([arriving[ways - 1], leaving[ways]])
        sizes = np.abs(slopes)
        is_smooth = np.abs(slopes[0] - slopes[1]) <= 1e-3 * (sizes[0] + sizes[1]) + 1e-7
        # Where a curve has no key, it may still bounce, or repeat a key in a cycle.
        corners = np.where(is_keyed, ~is_smooth, old.is_unknown[ways]).any(axis=0)
        corners[1:] |= (ways[:, 1:] - ways[:, :-1] > 1).any(axis=0)  # Keys too close to tell apart.
        before, after = np.where(is_keyed, sizes < 1e-7, old.holds()[ways]).all(axis=1)
        at_rest = np.array([after[:-1], before[1:]])
        return Outline(self.times, self.styles[:-1].copy(), self._reaches(), at_rest, corners)

    def _reaches(self) -> Floats:
        """Those of the leading curve's handles, so that the new keys keep its pace."""
        old, reaches = self.old, np.full((2, len(self.times) - 1), THIRD)
        ways = self.ways[self.way_leaders, self.columns][:-1]
        if len(paced := np.flatnonzero(old.is_paced[ways] & (self.styles[:-1] == BEZIER))):
            ways, ends = ways[paced], self.times[np.array([paced, paced + 1])]
            shares = ((ends - old.points[ways, 0]) / old.lengths[ways]).clip(0, 1)
            whole = (old.spans[:, ways] / old.lengths[ways]).clip(0, 1)
            reaches[:, paced] = part_reaches(whole, shares)
        return reaches
