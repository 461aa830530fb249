"""The command line: `quaternion-tools …`, or `blender -c quaternion_tools …`."""

import argparse
import errno
import glob
import json
import os
import re
import sys
import tomllib
from collections.abc import Callable
from dataclasses import asdict
from io import BufferedReader
from pathlib import Path
from typing import TextIO

import numpy as np

from .core import RotationError, analyze
from .core.analysis import misfit
from .core.checks import Floats
from .core.console import (
    SEVERITIES,
    DifferenceRecord,
    FileReport,
    FindingRecord,
    Record,
    audit_text,
    check_text,
    printable,
)
from .core.conventions import CONVENTIONS, reordered
from .core.files import access, streams
from .core.matrix import why_no_rotation
from .core.nearest import MIRROR_SIGNS
from .core.quaternion import canonical, continuous_signs
from .scene.auditing import blend_files

CLEAN, FINDINGS, ERROR = range(3)

_EXAMPLES = """examples:
  %(name)s convert poses.txt --order xyzw --continuous
  %(name)s convert cameras.npy --from OPENCV --to UNITY --camera
  echo "0 -1 0  1 0 0  0 0 1" | %(name)s convert
  %(name)s audit shot.blend rig.blend --json
  %(name)s audit shot.blend --frames scene --clips --fail-on ERROR
  %(name)s check shot.blend shot.glb
"""
_EXIT_CODES = "Exit 0 with no finding, 1 with any, 2 on an error."
_NO_BLENDER = (
    "This command needs Blender. Enable the extension and run `blender -c quaternion_tools …`, "
    "or `pip install bpy` on Python 3.11 or 3.13"
)

_commands: list[object] = []  # The handle by which Blender knows the registered command.


