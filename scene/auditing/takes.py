"""Which frames the audit plays to see every clip, since exporters write them all."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from bpy.types import Action, Object

from ..clips.actions import Bag, bag_of
from .checks.base import AuditScope
from .snapshots import AuditTake, thinned
from .temporary import TemporaryChanges

_MOST_FRAMES = 5000  # A longer clip is thinned to this many, so a stray key cannot hang it.


def clip_takes(scope: AuditScope, seen: list[float]) -> list[AuditTake]:
    """The active actions together, on the frames not yet `seen`, and then each other clip."""
    active: dict[Object, Bag] = {}
    others: dict[tuple[Action, int], dict[Object, Bag]] = defaultdict(dict)
    for owner in scope.objects:
        data, bags = owner.animation_data, scope.file.clips.all_of(owner)
        if data and data.use_tweak_mode:
            continue  # Blender allows no other action meanwhile. `TweakMode` reports that.
        actions = [bag.id_data for bag in bags]
        for index, bag in enumerate(bags):
            if bag == bag_of(data):
                active[owner] = bag
            else:
                # Objects that share an action play it together, but one slot of it at a time.
                others[bag.id_data, actions[:index].count(bag.id_data)][owner] = bag
    ranges = {bag.id_data.frame_range[:] for bag in active.values()}
    unseen = sorted({frame for ends in ranges for frame in _frames(*ends)} - set(seen))
    takes = [AuditTake(unseen, active)] if unseen else []
    for (action, _), clips in others.items():
        takes.append(AuditTake(_frames(*action.frame_range[:]), clips, replaces_actions=True))
    return takes


@contextmanager
def playing(take: AuditTake) -> Iterator[None]:
    """Assigns the take's clips. Like an exporter, it resets the bones that they do not key."""
    with TemporaryChanges() as changes:
        if take.replaces_actions:
            for owner, bag in take.clips.items():
                changes.reset_bones(owner)
                changes.play_alone(owner, bag)
        yield


def _frames(first: float, last: float) -> list[float]:
    return thinned(range(math.floor(first), math.ceil(last) + 1), _MOST_FRAMES)
