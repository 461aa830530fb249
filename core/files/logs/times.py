"""Finds a log's time columns and their units, and turns them into seconds."""

import re

import numpy as np

from ...checks import Floats, RotationError
from ...vocabulary import TIMES, Columns, Header, Name, unit_in, unit_named
from .cells import is_missing, shown
from .table import Table

_MOST_SECONDS = 5e9  # No clock that counts seconds since 1970 reads more.
# The least and the most that a clock reads in our time, for each unit that it may count in.
_CLOCKS = (
    (3e11, 5e12, "ms"),
    (3e14, 5e15, "us"),
    (1.25e17, 1.45e17, "100ns"),  # Windows counts from 1601.
    (6.3e17, 6.5e17, "100ns"),  # .NET counts from the year 1.
    (3e17, 5e18, "ns"),
)
_DAY = 86_400
_FRACTIONS = ("ms", "us", "ns")
# The surest names come first. ROS's stamp is when the pose held, and its time only when it arrived.
_NAMES = (
    r".*header_stamp.*",
    r"time_?stamp|time|t|ts",
    r".*stamp.*",
    r"(?!.*(exposure|delta)).*time.*|t_[^\W\d]{1,12}|(.*_)?sec(ond)?s?(_.*)?|millis|micros|[mun]s",
    r"elapsed",
)
_FRAME = re.compile(r"frames?_?(id|idx|index|no|nr|num|number)?")
_RATE = re.compile(r"(export frame rate|rate|fps|frequency)\W{1,4}(\d+\.?\d*)", re.IGNORECASE)
# For rows that are not called frames, a rate must plainly be theirs, unlike "Baud rate: 9600".
_ROW_RATE = re.compile(
    r"(?:(?:frame|sample|sampling|update|data)[ _]?(?:rate|frequency)|^\W*(?:rate|frequency)|fps)"
    r"(?: ?[\[(]hz[\])])?\W{1,4}(\d+\.?\d*)(?![\d.]| ?[km])|\bat (\d+\.?\d*) ?hz"
)
_COUNTER = re.compile(r"(packet|sample|seq(uence)?)_?(count(er)?|n[or]|num(ber)?|id)?|count(er)?")
_LONGEST_STEP = 4  # More seconds than this between poses suggest a smaller unit.
_SHORTEST_STEP = 2e-5  # Fewer suggest that the time counts days, as spreadsheets and MATLAB do.

# Which columns


def named_time(header: Header, table: Table, used: Columns) -> Columns:
    """The surest of the columns whose time goes on, with its fraction if that is apart."""
    free = [(at, name) for at, name in enumerate(header) if at not in used]
    found = [at for pattern in _NAMES for at, name in free if re.fullmatch(pattern, name.key)]
    found += [at for at, name in free[:1] if unit_named(name.unit.strip("[]() "), TIMES)]
    found += [at for at in range(table.width) if table.holds_dates(at)]
    frames = [at for at, name in free if _FRAME.fullmatch(name.key) and len(table.known(at))]
    times = [(at, *_fraction(header, table, at)) for at in found + frames]
    times.sort(key=len, reverse=True)  # A time in two parts is ROS's stamp, which is the surest.
    for columns in times:
        if any(len(set(table.known(column))) > 1 for column in columns):
            return columns
        text = next((cell for cell in table.cells_under(columns[0]) if not is_missing(cell)), "")
        if text and not len(table.known(columns[0])) and columns == times[0]:
            raise unreadable_time(f"Column {columns[0] + 1}", text)
    return times[0] if found and len(table.known(found[0])) else ()


def named_counter(header: Header, table: Table) -> Columns:
    """The column of packet or sample numbers, if the file states the rate that they come at."""
    counters = [at for at in range(len(header)) if _is_named_counter(header, table, at)]
    return tuple(counters[:1]) if row_rate(table) else ()


