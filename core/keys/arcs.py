"""The paths of turns about fixed axes, as quaternions and as the values of any rotation mode.

A turn's quaternion runs along a great circle. So its values can be had at any one progress without
following the path there, and still never jump. The last axis of each array runs over stretches.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple, TypeVar

import numpy as np

from ..checks import Bools, Floats, Ints
from ..euler import EULER_ORDERS, arrange, phasors
from ..modes import NO_DIRECTION

_TURN = 2 * np.pi

_Array = TypeVar("_Array", Floats, Bools)


class Arcs(NamedTuple):
    """At the angle `halves * progress`, the quaternion is `starts * cos + sides * sin`."""

    starts: Floats
    sides: Floats
    halves: Floats
    # Poses that only count as equal are missed by a little, which is spread over the stretch.
    misses: Floats
    # A quaternion or an axis keeps its length at the poses, as that shapes the curves beyond them.
    lengths: Floats  # (2, stretches)

    def take(self, stretches: Ints) -> "Arcs":
        return Arcs(*(each.take(stretches, axis=-1) for each in self))

    def at(self, stretches: Ints, progress: Floats) -> Floats:
        """Unit quaternions (4, rows, n), for n stretches and progress of shape (rows, n)."""
        angles = self.halves[stretches] * progress
        quaternions = _pick(self.starts, stretches) * np.cos(angles)
        quaternions += _pick(self.sides, stretches) * np.sin(angles)
        quaternions += _pick(self.misses, stretches) * progress
        return quaternions

    def lengths_at(self, stretches: Ints, progress: Floats) -> Floats:
        first, last = self.lengths.take(stretches, axis=-1)
        # Easing that overshoots must not take the length through zero.
        return np.maximum(first + (last - first) * progress, np.minimum(first, last) / 2)


class ArcValues(ABC):
    """The values of arcs in one rotation mode.

    Close to gimbal lock, or to having no axis, exact values have to whip round. An arc that comes
    within `slack` radians of such a place *goes through* it instead.
    """

    @abstractmethod
    def at(self, stretches: Ints, progress: Floats, *, is_exact: bool = False) -> Floats:
        """Values (channels, rows, n). Unless `is_exact`, an arc that goes through is smooth."""


def arc_values(arcs: Arcs, mode: str, slack: float) -> ArcValues:
    if mode in EULER_ORDERS:
        return _EulerAngles(arcs, mode, slack)
    return _Quaternions(arcs) if mode == "QUATERNION" else _AxisAngles(arcs, slack)


class _Quaternions(ArcValues):
    def __init__(self, arcs: Arcs) -> None:
        self._arcs = arcs

    def at(self, stretches: Ints, progress: Floats, *, is_exact: bool = False) -> Floats:
        return self._arcs.at(stretches, progress) * self._arcs.lengths_at(stretches, progress)


class _EulerAngles(ArcValues):
    """Each of the two phasors runs round an ellipse, whose centre is gimbal lock.

    A *guide* is an angle that grows evenly, and that a true angle stays within a quarter turn of.
    """

    def __init__(self, arcs: Arcs, mode: str, slack: float) -> None:
        self._arcs, self._mode = arcs, mode
        starts, sides, misses = (
            np.array(phasors(each.T, mode)) for each in (arcs.starts, arcs.sides, arcs.misses)
        )
        # An ellipse is the sum of two opposite circles, and it goes round with the larger one.
        forward, backward = (starts - 1j * sides) / 2, (starts + 1j * sides) / 2
        widths = np.abs(forward) - np.abs(backward)
        self._goes_through = np.abs(widths) <= np.maximum(slack / 2, np.abs(misses))
        # To go through, the phase stays that of the long axis, and the length turns negative.
        stays_locked = np.abs(forward) < slack / 2
        lines = np.where(stays_locked, np.angle(starts), np.angle(forward * backward) / 2)
        larger = np.where(widths > 0, forward, backward)
        firsts = np.where(self._goes_through, lines, np.angle(larger))
        rates = np.sign(widths) * ~self._goes_through
        # Only if both phasors go through does the middle angle go all the way round.
        spins = self._goes_through.all(axis=0)
        (a, c), (b, d) = (np.array([starts, sides]) * np.exp(-1j * lines)).real
        # The guides are those of the two phases, and that of half the middle angle.
        self._firsts = np.vstack([firsts, np.arctan2(a, c) * spins])
        self._rates = np.vstack([rates, np.sign(b * c - a * d) * spins]) * arcs.halves

    def at(self, stretches: Ints, progress: Floats, *, is_exact: bool = False) -> Floats:
        guides = _pick(self._firsts, stretches) + _pick(self._rates, stretches) * progress
        quaternions = self._arcs.at(stretches, progress).transpose(1, 2, 0)
        points = np.array(phasors(quaternions, self._mode))
        phases, lengths = _nearest(np.angle(points), guides[:2], _TURN), np.abs(points)
        if (goes_through := _pick(self._goes_through, stretches)).any():
            is_known = is_exact & (lengths > NO_DIRECTION)
            through = np.where(is_known, _nearest(phases, guides[:2], np.pi), guides[:2])
            through = np.where(goes_through, through, phases)
            phases, lengths = through, lengths * np.cos(phases - through)
        middle = 2 * _nearest(np.arctan2(*lengths), guides[2], _TURN) - np.pi / 2
        angles = arrange(phases[1] + phases[0], middle, phases[1] - phases[0], self._mode)
        return angles.transpose(2, 0, 1)


class _AxisAngles(ArcValues):
    """The quaternion's vector part runs round an ellipse, whose centre has no axis."""

    def __init__(self, arcs: Arcs, slack: float) -> None:
        self._arcs, starts, sides = arcs, arcs.starts, arcs.sides
        widths = np.linalg.norm(np.cross(starts[1:], sides[1:], axis=0), axis=0)
        self._goes_through = widths <= np.maximum(slack / 2, np.linalg.norm(arcs.misses, axis=0))
        # To go through, the axis stays the ellipse's long one, and the angle turns negative.
        self._lines = starts[0] * sides[1:] - sides[0] * starts[1:]
        self._first_halves = -np.arctan2(sides[0], starts[0])

    def at(self, stretches: Ints, progress: Floats, *, is_exact: bool = False) -> Floats:
        goes_through, lines = self._goes_through[stretches], _pick(self._lines, stretches)
        quaternions = self._arcs.at(stretches, progress)
        vectors = quaternions[1:]
        is_known = is_exact & (np.linalg.norm(vectors, axis=0) > NO_DIRECTION)
        through = np.where(is_known, vectors * np.copysign(1, (vectors * lines).sum(axis=0)), lines)
        axes = np.where(goes_through, through, vectors)
        axes /= np.linalg.norm(axes, axis=0)
        halves = np.arctan2((vectors * axes).sum(axis=0), quaternions[0])
        guides = self._first_halves[stretches] + self._arcs.halves[stretches] * progress
        halves = np.where(goes_through, _nearest(halves, guides, _TURN), halves)
        return np.concatenate([2 * halves[None], axes * self._arcs.lengths_at(stretches, progress)])


def _pick(per_stretch: _Array, stretches: Ints) -> _Array:
    """The columns of these stretches, shaped to broadcast against rows of progress."""
    return per_stretch.take(stretches, axis=-1)[:, None]


def _nearest(angles: Floats, guides: Floats, period: float) -> Floats:
    return angles - period * np.rint((angles - guides) / period)
