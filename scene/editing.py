"""What Blender's own tools honour when they change a transform: locks and Auto Keying."""

import numpy as np
from bpy.types import PoseBone

from ..core.checks import Floats
from ..core.euler import EULER_ORDERS
from ..core.modes import nearest_values, quaternion_from_values
from .channels import Channel
from .clips.safety import is_driven
from .context import current_scene, preferences
from .matrices import Space, movers
from .targets import Target, armature_of, quoted
from .unkeyed import keeping_unkeyed


def locks_of(channel: Channel) -> list[bool]:
    target = channel.target
    by_component = channel.mode not in EULER_ORDERS and target.lock_rotations_4d
    return (
        [target.lock_rotation_w, *target.lock_rotation] if by_component else [*target.lock_rotation]
    )


def values_within_locks(channel: Channel, quaternion: Floats, before: Floats) -> Floats:
    """The values for the rotation that are nearest `before`, with what is locked left as it was."""
    mode, locks = channel.mode, np.array(locks_of(channel))
    if locks.all():
        return before
    if locks.any() and len(locks) != len(before):
        # As in Blender, three locks on four components act on XYZ Euler angles.
        old = nearest_values(quaternion_from_values(before, mode), "XYZ", np.zeros(3))
        angles = np.where(locks, old, nearest_values(quaternion, "XYZ", old))
        return nearest_values(quaternion_from_values(angles, "XYZ"), mode, before)
    values = nearest_values(quaternion, mode, before)
    if not locks.any():
        return values
    if mode == "QUATERNION":
        # The free components take up the length that the locked ones leave. If those are all
        # zero, any length will do, and it is made 1.
        free = np.linalg.norm(values[~locks])
        room = np.linalg.norm(before[~locks]) if before[locks].any() else 1.0
        if free < 1e-6 or room == 0:
            return before
        values *= room / free
    elif mode == "AXIS_ANGLE":
        values[1:] *= np.linalg.norm(before[1:]) or 1.0
    return np.where(locks, before, values)


def obstacle(target: Target, name: str, space: Space, is_locked: bool) -> str:
    """Names what may keep a change of the property `name` from showing, such as "its driver"."""
    if is_driven(target, name):
        return "its driver"
    found = movers(target) if space != "BASIS" else []
    if is_locked:
        found.append(f"{name.partition('_')[0]} lock")
    if isinstance(target, PoseBone) and armature_of(target).pose_position == "REST":
        found.append("armature's Rest Position")
    return f"its {' or '.join(found)}" if found else "its scale, or a parent's"


def auto_key(properties: list[tuple[Target, str]]) -> list[str]:
    """Key the properties if Auto Keying is on. Returns a warning for each that fails."""
    tools, editing = current_scene().tool_settings, preferences().edit
    if not tools or not tools.use_keyframe_insert_auto:
        return []
    options = {
        "INSERTKEY_NEEDED": editing.use_auto_keyframe_insert_needed,
        "INSERTKEY_AVAILABLE": editing.use_keyframe_insert_available,
        "INSERTKEY_REPLACE": tools.auto_keying_mode == "REPLACE_KEYS",
        "INSERTKEY_CYCLE_AWARE": tools.use_keyframe_cycle_aware,
    }
    warnings = []
    with keeping_unkeyed():
        for target, name in properties:
            try:
                target.keyframe_insert(
                    name,
                    group=target.name if isinstance(target, PoseBone) else "Object Transforms",
                    options={option for option, is_on in options.items() if is_on},
                    keytype=tools.keyframe_type,
                )
            except RuntimeError as error:
                cause = str(error).removeprefix("Error: ").strip()
                warnings.append(f"{quoted(target)} was not keyed. {cause}")
    return warnings
