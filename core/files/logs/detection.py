"""Settles a log's layout, and says what stays in doubt.

Each part is settled in the same order: what the user chose, then what the header states, then what
the numbers allow. Where that leaves two answers, the error names the option that decides.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import vocabulary
from ...checks import RotationError
from ...vocabulary import Columns, Header
from ...words import listed
from ..formats import LOG_FORMATS, Choices
from . import times
from .cells import shown
from .header import (
    LogDialect,
    angle_unit,
    described,
    dialect_named,
    is_mere_comment,
    length_unit,
    numbered,
    rotation_header,
    stated_orders,
    unexplained,
    unknown_header,
)
from .layout import (
    KITTI_LAYOUT,
    TUM_LAYOUT,
    ZEROS,
    LogLayout,
    chosen_columns,
    columns_text,
    find_stack,
    fitting,
    grid_of,
    guessed_layouts,
    is_bare_3x3,
    matrix_layout,
    misfits,
    rotation_runs,
    rounding,
    transposed,
)
from .table import Shape, Table

_STANDARD_LAYOUTS = {"KITTI": KITTI_LAYOUT, "TUM": TUM_LAYOUT, "EUROC": TUM_LAYOUT}
_FULL_TURN = 6.3  # In radians, with room for rounding.
_EUROC_WIDTHS = (8, 11, 17)  # VINS adds velocities, and the ground truth adds the IMU's biases too.
_LIKE_A_TIME = re.compile(r"\d+([-.,:/' ]\d+){2,}")  # Such as 01/03/2024, or 1.700.000.


class Detected(NamedTuple):
    layout: LogLayout
    header: Header
    dialect: LogDialect
    stack: Shape | None  # The shape of matrices that take several lines.
    warnings: list[str]


def detect(table: Table, choices: Choices) -> Detected:
    header, named = rotation_header(table) if choices.format != "KITTI" else ([], [])
    stack = None if named else find_stack(table)
    if not named and not stack:
        header = unknown_header(table)
    layout = _columns(table, header, named, choices)
    dialect = _dialect(table, header, layout, choices)
    if dialect.is_transposed and layout.form == "matrix" and not choices.rotation_columns:
        layout = replace(layout, rotation=transposed(layout.rotation))
    if layout.form == "angles":
        layout = _with_angles(table, header, layout, choices)
    layout = replace(
        layout,
        order=_order(table, header, layout, choices, dialect),
        time_units=_time_units(table, header, layout, choices, dialect),
        length_unit=length_unit(table, header, layout.position),
    )
    layout = replace(layout, rate=_rate(table, header, layout, choices))
    doubts = [
        *_rotation_doubts(table, header, layout, choices),
        *_order_doubts(header, layout),
        *_angle_doubts(table, header, layout, choices),
        *_time_doubts(table, header, layout, choices, dialect),
    ]
    return Detected(layout, header, dialect, stack, doubts)


# The columns


def _columns(table: Table, header: Header, named: list[LogLayout], choices: Choices) -> LogLayout:
    """`named` has the rotations that the header names."""
    width = max(table.width, len(header))
    time = chosen_columns(choices.time_columns, "Time", (1, 2), width)
    position = chosen_columns(choices.position_columns, "Position", (3,), width)
    rotation = chosen_columns(choices.rotation_columns, "Rotation", (3, 4, 9, 12, 16), width)
    if rotation is not None:
        layout = _chosen_rotation(table, header, named, rotation)
        guess = None if named else _guess_around(table, layout.rotation)
    elif named:
        layout, guess = _named_rotation(table, header, named), None
    else:
        layout = guess = _guess(table, header, choices)

    if position is None:
        position = layout.position or _named_position(header, layout.rotation)
        position = position or (guess.position if guess else ())
    layout = replace(layout, position=position)
    layout = replace(layout, time=_time(table, header, layout, guess) if time is None else time)
    _check_columns(layout)
    _check_position(table, header, layout, is_chosen=bool(choices.position_columns.strip()))
    return layout


def _chosen_rotation(
    table: Table, header: Header, named: list[LogLayout], columns: Columns
) -> LogLayout:
    """What the header says of the chosen columns still holds.

    Columns in the file's order only point at the rotation, so their names tell which is which.
    The user who lists them in another order has said that.
    """
    layout = matrix_layout(table, grid_of(columns)) if len(columns) > 4 else LogLayout(columns)
    is_in_file_order = list(columns) == sorted(columns)
    angles = [LogLayout(each, is_named=True) for each in vocabulary.angles_in(header)]
    for each in named + angles:
        is_same = is_in_file_order and sorted(each.rotation) == sorted(layout.rotation)
        if each.rotation == layout.rotation or (is_same and each.form == "angles"):
            return each
    if len(columns) == 3 and is_in_file_order and (axes := vocabulary.axes_of(header, columns)):
        return LogLayout(tuple(columns[axes.index(axis)] for axis in "xyz"), is_about_xyz=True)
    return layout


def _guess_around(table: Table, rotation: Columns) -> LogLayout | None:
    """The time and position that the numbers suggest for a rotation that the user chose."""
    guesses = [each for each in guessed_layouts(table) if {*each.rotation} == {*rotation}]
    return guesses[0] if len(guesses) == 1 else None


def _named_rotation(table: Table, header: Header, named: list[LogLayout]) -> LogLayout:
    # Tools differ in what they mean by angles, so a matrix beside them is surer.
    if named[0].form == "angles" and (matrices := rotation_runs(table, [9])):
        raise _rows_or_columns(header, matrices[0])
    # Beside qw, a gt_qw or a target_qw is another body's.
    named = [each for each in named if not vocabulary.body_of(header, each.rotation)] or named
    if len(named) > 1:
        raise _several("rotation", header, [each.rotation for each in named])
    return named[0]


def _guess(table: Table, header: Header, choices: Choices) -> LogLayout:
    """The layout of a table whose header names no rotation: a standard one, or the only one."""
    found, has_names = guessed_layouts(table), _has_names(table, header, choices)
    if standard := _STANDARD_LAYOUTS.get(choices.format):
        _check_standard(table, standard, found, choices)
        return standard
    if flaw := vocabulary.quaternion_flaw(header):
        raise RotationError(f"The header has {flaw}: set Rotation Columns")
    if standard := _standard_among(table, found, has_names):
        return standard
    if len(found) > 1:
        raise _several("rotation", header, [each.rotation for each in found])
    if not found:
        raise _no_rotation(table, header)
    if header[1:] and is_bare_3x3(found[0]):
        raise _rows_or_columns(header, found[0].rotation)
    return found[0]


def _has_names(table: Table, header: Header, choices: Choices) -> bool:
    """Whether a header speaks against taking the table for TUM or EuRoC.

    A comment that names nothing known may be no header, unless the user has had to set the Order.
    """
    return len(header) > 1 and bool(choices.order or not is_mere_comment(table, header))


def _check_standard(
    table: Table, standard: LogLayout, found: list[LogLayout], choices: Choices
) -> None:
    width, wanted = table.filled_width, len(standard.columns)
    if width < wanted or (standard == KITTI_LAYOUT and width > wanted):
        raise RotationError(f"{choices.format} has {wanted} numbers a line, not {width}")
    if found and standard not in found:
        raise RotationError(f"The columns are not {choices.format}'s: set Format to Detect")


def _standard_among(table: Table, found: list[LogLayout], has_names: bool) -> LogLayout | None:
    if standard := {8: TUM_LAYOUT, 12: KITTI_LAYOUT}.get(table.filled_width):
        # One that fits loosely is read with a warning. With few rows, reading names the bad line.
        is_plausible = len(table.sample) < 3 or fitting(table, [standard])
        if standard in found or (is_plausible and not found and not has_names):
            return standard
    # More columns may follow TUM's. If another layout fits them too, a warning will say so.
    return TUM_LAYOUT if TUM_LAYOUT in found and not has_names else None


def _named_position(header: Header, rotation: Columns) -> Columns:
    found = vocabulary.positions_in(header, rotation)
    if len(found) > 1:
        raise _several("position", header, found)
    if not found and (flaw := vocabulary.position_flaw(header, rotation)):
        raise RotationError(f"The header has {flaw}: set Position Columns")
    return found[0] if found else ()


def _time(table: Table, header: Header, layout: LogLayout, guess: LogLayout | None) -> Columns:
    pose = layout.position + layout.rotation
    if named := times.named_time(header, table, pose) or times.named_counter(header, table):
        return named
    if guess and not (header and header[0].key == "index"):
        return tuple(column for column in guess.time if column not in layout.position)
    return () if header else times.rising_before(table, pose)


def _check_columns(layout: LogLayout) -> None:
    used = [column for column in layout.columns if column != ZEROS]
    if not set(layout.position + layout.rotation) - {ZEROS}:
        raise RotationError("There is neither a position nor a rotation to read")
    if twice := [column for column in used if used.count(column) > 1]:
        raise RotationError(f"Column {twice[0] + 1} is used twice: set the other Columns as well")


def _check_position(table: Table, header: Header, layout: LogLayout, *, is_chosen: bool) -> None:
    is_lacking = not layout.position and not is_chosen
    geographic = vocabulary.geographic_in(header)
    if len(geographic) > 1 and (is_lacking or {*geographic} & {*layout.position}):
        raise RotationError(
            f"The columns {described(header, geographic)} are angles on the globe, not "
            "lengths: set Position Columns to a position in metres, or to none"
        )
    if is_lacking and len(unknown := unexplained(header, table, layout.columns)) >= 3:
        raise RotationError(
            f"No position was recognised in the columns {numbered(header, unknown)}: "
            "set Position Columns to three of them, or to none"
        )


def _no_rotation(table: Table, header: Header) -> RotationError:
    if runs := rotation_runs(table):
        columns = " or ".join(described(header, run) for run in runs[:4])
        return RotationError(
            f"The layout is unknown. If {columns} is the rotation, set Rotation Columns to that"
        )
    columns = numbered(header, tuple(range(table.filled_width)))
    return RotationError(
        f"No quaternion or matrix was found in the columns {columns}: set Rotation Columns to "
        "the roll, pitch and yaw, to a rotation vector, or to none"
    )


def _rows_or_columns(header: Header, entries: Columns) -> RotationError:
    return RotationError(
        f"The names do not tell how the matrix is listed: set Rotation Columns to "
        f"{described(header, entries)} if by rows, or to "
        f"{columns_text(transposed(entries))} if by columns"
    )


def _several(part: str, header: Header, found: list[Columns]) -> RotationError:
    return RotationError(
        f"The file has more than one {part}: set {part.title()} Columns to "
        + listed([described(header, columns) for columns in found], joint=" or ")
    )


# The tool, the order and the units


def _dialect(table: Table, header: Header, layout: LogLayout, choices: Choices) -> LogDialect:
    """A format that the user chose stands. The order of the quaternion plays no part."""
    dialect = dialect_named(header) or _dialect_by_look(table, header, layout, choices)
    format = choices.format
    if format == dialect.format or format not in LOG_FORMATS:
        return dialect
    time_unit = "ns" if format == "EUROC" else dialect.time_unit
    return dialect._replace(format=format, convention="", time_unit=time_unit)


def _dialect_by_look(
    table: Table, header: Header, layout: LogLayout, choices: Choices
) -> LogDialect:
    if layout.form == "matrix":
        is_kitti = layout.position == (3, 7, 11) and table.filled_width == 12
        is_counted = layout.time and not header and all(map(str.isdigit, table.cells_under(0)))
        is_small = is_counted and table.known(0).max() < 1e6
        return LogDialect("KITTI" if is_kitti else "CSV", time_unit="frames" if is_small else "")
    if layout.order:
        names = [header[at].text for at in sorted(layout.position + layout.rotation) if at >= 0]
        is_tum = names == ["tx", "ty", "tz", "qx", "qy", "qz", "qw"]
        ends_in_w = not table.separator and len(names) == 7 and names[-1] == "qw"
        return LogDialect("TUM" if is_tum or ends_in_w else "CSV")
    if (
        layout.columns != tuple(range(8))
        or len(layout.time) != 1
        or _has_names(table, header, choices)
    ):
        return LogDialect()
    # TUM has seconds and spaces, EuRoC nanoseconds and commas. A mixture could be either.
    unit = (
        "dates" if table.holds_dates(layout.time[0]) else times.unit_by_size(table, layout.time[0])
    )
    if unit == "ns" and table.separator:
        return LogDialect("EUROC")
    return LogDialect("CSV" if table.separator == "," else "TUM", is_sure=unit == "s")


def _order(
    table: Table, header: Header, layout: LogLayout, choices: Choices, dialect: LogDialect
) -> str:
    if layout.form != "quaternion":
        return ""
    if choices.order and (choices.rotation_columns or not layout.order):
        return choices.order
    if layout.order or (dialect.order and layout.is_named):
        return layout.order or dialect.order
    order = {"TUM": "xyzw", "EUROC": "wxyz"}.get(dialect.format, "")
    if order and choices.format != "AUTO":
        return order
    is_gainsaid = (stated := stated_orders(table)) and order not in stated
    if not order or _has_names(table, header, choices) or not dialect.is_sure or is_gainsaid:
        columns = described(header, layout.rotation)
        raise RotationError(
            f"The quaternion in the columns {columns} could be WXYZ or XYZW: choose the Order"
        )
    return order


def _with_angles(table: Table, header: Header, layout: LogLayout, choices: Choices) -> LogLayout:
    """Settles whether three columns are angles or a rotation vector, and their unit."""
    stated = _stated_angle_unit(table, header, layout, choices)
    if choices.angles == "vector":
        return replace(layout, angles="vector", angle_unit=stated or "radians")
    if choices.angles:
        return replace(layout, angles=choices.angles, angle_unit=choices.angles)
    # One angle alone is the same turn as a rotation vector would be.
    are_angles = layout.is_named or layout.rotation.count(ZEROS) == 2
    if are_angles and stated == "radians":
        return replace(layout, angles="radians", angle_unit="radians")
    if are_angles and (stated or _are_degrees(table, layout)):
        return replace(layout, angles="degrees", angle_unit="degrees")
    forms = f"angles in {stated}" if stated else "degrees or radians"
    forms = forms if are_angles else f"a rotation vector, {'or ' * bool(stated)}{forms}"
    columns = described(header, layout.rotation)
    raise RotationError(f"The columns {columns} could be {forms}: choose the Angles")


def _stated_angle_unit(table: Table, header: Header, layout: LogLayout, choices: Choices) -> str:
    """A header that mixes units is an error, unless the user has settled the matter."""
    try:
        return angle_unit(table, header, layout.rotation)
    except RotationError:
        if choices.angles:
            return ""
        raise


def _are_degrees(table: Table, layout: LogLayout) -> bool:
    """Past a full turn they are no radians. Past 360 they may be hundredths of a degree."""
    return bool(_FULL_TURN < np.nan_to_num(np.abs(table.values(layout.rotation))).max() <= 360)


def _time_units(
    table: Table, header: Header, layout: LogLayout, choices: Choices, dialect: LogDialect
) -> tuple[str, ...]:
    time = layout.time
    if time and choices.time_unit and not table.holds_dates(time[0]):
        return ("s", choices.time_unit)[-len(time) :]
    told = times.time_units(header, table, time, dialect.time_unit)
    return tuple(unit or times.unit_by_size(table, time[0]) for unit in told)


def _rate(table: Table, header: Header, layout: LogLayout, choices: Choices) -> float | None:
    if layout.time_units == ("frames",):
        return times.stated_rate(header, table)
    return None if layout.time or choices.time_columns.strip() else times.row_rate(table)


# Warnings about a layout that fits, but that the file does not vouch for


def _rotation_doubts(
    table: Table, header: Header, layout: LogLayout, choices: Choices
) -> Iterator[str]:
    if layout.is_named or choices.rotation_columns.strip():
        return
    columns = columns_text(layout.rotation)
    if is_bare_3x3(layout) and layout.position > layout.rotation:
        yield (
            "The matrix was read by rows: if it is a 3x4 listed by columns, set Rotation Columns "
            f"to {columns_text(transposed(layout.rotation))}"
        )
    if layout.form != "quaternion":
        return
    off = np.nan_to_num(misfits(table.values(layout.rotation))).max()
    if off > 2 * rounding(table, layout.rotation):
        yield f"The columns {columns} are up to {off:.1%} off unit length, and may be no quaternion"
    if choices.format in ("TUM", "EUROC"):
        return
    has_other_words = len(header) > 1 or bool(stated_orders(table) - {layout.order})
    is_unsure = has_other_words or _is_unusual_for_its_order(table, layout)
    if _has_rival(table) or (is_unsure and not choices.order):
        yield (
            f"The columns {columns_text(layout.position)} were taken as the position and "
            f"{columns} as {layout.order.upper()}: if they are not, set the Columns or the Order"
        )


def _has_rival(table: Table) -> bool:
    """Whether another layout fits too. On one or two rows of TUM's width, that is mere chance."""
    is_short_tum = len(table.sample) < 3 and table.filled_width == len(TUM_LAYOUT.columns)
    return not is_short_tum and len(guessed_layouts(table)) > 1


