"""Where to put added keys: on whole frames, and closer together where the motion is uneven."""

import numpy as np

from ..checks import Bools, Floats
from ..modes import quaternion_from_values
from .bezier import SampledPath
from .sampling import as_frames, key_gap, keyable, nearest_indices, spread

_CAUTION = 1.5  # Allow for this much more error, as a segment's parts do not share it evenly.
_FLOAT32_NOISE = 4e-6  # What float32 can add to a fourth difference.
_COSINE_NOISE = 6e-8  # The smallest angle that a cosine in float64 tells.
_PLAINLY_MORE = 1.5  # A forecast of fewer segments than this may be wrong about needing a key.


def forecast(
    track: SampledPath, knots: Floats, chosen: Bools, goal: float, *, is_float32: bool
) -> Floats:
    """Times for the keys that the chosen segments are sure to need, which saves rounds of fitting.

    A cubic's error is the motion's fourth derivative, times its length to the fourth, over 384.
    """
    times, starts = track.times, track.times.searchsorted(knots)
    counts, widths = starts[1:] - starts[:-1], times[1:] - times[:-1]
    if not (chosen := chosen & (counts >= 8)).any():
        return np.empty(0)
    fourth = track.values
    for order in range(1, 5):
        fourth = (fourth[:, 1:] - fourth[:, :-1]) * (order / (times[order:] - times[:-order]))
    scales = ((times[4:] - times[:-4]) / 4) ** 4
    nudged = quaternion_from_values((track.values[:, 2:-2] + fourth * scales).T, track.mode).T
    cosines = np.einsum("in,in->n", nudged, track.quaternions[:, 2:-2])
    noise = _FLOAT32_NOISE if is_float32 else _COSINE_NOISE
    turns = np.maximum(2 * np.sqrt(np.abs(1 - cosines**2)) - noise, 0) / scales
    # Each cell takes the nearest five samples that lie within its segment.
    windows = np.maximum(np.arange(len(widths)) - 2, starts[:-1].repeat(counts))
    windows = np.minimum(windows, (starts[1:] - 4).repeat(counts))
    needs = np.sqrt(np.sqrt(turns * (_CAUTION / 384 / goal)))[windows] * widths
    so_far = np.concatenate([[0], needs.cumsum()])
    totals = so_far[starts[1:]] - so_far[starts[:-1]]
    parts = np.where(chosen & (totals > _PLAINLY_MORE), np.minimum(np.ceil(totals), counts), 1)
    which, place = spread(parts.astype(int) - 1)
    wanted = np.interp(so_far[starts[which]] + (totals / parts)[which] * (place + 1), so_far, times)
    firsts, lasts = whole_frames(knots[which], knots[which + 1])
    return np.unique(np.minimum(np.maximum(np.rint(wanted), firsts), lasts)[firsts <= lasts])


def splits(starts: Floats, ends: Floats, excess: Floats, samples: Floats) -> Floats:
    """Times that divide segments whose error is `excess` times the goal.

    They are whole frames, or where a segment has none left, some of the `samples`.
    """
    parts = np.minimum(np.ceil((excess * _CAUTION) ** 0.25), 8).astype(int)
    which, place = spread(parts - 1)
    starts, ends = starts[which], ends[which]
    even = starts + (ends - starts) * (place + 1) / parts[which]
    firsts, lasts = whole_frames(starts, ends)
    added = np.minimum(np.maximum(np.rint(even), firsts), lasts)
    if (is_between := firsts > lasts).any():
        added = np.where(is_between, samples[nearest_indices(samples, even)], added)
        added = added[np.minimum(added - starts, ends - added) >= key_gap(ends) * is_between]
    return np.unique(added)


def with_corners(times: Floats, corners: Floats) -> Floats:
    """The times of keys, and those of the corners that have room for a key between them."""
    added = np.unique(as_frames(corners))
    added = added[np.abs(added - times[nearest_indices(times, added)]) >= key_gap(added)]
    return np.union1d(times, added[keyable(added)])


def whole_frames(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """The first and the last whole frame inside each segment that could take a key.

    Where there is none, the first comes after the last.
    """
    gaps = key_gap(ends)
    return np.ceil(starts + gaps), np.floor(ends - gaps)
