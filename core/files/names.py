"""Finds the rotation and the position among the names of a header."""

import re
from dataclasses import replace

import numpy as np

from ..checks import RotationError
from ..words import listed
from .cells import looks_numeric
from .headers import Family, Header, alignments, families, headers_of, members
from .layouts import Columns, Grid, Layout, columns_text, fitting, matrix_layout
from .tables import Table

_POSITION_WORD = "(pos|pose|position|trans|translation|loc|location)"
_ROTATION_WORD = "(q|quat|quaternion|ori|orientation|rot|rotation|att|attitude)"
_POSITION = re.compile(
    rf"(p_\w+|.*{_POSITION_WORD})?_?\*|(\w+_)?[pt]_?\*(_\w+)?|\*_?{_POSITION_WORD}"
    rf"|(\w+_)?{_POSITION_WORD}_\w*\*(_\w+)?"
)
_NUMBERED_QUATERNION = re.compile(rf"(\w+_)?{_ROTATION_WORD}_?\*")
_COMPASSES = (("east", "north", "up"), ("north", "east", "down"))
# Measurements that are logged beside a pose, and are no part of it.
_OTHER = re.compile(
    r"acc|gyr|mag|vel|speed|rate|twist|linear|angular|grav|bias|cov|std|sigma|err|calib|reset|"
    r"temp|press|count|time|stamp|sec|frame|seq|index|status|roll|pitch|yaw|euler|"
    r"^(id|[abgmvw]_?[xyz])$"
)
# Words that make a position another than the body's own.
_ASIDE = re.compile(
    r"(^|_)(err(or)?|std(dev)?|sigma|var(iance)?|cov(ariance)?|vel(ocity)?|acc(uracy)?|delta|"
    r"offset|target|goal|des(ired)?|cmd|command|setpoint|sp)(_|$)"
)
_NO_LENGTH = re.compile(r"[/^°]|\b(s-\d|g|deg(rees?)?|rad(ians?)?|[uμ]t|px|pixels?)\b")
_GEOGRAPHIC = re.compile(r"(.*_)?(lat(itude)?|lon(g|gitude)?)")
_SPELLINGS = ("wxyz", "0xyz", "sxyz", "rijk")  # Of w, x, y and z, each in place of a star.


def rotation_header(table: Table) -> tuple[Header, list[Layout]]:
    """The header that names a rotation, and the rotations in it that hold best for the sample.

    If none holds, they are all given, so that reading can say which line is wrong.
    """
    for written in headers_of(table):
        named: list[tuple[Header, Layout]] = []
        for find in (_quaternions, _matrices, _angles):
            found = [
                (header, replace(layout, is_named=True))
                for header in alignments(written, table)
                for layout in find(header, table)
            ]
            layouts = [layout for _, layout in found]
            if layouts and (holding := layouts[:1] if find is _angles else fitting(table, layouts)):
                header = _best_aligned([pair for pair in found if pair[1] in holding], table)
                kept = layouts if find is _angles else holding
                return header, [each for of, each in found if of == header and each in kept]
            named = named or found
        if named:
            return named[0][0], [layout for header, layout in named if header == named[0][0]]
    return [], []


def named_position(header: Header, table: Table, rotation: Columns) -> Columns:
    """Of several positions, the one whose name or place goes with the rotation's."""
    taken = {*rotation, *_without_lengths(header)}
    vectors = families(header, "[xyz]", without=taken)
    owner = owner_of(header, rotation)

    def is_position(stem: str) -> bool:
        if owner and _owner(stem, _POSITION_WORD) == owner:
            return True
        return bool(_POSITION.fullmatch(stem)) and not _ASIDE.search(stem.replace("*", "_"))

    found = [
        (stem, columns)
        for stem, family in vectors.items()
        if is_position(stem)
        for columns in members(family, "xyz")
    ]
    for stem, family in families(header, "[0-9]+", without=taken).items():
        is_translation = re.fullmatch(r"t_?\*", stem) and len(family) == 3
        if is_position(stem) and (is_translation or re.search(_POSITION_WORD, stem)):
            found += [(stem, each) for each in members(family, "012" if "0" in family else "123")]
    for compass in _COMPASSES:
        for stem, family in families(header, "|".join(compass)).items():
            if _POSITION.fullmatch(stem) and not found:
                found += [(stem, columns) for columns in members(family, compass)]
    if len(found) > 1:
        found = [each for each in found if _owner(each[0], _POSITION_WORD) == owner] or found
    if len(found) > 1 and len(dict(found)) == 1 and rotation:
        beside = {min(rotation) - 1, max(rotation) + 1}
        found = [each for each in found if beside & set(each[1])] or found
    if len(found) > 1:
        raise several("position", header, [columns for _, columns in found])
    if found:
        return found[0][1]
    for stem, family in vectors.items():
        if is_position(stem) and sum(map(len, family.values())) > 1:
            raise _incomplete(family, "xyz", "", "Position")
    return ()


