"""Finds and mends neighbouring quaternion keys that take the long way round."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from bpy.types import FCurve

from ...core import RotationError
from ...core.checks import Floats, dot
from ...core.keys.fitting import LINEAR
from ...core.keys.sampling import key_gap, keyable
from ...core.quaternion import continuous_signs
from ..channels import Channel, channels
from ..clips.actions import Bag, curves_at, empty_curve
from ..clips.curves import (
    POINTS,
    Curves,
    add_keys,
    cycles_of,
    evaluate,
    group_name,
    read_numbers,
    read_points,
    write_points,
)
from ..clips.safety import Readers, check_key_edit, rotation_readers
from ..targets import Target, quoted
from ..unkeyed import keeping_unkeyed

# A step within a degree of a half turn is meant to go the way it goes. This is its dot product.
_HALF_TURN_SLACK = np.sin(np.radians(0.5)) + 1e-6


class Flips(NamedTuple):
    bag: Bag
    channel: Channel
    curves: Curves
    times: Floats  # Of all keys.
    values: Floats
    signs: Floats

    @property
    def frames(self) -> Floats:
        """Of the keys that are reached the long way."""
        return self.times[1:][np.diff(self.signs) != 0]


def find_flips(target: Target, bags: list[Bag]) -> Iterator[Flips]:
    """The quaternion curves with a step of more than 181°, whatever the target's mode."""
    for channel in channels(target, "QUATERNION"):
        for bag in bags:
            if (flips := _flips_in(bag, channel)) and len(flips.frames):
                yield flips


def check_mendable(flips: Flips, readers: Readers | None = None) -> None:
    """Raises `RotationError` with the reason why `mend` must not be called."""
    check_key_edit(flips.channel, flips.bag, readers or {}, signs_only=True)
    for modifier in filter(None, map(cycles_of, flips.curves.values())):
        repeats = (modifier.mode_before, modifier.mode_after)
        if "REPEAT_OFFSET" in repeats and flips.signs[-1] < 0:
            raise RotationError("it repeats with offset, which negating its last key would change")


def check_signs_unused(target: Target, flips: Flips, readers: Readers) -> None:
    check_mendable(flips, readers)


def mend(flips: Flips) -> None:
    """Negate the keys, for all users of the action. Call it within `keeping_unkeyed`.

    A quaternion changes sign as a whole, so each component gets a key wherever one has.
    """
    for index, values in enumerate(flips.values.T):
        curve = flips.curves.get(index)
        if curve is None:
            if not values.any():
                continue
            model = next(iter(flips.curves.values()))
            curve = empty_curve(flips.bag, flips.channel.path, index, group_name(flips.curves))
            curve.mute = model.mute
            add_keys(curve, flips.times, values, interpolation=LINEAR)
        else:
            _key_at(curve, flips.times, values)
        signs = np.sign(np.interp(read_points(curve)[:, 0], flips.times, flips.signs))
        for name in POINTS:
            points = read_points(curve, name)
            write_points(curve, name, points[:, 0], points[:, 1] * signs + 0.0)
        curve.keyframe_points.handles_recalc()  # `update` would merge keys that share a frame.
    flips.bag.id_data.update_tag()


def fix_flips(clips: Iterable[tuple[Target, list[Bag]]]) -> tuple[int, list[str]]:
    """Mend each target's flips in its bags. Returns their number, and what was skipped and why."""
    found, skipped, readers = {}, [], rotation_readers()
    for target, bags in clips:
        for flips in find_flips(target, bags):
            try:
                check_mendable(flips, readers)
                found[flips.bag, flips.channel.path] = flips  # Once, however many share it.
            except RotationError as error:
                skipped.append(f"{quoted(target)}: {error}")
    if found:
        with keeping_unkeyed():
            for flips in found.values():
                mend(flips)
    return sum(len(flips.frames) for flips in found.values()), skipped


def _flips_in(bag: Bag, channel: Channel) -> Flips | None:
    if not (curves := curves_at(bag, channel.path)):
        return None
    own_times, unkeyed = [read_points(curve)[:, 0] for curve in curves.values()], channel.read()
    times = np.unique(np.concatenate(own_times))
    times = times[keyable(times)]
    values = evaluate(curves, unkeyed, times)
    steps = np.stack([values[:-1], values[1:]], axis=1)
    # Keys that share a frame make a cut: one step ends on the first, the next starts on the last.
    if len(cuts := np.concatenate([own[:-1][np.diff(own) < 0.01] for own in own_times])):
        starts, ends = np.isin(times[:-1], cuts), np.isin(times[1:], cuts)
        steps[starts, 0] = evaluate(curves, unkeyed, (times + key_gap(times))[:-1][starts])
        steps[ends, 1] = evaluate(curves, unkeyed, (times - key_gap(times))[1:][ends])
    with np.errstate(all="ignore"):
        steps /= np.sqrt(dot(steps, steps))[..., None]
    signs = np.ones(len(times))
    signs[1:] = continuous_signs(steps, slack=_HALF_TURN_SLACK)[:, 1].cumprod()
    return Flips(bag, channel, curves, times, values, signs)


def _key_at(curve: FCurve, times: Floats, values: Floats) -> None:
    own, interpolations = read_points(curve)[:, 0], read_numbers(curve, "interpolation")
    after = own.searchsorted(times - 0.01)
    missing = np.abs(own.take(after, mode="clip") - times) > 0.01
    if not missing.any():
        return
    keys = curve.keyframe_points
    keys.add(int(missing.sum()))
    for name in POINTS:
        points = read_points(curve, name)
        points[len(own) :] = np.column_stack([times, values])[missing]
        write_points(curve, name, *points.T)
    inherited = interpolations[np.maximum(after[missing] - 1, 0)]
    keys.foreach_set("interpolation", np.concatenate([interpolations, inherited]))
    keys.sort()
