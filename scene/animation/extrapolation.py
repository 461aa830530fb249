"""What a curve does before its first key and after its last: extrapolation and Cycles."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...core.checks import Floats
from ...core.keys.sampling import Motion
from ...core.quaternion import angle_between_units
from ..clips.curves import Curves, Span

_CYCLES_SETTINGS = (
    *("mode_before", "mode_after", "cycles_before", "cycles_after", "mute", "use_influence"),
    *("influence", "use_restricted_range", "frame_end", "frame_start", "blend_in", "blend_out"),
)
_MOST_CYCLES = 36  # Enough for a whole turn in steps of ten degrees.


class Ending(NamedTuple):
    extrapolation: str = "CONSTANT"
    cycles: dict[str, Any] | None = None

    def apply(self, curve: Any) -> None:
        curve.extrapolation = self.extrapolation
        if self.cycles is not None:
            modifier = curve.modifiers.new("CYCLES")
            # Twice, because each end of a restricted range limits the other.
            for name, value in [*self.cycles.items()] * 2:
                setattr(modifier, name, value)


def ending_of(curves: Curves) -> Ending:
    """That of the first curve to have one."""
    for curve in curves.values():
        for modifier in curve.modifiers:
            settings = {name: getattr(modifier, name) for name in _CYCLES_SETTINGS}
            return Ending(curve.extrapolation, settings)
    is_linear = any(curve.extrapolation == "LINEAR" for curve in curves.values())
    return Ending("LINEAR" if is_linear else "CONSTANT")


def probe_times(span: Span) -> Floats:
    """Frames near and far on both sides, at distances that no period divides."""
    distances = np.geomspace(0.013, 47.3, 150) * max(span[1] - span[0], 20)
    return np.stack([span[0] - distances, span[1] + distances])


def repeating_endings(
    curves: Curves, motion: Motion, span: Span, tolerance: float
) -> Iterator[tuple[Span, Ending]]:
    """Longer spans after which the rotation itself repeats, though its old values may not."""
    probes = probe_times(span)
    rotations = [motion.at(side) for side in probes]
    moves = [angle_between_units(side, side[0]).max() > 1e-6 for side in rotations]
    inside = np.linspace(*span, 24)[:-1] + 0.0137
    expected = motion.at(inside)
    for period in _periods(curves, span):
        if angle_between_units(motion.at(inside + period), expected).max() <= tolerance / 20:
            # Twice round brings a quaternion back to its own sign.
            for turns, repeat in ((1, "REPEAT_OFFSET"), (2, "REPEAT_OFFSET"), (1, "REPEAT")):
                before, after = (repeat if side else "NONE" for side in moves)
                cycles = {"mode_before": before, "mode_after": after}
                yield (span[0], span[0] + turns * period), Ending(cycles=cycles)
            return


def repeated_times(curve: Any, times: Floats, span: Span) -> Floats:
    """Where the curve's Cycles modifier puts copies of its keys, within the span."""
    first, length = times[0], times[-1] - times[0]
    if not curve.modifiers or not length:
        return np.empty(0)
    modifier, copies = curve.modifiers[0], [np.empty(0)]
    for cycle in range(
        math.floor((span[0] - first) / length), math.ceil((span[1] - first) / length)
    ):
        repeat = modifier.mode_before if cycle < 0 else modifier.mode_after
        if repeat != "NONE" and cycle:
            offsets = times[-1] - times if repeat == "MIRROR" and cycle % 2 else times - first
            copies.append(first + cycle * length + offsets)
    repeated = np.concatenate(copies)
    return repeated[(repeated > span[0]) & (repeated < span[1])]


def _periods(curves: Curves, span: Span) -> Iterator[float]:
    length = span[1] - span[0]
    for curve in curves.values():
        first, last = curve.range()
        slope = abs(curve.evaluate(last + 1000) - curve.evaluate(last)) / 1000
        if curve.modifiers and last > first:
            period = last - first
        elif slope > 1e-5:
            period = math.tau / slope
        else:
            continue
        fewest = max(math.ceil(length / period - 1e-4), 1)
        # A period that is the keys' own length but for rounding must not end in a second key.
        for count in range(fewest, fewest + _MOST_CYCLES):
            yield length if abs(count * period - length) < 1e-4 * length else count * period
