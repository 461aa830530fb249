"""How a camera would stand with given axes, and which axes would stand it upright.

Most files do not say which way is up, but most cameras are held upright. That is only evidence:
a world that is upside down, seen by a camera that is upside down, gives an upright camera too.
"""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from itertools import product
from typing import NamedTuple

import numpy as np

from ...core import matrix_from_quaternion
from ...core.checks import Floats, dot
from ...core.files.formats import FORMATS, POSE_CONVENTIONS
from ...core.files.records import PoseFile
from .axes import FileAxes

_MOST_SAMPLES = 300
_STEEP = np.sin(np.radians(60))  # A camera that is pitched further than this has no horizon.
_CLOSE_CALL = 0.25  # Axes whose cost is within this of the best are worth naming too.


class Posture(StrEnum):
    """Each value completes the sentence "The camera…"."""

    UPRIGHT = "stands upright"
    ON_ITS_SIDE = "lies on its side"
    UPSIDE_DOWN = "is upside down"
    LOOKING_DOWN = "looks straight down"
    LOOKING_UP = "looks straight up"
    MIXED = "is not upright"


class Stance(NamedTuple):
    shares: dict[Posture, float]  # The share of the path that the camera spends in each posture.
    roll: float  # The mean sine of the horizon's slope, to either side.
    pitch: float  # The mean sine of the angle by which it looks up.
    climb: float  # 0 for a path that keeps its height, and 1 for one that only rises or falls.
    forward: float | None  # 1 if it travels where it looks, -1 if backwards, None if it is still.

    @property
    def posture(self) -> Posture:
        """The posture for most of the path."""
        lying = Posture.ON_ITS_SIDE, Posture.UPSIDE_DOWN
        natural = Posture.UPRIGHT, Posture.LOOKING_DOWN
        for group, least in (
            (lying, 0.5),
            ((Posture.UPRIGHT,), 0.5),
            (natural, 0.8),
            ((Posture.LOOKING_UP,), 0.5),
        ):
            if sum(self.shares[each] for each in group) > least:
                return max(group, key=lambda each: self.shares[each])
        return Posture.MIXED


def stance_of(file: PoseFile, axes: FileAxes) -> Stance:
    positions, quaternions = axes.to_blender(_thinned(file), camera=True)
    right, top, back = matrix_from_quaternion(quaternions).transpose(2, 0, 1)
    spread = positions.std(axis=0)
    return Stance(
        _shares(right[:, 2], top[:, 2], back[:, 2]),
        roll=float(np.abs(right[:, 2]).mean()),
        pitch=float(-back[:, 2].mean()),
        climb=float(spread[2] / max(np.linalg.norm(spread), 1e-9)),
        forward=_forward(positions, -back),
    )


def upright_axes(file: PoseFile, present: FileAxes, *, inverse: bool = False) -> list[FileAxes]:
    """The likeliest axes that stand the camera upright, and the runner-up if it is a close call.

    With `inverse`, only axes that read the poses as world to camera are tried.
    """
    costs = {}
    for axes in _other_axes(present):
        if axes.is_inverse or not inverse:
            stance = stance_of(file, axes)
            if stance.shares[Posture.UPRIGHT] > 0.75:
                costs[axes] = _oddness(stance) + _distance(present, axes)
    best = sorted(costs, key=lambda axes: costs[axes])[:2]
    return [axes for axes in best if costs[axes] < costs[best[0]] + _CLOSE_CALL]


def _thinned(file: PoseFile) -> PoseFile:
    """A few hundred poses from all through the path tell as much as a million."""
    poses = file.poses
    rows = slice(None, None, len(poses.positions) // _MOST_SAMPLES + 1)
    few = replace(poses, positions=poses.positions[rows], quaternions=poses.quaternions[rows])
    return replace(file, poses=few, angles=None if file.angles is None else file.angles[rows])


def _shares(right: Floats, top: Floats, back: Floats) -> dict[Posture, float]:
    """Takes the heights of the camera's three unit axes, in each pose."""
    has_horizon, is_level = np.abs(back) <= _STEEP, np.abs(right) <= np.abs(top)
    postures = {
        Posture.UPRIGHT: has_horizon & is_level & (top > 0),
        Posture.UPSIDE_DOWN: has_horizon & is_level & (top < 0),
        Posture.ON_ITS_SIDE: has_horizon & ~is_level,
        Posture.LOOKING_DOWN: back > _STEEP,
        Posture.LOOKING_UP: back < -_STEEP,
    }
    return {posture: float(found.mean()) for posture, found in postures.items()}


def _forward(positions: Floats, views: Floats) -> float | None:
    steps = np.diff(positions, axis=0)
    length = np.linalg.norm(steps, axis=1).sum()
    return float(dot(steps, views[:-1]).sum() / length) if length > 1e-9 else None


def _other_axes(present: FileAxes) -> Iterator[FileAxes]:
    """Every other way to read the poses, each by the fewest options that give it.

    A mirrored path stands as upright as the true one, so the handedness is never changed.
    """
    handedness = POSE_CONVENTIONS[present.convention].is_left_handed
    format = FORMATS[present.format]
    names = [
        name
        for name in dict.fromkeys([present.convention, format.convention, *POSE_CONVENTIONS])
        if POSE_CONVENTIONS[name].is_left_handed == handedness
    ]
    # A camera set's format fixes the camera's own axes, and the direction of its poses.
    bodies, inversions = ([""], [False]) if format.has_views else (["", *names], [False, True])
    seen = {_effect(present)}
    for body, invert, world in product(bodies, inversions, names):
        axes = replace(present, convention=world, body=body, invert=invert)
        if (effect := _effect(axes)) not in seen:
            seen.add(effect)
            yield axes


def _effect(axes: FileAxes) -> tuple[str, str, bool]:
    """What decides a camera's stance: the way up, the camera's own axes, and the direction."""
    world = POSE_CONVENTIONS[axes.convention].world.split()
    up = next(axis.replace("Z", own) for own, axis in zip("XYZ", world) if "Z" in axis)
    return up, POSE_CONVENTIONS[axes.body_convention].camera, axes.is_inverse


def _oddness(stance: Stance) -> float:
    """Real cameras keep the horizon level and look down more than up. Their paths are wider than
    they are tall, and mostly lead forwards."""
    return 2 * stance.roll + 0.5 * stance.pitch + 0.6 * stance.climb - 0.6 * (stance.forward or 0)


def _distance(present: FileAxes, other: FileAxes) -> float:
    """Where the path itself decides nothing, the smaller and more usual change wins."""
    up, camera, direction = (a != b for a, b in zip(_effect(present), _effect(other)))
    return 0.15 * up + 0.4 * camera + 0.6 * direction + 0.3 * bool(other.body)
