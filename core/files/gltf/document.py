"""The storage of a .glb or .gltf: its JSON, its buffers, and the arrays that accessors describe."""

import base64
import json
import re
import stat
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ...checks import Floats, RotationError
from ..access import file_errors

Entry = dict[str, Any]  # A JSON object, whose values are checked where they are used.

MOST_BYTES = 2**30  # This is for the file and its buffers together.
MOST_JSON_BYTES = 2**28
MOST_NUMBERS = 2**28

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC3": 3, "VEC4": 4, "MAT4": 16}


class CompressedError(Exception):
    """The data is stored by an extension, such as Draco or meshopt, that is not read here."""


@contextmanager
def checking(part: str) -> Iterator[None]:
    """Turns whatever a missing or mistyped value raises into an error that names the part."""
    try:
        yield
    except RotationError as error:
        raise RotationError(f"{part}: {error}") from None
    except KeyError as error:
        raise RotationError(f"{part}: {error} is missing") from None
    except (AttributeError, IndexError, OverflowError, TypeError, ValueError):
        raise RotationError(f"{part}: a value has the wrong type or size") from None


def whole_number(entry: Entry, key: str, default: int | None = None) -> int:
    value = entry[key] if default is None else entry.get(key, default)
    if isinstance(value, bool) or value < 0 or value != int(value):
        raise RotationError(f"'{key}' must be a whole number, and not negative")
    return int(value)


class Document:
    def __init__(self, path: Path) -> None:
        self._folder = path.parent.resolve()
        self._bytes_read = self._numbers_read = 0
        self._buffers: dict[int, memoryview] = {}
        text, self._binary = _split(self._read(path))
        self.root = _parse(text)

    def entries(self, kind: str) -> list[Entry]:
        found = self.root.get(kind, [])
        if not isinstance(found, list):
            raise RotationError(f"'{kind}' must be a list")
        return found

    def index(self, kind: str, value: int) -> int:
        """The value, once it is known to be the index of an entry."""
        if isinstance(value, bool) or not 0 <= value < len(self.entries(kind)) or value % 1:
            raise RotationError(f"there is no entry {value!r:.20} in '{kind}'")
        return int(value)

    def entry(self, kind: str, index: int) -> Entry:
        return self.entries(kind)[self.index(kind, index)]

    def array(self, index: int, element: str) -> Floats:
        """An accessor's values, with a row for each element."""
        accessor = self.entry("accessors", index)
        with checking(f"accessor {index}"):
            if accessor["type"] != element:
                raise RotationError(f"its type must be {element}")
            count, width = whole_number(accessor, "count"), _WIDTHS[element]
            if not count:
                raise RotationError("it is empty")
            dtype = _component(accessor)
            stored = self._rows(accessor, count, width, dtype) if "bufferView" in accessor else 0
            self.allow(count * width)
            values = np.empty((count, width))
            with np.errstate(invalid="ignore"):
                values[:] = stored
                if sparse := accessor.get("sparse"):
                    self._patch(values, sparse, dtype)
            if not np.isfinite(values).all():
                raise RotationError("it holds a number that is not finite")
            if accessor.get("normalized") and dtype.kind != "f":
                return np.maximum(values / np.iinfo(dtype.name).max, -1)
            return values

    def allow(self, numbers: int) -> None:
        """Accessors may share bytes or have none, so a tiny file could ask for any memory."""
        self._numbers_read += numbers
        if self._numbers_read > min(2**24 + 16 * self._bytes_read, MOST_NUMBERS):
            raise RotationError(f"{self._numbers_read:,} numbers are too many for this file")

    def _patch(self, values: Floats, sparse: Entry, dtype: np.dtype) -> None:
        count = whole_number(sparse, "count")
        rows = self._rows(sparse["indices"], count, 1, _component(sparse["indices"]))[:, 0]
        if count > len(values) or rows.dtype.kind != "u" or (rows >= len(values)).any():
            raise RotationError("a sparse index lies outside it")
        values[rows] = self._rows(sparse["values"], count, values.shape[1], dtype)

    def _rows(self, source: Entry, count: int, width: int, dtype: np.dtype) -> np.ndarray:
        """A window on the buffer, which copies nothing."""
        view = self.entry("bufferViews", source["bufferView"])
        if any("meshopt" in name for name in view.get("extensions", ())):
            raise CompressedError
        buffer = self._buffer(self.index("buffers", view["buffer"]))
        start, length = whole_number(view, "byteOffset", 0), whole_number(view, "byteLength")
        if start + length > len(buffer):
            raise RotationError("its buffer view reaches past the end of the buffer")
        size = width * dtype.itemsize
        offset, stride = (
            whole_number(source, "byteOffset", 0),
            whole_number(view, "byteStride", size),
        )
        if stride < size:
            raise RotationError("its stride is shorter than one element")
        if offset + stride * (count - 1) + size > length:
            raise RotationError(f"its {count:,} elements do not fit in its buffer view")
        return np.ndarray((count, width), dtype, buffer, start + offset, (stride, dtype.itemsize))

    def _buffer(self, index: int) -> memoryview:
        if index not in self._buffers:
            with checking(f"buffer {index}"):
                entry = self.entry("buffers", index)
                length = whole_number(entry, "byteLength")
                is_inside = index == 0 and "uri" not in entry
                data = self._binary if is_inside else memoryview(self._fetch(entry["uri"]))
                if len(data) < length:
                    raise RotationError(f"it is cut short, with {len(data):,} of {length:,} bytes")
                self._buffers[index] = data[:length]
        return self._buffers[index]

    def _fetch(self, uri: str) -> bytes:
        if uri[:5].lower() == "data:":
            try:
                return base64.b64decode(uri.partition(";base64,")[2], validate=True)
            except ValueError:
                raise RotationError("its data is not valid base64") from None
        name = unquote(uri).replace("\\", "/")
        # The name is judged first, as Windows would contact a server just to resolve its path.
        is_elsewhere = re.match(r"[A-Za-z][A-Za-z0-9+.-]*:|/", name) or ".." in name.split("/")
        if is_elsewhere or not self._resolved(name).is_relative_to(self._folder):
            raise RotationError(f"{uri!r:.80} is not in the file's own folder or below it")
        return self._read(self._folder / name)

    def _resolved(self, name: str) -> Path:
        try:
            return (self._folder / name).resolve()
        except (OSError, RuntimeError, ValueError):  # These mean a loop of links, or a bad name.
            raise RotationError(f"{name!r:.80} is not the name of a file") from None

    def _read(self, path: Path) -> bytes:
        with file_errors("read", path):
            status = path.stat()
            if not stat.S_ISREG(status.st_mode):
                raise OSError("It is a folder, a pipe or a device, not a file")
            self._bytes_read += status.st_size
            if self._bytes_read > MOST_BYTES:
                raise RotationError(f"it is too large: the limit is {MOST_BYTES >> 20:,} MB")
            return path.read_bytes()


