"""Works out all that converting a target would write, and changes nothing."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import bpy
import numpy as np

from ...core import RotationError
from ...core.checks import Floats
from ...core.euler import EULER_ORDERS
from ...core.keys.sampling import Motion
from ...core.modes import nearest_values, rest_values, starting_values
from ...core.quaternion import angle_between_units, steady_half_turns
from ..channels import Channel, channels, unused_channels
from ..clips.actions import Bag, curves_at
from ..clips.nla import unkeyed_values
from ..clips.ownership import Clips, Source, played_span, still_values
from ..clips.safety import (
    Readers,
    check_convertible,
    check_curves,
    check_rekeyable,
    check_stack_convertible,
    check_unlocked,
    has_keyed_mode,
)
from ..targets import Target, check_editable
from .flips import Flips, flips_in
from .mending import check_shape, mend
from .new_keys import NewKeys
from .rekeying import Fitting, Rekeyer

# What an edit depends on, starting with its data path. Objects whose edits have equal signatures
# can go on sharing a clip.
Signature = tuple[str | float, ...]


@dataclass(frozen=True, eq=False)
class Edit:
    """Takes the keys of one property out of one clip."""

    source: Source
    signature: Signature


@dataclass(frozen=True, eq=False)
class Replacement(Edit):
    """Takes the keys out, and puts keys for the new mode in their place."""

    new: Channel
    rekeyed: NewKeys
    flips: list[Flips]  # Those of the old keys.
    why_unmended: str | None  # If the flips were mended first, this is None.


@dataclass(eq=False)
class Plan:
    """All that converting one target would write."""

    target: Target
    mode: str
    old_mode: str
    values: dict[str, Floats] = field(default_factory=dict)  # The new pose, by property.
    delta: Floats | None = None  # It is folded into the rotation, if the new mode has no delta.
    edits: list[Edit] = field(default_factory=list)

    @property
    def replacements(self) -> list[Replacement]:
        return [edit for edit in self.edits if isinstance(edit, Replacement)]

    @property
    def keeps_euler_locks(self) -> bool:
        """Whether the three locks must go on meaning Euler axes, and not X, Y and Z of four."""
        return self.old_mode in EULER_ORDERS and any(self.target.lock_rotation)


def setting_aside(bag: Bag, channel: Channel) -> Edit:
    check_editable(bag.id_data)
    return Edit(Source(bag, channel), (channel.path,))


class Planner:
    """Makes plans. Its methods raise `RotationError` if the motion cannot be kept."""

    def __init__(
        self, clips: Clips, fitting: Fitting, trial_of: Callable[[Bag], Bag] | None = None
    ) -> None:
        """With `trial_of`, it fixes flips first, in the copy of a clip that this function gives."""
        self._trial_of = trial_of
        self.clips, self.fitting, self.readers = clips, fitting, Readers()
        self._fits: dict[Hashable, NewKeys] = {}  # Objects that share a clip share the work.

    def plan(self, target: Target, mode: str, *, leftovers: bool) -> Plan:
        """Plan the pose and the played clips. With `leftovers`, keys of earlier modes too."""
        plan, bags = Plan(target, mode, target.rotation_mode), self.clips.played(target)
        if mode != plan.old_mode:
            check_convertible(target, mode, bags, self.readers)
            self._check_nothing_wakes(plan, bags)
            _plan_pose(plan)
        elif any(has_keyed_mode(target, bag) for bag in bags):
            return plan  # With a keyed mode, no keys are leftovers: each kind plays at some time.
        for bag in bags:
            plan.edits += self.edits(plan, bag, leftovers=leftovers)
        if mode == plan.old_mode and plan.edits:
            names = [edit.source.channel.name for edit in plan.edits]
            names += [edit.new.name for edit in plan.replacements]
            check_rekeyable(target, names, bags, self.readers)
        return plan

    def edits(self, plan: Plan, bag: Bag, *, leftovers: bool) -> list[Edit]:
        target = plan.target
        sources = self.clips.sources(target, bag, leftovers=leftovers, mode=plan.mode)
        edits = [self._edit(plan, each) for each in sources if each.channel.mode != plan.mode]
        if edits and has_keyed_mode(target, bag):
            raise RotationError("its rotation mode has keys")
        wanted = {source.channel.name for source in sources}
        stale = [each for each in self._waking(plan, bag) if each.name not in wanted]
        return [*(setting_aside(bag, channel) for channel in stale), *edits]

    def _waking(self, plan: Plan, bag: Bag) -> list[Channel]:
        """Channels whose keys do nothing now, and would take over in the new mode."""
        unused = {channel.name for channel in unused_channels(plan.target)}
        keyed = self.clips.keyed(bag, channels(plan.target, plan.mode))
        return [channel for channel in keyed if channel.name in unused]

    def _check_nothing_wakes(self, plan: Plan, bags: list[Bag]) -> None:
        """Refuse to drop unused keys if there are no others, as they may be all the animation."""
        if any(self.clips.keyed(bag, channels(plan.target)) for bag in bags):
            return
        for bag in bags:
            for channel in self._waking(plan, bag):
                raise RotationError(
                    f'"{bag.id_data.name}" has only unused keys, on {channel.name}. To bring them '
                    f"back, first convert to {plan.old_mode}, the mode that it has"
                )

    def _edit(self, plan: Plan, source: Source) -> Replacement:
        bag, old, delta = source.bag, source.channel, plan.delta
        new = old._replace(mode=plan.mode)
        if not new.exists:
            raise RotationError("its delta rotation has keys, and axis-angle has no delta")
        check_curves(bag, curves_at(bag, old.path))
        flips = flips_in(bag, old)
        mended, why_unmended = self._mended(source, flips)
        curves, players = mended.curves(), self.clips.players(plan.target, bag)
        check_stack_convertible(old, new.mode, folds_delta=delta is not None)
        unkeyed = unkeyed_values(old, still_values(old))
        if players and all(isinstance(player, bpy.types.Constraint) for player in players):
            # An Action constraint poses a blank stand-in, which has no delta either.
            unkeyed, delta = rest_values(old.mode), None
        fixed = [value for index, value in enumerate(unkeyed) if index not in curves]
        signature = (old.path, old.mode, new.mode, *fixed, *(() if delta is None else delta))
        fitting, span = self._share_of_tolerance(plan.target, bag), played_span(players)
        if (key := (bag, signature, fitting, span)) not in self._fits:
            rekeyer = Rekeyer(curves, mended.motion(unkeyed, delta), new.mode, fitting)
            self._fits[key] = rekeyer.rekey(span)
        return Replacement(source, signature, new, self._fits[key], flips, why_unmended)

    def _mended(self, source: Source, found: list[Flips]) -> tuple[Source, str | None]:
        """The keys to convert, and the reason if they are not those of a copy without flips.

        The clip itself stays as it is, as the target may yet be skipped or share it with others.
        """
        if not found or not self._trial_of:
            return source, ""
        try:
            for flips in found:
                check_unlocked(flips.channel, flips.curves)
                check_shape(flips)
        except RotationError as error:
            return source, str(error)
        trial = self._trial_of(source.bag)
        for flips in flips_in(trial, source.channel):
            mend(flips, smooths=True)
        return source._replace(bag=trial), None

    def _share_of_tolerance(self, target: Target, bag: Bag) -> Fitting:
        """The errors of a keyed rotation and a keyed delta add up."""
        used = channels(target)
        bags = [bag, *self.clips.played(target)] if len(used) > 1 else []
        keyed = {channel for each in bags for channel in self.clips.keyed(each, used)}
        return self.fitting._replace(tolerance=self.fitting.tolerance / max(len(keyed), 1))


def _plan_pose(plan: Plan) -> None:
    old, new = channels(plan.target), channels(plan.target, plan.mode)
    if len(new) < len(old) and angle_between_units(old[1].quaternion(), rest_values("QUATERNION")):
        plan.delta = old[1].quaternion()
    # A delta that the new mode or the old one leaves unused must not come back later.
    plan.values = {each.name: rest_values(each.mode) for each in old[1:] + new[1:]}
    for before, after in zip(old, new):
        current = before.read()
        quaternion = Motion(np.asarray, before.mode, plan.delta).quaternions(current)
        near = starting_values(current, before.mode, plan.mode)
        plan.values[after.name] = nearest_values(steady_half_turns(quaternion), plan.mode, near)
