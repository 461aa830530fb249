"""Decides which spare clips are converted along with the targets, and which are left behind."""

from collections import defaultdict
from typing import NamedTuple

from bpy.types import Object, PoseBone

from ...core import RotationError
from ...core.euler import EULER_ORDERS
from ..clips.actions import Users
from ..clips.ownership import Clips, Source
from ..clips.spare import SpareClip, twin_on
from ..targets import quoted
from .conversion_plan import Edit, Plan, Planner

_NOT_ASKED = "Unassigned Actions is off"
_NOT_PLAIN = "they could be another object's (assign one, then convert again)"


class SparePlan(NamedTuple):
    users: Users  # For each clip to be converted, the objects that could play it now.
    left: dict[str, list[str]]  # The names of the clips left behind, by the reason.


def plan_spare_clips(planner: Planner, plans: list[Plan], *, is_wanted: bool) -> SparePlan:
    """Adds to the plans, and to the notes on clips whose keys stay as they are."""
    clips, result = planner.clips, SparePlan({}, defaultdict(list))
    by_owner: dict[Object, list[Plan]] = defaultdict(list)
    for plan in plans:
        by_owner[plan.target.id_data].append(plan)
    for bag, clip in clips.spare.items():
        affected = [
            (plan, source)
            for owner in sorted(clip.candidates.intersection(by_owner), key=lambda each: each.name)
            for plan in by_owner[owner]
            for source in clips.sources(plan.target, bag, leftovers=True, mode=plan.mode)
            if source.channel.mode != plan.mode or source.is_guess
        ]
        for source in {source.channel.path: source for _, source in affected}.values():
            _note_order(clips, clip, source)
        its_plans = list(dict.fromkeys(plan for plan, _ in affected))
        edits, reasons = _edits(planner, clip, its_plans) if is_wanted else ({}, [])
        if its_plans and not is_wanted:
            reasons = [_NOT_ASKED]
            if not any(isinstance(plan.target, PoseBone) for plan in its_plans):
                # Once its mode has changed, nothing else may tell that the clip is this object's.
                clips.notes(bag).owners = sorted(owner.name for owner in clip.owners)
        for reason in reasons:
            result.left[reason].append(bag.id_data.name)
        for plan, its_edits in edits.items():
            plan.edits += its_edits
        if changed := {
            each.source.channel.path: each.source for its in edits.values() for each in its
        }:
            result.users[bag] = {
                candidate
                for candidate in clip.candidates
                if any(_plays(clips, candidate, source) for source in changed.values())
            }
    return result


def _edits(
    planner: Planner, clip: SpareClip, plans: list[Plan]
) -> tuple[dict[Plan, list[Edit]], list[str]]:
    """The edits that can be made, and the reasons against the others."""
    # Whoever's it is, it is safe to convert if all that it could be for are converted alike.
    is_everyones = clip.candidates == {plan.target.id_data for plan in plans}
    edits, reasons = {}, []
    for plan in plans:
        if not (is_everyones or plan.target.id_data in clip.owners):
            reasons.append(_NOT_PLAIN)
            continue
        try:
            edits[plan] = planner.edits(plan, clip.bag, leftovers=True)
        except RotationError as error:
            reasons.append(f"for {quoted(plan.target)}, {error}")
        signatures = {edit.signature for each in (plans[0], plan) for edit in edits.get(each, ())}
        if not clip.owners and len(signatures) > len({each[0] for each in signatures}):
            return {}, [_NOT_PLAIN]
    return edits, list(dict.fromkeys(reasons))


def _note_order(clips: Clips, clip: SpareClip, source: Source) -> None:
    """After the conversion, the target's mode will no longer tell the order of these keys."""
    order = source.channel.mode
    if order in EULER_ORDERS and source.is_live:
        rivals = (twin_on(each, source.channel) for each in clip.owners or clip.candidates)
        if {each.mode for each in rivals if each and each.mode in EULER_ORDERS} == {order}:
            clips.notes(clip.bag).set_order(clip.bag, source.channel.path, order)


def _plays(clips: Clips, candidate: Object, source: Source) -> bool:
    channel = twin_on(candidate, source.channel)
    if channel is None or channel.path != source.channel.path:
        return False
    return clips.notes(source.bag).allow(source.bag, channel)
