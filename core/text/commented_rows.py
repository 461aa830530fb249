"""Mends a matrix that was copied out of a comment, starting after the first line's comment mark.

Only its first row would be read otherwise, and four numbers pass for a quaternion.
"""

import re
from itertools import islice

import numpy as np

from .forms import has_right_angles
from .tokens import COMMENT, DIGITS

_COMMENT_MARK = re.compile(rf"[ \t]*+(?:{COMMENT})++")
_NUMBER = re.compile(rf"(?<![\w.])[+-]?{DIGITS}", re.IGNORECASE)
_MOST_LINES = 8  # A console may wrap each of a matrix's four rows once.
_MOST_TRIES = 20  # A text with more such places than this is no single rotation.


def with_commented_rows(text: str) -> str:
    """The text without the comment marks before such rows. Any other comment stays one."""
    lines = text.split("\n")
    marks = [_COMMENT_MARK.match(line) for line in lines]
    starts = (at for at in range(len(lines) - 1) if marks[at + 1] and not marks[at])
    for first in islice(filter(lambda at: _is_first_row(lines, at), starts), _MOST_TRIES):
        rows = [lines[first]]
        for mark in marks[first + 1 : first + _MOST_LINES]:
            if not mark:
                break
            rows.append(mark.string[mark.end() :])
        if count := _rows_to_close(rows, lines[first + len(rows) :]) or _rows_of_a_transform(rows):
            return "\n".join([*lines[:first], *rows[:count], *lines[first + count :]])
    return text


def _is_first_row(lines: list[str], at: int) -> bool:
    """Whether the line holds numbers, and does not end a matrix that began above it."""
    above = lines[at - 1] if at and not _COMMENT_MARK.match(lines[at - 1]) else ""
    return bool(_NUMBER.search(lines[at])) and len(_NUMBER.findall(above)) < 3


def _rows_to_close(rows: list[str], after: list[str]) -> int:
    """How many of the rows it takes to close a bracket that the first one leaves open."""
    depths = np.cumsum([_open_brackets(row) for row in rows])
    is_closed_later = sum(map(_open_brackets, after[:_MOST_LINES])) < 0
    if depths[0] <= 0 or depths.min() > 0 or is_closed_later:
        return 0
    return int(np.argmax(depths <= 0)) + 1


def _open_brackets(line: str) -> int:
    return sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))


def _rows_of_a_transform(rows: list[str]) -> int:
    """3 or 4 for a matrix, and 0 for a list of rotations with all but one commented out."""
    grid = [[float(each) for each in _NUMBER.findall(row)] for row in rows[:4]]
    widths = [len(row) for row in grid]
    if widths[:3] not in ([3, 3, 3], [4, 4, 4]):
        return 0
    axes = np.array(grid[:3])[:, :3]
    if grid[3:] == [[0, 0, 0, 1]] or has_right_angles(axes) or has_right_angles(axes.T):
        return 4 if widths == [4, 4, 4, 4] else 3
    return 0
