"""Turns about one fixed axis from each pose to the next. See docs/slerp.md.

A *stretch* runs from one pose to the next. Its *progress* is 0 at its start and 1 at its end.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ..checks import Bools, Floats, Ints, dot
from ..euler import EULER_ORDERS
from ..quaternion import conjugate, continuous_signs, multiply
from .fitting import Fitter, KeyOutline
from .sampling import Motion, Samples

Way = Literal["KEEP", "SHORT", "LONG"]

_TURN = 2 * np.pi
# Poses closer than this many radians to equal, or to a half turn, count as being so. Numbers that
# were typed with four decimals miss by less.
_SLACK = 5e-4


class Turns(NamedTuple):
    """How each stretch gets from its first pose to its second."""

    times: Floats  # The frames of the poses.
    poses: Floats  # Unit quaternions.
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

    def motion(self, progress_at: Callable[[Floats], Floats], lengths: Floats) -> Motion:
        """The turns as quaternions that have these lengths at the poses.

        `progress_at` gives the progress of whichever stretch a time is in. It may overshoot.
        """
        halves = self.angles / 2
        across = multiply(_pure(self.axes), self.poses[:-1])
        ends = self.poses[:-1] * np.cos(halves)[:, None] + across * np.sin(halves)[:, None]
        arrivals = np.where(dot(ends, self.poses[1:]) < 0, -1, 1)
        # Poses that only count as equal are missed by a little, which is spread over the stretch.
        misses = self.poses[1:] * arrivals[:, None] - ends
        # Each stretch starts with the sign on which the one before it ended.
        factors = np.append(1, arrivals[:-1].cumprod()) * lengths[:-1]
        parts = np.array([self.poses[:-1], across, misses]).transpose(0, 2, 1) * factors
        growth = np.log(lengths[1:] / lengths[:-1])

        def values_at(times: Floats) -> Floats:
            stretches, progress = stretches_at(self.times, times), progress_at(times)
            start, side, miss = parts.take(stretches, axis=-1)
            turned = halves[stretches] * progress
            values = start * np.cos(turned) + side * np.sin(turned) + miss * progress
            return (values * np.exp(growth[stretches] * progress)).T

        return Motion(values_at, "QUATERNION", is_float32=False)


def stretches_at(pose_times: Floats, times: Floats) -> Ints:
    """The stretch that each time is in. A pose belongs to the one that it starts, if any."""
    return pose_times[1:-1].searchsorted(times, "right")


def present_turns(samples: Samples, times: Floats) -> Turns:
    """The turns that go the same way round as the sampled motion, and as many times."""
    path = samples.quaternions * continuous_signs(samples.quaternions)[:, None]
    places = samples.times.searchsorted(times)
    poses = path[places]
    net = multiply(poses[1:], conjugate(poses[:-1]))
    travel = _travel(path, places)
    distances = _lengths(travel)

    are_equal = _lengths(net[:, 1:]) < _SLACK / 2
    axes = np.where(are_equal[:, None], travel, net[:, 1:])
    if (go_back := are_equal & (distances < 2 * _SLACK)).any():
        # A motion that goes out and comes back has travelled nowhere, but it still has an axis.
        aside = multiply(path[:-1], conjugate(poses[:-1]).repeat(np.diff(places), axis=0))
        axes[go_back] = (np.add.reduceat(aside, places[:-1]).T / np.diff(places)).T[go_back, 1:]
    are_still = go_back & (_lengths(axes) < _SLACK)
    axes[are_still] = 0, 0, 1
    axes /= _lengths(axes)[:, None]

    # The sign that the path ends on settles the angle, apart from pairs of whole turns.
    angles = 2 * np.arctan2(dot(net[:, 1:], axes), net[:, 0])
    along = dot(travel, axes)
    angles += 2 * _TURN * np.round((np.copysign(distances, along) - angles) / (2 * _TURN))
    spin_across = (distances > 0.9 * _TURN) & (np.abs(along) < distances / 2)
    return Turns(times, poses, axes, angles, are_equal, are_still, spin_across)


class TurnFitter(Fitter):
    """Fits keys to the motion of `Turns`.

    A quaternion or an axis keeps its length at the poses, as that shapes the curves beyond them.
    """

    def __init__(
        self,
        turns: Turns,
        motion: Motion,
        outline: KeyOutline,
        mode: str,
        near: Floats,
        tolerance: float,
    ) -> None:
        self._turns = turns
        super().__init__(motion, outline, mode, near, tolerance)

    def _new_values(self) -> Floats:
        values = super()._new_values()
        if self._mode not in EULER_ORDERS:
            values[:, _vector_part(self._mode)] *= _lengths(self._samples.values)[:, None]
        return values

    def _excess(self) -> Floats:
        """Samples that are whole turns apart look alike, so the known speed counts as well."""
        turns, times = self._turns, self._samples.times
        speeds = (np.abs(turns.angles) / np.diff(turns.times))[
            stretches_at(turns.times, times[:-1])
        ]
        return np.maximum(super()._excess(), speeds * np.diff(times))


def vector_lengths(values: Floats, mode: str) -> Floats:
    """The length of each quaternion or axis, or 1 where there is none."""
    if mode in EULER_ORDERS:
        return np.ones(len(values))
    lengths = _lengths(values[:, _vector_part(mode)])
    return np.where(lengths == 0, 1, lengths)


def _vector_part(mode: str) -> slice:
    return slice(1 if mode == "AXIS_ANGLE" else 0, 4)


def _travel(path: Floats, places: Ints) -> Floats:
    """For each stretch, the sum of its small steps, each as an axis times an angle.

    A spin that is carried round by another partly cancels out, either in the parent's axes or in
    the target's own. So the steps are added up in both, and the longer sum counts.
    """
    before, after, starts = conjugate(path[:-1]), path[1:], path[places[:-1]]
    steps = np.array([multiply(after, before), multiply(before, after)])
    sines = np.maximum(_lengths(steps[0, :, 1:]), 1e-300)
    vectors = steps[..., 1:] * (2 * np.arctan2(sines, steps[0, :, 0]) / sines)[:, None]
    in_parent, own = np.add.reduceat(vectors, places[:-1], axis=1)
    own = multiply(multiply(starts, _pure(own)), conjugate(starts))[:, 1:]
    return np.where((_lengths(own) > _lengths(in_parent))[:, None], own, in_parent)


def _pure(vectors: Floats) -> Floats:
    return np.column_stack([np.zeros(len(vectors)), vectors])


def _lengths(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))
