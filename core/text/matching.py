"""Finds the dialect of a section, and with it what each number is."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..checks import Floats, RotationError
from ..words import counted
from .dialects import BARE_ANGLES, DIALECTS, Dialect
from .sections import Section
from .tokens import evenly_spaced

# How many numbers each part of a layout takes.
_SIZES = {
    **dict.fromkeys(("rx", "ry", "rz", "turn", "angle", "-"), 1),
    **dict.fromkeys(("position", "axis", "vector"), 3),
    **dict.fromkeys(("wxyz", "xyzw"), 4),
    **dict.fromkeys(("rows", "columns"), 9),
    "3x4": 12,
    **dict.fromkeys(("rows4", "columns4"), 16),
}
_OFF_UNIT = 0.02  # Four numbers this far from unit length are not a rounded quaternion.
_TYPE = re.compile(r"\b[a-z_][\w.]{0,80}(?:::\w+)+|\b[a-z_][\w.]{0,80}(?=[(<{]| \{)", re.IGNORECASE)
# These hold numbers, and say nothing of their order.
_CONTAINERS = re.compile(
    r"(.*\.|std::)?(\w*array|tensor|list|tuple|matrix|mat|f?vector(3(\.new)?)?|orientation|print"
    r"|new)",
    re.IGNORECASE,
)
# These make three numbers into a vector or into radians, and change nothing else.
_TRIPLES = re.compile(r"vec|(float|double)[0-9]|matx|rad(ians)?$|euler$|\brpy$", re.IGNORECASE)
_ASSIGNED_CALL = re.compile(r"= *(?:new )?([a-z_][\w.:]{0,80})\([\s(\[]{0,40}\Z", re.IGNORECASE)


class OrderNeededError(RotationError):
    """The text holds three numbers, which can be read once an Euler order is chosen."""


@dataclass(frozen=True, eq=False)
class Arrangement:
    """A section's numbers, divided into the parts that its dialect's layout names."""

    dialect: Dialect
    parts: dict[str, Floats]  # The parts come in the order of the text.
    doubt: str = ""  # Why another layout could be meant.


def fitting(dialects: Iterable[Dialect], near: str, text: str, under: str) -> Iterator[Dialect]:
    """The rows whose signature is found, each with the axes that the text gives it."""
    for row in dialects:
        if row.under and under not in row.under:
            continue
        if match := _search(row.signature, text if row.anywhere else near):
            yield replace(row, axes=match.groupdict().get("axes", row.axes).upper())


def arrangement_of(section: Section, text: str, convention: str, *, has_order: bool) -> Arrangement:
    """With `has_order`, the user has chosen an Euler order, so any three numbers are angles."""
    count = len(section.numbers)
    # The call that holds the numbers outranks the words around it, as in rvec = from_euler(…).
    inner = _dialect_of(section, section.text[section.call_start :], text, convention)
    is_certain = inner and inner.name and not (inner.anywhere or inner.doubt or inner.refusal)
    if dialect := inner if is_certain else _dialect_of(section, section.text, text, convention):
        if dialect.refusal:
            raise RotationError(dialect.refusal)
        return _best(dialect, _layouts(dialect.layouts, count), section)
    if count == 3 and has_order:
        dialect = next(fitting(BARE_ANGLES, section.text, text, convention))
        return Arrangement(dialect, _parts(dialect.layouts, section.values))
    if count == 3:
        raise OrderNeededError(
            "Three numbers are ambiguous: Euler angles need an order and a unit. Set Paste's Order"
        )
    raise RotationError(
        f"No rotation has {counted(count, 'number')}: a quaternion has 4, and a matrix 9, 12 or 16"
    )


def _dialect_of(section: Section, near: str, text: str, convention: str) -> Dialect | None:
    count, shapes = len(section.numbers), ((), section.shape)
    rows = (row for row in DIALECTS if _layouts(row.layouts, count) and row.shape in shapes)
    return next(fitting(rows, near, text, convention), None)


@lru_cache(maxsize=512)
def _layouts(layouts: str, count: int) -> list[str]:
    """Those of a dialect's layouts that take this many numbers."""
    return [each for each in layouts.split("|") if sum(_sizes(each)) == count]


def _best(dialect: Dialect, layouts: list[str], section: Section) -> Arrangement:
    """Of several layouts, the one that follows the brackets and has a unit quaternion."""
    values, count = section.values, len(section.numbers)
    if len(layouts) > 1:
        layouts = [each for each in layouts if _sizes(each) == section.shape] or layouts
        misses = {each: _off_unit(_parts(each, values)) for each in layouts}
        exact = [each for each in layouts if misses[each] <= 2 * section.rounding]
        layouts = exact or [each for each in layouts if misses[each] <= _OFF_UNIT]
    if not layouts:
        raise RotationError(f"The {count} numbers are not a position and a unit quaternion")
    if len(layouts) > 1:
        doubt = f"The {count} numbers fit both with the position first and with it last"
    elif layouts[0].strip().endswith("?"):
        doubt = f"Nothing says how the {count} numbers are arranged"
    elif not dialect.name and (unknown := _unknown_type(section.lead)):
        doubt = f'"{unknown}" is not a type whose layout is known'
    elif unknown := _unknown_function(dialect, section):
        doubt = f'"{unknown}" is not a function that is known'
    else:
        doubt = ""
    return Arrangement(dialect, _parts(layouts[0], values), doubt)


def _sizes(layout: str) -> tuple[int, ...]:
    return tuple(_SIZES[name] for name in layout.strip(" ?").split())


def _parts(layout: str, values: Floats) -> dict[str, Floats]:
    names = np.repeat(layout.strip(" ?").split(), _sizes(layout))
    return {str(name): values[names == name] for name in names}


def _off_unit(parts: dict[str, Floats]) -> float:
    return abs(np.hypot.reduce(parts["wxyz" if "wxyz" in parts else "xyzw"]) - 1)


def _unknown_type(text: str) -> str:
    return next((name for name in _TYPE.findall(text) if not _CONTAINERS.fullmatch(name)), "")


def _unknown_function(dialect: Dialect, section: Section) -> str:
    """Finds `normalize` in rvec = normalize(1, 2, 3), where only `rvec` matched the dialect."""
    call = _ASSIGNED_CALL.search(section.lead)
    if not (call and section.is_angles) or dialect.anywhere:
        return ""
    is_known = _search(dialect.signature, section.text[call.start() :]) or _TRIPLES.search(call[1])
    return "" if is_known or _CONTAINERS.fullmatch(call[1]) else call[1]


@lru_cache(maxsize=256)
def _search(signature: str, text: str) -> re.Match[str] | None:
    """This is cached, because every section of a text searches the whole text again."""
    if "(?-i:" in signature:  # Part of this signature depends on the letter case.
        return re.search(signature, evenly_spaced(text), re.IGNORECASE)
    return re.search(signature, evenly_spaced(text).lower())  # This is several times as fast.
