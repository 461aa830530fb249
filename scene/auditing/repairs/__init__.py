"""The audit's repairs. To add one, subclass `Repair` in a new file and list it here."""

from ..kinds import Group
from .base import Repair
from .clip_signs import ClipSigns, WideFades
from .flips import EulerJumps, SignFlips, WideSwings
from .parent_inverse import ParentInverse
from .quaternion_lengths import QuaternionLengths
from .unused_keys import UnusedKeysRepair
from .zero_scale import ZeroScale

# They are applied in this order. Unused keys come before other keys, which they may turn into.
REPAIRS: tuple[type[Repair], ...] = (
    ZeroScale,
    ParentInverse,
    UnusedKeysRepair,
    SignFlips,
    EulerJumps,
    WideSwings,
    ClipSigns,
    WideFades,
    QuaternionLengths,
)


def repair_for(group: Group) -> type[Repair] | None:
    """A note is harmless and a NaN has no right value, so neither gets a repair."""
    worst = group.faults[0]
    if worst.severity == "NOTE" or worst.kind == "NOT_FINITE":
        return None
    return next((repair for repair in REPAIRS if repair.flaw is group.cause.flaw), None)
