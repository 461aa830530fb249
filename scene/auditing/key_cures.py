"""Mends faults in rotation keys. A `check_` raises `RotationError` where its cure is not safe."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...core import RotationError
from ...core.checks import Floats
from ...core.euler import EULER_ORDERS
from ...core.keys.sampling import Motion
from ...core.quaternion import angle_between_units
from ...core.words import counted, listed
from ..animation.conversion import OWN_MODE, convert, set_aside_unused_keys
from ..animation.extrapolation import probe_times
from ..animation.flips import check_mendable, check_signs_unused, find_flips, fix_flips
from ..animation.rekeying import Fitting, Rekeyer
from ..channels import Channel, channels, unused_channels
from ..clips.actions import Bag, curves_at, is_muted, scratch_bag
from ..clips.curves import (
    FREE_HANDLE,
    POINTS,
    Curves,
    evaluate,
    group_name,
    is_locked,
    key_times,
    read_numbers,
    read_points,
    write_points,
)
from ..clips.nla import unkeyed_values
from ..clips.ownership import played_span
from ..clips.safety import check_curves, check_rekeyable
from ..inspection import UNIT_SLACK
from ..targets import Target, check_editable, quoted
from .euler_faults import NEIGHBOURS, Jumps, find_jumps
from .key_faults import key_lengths
from .survey import Outcome, Survey, restorer

_UNSEEN = math.radians(0.001)  # Small enough to add up along a chain of bones.
_USUAL_TOLERANCE = math.radians(0.1)  # Convert's.


def check_flips(target: Target, survey: Survey) -> None:
    for flips in find_flips(target, survey.bags(target)):
        check_mendable(flips)
        check_signs_unused(target, flips, survey.readers)


def mend_flips(targets: list[Target], survey: Survey, outcome: Outcome) -> None:
    count, _ = fix_flips([(target, survey.bags(target)) for target in targets])
    outcome.done.append(f"Fixed {counted(count, 'sign flip')}")


def check_jumps(target: Target, survey: Survey) -> None:
    for channel, bag, curves in _keyed(target, survey):
        if channel.mode in EULER_ORDERS and any(find_jumps(curves)):
            _check_values_may_change(channel, bag, curves, survey)


def mend_jumps(targets: list[Target], survey: Survey, outcome: Outcome) -> None:
    count = 0
    for target in targets:
        for channel, bag, curves in _keyed(target, survey):
            for jumps in find_jumps(curves) if channel.mode in EULER_ORDERS else ():
                _unwind(jumps)
                bag.id_data.update_tag()
                count += len(jumps.frames)
    outcome.done.append(f"Fixed {counted(count, 'Euler jump')}")


def check_lengths(target: Target, survey: Survey) -> None:
    names = [channel.name for channel in channels(target)]
    check_rekeyable(target, names, survey.clips.played(target), survey.readers)
    for channel, bag, curves in _off_unit(target, survey):
        _check_values_may_change(channel, bag, curves, survey)
        if not key_lengths(channel, curves)[1].all():
            raise RotationError("one of its quaternion keys is zero")
        if any((np.diff(read_points(curve)[:, 0]) < 0.01).any() for curve in curves.values()):
            raise RotationError("two of its quaternion keys share a frame")
        if len(curves) < 4 and bag.id_data.users - bag.id_data.use_fake_user > 1:
            raise RotationError("it shares an action that keys only part of the quaternion")


def mend_lengths(targets: list[Target], survey: Survey, outcome: Outcome) -> None:
    mended, added = 0, 0
    for target in targets:
        try:
            for channel, bag, curves in _off_unit(target, survey):
                added += _normalize_keys(channel, bag, curves, survey)
                bag.id_data.update_tag()
        except RotationError as error:
            outcome.skipped.append(f"Skipped {quoted(target)}: {error}")
            continue
        mended += 1
        partly_keyed = {channel for channel, _, curves in _keyed(target, survey) if len(curves) < 4}
        for channel in set(channels(target)) - partly_keyed:
            if channel.read().any():
                channel.write(channel.quaternion())
    if mended:
        keys = f", adding {counted(added, 'key')} to keep the in-betweens" if added else ""
        outcome.done.append(f"Normalized {counted(mended, 'quaternion')}{keys}")


def check_unused(target: Target, survey: Survey) -> None:
    bags = [bag for bag in survey.bags(target) if survey.clips.keyed(bag, unused_channels(target))]
    names = {each.name for bag in bags for each in survey.clips.keyed(bag, unused_channels(target))}
    check_rekeyable(target, sorted(names), bags, survey.readers)
    for bag in bags:
        check_editable(bag.id_data)


def mend_unused(targets: list[Target], survey: Survey, outcome: Outcome) -> None:
    def has_only_unused(target: Target) -> bool:
        keyed = survey.clips.keyed
        stale = (bag for bag in survey.clips.played(target) if keyed(bag, unused_channels(target)))
        return not all(keyed(bag, channels(target)) for bag in stale)

    dead = [target for target in targets if has_only_unused(target)]
    results = [set_aside_unused_keys([each for each in targets if each not in dead])]
    results.append(converted := convert(targets, OWN_MODE, _USUAL_TOLERANCE))
    if not converted.skipped:
        results.append(set_aside_unused_keys(dead))
    if converted.clips:
        names = listed([f'"{name}"' for name in sorted(converted.clips)])
        outcome.done.append(f"Converted the unused keys of {names}, which now play")
    for result in results:
        (outcome.skipped if result is converted else outcome.done).extend(result.warnings)
        outcome.skipped += [f"Skipped {each}" for each in result.skipped]


def _keyed(target: Target, survey: Survey) -> Iterator[tuple[Channel, Bag, Curves]]:
    for bag in survey.bags(target):
        for channel in survey.clips.keyed(bag, channels(target)):
            yield channel, bag, curves_at(bag, channel.path)


def _off_unit(target: Target, survey: Survey) -> Iterator[tuple[Channel, Bag, Curves]]:
    for channel, bag, curves in _keyed(target, survey):
        is_playing = not any(map(is_muted, curves.values()))
        if is_playing and (np.abs(key_lengths(channel, curves)[1] - 1) > UNIT_SLACK).any():
            yield channel, bag, curves


def _check_values_may_change(channel: Channel, bag: Bag, curves: Curves, survey: Survey) -> None:
    """Drivers and the NLA work on the values themselves, not on the rotation that they make."""
    check_rekeyable(channel.target, [channel.name], [bag], survey.readers)
    check_curves(bag, curves)
    unkeyed_values(channel, channel.read(), channel.mode, folds_delta=False)
    if any(map(is_locked, curves.values())):
        raise RotationError("its rotation curves are locked")


def _unwind(jumps: Jumps) -> None:
    curve, shifts = jumps.curve, -math.tau * jumps.turns.cumsum()
    shifted = {name: read_points(curve, name) + np.outer(shifts, (0, 1)) for name in POINTS}
    for name, points in shifted.items():
        write_points(curve, name, *points.T)
    curve.keyframe_points.handles_recalc()
    # Automatic handles leant into the jump. Where frames lie between the keys, they must stay so.
    is_sparse = np.diff(jumps.times) > NEIGHBOURS
    is_kept = np.zeros(len(shifts), bool)
    handles = {name: read_points(curve, name) for name in POINTS[1:]}
    for name, faces_gap in zip(handles, (np.append(False, is_sparse), np.append(is_sparse, False))):
        has_moved = faces_gap & (np.abs(handles[name] - shifted[name]).max(axis=1) > 1e-6)
        handles[name][has_moved] = shifted[name][has_moved]
        is_kept |= has_moved
    # A handle that was set by hand would overshoot the step that is left.
    ends = np.flatnonzero(jumps.turns)
    third = (shifted["co"][ends] - shifted["co"][ends - 1]) / 3
    handles["handle_left"][ends] = shifted["co"][ends] - third
    handles["handle_right"][ends - 1] = shifted["co"][ends - 1] + third
    if is_sparse.any():
        is_kept[ends] = is_kept[ends - 1] = True
    for name, points in handles.items():
        types = np.where(is_kept, FREE_HANDLE, read_numbers(curve, f"{name}_type"))
        curve.keyframe_points.foreach_set(f"{name}_type", types.astype(np.int32))
        write_points(curve, name, *points.T)
    curve.keyframe_points.handles_recalc()


def _normalize_keys(channel: Channel, bag: Bag, curves: Curves, survey: Survey) -> int:
    """Returns the number of keys added. Keys of unequal length pull the in-betweens unevenly."""
    unkeyed = unkeyed_values(channel, channel.read(), channel.mode, folds_delta=False)
    motion = Motion(partial(evaluate, curves, unkeyed), channel.mode)
    if len(curves) == 4 and _scale_keys(channel, curves, motion):
        return 0
    span = played_span(survey.clips.players(channel.target, bag))
    with scratch_bag() as scratch:
        rekeyed = Rekeyer(curves, motion, channel.mode, Fitting(_UNSEEN, True, scratch)).rekey(span)
    if rekeyed.cut_to or rekeyed.error > 3 * _UNSEEN:
        raise RotationError(f'unit keys cannot follow its motion in "{bag.id_data.name}"')
    rekeyed.write(bag, channel.path, group_name(curves))
    return rekeyed.added


def _scale_keys(channel: Channel, curves: Curves, motion: Motion) -> bool:
    """Divide each key by its length, unless that changes the motion."""
    keys, restore = key_times(curves.values()), restorer(curves.values())
    between = np.interp(np.arange(0, len(keys) - 1, 0.125), np.arange(len(keys)), keys)
    probes: Floats = np.concatenate([between, probe_times((keys[0], keys[-1])).ravel()])
    before, (times, lengths) = motion.at(probes), key_lengths(channel, curves)
    for curve in curves.values():
        divisors = np.interp(read_points(curve)[:, 0], times, lengths)
        for name in POINTS:
            frames, values = read_points(curve, name).T
            write_points(curve, name, frames, values / divisors)
        curve.keyframe_points.handles_recalc()
    if is_moved := angle_between_units(motion.at(probes), before).max() > _UNSEEN:
        restore()
    return not is_moved
