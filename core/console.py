"""Findings as text for a terminal, whatever the names hold and whatever it can show."""

import unicodedata
from typing import Literal, TextIO, TypedDict, get_args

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


class AuditReport(TypedDict):
    file: str
    error: str | None
    findings: list[FindingRecord]


_HEADINGS = ("Severity", "Frame", "Moves", "Object", "Bone", "Kind", "Off by", "Cause")


def printable(text: str, stream: TextIO) -> str:
    """Control characters, and what the stream's encoding lacks, are spelt out."""
    encoding = stream.encoding or "utf-8"
    plain = "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
    return plain.encode(encoding, "backslashreplace").decode(encoding)


def findings_table(report: AuditReport, stream: TextIO) -> str:
    name, findings = printable(report["file"], stream), report["findings"]
    if not findings:
        return f"{name}: clean"
    rows = [_HEADINGS, *([printable(cell, stream) for cell in _cells(each)] for each in findings)]
    widths = [max(map(_width, column)) for column in zip(*rows)]
    lines = [
        "  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(row, widths)).rstrip()
        for row in rows
    ]
    return "\n  ".join([f"{name}: {counted(len(findings), 'finding')}", *lines])


def _cells(finding: FindingRecord) -> list[str]:
    return [
        finding["severity"],
        f"{finding['frame']:g}",
        f"{finding['export_error']:.3g}" if finding["export_error"] else "-",
        finding["object"],
        finding["bone"] or "-",
        ",".join(finding["kinds"]),
        "-" if finding["degrees"] is None else f"{finding['degrees']:.2f} deg",
        finding["cause"],
    ]


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in text)
