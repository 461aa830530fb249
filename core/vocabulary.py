"""What names such as oriW, x_rot, m01 or [deg] mean, for pasted text and imported files alike.

One name seldom tells what it holds: x may belong to a position or to a quaternion. So most
functions here take a whole header, and look for families of names that differ in one part only.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .checks import RotationError

# Units


class Unit(NamedTuple):
    spellings: str  # A regular expression.
    ticks: float  # How many of them make a metre, a second or a radian.


Units = Mapping[str, Unit]

LENGTHS = {
    "m": Unit(r"m|met(er|re)s?", 1),
    "dm": Unit(r"dm|decimet(er|re)s?", 10),
    "cm": Unit(r"cm|centimet(er|re)s?", 100),
    "mm": Unit(r"mm|millimet(er|re)s?", 1000),
    "um": Unit(r"[uμ]m|micromet(er|re)s?|microns?", 1e6),
    "km": Unit(r"km|kilomet(er|re)s?", 0.001),
    "in": Unit(r"in|inch(es)?", 1 / 0.0254),
    "ft": Unit(r"ft|feet|foot", 1 / 0.3048),
    "yd": Unit(r"yd|yards?", 1 / 0.9144),
}
TIMES = {
    "s": Unit(r"s|sec(ond)?s?", 1),
    "ms": Unit(r"ms|m(illi)?_?sec(ond)?s?|millis", 1e3),
    "us": Unit(r"[uμ]s|(u|μ|micro)_?sec(ond)?s?|micros", 1e6),
    "100ns": Unit(r"100ns", 1e7),  # Windows and .NET count in these ticks.
    "ns": Unit(r"ns|n(ano)?_?sec(ond)?s?|nanos", 1e9),
    "min": Unit(r"min(ute)?s?", 1 / 60),
    "frames": Unit(r"frames?", 1),
}
ANGLES = {
    "degrees": Unit(r"deg(ree)?s?|°", 180 / math.pi),
    "radians": Unit(r"rad(ian)?s?", 1),
}


def unit_named(word: str, units: Units) -> str:
    """The key in `units` of the one that this lower-case word spells, or an empty string."""
    return next((name for name, unit in units.items() if re.fullmatch(unit.spellings, word)), "")


def unit_in(texts: Iterable[str], units: Units) -> str:
    """The one of `units` that these lower-case texts mention. Two different ones are an error."""
    words = re.findall(r"[^\W\d_]+|°", " ".join(texts))
    found = sorted({unit_named(word, units) for word in words} - {""})
    if len(found) > 1:
        raise RotationError(f"The header mixes the units {' and '.join(found)}")
    return "".join(found)


# Single names

LONGEST_NAME = 200  # Longer ones are cut, which bounds the time that the patterns take.

_POSITION_WORD = "(pos|pose|position|trans|translation|loc|location)"
_ROTATION_WORD = "(q|quat|quaternion|ori|orientation|rot|rotation|att|attitude)"
_BRACKETED_UNIT = re.compile(r"[\[(](?!\d+[\])]).*")  # The index in q[0] is not a unit.
# Where a unit starts in Xmm, yawDeg or x in mm.
_BEFORE_UNIT = re.compile(r"(?<=[xyz])(?=[cm]m$)|(?<=[xyzlhw])(?=(deg|rad)$)|[ _]in[ _](?=\w+$)")
_LABEL = re.compile(
    rf"(?:(?P<owner>.*[._]|[tpr]|{_POSITION_WORD}|{_ROTATION_WORD})?(?P<axis>[wxyz])"
    r"|(?:.*[._]|gimbal|flight)?(?P<rpy>roll|pitch|yaw)|(?P<initial>[pr])"
    r"|[mer]_?(?P<matrix>[0-4][0-4]))(?:_val|_angle|_deg\w*|_rad\w*)?"
)
_AXIS_FIRST = re.compile(rf"(?P<axis>[wxyz])_?(?P<owner>{_POSITION_WORD}|{_ROTATION_WORD})")


class Name(NamedTuple):
    """The heading of a column."""

    text: str = ""  # As written, in lower case.
    key: str = ""  # Its words joined by underscores, without a unit of length or angle.
    unit: str = ""  # What stands in brackets, at its end, or in the row under it.


class Label(NamedTuple):
    """What the word beside one number says about it."""

    name: str = ""  # A component, an angle's name or initial, or a matrix entry such as 01.
    owner: str = ""  # What it is part of, such as the q of qx.


# Other words for a quaternion's parts, a position's, and yaw.
SYNONYMS = {
    **{word: Label(axis, "ijk") for word, axis in zip(("real", "i", "j", "k"), "wxyz")},
    **{word: Label(axis, "position") for word, axis in zip(("north", "east", "down"), "xyz")},
    "heading": Label("yaw", "rpy"),
}


def name_from(text: str, unit_under: str = "") -> Name:
    """Takes a heading such as "Pos.X (mm)" apart. `unit_under` is from a row of units."""
    text = text.lower()[:LONGEST_NAME]
    bare = _BRACKETED_UNIT.sub("", text)
    words = re.findall(r"[^\W_]+", _BEFORE_UNIT.sub(" ", bare))
    unit = text[len(bare) :]
    if len(words) > 1 and words[-1] != "in" and unit_named(words[-1], LENGTHS | ANGLES):
        unit = words.pop()
    return Name(text, "_".join(words), unit or unit_under)


def label_from(word: str) -> Label | None:
    """The meaning of a lower-case word that stands alone, such as the qx of "qx: 0.5"."""
    if word in SYNONYMS:
        return SYNONYMS[word]
    if not (match := _LABEL.fullmatch(word) or _AXIS_FIRST.fullmatch(word)):
        return None
    if match["axis"]:
        return Label(match["axis"], (match["owner"] or "").rstrip("._"))
    if match["matrix"]:
        return Label(match["matrix"], "matrix")
    return Label(match["rpy"] or match["initial"], "rpy")


# Whole headers

Header = Sequence[Name]
Columns = tuple[int, ...]  # Places in a header, counted from 0.
Grid = NDArray[np.int_]  # The columns of a matrix's entries, in the matrix's shape.
_Family = dict[str, list[int]]  # The columns whose names differ only in one part, by that part.

# These patterns match a family's stem, which has a star in place of the part that differs.
_POSITION = re.compile(
    rf"(p_\w+|.*{_POSITION_WORD})?_?\*|(\w+_)?[pt]_?\*(_\w+)?|\*_?{_POSITION_WORD}"
    rf"|(\w+_)?{_POSITION_WORD}_\w*\*(_\w+)?"
)
_NUMBERED_QUATERNION = re.compile(rf"(\w+_)?{_ROTATION_WORD}_?\*")

_COMPASSES = (("east", "north", "up"), ("north", "east", "down"))
# The ways to spell w, x, y and z.
_SPELLINGS = ("wxyz", "0xyz", "sxyz", "rijk", ("real", "i", "j", "k"))
# Measurements that are logged beside a pose, and are no part of it.
_OTHER_MEASUREMENT = re.compile(
    r"acc|gyr|mag|vel|speed|rate|twist|linear|angular|grav|bias|cov|std|sigma|err|calib|reset|"
    r"temp|press|count|time|stamp|sec|frame|seq|index|status|roll|pitch|yaw|euler|"
    r"^(id|[abgmvw]_?[xyz])$"
)
# With one of these words, a position is not where the body is.
_NOT_THE_BODYS = re.compile(
    r"(^|_)(err(or)?|std(dev)?|sigma|var(iance)?|cov(ariance)?|vel(ocity)?|acc(uracy)?|delta|"
    r"offset|target|goal|des(ired)?|cmd|command|setpoint|sp)(_|$)"
)
_NOT_A_LENGTH = re.compile(r"[/^°]|\b(s-\d|g|deg(rees?)?|rad(ians?)?|[uμ]t|px|pixels?)\b")
_GEOGRAPHIC = re.compile(r"(.*_)?(lat(itude)?|lon(g|gitude)?)")


class QuaternionColumns(NamedTuple):
    columns: Columns
    order: str  # Such as "xyzw". Empty for names such as q0 to q3, which do not tell it.


def quaternions_in(header: Header) -> list[QuaternionColumns]:
    """Each quaternion that the header names. Numbered ones count only if none has letters."""
    lettered = [
        quaternion
        for family in _families(header, "real|[wxyzsrijk0]").values()
        for spelling in _SPELLINGS
        for quaternion in _spelled_quaternions(family, spelling)
    ]
    if lettered:
        return lettered
    for stem, family in _families(header, "[0-9]+").items():
        is_quaternion = _NUMBERED_QUATERNION.fullmatch(stem) and len(family) == 4
        if is_quaternion and (found := _members(family, "0123" if "0" in family else "1234")):
            return [QuaternionColumns(columns, "") for columns in found]
    return []


def matrices_in(header: Header) -> list[Grid]:
    """Each matrix whose entries are named by row and column, from m00 or r11 on."""
    found = []
    for family in _families(header, r"(?<!\d)[0-4]_?[0-4](?!\d)").values():
        first = int("00" not in family)
        for shape in ((4, 4), (3, 4), (4, 3), (3, 3)):
            parts = [f"{row + first}{column + first}" for row, column in np.ndindex(shape)]
            if sets := _members(family, parts):
                found += [np.reshape(entries, shape) for entries in sets]
                break
    return found


def angles_in(header: Header) -> list[Columns]:
    """Each roll, pitch and yaw that the header names, in that order. Their rates do not count."""
    return [
        columns
        for stem, family in _families(header, "roll|pitch|yaw|heading").items()
        if not _OTHER_MEASUREMENT.search(stem.replace("euler", ""))
        for columns in _members(family, ("roll", "pitch", "yaw" if "yaw" in family else "heading"))
    ]


def axes_of(header: Header, columns: Columns) -> str:
    """The axis that each of three columns is named for, such as "zyx" for rot_z, rot_y, rot_x."""
    for family in _families(
        header, "[xyz]", without=set(range(len(header))) - set(columns)
    ).values():
        axes = {column: axis for axis, places in family.items() for column in places}
        if len(family) == len(axes) == 3:
            return "".join(axes[column] for column in columns)
    return ""


def positions_in(header: Header, rotation: Columns = ()) -> list[Columns]:
    """The positions that go with this rotation. There are several only if nothing tells which."""
    body = body_of(header, rotation)
    found = list(_positions(header, rotation)) or _compass_positions(header)
    found = [each for each in found if _body(each.stem, _POSITION_WORD) == body] or found
    if rotation and len({each.stem for each in found}) == 1:
        # Where several bodies repeat the same names, the position next to the rotation is its own.
        beside = {min(rotation) - 1, max(rotation) + 1}
        found = [each for each in found if beside & set(each.columns)] or found
    return [each.columns for each in found]


def body_of(header: Header, rotation: Columns) -> str:
    """The body that the rotation's names speak of, such as cam for cam_qw."""
    if not rotation or not 0 <= rotation[0] < len(header):
        return ""
    stem = re.sub(r"roll|pitch|yaw|.$", "", header[rotation[0]].key, count=1)
    return _body(stem, _ROTATION_WORD)


