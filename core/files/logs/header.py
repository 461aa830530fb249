"""What the text above a table says: its columns' names, its remarks, and the tool that wrote it.

What a name means is in core/vocabulary.py. This file lines the names up with the columns.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from ... import vocabulary
from ...vocabulary import (
    ANGLES,
    LENGTHS,
    LONGEST_NAME,
    TIMES,
    Columns,
    Header,
    Name,
    Units,
    name_from,
    unit_in,
    unit_named,
)
from ...words import listed
from ..formats import LogFormat
from .cells import filled, is_number, is_row, looks_numeric, split
from .layout import LogLayout, columns_text, fitting, guessed_layouts, matrix_layout
from .table import Table, is_numbering

_MOST_LINES = 30  # Names are looked for this far above the numbers, and this far from the top.
_GROUP = re.compile("pos|trans|loc|rot|quat|orient|att|vel|speed|acc|gyr|mag|force|angle")
_AXES = {"w", "x", "y", "z"}
_SENTENCE_WORDS = re.compile("the|of|and|from|with|for|by|is|are|was|were|this|not|to|as")
_IMAGE_NAME = re.compile(r"\.(jpe?g|png|tiff?|exr|bmp|webp|heic|dng|p[gp]m)$", re.IGNORECASE)
_MOST_SPARE_NAMES = 200  # A line with this many more words than there are columns is no header.
_POSE_NAMES = 7  # A position and a quaternion have this many.
_ALL_UNITS = LENGTHS | TIMES | ANGLES

# Names


def headers_of(table: Table) -> Iterator[Header]:
    """Every way to name the columns: by the preamble's lines, the nearest first, or by labels."""
    rows = [_cells(table, line) for line in _lines(table)]
    for at in reversed(range(len(rows))):
        if not _is_sentence(table, rows[at]):
            yield from _headers_from_row(table, rows, at)
    yield [Name(), *(name_from(_label(table, column)) for column in range(table.width - 1))]


def alignments(header: Header, table: Table) -> list[Header]:
    """The ways to put the names over the columns.

    With one name too few, the first column may be an index. Too many may start with a remark.
    """
    lack = table.filled_width - len(filled([name.text for name in header]))
    if lack == 1:
        return [header, [Name(), *header]]
    return [header, header[-lack:]] if lack < 0 else [header]


def rotation_header(table: Table) -> tuple[Header, list[LogLayout]]:
    """The header that names a rotation, and those of its rotations that fit the sample best.

    If none fits, they are all given, so that reading can say which line is wrong.
    """
    for written in headers_of(table):
        unfit: list[tuple[Header, LogLayout]] = []
        for find in (_named_quaternions, _named_matrices, _named_angles):
            found = [
                (header, replace(layout, is_named=True))
                for header in alignments(written, table)
                for layout in find(header, table)
            ]
            holding = _holding(table, found)
            is_vouched_for = holding and find is not _named_angles
            if found and not is_vouched_for and _only_mentions(table, written):
                continue
            if holding:
                return _with_its_layouts(_best_aligned(holding, table), holding)
            unfit = unfit or found
        if unfit:
            return _with_its_layouts(unfit[0][0], unfit)
    return [], []


def unknown_header(table: Table) -> Header:
    """The line that names each column, for when none of the names is a rotation's."""
    lines = _lines(table)
    rows = [_cells(table, line) for line in lines]
    for at, line in reversed(list(enumerate(lines))):
        cells = filled(rows[at])
        if _is_sentence(table, cells) or (at and _is_units_row(cells)):
            continue
        if is_numbering(cells):
            return [] if cells[0] else [Name("index", "index")]
        is_header = _has_a_name_for_each_column(table, cells) and not _is_wordy(line, cells)
        if is_header or _has_axes(cells):
            return next(_headers_from_row(table, rows, at))
    return []


def unexplained(header: Header, table: Table, used: Columns) -> Columns:
    """The columns of numbers that are neither used nor known, and so could hold a position."""
    rotations = _named_quaternions(header, table) + _named_matrices(header, table)
    taken = {*used, *(column for layout in rotations for column in layout.rotation)}
    taken |= vocabulary.measurements_in(header)
    free = [column for column in range(table.width) if column not in taken]
    return tuple(at for at in free if any(map(looks_numeric, table.cells_under(at))))