def leading_time(table: Table, lead: Columns) -> Columns | None:
    """Which of the columns before the pose are its time. None if they make no sense."""
    if len(lead) < 2:
        return lead
    if len(lead) == 2 and _is_split_time(table, *lead):
        return lead
    others = tuple(column for column in lead if not is_counter(table, column))
    if len(others) == len(lead) - 1 and (len(others) == 1 or _is_split_time(table, *others)):
        steps = np.diff(table.known(others[0]))
        return others if np.count_nonzero(steps >= 0) > 0.9 * len(steps) else None
    return None


def rising_before(table: Table, columns: Columns) -> Columns:
    """The first column before these that goes up like a time, and does not just count."""
    for column in range(min((each for each in columns if each >= 0), default=0)):
        steps = np.diff(table.known(column))
        if len(steps) and np.mean(steps > 0) > 0.8 and not is_counter(table, column):
            return (column,)
    return ()


def is_counter(table: Table, column: int) -> bool:
    values = table.known(column)[:8]
    return len(values) > 1 and is_whole(values) and np.median(np.diff(values)) == 1


def is_whole(values: Floats) -> bool:
    return bool((values % 1 == 0).all())


def unreadable_time(place: str, text: str) -> RotationError:
    return RotationError(
        f"{place}: the time {shown(text)} is no number, ISO date or clock time. Write it so, or "
        "set Time Columns to another column or to none"
    )


def _is_named_counter(header: Header, table: Table, column: int) -> bool:
    if column >= len(header) or not _COUNTER.fullmatch(header[column].key):
        return False
    return len(set(values := table.known(column))) > 1 and is_whole(values)


def _fraction(header: Header, table: Table, whole: int) -> Columns:
    """The column with the fraction of this time, as stamp.nanosec is that of stamp.sec."""

    def stem(name: Name) -> list[str]:
        return [word for word in name.key.split("_") if not unit_named(word, TIMES)]

    for column, name in enumerate(header if whole < len(header) else []):
        unit = unit_named(name.key.rpartition("_")[2], TIMES)
        is_sibling = unit in _FRACTIONS and stem(name) in ([], stem(header[whole]))
        if is_sibling and column != whole and _is_fraction(table, whole, column, unit):
            return (column,)
    return ()


def _is_split_time(table: Table, whole: int, fraction: int) -> bool:
    """Whether they are seconds and nanoseconds, and not a counter beside a time in milliseconds."""
    if not _is_fraction(table, whole, fraction, "ns"):
        return False
    part = table.known(fraction)
    is_followed_by_name = not len(table.known(fraction + 1))
    wraps = (np.diff(part) < 0).any() or (np.diff(table.known(whole)) == 0).any()
    return is_followed_by_name or bool(wraps and part.max() >= 1e6)


def _is_fraction(table: Table, whole: int, fraction: int, unit: str) -> bool:
    """Whether the two are parts of one time, and not the same time twice."""
    seconds, part = table.known(whole), table.known(fraction)
    is_small = ((part >= 0) & (part < TIMES[unit].ticks)).all() and (seconds < _MOST_SECONDS).all()
    return bool(len(part) and len(seconds) and is_whole(seconds) and is_whole(part) and is_small)


# Which unit


def time_units(header: Header, table: Table, time: Columns, usual: str) -> tuple[str, ...]:
    """Each time column's unit, or empty if nothing tells it. `usual` is the logger's own."""
    names = [header[column] if column < len(header) else Name() for column in time]
    if len(time) != 1:
        return ("s", _stated_unit(names[1]) or "ns") if time else ()
    if table.holds_dates(time[0]):
        return ("dates",)
    if stated := _stated_unit(names[0]):
        return (stated,)
    if _is_named_counter(header, table, time[0]):
        return ("frames",)
    if not usual and is_counter(table, time[0]) and row_rate(table):
        return ("frames",)
    return (usual if is_whole(table.known(time[0])) else "",)


def unit_by_size(table: Table, column: int) -> str:
    """For a time whose unit nothing tells: that of a clock which reads so, or else seconds."""
    values = table.known(column)
    middle = np.median(values) if len(values) else 0
    return next((unit for least, most, unit in _CLOCKS if least < middle < most), "s")


