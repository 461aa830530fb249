"""Reads the matrices of a table as they are, be they rotations or not, for the command line."""

import re
from collections.abc import Iterator

import numpy as np

from ...checks import Floats, Ints, RotationError
from ...vocabulary import Grid, matrices_in
from .cells import filled, is_missing, numbers_in
from .header import alignments, described, headers_of, rotation_header, unknown_header
from .layout import (
    OFF_UNIT,
    SHAPES,
    LogLayout,
    find_stack,
    fitting,
    grid_of,
    guessed_layouts,
    misfits,
)
from .rows import RowReader
from .table import Row, Table

_AXIS_NAME = re.compile(r"right|forward|fwd|axis|basis|col_?\d_|c\d_?r\d")
_NO_GRID: Grid = np.empty((0, 0), int)


class MatrixReader(RowReader):
    def __init__(self, table: Table, *, strict: bool) -> None:
        grid, named_width = _named_grid(table)
        self._stack = None if named_width else find_stack(table)
        if not named_width:
            grid = _guessed_grid(table)
        # In a plain table every cell is an entry, and lines may differ in their number.
        self._is_plain = not named_width and not grid.size
        if self._is_plain:
            _check_for_another_form(table)
        self._grid = _plain_grid(table) if self._is_plain else grid
        super().__init__(table, _layout(self._grid), named_width, strict=strict)
        names = " ".join(name.key for name in unknown_header(table))
        is_3x3_of_12 = grid.shape == (3, 3) and len(table.known(grid.max() + 3)) > 0
        has_axis_names = bool(_AXIS_NAME.search(names))
        self.may_be_by_columns = not named_width and (is_3x3_of_12 or has_axis_names)

    def matrices(self) -> Iterator[tuple[Ints, Floats]]:
        """Blocks of line numbers and matrices (n, 4, 4)."""
        places = [self.layout.columns.index(column) for column in self._grid.ravel()]
        height, width = self._grid.shape
        for line_numbers, numbers in self.blocks(self._stack):
            if (tracked := ~np.isnan(numbers[:, 0])).any():
                matrices = np.zeros((tracked.sum(), 4, 4))
                matrices[:, :height, :width] = numbers[tracked][:, places].reshape(
                    -1, height, width
                )
                yield line_numbers[tracked], matrices

    def numbers_of(self, row: Row) -> list[float]:
        cells, size = filled(row.cells), self._grid.size
        if not self._is_plain or len(cells) == size or all(map(is_missing, cells)):
            return super().numbers_of(row)
        entries = numbers_in(row.number, cells)
        if len(entries) not in SHAPES:
            raise RotationError(
                f"Line {row.number}: expected 9, 12 or 16 numbers, not {len(cells)}"
            )
        matrix, (height, width) = np.zeros((4, 4)), SHAPES[len(entries)]
        matrix[:height, :width] = np.reshape(entries, (height, width))
        # Nine numbers among longer rows are more likely the start of one than a 3x3.
        is_cut = len(entries) == 9 and misfits(np.array([entries]))[0] > OFF_UNIT
        if is_cut or (size < 16 and matrix[3, :3].any()):
            raise RotationError(f"Line {row.number}: expected {size} numbers, not {len(cells)}")
        height, width = self._grid.shape
        return matrix[:height, :width].ravel()[list(self.layout.columns)].tolist()


def _layout(grid: Grid) -> LogLayout:
    rotation = tuple(grid[:3, :3].ravel().tolist())
    return LogLayout(
        rotation, tuple(each for each in grid.ravel().tolist() if each not in rotation)
    )


def _named_grid(table: Table) -> tuple[Grid, int]:
    """The matrix that a header names, and how many names it has: 0 if there is no matrix."""
    for written in headers_of(table):
        found = [(each, grid) for each in alignments(written, table) for grid in matrices_in(each)]
        holding = fitting(table, [_layout(grid) for _, grid in found])
        found = [pair for pair in found if _layout(pair[1]) in holding] or found
        if len(found) > 1 and found[0][0] == found[1][0]:
            raise RotationError("The header names more than one matrix")
        if found:
            return found[0][1], len(found[0][0])
    return _NO_GRID, 0


def _guessed_grid(table: Table) -> Grid:
    """Finds the matrix in a table that has other columns too, such as an index or a time."""
    first = int([name.key for name in unknown_header(table)[:1]] in (["index"], [""]))
    numeric = [column for column in range(first, table.width) if len(table.known(column))]
    found = [each for each in guessed_layouts(table) if each.form == "matrix"]
    size = max((size for size in SHAPES if size <= len(numeric)), default=0)
    if (
        len(found) == 1
        and 0 < size < 16
        and found[0].rotation != _layout(grid_of(range(size))).rotation
    ):
        return grid_of(found[0].rotation)
    if size and numeric[-size] and (found or size == len(numeric)):
        return grid_of(numeric[-size:])
    return _NO_GRID


def _check_for_another_form(table: Table) -> None:
    """Refuses a log of quaternions or angles, whose rows may happen to have nine numbers too."""
    header, named = rotation_header(table)
    if named:
        columns = described(header, named[0].rotation)
        raise RotationError(f"The header names no matrix, but a rotation in the columns {columns}")


def _plain_grid(table: Table) -> Grid:
    size = max({len(filled(cells)) for cells in table.sample} & set(SHAPES), default=9)
    table.use_sample([cells for cells in table.sample if len(filled(cells)) == size])
    return grid_of(range(size))
