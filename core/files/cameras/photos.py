"""Finds the photos of a camera set, and reads their sizes."""

import os
import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_FOLDERS = ("images", "", "images_2", "images_4", "images_8")  # images_N is N times smaller.
_EXTENSIONS = ("", ".png", ".jpg", ".JPG", ".jpeg", ".PNG", ".JPEG", ".exr")
_MOST_JPEG_SEGMENTS = 10_000
_JPEG_FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}


def find_photos(path: Path, names: Sequence[str]) -> list[Path | None]:
    """Each name's photo, or None. All come from one folder: the one nearby that has the most."""
    names = [name.replace("\\", "/") for name in names]
    sample = names[:: len(names) // 20 + 1]
    places = [(folder, each) for folder in _folders(path) for each in _EXTENSIONS]

    def photos(place: tuple[Path, str], names: Sequence[str]) -> list[Path | None]:
        files = [place[0] / f"{name}{place[1]}" for name in names]
        return [file if is_file(file) else None for file in files]

    return photos(min(places, key=lambda place: photos(place, sample).count(None)), names)


def is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, this never raises for a long name or a forbidden folder."""
    return os.path.isfile(path)  # noqa: PTH113


def photo_size(path: Path) -> tuple[int, int] | None:
    """The width and height of a PNG or JPEG, from its header."""
    with suppress(OSError, struct.error), path.open("rb") as stream:
        start = stream.read(24)
        if start.startswith(b"\x89PNG"):
            return struct.unpack(">16xII", start)
        if start.startswith(b"\xff\xd8"):
            return _jpeg_size(stream)
    return None


def _folders(path: Path) -> Iterator[Path]:
    """A model is usually in sparse/0, two levels below the folder that holds the images."""
    folder = path.absolute() if path.is_dir() else path.absolute().parent
    for root in (folder, *_training_source(folder), *folder.parents[:2]):
        yield from (root / name for name in _FOLDERS)


def _training_source(folder: Path) -> list[Path]:
    """Gaussian splatting notes its data set beside cameras.json."""
    with suppress(OSError), (folder / "cfg_args").open(encoding="utf-8", errors="replace") as text:
        return [Path(each) for each in re.findall(r"source_path='([^']+)'", text.read(1 << 16))]
    return []


def _jpeg_size(stream: BinaryIO) -> tuple[int, int] | None:
    """Skips from segment to segment, up to the one that describes the image."""
    stream.seek(2)
    for _ in range(_MOST_JPEG_SEGMENTS):
        start, marker, length = struct.unpack(">BBH", stream.read(4))
        if start == marker == 0xFF:  # Any number of these bytes may pad the start of a segment.
            stream.seek(-3, os.SEEK_CUR)
        elif start != 0xFF or length < 2:
            return None
        elif marker in _JPEG_FRAME_MARKERS:
            height, width = struct.unpack(">xHH", stream.read(5))
            return width, height
        else:
            stream.seek(length - 2, os.SEEK_CUR)
    return None