def _is_unusual_for_its_order(table: Table, layout: LogLayout) -> bool:
    """Whether it starts at the other order's identity, or has columns that the format lacks."""
    is_w_first = layout.order == "wxyz"
    is_other_identity = abs(table.values(layout.rotation)[0, 3 if is_w_first else 0]) == 1
    usual_widths = _EUROC_WIDTHS if is_w_first else (len(TUM_LAYOUT.columns),)
    return is_other_identity or table.filled_width not in usual_widths


def _order_doubts(header: Header, layout: LogLayout) -> Iterator[str]:
    for columns, order in vocabulary.quaternions_in(header):
        if columns == layout.rotation and order not in ("", layout.order):
            yield (
                f"The columns {described(header, columns)} were read as {layout.order.upper()}, "
                "against their names: to follow those, set the Order to Detect"
            )


def _angle_doubts(
    table: Table, header: Header, layout: LogLayout, choices: Choices
) -> Iterator[str]:
    if layout.form != "angles":
        return
    columns = described(header, layout.rotation)
    stated = _stated_angle_unit(table, header, layout, choices)
    if stated not in ("", layout.angle_unit):
        yield f"The file has the columns {columns} in {stated}, but Angles is {layout.angle_unit}"
    elif not (stated or choices.angles) and _may_be_unwrapped(table, layout):
        yield f"The columns {columns} were taken as degrees: for radians, set the Angles"


