"""Findings as text for a terminal, whatever the names hold and whatever it can show."""

import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Generic, Literal, TextIO, TypedDict, TypeVar, get_args

from .words import counted

Severity = Literal["ERROR", "WARNING", "NOTE"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)  # The gravest comes first.


class FindingRecord(TypedDict):
    """One of the audit's findings, as `--json` prints it."""

    scene: str
    object: str
    bone: str
    kinds: tuple[str, ...]
    severity: Severity
    frame: float
    export_error: float
    degrees: float | None
    cause: str
    advice: str
    clip: str


class DifferenceRecord(TypedDict):
    """One of Check Export's differences, as `--json` prints it."""

    object: str
    bone: str
    clip: str
    frame: float | None
    distance: float | None  # JSON has no infinity, which is the distance to a NaN.
    severity: Severity
    cause: str
    advice: str


Record = TypeVar("Record", FindingRecord, DifferenceRecord)


@dataclass
class FileReport(Generic[Record]):
    """What a command found in one .blend file."""

    file: str
    findings: list[Record] = field(default_factory=list)
    reminders: list[str] = field(default_factory=list)
    checked: str = ""  # For example "12 objects on frames 1 to 250, and 3 clips".
    error: str | None = None


def printable(text: str, stream: TextIO) -> str:
    """Control characters, and what the stream's encoding lacks, are spelt out."""
    encoding = stream.encoding or "utf-8"
    plain = "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
    return plain.encode(encoding, "backslashreplace").decode(encoding)


def audit_text(report: FileReport[FindingRecord], stream: TextIO) -> str:
    headings = ["Severity", "Frame", "Moves", "Object", "Bone", "Kind", "Off by", "Cause"]
    rows = [
        [
            each["severity"],
            f"{each['frame']:g}",
            f"{each['export_error']:.3g}" if each["export_error"] else "-",
            each["object"],
            each["bone"] or "-",
            ",".join(each["kinds"]),
            "-" if each["degrees"] is None else f"{each['degrees']:.2f} deg",
            each["cause"],
        ]
        for each in report.findings
    ]
    found = counted(len(rows), "finding") if rows else "nothing found"
    lines = _table(headings, rows, stream) + [f"Reminder: {each}" for each in report.reminders]
    return _indented(f"{report.file}: {found} in {report.checked}", lines, stream)


def check_text(report: FileReport[DifferenceRecord], stream: TextIO) -> str:
    """Each cause stands once with its advice, above the things that it explains."""
    headings = ["Severity", "Distance", "Object", "Bone", "Clip", "Frame"]
    rows_by_cause = defaultdict(list)
    for each in report.findings:
        distance, frame = each["distance"], each["frame"]
        rows_by_cause[f"{each['cause']}. {each['advice']}"].append(
            [
                each["severity"],
                f"{distance:.3g}" if distance else "-",
                *(name or "-" for name in (each["object"], each["bone"], each["clip"])),
                "-" if frame is None else f"{frame:g}",
            ]
        )
    lines = []
    for cause, rows in rows_by_cause.items():
        lines.append(cause[:1].upper() + cause[1:])
        lines += [f"  {line}" for line in _table(headings, rows, stream)]
    found = counted(len(report.findings), "finding") if lines else "no difference"
    return _indented(f"{report.file}: {found} in {report.checked}", lines, stream)


def _indented(title: str, lines: list[str], stream: TextIO) -> str:
    return "\n  ".join(printable(line, stream) for line in (title, *lines))


def _table(headings: list[str], rows: list[list[str]], stream: TextIO) -> list[str]:
    if not rows:
        return []
    table = [headings, *([printable(cell, stream) for cell in row] for row in rows)]
    widths = [max(map(_width, column)) for column in zip(*table)]
    return [
        "  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(row, widths)).rstrip()
        for row in table
    ]


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in text)