def owner_of(header: Header, rotation: Columns) -> str:
    """The body that the rotation's names speak of, such as cam for cam_qw."""
    if not rotation or not 0 <= rotation[0] < len(header):
        return ""
    stem = re.sub(r"roll|pitch|yaw|.$", "", header[rotation[0]].key, count=1)
    return _owner(stem, _ROTATION_WORD)


def unexplained(header: Header, table: Table, used: Columns) -> Columns:
    """Columns of numbers that could hold a position."""
    rotations = [each for find in (_quaternions, _matrices) for each in find(header, table)]
    taken = {*used, *(column for layout in rotations for column in layout.rotation)}
    taken |= {column for column, name in enumerate(header) if _OTHER.search(name.key)}
    taken |= _without_lengths(header)
    free = [column for column in range(table.width) if column not in taken]
    return tuple(at for at in free if any(map(looks_numeric, table.cells_under(at))))


def geographic(header: Header) -> Columns:
    return tuple(at for at, name in enumerate(header) if _GEOGRAPHIC.fullmatch(name.key))


def several(part: str, header: Header, found: list[Columns]) -> RotationError:
    return RotationError(
        f"The file has more than one {part}: set {part.title()} Columns to "
        + listed([described(header, columns) for columns in found], joint=" or ")
    )


def described(header: Header, columns: Columns) -> str:
    """For example 2-4 (x, y, z)."""
    names = [header[column].text for column in columns if 0 <= column < len(header)]
    return f"{columns_text(columns)} ({listed(names, 4)})" if any(names) else columns_text(columns)


def numbered(header: Header, columns: Columns) -> str:
    """To choose from: 2 (x), 3 (y), 4 (z)."""
    if not header[1:] or len(columns) <= 4:
        return described(header, columns)
    return listed([described(header, (column,)) for column in columns], 24)


def check_for_part_of_a_quaternion(header: Header) -> None:
    family = families(header, "[wxyz]").get("q*", {})
    if len(family) == 3:
        raise _incomplete(family, "wxyz", "q", "Rotation")


def matrix_grids(header: Header) -> list[Grid]:
    """Entries named by row and column, from m00 or r11 on."""
    found = []
    for family in families(header, r"(?<!\d)[0-4]_?[0-4](?!\d)").values():
        first = int("00" not in family)
        for shape in ((4, 4), (3, 4), (4, 3), (3, 3)):
            parts = [f"{row + first}{column + first}" for row, column in np.ndindex(shape)]
            if sets := members(family, parts):
                found += [np.reshape(entries, shape) for entries in sets]
                break
    return found


def _quaternions(header: Header, table: Table) -> list[Layout]:
    found = []
    for family in families(header, "[wxyzsrijk0]").values():
        for parts in _SPELLINGS:
            letters = {
                column: letter
                for part, letter in zip(parts, "wxyz")
                for column in family.get(part, [])
            }
            runs = [tuple(range(start, start + 4)) for start in letters]
            for columns in runs if len(letters) > 4 else [tuple(sorted(letters))]:
                order = "".join(letters.get(column, "") for column in columns)
                if sorted(order) == list("wxyz"):
                    found.append(Layout(columns, order=order))
    for stem, family in families(header, "[0-9]+").items():
        if _NUMBERED_QUATERNION.fullmatch(stem) and len(family) == 4 and not found:
            found += map(Layout, members(family, "0123" if "0" in family else "1234"))
    return found


def _matrices(header: Header, table: Table) -> list[Layout]:
    return [matrix_layout(table, grid) for grid in matrix_grids(header)]


def _angles(header: Header, table: Table) -> list[Layout]:
    return [
        Layout(columns)
        for stem, family in families(header, "roll|pitch|yaw").items()
        if not _OTHER.search(stem.replace("euler", ""))
        for columns in members(family, ("roll", "pitch", "yaw"))
    ]


def _best_aligned(found: list[tuple[Header, Layout]], table: Table) -> Header:
    """Where the numbers cannot tell, a first column that counts the rows is an index."""
    counts = np.diff(table.known(0)[:8])
    has_index = len(counts) and (counts == 1).all() and table.width > len(found[0][0])
    return found[-1 if has_index else 0][0]


def _without_lengths(header: Header) -> set[int]:
    """Such as x [m/s]. A whole row of units, whose places were lost, rules nothing out."""
    units = {at: name.unit for at, name in enumerate(header) if len(name.unit.split()) < 3}
    return {at for at, unit in units.items() if _NO_LENGTH.search(unit)}


def _owner(stem: str, word: str) -> str:
    """What is left of cam_pos_* or cam_q: the name of the body."""
    words = stem.replace("*", "").split("_")
    return "_".join(each for each in words if not re.fullmatch(rf"{word}|[pt]?", each))


def _incomplete(family: Family, parts: str, prefix: str, noun: str) -> RotationError:
    part = next(each for each in parts if len(family.get(each, [])) != 1)
    amount = "more than one column" if part in family else "no column"
    return RotationError(f"The header has {amount} for {prefix}{part}: set {noun} Columns")
