"""Streams the lines of a text file, however it was encoded or packed."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from ..checks import RotationError

_BLOCK_LINES = 4096
_BLOCK_CHARACTERS = 4_000_000  # A block of very long lines ends early, which bounds the memory.
_LONGEST_LINE = 65_536
_GZIP = b"\x1f\x8b"
_COLOUR = re.compile(r"\x1b\[[0-9;]{0,20}m")  # A log saved from a terminal has these codes.
# People take these kinds of file for tables. Each is known by its first bytes.
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive: save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "a workbook: save it as CSV",
    b"#ROSBAG": "a ROS bag: save its topic as CSV",
    b"\x89MCAP": "a ROS bag: save its topic as CSV",
    b"ULog\x01": "a PX4 log: turn it into CSV with ulog2csv",
}
# Bytes that are not UTF-8 are taken as Latin-1, so that µs and ° survive.
_LOOKALIKES = str.maketrans("−–", "--", "\ufeff") | {0xDC00 + at: at for at in range(128, 256)}


class Lines(NamedTuple):
    start: int  # The first line's number in the file.
    texts: list[str]  # Each keeps its line end, if it has one.


Source = Callable[[], Iterator[Lines]]  # Each call reads the file again from its start.


def line_blocks(stream: io.BufferedReader) -> Iterator[Lines]:
    """The lines of a plain or gzipped file, a block at a time."""
    try:
        with gzip.open(stream) if stream.peek(2).startswith(_GZIP) else stream as unpacked:
            yield from _decoded(unpacked)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise RotationError("The gzip file is damaged or cut short") from error


def encoding_of(start: bytes) -> str:
    """The encoding of a file that starts with these four bytes."""
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if 0 in start[:2]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


def _decoded(stream: io.BufferedReader | gzip.GzipFile) -> Iterator[Lines]:
    signature = stream.peek(8)[:8]
    for known, kind in _NOT_TEXT.items():
        if signature.startswith(known):
            raise RotationError(f"The file is {kind}")
    encoding = encoding_of(signature[:4])
    errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
    with io.TextIOWrapper(stream, encoding, errors) as text:
        lines, start = iter(partial(text.readline, _LONGEST_LINE + 1), ""), 1
        while texts := _next_block(lines):
            whole = "".join(texts)
            if "\0" in whole or max(map(len, texts)) > _LONGEST_LINE:
                _check(Lines(start, texts))
            if "\x1b" in whole:
                texts = [_COLOUR.sub("", line) for line in texts]
            yield Lines(start, texts if whole.isascii() else list(map(_plain, texts)))
            start += len(texts)


def _next_block(lines: Iterator[str]) -> list[str]:
    texts: list[str] = []
    size = 0
    while len(texts) < _BLOCK_LINES and size < _BLOCK_CHARACTERS:
        if not (more := list(islice(lines, 64))):
            break
        texts += more
        size += sum(map(len, more))
    return texts


def _check(block: Lines) -> None:
    for number, line in enumerate(block.texts, block.start):
        if "\0" in line:
            raise RotationError(f"Line {number} holds binary data, not text")
        if len(line) > _LONGEST_LINE:
            raise RotationError(f"Line {number} is over {_LONGEST_LINE:,} characters long")


def _plain(line: str) -> str:
    return unicodedata.normalize("NFKC", line.translate(_LOOKALIKES))
