"""Takes the whole turns out of Euler angles that jump between neighbouring keys."""

import math

import numpy as np

from ....core.euler import EULER_ORDERS
from ....core.words import counted
from ...clips.curves import FREE_HANDLE, POINTS, read_numbers, read_points, write_points
from ...clips.safety import check_key_edit
from ...faults import Flaw
from ...targets import Target
from ..checks.euler_keys import NEIGHBOURS, Jumps, find_jumps
from .base import Repair, RepairReport


class EulerJumps(Repair):
    flaw = Flaw.EULER_JUMP
    promise = "Repair takes the whole turns out, and every keyed pose stays"

    def check(self, target: Target) -> None:
        for channel, bag, curves in self.keyed_channels(target):
            if channel.mode in EULER_ORDERS and any(find_jumps(curves)):
                check_key_edit(channel, bag, self.file.readers)

    def apply(self, targets: list[Target], frames: list[float], report: RepairReport) -> None:
        count = 0
        for target in targets:
            for channel, bag, curves in self.keyed_channels(target):
                for jumps in find_jumps(curves) if channel.mode in EULER_ORDERS else ():
                    _unwind(jumps)
                    bag.id_data.update_tag()
                    count += len(jumps.frames)
        report.done.append(f"Fixed {counted(count, 'Euler jump')}")


def _unwind(jumps: Jumps) -> None:
    curve, shifts = jumps.curve, -math.tau * jumps.turns.cumsum()
    shifted = {name: read_points(curve, name) + np.outer(shifts, (0, 1)) for name in POINTS}
    for name, points in shifted.items():
        write_points(curve, name, *points.T)
    curve.keyframe_points.handles_recalc()
    # Automatic handles leant into the jump, and have now straightened. Where frames lie between
    # two keys that would change what plays, so those handles are put back.
    is_sparse = np.diff(jumps.times) > NEIGHBOURS
    is_kept = np.zeros(len(shifts), bool)
    handles = {name: read_points(curve, name) for name in POINTS[1:]}
    for name, faces_gap in zip(handles, (np.append(False, is_sparse), np.append(is_sparse, False))):
        has_moved = faces_gap & (np.abs(handles[name] - shifted[name]).max(axis=1) > 1e-6)
        handles[name][has_moved] = shifted[name][has_moved]
        is_kept |= has_moved
    # A handle that was set by hand would overshoot the step that is left.
    ends = np.flatnonzero(jumps.turns)
    third = (shifted["co"][ends] - shifted["co"][ends - 1]) / 3
    handles["handle_left"][ends] = shifted["co"][ends] - third
    handles["handle_right"][ends - 1] = shifted["co"][ends - 1] + third
    if is_sparse.any():
        is_kept[ends] = is_kept[ends - 1] = True
    for name, points in handles.items():
        types = np.where(is_kept, FREE_HANDLE, read_numbers(curve, f"{name}_type"))
        curve.keyframe_points.foreach_set(f"{name}_type", types.astype(np.int32))
        write_points(curve, name, *points.T)
    curve.keyframe_points.handles_recalc()