def has_image_names(table: Table) -> bool:
    return any(_IMAGE_NAME.search(cell) for cells in table.sample[:1] for cell in cells)


def described(header: Header, columns: Columns) -> str:
    """The columns for a message, such as "2-4 (x, y, z)"."""
    names = [header[column].text for column in columns if 0 <= column < len(header)]
    return f"{columns_text(columns)} ({listed(names, 4)})" if any(names) else columns_text(columns)


def numbered(header: Header, columns: Columns) -> str:
    """The columns one by one, for the user to choose from: "2 (x), 3 (y), 4 (z)"."""
    if not header[1:] or len(columns) <= 4:
        return described(header, columns)
    return listed([described(header, (column,)) for column in columns], 24)


def _named_quaternions(header: Header, table: Table) -> list[LogLayout]:
    return [LogLayout(columns, order=order) for columns, order in vocabulary.quaternions_in(header)]


def _named_matrices(header: Header, table: Table) -> list[LogLayout]:
    return [matrix_layout(table, grid) for grid in vocabulary.matrices_in(header)]


def _named_angles(header: Header, table: Table) -> list[LogLayout]:
    return [LogLayout(columns) for columns in vocabulary.angles_in(header)]


def _holding(table: Table, found: list[tuple[Header, LogLayout]]) -> list[tuple[Header, LogLayout]]:
    """Those that fit the sample. Any numbers can be angles, so those of the first header stand."""
    if found and found[0][1].form == "angles":
        return [pair for pair in found if pair[0] == found[0][0]]
    fit = fitting(table, [layout for _, layout in found])
    return [pair for pair in found if pair[1] in fit]


def _with_its_layouts(
    header: Header, found: list[tuple[Header, LogLayout]]
) -> tuple[Header, list[LogLayout]]:
    return header, [layout for each, layout in found if each == header]


def _best_aligned(found: list[tuple[Header, LogLayout]], table: Table) -> Header:
    """Of two alignments that both fit, the later one if the first column counts the rows."""
    counts = np.diff(table.known(0)[:8])
    has_index = len(counts) and (counts == 1).all() and table.width > len(found[0][0])
    return found[-1 if has_index else 0][0]


def _has_a_name_for_each_column(table: Table, cells: list[str]) -> bool:
    """An index may lack its name, and columns that are always empty may have one."""
    surplus = len(cells) - table.filled_width
    is_as_wide = -1 <= surplus <= max(table.width - table.filled_width, 0)
    return is_as_wide and not any(map(is_number, cells))


def _has_axes(cells: list[str]) -> bool:
    """Whether three of W, X, Y and Z stand side by side, unlike in "x right, y down, z ahead"."""
    return any(len(_AXES & set(three)) == 3 for three in zip(cells, cells[1:], cells[2:]))


def _is_sentence(table: Table, cells: list[str]) -> bool:
    """Whether it has words such as "of" and "the", and no list of names between them."""
    runs = [len(list(run)) for is_word, run in groupby(cells, _is_sentence_word) if not is_word]
    return sum(runs) < len(cells) and max(runs, default=0) < _least_names(table)


def _is_sentence_word(cell: str) -> bool:
    return bool(_SENTENCE_WORDS.fullmatch(cell))


def _only_mentions(table: Table, header: Header) -> bool:
    """Whether the names are too few for a table that holds a pose without them."""
    names = filled([name.text for name in header])
    return len(names) < _least_names(table) and bool(guessed_layouts(table))


def _least_names(table: Table) -> int:
    return min(table.filled_width - 1, _POSE_NAMES)


def _is_wordy(line: str, cells: list[str]) -> bool:
    """Whether it is a comment in mostly whole words, which is more likely a title than names."""
    terse = sum(len(cell) < 3 or not cell.isalpha() for cell in cells)
    return not is_row(line) and terse < len(cells) / 2 and "time" not in "".join(cells[:1])