def _component(entry: Entry) -> np.dtype:
    if entry["componentType"] not in _COMPONENTS:
        raise RotationError("its component type is unknown")
    return np.dtype(_COMPONENTS[entry["componentType"]])


def _split(content: bytes) -> tuple[memoryview, memoryview]:
    """The JSON and the binary chunk, which is empty unless the file is a GLB."""
    data = memoryview(content)
    if not content.startswith(b"glTF"):
        return data, data[:0]
    if len(data) < 20:
        raise RotationError("it is cut short, within its header")
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise RotationError(f"it is a GLB of version {version}, not 2")
    if len(data) < length:
        raise RotationError(f"it is cut short, with {len(data):,} of {length:,} bytes")
    chunks, start = {}, 12
    # The specification puts these two first, and has readers ignore any others.
    for wanted in (b"JSON", b"BIN\0"):
        if start + 8 <= length:
            size, kind = struct.unpack_from("<I4s", data, start)
            if start + 8 + size > length:
                raise RotationError("a chunk reaches past the end of the file")
            if kind == wanted:
                chunks[kind] = data[start + 8 : start + 8 + size]
            start += 8 + size
    if b"JSON" not in chunks:
        raise RotationError("its first chunk is not JSON")
    return chunks[b"JSON"], chunks.get(b"BIN\0", data[:0])


def _parse(text: memoryview) -> Entry:
    if not len(text):
        raise RotationError("it is empty")
    if not bytes(text[:1000]).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        raise RotationError("it is not a .glb or .gltf file")
    if len(text) > MOST_JSON_BYTES:
        raise RotationError(f"its JSON is too large: the limit is {MOST_JSON_BYTES >> 20} MB")
    try:
        root = json.loads(bytes(text))
    except RecursionError:
        raise RotationError("its JSON is nested too deeply") from None
    except ValueError as error:
        raise RotationError(f"its JSON is cut short or damaged ({error})") from None
    asset = root.get("asset")
    if not isinstance(asset, dict) or not str(asset.get("version")).startswith("2."):
        raise RotationError("it is not glTF 2.0, as it has no asset of that version")
    return root
