"""Turns a scale of zero into one too small to see, from which the rotation can be read again."""

import numpy as np
from bpy.types import FCurve, Object

from ....core import RotationError
from ....core.checks import Floats
from ...channels import data_path
from ...clips.actions import Bag, curves_at
from ...clips.curves import (
    POINTS,
    Curves,
    evaluate,
    is_locked,
    key_times,
    read_points,
    write_points,
)
from ...clips.safety import is_driven
from ...faults import Flaw
from ...matrices import as_array, upstream
from ...targets import Target, check_editable, owner_of, quoted
from ..forecast import bound_box
from .base import Job, restorer
from .placement import Change, PlacementRepair

# A zero becomes this fraction of the other scales. With less, rounding would show in children.
_THICKNESS = 5e-5
# A scale below this fraction of the others counts as zero, as when a curve crosses zero.
_ZERO = 1e-7


class ZeroScale(PlacementRepair):
    flaw = Flaw.ZERO_SCALE
    by_hand = "Make that scale 0.001 instead of zero"  # A driver would round 0.0001 to zero.

    def promise(self, job: Job) -> str:
        return "Repair makes that scale too small to see, instead of zero"

    def check(self, job: Job) -> None:
        target = job.target
        check_editable(owner_of(target))
        if is_driven(target, *_properties(target)):
            raise RotationError("its scale has a driver")
        for name in _properties(target):
            for bag, curves in self._keyed(target, name):
                check_editable(bag.id_data)
                if any(is_locked(curve) or not curve.keyframe_points for curve in curves.values()):
                    raise RotationError("its scale curves are locked, or have no keys")

    def change(self, target: Target) -> Change:
        stored = {name: getattr(target, name)[:] for name in _properties(target)}
        keyed = {name: self._keyed(target, name) for name in stored}
        clips = [curves for its_clips in keyed.values() for _, curves in its_clips]
        restore_curves = restorer(curve for curves in clips for curve in curves.values())

        def undo() -> None:
            restore_curves()
            for name, values in stored.items():
                setattr(target, name, values)

        thickness = _THICKNESS / _reach(target)
        for name, values in stored.items():
            scale = np.array(values)
            lifts = _lifts(scale[None], thickness)[0]
            for bag, its_curves in keyed[name]:
                lifts = np.maximum(lifts, _lift_curves(its_curves, scale, thickness))
                bag.id_data.update_tag()
            setattr(target, name, np.where(scale == 0, lifts, scale).tolist())
        return Change(f"Gave {quoted(target)} a scale too small to see, in place of zero", undo)

    def _keyed(self, target: Target, name: str) -> list[tuple[Bag, Curves]]:
        path = data_path(target, name)
        found = ((bag, curves_at(bag, path)) for bag in self.file.clips.all_of(target))
        return [(bag, curves) for bag, curves in found if curves]


def _properties(target: Target) -> tuple[str, ...]:
    return ("scale", "delta_scale") if isinstance(target, Object) else ("scale",)


def _lifts(scales: Floats, thickness: float) -> Floats:
    """What to add to each scale (n, 3). One that is zero on all axes hides its target, so stays."""
    sizes = np.abs(scales)
    is_zero = sizes <= _ZERO * sizes.max(axis=1, keepdims=True)
    smallest = np.where(is_zero, np.inf, sizes).min(axis=1, keepdims=True)
    return np.where(is_zero & np.isfinite(smallest), thickness * smallest, 0)


def _lift_curves(curves: Curves, unkeyed: Floats, thickness: float) -> Floats:
    """Raises the curves off zero. Returns what to add to the axes that have no curve."""
    keys = key_times(curves.values())
    frames = np.union1d(keys, np.arange(np.floor(keys[0]), keys[-1]))
    # All values are read first, as `_lifts` would take a raised axis for the smallest real scale.
    at_keys = {i: evaluate(curves, unkeyed, read_points(each)[:, 0]) for i, each in curves.items()}
    before = evaluate(curves, unkeyed, frames)
    for index, curve in curves.items():
        _raise_keys(curve, _lifts(at_keys[index], thickness)[:, index])
    needs = np.where(evaluate(curves, unkeyed, frames) == before, _lifts(before, thickness), 0)
    least = np.array([column[column > 0].min() if column.any() else 0 for column in needs.T])
    for index, curve in curves.items():
        _raise_keys(curve, least[index])  # It may also cross zero between two keys.
    return np.where(np.isin(range(3), list(curves)), 0, least)


def _raise_keys(curve: FCurve, lifts: Floats) -> None:
    if np.any(lifts):
        for name in POINTS:
            times, values = read_points(curve, name).T
            write_points(curve, name, times, values + lifts)
        curve.keyframe_points.handles_recalc()


def _reach(target: Target) -> float:
    """How much the target's new thickness is magnified, at its farthest vertex or child."""
    reach = 1.0
    matrices: dict[Target | None, Floats] = {target: np.eye(4)}
    if isinstance(target, Object) and (sides := np.ptp(bound_box(target), axis=0)).any():
        reach = max(reach, np.abs(bound_box(target)).max() / np.median(sides).clip(1e-9))
    for child in target.children_recursive:
        with_parent = as_array(upstream(child, "LOCAL") @ child.matrix_basis)
        matrix = matrices[child] = matrices[child.parent] @ with_parent
        size = np.linalg.norm(matrix[:3, :3], axis=0).min()
        reach = max(reach, np.abs(matrix[:3]).sum(axis=1).max() / size if size else 1)
    return min(reach, 20)
