"""Reads one row of a table under its header, with the names that import knows."""

import re
from itertools import product
from typing import NamedTuple

import numpy as np

from .. import vocabulary
from ..conventions import ANGLE_NAMES
from ..vocabulary import Columns, Name

# Cells are separated by a mark, or else by white space that is not followed by a unit's bracket.
_SEPARATORS = (r"[,;|\t]", r"\s(?![\s(\[])")
_UNITS = {**vocabulary.LENGTHS, **vocabulary.TIMES, **vocabulary.ANGLES}
_MOST_COLUMNS = 500


class LabelledRow(NamedTuple):
    text: str  # The text, with a name=value line for each cell in place of the header and the row.
    doubt: str = ""  # The warning for a header that does not settle what the numbers are.
    order: str = ""  # The quaternion order in a header that could not be lined up with its row.


def labelled_row(text: str) -> LabelledRow:
    """A text that does not end in a header and one row of numbers stays as it is."""
    lines = [line for line in text.splitlines() if re.search(r"\w", line)]
    end = max((at for at, line in enumerate(lines) if re.search("[0-9]", line)), default=0)
    start = end - 2 if end >= 2 and _is_units_row(lines[end - 1]) else end - 1
    if start < 0 or re.search("[:=]", lines[start]):
        return LabelledRow(text)
    if any(re.match(r"\W*[0-9]", line) for line in lines[:start]):
        return LabelledRow(text)
    heading, units, row = lines[start], "".join(lines[start + 1 : end]), lines[end]
    for between_names, between_cells in product(_SEPARATORS, repeat=2):
        header = _header(heading, units, between_names)
        if labelled := _labelled(header, _cells(row, between_cells)):
            whole = [*lines[:start], labelled.text, *lines[end + 1 :]]
            return labelled._replace(text="\n".join(whole))
    return _unused(text, heading, row)


def _cells(line: str, separator: str) -> list[str]:
    cells = re.split(separator, line.strip("#%/|,; \t"))
    return [cell.strip(" \t\"'") for cell in cells] if len(cells) <= _MOST_COLUMNS else []


def _is_units_row(line: str) -> bool:
    words = re.findall(r"\w+", line.lower())
    return len(words) <= _MOST_COLUMNS and all(
        vocabulary.unit_named(each, _UNITS) for each in words
    )


def _header(line: str, units_row: str, separator: str) -> list[Name]:
    """The line's names, or none if it is not a list of names."""
    names = _cells(line, separator)
    if len(names) < 3 or not all(name.lstrip("._")[:1].isalpha() for name in names):
        return []
    units = re.split(separator, units_row.lower())
    if len(units) != len(names):
        units = [units_row.lower()] * len(names)
    return list(map(vocabulary.name_from, names, units))


def _labelled(header: list[Name], cells: list[str]) -> LabelledRow | None:
    """The cells as name=value lines, if the header names a pose and lines up with them."""
    if len(cells) == len(header) + 1 and cells[0].isdigit() and len(header) > 3:
        cells = cells[1:]  # pandas prints an index that has no name.
    if not header or len(cells) != len(header):
        return None
    labels, doubt = _rotation_labels(header)
    words = [re.split(r"[ (\[]", name.text)[0] for name in header]
    if not labels and sum(vocabulary.label_from(word) is not None for word in words) < 3:
        return None
    taken = tuple(at for columns in labels for at in columns)
    positions = vocabulary.positions_in(header, taken[:4]) if taken else []
    labels |= dict.fromkeys(positions, "position")
    if not positions:
        # The other columns keep their names, since they may still hold a position or angles.
        labels |= {(at,): name.text for at, name in enumerate(header) if at not in taken}
    lines = []
    for columns, label in labels.items():
        values = ", ".join(cells[at] for at in columns)
        lines.append(f"{label}=[{values}]" if len(columns) > 1 else f"{label}={values}")
    return LabelledRow("\n".join(lines), doubt)


def _rotation_labels(header: list[Name]) -> tuple[dict[Columns, str], str]:
    """Plain labels for the columns of each rotation, and a warning if an order is not stated."""
    labels: dict[Columns, str] = {}
    doubt = ""
    quaternions = vocabulary.quaternions_in(header)
    # Beside qw, a gt_qw or a target_qw belongs to another body.
    own = [each for each in quaternions if not vocabulary.body_of(header, each.columns)]
    for columns, order in own or quaternions:
        names = [header[at].text for at in columns]
        if order:
            labels |= {(at,): f"quat.{letter}" for at, letter in zip(columns, order)}
        elif re.fullmatch("q_?[01]", names[0]):
            # The table of dialects knows what q0 to q3 and q1 to q4 mean.
            labels[columns] = f"quat {' '.join(names)}"
        else:
            labels[columns] = "quat"
            doubt = f"The names {names[0]} to {names[3]} do not tell where w is: check the Order"
    for grid in vocabulary.matrices_in(header):
        first = 0 if re.search("0_?0", header[grid[0, 0]].key) else 1
        for row, column in np.ndindex(grid.shape):
            labels[int(grid[row, column]),] = f"m{row + first}{column + first}"
    for columns in vocabulary.angles_in(header):
        for at, name in zip(columns, ANGLE_NAMES):
            unit = vocabulary.unit_in([header[at].text, header[at].unit], vocabulary.ANGLES)
            labels[at,] = f"{name} ({unit})"
    return labels, doubt


def _unused(text: str, heading: str, row: str) -> LabelledRow:
    """The text as it is, with a warning if the line above its numbers looks like a header."""
    count = len(re.findall(r"[0-9.][0-9.e+-]*", row))
    doubt = f'The header "{heading.strip()[:40]}" could not be used'
    for separator in _SEPARATORS:
        header = _header(heading, "", separator)
        if quaternions := vocabulary.quaternions_in(header):
            return LabelledRow(text, f"{doubt}: it does not fit the row", quaternions[0].order)
        # A sentence may happen to have as many words as the row has numbers.
        terse = sum(len(name.text) < 3 or not name.text.isalpha() for name in header)
        is_list = separator == _SEPARATORS[0] or terse > len(header) / 2
        if is_list and len(header) == count and not re.search(r"[a-df-z(\[]", row.lower()):
            return LabelledRow(text, f"{doubt}: it names no rotation that is known")
    return LabelledRow(text)
