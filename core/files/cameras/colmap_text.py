"""The records of COLMAP's cameras.txt, images.txt, rigs.txt and frames.txt."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, TextIO

from ...checks import RotationError
from .intrinsics import MODELS, Intrinsics, from_parameters
from .views import check_count, located

_HEAD = 4096  # Only this much of each line is kept. A longer line holds points, which we skip.
_STATED_COUNT = re.compile(r"# Number of (?:cameras|images): ([0-9]{1,9})\b")
_NUMBER = r"[-+0-9.eE,]+"
# A line of points starts with five triples of X, Y and an id, or holds fewer and nothing else.
_POINT = rf"{_NUMBER}\s+{_NUMBER}\s+-?[0-9]+(?:\.0*)?(?:\s+|$)"
_POINTS = re.compile(rf"(?:{_POINT}){{5}}|(?:{_POINT})+$")

Warn = Callable[[str], None]


class Image(NamedTuple):
    id: int
    name: str
    camera_id: int
    pose: tuple[float, ...]  # qw qx qy qz tx ty tz


def cameras(text: TextIO, warn: Warn) -> Iterator[tuple[int, Intrinsics]]:
    for number, line in _records(text, "cameras", warn):
        with located(f"line {number}"):
            yield _camera(line)


def images(text: TextIO, warn: Warn) -> Iterator[Image]:
    for number, line in _records(text, "images", warn):
        with located(f"line {number}"):
            yield _image(line)


def rigs(text: TextIO, warn: Warn) -> Iterator[int]:
    """The ids of the cameras that are not their rig's reference."""
    for _, line in _records(text, "rigs", warn):
        others = " ".join(line.split()[4:])
        yield from map(int, re.findall(r"CAMERA ([0-9]{1,10})", others))


def frames(text: TextIO, warn: Warn) -> Iterator[tuple[int, tuple[float, ...]]]:
    """Each image's id, and the pose of its rig."""
    for number, line in _records(text, "frames", warn):
        for image_id in re.findall(r"CAMERA\s+[0-9]+\s+([0-9]{1,20})", line):
            try:
                _, _, qw, qx, qy, qz, tx, ty, tz, *_ = line.split()
                yield int(image_id), _numbers([qw, qx, qy, qz, tx, ty, tz])
            except ValueError:
                raise RotationError(f"line {number} holds no pose") from None


def _camera(line: str) -> tuple[int, Intrinsics]:
    try:
        camera_id, model, width, height, *cells = line.split()
        number, size, values = int(camera_id), (int(width), int(height)), _numbers(cells)
    except ValueError:
        raise _unexpected("CAMERA_ID MODEL WIDTH HEIGHT PARAMS", line) from None
    if model.upper() not in MODELS:
        raise RotationError(f"the camera model {model[:40]!r} is unknown")
    return number, from_parameters(model.upper(), *size, values)


def _image(line: str) -> Image:
    try:
        image_id, *pose, camera_id, name = line.split(maxsplit=9)
        if image_id.isdecimal() and len(pose) == 7 and len(line) < _HEAD:
            return Image(int(image_id), name, int(camera_id), _numbers(pose))
    except ValueError:
        pass
    raise _unexpected("IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME", line)


def _numbers(cells: list[str]) -> tuple[float, ...]:
    """Tools that follow the locale write decimal commas."""
    return tuple(float(cell.replace(",", ".")) for cell in cells)


def _unexpected(layout: str, line: str) -> RotationError:
    return RotationError(f"expected {layout}, not {line[:40]!r}")


def _records(text: TextIO, noun: str, warn: Warn) -> Iterator[tuple[int, str]]:
    """Numbered lines, without comments and points.

    Points are known by their look, not by their place: people leave the empty lines out.
    """
    stated = count = number = 0
    expects_points = False
    while head := text.readline(_HEAD):
        number, tail = number + 1, head
        while tail and not tail.endswith("\n"):
            tail = text.readline(1 << 16)
        line = head.strip(" \t\n\ufeff\x1a\xa0") if len(head) < _HEAD else head
        if match := _STATED_COUNT.match(line):
            stated = int(match[1])
        elif line and not line.startswith("#"):
            if expects_points and (len(head) == _HEAD or _POINTS.match(line)):
                expects_points = False
                continue
            count, expects_points = count + 1, noun == "images"
            check_count(count)
            yield number, line
            # A file that states its count is COLMAP's own, and COLMAP ends every line. So a last
            # line without an end may have been cut inside a number, which would still parse.
            if stated and not tail:
                warn(f"has no line break after {line.split()[-1][:40]!r}: check that this is whole")
    if count < stated:
        raise RotationError(
            f"it is cut short after {count:,} of {stated:,} {noun}. "
            f'If you removed some, correct the line "# Number of {noun}"'
        )
