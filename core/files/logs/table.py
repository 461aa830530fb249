"""Finds a table in the lines of a file: its separator, the text above it, and a sample of rows."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ...checks import Floats, RotationError
from ..lines import Lines
from .cells import (
    decimals_in,
    filled,
    is_blank,
    is_missing,
    is_number,
    is_row,
    looks_numeric,
    number_in,
    seconds_in,
    shown,
    split,
)

Shape = tuple[int, int]  # A matrix's rows and columns.

_SEPARATORS = (",", ";", "\t", "|", None)  # None is any white space.
_LONGEST_PREAMBLE = 1_000  # Lines of text above the numbers. Earlier comments are not kept.
# With more comments than these above its first row, a file is refused rather than read to its end.
_MOST_COMMENTS, _MOST_COMMENT_SIZE = 100_000, 10_000_000
_LOOK_AHEAD = 4  # A header may have a row of numbers, such as a rate, this far above its names.
_SAMPLE_SIZE = 64
_ROTATION_WIDTH = 4  # A row with this many numbers could hold a quaternion.
_POSE_WIDTH = 7  # A row with this many could hold a position too.
_OPEN_QUOTE = re.compile(r'(^|[,;\t])"[^"]{1,200}$')


class Row(NamedTuple):
    number: int  # Its line's number in the file.
    cells: list[str]
    is_ended: bool = True  # False for a last line without a line end.


class Table:
    """Reads up to the first row of numbers when made, and the rest as `blocks` is consumed."""

    def __init__(self, blocks: Iterator[Lines]) -> None:
        self.preamble: deque[str] = deque(maxlen=_LONGEST_PREAMBLE)  # Titles, headers, comments.
        self.separator: str | None = None
        self.head = self._skip_preamble(blocks)  # The first block of rows.
        self.blocks = chain([self.head], blocks)
        self.take_sample([])

    def take_sample(self, later_lines: list[str]) -> None:
        """Picks the rows to test layouts on: the first few, then some from all through the file."""
        texts = self.head.texts
        lines = [*texts[:16], *spread([*spread(texts[16:]), *later_lines])]
        rows = [split(line, self.separator) for line in lines if is_row(line)]
        self.use_sample([cells for cells in rows if sum(map(is_number, cells)) >= 3] or rows)

    def use_sample(self, rows: list[list[str]]) -> None:
        self.sample = rows
        self.width = _commonest(len(cells) for cells in rows)
        self.filled_width = _commonest(len(filled(cells)) for cells in rows)
        self._columns: dict[int, Floats] = {}

    def cells_under(self, column: int) -> list[str]:
        return [cells[column] if 0 <= column < len(cells) else "" for cells in self.sample]

    def values(self, columns: Iterable[int]) -> Floats:
        """The sample's numbers (rows, columns), with dates in seconds and NaN for other text."""
        columns = list(columns)
        for column in set(columns) - set(self._columns):
            read = seconds_in if self.holds_dates(column) else number_in
            self._columns[column] = np.array(list(map(read, self.cells_under(column))))
        return np.column_stack([self._columns[column] for column in columns])

    def known(self, column: int) -> Floats:
        """The numbers that one column of the sample has."""
        values = self.values([column])
        return values[~np.isnan(values)]

    def holds_dates(self, column: int) -> bool:
        return any(
            seconds_in(cell) >= 0 for cell in self.cells_under(column) if not is_number(cell)
        )

    def rows_in(self, block: Lines) -> Iterator[Row]:
        for number, line in enumerate(block.texts, block.start):
            if is_row(line):
                yield Row(number, split(line, self.separator), line.endswith("\n"))

    def _skip_preamble(self, blocks: Iterator[Lines]) -> Lines:
        """Settles the separator, keeps the text above the numbers, and gives the lines below it."""
        text_count, first_text = 0, ""
        for start, texts in _within_comment_limits(blocks):
            self.separator = _best_separator(texts)
            for at, line in enumerate(texts):
                if not is_row(line):
                    self._add_to_preamble(line)
                    continue
                if self._starts_data(line, texts[at + 1 : at + 1 + 2 * _LOOK_AHEAD]):
                    return Lines(start + at, texts[at:])
                self._add_to_preamble(line)
                text_count += 1
                first_text = first_text or f"line {start + at} reads {shown(line)}"
            if text_count > _LONGEST_PREAMBLE:
                break
        if first_text:
            raise RotationError(f"No rows of numbers were found: {first_text}")
        return Lines(1, [])

    def _add_to_preamble(self, line: str) -> None:
        if is_blank(line):
            return
        last = self.preamble[-1] if self.preamble else ""
        if '"' in line and last.count('"') % 2 and _OPEN_QUOTE.search(last):
            # A spreadsheet's heading may have a line break in it, between quotes.
            line = f"{self.preamble.pop().rstrip()} {line}"
        self.preamble.append(line)

    def _starts_data(self, line: str, below: list[str]) -> bool:
        """Whether this is the first row. A damaged or untracked one must not pass for a title."""
        cells = split(line, self.separator)
        if is_numbering(cells):
            return False
        if _is_plainly_data(cells):
            return True
        below = [each for each in below if not is_blank(each)][:_LOOK_AHEAD]
        if self._has_header_in(below, sum(map(is_number, cells))):
            return False
        following = [split(each, self.separator) for each in below if is_row(each)][:1]
        return _may_be_data(cells, following)

    def _has_header_in(self, lines: list[str], numbers_above: int) -> bool:
        """Whether a line is all names, at least one for each of the numbers in a line above it."""
        for line in lines:
            # A comment may stand between rows, so it outranks only a line with few numbers.
            if line in self.preamble or (numbers_above >= _ROTATION_WIDTH and not is_row(line)):
                continue
            cells = split(line, self.separator)
            words = sum(not is_missing(cell) for cell in cells)
            if words >= max(numbers_above, _ROTATION_WIDTH) and not any(map(is_number, cells)):
                return True
        return False