def _may_be_unwrapped(table: Table, layout: LogLayout) -> bool:
    """Whether only the yaw passes a full turn, and only in time, as it may in radians too."""
    is_large = np.abs(table.values(layout.rotation)) > _FULL_TURN
    return not (is_large[0].any() or is_large[:, :2].any())


def _time_doubts(
    table: Table, header: Header, layout: LogLayout, choices: Choices, dialect: LogDialect
) -> Iterator[str]:
    if not layout.time:
        if not choices.time_columns.strip():
            yield from _unused_times(table, header, layout)
        return
    if choices.time_unit:
        return
    column, unit = layout.time[0], layout.time_units[0]
    if any(times.time_units(header, table, layout.time, dialect.time_unit)):
        doubt = times.counter_doubt(header, table, column)
    else:
        doubt = times.unit_doubt(header, table, column, unit, is_tum=dialect.format == "TUM")
    if doubt:
        yield doubt


def _unused_times(table: Table, header: Header, layout: LogLayout) -> Iterator[str]:
    first = table.cells_under(0)
    rising = times.rising_before(table, layout.columns)
    if rising and rising[0] in unexplained(header, table, layout.columns):
        yield f"Column {described(header, rising)} may be the time: if so, set Time Columns"
    elif (
        0 not in layout.columns and len(set(first)) > 1 and all(map(_LIKE_A_TIME.fullmatch, first))
    ):
        yield f"Column 1 may be the time, but {shown(first[0])} is no number or ISO date"