def position_flaw(header: Header, rotation: Columns) -> str:
    """For a header that names only part of a position, words such as "no column for z"."""
    for family in _position_families(header, rotation, "[xyz]").values():
        if sum(map(len, family.values())) > 1:
            return _flaw(family, "xyz")
    return ""


def quaternion_flaw(header: Header) -> str:
    """For a header that names three of qw, qx, qy and qz, words such as "no column for qw"."""
    family = _families(header, "[wxyz]").get("q*", {})
    return _flaw(family, "wxyz", "q") if len(family) == 3 else ""


def geographic_in(header: Header) -> Columns:
    """The latitudes and longitudes."""
    return tuple(at for at, name in enumerate(header) if _GEOGRAPHIC.fullmatch(name.key))


def measurements_in(header: Header) -> set[int]:
    """The columns that are known to hold something other than a position, such as a speed."""
    named = {at for at, name in enumerate(header) if _OTHER_MEASUREMENT.search(name.key)}
    return named | _in_other_units(header)


class _Position(NamedTuple):
    stem: str
    columns: Columns


def _families(header: Header, part: str, without: Iterable[int] = ()) -> dict[str, _Family]:
    """Groups names by their stem, which has a star for the regular expression `part`.

    With "[xyz]", pos_x, pos_y and pos_z are the family pos_*.
    """
    found: dict[str, _Family] = defaultdict(lambda: defaultdict(list))
    for column in sorted(set(range(len(header))) - set(without)):
        key = header[column].key
        for match in re.finditer(part, key):
            stem = f"{key[: match.start()]}*{key[match.end() :]}"
            found[stem][match[0].replace("_", "")].append(column)
    return {stem: dict(family) for stem, family in found.items()}


