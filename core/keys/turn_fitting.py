"""Finds the keys that follow turns about fixed axes. See docs/slerp.md.

Each key goes as far from the one before it as the tolerance allows. All stretches take that step
together, as NumPy is much quicker on the stretches of a whole rig than bone by bone.
"""

from itertools import pairwise

import numpy as np

from ..checks import Bools, Floats, Ints
from ..modes import nearest_twin
from .arcs import Arcs
from .bezier import HELD, STRAIGHT, SegmentPlan, Segments
from .fitting import LINEAR, MARGIN, WIGGLY
from .sampling import as_frames, key_gap, spread
from .spacing import whole_frames, with_corners
from .turn_pieces import PieceFitter, Pieces, Timing

_WORTH_A_TRY = 1.2  # A piece is fitted again if it could be this many times as long.
_LONG_SHOT = 4  # It is tried at up to this many times its forecast, to spare a key between frames.
_MOST_TURNS = 8  # A stretch that needs keys is cut into spans of so many, which step together.
_ROOM = 1.1  # Keys stay this many gaps apart, as rounding their frames can bring them closer.


def fit_turns(
    arcs: Arcs, timing: Timing, runs: list[int], mode: str, tolerance: float
) -> list[Segments]:
    """The keys of each *run* of stretches that follow each other. `runs` says how many each has."""
    fitter = PieceFitter(arcs, timing, mode, tolerance * MARGIN)
    cuts = timing.corners | _cuts_of_spins(fitter, arcs, timing)
    pieces = _stepped(fitter, timing, *_spans(timing, cuts))
    pieces = pieces.take(np.lexsort((pieces.frames[0], pieces.stretches)))
    # What was linear stays so, if that meets the goal.
    if len(places := np.flatnonzero(timing.styles[pieces.stretches] == LINEAR)):
        lines = fitter.fit(pieces.stretches[places], pieces.frames[:, places], STRAIGHT)
        pieces.adopt(places, lines, lines.excess <= 1)
    _join_stretches(pieces, fitter.poses, mode)
    edges = pieces.stretches.searchsorted(np.cumsum([0, *runs]))
    return [_as_segments(pieces, slice(*each)) for each in pairwise(edges)]


def _cuts_of_spins(fitter: PieceFitter, arcs: Arcs, timing: Timing) -> dict[int, Floats]:
    """Frames that cut up long spins, unless one piece can follow the whole of them."""
    counts = np.ceil(np.abs(arcs.halves) / (np.pi * _MOST_TURNS)).astype(int)
    if not len(spins := np.flatnonzero(counts > 1)):
        return {}
    cuts = {}
    for stretch in spins[fitter.fit(spins, timing.frames[:, spins]).excess > 1].tolist():
        start, end = timing.frames[:, stretch]
        even = np.linspace(start, end, counts[stretch] + 1)[1:-1]
        cuts[stretch] = np.append(np.rint(even), timing.corners.get(stretch, []))
    return cuts


def _spans(timing: Timing, cuts: dict[int, Floats]) -> tuple[Ints, Floats]:
    """The stretch and the frames (2, n) of each span between poses and the cuts that have room."""
    inner = {}
    for stretch, frames in cuts.items():
        start, end = poses = timing.frames[:, stretch]
        inner[stretch] = with_corners(poses, frames[(frames > start) & (frames < end)])[1:-1]
    counts = np.ones(len(timing.styles), int)
    counts[list(inner)] += np.array([len(each) for each in inner.values()], int)
    stretches, places = spread(counts)
    frames = timing.frames.take(stretches, axis=1)
    later = np.flatnonzero(places)
    frames[0, later] = frames[1, later - 1] = np.concatenate([[], *map(inner.get, sorted(inner))])
    return stretches, frames


