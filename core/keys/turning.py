"""Turns about one fixed axis from each pose to the next. See docs/slerp.md.

A *stretch* runs from one pose to the next. Its *progress* is 0 at its start and 1 at its end.
"""

from typing import Literal, NamedTuple

import numpy as np

from ..checks import Bools, Floats, Ints, dot
from ..euler import EULER_ORDERS
from ..quaternion import conjugate, continuous_signs, multiply
from .arcs import Arcs

Way = Literal["KEEP", "SHORT", "LONG"]

_TURN = 2 * np.pi
# Poses closer than this many radians to equal, or to a half turn, count as being so. Numbers that
# were typed with four decimals miss by less.
_SLACK = 5e-4
_SHORTEST = 0.01  # Blender takes very small changes of a curve for none, which would bend an axis.


class SampledStretches(NamedTuple):
    """Samples of stretches, in order. A *cell* lies between a sample and the next."""

    quaternions: Floats
    firsts: Ints  # The index of each stretch's first sample.
    lasts: Ints  # That of its last, which is the next one's first if they share a pose.

    def owners(self) -> Ints:
        """The stretch that each sample is in. A shared pose is in the one that it starts."""
        sizes = np.diff(self.firsts, append=len(self.quaternions))
        return np.arange(len(sizes)).repeat(sizes)

    def is_inside(self) -> Bools:
        """For each cell, whether it lies in a stretch rather than between two."""
        return np.arange(len(self.quaternions) - 1) < self.lasts[self.owners()[:-1]]


class Turns(NamedTuple):
    """How each stretch gets from its first pose to its second."""

    starts: Floats  # Unit quaternions.
    ends: Floats
    axes: Floats  # Unit vectors in the parent's space.
    angles: Floats  # Radians of either sign, whole turns included.
    are_equal: Bools  # The two poses are equal, so the axis is that of the present motion.
    are_still: Bools  # Nothing moves between them either, so the axis means nothing.
    spin_across: Bools  # The present motion makes whole turns about quite another axis.

    def going(self, way: Way, turns: int) -> "Turns":
        """The same poses, joined the chosen way round and with that many more whole turns."""
        angles = self.angles
        onward = np.where(self.are_equal | (angles >= 0), _TURN, -_TURN)
        if way != "KEEP":
            angles = angles - _TURN * np.round(angles / _TURN)
            is_half_turn = np.abs(angles) > np.pi - _SLACK
            angles += onward * (is_half_turn & (angles * onward < 0))
            if way == "LONG":
                other_way = np.where(self.are_equal | (angles < 0), _TURN, -_TURN)
                angles += other_way * ~is_half_turn
            onward = np.where(self.are_equal | (angles >= 0), _TURN, -_TURN)
        return self._replace(angles=np.where(self.are_still, self.angles, angles + onward * turns))

    def arcs(self, lengths: Floats) -> Arcs:
        """The paths of the turns, for keys whose quaternions or axes have these lengths."""
        sides, halves = multiply(_pure(self.axes), self.starts), self.angles[:, None] / 2
        reached = self.starts * np.cos(halves) + sides * np.sin(halves)
        misses = self.ends * np.copysign(1, dot(reached, self.ends))[:, None] - reached
        return Arcs(self.starts.T.copy(), sides.T.copy(), halves[:, 0], misses.T.copy(), lengths)


def present_turns(samples: SampledStretches) -> Turns:
    """The turns that go the same way round as the sampled motion, and as many times."""
    path = samples.quaternions * continuous_signs(samples.quaternions)[:, None]
    starts, ends = path[samples.firsts], path[samples.lasts]
    net = multiply(ends, conjugate(starts))
    travel = _travel(samples._replace(quaternions=path))
    distances = _lengths(travel)

    are_equal = _lengths(net[:, 1:]) < _SLACK / 2
    axes = np.where(are_equal[:, None], travel, net[:, 1:])
    if (go_back := are_equal & (distances < 2 * _SLACK)).any():
        # A motion that goes out and comes back has travelled nowhere, but it still has an axis.
        means = np.add.reduceat(path, samples.firsts) / np.bincount(samples.owners())[:, None]
        axes[go_back] = multiply(means, conjugate(starts))[go_back, 1:]
    are_still = go_back & (_lengths(axes) < _SLACK)
    axes[are_still] = 0, 0, 1
    axes /= _lengths(axes)[:, None]

    # The sign that the path ends on settles the angle, apart from pairs of whole turns.
    angles = 2 * np.arctan2(dot(net[:, 1:], axes), net[:, 0])
    along = dot(travel, axes)
    angles += 2 * _TURN * np.round((np.copysign(distances, along) - angles) / (2 * _TURN))
    spin_across = (distances > 0.9 * _TURN) & (np.abs(along) < distances / 2)
    return Turns(starts, ends, axes, angles, are_equal, are_still, spin_across)


def vector_lengths(values: Floats, mode: str) -> Floats:
    """The length of each quaternion or axis, or 1 where it is too short to keep."""
    if mode in EULER_ORDERS:
        return np.ones(values.shape[:-1])
    lengths = _lengths(values[..., 1:] if mode == "AXIS_ANGLE" else values)
    return np.where(lengths < _SHORTEST, 1, lengths)


def _travel(samples: SampledStretches) -> Floats:
    """For each stretch, the sum of its small steps, each as an axis times an angle.

    A spin that is carried round by another partly cancels out, either in the parent's axes or in
    the target's own. So the steps are added up in both, and the longer sum counts.
    """
    path, starts = samples.quaternions, samples.quaternions[samples.firsts]
    before, after = conjugate(path[:-1]), path[1:]
    steps = np.array([multiply(after, before), multiply(before, after)])
    sines = np.maximum(_lengths(steps[0, :, 1:]), 1e-300)
    scales = 2 * np.arctan2(sines, steps[0, :, 0]) / sines * samples.is_inside()
    in_parent, own = np.add.reduceat(steps[..., 1:] * scales[:, None], samples.firsts, axis=1)
    own = multiply(multiply(starts, _pure(own)), conjugate(starts))[:, 1:]
    return np.where((_lengths(own) > _lengths(in_parent))[:, None], own, in_parent)


def _pure(vectors: Floats) -> Floats:
    return np.column_stack([np.zeros(len(vectors)), vectors])


def _lengths(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))
