"""Settles a table's columns: what the user chose, then what a header names, then a safe guess."""

from dataclasses import replace

import numpy as np

from ..checks import RotationError
from . import names
from .guessing import guessed_layouts, rising_before, rotation_runs
from .headers import Header
from .layouts import (
    ZEROS,
    Choices,
    Columns,
    Layout,
    chosen_columns,
    columns_text,
    fitting,
    grid_of,
    matrix_layout,
    transposed,
)
from .tables import Table
from .times import named_time

TUM = Layout((4, 5, 6, 7), (1, 2, 3), (0,))  # EuRoC's too.
_KITTI = Layout((0, 1, 2, 4, 5, 6, 8, 9, 10), (3, 7, 11))


def settle_columns(table: Table, header: Header, named: list[Layout], choices: Choices) -> Layout:
    """`named` has the rotations that the header names."""
    width = max(table.width, len(header))
    time = chosen_columns(choices.time_columns, "Time", (1, 2), width)
    position = chosen_columns(choices.position_columns, "Position", (3,), width)
    rotation = chosen_columns(choices.rotation_columns, "Rotation", (3, 4, 9, 12, 16), width)
    guess = None
    if rotation is not None:
        layout = matrix_layout(table, grid_of(rotation)) if rotation[4:] else Layout(rotation)
        layout = next((each for each in named if each.rotation == layout.rotation), layout)
        guesses = [
            each for each in guessed_layouts(table) if {*each.rotation} == {*layout.rotation}
        ]
        guess = guesses[0] if len(guesses) == 1 and not named else None
    elif named:
        layout = _only_named(table, header, named)
    else:
        layout = guess = _guess(table, header, choices)

    if position is None:
        position = layout.position or names.named_position(header, table, layout.rotation)
        position = position or (guess.position if guess else ())
    if time is None:
        time = named_time(header, table, position + layout.rotation)
        if guess and not time and not (header and header[0].key == "index"):
            time = tuple(column for column in guess.time if column not in position)
        elif not header and not time:
            time = rising_before(table, position + layout.rotation)
    layout = replace(layout, position=position, time=time)
    _check(layout)
    _check_position(table, header, layout, is_chosen=bool(choices.position_columns.strip()))
    return layout


def is_bare_3x3(layout: Layout) -> bool:
    """Nine entries in a row: only names could tell whether they go by rows or by columns."""
    return layout.form == "matrix" and (np.diff(layout.rotation) == 1).all() and not layout.is_named


def _only_named(table: Table, header: Header, named: list[Layout]) -> Layout:
    # Tools differ in what they mean by angles, so a matrix beside them is surer.
    if named[0].form == "angles" and (matrices := rotation_runs(table, [9])):
        raise _rows_or_columns(header, matrices[0])
    # Beside qw, a gt_qw or a target_qw is another body's.
    named = [each for each in named if not names.owner_of(header, each.rotation)] or named
    if len(named) > 1:
        raise names.several("rotation", header, [each.rotation for each in named])
    return named[0]


def _guess(table: Table, header: Header, choices: Choices) -> Layout:
    """The only layout that holds. Of several, a standard one."""
    found, width = guessed_layouts(table), table.filled_width
    standard = {"KITTI": _KITTI, "TUM": TUM, "EUROC": TUM}.get(choices.format)
    if standard:
        wanted = len(standard.columns)
        if width < wanted or (standard == _KITTI and width > wanted):
            raise RotationError(f"{choices.format} has {wanted} numbers a line, not {width}")
        if found and standard not in found:
            raise RotationError(f"The columns are not {choices.format}'s: set Format to Detect")
        return standard
    names.check_for_part_of_a_quaternion(header)
    if standard := {8: TUM, 12: _KITTI}.get(width):
        # One that fits loosely is read with a warning. With few rows, reading names the bad line.
        is_plausible = len(table.sample) < 3 or fitting(table, [standard])
        if standard in found or (is_plausible and not found and not header[1:]):
            return standard
    if TUM in found and not header[1:]:
        return TUM  # With more columns after it. A rival is warned of.
    if len(found) > 1:
        raise names.several("rotation", header, [each.rotation for each in found])
    if not found:
        raise _no_rotation(table, header)
    if header[1:] and is_bare_3x3(found[0]):
        raise _rows_or_columns(header, found[0].rotation)
    return found[0]


def _no_rotation(table: Table, header: Header) -> RotationError:
    if runs := rotation_runs(table):
        columns = " or ".join(names.described(header, run) for run in runs[:4])
        return RotationError(
            f"The layout is unknown. If {columns} is the rotation, set Rotation Columns to that"
        )
    columns = names.numbered(header, tuple(range(table.filled_width)))
    return RotationError(
        f"No quaternion or matrix was found in the columns {columns}: set Rotation Columns to "
        "the roll, pitch and yaw, to a rotation vector, or to none"
    )


def _rows_or_columns(header: Header, entries: Columns) -> RotationError:
    return RotationError(
        f"The names do not tell how the matrix is listed: set Rotation Columns to "
        f"{names.described(header, entries)} if by rows, or to "
        f"{columns_text(transposed(entries))} if by columns"
    )


def _check(layout: Layout) -> None:
    used = [column for column in layout.columns if column != ZEROS]
    if not set(layout.position + layout.rotation) - {ZEROS}:
        raise RotationError("There is neither a position nor a rotation to read")
    if twice := [column for column in used if used.count(column) > 1]:
        raise RotationError(f"Column {twice[0] + 1} is used twice: set the other Columns as well")


def _check_position(table: Table, header: Header, layout: Layout, *, is_chosen: bool) -> None:
    is_lacking = not layout.position and not is_chosen
    geographic = names.geographic(header)
    if len(geographic) > 1 and (is_lacking or {*geographic} & {*layout.position}):
        raise RotationError(
            f"The columns {names.described(header, geographic)} are angles on the globe, not "
            "lengths: set Position Columns to a position in metres, or to none"
        )
    if is_lacking and len(unknown := names.unexplained(header, table, layout.columns)) >= 3:
        raise RotationError(
            f"No position was recognised in the columns {names.numbered(header, unknown)}: "
            "set Position Columns to three of them, or to none"
        )
