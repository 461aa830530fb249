"""What Convert remembers about a spare clip, in a custom property of its action.

Euler keys do not say their order, and a clip does not say whose it is. See docs/animation.md.
"""

import json
import zlib
from dataclasses import asdict, dataclass, field

from ..channels import Channel
from .actions import Bag, bags_in, curves_at, slot_handle
from .curves import read_points

_PREFIX = "quaternion_tools_notes_"  # The handle of the slot follows.


@dataclass
class Notes:
    # For each data path, the Euler order of its keys and a checksum of their values.
    orders: dict[str, list[str]] = field(default_factory=dict)
    # The names of the objects that the clip belongs to.
    owners: list[str] = field(default_factory=list)
    # The names of the objects that it does not belong to, as they have a copy of their own.
    not_for: list[str] = field(default_factory=list)

    def order(self, bag: Bag, path: str) -> str:
        """Empty if none was noted, or if the keys have had other values since."""
        order, checksum = self.orders.get(path, ("", ""))
        return order if order and checksum == _checksum(bag, path) else ""

    def allow(self, bag: Bag, channel: Channel) -> bool:
        """False if the channel's keys are known to be in another order than it plays them in."""
        return self.order(bag, channel.path) in ("", channel.mode)

    def set_order(self, bag: Bag, path: str, order: str) -> None:
        self.orders[path] = [order, _checksum(bag, path)]


def read_notes(bag: Bag) -> Notes:
    try:
        return Notes(**json.loads(bag.id_data[stored_name(bag, _PREFIX)]))
    except (KeyError, TypeError, ValueError):  # There are none, or someone has edited them.
        return Notes()


def write_notes(bag: Bag, notes: Notes) -> None:
    if bag.id_data.library:
        return
    bag.id_data.pop(stored_name(bag, _PREFIX), None)
    if notes != Notes():
        bag.id_data[f"{_PREFIX}{slot_handle(bag)}"] = json.dumps(asdict(notes))


def stored_name(bag: Bag, prefix: str) -> str:
    """The action's property for this bag, which another version of Blender may have written.

    An action from before Blender 4.4 has the handle 0, and becomes the first slot when a later
    version opens it. The other way round, only the first slot is kept.
    """
    action, own = bag.id_data, f"{prefix}{slot_handle(bag)}"
    keys: list[str] = action.keys()  # type: ignore[func-returns-value, assignment]
    names = sorted(name for name in keys if name.startswith(prefix))
    if not names or own in names or bag != bags_in(action)[0]:
        return own
    return f"{prefix}0" if slot_handle(bag) else names[0]


def _checksum(bag: Bag, path: str) -> str:
    values = b"".join(read_points(each)[:, 1].tobytes() for each in curves_at(bag, path).values())
    return f"{zlib.crc32(values):x}"
