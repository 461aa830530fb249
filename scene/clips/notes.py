"""What Convert remembers about a spare clip, in a custom property of its action.

Euler keys do not say their order, and a clip does not say whose it is. See docs/animation.md.
"""

import json
import zlib
from dataclasses import asdict, dataclass, field

from ..channels import Channel
from .actions import Bag, curves_at
from .curves import read_points

_PROPERTY = "quaternion_tools_notes_{slot}"


@dataclass
class Notes:
    orders: dict[str, list[str]] = field(default_factory=dict)  # By path: order and checksum.
    owners: list[str] = field(default_factory=list)  # Names of objects.
    not_for: list[str] = field(default_factory=list)  # Objects that have a copy of their own.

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
        return Notes(**json.loads(bag.id_data.get(_name(bag), "{}")))
    except (TypeError, ValueError):  # Someone has edited the property.
        return Notes()


def write_notes(bag: Bag, notes: Notes) -> None:
    if bag.id_data.library:
        return
    if notes == Notes():
        bag.id_data.pop(_name(bag), None)
    else:
        bag.id_data[_name(bag)] = json.dumps(asdict(notes))


def _name(bag: Bag) -> str:
    return _PROPERTY.format(slot=getattr(bag, "slot_handle", 0))


def _checksum(bag: Bag, path: str) -> str:
    values = b"".join(read_points(each)[:, 1].tobytes() for each in curves_at(bag, path).values())
    return f"{zlib.crc32(values):x}"
