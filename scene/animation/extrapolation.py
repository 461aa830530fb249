"""What a curve does before its first key and after its last: extrapolation and Cycles."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from bpy.types import FCurve

from ...core.checks import Floats
from ...core.keys.sampling import Motion
from ...core.quaternion import angle_between_units
from ..clips.curves import Curves, Span, cycles_of

_CYCLES_SETTINGS = (
    *("mode_before", "mode_after", "cycles_before", "cycles_after", "mute", "use_influence"),
    *("influence", "use_restricted_range", "frame_end", "frame_start", "blend_in", "blend_out"),
)
_MOST_CYCLES = 36  # This is enough for a whole turn in steps of ten degrees.


class Extrapolation(NamedTuple):
    mode: Literal["CONSTANT", "LINEAR"] = "CONSTANT"
    cycles: dict[str, object] | None = None  # The settings of a Cycles modifier, by name.

    def apply(self, curve: FCurve) -> None:
        curve.extrapolation = self.mode
        if self.cycles is not None:
            modifier = curve.modifiers.new("CYCLES")
            # Everything is set twice, because each end of a restricted range limits the other.
            for name, value in [*self.cycles.items()] * 2:
                setattr(modifier, name, value)


def extrapolation_of(curves: Curves) -> Extrapolation:
    """The Cycles of the first curve that has any, or else Linear if any curve has that."""
    for curve in curves.values():
        for modifier in curve.modifiers:
            settings = {name: getattr(modifier, name) for name in _CYCLES_SETTINGS}
            return Extrapolation(curve.extrapolation, settings)
    is_linear = any(curve.extrapolation == "LINEAR" for curve in curves.values())
    return Extrapolation("LINEAR" if is_linear else "CONSTANT")


def probe_times(span: Span) -> Floats:
    """Frames near and far on both sides, at distances that no period divides."""
    distances = np.geomspace(0.013, 47.3, 150) * max(span[1] - span[0], 20)
    return np.stack([span[0] - distances, span[1] + distances])


def longer_cycles(
    curves: Curves, motion: Motion, span: Span, tolerance: float
) -> Iterator[tuple[Span, Extrapolation]]:
    """Longer spans after which the rotation itself repeats, though its old values may not."""
    probes = probe_times(span)
    rotations = [motion.at(side) for side in probes]
    moves = [angle_between_units(side, side[0]).max() > 1e-6 for side in rotations]
    inside = np.linspace(*span, 24)[:-1] + 0.0137
    expected = motion.at(inside)
    for period in _periods(curves, span):
        if angle_between_units(motion.at(inside + period), expected).max() <= tolerance / 20:
            # A quaternion needs two whole turns to come back to its own sign.
            for turns, repeat in ((1, "REPEAT_OFFSET"), (2, "REPEAT_OFFSET"), (1, "REPEAT")):
                before, after = (repeat if side else "NONE" for side in moves)
                cycles: dict[str, object] = {"mode_before": before, "mode_after": after}
                yield (span[0], span[0] + turns * period), Extrapolation(cycles=cycles)
            return


def repeated_times(curve: FCurve, times: Floats, span: Span) -> Floats:
    """Where the curve's Cycles modifier puts copies of its keys, within the span."""
    first, length = times[0], times[-1] - times[0]
    if not (modifier := cycles_of(curve)) or not length:
        return np.empty(0)
    copies = [np.empty(0)]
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
        first, last = curve.range()[:]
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