def unit_doubt(header: Header, table: Table, column: int, unit: str, *, is_tum: bool) -> str:
    """A warning about a unit that was taken from the time's size alone, if it looks wrong."""
    values = table.known(column)[:16]
    step = np.median(np.diff(values)) / TIMES[unit].ticks if len(values) > 1 else 0
    # The time since a start may look like that since 1970 in a larger unit. Nothing is below ns.
    if step >= _LONGEST_STEP and unit != "ns" and (is_whole(values) or not is_tum):
        return f"The time has no unit. In {unit}, poses are {step:,.0f} s apart: set the Time Unit"
    if unit == "s" and 0 < step < _SHORTEST_STEP:
        return f"The time has no unit. In s, poses are only {step:.1g} s apart: it may count days"
    is_called_time = any(
        re.fullmatch(names, each.key) for names in _NAMES for each in header[column:][:1]
    )
    counts = (
        is_whole(values) and step > 0 if header else len(values) >= 8 and is_counter(table, column)
    )
    if counts and unit == "s" and not is_called_time:
        return "The time counts the rows, and was taken as seconds: for frames, set the Time Unit"
    return ""


def counter_doubt(header: Header, table: Table, column: int) -> str:
    """A warning for a packet counter that does not tell how far apart the poses are."""
    if not _is_named_counter(header, table, column):
        return ""
    place = f"Column {column + 1} ({header[column].text})"
    if not (rate := stated_rate(header, table)):
        return f"{place} is a counter and the file states no rate, so each count is one frame"
    return (
        "" if is_counter(table, column) else f"{place} skips counts: each was taken as 1/{rate:g} s"
    )


def stated_rate(header: Header, table: Table) -> float | None:
    """The frames a second that a title gives. Vicon writes a bare number."""
    lines = list(table.preamble)
    rates = {word.lower(): rate for line in lines for word, rate in _RATE.findall(line)}
    found = [rates["export frame rate"]] if "export frame rate" in rates else list(rates.values())
    if any(name.key == "sub_frame" for name in header):
        found += [bare[1] for line in lines if (bare := re.fullmatch(r"\W*(\d+\.?\d*)\W*", line))]
    has_counter = any(_COUNTER.fullmatch(name.key) for name in header)
    if len(set(found)) == 1 and not has_counter:
        return float(found[0]) or None
    return row_rate(table)


def row_rate(table: Table) -> float | None:
    """The rows a second, from a remark such as "Sample rate: 50 Hz"."""
    found = [rate for line in table.preamble for rate in _ROW_RATE.findall(line.lower())]
    rates = {float("".join(groups)) for groups in found}
    return (rates.pop() or None) if len(rates) == 1 else None


def frame_numbers(header: Header, column: int, counts: Floats) -> Floats:
    """A packet counter of 8, 16 or 32 bits runs on where the file's starts again from zero."""
    if column >= len(header) or not _COUNTER.fullmatch(header[column].key):
        return counts.copy()
    size = next((2**bits for bits in (8, 16, 32) if counts.max() < 2**bits), 0)
    wraps = np.diff(counts, prepend=counts[0]) < -0.9 * size
    return counts + size * wraps.cumsum()


def seconds(values: Floats, units: tuple[str, ...]) -> Floats:
    """The seconds (n,) from one or two time columns. A time of day runs on past midnight."""
    if units != ("dates",):
        return (values / [TIMES[unit].ticks for unit in units]).sum(axis=1)
    times = values[:, 0]
    if times.max() >= _DAY:
        return times.copy()
    past_midnight = np.diff(times, prepend=times[0]) < -_DAY / 2
    return times + _DAY * past_midnight.cumsum()


def _stated_unit(name: Name) -> str:
    if stated := unit_in([name.unit], TIMES):
        return stated
    words = re.sub("time|stamp", "_", name.key).split("_")
    if _FRAME.fullmatch(name.key):
        return "frames"
    for word in reversed(words):
        if (unit := unit_named(word, TIMES)) not in ("", "frames"):
            return unit
    if re.match(r"[\[(]\s*\w", name.unit):
        raise RotationError(
            f"The unit of the column {name.text!r} is not one of {', '.join(TIMES)}: set Time Unit"
        )
    return ""
