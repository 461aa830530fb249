"""Carries keys over to another mode one for one, and measures how far their in-betweens drift."""

import numpy as np

from ..checks import Floats
from ..euler import EULER_ORDERS
from ..modes import continuous_values, nearest_values, quaternion_from_values
from ..quaternion import angle_between_units
from .bezier import SampledPath
from .sampling import Motion, as_frames

_NUDGE = 1e-6  # The step with which derivatives are measured.
_NOISE = 1e-5  # An angle of fewer radians than this is float32 rounding.


def values_at_keys(track: SampledPath, times: Floats) -> Floats:
    """The new values (keys, channels) at these times. They keep the motion's whole turns.

    Past gimbal lock two Euler angles swing by half a turn, which takes added keys to follow.
    The other angles for the same pose go straight on, and are taken if they stay closer.
    """
    places = track.times.searchsorted(times)
    values, quaternions = track.values.T[places], track.quaternions.T
    if track.mode not in EULER_ORDERS:
        return values
    for index in np.flatnonzero((np.abs(np.diff(values, axis=0)) > np.pi / 2).sum(axis=1) > 1):
        start, end = places[index : index + 2]
        path = quaternions[start : end + 1]
        choices = values[index + 1], nearest_values(path[-1], track.mode, values[index])
        strays = [_stray(path, values[index], each, track.mode) for each in choices]
        if strays[1] < strays[0] - _NOISE:
            onward = continuous_values(quaternions[end:], track.mode, choices[1])
            values[index + 1 :] = onward[places[index + 1 :] - end]
    return values


def carried_slopes(motion: Motion, old: Floats, slopes: Floats, mode: str, new: Floats) -> Floats:
    """The slopes (..., keys, channels) with which the new values turn as the old ones do."""
    here, there = motion.quaternions(old), quaternion_from_values(new, mode)
    signs = np.sign((here * there).sum(axis=-1, keepdims=True))
    turns = (motion.quaternions(old + slopes * _NUDGE) - here) * signs
    nudged = new[:, None] + np.eye(new.shape[1]) * _NUDGE
    effects = (quaternion_from_values(nudged, mode) - there[:, None]).swapaxes(1, 2)
    return (np.linalg.pinv(effects, 1e-3) @ turns[..., None])[..., 0]


def drift(old: Motion, new: Motion, times: Floats, quaternions: Floats) -> tuple[float, float]:
    """The widest angle between two motions, and its time. `quaternions` are the old at `times`."""
    errors = angle_between_units(new.at(times), quaternions)
    # Look more closely, three times over, wherever the error is near its worst.
    for share in (0.6, 0.9, 0.97):
        cells = np.maximum(errors[:-1], errors[1:]) > max(errors.max() * share, _NOISE)
        middles = as_frames((times[:-1] + times[1:]) / 2)[cells]
        places = np.flatnonzero(cells) + 1
        errors = np.insert(errors, places, angle_between_units(new.at(middles), old.at(middles)))
        times = np.insert(times, places, middles)
    return float(errors.max()), float(times[errors.argmax()])


def _stray(path: Floats, start: Floats, end: Floats, mode: str) -> float:
    """How far apart the path and a straight line of values get, whatever their timing."""
    line = quaternion_from_values(np.linspace(start, end, 33), mode)
    angles = 2 * np.arccos(np.minimum(np.abs(line @ path.T), 1))
    return float(max(angles.min(axis=0).max(), angles.min(axis=1).max()))
