"""Makes chosen steps take the short way, by negating keys or by taking whole turns out of them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from bpy.types import FCurve

from ...core import RotationError
from ...core.checks import Bools, Floats
from ...core.keys.fitting import BEZIER, LINEAR
from ..clips.actions import empty_curve
from ..clips.curves import (
    AUTO_CLAMPED_HANDLE,
    FREE_HANDLE,
    POINTS,
    add_keys,
    cycles_of,
    group_name,
    read_handle_types,
    read_numbers,
    read_points,
    write_handle_types,
    write_points,
)
from ..clips.safety import Readers, check_key_edit
from ..targets import quoted
from ..unkeyed import keeping_unkeyed
from .flips import Flips, are_baked

_SAME_FRAME = 0.01  # Blender takes keys this close to be on one frame.


@dataclass
class FlipsReport:
    mended: list[Flips] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # Each names a target and gives the reason.

    @property
    def count(self) -> int:
        return sum(len(flips.steps) for flips in self.mended)


def fix_flips(found: Iterable[Flips], readers: Readers, *, smooths: bool = False) -> FlipsReport:
    """Mend those that are safe to mend, for all users of their clips. See `mend` for `smooths`."""
    report, safe = FlipsReport(), {}
    for flips in (each for each in found if each.steps):
        if (key := (flips.bag, flips.channel.path, flips.axis)) not in safe:
            try:
                safe[key] = flips, check_mendable(flips, readers)
            except RotationError as error:
                report.skipped.append(f"{quoted(flips.channel.target)}: {error}")
    if safe:
        with keeping_unkeyed():
            for flips, first_sign in safe.values():
                mend(flips, first_sign, smooths=smooths)
                report.mended.append(flips)
    return report


def check_mendable(flips: Flips, readers: Readers) -> int:
    """Raises `RotationError` if `mend` would do harm. Else it returns the `first_sign` to use.

    Negating the keys before a flip mends it as well as negating those after it, and may spare a
    part of the clip that the NLA blends.
    """
    if flips.is_wrap:
        check_key_edit(flips.channel, flips.bag, readers)
        return 1
    check_shape(flips)
    try:
        check_key_edit(flips.channel, flips.bag, readers, {flips.bag: partial(_signs, flips, 1)})
    except RotationError:
        check_key_edit(flips.channel, flips.bag, readers, {flips.bag: partial(_signs, flips, -1)})
        return -1
    return 1


def check_shape(flips: Flips) -> None:
    """Refuse quaternion curves that would repeat differently once they are mended."""
    if flips.is_wrap:
        return
    cycles = [each for each in map(cycles_of, flips.curves.values()) if each]
    repeats = {mode for each in cycles for mode in (each.mode_before, each.mode_after)}
    if "REPEAT_OFFSET" in repeats and len(flips.steps) % 2:
        raise RotationError("it repeats with offset, which negating its last key would change")
    ranges = [curve.range()[:] for curve in flips.curves.values() if curve.modifiers]
    if any(first > flips.steps[0].start or last < flips.steps[-1].frame for first, last in ranges):
        raise RotationError("its quaternion curves repeat over different frames")


def mend(flips: Flips, first_sign: int = 1, *, smooths: bool = False) -> None:
    """Make the steps take the short way. Call it within `keeping_unkeyed`.

    Automatic handles beside a step lean into it, and would straighten once it is mended. They are
    made Free instead, so that all other steps play as before. With `smooths` they may straighten,
    as if the keys had never been wrong, unless a wide swing is being spared, or the components
    are keyed on different frames, where that would move keyed poses.
    """
    own_times = {read_points(curve)[:, 0].tobytes() for curve in flips.curves.values()}
    smooths = smooths and not flips.spares_others and len(own_times) == 1
    ends = np.unique([(step.start, step.frame) for step in flips.steps])
    for curve in flips.curves.values() if flips.is_wrap else _all_components(flips):
        _key_at(curve, ends)
        points = np.array([read_points(curve, name) for name in POINTS])
        times = points[0, :, 0]
        is_mended = _are_within(flips, (times[:-1] + times[1:]) / 2)
        if flips.is_wrap:
            _unwind(points, is_mended)
        else:
            points[..., 1] = points[..., 1] * _signs(flips, first_sign, times) + 0.0
        _write(curve, points)
        if not smooths:
            _keep_other_steps(curve, points, is_mended)
    flips.bag.id_data.update_tag()


def negate(curve: FCurve) -> None:
    for name in POINTS:
        times, values = read_points(curve, name).T
        write_points(curve, name, times, 0.0 - values)
    curve.id_data.update_tag()


def _signs(flips: Flips, first_sign: int, times: Floats) -> Floats:
    middles = np.array([(step.start + step.frame) / 2 for step in flips.steps])
    return first_sign * (-1.0) ** middles.searchsorted(times)


def _are_within(flips: Flips, times: Floats) -> Bools:
    starts = np.array([step.start for step in flips.steps])
    return starts.searchsorted(times, "left") > flips.frames.searchsorted(times, "right")


def _all_components(flips: Flips) -> list[FCurve]:
    """A quaternion changes sign as a whole, so a component without a curve gets one, unless 0."""
    curves = list(flips.curves.values())
    for index, value in enumerate(flips.channel.read()):
        if value and index not in flips.curves:
            curve = empty_curve(flips.bag, flips.channel.path, index, group_name(flips.curves))
            curve.mute = curves[0].mute
            add_keys(curve, flips.frames[:1], np.array([value]), interpolation=LINEAR)
            curves.append(curve)
    return curves


def _key_at(curve: FCurve, times: Floats) -> None:
    """Give the curve a key at each time, without changing its shape."""
    own, keys = read_points(curve)[:, 0], curve.keyframe_points
    nearest = own.take(own.searchsorted(times - _SAME_FRAME), mode="clip")
    missing = times[np.abs(nearest - times) > _SAME_FRAME]
    if not len(missing):
        return
    types, values = read_handle_types(curve), [curve.evaluate(time) for time in missing]
    # Blender splits a segment exactly only between handles that are not automatic.
    write_handle_types(curve, np.full_like(types, FREE_HANDLE))
    is_stepped = keys[0].interpolation == keys[-1].interpolation == "CONSTANT"
    for time, value in zip(missing, values):
        keys.insert(time, value, options={"FAST"})
    for key in keys:
        # Outside its keys, the curve was a straight line.
        if key.co.x < own[0] or own[-1] <= key.co.x <= missing[-1]:
            key.interpolation = "CONSTANT" if is_stepped else "LINEAR"
    places = own.searchsorted(missing)
    write_handle_types(curve, np.insert(types, places, AUTO_CLAMPED_HANDLE, axis=1))


def _unwind(points: Floats, is_mended: Bools) -> None:
    keys, left, right = points
    turns = np.rint(np.diff(keys[:, 1]) / math.tau) * is_mended
    points[:, 1:, 1] -= math.tau * turns.cumsum()
    # A handle that was set by hand would overshoot the step that is left.
    starts = np.flatnonzero(is_mended)
    third = (keys[starts + 1] - keys[starts]) / 3
    right[starts], left[starts + 1] = keys[starts] + third, keys[starts + 1] - third


def _write(curve: FCurve, points: Floats) -> None:
    for name, each in zip(POINTS, points):
        write_points(curve, name, *each.T)
    curve.keyframe_points.handles_recalc()  # `update` would merge keys that share a frame.


def _keep_other_steps(curve: FCurve, wanted: Floats, is_mended: Bools) -> None:
    """Put back each handle that Blender has moved, if it shapes frames outside the mended steps."""
    is_curved = read_numbers(curve, "interpolation")[:-1] == BEZIER
    is_kept = is_curved & ~is_mended & ~are_baked(wanted[0, :, 0])
    is_kept = np.pad(is_kept, 1, constant_values=curve.extrapolation == "LINEAR")
    matters = np.array([is_kept[:-1], is_kept[1:]])
    is_beside = np.append(False, is_mended) | np.append(is_mended, False)
    # Smoothed handles depend on each other, so most come back once the nearest ones have.
    while True:
        points = np.array([read_points(curve, name) for name in POINTS])
        types = read_handle_types(curve)
        is_same = np.isclose(points[1:], wanted[1:], rtol=1e-6, atol=1e-5).all(axis=-1)
        has_moved = (matters & ~is_same & (types != FREE_HANDLE)).any(axis=0)
        if not has_moved.any():
            return
        if (has_moved & is_beside).any():
            has_moved &= is_beside
        points[1:][matters & has_moved] = wanted[1:][matters & has_moved]
        write_handle_types(curve, np.where(has_moved, FREE_HANDLE, types))
        _write(curve, points)
