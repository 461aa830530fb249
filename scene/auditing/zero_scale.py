"""Turns a scale of zero into one too small to see, from which the rotation can be read again."""

from typing import Any

import numpy as np

from ...core import RotationError
from ...core.checks import Floats
from ..channels import data_path
from ..clips.actions import Bag, curves_at
from ..clips.curves import POINTS, Curves, evaluate, is_locked, key_times, read_points, write_points
from ..matrices import as_array, upstream
from ..targets import Target, check_editable, is_bone, quoted
from .survey import Change, Survey, restorer

_THICKNESS = 5e-5  # Of its size. Any less, and rounding would show in its children.
_ZERO = 1e-7  # Of the other axes: what a curve gives as it crosses zero.


def check(target: Target, survey: Survey) -> None:
    check_editable(target.id_data)
    data = target.id_data.animation_data
    for name in _properties(target):
        path = data_path(target, name)
        if data and any(curve.data_path == path for curve in data.drivers):
            raise RotationError("its scale has a driver")
        for bag, curves in _keyed(target, name, survey):
            check_editable(bag.id_data)
            if any(is_locked(curve) or not curve.keyframe_points for curve in curves.values()):
                raise RotationError("its scale curves are locked, or have no keys")


def apply(target: Target, survey: Survey) -> Change:
    stored = {name: getattr(target, name)[:] for name in _properties(target)}
    keyed = {name: _keyed(target, name, survey) for name in stored}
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


def _properties(target: Target) -> tuple[str, ...]:
    return ("scale",) if is_bone(target) else ("scale", "delta_scale")


def _keyed(target: Target, name: str, survey: Survey) -> list[tuple[Bag, Curves]]:
    found = ((bag, curves_at(bag, data_path(target, name))) for bag in survey.bags(target))
    return [(bag, curves) for bag, curves in found if curves]


def _lifts(scales: Floats, thickness: float) -> Floats:
    """What to add to each scale (n, 3). One that is zero all over hides it, and stays."""
    sizes = np.abs(scales)
    is_zero = sizes <= _ZERO * sizes.max(axis=1, keepdims=True)
    smallest = np.where(is_zero, np.inf, sizes).min(axis=1, keepdims=True)
    return np.where(is_zero & np.isfinite(smallest), thickness * smallest, 0)


def _lift_curves(curves: Curves, unkeyed: Floats, thickness: float) -> Floats:
    """Returns what the axes without a curve need."""
    keys = key_times(curves.values())
    frames = np.union1d(keys, np.arange(np.floor(keys[0]), keys[-1]))
    # All are read first, as an axis that has been lifted would pass for the size.
    at_keys = {i: evaluate(curves, unkeyed, read_points(each)[:, 0]) for i, each in curves.items()}
    before = evaluate(curves, unkeyed, frames)
    for index, curve in curves.items():
        _raise_keys(curve, _lifts(at_keys[index], thickness)[:, index])
    needs = np.where(evaluate(curves, unkeyed, frames) == before, _lifts(before, thickness), 0)
    least = np.array([column[column > 0].min() if column.any() else 0 for column in needs.T])
    for index, curve in curves.items():
        _raise_keys(curve, least[index])  # Where it crosses zero between keys.
    return np.where(np.isin(range(3), list(curves)), 0, least)


def _raise_keys(curve: Any, lifts: Any) -> None:
    if np.any(lifts):
        for name in POINTS:
            times, values = read_points(curve, name).T
            write_points(curve, name, times, values + lifts)
        curve.keyframe_points.handles_recalc()


def _reach(target: Target) -> float:
    """How many times its own size the target's thickness can carry things."""
    reach, matrices = 1.0, {target: np.eye(4)}
    if not is_bone(target) and (sides := np.ptp(as_array(target.bound_box), axis=0)).any():
        reach = max(reach, np.abs(as_array(target.bound_box)).max() / np.median(sides).clip(1e-9))
    for child in target.children_recursive:
        with_parent = as_array(upstream(child, "LOCAL") @ child.matrix_basis)
        matrix = matrices[child] = matrices[child.parent] @ with_parent
        size = np.linalg.norm(matrix[:3, :3], axis=0).min()
        reach = max(reach, np.abs(matrix[:3]).sum(axis=1).max() / size if size else 1)
    return min(reach, 20)
