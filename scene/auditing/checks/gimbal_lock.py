"""Finds Euler keys between which the rotation swings wide, as it passes near gimbal lock."""

import math
from collections.abc import Iterator

import numpy as np
from bpy.types import FCurve

from ....core.checks import Floats, dot
from ....core.euler import EULER_ORDERS, angles_of, compose, gimbal_margin
from ....core.quaternion import angle_between_units
from ...channels import Channel
from ...clips.actions import is_muted
from ...clips.curves import Curves, evaluate, key_times, read_points
from ...clips.ownership import Clip
from ...faults import Flaw
from ..kinds import Fault
from .base import Check, fault_in_keys

_LARGE = math.radians(45)  # Gimbal lock shows only if the first and last angles change by this.
_SPIN = math.radians(200)  # An angle that changes by this much was turned on purpose.
_NEAR_LOCK = math.radians(20)
_WIDE = math.radians(10)
_FRACTIONS = np.linspace(0, 1, 17)


class GimbalLock(Check):
    def faults(self) -> Iterator[Fault]:
        for clip in self.scope.clips:
            for channel, curves in clip.in_use():
                if channel.mode in EULER_ORDERS:
                    yield from _gimbal_faults(clip, channel, curves)


def _gimbal_faults(clip: Clip, channel: Channel, curves: Curves) -> Iterator[Fault]:
    playing = {index: curve for index, curve in curves.items() if not is_muted(curve)}
    if swing := _widest_swing(playing, channel):
        frame, degrees = swing[0], math.degrees(swing[1])
        place = f"frame {frame:.0f} of {clip.name}"
        text = f"it swings {degrees:.0f}° wide near gimbal lock at {place}"
        fault = fault_in_keys(clip, "GIMBAL_LOCK", "WARNING", Flaw.GIMBAL_LOCK, frame, text)
        fault.advice = "Make the action active and use Slerp, with Way set to Short. The poses stay"
        yield fault


def _widest_swing(curves: Curves, channel: Channel) -> tuple[float, float] | None:
    """The frame and the radians by which an in-between near gimbal lock leaves the direct turn."""
    order = channel.mode
    outer = ["XYZ".index(order[0]), "XYZ".index(order[2])]
    if not all(index in curves and _varies(curves[index]) for index in outer):
        return None
    times, unkeyed = key_times(curves.values()), channel.read()
    steps = np.abs(np.diff(evaluate(curves, unkeyed, times), axis=0))
    suspects = np.flatnonzero((steps[:, outer].min(axis=1) > _LARGE) & (steps.max(axis=1) < _SPIN))
    if not len(suspects):
        return None
    frames = times[suspects, None] + np.diff(times)[suspects, None] * _FRACTIONS
    angles = evaluate(curves, unkeyed, frames.ravel()).reshape(*frames.shape, 3)
    played = compose(angles, order)
    direct = _nearest_on_arc(played, played[:, :1], played[:, -1:])
    margins = np.minimum(gimbal_margin(angles, order), _margin_of(direct, order)).min(axis=1)
    swings = np.nan_to_num(angle_between_units(played, direct)) * (margins < _NEAR_LOCK)[:, None]
    return (float(frames.flat[swings.argmax()]), swings.max()) if swings.max() > _WIDE else None


def _varies(curve: FCurve) -> bool:
    angles = read_points(curve)[:, 1].tolist()
    return bool(angles) and max(angles) - min(angles) > _LARGE


def _nearest_on_arc(quaternions: Floats, start: Floats, end: Floats) -> Floats:
    """The nearest rotations on the turn about one axis that leads from `start` to `end`."""
    cosine = dot(start, end)[..., None]
    across = (end - start * cosine) * np.copysign(1, cosine)
    sine = np.sqrt(dot(across, across))[..., None]
    across /= np.maximum(sine, 1e-9)
    along = np.arctan(dot(quaternions, across) / (dot(quaternions, start) + 1e-30))[..., None]
    return start * np.cos(along) + across * np.sin(along)


def _margin_of(quaternions: Floats, order: str) -> Floats:
    return gimbal_margin(angles_of(quaternions, order, 0), order)
