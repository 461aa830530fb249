"""Cuts a batch of matrices into blocks that stay in the processor's cache."""

import os
from collections.abc import Callable
from threading import Thread

import numpy as np

from .checks import Floats, Numbers

# Smaller blocks spend their time in calling NumPy, and larger ones fall out of the cache.
BLOCK_SIZE = 32_000

_PIECE_SIZE = 2_000  # This many matrices fit in the cache of any processor.
_HEAP_BYTES = 16_000_000  # This is more than the work on one block needs.


def for_each_block(matrices: Numbers, work: Callable[[slice, Floats], None]) -> None:
    """Hands `work` each place in the flat batch, and its 3x3 parts as a float64 block (3, 3, n).

    Two blocks may be in work at once. If several raise an error, the first block's comes out.
    NumPy's warnings are off meanwhile, so `work` has to look for NaN and infinity itself.
    """
    flat = matrices.reshape(-1, *matrices.shape[-2:])

    def work_from(start: int) -> None:
        where = slice(start, start + BLOCK_SIZE)
        with np.errstate(all="ignore"):  # A thread does not inherit this from the caller.
            work(where, _as_block(flat[where, :3, :3]))

    starts = range(0, len(flat), BLOCK_SIZE)
    if len(starts) > 1:
        # Until it has freed one array this large, glibc hands each block's memory back to the
        # system, and getting it again can double the time.
        np.empty(_HEAP_BYTES, np.uint8)
    if len(starts) > 2 and (os.cpu_count() or 1) > 1:
        _on_two_threads(work_from, starts)
    else:
        for start in starts:
            work_from(start)


def _on_two_threads(work_from: Callable[[int], None], starts: range) -> None:
    """Share the blocks with one more thread. A third would only wait for Python's lock.

    `concurrent.futures` could do this, but importing it would slow every start of Blender.
    """
    waiting = iter(starts)
    errors: dict[int, Exception] = {}

    def take_blocks() -> None:
        for start in waiting:
            try:
                work_from(start)
            except Exception as error:
                errors[start] = error
            if errors:
                return

    helper = Thread(target=take_blocks)
    helper.start()
    try:
        take_blocks()
    finally:
        helper.join()
    if errors:
        raise errors[min(errors)]


def _as_block(matrices: Numbers) -> Floats:
    """A copy with the batch axis last. It reads its source nine times, so it goes in pieces."""
    block = np.empty((3, 3, len(matrices)))
    for start in range(0, len(matrices), _PIECE_SIZE):
        piece = slice(start, start + _PIECE_SIZE)
        block[..., piece] = matrices[piece].transpose(1, 2, 0)
    return block
