"""What to tell the user about a cause: what Repair will do, or what else works."""

from collections.abc import Iterable
from typing import NamedTuple

import bpy
from bpy.types import PoseBone

from ...core import RotationError
from ..faults import Flaw
from ..targets import owner_of, quoted
from .file_index import FileIndex
from .kinds import Group
from .repairs import repair_for
from .repairs.parent_inverse import FLATTEN_OBJECTS

_FLATTEN_BONES = "Export glTF with Flatten Bone Hierarchy"
if bpy.app.version < (4, 5):  # In 4.2 and 4.3 it leaves the bones out of their armature.
    _FLATTEN_BONES += ", from Blender 4.5 or later"
_LOSES_SKELETON = "That disconnects the skeleton, which game engines need whole"
_NOT_FINITE = "Reset the value that is NaN or infinite, and check what drives it"
_TOO_SMALL = "It moves by under 0.1% of its size, which nobody will see"
_HARMLESS = "An export keeps this. In a script, use scene.inspect in place of to_quaternion()"


class Advice(NamedTuple):
    text: str
    can_repair: bool = False
    by_repair_all: bool = False  # If not, only the row's own button repairs it.


def advise(groups: Iterable[Group], file: FileIndex | None = None) -> list[Advice]:
    """One piece of advice for each group."""
    file = file or FileIndex()
    return [_advice_for(group, file) for group in groups]


def _advice_for(group: Group, file: FileIndex) -> Advice:
    worst, kinds = group.faults[0], {fault.kind for fault in group.faults}
    if "NOT_FINITE" in kinds or (group.cause.flaw is Flaw.NOT_FINITE and worst.severity != "NOTE"):
        return Advice(_NOT_FINITE)
    if worst.severity == "NOTE":
        return Advice(_TOO_SMALL if worst.kind == "BREAKS_ON_EXPORT" else _HARMLESS)
    if (kind := repair_for(group)) is None:
        return Advice(worst.advice or _against_shear(group))
    repair, obstacles = kind(file), []
    for job in repair.jobs(group):
        try:
            repair.check(job)
        except RotationError as error:
            obstacles.append(error)
        else:
            return Advice(repair.promise(job), True, not kind.may_be_meant)
    owner = owner_of(group.cause.culprit)
    source = owner.override_library.reference if owner.override_library else owner
    if source and source.library:
        return Advice(f'Repair it in its own file, "{source.library.name}"')
    # Flattening stores world matrices, so it is no way out for what is sheared in the world.
    is_hopeless = "SHEARED" in kinds and repair.by_hand == FLATTEN_OBJECTS
    by_hand = "" if is_hopeless else worst.advice or repair.by_hand
    return Advice(f"Repair cannot help while {obstacles[0]}. {by_hand}".removesuffix(". "))


def _against_shear(group: Group) -> str:
    cause, kinds = group.cause, {fault.kind for fault in group.faults}
    if cause.flaw is Flaw.CONSTRAINT:
        remove = f"turn off {cause.named()}"
    else:
        remove = f"give {quoted(cause.culprit)} the same scale on all axes"
    are_bones = {isinstance(fault.target, PoseBone) for fault in group.faults}
    # Without parents, each is stored as it stands in the world, which must then have no shear.
    if kinds != {"BREAKS_ON_EXPORT"} or len(are_bones) > 1:
        return f"No export can hold this: {remove}, which changes the shape"
    if are_bones == {True}:
        return f"{_FLATTEN_BONES}. {_LOSES_SKELETON}: for a game, {remove}, which changes the shape"
    return f"{FLATTEN_OBJECTS}. Or else {remove}, which changes the shape"