def _lines(table: Table) -> list[str]:
    lines = list(table.preamble)
    return lines[:_MOST_LINES] + lines[_MOST_LINES:][-_MOST_LINES:]


def _label(table: Table, column: int) -> str:
    """The word that every row has in this column, if any. It may name the number after it."""
    first, *others = set(table.cells_under(column))
    return "" if others or is_number(first) else first.lower()[:LONGEST_NAME]


def _headers_from_row(table: Table, rows: list[list[str]], at: int) -> Iterator[Header]:
    """One row as names, with the units under it, and with or without the groups above it."""
    cells = rows[at]
    units = _units_under(cells, rows[at + 1 : at + 3], is_aligned=bool(table.separator))
    if at and table.separator and _is_groups_row(rows[at - 1]) and len(_AXES & set(cells)) >= 3:
        yield list(map(name_from, _grouped(rows[at - 1], cells), units))
    yield list(map(name_from, cells, units))


def _is_groups_row(cells: list[str]) -> bool:
    """Whether it has words such as Rotation that span columns, by empty cells or by repeating."""
    has_spans = "" in cells or len(set(cells)) < len(cells)
    return has_spans and any(map(_GROUP.search, cells[1:]))


def _is_units_row(cells: list[str]) -> bool:
    words = [cell.strip("[]()") for cell in cells if cell.strip("[]()-")]
    units = [word for word in words if unit_named(word, _ALL_UNITS)]
    return len(units) > len(words) / 2


def _cells(table: Table, line: str) -> list[str]:
    line = re.sub(r"^[#%/ ]*((format|columns|fields): *)?", "", line.lower())
    if table.separator and table.separator in line:
        cells = split(line, table.separator)
    else:
        # A comment keeps its own separators when the rows below are saved with others.
        line = re.sub(r"(?<=\w) (?=\[\S*\]|\(\S*\))", "", " ".join(line.replace('"', "").split()))
        cells = re.split(r" ?[,;] ?| ", line)
    if len(filled(cells)) > table.width + _MOST_SPARE_NAMES:
        return [""]
    cells = [cell[:LONGEST_NAME] for cell in cells]
    # pandas numbers the names that are repeated: x, x.1, x.2.
    return [cell[0] if re.fullmatch(r"[wxyz]\.\d+", cell) else cell for cell in cells]


def _units_under(cells: list[str], below: list[list[str]], *, is_aligned: bool) -> list[str]:
    for row in below:
        words = [cell.strip("[]()") for cell in row]
        if any(unit_named(word, _ALL_UNITS) for word in words):
            if len(row) == len(cells) or (is_aligned and len(row) > 1):
                return [*row, *[""] * len(cells)]
            if sum(len(word) > 3 for word in words) < len(words) / 2:
                # White space hides empty cells, so any of the units may be any column's.
                return [" ".join(row)] * len(cells)
    return [""] * len(cells)


def _grouped(groups: list[str], cells: list[str]) -> list[str]:
    """Puts Rotation or Position, from the row above, before a bare X, Y, Z or W."""
    spans: Iterator[str] = accumulate(groups + [""] * len(cells), lambda last, new: new or last)
    return [f"{cell} {group}" if cell in _AXES else cell for group, cell in zip(spans, cells)]


# Remarks

_STATED_ORDERS = {
    "wxyz": re.compile(r"w\W{0,2}q?x\W{0,2}q?y\W{0,2}q?z|(scalar|real|\bw)\W(part )?first"),
    "xyzw": re.compile(r"x\W{0,2}q?y\W{0,2}q?z\W{0,2}q?w|(scalar|real|\bw)\W(part )?last"),
}
_STATED_ANGLE = re.compile(
    r"(?:(?:angle|rotation|orientation|attitude|euler|yaw|rpy)s? (?:are |is )?in |units?\W{1,4})"
    r"(\w+)\b(?!/)"
)
_STATED_LENGTH = re.compile(
    r"(?:(?:unit|position|translation|length|coordinate)s? (?:are |is )?in |units?\W{1,4})(\w+)"
)


