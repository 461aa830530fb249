"""The audit's checks. To add one, subclass `Check` in a new file and list it here."""

from .base import Check
from .euler_keys import EulerKeys
from .fbx_parents import FbxParents
from .pop_ins import PopIns
from .quaternion_keys import QuaternionKeys
from .transforms import Transforms
from .unused_keys import UnusedKeys

# If two checks find that a target breaks on export, the one that is listed first is reported.
CHECKS: tuple[type[Check], ...] = (
    Transforms,
    PopIns,
    FbxParents,
    UnusedKeys,
    QuaternionKeys,
    EulerKeys,
)
