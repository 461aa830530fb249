"""Finds neighbouring keys between which a rotation takes the long way round.

Between quaternion keys of opposite sign that is a *sign flip*. In an Euler angle that leaps by a
whole turn, as from +180° to -180°, it is a *wrap*. See mending.py for the cure of both.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from bpy.types import FCurve

from ...core.checks import Bools, Floats, dot
from ...core.euler import EULER_ORDERS
from ...core.keys.fitting import CONSTANT
from ...core.keys.sampling import key_gap, keyable
from ...core.words import listed
from ..channels import Channel, channels
from ..clips.actions import Bag, curves_at, is_muted
from ..clips.blends import ACCIDENT, LONG_WAY, angles_travelled
from ..clips.curves import Curves, evaluate, read_numbers, read_points
from ..targets import Target, quoted

_NEXT_FRAME = 1.5  # Keys that were baked at another frame rate lie a little over a frame apart.
_ON_TWOS = 2.01
_WRAP_SLACK = math.pi / 2  # A wrap may miss a whole number of turns by this much.
_ROUNDING = math.radians(1)


class Step(NamedTuple):
    """The long way from one key to the next."""

    start: float  # The frame of the key that it leaves.
    frame: float  # The frame of the key that it reaches.
    angle: float  # How far it turns, in radians.
    is_accident: bool  # If this is false, it may be a wide swing that the animator meant.
    shows: bool  # It does not show if the keys are stepped or muted.


class Flips(NamedTuple):
    """The long steps of one quaternion, or of one Euler angle, in one clip."""

    bag: Bag
    channel: Channel
    curves: Curves
    steps: list[Step]
    spares_others: bool = False  # True once `only` has left out a step.

    @property
    def is_wrap(self) -> bool:
        return self.channel.mode in EULER_ORDERS

    @property
    def frames(self) -> Floats:
        return np.array([step.frame for step in self.steps])

    @property
    def axis(self) -> str:
        """X, Y or Z for wraps, and nothing for a quaternion."""
        return "XYZ"[min(self.curves)] if self.is_wrap else ""

    def only(self, is_chosen: Callable[[Step], bool]) -> "Flips":
        steps = list(filter(is_chosen, self.steps))
        return self._replace(steps=steps, spares_others=self.spares_others or steps != self.steps)

    def in_words(self, most: int = 50) -> str:
        """For example: bone "Arm" in "Wave", at frame 21 (340°)."""
        steps = [f"{step.frame:g} ({math.degrees(step.angle):.0f}°)" for step in self.steps]
        angle = f"the {self.axis} angle of " if self.is_wrap else ""
        return (
            f'{angle}{quoted(self.channel.target)} in "{self.bag.id_data.name}", '
            f"at {'frames' if len(steps) > 1 else 'frame'} {listed(steps, most)}"
        )


def find_flips(target: Target, bags: list[Bag]) -> Iterator[Flips]:
    """The sign flips in the target's quaternion keys, whatever its rotation mode."""
    for channel in channels(target, "QUATERNION"):
        for bag in bags:
            yield from flips_in(bag, channel)


def find_wraps(target: Target, bags: list[Bag]) -> Iterator[Flips]:
    """The wraps in the Euler keys that the target plays."""
    for channel in channels(target) if target.rotation_mode in EULER_ORDERS else ():
        for bag in bags:
            yield from flips_in(bag, channel)


def flips_in(bag: Bag, channel: Channel) -> list[Flips]:
    """The sign flips or the wraps of one property, as its mode has it."""
    curves = curves_at(bag, channel.path)
    found = []
    if channel.mode in EULER_ORDERS:
        found = [Flips(bag, channel, {i: curve}, _wraps(curve)) for i, curve in curves.items()]
    elif channel.mode == "QUATERNION" and curves:
        found = [Flips(bag, channel, curves, _sign_flips(curves, channel.read()))]
    return [flips for flips in found if flips.steps]


def are_baked(times: Floats) -> Bools:
    """For each step between keys, whether it is in a run with a key on every frame."""
    is_short = np.diff(times) < _NEXT_FRAME
    beside = np.pad(is_short, 1)
    return is_short & (beside[:-2] | beside[2:] | (len(is_short) == 1))


def _sign_flips(curves: Curves, unkeyed: Floats) -> list[Step]:
    own_times = [read_points(curve)[:, 0] for curve in curves.values()]
    times = np.unique(np.concatenate(own_times))
    times = times[keyable(times)]
    values = evaluate(curves, unkeyed, times)
    starts, ends = values[:-1].copy(), values[1:].copy()
    # Keys that share a frame make a cut: one step ends on the first, the next starts on the last.
    if len(cuts := np.concatenate([own[:-1][np.diff(own) < 0.01] for own in own_times])):
        leaves, reaches = np.isin(times[:-1], cuts), np.isin(times[1:], cuts)
        starts[leaves] = evaluate(curves, unkeyed, (times + key_gap(times))[:-1][leaves])
        ends[reaches] = evaluate(curves, unkeyed, (times - key_gap(times))[1:][reaches])
    if not (dot(starts, ends) < 0).any():
        return []
    angles = angles_travelled(starts, ends)
    return _steps(curves, times, angles, angles > LONG_WAY, (angles >= ACCIDENT) | are_baked(times))


def _wraps(curve: FCurve) -> list[Step]:
    times, angles = read_points(curve).T
    moves = angles[1:] - angles[:-1]
    sizes = np.abs(moves)
    if not (is_wrap := sizes > math.tau - _WRAP_SLACK).any():
        return []
    gaps, short_ways = np.diff(times), moves - math.tau * np.rint(moves / math.tau)
    is_wrap &= np.abs(short_ways) < _WRAP_SLACK
    is_sudden = gaps <= _ON_TWOS
    # Over more frames, only angles within ±180° can have wrapped, and a full turn is meant.
    is_within = np.abs(angles) <= math.pi + _ROUNDING
    is_wrap &= is_sudden | (is_within[:-1] & is_within[1:] & (sizes < math.tau - _ROUNDING))
    with np.errstate(all="ignore"):
        speeds = moves / gaps
        # These are the speeds of the steps before and after, as multiples of the step's own.
        beside = np.array([np.append(np.nan, speeds[:-1]), np.append(speeds[1:], np.nan)]) / speeds
        as_short = beside * moves / short_ways
    # A propeller really turns that fast, but then it does so in a neighbouring step too.
    is_wrap &= ~(beside >= 0.5).any(axis=0)
    # A slow wrap is plain only if its short way carries on the steps around it, at their pace.
    fits = (as_short > 1 / 3) & (as_short < 3) & (beside > -0.5)
    carries_on = fits.any(axis=0) & (fits | np.isnan(beside)).all(axis=0)
    return _steps({0: curve}, times, sizes, is_wrap, is_sudden | carries_on)


def _steps(
    curves: Curves, times: Floats, angles: Floats, is_long: Bools, is_accident: Bools
) -> list[Step]:
    middles, shows = (times[:-1] + times[1:]) / 2, np.zeros(len(angles), bool)
    for curve in curves.values():
        if curve.keyframe_points and not is_muted(curve):
            before = np.maximum(read_points(curve)[:, 0].searchsorted(middles) - 1, 0)
            shows |= read_numbers(curve, "interpolation")[before] != CONSTANT
    columns = (times[:-1], times[1:], angles, is_accident, shows)
    return [Step(*row) for row in zip(*(column[is_long].tolist() for column in columns))]