def _stepped(fitter: PieceFitter, timing: Timing, stretches: Ints, spans: Floats) -> Pieces:
    """Pieces that cover the spans, in no order.

    Each round tries one piece in each span. It is kept, or tried `again` with another end.
    """
    (starts, finals), done = spans, []
    is_first = np.ones(len(starts), bool)
    ends, too_far = finals, np.full(len(finals), np.inf)
    while len(stretches):
        pieces = fitter.fit(stretches, np.array([starts, ends]))
        _follow_sudden_easing(fitter, timing, pieces, is_first | (ends == finals))
        misses = pieces.excess > 1
        too_far = np.where(misses, ends, too_far)
        # A cubic's error grows with the fourth power of its length.
        lengths = (ends - starts) / np.clip(pieces.excess**0.25, 1 / 2, 8)
        guesses = _ends(starts, lengths, finals, too_far)
        is_longer = guesses - starts > (ends - starts) * _WORTH_A_TRY
        again = (guesses < too_far) & (misses | is_longer)
        done.append(pieces.take(np.flatnonzero(~again)))

        starts, too_far = np.where(again, starts, ends), np.where(again, too_far, np.inf)
        ends = _ends(starts, lengths, finals, too_far)
        left = np.flatnonzero(starts < finals)
        stretches, is_first = stretches[left], (is_first & again)[left]
        starts, ends, finals, too_far = (each[left] for each in (starts, ends, finals, too_far))
    return Pieces.joined(done)


def _ends(starts: Floats, lengths: Floats, finals: Floats, too_far: Floats) -> Floats:
    """Where pieces of about these lengths can end: on whole frames, until those are too far."""
    firsts, lasts = whole_frames(starts, np.minimum(finals, too_far))
    whole = np.minimum(np.maximum(np.floor(starts + lengths), firsts), lasts)
    gaps = np.maximum(key_gap(starts), key_gap(finals)) * _ROOM
    # After a miss it has to shrink by a fair step, and it must leave room for the last piece.
    between = starts + np.minimum(lengths, (too_far - starts) / _WORTH_A_TRY)
    between = as_frames(np.maximum(np.minimum(between, finals - gaps), starts + gaps))
    may_reach = starts + lengths * _LONG_SHOT >= np.minimum(firsts, finals)
    is_last = (starts + lengths * _WORTH_A_TRY >= finals) | (may_reach & (firsts > lasts))
    is_last = (is_last & np.isinf(too_far)) | (finals - starts < 2 * gaps)
    return np.where(is_last, finals, np.where(may_reach & (firsts <= lasts), whole, between))


def _follow_sudden_easing(
    fitter: PieceFitter, timing: Timing, pieces: Pieces, is_outer: Bools
) -> None:
    """Circular easing starts or ends infinitely fast, and Elastic ends with a small jump."""
    stretches, frames = pieces.stretches, pieces.frames
    is_stuck = is_outer & (pieces.excess > 1) & (timing.styles[stretches] == WIGGLY)
    if not len(places := np.flatnonzero(is_stuck & (frames[1] - frames[0] <= 1))):
        return
    stuck = stretches[places], frames[:, places]
    for side in range(2):
        upright = fitter.fit(*stuck, upright=side)
        pieces.adopt(places, upright, upright.excess < pieces.excess[places])
    # A pose must never become Constant, which would say that the animator wants a step.
    held = fitter.fit(*stuck, HELD)
    is_added = held.frames[0] > timing.frames[0, held.stretches]
    pieces.adopt(places, held, is_added & (held.excess < pieces.excess[places]))


def _join_stretches(pieces: Pieces, poses: Floats, mode: str) -> None:
    """Make each stretch start with the values on which the one before it ends."""
    signs, offsets = np.ones(poses[:, 0].T.shape), np.zeros(poses[:, 0].T.shape)
    signs[1:], offsets[1:] = nearest_twin(poses[:, 0, 1:].T, mode, poses[:, 1, :-1].T)
    signs = signs.cumprod(axis=0)
    offsets[1:] = (offsets[1:] * signs[:-1]).cumsum(axis=0)
    signs, offsets = (each[pieces.stretches].T[:, None] for each in (signs, offsets))
    pieces.ends[:], pieces.bulges[:] = pieces.ends * signs + offsets, pieces.bulges * signs


def _as_segments(pieces: Pieces, run: slice) -> Segments:
    frames, ends, shapes = pieces.frames[:, run], pieces.ends[..., run], pieces.shapes[run]
    unforced = np.zeros(frames.shape, bool)  # No handle was made level, or lined up afterwards.
    knots = np.append(frames[0], frames[1, -1])
    layout = SegmentPlan(knots, shapes, pieces.reaches[:, run], unforced, unforced[0, 1:])
    values = np.concatenate([ends[:, 0], ends[:, 1, -1:]], axis=1)
    bulges = pieces.bulges[..., run].swapaxes(0, 1)
    return Segments(layout, values, bulges, pieces.errors[run], pieces.bounds[run])