def stated_orders(table: Table) -> set[str]:
    """The orders of a quaternion that the text above the table mentions."""
    lines = [line.lower().replace("_", " ") for line in table.preamble]
    return {order for order, words in _STATED_ORDERS.items() if any(map(words.search, lines))}


def is_mere_comment(table: Table, header: Header) -> bool:
    """Whether the header is only a comment of the right length, which names no part of a pose."""
    names_a_part = vocabulary.positions_in(header) or vocabulary.quaternions_in(header)
    return not names_a_part and not any(map(is_row, table.preamble))


def length_unit(table: Table, header: Header, position: Columns) -> str:
    """The position's unit, from its names or from a remark such as "Units: mm"."""
    return _unit_of(header, position, LENGTHS) or _remarked_unit(table, _STATED_LENGTH, LENGTHS)


def angle_unit(table: Table, header: Header, angles: Columns) -> str:
    """The angles' unit, from their names or from a remark such as "Angles are in degrees"."""
    return _unit_of(header, angles, ANGLES) or _remarked_unit(table, _STATED_ANGLE, ANGLES)


def _unit_of(header: Header, columns: Columns, units: Units) -> str:
    return unit_in([header[at].unit for at in columns if 0 <= at < len(header)], units)


def _remarked_unit(table: Table, remark: re.Pattern[str], units: Units) -> str:
    words = remark.findall(" ".join(table.preamble).lower())
    return unit_in([word for word in words if word != "in" and unit_named(word, units)], units)


# Tools

# EuRoC's ground truth follows the IMU. Its Vicon files follow the vehicle, in ROS's axes.
IMU_NAMES = "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []"  # noqa: E501
VICON_NAMES = IMU_NAMES.replace(", ", ",").replace("timestamp", "timestamp [ns]")


class LogDialect(NamedTuple):
    """The habits of the tool that wrote a log."""

    format: LogFormat = "CSV"
    convention: str = ""  # Its axes, where they are not the format's usual ones.
    time_unit: str = ""  # The unit of a time in whole numbers whose name states none.
    is_sure: bool = True  # Whether the format's order of components can be relied on.
    order: str = ""  # The order of a quaternion whose components are numbered.
    is_transposed: bool = False  # Whether its matrix turns the world into the camera.


# Each key is a regular expression for a header's names, joined by commas. The first match counts.
_DIALECTS = {
    r"^timestamp \[ns\],p_rs_r_x.*,q_rs_z \[\]$": LogDialect("EUROC", "ROS", "ns"),
    r"q.rs.w": LogDialect("EUROC", time_unit="ns"),
    r"field\.(header|pose|transform|orientation)": LogDialect(convention="ROS", time_unit="ns"),
    r"header.stamp|pose.orientation.x|orientation[./]x|transform.translation|^rosbag": LogDialect(
        convention="ROS"
    ),
    r"timestamp_sample|delta.q.reset|^timestamp,rollspeed": LogDialect(  # PX4.
        convention="NED", time_unit="us", order="wxyz"
    ),
    r"^(?=.*time.?us)(?=.*des.?roll)": LogDialect(convention="NED"),  # ArduPilot.
    r"^(?=.*pos.x)(?=.*q.w).*(vehicle.?name|image.?file)": LogDialect(  # AirSim.
        convention="NED", time_unit="ms"
    ),
    r"^timestamp,device_id,qw,qx,qy,qz,tx,ty,tz$": LogDialect(convention="COLMAP"),  # kapture.
    r"^image_id,qw,qx,qy,qz,tx,ty,tz,camera_id": LogDialect(convention="COLMAP"),
    r"^photoid,x,y,z,omega,phi,kappa,r11": LogDialect(is_transposed=True),  # Metashape.
    r"(^|,)(pos\w*.)?north[^,]*,(pos\w*.)?east[^,]*,(pos\w*.)?down": LogDialect(convention="NED"),
}


def dialect_named(header: Header) -> LogDialect | None:
    """The dialect of the tool that is known to write these names."""
    text = ",".join(name.text for name in header).strip(",")
    return next((dialect for names, dialect in _DIALECTS.items() if re.search(names, text)), None)
