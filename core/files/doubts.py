"""Warnings about a layout that holds, but that the file does not vouch for."""

import re
from collections.abc import Iterator

import numpy as np

from .cells import shown
from .columns import TUM, is_bare_3x3
from .dialects import Dialect
from .guessing import guessed_layouts, is_counter, rising_before
from .headers import Header
from .layouts import Choices, Layout, columns_text, misfits, rounding, transposed
from .names import described, unexplained
from .tables import Table
from .times import is_whole, time_units
from .units import TIMES

_LONGEST_STEP = 4  # Seconds between poses. More suggests a smaller unit.
_SHORTEST_STEP = 2e-5  # Less suggests a spreadsheet's or MATLAB's dates.
_EUROC_WIDTHS = (8, 11, 17)  # With velocities, as VINS writes it, and with the IMU's biases.
_LIKE_A_TIME = re.compile(r"\d+([-.,:/' ]\d+){2,}")  # Such as 01/03/2024, or 1.700.000.


def rotation_doubts(table: Table, layout: Layout, choices: Choices) -> Iterator[str]:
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
    quaternions = table.values(layout.rotation)
    if (off := np.nan_to_num(misfits(quaternions)).max()) > 2 * rounding(table, layout.rotation):
        yield f"The columns {columns} are up to {off:.1%} off unit length, and may be no quaternion"
    if choices.format in ("TUM", "EUROC"):
        return
    is_w_first = layout.order == "wxyz"
    is_other_identity = abs(quaternions[0, 3 if is_w_first else 0]) == 1
    has_extras = table.filled_width not in (_EUROC_WIDTHS if is_w_first else [len(TUM.columns)])
    is_short_tum = len(quaternions) < 3 and table.filled_width == len(TUM.columns)
    has_rival = not is_short_tum and len(guessed_layouts(table)) > 1
    if has_rival or (not choices.order and (is_other_identity or has_extras)):
        yield (
            f"The columns {columns_text(layout.position)} were taken as the position and "
            f"{columns} as {layout.order.upper()}: if they are not, set the Columns or the Order"
        )


def time_doubts(
    table: Table, header: Header, layout: Layout, choices: Choices, dialect: Dialect
) -> Iterator[str]:
    if not layout.time:
        if not choices.time_columns.strip():
            yield from _unused_times(table, header, layout)
        return
    if choices.time_unit or time_units(header, table, layout.time, dialect.time_unit) != ("",):
        return
    values = table.known(layout.time[0])[:16]
    (unit,) = layout.time_units
    step = np.median(np.diff(values)) / TIMES[unit].ticks if len(values) > 1 else 0
    # The time since a start may look like that since 1970 in a larger unit. Nothing is below ns.
    if step >= _LONGEST_STEP and unit != "ns" and (is_whole(values) or dialect.format != "TUM"):
        yield f"The time has no unit. In {unit}, poses are {step:,.0f} s apart: set the Time Unit"
    elif unit == "s" and 0 < step < _SHORTEST_STEP:
        yield f"The time has no unit. In s, poses are only {step:.1g} s apart: it may count days"
    elif not header and len(values) >= 8 and is_counter(table, layout.time[0]):
        yield "The time counts the rows, and was taken as seconds: for frames, set the Time Unit"


def _unused_times(table: Table, header: Header, layout: Layout) -> Iterator[str]:
    first = table.cells_under(0)
    rising = rising_before(table, layout.columns)
    if rising and rising[0] in unexplained(header, table, layout.columns):
        yield f"Column {described(header, rising)} may be the time: if so, set Time Columns"
    elif (
        0 not in layout.columns and len(set(first)) > 1 and all(map(_LIKE_A_TIME.fullmatch, first))
    ):
        yield f"Column 1 may be the time, but {shown(first[0])} is no number or ISO date"
