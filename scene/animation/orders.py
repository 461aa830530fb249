"""How near each Euler order comes to gimbal lock over all of a target's clips."""

import math

import numpy as np

from ...core import RotationError
from ...core.checks import Floats
from ...core.euler import EULER_ORDERS, angles_of, gimbal_margin
from ...core.keys.sampling import Motion, Samples, keyable
from ..channels import channels
from ..clips.curves import key_times
from ..clips.ownership import Clips, Source, played_span, still_values
from ..clips.safety import is_driven
from ..targets import Target

_ABOUT_AS_GOOD = math.radians(5)
_LARGEST_STEP = math.radians(2)  # Samples lie this close, so a margin is off by 1° at most.


def gimbal_margins(target: Target, clips: Clips) -> dict[str, float]:
    """For each order, the fewest radians left before gimbal lock, in the pose or any clip."""
    used = channels(target)
    if is_driven(target, *(channel.name for channel in used)):
        raise RotationError("its rotation has a driver")
    rotations = [Motion(np.asarray, each.mode).quaternions(each.read()[None]) for each in used]
    for bag in clips.all_of(target):
        for source in clips.sources(target, bag, leftovers=bag in clips.spare):
            rotations.append(_rotations(source, clips))
    quaternions = np.concatenate(rotations)
    return {
        order: float(gimbal_margin(angles_of(quaternions, order, 0), order).min())
        for order in EULER_ORDERS
    }


def choose_order(margins: dict[str, float], present: str) -> str:
    """The first of the best, or the present mode if that is about as good."""
    best = max(margins.values())
    if margins.get(present, -math.inf) >= best - _ABOUT_AS_GOOD:
        return present
    return next(order for order, margin in margins.items() if margin > best - 1e-4)


def best_order(target: Target, clips: Clips) -> str:
    return choose_order(gimbal_margins(target, clips), target.rotation_mode)


def _rotations(source: Source, clips: Clips) -> Floats:
    curves = source.curves()
    times = key_times(curves.values())
    moves_unkeyed = any(
        each.modifiers or each.sampled_points or each.extrapolation == "LINEAR"
        for each in curves.values()
    )
    if moves_unkeyed:
        times = np.union1d(times, played_span(clips.players(source.channel.target, source.bag)))
    times = times[keyable(times)]
    motion = source.motion(still_values(source.channel))
    samples = Samples(motion, times, np.zeros(len(times) - 1, bool))
    if moves_unkeyed:  # Noise or a short cycle could hide between two samples.
        samples.divide(np.full(len(samples.times) - 1, 0.125))
    while samples.split(samples.steps() / _LARGEST_STEP):
        pass
    return samples.quaternions