def spread(lines: list[str]) -> list[str]:
    """A few lines from all through the list. The longest of each stretch is likeliest a pose."""
    step = len(lines) // _SAMPLE_SIZE + 1
    return [max(lines[at : at + step], key=len) for at in range(0, len(lines), step)]


def is_numbering(cells: list[str]) -> bool:
    """Whether it is the header 0, 1, 2… that pandas gives to columns without names."""
    names = filled(cells[1:] if cells[:1] == [""] else cells)
    return len(names) > 3 and names == list(map(str, range(len(names))))


def stacked(rows: Iterator[Row], shape: Shape) -> Iterator[Row]:
    """Joins the lines of each matrix into one row.

    The row's first cell is the number that stands alone above the matrix, or else empty.
    """
    height, width = shape
    label, start = "", 0
    entries: list[str] = []
    for row in rows:
        cells = filled(row.cells)
        is_numeric = all(is_number(cell) or is_missing(cell) for cell in cells[:1])
        if len(cells) == width and is_numeric:
            entries, start = entries + cells, start if entries else row.number
            if len(entries) == height * width:
                yield Row(start, [label, *entries], row.is_ended)
                label, entries = "", []
        elif not entries:
            label = cells[0] if len(cells) == 1 and is_numeric else ""
        elif row.is_ended:
            raise RotationError(f"Line {row.number}: expected {width} numbers, not {len(cells)}")
    if entries:
        yield Row(start, [label, *entries], is_ended=False)


def stacked_sample(table: Table, shape: Shape) -> list[list[str]]:
    """The first matrices as one row each, or nothing unless most lines are as wide as `shape`."""
    sample: list[list[str]] = []
    if sum(len(filled(cells)) == shape[1] for cells in table.sample) > len(table.sample) / 2:
        with suppress(RotationError):  # The same error is raised when the rows are read.
            for row in islice(stacked(table.rows_in(table.head), shape), 200):
                if len(row.cells) > shape[0] * shape[1]:
                    sample.append(row.cells)
    return sample


def _within_comment_limits(blocks: Iterator[Lines]) -> Iterator[Lines]:
    """The blocks that are not blank. Each counts as comments once the next one is asked for."""
    count = size = 0
    for block in blocks:
        if not (texts := [line for line in block.texts if not line.isspace()]):
            continue
        yield block
        count, size = count + len(texts), size + sum(map(len, texts))
        if count > _MOST_COMMENTS or size > _MOST_COMMENT_SIZE:
            end = block.start + len(block.texts) - 1
            raise RotationError(f"No rows of numbers were found: {end:,} lines hold only comments")


def _is_plainly_data(cells: list[str]) -> bool:
    """Whether the cells are a row of the table, whatever comes below them."""
    numbers = [cell for cell in cells if is_number(cell)]
    fractions = sum(decimals_in(cell) > 0 for cell in numbers)
    if len(numbers) >= _ROTATION_WIDTH and (is_number(cells[0]) or fractions > len(cells) / 2):
        return True
    return len(cells) >= _POSE_WIDTH and all(map(looks_numeric, cells))


def _may_be_data(cells: list[str], following: list[list[str]]) -> bool:
    """For a line with no header below it. `following` holds the next row, if there is one."""
    if sum(map(looks_numeric, cells)) >= _POSE_WIDTH:
        return True
    kinds = list(map(is_number, cells))
    if sum(kinds) + sum(map(is_missing, cells)) <= len(cells) / 2:
        # A line of mostly text is a title, unless the next has its numbers in the same places.
        return sum(kinds) >= 3 and all(list(map(is_number, row)) == kinds for row in following)
    if all(map(is_missing, cells)) or kinds[0]:
        return True
    return any(kinds) and all(len(row) == len(cells) for row in following)


def _best_separator(lines: list[str]) -> str | None:
    """The one that gives the most numbers, and no run of empty cells where tabs align columns."""
    lines = spread([line for line in lines if is_row(line)])
    lines = lines[:8] + lines[8:][-8:]

    def score(separator: str | None) -> tuple[int, bool]:
        rows = [split(line, separator) for line in lines]
        numbers = [sum(map(is_number, cells)) for cells in rows]
        fullest = filled(rows[np.argmax(numbers)]) if rows else []
        is_gappy = fullest.count("") >= len(fullest) // 3 > 0
        return sum(numbers), not is_gappy

    return max(_SEPARATORS, key=score)


def _commonest(widths: Iterable[int]) -> int:
    counts = Counter(widths)
    return max(counts, key=lambda width: counts[width], default=0)
