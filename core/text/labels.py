"""The names that a text gives single numbers: beside them, above them, or as i, j and k."""

import re
from typing import NamedTuple

from ..checks import RotationError
from ..conventions import ANGLE_NAMES
from .tokens import DIGITS

_LABEL = re.compile(
    r"(?:(?P<owner>.*[._]|[qtpr]|pos|position|loc|location|rot|rotation|quat)?(?P<axis>[wxyz])"
    r"|(?:.*[._]|gimbal|flight)?(?P<rpy>roll|pitch|yaw)|(?P<initial>[pr])"
    r"|[mer]_?(?P<matrix>[0-4][0-4]))(?:_val|_angle|_deg\w*|_rad\w*)?"
)
# Other names for a quaternion's parts, a position's, and yaw. Each set has an owner of its own.
_SYNONYMS = {
    **{name: (axis, "ijk") for name, axis in zip(("real", "i", "j", "k"), "wxyz")},
    **{name: (axis, "position") for name, axis in zip(("north", "east", "down"), "xyz")},
    "heading": ("yaw", "rpy"),
}
_LISTED = re.compile(r"\b(?:(?:[wxyzijk]|real),\s*){2,3}(?:[wxyzijk]|real)\b")
_TERM = re.compile(rf"([+-]?)([ijk]?)({DIGITS})?([ijk]?)")


class Label(NamedTuple):
    name: str = ""  # A component, an angle's name or initial, or a matrix entry such as 01.
    owner: str = ""  # What it is part of, such as the q of qx.


class Number(NamedTuple):
    value: float
    decimals: int
    label: Label = Label()
    column: str = ""  # The axis that it was listed under, as in XPlane=(…).
    row: int = 0  # Rises at each line, semicolon and closing bracket.


def number_from(text: str, label: Label, column: str = "", row: int = 0) -> Number:
    decimals = len(text.partition("e")[0].partition(".")[2])
    return Number(float(re.sub(r"\.(?=[ni])", "", text)), decimals, label, column, row)


def label_from(word: str) -> Label | None:
    if word in _SYNONYMS:
        return Label(*_SYNONYMS[word])
    if not (match := _LABEL.fullmatch(word)):
        return None
    if match["axis"]:
        return Label(match["axis"], (match["owner"] or "").rstrip("._"))
    if match["matrix"]:
        return Label(match["matrix"], "matrix")
    return Label(match["rpy"] or match["initial"], "rpy")


def with_angle_names(numbers: list[Number], text: str) -> list[Number]:
    """Spells out P, Y and R, and gives three bare numbers the names in "yaw, pitch, roll: …"."""
    names = [number.label.name for number in numbers]
    if names == [""] * 3:
        listed = re.findall("roll|pitch|yaw", text.lower().replace("ypr", "yaw pitch roll"))
        names = listed if sorted(listed) == sorted(ANGLE_NAMES) else names
    elif "p" in names:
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
        names = [_SYNONYMS.get(word, word)[0] for word in re.findall(r"\w+", listed)]
        if sorted(names) == list("wxyz" if len(numbers) == 4 else "xyz"):
            return [number._replace(label=Label(name)) for number, name in zip(numbers, names)]
    return numbers


def with_column_names(text: str) -> str:
    """Turns a table of one row into name=value pairs. Any other text stays as it is."""
    lines = [line for line in text.splitlines() if re.search(r"\w", line)]
    remarks: list[str] = []
    while lines and not re.search("[0-9]", lines[-1]):
        remarks.append(lines.pop())
    if len(lines) < 2:
        return text
    for separator in (r"[,;|\t]", r"\s+(?![\s(\[])"):
        names, cells = (
            [cell.strip(" \"'") for cell in re.split(separator, line.strip("#%/|,; \t"))]
            for line in lines[-2:]
        )
        words = [re.split(r"[ (\[]", name.lower())[0] for name in names]
        is_header = all(word[:1].isalpha() for word in words) and not re.search("[:=]", lines[-2])
        has_labels = sum(label_from(word) is not None for word in words) >= 3
        is_alone = not any(re.match(r"\W*[0-9]", line) for line in lines[:-2])
        if is_header and has_labels and is_alone and len(names) == len(cells):
            return "\n".join([*lines[:-2], *map("{}={}".format, names, cells), *remarks])
    return text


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
