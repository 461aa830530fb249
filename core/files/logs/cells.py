"""Splits a line into cells, and reads the numbers and dates in them."""

import csv
import math
import re
from datetime import UTC, datetime

from ...checks import RotationError

# A spreadsheet's error, such as #DIV/0!, starts a row and not a comment. In other languages than
# English it has other words, and is known by the number or the empty cell that follows it.
_SPREADSHEET_ERROR = (
    r"(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|ERROR)!|NAME\?|N/A\b"
    r"|([¡¿]?[A-ZÀ-ÞА-Я/0]+[!?]|N/?[ADV])(?: *[,;|\t]| +[-+.0-9#(\[])"
)
_COMMENT = re.compile(rf"\s*(#(?!{_SPREADSHEET_ERROR})|%|//|```)")
_BLANKS = ' \t\r\n,;"[]()\x1a'
_ONE_IN_BRACKETS = re.compile(r"\([0-9.]+\)")  # Accountants write a negative number so.
_BRACKETS = str.maketrans("[]()", "    ")
_VECTOR = re.compile(r'"?[\[(]([-+.\deE, ]{5,400})[\])]"?')  # Unity and Python print vectors so.
_MONITOR_TIME = re.compile(r"(?:(\d\d:\d\d:\d\d\.\d+) -> )+")  # Arduino's serial monitor adds this.
_LABELLED = re.compile(r"([^\W\d][\w .]{0,40})[:=] *([-+]?\d[-+.\deE]*)")
_SPACE_IN_DATE = re.compile(r"(?<=\d{4}[-/]\d\d[-/]\d\d) (?=\d\d?:)")
_MISSING = re.compile(  # Older versions of Visual C++ print -1.#IND and 1.#INF.
    r"|[-+]?(nan(\(ind\))?|inf(inity)?|1\.#(in[df]|qnan)0*)|#?n/?a|<na>|null|none", re.IGNORECASE
)
_LIKE_A_NUMBER = re.compile(r"\W*[0-9]")
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):(\d\d(?:\.\d+)?)(?: ?([AP])M)?")
_DAYS = re.compile(r"(\d{1,5}) DAYS?\.? (\d\d?:[\d:.]+)")  # pandas writes a duration so.
_SECONDS = re.compile(r"(\d{1,12}(?:\.\d+)?) SEC")  # MATLAB writes a duration so.


def is_blank(line: str) -> bool:
    return not line.strip(_BLANKS)


def is_row(line: str) -> bool:
    """Whether the line is neither blank nor a comment."""
    return not is_blank(line) and not _COMMENT.match(line)


def split(line: str, separator: str | None) -> list[str]:
    """The line's cells, without brackets or quotes. A separator of None is any white space."""
    if stamped := _MONITOR_TIME.match(line):
        return [stamped[1], *split(line[stamped.end() :], separator)]
    line = line.rstrip("\n\x1a")
    if line.lstrip().startswith(("[", "(")) and not _ONE_IN_BRACKETS.search(line):
        line = line.translate(_BRACKETS).rstrip(" ,")
    if "(" in line or "[" in line:
        line = _VECTOR.sub(lambda vector: _unpacked(vector, separator), line)
    elif separator != ";":
        # MATLAB and OpenCV end each row of a matrix with a semicolon or a bracket.
        line = line.rstrip(";]" if separator else ";],")
    if '"' in line and separator:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        if ":" in line:
            line = _SPACE_IN_DATE.sub("T", line)
        cells = line.partition(" #")[0].replace('"', "").split(separator)
    cells = [cell.strip() for cell in cells] or [""]
    return _labels_apart(cells) if ":" in line or "=" in line else cells


def _labels_apart(cells: list[str]) -> list[str]:
    """Makes two cells of x=1.5 or x: 1.5. A lone tag:7 is text, as is a row of Marker:12."""
    pairs = list(map(_LABELLED.fullmatch, cells))
    numbers = [pair[2] for pair in pairs if pair]
    if "." not in "".join(numbers) or (len(numbers) < 3 and not pairs[0]):
        return cells
    return [
        part for cell, pair in zip(cells, pairs) for part in (pair.groups() if pair else [cell])
    ]


def _unpacked(vector: re.Match[str], separator: str | None) -> str:
    parts = re.split(", +" if ", " in vector[1] else "[, ]+", vector[1].strip(", "))
    return (separator or " ").join(parts) if len(parts) >= 3 else vector[0]


def filled(cells: list[str]) -> list[str]:
    """The cells without the empty ones at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def is_missing(cell: str) -> bool:
    """Whether it is what loggers write for no value."""
    return bool(_MISSING.fullmatch(cell))


def number_in(cell: str) -> float:
    """The cell's number, with a decimal point or comma. NaN if it holds no finite one."""
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) and "_" not in cell else math.nan


def is_number(cell: str) -> bool:
    return not math.isnan(number_in(cell))


def looks_numeric(cell: str) -> bool:
    """Whether the cell starts like a number, even if it is damaged further on."""
    return bool(_LIKE_A_NUMBER.match(cell))


def decimals_in(cell: str) -> int:
    return len(cell.replace(",", ".").partition(".")[2])


def seconds_in(cell: str) -> float:
    """The seconds of a duration, of an ISO date since 1970 or of a time of day. Otherwise NaN."""
    text = cell.upper().replace(",", ".").replace("/", "-").removesuffix(" UTC")
    if duration := _SECONDS.fullmatch(text):
        return float(duration[1])
    if duration := _DAYS.fullmatch(text):
        return int(duration[1]) * 86_400 + seconds_in(duration[2])
    if clock := _CLOCK.fullmatch(text):
        hours = int(clock[1] or 0)
        if clock[4]:
            hours = hours % 12 + (12 if clock[4] == "P" else 0)
        return hours * 3600 + int(clock[2]) * 60 + float(clock[3])
    try:
        date = datetime.fromisoformat(text)
    except ValueError:
        return math.nan
    return date.replace(tzinfo=date.tzinfo or UTC).timestamp() if ":" in text else math.nan


def numbers_in(line_number: int, cells: list[str]) -> list[float]:
    """The number in each cell, or an error that names the line and the first bad cell."""
    text = " ".join(cells)
    if "," in text and "." in text:
        raise RotationError(f"Line {line_number}: the numbers mix decimal points and commas")
    values = list(map(number_in, cells))
    if not any(map(math.isnan, values)):
        return values
    bad = next(cell for cell in cells if not is_number(cell))
    cause = f"{shown(bad)} is not {'finite' if is_missing(bad) else 'a number'}"
    raise RotationError(f"Line {line_number}: {cause if bad else 'a cell is empty'}")


def shown(text: str) -> str:
    return repr(text.strip()[:40])
