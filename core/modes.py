"""Channel values in Blender's eight rotation modes. Axis-angle is stored (angle, x, y, z)."""

from functools import cache
from typing import TypeVar

import numpy as np

from .checks import Bools, Complexes, Floats, Ints, dot
from .euler import EULER_ORDERS, arrange, compose, phasors
from .quaternion import continuous_signs

MODES = ("QUATERNION", *EULER_ORDERS, "AXIS_ANGLE")

_TURN = 2 * np.pi
NO_DIRECTION = 1e-6  # A shorter vector points wherever float32 noise sends it.

_Directions = TypeVar("_Directions", Floats, Complexes)


def rest_values(mode: str) -> Floats:
    """The values that Blender gives to something that is not rotated."""
    return np.array(
        {"QUATERNION": (1.0, 0, 0, 0), "AXIS_ANGLE": (0.0, 0, 1, 0)}.get(mode, [0.0] * 3)
    )


def euler_order(mode: str) -> str:
    """The order that Blender uses when it needs Euler angles for something in this mode."""
    return mode if mode in EULER_ORDERS else "XYZ"


def starting_values(values: Floats, mode: str, new_mode: str) -> Floats:
    """What converted values should stay close to: Euler angles keep their whole turns."""
    return values if {mode, new_mode} <= set(EULER_ORDERS) else rest_values(new_mode)


def quaternion_from_values(values: Floats, mode: str) -> Floats:
    """The unit quaternions that Blender makes of these values. The sign follows the values."""
    if mode == "QUATERNION":
        lengths = np.sqrt(dot(values, values))[..., None]
        if lengths.all():
            return values / lengths
        # Blender reads a zero quaternion as a half turn about X.
        return np.where(lengths == 0, (0, 1, 0, 0), values / np.where(lengths == 0, 1, lengths))
    if mode == "AXIS_ANGLE":
        axes = values[..., 1:]
        lengths = np.sqrt(dot(axes, axes))[..., None]
        halves = np.where(lengths == 0, 0, values[..., :1] / 2)
        vectors = axes * np.sin(halves) / np.where(lengths == 0, 1, lengths)
        return np.concatenate([np.cos(halves), vectors], axis=-1)
    return compose(values, mode)


def nearest_values(quaternion: Floats, mode: str, near: Floats) -> Floats:
    """Of all the values that give one rotation, those closest to `near`."""
    return continuous_values(quaternion[None], mode, near)[0]


def nearest_twin(values: Floats, mode: str, near: Floats) -> tuple[Floats, Floats]:
    """The signs and offsets that bring values (..., size) closest to `near`, but change no pose.

    `values * signs + offsets` is the same rotation whatever the values, so whole curves can follow.
    """
    signs, offsets, is_angle = _twins(mode)
    misses = near[..., None, :] - values[..., None, :] * signs - offsets
    turns = is_angle * _TURN * np.rint(misses / _TURN)
    distances = np.abs(misses - turns).sum(axis=-1)
    is_other = distances[..., 1:] < distances[..., :1]
    offsets = offsets + turns
    return (
        np.where(is_other, signs[1], signs[0]),
        np.where(is_other, offsets[..., 1, :], offsets[..., 0, :]),
    )


@cache
def _twins(mode: str) -> tuple[Floats, Floats, Bools]:
    """The two sets of signs and offsets that keep a pose, and the values that take whole turns."""
    if mode in EULER_ORDERS:
        other = np.where([axis == mode[1] for axis in "XYZ"], -1.0, 1.0)
        return np.array([np.ones(3), other]), np.array([[0], [np.pi]]), np.ones(3, bool)
    is_angle = np.array([mode == "AXIS_ANGLE", False, False, False])
    return np.array([np.ones(4), -np.ones(4)]), np.zeros((2, 1)), is_angle


def is_ambiguous(quaternions: Floats, mode: str) -> Bools:
    """Where endlessly many values give the rotation: at gimbal lock, or with no axis."""
    if mode in EULER_ORDERS:
        return np.abs(phasors(quaternions, mode)).min(axis=0) <= NO_DIRECTION
    has_no_axis = dot(quaternions[..., 1:], quaternions[..., 1:]) <= NO_DIRECTION**2
    return has_no_axis & (mode == "AXIS_ANGLE")


def continuous_values(quaternions: Floats, mode: str, near: Floats) -> Floats:
    """Values without jumps for a sequence (n, 4) of unit quaternions, starting close to `near`."""
    path = quaternions * continuous_signs(quaternions)[:, None]
    if path[0] @ quaternion_from_values(near, mode) < 0:
        path = -path
    if mode == "QUATERNION":
        return path + 0.0
    if mode == "AXIS_ANGLE":
        return _continuous_axis_angle(path, near) + 0.0
    return _continuous_euler(path, mode, near) + 0.0


def _continuous_axis_angle(path: Floats, near: Floats) -> Floats:
    vectors = path[:, 1:]
    known = dot(vectors, vectors) > NO_DIRECTION**2
    last_axis = near[1:] if near[1:].any() else rest_values("AXIS_ANGLE")[1:]
    axes = _fill_gaps(vectors, known, last_axis)
    axes = axes / np.sqrt(dot(axes, axes))[:, None]
    lean = axes[0] @ last_axis
    # Point the axis as it pointed before. After an angle of zero, prefer a positive angle instead.
    axes *= continuous_signs(axes)[:, None] * (-1 if lean < 0 and near[0] else 1)
    angles = np.unwrap(2 * np.arctan2(dot(vectors, axes), path[:, 0]))
    angles -= _TURN * np.round((angles[0] - near[0]) / _TURN)
    return np.column_stack([angles, axes])


def _continuous_euler(path: Floats, order: str, near: Floats) -> Floats:
    phases, lengths = [], []
    for phasor, before in zip(phasors(path, order), phasors(compose(near, order), order)):
        direction = _fill_gaps(phasor, np.abs(phasor) > NO_DIRECTION, before)
        phase = np.angle(direction)
        half_turns = _jumps(phase, np.pi)
        phases.append(phase - np.pi * half_turns)
        # Letting the length go negative carries the curves straight through gimbal lock.
        length = np.abs(phasor) if direction is phasor else (phasor * np.exp(-1j * phase)).real
        lengths.append(np.where(half_turns & 1, -length, length))
    middle = 2 * np.arctan2(*lengths)
    middle -= _TURN * _jumps(middle, _TURN) + np.pi / 2
    angles = arrange(phases[1] + phases[0], middle, phases[1] - phases[0], order)
    signs, offsets = nearest_twin(angles[0], order, near)
    return angles * signs + offsets


def _jumps(angles: Floats, period: float) -> Ints:
    """How many periods the angles have jumped so far. `np.unwrap` takes several times as long."""
    jumps = np.zeros(len(angles), np.intp)
    jumps[1:] = np.rint((angles[1:] - angles[:-1]) / period)
    return jumps.cumsum()


def _fill_gaps(items: _Directions, known: Bools, fallback: _Directions) -> _Directions:
    """Each unknown item takes the last known one, or at the start the first known one."""
    if known.all():
        return items
    if not known.any():
        return np.full_like(items, fallback)
    return items[np.maximum.accumulate(np.where(known, np.arange(len(items)), known.argmax()))]
