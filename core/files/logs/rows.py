"""Reads a layout's columns from every row, and tells the rows of several bodies apart.

What a logger lost is left out with a warning. Any other damage is refused by its line.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...checks import Floats, Ints, RotationError
from ...vocabulary import Header
from ...words import counted, listed
from ..lines import Lines, Source
from .cells import (
    decimals_in,
    filled,
    is_missing,
    is_number,
    number_in,
    numbers_in,
    seconds_in,
    split,
)
from .header import described
from .layout import ZEROS, LogLayout
from .table import Row, Shape, Table, stacked
from .times import unreadable_time

_BLOCK_SIZE = 4096
_HARMLESS_CUT = 6  # A number that is cut after this many decimals has lost nothing that matters.
_NOT_PLAIN = ('"', "#", "%", "//", "`", "[", "(")  # NumPy's reader cannot take a line with these.
_ROWS_COMPARED = 400
_JITTER = 5  # A body at rest may move by this many units of the last digit from row to row.
_LEAST_DETOUR = 2  # With several bodies, the path through all rows is this many times their own.


class RowBlock(NamedTuple):
    line_numbers: Ints
    numbers: Floats  # The layout's columns. A row without tracking is all NaN.


class RowReader:
    """Reads a table a block at a time, and counts what it leaves out."""

    def __init__(
        self, table: Table, layout: LogLayout, named_width: int = 0, *, strict: bool = False
    ) -> None:
        """`named_width` is how many columns a header names. If `strict`, no row may be lost."""
        self.table, self.layout = table, layout
        self._is_strict = strict
        self.left_out: Counter[str] = Counter()
        self._headers = {
            tuple(filled(split(line.lower(), table.separator))) for line in table.preamble
        }
        self._has_dates = layout.time_units == ("dates",)
        self._least_width = max(layout.columns) + 1
        self._most_width = max(
            table.width, self._least_width, named_width if table.separator else 0
        )
        # Between white space an empty cell vanishes, and its neighbours would take its place.
        if not (table.separator and named_width):
            self._least_width = max(self._least_width, table.filled_width)

    def blocks(self, stack: Shape | None = None) -> Iterator[RowBlock]:
        """`stack` is the shape of matrices that take several lines."""
        table = self.table
        if stack:
            rows = stacked((row for each in table.blocks for row in table.rows_in(each)), stack)
            while some := list(islice(rows, _BLOCK_SIZE)):
                yield self._one_by_one(some)
        for block in table.blocks:
            yield self._at_once(block) or self._one_by_one(table.rows_in(block))

    def warnings(self) -> list[str]:
        counts = [counted(count, noun) for noun, count in self.left_out.items()]
        return [f"Left out {', '.join(counts)}"] if counts else []

    def _at_once(self, block: Lines) -> RowBlock | None:
        """Reads the block with NumPy, which is several times as fast. None if it is not plain."""
        text, columns = "".join(block.texts), self.layout.columns
        is_plain = text.endswith("\n") and not any(sign in text for sign in _NOT_PLAIN)
        if not is_plain or text.isspace() or self._has_dates or ZEROS in columns:
            return None
        if self.table.separator != "," and "." not in text:
            block = block._replace(texts=text.replace(",", ".").split("\n")[:-1])
        width = max(self.table.width, self._least_width)
        kinds = np.dtype([(str(at), "f8" if at in columns else "U1") for at in range(width)])
        try:
            rows = np.loadtxt(block.texts, kinds, None, self.table.separator, ndmin=1)
        except ValueError:
            return None
        numbers = np.column_stack([rows[str(column)] for column in columns])
        if len(rows) != len(block.texts) or not np.isfinite(numbers).all():
            return None
        return RowBlock(np.arange(block.start, block.start + len(rows)), numbers)

    def _one_by_one(self, rows: Iterable[Row]) -> RowBlock:
        line_numbers, numbers = [], []
        for row in rows:
            if not row.is_ended and self._is_cut_short(row):
                self._leave_out(row, "unfinished last line")
            elif tuple(map(str.lower, filled(row.cells))) in self._headers:
                self.left_out["repeated header line"] += 1
            else:
                line_numbers.append(row.number)
                numbers.append(self.numbers_of(row))
        shape = len(numbers), len(self.layout.columns)
        return RowBlock(np.array(line_numbers, int), np.reshape(numbers, shape))

    def numbers_of(self, row: Row) -> list[float]:
        layout, width = self.layout, len(filled(row.cells))
        if width <= self._most_width and self._is_untracked(row.cells):
            self._leave_out(row, "untracked row")
            return [math.nan] * len(layout.columns)
        if width > self._most_width or len(row.cells) < self._least_width:
            found = max(width, min(len(row.cells), self._least_width))
            expected = (
                self._most_width
                if width > self._most_width
                else max(self._least_width, self.table.width)
            )
            raise RotationError(f"Line {row.number}: expected {expected} columns, not {found}")
        cells = ["0" if column == ZEROS else row.cells[column] for column in layout.columns]
        if not self._has_dates:
            return numbers_in(row.number, cells)
        if math.isnan(time := seconds_in(cells[0])):
            raise unreadable_time(f"Line {row.number}", cells[0])
        return [time, *numbers_in(row.number, cells[1:])]

    def _leave_out(self, row: Row, noun: str) -> None:
        if self._is_strict:
            raise RotationError(f"Line {row.number}: an {noun} holds no whole matrix")
        self.left_out[noun] += 1

    def _is_untracked(self, cells: list[str]) -> bool:
        """Whether the whole rotation or position is missing, or the row ends after its time."""
        layout = self.layout
        if len(cells) < self._least_width:
            has_time = layout.time and len(cells) > layout.time[0]
            time = cells[layout.time[0]] if has_time else ""
            is_timed = is_number(time) or seconds_in(time) >= 0
            pose = [column for column in layout.position + layout.rotation if column != ZEROS]
            return is_timed and all(map(is_missing, cells[min(pose) :]))
        return any(
            part and all(column == ZEROS or is_missing(cells[column]) for column in part)
            for part in (layout.rotation, layout.position)
        )

    def _is_cut_short(self, row: Row) -> bool:
        """Whether cells are lacking, or the last number has fewer decimals than in other rows."""
        cells, last = row.cells, len(row.cells) - 1
        if len(cells) < self._least_width:
            return True
        if last not in self.layout.columns or self._is_untracked(cells):
            return False
        if not is_number(cells[last]):
            return is_number(cells[last] + "0")
        others = [each for each in self.table.sample if each != cells and len(each) > last]

        def is_short(column: int) -> bool:
            usual = min((decimals_in(each[column]) for each in others), default=0)
            return usual >= 3 and decimals_in(cells[column]) < min(usual, _HARMLESS_CUT)

        has_lost_exponent = "e" not in cells[last] and all("e" in each[last] for each in others)
        return bool(others) and (has_lost_exponent or (is_short(last) and not is_short(last - 1)))


# Tables whose rows take turns between several bodies, as those of ROS's /tf do


def only_rows(source: Source, condition: str) -> Source:
    """The source with only the rows that meet a condition such as "2=left".

    The others become blank lines, so that errors still name the right line.
    """
    if condition.strip().lower() in ("", "all"):
        return source
    if not (parts := re.fullmatch(r"\s*([1-9][0-9]{0,5})\s*=(.*)", condition)):
        raise RotationError(
            f'Only Rows takes a column and its text, such as 2=left; not "{condition}"'
        )
    column, label = int(parts[1]) - 1, parts[2].strip()
    table = Table(source())

    def is_kept(number: int, line: str) -> bool:
        if number < table.head.start:
            return True
        return label in line and split(line, table.separator)[column:][:1] == [label]

    def blocks() -> Iterator[Lines]:
        for start, texts in source():
            numbered = enumerate(texts, start)
            yield Lines(start, [line if is_kept(at, line) else "\n" for at, line in numbered])

    if not any(
        any(map(str.strip, texts[max(table.head.start - at, 0) :])) for at, texts in blocks()
    ):
        raise RotationError(f'Only Rows: no row has "{label}" in column {column + 1}')
    return blocks


def several_bodies(table: Table, header: Header, layout: LogLayout) -> list[str]:
    """A warning if the path jumps back and forth whenever some other column changes."""
    first = islice(table.rows_in(table.head), _ROWS_COMPARED)
    rows = [row.cells for row in first if len(row.cells) > max(layout.columns)]
    columns = [column for column in layout.position or layout.rotation if column != ZEROS]
    places = np.array([[number_in(cells[column]) for column in columns] for cells in rows])
    tracked = [at for at, place in enumerate(places) if (np.abs(place) < 1e30).all()]
    rows, places = [rows[at] for at in tracked], places[tracked]
    if not rows or _is_at_rest(rows, places, columns, layout):
        return []
    shortest, found = _length(places) / _LEAST_DETOUR, None
    for column, cells in enumerate(zip(*rows)):
        if column not in layout.columns and (labels := _labels_taking_turns(cells)):
            length = sum(_length(places[np.array(cells) == label]) for label in labels)
            if length < shortest:
                shortest, found = length, (column, labels)
    if not found:
        return []
    column, labels = found
    conditions = listed([f"{column + 1}={label}" for label in labels], 8, " or ")
    return [
        f"The rows jump between several bodies, by column {described(header, (column,))}: "
        f"set Only Rows to {conditions}, or to all"
    ]


def _is_at_rest(
    rows: list[list[str]], places: Floats, columns: list[int], layout: LogLayout
) -> bool:
    """Whether the steps are only noise in the last digit. Rows with the same time are not."""
    times = {tuple(cells[column] for column in layout.time) for cells in rows}
    decimals = max(decimals_in(cells[column]) for cells in rows for column in columns)
    return len(times) == len(rows) and _length(places) <= len(rows) * _JITTER * 0.1**decimals


def _labels_taking_turns(cells: tuple[str, ...]) -> list[str]:
    """The column's texts, if they could name bodies. A number with a fraction is a measurement."""
    labels = list(dict.fromkeys(cells))
    turns = sum(cell != last for cell, last in zip(cells[1:], cells))
    if len(labels) > min(turns, len(cells) / 2) or any(number_in(each) % 1 > 0 for each in labels):
        return []
    return labels


def _length(places: Floats) -> float:
    return float(np.linalg.norm(np.diff(places, axis=0), axis=1).sum())
