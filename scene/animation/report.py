"""What a conversion did, and what the user should be warned of."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ...core.checks import Floats
from ...core.euler import EULER_ORDERS
from ...core.modes import continuous_values, quaternion_from_values, rest_values
from ..targets import quoted
from .conversion_plan import Plan, Replacement
from .flips import Flips
from .rekeying import Fitting

_FULL_TURN = math.radians(359.99)
_NO_MOTION = math.radians(0.1)


@dataclass
class ConversionReport:
    modes: Counter[str] = field(default_factory=Counter)  # How many targets changed to each.
    clips: set[str] = field(default_factory=set)  # The spare and leftover clips converted.
    error: float | None = None  # The worst that was measured, in radians, if anything is keyed.
    worst_place: str = ""
    added_keys: int = 0
    mended: list[Flips] = field(default_factory=list)  # These were fixed first.
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    drifting: list[str] = field(default_factory=list)  # Targets whose kept keys miss the tolerance.
    unlocked: list[str] = field(default_factory=list)  # Targets whose keys now turn a locked axis.

    @property
    def converted(self) -> int:
        return self.modes.total()

    def add(self, plan: Plan, fitting: Fitting) -> None:
        """Count a plan and warn of its side effects. Call it before the plan is carried out."""
        if plan.mode != plan.old_mode:
            self.modes[plan.mode] += 1
        if not (edits := plan.replacements):
            return
        name = quoted(plan.target)
        for edit in edits:
            self.warnings += _doubts(edit, name)
            self.mended += edit.flips if edit.why_unmended is None else []
        if axes := _locked_axes_set_moving(plan):
            self.unlocked.append(f"{name} ({', '.join(axes)})")
        edits.sort(key=lambda edit: edit.rekeyed.error)
        # The errors of the rotation and of the delta rotation can add up.
        error = sum({edit.new.is_delta: edit.rekeyed.error for edit in edits}.values())
        frame, clip = round(edits[-1].rekeyed.worst_frame, 1), edits[-1].source.bag.id_data.name
        place = f'frame {frame:zg} of "{clip}"'
        if self.error is None or error > self.error:
            self.error, self.worst_place = error, f"{place}, on {name}"
        if error > fitting.tolerance and fitting.adds_keys:
            self.warnings.append(
                f"The tolerance was not met for {name}, which is off by up to "
                f"{math.degrees(error):.3g}° after {place}, at a sudden move or gimbal lock"
            )
        elif error > fitting.tolerance:
            self.drifting.append(name)


def _doubts(edit: Replacement, name: str) -> list[str]:
    source, doubts = edit.source, []
    clip = source.bag.id_data.name
    if span := edit.rekeyed.cut_to:
        doubts.append(
            f"The endless motion of {name} does not repeat in this mode, "
            f"so it was kept from frame {span[0]:g} to {span[1]:g}"
        )
    if source.is_guess:
        doubts.append(f'Nothing tells the Euler order of "{clip}", so it was read as XYZ')
    for flips in edit.flips if edit.why_unmended is not None else ():
        # A step between q and -q passes through no other pose, so only a wrap shows at 360°.
        shown = flips.only(lambda step: step.shows)
        shown = shown if flips.is_wrap else shown.only(lambda step: step.angle < _FULL_TURN)
        if edit.why_unmended:
            doubts.append(f"Flips were not fixed for {name}: {edit.why_unmended}")
        elif shown.steps:
            doubts.append(
                f"{'An Euler wrap' if flips.is_wrap else 'A sign flip'} is baked in: "
                f"{shown.in_words(5)}. If that is not meant, turn on Fix Flips First"
            )
    return doubts


def _locked_axes_set_moving(plan: Plan) -> list[str]:
    """The locked axes that the plan puts motion on. Locks stop the hand, but not keys.

    An axis that moved about as much before does not count.
    """
    target = plan.target
    edits = [edit for edit in plan.replacements if not edit.new.is_delta]
    locks = {"W": target.lock_rotation_w, **dict(zip("XYZ", target.lock_rotation))}
    if not edits or not any(locks.values()):
        return []
    values = np.vstack([edit.rekeyed.values.T for edit in edits])
    quaternions = quaternion_from_values(values, plan.mode)
    was_4d = target.lock_rotations_4d
    before = _spans(quaternions, plan.old_mode, is_4d=was_4d)
    after = _spans(quaternions, plan.mode, is_4d=was_4d and not plan.keeps_euler_locks)
    return [
        axis
        for axis, span in after.items()
        if locks[axis] and span > 2 * before.get(axis, 0) + _NO_MOTION
    ]


def _spans(quaternions: Floats, mode: str, *, is_4d: bool) -> dict[str, float]:
    """How far each of the values that locks hold moves, in radians or about so."""
    if mode not in EULER_ORDERS and not is_4d:
        mode = "XYZ"  # Blender then locks these Euler angles.
    spans = np.ptp(continuous_values(quaternions, mode, rest_values(mode)), axis=0)
    if mode == "QUATERNION":
        spans *= 2
    return dict(zip("XYZ" if mode in EULER_ORDERS else "WXYZ", spans.tolist()))
