"""Slerp: makes each stretch between two rotation keys turn about one axis. See docs/slerp.md."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from ...core import RotationError
from ...core.checks import Floats
from ...core.words import listed
from ..channels import Channel
from ..clips.actions import (
    Bag,
    Users,
    bag_of,
    bag_users,
    curves_at,
    is_muted,
    scratch_bag,
)
from ..clips.nla import unkeyed_values
from ..clips.safety import Readers, check_key_edit, has_keyed_mode
from ..clips.spare import twin_on
from ..targets import Target, owner_of, quoted
from ..unkeyed import keeping_unkeyed
from .slerp_plan import SlerpPlan
from .slerp_turns import SlerpOptions, Stretches, Turning

_Batch = dict[SlerpPlan, Stretches]

_BATCH_SAMPLES = 200_000


@dataclass
class SlerpReport:
    by_selection: bool = False  # Whether selected keys said where to work.
    stretches: int = 0  # Those that now turn about one axis, whether or not they did before.
    stepped: int = 0
    added_keys: int = 0
    keeps_generated: bool = False  # Whether Generated keys from elsewhere counted as poses.
    error: float = 0  # The worst that was measured, in radians.
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @contextmanager
    def skipping(self, target: Target) -> Iterator[None]:
        """Name the target as skipped if the block refuses it."""
        try:
            yield
        except RotationError as error:
            self.skipped.append(f"{quoted(target)}: {error}")

    def add(self, plan: SlerpPlan, tolerance: float) -> None:
        name = quoted(plan.channel.target)
        self.stretches += int(plan.is_turned.sum())
        self.stepped += int(plan.is_stepped.sum())
        self.added_keys += plan.added_keys
        self.keeps_generated |= plan.keeps_generated
        self.error = max(self.error, plan.error)
        if plan.error > tolerance:
            self.warnings.append(
                f"The tolerance was not met for {name}, which is off by up to "
                f"{math.degrees(plan.error):.3g}°, at a sudden move or gimbal lock"
            )
        for doubt, frames in plan.doubts.items():
            if len(frames):
                where = listed([f"{each:g}" for each in frames], 3)
                self.warnings.append(f"On {name}, {doubt} (frame {where})")


def slerp(targets: Iterable[Target], selection: list[Target], options: SlerpOptions) -> SlerpReport:
    """Everything is checked and fitted before the first change.

    `targets` yields the `selection` one by one, so that the caller can show progress.
    """
    report = SlerpReport(by_selection=any(map(_has_selected_keys, selection)))
    ready = []
    with scratch_bag() as scratch:
        for batch in _batches(_plans(targets, options, report)):
            ready += _turn(batch, options, scratch, report)
    with keeping_unkeyed():
        for plan in ready:
            plan.write()
            report.add(plan, options.tolerance)
    return report


def _plans(
    targets: Iterable[Target], options: SlerpOptions, report: SlerpReport
) -> Iterator[tuple[SlerpPlan, Stretches]]:
    """A plan for each target that has something to turn, with its present motion."""
    readers, users = Readers(), bag_users()
    planned: set[tuple[Bag, str]] = set()  # Targets that share keys are turned only once.
    for target in targets:
        channel, bag = Channel(target, target.rotation_mode), _active_bag(target)
        if bag is None or (bag, channel.path) in planned or not curves_at(bag, channel.path):
            continue
        if report.by_selection and not _has_selected_keys(target):
            continue
        with report.skipping(target):
            _check(channel, bag, readers, users)
            plan = SlerpPlan(channel, bag, by_selection=report.by_selection)
            if plan.is_turned.any():
                yield plan, plan.sample(options)
            else:
                report.add(plan, options.tolerance)
            planned.add((bag, channel.path))


def _batches(plans: Iterable[tuple[SlerpPlan, Stretches]]) -> Iterator[_Batch]:
    """Gathers the plans that have one mode, until their samples take up enough memory."""
    batches: dict[str, _Batch] = defaultdict(dict)
    sizes: Counter[str] = Counter()
    for plan, stretches in plans:
        mode = plan.channel.mode
        batches[mode][plan] = stretches
        sizes[mode] += len(stretches.times)
        if sizes[mode] > _BATCH_SAMPLES:
            del sizes[mode]
            yield batches.pop(mode)
    yield from batches.values()


def _turn(
    batch: _Batch, options: SlerpOptions, scratch: Bag, report: SlerpReport
) -> list[SlerpPlan]:
    """Give each plan its new keys. Returns the plans that could take them."""
    mode = next(iter(batch)).channel.mode
    turning = Turning(Stretches.joined(list(batch.values())), mode, options, scratch)
    first, ready = 0, []
    for plan in batch:
        own = slice(first, first + len(plan.is_turned))
        with report.skipping(plan.channel.target):
            plan.splice(turning, own)
            ready.append(plan)
        first = own.stop
    return ready


def _active_bag(target: Target) -> Bag | None:
    return bag_of(owner_of(target).animation_data)


def _has_selected_keys(target: Target) -> bool:
    bag = _active_bag(target)
    curves = curves_at(bag, Channel(target, target.rotation_mode).path) if bag else {}
    return any(key.select_control_point for each in curves.values() for key in each.keyframe_points)


def _check(channel: Channel, bag: Bag, readers: Readers, users: Users) -> None:
    """Refuse keys that cannot be edited safely. The edit reaches every user of the action."""
    curves = curves_at(bag, channel.path)
    check_key_edit(channel, bag, readers)
    if len(set(map(is_muted, curves.values()))) > 1:
        raise RotationError("only some of its rotation curves are muted")
    if has_keyed_mode(channel.target, bag):
        raise RotationError("its rotation mode has keys")

    def still_values(each: Channel) -> Floats:
        return np.delete(unkeyed_values(each, each.read()), list(curves))

    for owner in users[bag] - {owner_of(channel.target)}:
        twin = twin_on(owner, channel)
        if not twin or twin.name != channel.name:
            continue
        if twin.mode != channel.mode or (still_values(twin) != still_values(channel)).any():
            raise RotationError(
                f'its action is shared with "{owner.name}", which has another Euler order '
                "or other unkeyed angles"
            )
