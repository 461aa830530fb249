"""Sets targets' channels so that a given rotation, or a whole pose, shows in a given space."""

import math
from contextlib import suppress
from itertools import groupby

import numpy as np

from ..core import RotationError, angle_between, matrix_from_quaternion, quaternion_from_matrix
from ..core.aiming import rotation_for
from ..core.analysis import NOISE_ANGLE
from ..core.checks import Floats
from ..core.modes import rest_values
from ..core.quaternion import conjugate, multiply
from .channels import Channel, mirror_axes, own_scale
from .editing import auto_key, locks_of, obstacle, values_within_locks
from .inspection import Mirror
from .matrices import Space, as_array, check_space, matrix_in, movers, update, upstream
from .placing import Move
from .targets import Target, check_editable, lineage, owner_of, quoted

_MOST_CORRECTIONS = 40
_NO_CHANGE = NOISE_ANGLE / 20


class Turn:
    """One target's new rotation. Making it checks what can be checked, and changes nothing."""

    def __init__(self, target: Target, quaternion: Floats, space: Space, mirror: Mirror) -> None:
        check_editable(owner_of(target))
        check_space(target, space)
        self.target, self.quaternion, self.space = target, quaternion, space
        self.mirror = mirror_axes(target, mirror)
        self.channel = Channel(target, target.rotation_mode)
        self.name, self.before = self.channel.name, self.channel.read()
        if not np.isfinite(self.before).all():
            self.before = rest_values(self.channel.mode)
        self.values_for(quaternion)

    def values_for(self, goal: Floats) -> Floats:
        above = as_array(upstream(self.target, self.space))[:3, :3]
        delta = self.channel._replace(is_delta=True).quaternion()
        scale = np.array(own_scale(self.target)[:])
        if not np.isfinite([*above.flat, *delta, *scale]).all():
            raise RotationError("its transform, or a parent's, holds NaN or infinity")
        turn = rotation_for(goal, above @ matrix_from_quaternion(delta), scale, self.mirror)
        return values_within_locks(self.channel, turn, self.before)

    def shown(self) -> Floats:
        matrix = as_array(matrix_in(self.target, self.space))
        return quaternion_from_matrix(matrix, mirror=self.mirror)

    def miss(self) -> float:
        return float(angle_between(self.shown(), self.quaternion))

    def is_reached(self) -> bool:
        return self.miss() <= NOISE_ANGLE

    def write(self) -> None:
        """If the rotation already shows, keep the values: under IK or locks, others may move it."""
        # A matrix that holds no rotation raises an error here, and then the values are written.
        with suppress(RotationError):
            is_held = movers(self.target) or any(locks_of(self.channel))
            if self.miss() <= (NOISE_ANGLE if is_held else _NO_CHANGE):
                return
        self.channel.write(self.values_for(self.quaternion))

    def correct(self) -> None:
        """Allow for a turn that a constraint or an inherited scale adds, by aiming off by the miss.

        That turn may come before the target's own or after it, so both are tried.
        """
        plain = self.channel.read()
        for is_before in (True, False):
            aim, last = self.quaternion, math.inf
            for _ in range(_MOST_CORRECTIONS):
                miss = self.miss_with(self.values_for(aim))
                if miss > 0.95 * last or miss < _NO_CHANGE:
                    break
                undo, last = conjugate(self.shown()), miss
                if is_before:
                    aim = multiply(multiply(aim, undo), self.quaternion)
                else:
                    aim = multiply(multiply(self.quaternion, undo), aim)
            if miss <= NOISE_ANGLE:
                return
        # Under IK, the plain values can lead farther from the goal than the old ones were.
        if self.miss_with(self.before) + NOISE_ANGLE > self.miss_with(plain):
            return
        self.miss_with(self.before)

    def miss_with(self, values: Floats) -> float:
        self.channel.write(values)
        update()
        return self.miss()

    def complaint(self) -> str:
        cause = obstacle(self.target, self.name, self.space, any(locks_of(self.channel)))
        return f"{quoted(self.target)} is held {math.degrees(self.miss()):.2f}° away by {cause}"


def apply(changes: list[Move | Turn]) -> list[str]:
    """Make the changes, parents first. Returns a warning for each that does not end up showing."""
    parents_first = sorted(changes, key=_depth)
    for _, group in groupby(parents_first, _depth):
        update()
        for change in group:
            change.write()
    update()
    for change in parents_first:
        with suppress(RotationError):
            if not change.is_reached():
                change.correct()
    # The results are judged only now, because through a constraint one correction can undo another.
    warnings = []
    for change in parents_first:
        try:
            if not change.is_reached():
                warnings.append(change.complaint())
        except RotationError as error:
            warnings.append(f"{quoted(change.target)} cannot show it. {error}")
    return warnings + auto_key([(change.target, change.name) for change in changes])


def _depth(change: Move | Turn) -> int:
    return len(list(lineage(change.target)))
