"""Tables whose rows take turns between several bodies, as those of ROS's /tf do."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..checks import Floats, RotationError
from ..words import listed
from .cells import number_in, split
from .headers import Header
from .layouts import ZEROS, Layout
from .lines import Lines, Source
from .names import described
from .tables import Table

_ROWS_COMPARED = 400
_LEAST_DETOUR = 2  # Between bodies, the path through all rows is this much longer than their own.


def only_rows(source: Source, condition: str) -> Source:
    """Blanks each row that does not meet a condition such as "2=left"."""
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


def check_one_body(table: Table, header: Header, layout: Layout) -> None:
    """Refuses a path that jumps back and forth whenever some other column changes."""
    first = islice(table.rows_in(table.head), _ROWS_COMPARED)
    rows = [row.cells for row in first if len(row.cells) > max(layout.columns)]
    columns = [column for column in layout.position or layout.rotation if column != ZEROS]
    places = np.array([[number_in(cells[column]) for column in columns] for cells in rows])
    tracked = [at for at, place in enumerate(places) if (np.abs(place) < 1e30).all()]
    rows, places = [rows[at] for at in tracked], places[tracked]
    shortest, found = _length(places) / _LEAST_DETOUR if rows else 0, None
    for column, cells in enumerate(zip(*rows)):
        labels = list(dict.fromkeys(cells))
        turns = sum(cell != last for cell, last in zip(cells[1:], cells))
        if column not in layout.columns and len(labels) <= min(turns, len(rows) / 2):
            length = sum(_length(places[np.array(cells) == label]) for label in labels)
            if length < shortest:
                shortest, found = length, (column, labels)
    if found:
        column, labels = found
        conditions = listed([f"{column + 1}={label}" for label in labels], 8, " or ")
        raise RotationError(
            f"The rows jump between several bodies, by column {described(header, (column,))}: "
            f"set Only Rows to {conditions}, or to all"
        )


def _length(places: Floats) -> float:
    return float(np.linalg.norm(np.diff(places, axis=0), axis=1).sum())
