"""The audit's checks. To add one, subclass `Check` in a new file and list it here."""

from .base import Check
from .fbx_parents import FbxParents
from .flips import LongWayRound
from .gimbal_lock import GimbalLock
from .pop_ins import PopIns
from .quaternion_lengths import NonUnitQuaternions
from .transforms import Transforms
from .tweak_mode import TweakMode
from .unused_keys import UnusedKeys

# If two checks find that a target breaks on export, the graver is reported, or else the first.
CHECKS: tuple[type[Check], ...] = (
    Transforms,
    PopIns,
    FbxParents,
    UnusedKeys,
    LongWayRound,
    GimbalLock,
    NonUnitQuaternions,
    TweakMode,
)