def _members(family: _Family, parts: Iterable[str]) -> list[Columns]:
    """Each complete set of columns. Names are repeated where a file has several bodies."""
    return list(zip(*(family.get(part, []) for part in parts)))


def _spelled_quaternions(family: _Family, spelling: Sequence[str]) -> Iterator[QuaternionColumns]:
    letters = {
        column: letter for part, letter in zip(spelling, "wxyz") for column in family.get(part, [])
    }
    if len(letters) > 4:
        # In "x y z w x y z" the names repeat, so any four neighbours may be the quaternion.
        candidates = [tuple(range(start, start + 4)) for start in letters]
    else:
        candidates = [tuple(sorted(letters))]
    for columns in candidates:
        order = "".join(letters.get(column, "") for column in columns)
        if sorted(order) == list("wxyz"):
            yield QuaternionColumns(columns, order)


def _positions(header: Header, rotation: Columns) -> Iterator[_Position]:
    """Those named with x, y and z, and then those that are numbered, such as t0, t1 and t2."""
    for stem, family in _position_families(header, rotation, "[xyz]").items():
        yield from (_Position(stem, columns) for columns in _members(family, "xyz"))
    for stem, family in _position_families(header, rotation, "[0-9]+").items():
        is_translation = re.fullmatch(r"t_?\*", stem) and len(family) == 3
        if is_translation or re.search(_POSITION_WORD, stem):
            parts = "012" if "0" in family else "123"
            yield from (_Position(stem, columns) for columns in _members(family, parts))


