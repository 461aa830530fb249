"""The names that a text gives single numbers: beside them, in a list, or as i, j and k."""

import re
from typing import NamedTuple

from ..checks import RotationError
from ..conventions import ANGLE_NAMES
from ..vocabulary import SYNONYMS, Label
from .tokens import DIGITS

_LISTED = re.compile(r"\b(?:(?:[wxyzijk]|real),\s*){2,3}(?:[wxyzijk]|real)\b")
_TERM = re.compile(rf"([+-]?)([ijk]?)({DIGITS})?([ijk]?)")


class Number(NamedTuple):
    value: float
    decimals: int
    label: Label = Label()
    column: str = ""  # The axis that it was listed under, as in XPlane=(…).
    row: int = 0  # This count rises at each line, semicolon and closing bracket.


def number_from(text: str, label: Label, column: str = "", row: int = 0) -> Number:
    digits, _, exponent = text.partition("e")
    # Without a point, 8e-1 is still rounded to one decimal, just as 0.8 is.
    decimals = max(len(digits.partition(".")[2]), int(exponent.startswith("-")))
    return Number(float(re.sub(r"\.(?=[ni])", "", text)), decimals, label, column, row)


def with_angle_names(numbers: list[Number], text: str) -> list[Number]:
    """Spells out P, Y and R, and gives three bare numbers the names in "yaw, pitch, roll: …"."""
    names = [number.label.name for number in numbers]
    if names == [""] * 3:
        listed = re.findall("roll|pitch|yaw", text.lower().replace("ypr", "yaw pitch roll"))
        names = listed if sorted(listed) == sorted(ANGLE_NAMES) else names
    elif "p" in names:
        # Next to a P, the initials R and Y are roll and yaw, unless the Y follows an X.
        place = names.index("p")
        for near in range(max(place - 2, 0), min(place + 3, len(names))):
            if names[near] != "y" or names[near - 1 : near] != ["x"]:
                names[near] = {"r": "roll", "p": "pitch", "y": "yaw"}.get(names[near], names[near])
    return [
        number._replace(label=Label(name, "rpy")) if name in ANGLE_NAMES else number
        for number, name in zip(numbers, names)
    ]


def with_listed_names(numbers: list[Number], lead: str) -> list[Number]:
    """Gives bare numbers the names in a list before them, such as "(z, y, x):", or after a w."""
    if [number.label.name for number in numbers] == ["w", "", "", ""]:
        return [number._replace(label=Label(name)) for number, name in zip(numbers, "wxyz")]
    if len(numbers) > 4 or any(number.label.name for number in numbers):
        return numbers
    for listed in _LISTED.findall(lead.lower()):
        names = [SYNONYMS.get(word, Label(word)).name for word in re.findall(r"\w+", listed)]
        if sorted(names) == list("wxyz" if len(numbers) == 4 else "xyz"):
            return [number._replace(label=Label(name)) for number, name in zip(numbers, names)]
    return numbers


def algebraic_terms(text: str) -> list[Number]:
    """The components of 0.5 + 0.5i …, or nothing if the text is not such a sum."""
    line = text.lower().strip().rpartition("\n")[2].rpartition("=")[2]
    packed = re.sub(r"[\s*·();]", "", line).replace("+-", "-")
    if not re.search("[ijk]", packed) or re.search(r"[0-9.]\s+[0-9.]", line):
        return []
    terms: dict[str, str] = {}
    for part in filter(None, re.split(r"(?<!e)(?=[+-])", packed)):
        match = _TERM.fullmatch(part)
        if not match or (match[2] and match[4]) or not any(match.groups()[1:]):
            return []
        name = {"": "w", "i": "x", "j": "y", "k": "z"}[match[2] + match[4]]
        if name in terms:
            raise RotationError(f"The sum has two terms for {name}")
        terms[name] = match[1] + (match[3] or "1")
    return [number_from(terms.get(name, "0"), Label(name)) for name in "wxyz"]
