"""Settles a table's layout: its columns, then their order and units, and what stays in doubt."""

import re
from dataclasses import replace
from typing import NamedTuple

from ..checks import RotationError
from . import names
from .columns import settle_columns
from .dialects import Dialect, dialect_of
from .doubts import rotation_doubts, time_doubts
from .guessing import find_stack
from .headers import Header, unknown_header
from .layouts import Choices, Columns, Layout, transposed
from .tables import Table
from .times import time_units, unit_by_size
from .units import ANGLES, LENGTHS, Units, unit_in, unit_named

_STATED_ORDERS = {
    "wxyz": re.compile(r"w\W{0,2}q?x\W{0,2}q?y\W{0,2}q?z|(scalar|real|\bw)\W(part )?first"),
    "xyzw": re.compile(r"x\W{0,2}q?y\W{0,2}q?z\W{0,2}q?w|(scalar|real|\bw)\W(part )?last"),
}
_PARTS_OF_A_POSE = (
    re.compile(r"\b(p|pos|position|translation)\b"),
    re.compile(r"\bq\b|quat|orient|rotat"),
)
_STATED_LENGTH = re.compile(
    r"(?:(?:unit|position|translation|length|coordinate)s? (?:are |is )?in |units?\W{1,4})(\w+)"
)


class Detected(NamedTuple):
    layout: Layout
    header: Header
    dialect: Dialect
    stack: tuple[int, int] | None  # The shape of matrices that take several lines.
    warnings: list[str]


def detect(table: Table, choices: Choices) -> Detected:
    header, named = names.rotation_header(table) if choices.format != "KITTI" else ([], [])
    stack = None if named else find_stack(table)
    if not named and not stack:
        header = unknown_header(table)
    layout = settle_columns(table, header, named, choices)
    dialect = dialect_of(table, header, layout, choices.format)
    if dialect.is_transposed and layout.form == "matrix" and not choices.rotation_columns:
        layout = replace(layout, rotation=transposed(layout.rotation))
    layout = replace(
        layout,
        order=_order(table, header, layout, choices, dialect),
        angles=_angles(header, layout, choices),
        time_units=_time_units(table, header, layout, choices, dialect),
        length_unit=_length_unit(table, header, layout),
    )
    doubts = [
        *rotation_doubts(table, layout, choices),
        *time_doubts(table, header, layout, choices, dialect),
    ]
    return Detected(layout, header, dialect, stack, doubts)


def _order(table: Table, header: Header, layout: Layout, choices: Choices, dialect: Dialect) -> str:
    if layout.form != "quaternion":
        return ""
    if choices.order and (choices.rotation_columns or not layout.order):
        return choices.order
    if layout.order or (dialect.order and layout.is_named):
        return layout.order or dialect.order
    order = {"TUM": "xyzw", "EUROC": "wxyz"}.get(dialect.format, "")
    if order and choices.format != "AUTO":
        return order
    if not order or header[1:] or not dialect.is_sure or _has_remark_against(table, order):
        columns = names.described(header, layout.rotation)
        raise RotationError(
            f"The quaternion in the columns {columns} could be WXYZ or XYZW: choose the Order"
        )
    return order


def _has_remark_against(table: Table, order: str) -> bool:
    """Whether the text above the table describes its columns, and not as having that order."""
    lines = [line.lower().replace("_", " ") for line in table.preamble]
    stated = {each for each, words in _STATED_ORDERS.items() if any(map(words.search, lines))}
    if stated:
        return stated != {order}
    return any(all(part.search(line) for part in _PARTS_OF_A_POSE) for line in lines)


def _angles(header: Header, layout: Layout, choices: Choices) -> str:
    if layout.form != "angles":
        return ""
    stated = _stated(header, layout.rotation, ANGLES) if layout.is_named else ""
    if not (choices.angles or stated):
        columns = names.described(header, layout.rotation)
        forms = "degrees or radians" if layout.is_named else "a rotation vector, degrees or radians"
        raise RotationError(f"The columns {columns} could be {forms}: choose the Angles")
    return choices.angles or stated


def _time_units(
    table: Table, header: Header, layout: Layout, choices: Choices, dialect: Dialect
) -> tuple[str, ...]:
    time = layout.time
    if time and choices.time_unit and not table.holds_dates(time[0]):
        return ("s", choices.time_unit)[-len(time) :]
    told = time_units(header, table, time, dialect.time_unit)
    return tuple(unit or unit_by_size(table, time[0]) for unit in told)


def _length_unit(table: Table, header: Header, layout: Layout) -> str:
    if stated := _stated(header, layout.position, LENGTHS):
        return stated
    words = _STATED_LENGTH.findall(" ".join(table.preamble).lower())
    return unit_in([word for word in words if word != "in" and unit_named(word, LENGTHS)], LENGTHS)


def _stated(header: Header, columns: Columns, units: Units) -> str:
    return unit_in([header[at].unit for at in columns if 0 <= at < len(header)], units)