def _compass_positions(header: Header) -> list[_Position]:
    for compass in _COMPASSES:
        for stem, family in _families(header, "|".join(compass)).items():
            if _POSITION.fullmatch(stem) and (found := _members(family, compass)):
                return [_Position(stem, columns) for columns in found]
    return []


def _position_families(header: Header, rotation: Columns, part: str) -> dict[str, _Family]:
    body = body_of(header, rotation)
    families = _families(header, part, without={*rotation, *_in_other_units(header)})
    return {stem: family for stem, family in families.items() if _is_position(stem, body)}


def _is_position(stem: str, body: str) -> bool:
    if body and _body(stem, _POSITION_WORD) == body:
        return True
    return bool(_POSITION.fullmatch(stem)) and not _NOT_THE_BODYS.search(stem.replace("*", "_"))


def _body(stem: str, word: str) -> str:
    """What is left of cam_pos_* or cam_q without the word for its kind."""
    words = stem.replace("*", "").split("_")
    return "_".join(each for each in words if not re.fullmatch(rf"{word}|[pt]?", each))


def _in_other_units(header: Header) -> set[int]:
    """The columns such as x [m/s], whose unit is not a length."""
    # A name that was given a whole row of units, since their places were lost, rules nothing out.
    units = {at: name.unit for at, name in enumerate(header) if len(name.unit.split()) < 3}
    return {at for at, unit in units.items() if _NOT_A_LENGTH.search(unit)}


def _flaw(family: _Family, parts: str, prefix: str = "") -> str:
    part = next(each for each in parts if len(family.get(each, [])) != 1)
    return f"{'more than one column' if part in family else 'no column'} for {prefix}{part}"
