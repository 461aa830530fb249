"""Streams matrices from a text or .npy file, a block at a time."""

import math
import tokenize
from collections.abc import Callable, Iterator, Sequence
from io import BufferedReader
from typing import NamedTuple

import numpy as np
from numpy.lib import format as npy

from ..checks import Floats, Ints, Numbers, RotationError
from .lines import line_blocks
from .logs.layout import SHAPES
from .logs.matrices import MatrixReader
from .logs.table import Table

_BLOCK_SIZE = 4096


class Block(NamedTuple):
    matrices: Floats  # (n, 4, 4)
    noun: str  # This and a matrix's entry in `numbers` name its place, such as "Line 7".
    numbers: Sequence[int] | Ints

    def error(self, index: int, cause: str) -> RotationError:
        return RotationError(f"{self.noun} {self.numbers[index]}: {cause}")


def matrix_blocks(
    stream: BufferedReader, *, transpose: bool, warn: Callable[[str], None], strict: bool = False
) -> Iterator[Block]:
    """The file's matrices. At the end, `warn` is told what was left out and what is in doubt.

    If `strict`, a row without a matrix is an error, and is not left out.
    """
    is_npy = stream.peek(6).startswith(npy.MAGIC_PREFIX)
    for block in _npy_blocks(stream) if is_npy else _text_blocks(stream, transpose, warn, strict):
        matrices = block.matrices.swapaxes(1, 2) if transpose else block.matrices
        # Read the wrong way round, a transform would give the inverse rotation without a sign.
        if (turned := np.abs(matrices[:, 3, :3]).max(axis=1) > 1e-6).any():
            advice = "leave out" if transpose else "use"
            raise block.error(
                int(turned.argmax()), f"the translation is in the last row: {advice} --transpose"
            )
        yield block._replace(matrices=matrices)


def _text_blocks(
    stream: BufferedReader, transpose: bool, warn: Callable[[str], None], strict: bool
) -> Iterator[Block]:
    table = Table(line_blocks(stream))
    if table.sample:
        reader = MatrixReader(table, strict=strict)
        for line_numbers, matrices in reader.matrices():
            yield Block(matrices, "Line", line_numbers)
        for warning in reader.warnings():
            warn(warning)
        if reader.may_be_by_columns and not transpose:
            warn("The matrices were read by rows: if they are listed by columns, use --transpose")


def _npy_blocks(stream: BufferedReader) -> Iterator[Block]:
    try:
        is_first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
    except (ValueError, SyntaxError, tokenize.TokenError) as error:
        raise RotationError("The .npy file's header is damaged") from error
    if dtype.kind not in "iuf":
        raise RotationError(f"The .npy file must hold real numbers, not {dtype.name}")
    matrix_shape = shape[-2:] if shape[-2:] in SHAPES.values() else shape[-1:]
    size = math.prod(matrix_shape)
    if size not in SHAPES:
        raise RotationError(f"The .npy file's shape {shape} does not end in 3x3, 3x4 or 4x4")
    count, (height, width) = math.prod(shape) // size, SHAPES[size]
    if is_fortran:
        # One matrix's entries lie all through the file, so this order cannot be streamed.
        whole = _read_array(stream, dtype, count * size).reshape(shape, order="F").reshape(-1, size)
    for start in range(0, count, _BLOCK_SIZE):
        length = min(_BLOCK_SIZE, count - start)
        part = whole[start:][:length] if is_fortran else _read_array(stream, dtype, length * size)
        matrices = np.zeros((length, 4, 4))
        matrices[:, :height, :width] = part.reshape(length, height, width)
        yield Block(matrices, "Matrix", range(start + 1, start + length + 1))


def _read_array(stream: BufferedReader, dtype: "np.dtype[np.number]", length: int) -> Numbers:
    data = bytearray()
    while missing := length * dtype.itemsize - len(data):
        if not (chunk := stream.read(min(missing, 1 << 20))):
            raise RotationError("The .npy file ends before its header says it should")
        data += chunk
    return np.frombuffer(data, dtype)
