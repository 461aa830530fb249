"""The records of COLMAP's cameras.bin, images.bin, rigs.bin and frames.bin."""

import os
from collections.abc import Iterator
from io import BufferedReader
from struct import Struct
from typing import Any

from ...checks import RotationError
from .colmap_text import Image
from .intrinsics import MODELS, Intrinsics, from_parameters
from .views import check_count, located

_COUNT = Struct("<Q")
_CAMERA = Struct("<IiQQ")  # A camera's id, model, width and height. Its parameters follow.
_IMAGE = Struct("<I7dI")  # An image's id, pose and camera. Its name and points follow.
_POINT = Struct("<ddQ")
_RIG = Struct("<II")  # A rig's id and its number of sensors.
_REFERENCE = Struct("<iI")  # The type and id of a rig's first sensor.
_SENSOR = Struct("<iIB")  # The type and id of a further sensor, and whether its pose follows.
_POSE = Struct("<7d")
_FRAME = Struct("<II7dI")  # A frame's id, rig and pose, and its number of measurements.
_MEASUREMENT = Struct("<iIQ")  # The sensor's type and id, and an image's id.
_CAMERA_TYPE = 0
_LONGEST_NAME = 4096
_MODEL_NAMES = {row.number: name for name, row in MODELS.items()}


def cameras(stream: BufferedReader) -> Iterator[tuple[int, Intrinsics]]:
    for _ in _records(stream, _CAMERA, "cameras"):
        camera_id, number, width, height = _read(stream, _CAMERA)
        with located(f"camera {camera_id}"):
            if not (model := _MODEL_NAMES.get(number)):
                raise RotationError(f"the camera model {number} is unknown")
            values = _read(stream, Struct(f"<{len(MODELS[model].names)}d"))
            yield camera_id, from_parameters(model, width, height, values)


def images(stream: BufferedReader) -> Iterator[Image]:
    for _ in _records(stream, _IMAGE, "images"):
        image_id, *pose, camera_id = _read(stream, _IMAGE)
        name = _read_name(stream)
        stream.seek(_read_count(stream, _POINT, "points") * _POINT.size, os.SEEK_CUR)
        yield Image(image_id, name, camera_id, tuple(pose))


def rigs(stream: BufferedReader) -> Iterator[int]:
    """The ids of the cameras that are not their rig's reference."""
    for _ in _records(stream, _RIG, "rigs"):
        _, sensors = _read(stream, _RIG)
        if sensors:
            _read(stream, _REFERENCE)
        for _ in range(sensors - 1):
            kind, sensor_id, has_pose = _read(stream, _SENSOR)
            if has_pose:
                _read(stream, _POSE)
            if kind == _CAMERA_TYPE:
                yield sensor_id


def frames(stream: BufferedReader) -> Iterator[tuple[int, tuple[float, ...]]]:
    """Each image's id, and the pose of its rig."""
    for _ in _records(stream, _FRAME, "frames"):
        _, _, *pose, measurements = _read(stream, _FRAME)
        for _ in range(measurements):
            kind, _, image_id = _read(stream, _MEASUREMENT)
            if kind == _CAMERA_TYPE:
                yield image_id, tuple(pose)


def _records(stream: BufferedReader, record: Struct, noun: str) -> Iterator[int]:
    """Counts off the records that the file announces, and checks that nothing follows them."""
    count = _read_count(stream, record, noun)
    check_count(count)
    yield from range(count)
    if stream.read(1):
        raise RotationError(f"it is damaged: more follows the {count:,} {noun} that it counts")


def _read_count(stream: BufferedReader, record: Struct, noun: str) -> int:
    (count,) = _read(stream, _COUNT)
    if count * record.size > os.fstat(stream.fileno()).st_size - stream.tell():
        raise RotationError(f"it is cut short or damaged: it has no room for {count:,} {noun}")
    return count


def _read_name(stream: BufferedReader) -> str:
    data = stream.read(_LONGEST_NAME)
    name, end, _ = data.partition(b"\0")
    if not end:
        raise RotationError("it is cut short or damaged: a name has no end")
    stream.seek(len(name) + 1 - len(data), os.SEEK_CUR)
    return name.decode(errors="replace")


def _read(stream: BufferedReader, record: Struct) -> tuple[Any, ...]:
    data = stream.read(record.size)
    if len(data) < record.size:
        raise RotationError("it is cut short")
    return record.unpack(data)
