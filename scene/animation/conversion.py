"""Changes the rotation mode of targets, and their actions with it. See docs/animation.md."""

from collections.abc import Iterable

from ...core import RotationError
from ...core.modes import euler_order, nearest_values, quaternion_from_values
from ...core.words import listed
from ..channels import channels, unused_channels
from ..clips.actions import Users, bag_users, scratch_bag, trial_copies
from ..clips.notes import write_notes
from ..clips.ownership import Clips
from ..clips.safety import Readers, check_rekeyable
from ..targets import Target, quoted
from ..unkeyed import keeping_unkeyed
from . import BEST_EULER, OWN_MODE
from .conversion_plan import Plan, Planner, setting_aside
from .flips import flips_in
from .mending import fix_flips
from .orders import best_order
from .rekeying import Fitting
from .report import ConversionReport
from .rewriting import rewrite
from .spare_plan import plan_spare_clips

_ORDER_SETTINGS = ("euler_order", "to_euler_order", "from_rotation_mode")


def convert(
    targets: Iterable[Target],
    mode: str,
    tolerance: float,
    *,
    unassigned: bool = True,
    keep_keys: bool = False,
    flips_first: bool = False,
) -> ConversionReport:
    """Everything is checked and fitted before the first change.

    A target that has the mode already gets its leftover keys converted: those on a channel that the
    mode ignores, in each clip that has no others for it. Pass `OWN_MODE` to do only that.
    """
    report, plans = ConversionReport(), []
    with scratch_bag() as scratch, trial_copies() as trial_of:
        fitting = Fitting(tolerance, not keep_keys, scratch)
        planner = Planner(Clips(), fitting, trial_of if flips_first else None)
        for target in targets:
            try:
                wanted = target.rotation_mode if mode == OWN_MODE else mode
                new = best_order(target, planner.clips) if mode == BEST_EULER else wanted
                plans.append(planner.plan(target, new, leftovers=wanted == target.rotation_mode))
            except RotationError as error:
                report.skipped.append(f"{quoted(target)}: {error}")
        spare = plan_spare_clips(planner, plans, is_wanted=unassigned)
    for reason, names in spare.left.items():
        listing = ", ".join(f'"{name}"' for name in dict.fromkeys(names))
        report.warnings.append(f"Unassigned actions left behind, as {reason}: {listing}")
    for plan in plans:
        report.add(plan, fitting)
    if report.drifting:
        report.warnings.append(
            f"The drift is past the tolerance for {listed(report.drifting)}: "
            "choose Keep the Motion to stay within it"
        )
    if report.unlocked:
        report.warnings.append(f"Keys now turn locked axes: {', '.join(report.unlocked)}")
    if flips_first:
        _fix_kept_keys(plans, planner, report, unassigned=unassigned)
    users = bag_users()
    for bag, candidates in spare.users.items():
        users[bag] = users.get(bag, set()) | candidates
    _carry_out(plans, planner.clips, users, report)
    return report


def set_aside_unused_keys(targets: Iterable[Target]) -> ConversionReport:
    """Take the keys that a target's mode ignores out of its played clips, which are backed up.

    Nothing moves. To bring leftover keys back to life instead, `convert` to `OWN_MODE` first.
    The report's `clips` are those that lost keys, and its warnings name the backups.
    """
    report, clips, readers, plans = ConversionReport(), Clips(), Readers(), []
    for target in targets:
        bags, mode = clips.played(target), target.rotation_mode
        stale = [(bag, each) for bag in bags for each in clips.keyed(bag, unused_channels(target))]
        try:
            if stale:
                check_rekeyable(target, [channel.name for _, channel in stale], bags, readers)
                plans.append(
                    Plan(target, mode, mode, edits=[setting_aside(*each) for each in stale])
                )
        except RotationError as error:
            report.skipped.append(f"{quoted(target)}: {error}")
    _carry_out(plans, clips, bag_users(), report)
    return report


def _fix_kept_keys(
    plans: list[Plan], planner: Planner, report: ConversionReport, *, unassigned: bool
) -> None:
    """Keys that are in the right mode already are not replaced, so they are mended in place."""
    clips = planner.clips
    found = [
        flips
        for plan in plans
        for bag in (clips.all_of if unassigned else clips.played)(plan.target)
        for source in clips.sources(plan.target, bag, leftovers=True, mode=plan.mode)
        if source.channel.mode == plan.mode and (plan.mode == plan.old_mode or bag in clips.spare)
        for flips in flips_in(bag, source.channel)
    ]
    fixed = fix_flips(found, planner.readers, smooths=True)
    report.mended += fixed.mended
    report.warnings += [f"Flips were not fixed for {each}" for each in fixed.skipped]


def _carry_out(plans: list[Plan], clips: Clips, users: Users, report: ConversionReport) -> None:
    for bag in clips.spare:
        write_notes(bag, clips.notes(bag))
    edits = [edit for plan in plans for edit in plan.edits]
    switching = [plan for plan in plans if plan.mode != plan.old_mode]
    report.clips = {
        edit.source.bag.id_data.name
        for plan in plans
        for edit in plan.edits
        if edit.source.bag in clips.spare or plan.mode == plan.old_mode
    }
    # This is needed even with nothing to convert, as a redo must get its unkeyed poses back.
    with keeping_unkeyed() as unkeyed:
        # An unkeyed rotation belongs on the new channel, so it is taken out and put back below.
        posed = [
            (new, quaternion_from_values(plan.values[new.name], plan.mode))
            for plan in switching
            for old, new in zip(channels(plan.target), channels(plan.target, plan.mode))
            if unkeyed.pop((plan.target.id_data, old.path), None)
        ]
        for plan in switching:
            _switch(plan)
        report.added_keys, copies = rewrite(edits, clips, users)
    for channel, quaternion in posed:
        channel.write(nearest_values(quaternion, channel.mode, channel.read()))
    report.warnings += copies


def _switch(plan: Plan) -> None:
    target = plan.target
    before, after = euler_order(plan.old_mode), euler_order(plan.mode)
    # A constraint on Default follows its owner's Euler order, and would change with it.
    for constraint in target.constraints if before != after else ():
        for name in _ORDER_SETTINGS:
            if getattr(constraint, name, "") == "AUTO":
                setattr(constraint, name, before)
    if plan.keeps_euler_locks:
        target.lock_rotations_4d = False
    target.rotation_mode = plan.mode  # type: ignore[assignment]
    for name, values in plan.values.items():
        setattr(target, name, values.tolist())