def main(arguments: list[str] | None = None, name: str = "quaternion-tools") -> int:
    try:
        options = _parser(name).parse_args(arguments)
        status = options.run(options)
        sys.stdout.flush()
    except SystemExit as stop:
        return ERROR if stop.code else CLEAN
    except RotationError as error:
        _complain(name, error)
        return ERROR
    except OSError as error:
        if _is_closed_pipe(error):
            # The reader has what it wanted. Python flushes once more on leaving, so give it a sink.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return CLEAN
        _complain(name, error.strerror or error)
        return ERROR
    except Exception as error:  # Python would exit with 1, which means findings.
        _complain(name, f"{type(error).__name__}: {error}")
        return ERROR
    except KeyboardInterrupt:
        return 130
    return status


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to a closed pipe as an invalid argument."""
    is_windows_case = os.name == "nt" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or is_windows_case


def register() -> None:
    import bpy

    def run(arguments: list[str]) -> int:
        return main(arguments, "blender -c quaternion_tools")

    _commands.append(bpy.utils.register_cli_command("quaternion_tools", run))


def unregister() -> None:
    import bpy

    bpy.utils.unregister_cli_command(_commands.pop())


def _parser(name: str) -> argparse.ArgumentParser:
    manifest = Path(__file__).with_name("blender_manifest.toml").read_text(encoding="utf-8")
    parser = argparse.ArgumentParser(name, description="Convert rotations and check exports.")
    version = f"Quaternion Tools {tomllib.loads(manifest)['version']}"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for word, summary, add_options, run in (
        ("convert", "Turn matrices into quaternions, one a line.", _convert_options, _convert),
        ("audit", f"Audit .blend files. {_EXIT_CODES}", _audit_options, _audit),
        ("check", f"Compare a glTF file with its scene. {_EXIT_CODES}", _check_options, _check),
    ):
        command = commands.add_parser(word, help=summary, description=summary)
        command.set_defaults(run=run)
        add_options(command)
    for each in (parser, *commands.choices.values()):
        each.epilog = _EXAMPLES % {"name": name}
        each.formatter_class = argparse.RawDescriptionHelpFormatter
        each.allow_abbrev = False
    return parser


def _convert_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", default="-", help="9, 12 or 16 numbers a line, or .npy (default: stdin)")
    for flag, name, summary in (
        ("--from", "source", f"the input's convention: {', '.join(CONVENTIONS)}"),
        ("--to", "goal", "the output's convention (default for both: BLENDER)"),
    ):
        add(
            flag,
            dest=name,
            type=str.upper,
            choices=CONVENTIONS,
            default="BLENDER",
            metavar="TOOL",
            help=summary,
        )
    add("--camera", action="store_true", help="use each tool's camera axes")
    add("--order", type=str.lower, choices=("wxyz", "xyzw"), help="default: that of --to")
    add("--continuous", action="store_true", help="choose each sign to follow the line before")
    add("--transpose", action="store_true", help="read 3x3 and 4x4 matrices column by column")
    add("--mirror", type=str.upper, choices=MIRROR_SIGNS, default="ALL", help="axes to unmirror")
    add("--strict", action="store_true", help="stop at a row that has no matrix, with an error")


def _audit_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE.blend")
    add("--frames", type=_frames, help="'scene', 12 or 1..250 (default: the saved frame)")
    add("--clips", action="store_true", help="also play every stashed and spare clip")
    _report_options(parser)


def _check_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE.blend")
    parser.add_argument("export", metavar="EXPORT.glb", help="a .glb or .gltf made from it")
    _report_options(parser)


def _report_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print JSON instead of a table")
    add(
        "--fail-on",
        type=str.upper,
        choices=SEVERITIES,
        default="NOTE",
        help="exit 1 only for findings at least this grave (default: NOTE)",
    )


def _convert(options: argparse.Namespace) -> int:
    source, goal = CONVENTIONS[options.source], CONVENTIONS[options.goal]
    last = np.empty((0, 4))
    with _opened(options.file) as stream:
        for block in streams.matrix_blocks(
            stream, transpose=options.transpose, warn=_note, strict=options.strict
        ):
            ours = source.to_blender(_quaternions(block, options.mirror), options.camera)
            quaternions = canonical(goal.from_blender(ours, options.camera))
            if options.continuous:
                quaternions *= continuous_signs(np.vstack([last, quaternions]))[len(last) :, None]
                last = quaternions[-1:]
            rows = reordered(quaternions, "wxyz", options.order or goal.order) + 0.0
            sys.stdout.write("".join(f"{a} {b} {c} {d}\n" for a, b, c, d in rows.tolist()))
    return CLEAN


def _note(text: str) -> None:
    print(text, file=sys.stderr)


def _opened(file: str) -> BufferedReader:
    with access.file_errors("read", file):
        if file == "-":
            return open(sys.stdin.fileno(), "rb", closefd=False)
        return Path(file).open("rb")


def _quaternions(block: "streams.Block", mirror: str) -> Floats:
    analysis = analyze(block.matrices, mirror=mirror)
    if not analysis.valid.all():
        first = int(analysis.valid.argmin())
        raise block.error(first, f"the matrix {why_no_rotation(block.matrices[first])}")
    bent = np.flatnonzero(misfit(analysis) > 0.01)
    if len(bent):
        others = f", nor are {len(bent) - 1:,} after it" * (len(bent) > 1)
        note = block.error(int(bent[0]), f"the matrix is no rotation{others}; the nearest was used")
        print(note, file=sys.stderr)
    return analysis.quaternion


def _audit(options: argparse.Namespace) -> int:
    def audit(path: str) -> FileReport[FindingRecord]:
        return blend_files.audit_blend_file(path, options.frames, options.clips)

    return _report_on(_expanded(options.files), audit, audit_text, options)


def _check(options: argparse.Namespace) -> int:
    def check(path: str) -> FileReport[DifferenceRecord]:
        return blend_files.check_blend_file(path, options.export)

    return _report_on([options.file], check, check_text, options)


def _report_on(
    paths: list[str],
    examine: Callable[[str], FileReport[Record]],
    as_text: Callable[[FileReport[Record], TextIO], str],
    options: argparse.Namespace,
) -> int:
    """Examine each .blend file, print what was found, and give the exit code."""
    try:
        import bpy  # noqa: F401
    except ImportError:
        raise RotationError(_NO_BLENDER) from None
    reports = []
    for path in paths:
        try:
            reports.append(examine(path))
        except Exception as error:  # Whatever is wrong with one file, the others are checked.
            is_known = isinstance(error, RotationError)
            failure = str(error) if is_known else f"{type(error).__name__}: {error}"
            _complain(path, failure)
            reports.append(FileReport(path, error=failure))
    if options.json:
        print(json.dumps(list(map(asdict, reports)), indent=2))
    else:
        print("\n".join(as_text(each, sys.stdout) for each in reports if not each.error))
    if any(report.error for report in reports):
        return ERROR
    failing = SEVERITIES[: SEVERITIES.index(options.fail_on) + 1]
    severities = {finding["severity"] for report in reports for finding in report.findings}
    return CLEAN if severities.isdisjoint(failing) else FINDINGS


def _expanded(patterns: list[str]) -> list[str]:
    """Windows' shells leave wildcards to the program. A name that exists is taken as it is."""
    paths = []
    for pattern in patterns:
        # Only * and ? are wildcards there, and brackets are common in the names of folders.
        matches = glob.glob(pattern.replace("[", "[[]"))  # noqa: PTH207
        paths += [pattern] if Path(pattern).exists() or not matches else sorted(matches)
    return paths


def _frames(text: str) -> range | str:
    if text.lower() == "scene":
        return "scene"
    match = re.fullmatch(r"(-?\d{1,9})(?:(?:\.\.|[-:])(-?\d{1,9}))?", text.strip())
    if not match or not (frames := range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise argparse.ArgumentTypeError(f"{text!a} is not 'scene', a frame or first..last")
    return frames


def _complain(about: str, cause: object) -> None:
    print(printable(f"{about}: {cause}", sys.stderr), file=sys.stderr)
