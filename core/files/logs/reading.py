"""Reads a pose log from start to end: the table, its layout, its rows, and then the poses."""

import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...axis_angle import quaternion_from_axis_angle
from ...checks import Bools, Floats, Ints, RotationError, as_unit_quaternions
from ...conventions import reordered
from ...euler import quaternion_from_euler
from ...matrix import quaternion_from_matrix
from ...vocabulary import ANGLES
from ..access import FilePath, file_errors
from ..formats import Choices
from ..lines import Lines, Source, line_blocks
from ..records import Limits, PoseFile, Poses
from .cells import is_row
from .detection import Detected, detect
from .header import has_image_names
from .layout import OFF_UNIT, LogLayout, columns_text, misfits
from .rows import RowBlock, RowReader, only_rows, several_bodies
from .table import Table, spread
from .times import frame_numbers, seconds

MOST_POSES = 5_000_000
MOST_BYTES = 2 * 1024**3

_PREVIEW_BLOCKS = 25  # About 100,000 lines.
_MOST_PICKED_SIZE = (
    50_000  # The lines that one block gives to the sample hold this many characters.
)


class _Survey(NamedTuple):
    line_count: int
    block_count: int
    picked: list[str]  # Some lines from each block but the first.


def read_log(path: FilePath, choices: Choices, limits: Limits) -> PoseFile:
    with file_errors("read", path):
        source = _source(Path(path), _PREVIEW_BLOCKS if limits.is_preview else None)
        source = only_rows(source, choices.only_rows)
        table = Table(source())
        if not table.sample:
            raise RotationError("The file holds no poses")
        survey = _survey(source)
        table.take_sample(survey.picked)
        detected = detect(table, choices)
        layout, warnings = detected.layout, detected.warnings
        if not (choices.only_rows.strip() or detected.stack):
            warnings = several_bodies(table, detected.header, layout) + warnings
        _check_room(source, survey.line_count, detected, limits)
        reader = RowReader(table, layout, len(detected.header))
        rows = np.concatenate([_converted(each, layout) for each in reader.blocks(detected.stack)])
    poses, angles = _poses(rows, detected)
    return PoseFile(
        poses,
        layout,
        reader.warnings() + warnings,
        is_complete=not limits.is_preview or survey.block_count < _PREVIEW_BLOCKS,
        names_its_axes=bool(detected.dialect.convention) or detected.dialect.format == "EUROC",
        has_image_names=has_image_names(table),
        angles=angles,
    )


def _source(path: Path, most_blocks: int | None) -> Source:
    """The file is read more than once, so what comes through a pipe is kept in memory."""
    with path.open("rb") as stream:
        piped = None if stream.seekable() else stream.read(MOST_BYTES + 1)
    _check_size(path.stat().st_size if piped is None else len(piped))

    def blocks() -> Iterator[Lines]:
        raw = io.FileIO(path) if piped is None else io.BytesIO(piped)
        stream: io.BufferedReader = io.BufferedReader(raw)
        size = 0
        with stream:
            for block in islice(line_blocks(stream), most_blocks):
                _check_size(size := size + sum(map(len, block.texts)))
                if block.start + len(block.texts) - 1 > MOST_POSES:
                    raise RotationError(f"The file is over the limit of {MOST_POSES:,} lines")
                yield block

    return blocks


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise RotationError(f"The file is over the limit of {MOST_BYTES // 1024**3} GB")


def _survey(source: Source) -> _Survey:
    """Goes through the file without parsing it, which soon shows if it is past the limits."""
    line_count = block_count = 0
    picked: list[str] = []
    for block in source():
        line_count, block_count = line_count + len(block.texts), block_count + 1
        if block.start > 1:
            lines = spread(block.texts)
            picked += lines[:: sum(map(len, lines)) // _MOST_PICKED_SIZE + 1]
    return _Survey(line_count, block_count, picked)


def _check_room(source: Source, line_count: int, detected: Detected, limits: Limits) -> None:
    """Refuses more rows than the caller has room for, before the slow work of reading them."""
    is_timed = detected.layout.time or detected.layout.rate
    room = limits.most_poses if is_timed else limits.most_untimed
    if line_count > room and not detected.stack:
        blocks = Table(source()).blocks
        if sum(is_row(line) for block in blocks for line in block.texts) > room:
            raise RotationError(
                f"At one pose a frame, the path would end past Blender's last: {room:,} poses fit"
            )


def _converted(block: RowBlock, layout: LogLayout) -> Floats:
    """Rows of the time, the position, and a quaternion or angles. Untracked ones stay NaN."""
    if layout.angles in ANGLES:
        return block.numbers
    time, position, rotation = layout.parts(block.numbers)
    tracked = ~np.isnan(block.numbers[:, 0])
    if layout.form in ("quaternion", "matrix"):
        _check_rotations(rotation[tracked], block.line_numbers[tracked], layout)
    quaternions = np.full((len(tracked), 4), np.nan)
    if tracked.any():
        quaternions[tracked] = _quaternions(rotation[tracked], layout)
    return np.hstack([time, position, quaternions])


def _check_rotations(rotations: Floats, line_numbers: Ints, layout: LogLayout) -> None:
    bad, cause = misfits(rotations) > OFF_UNIT, "the quaternion's length is far from 1"
    if layout.form == "matrix":
        bad |= np.linalg.det(np.clip(rotations, -9, 9).reshape(-1, 3, 3)) < 0
        cause = "the matrix holds no rotation"
    if bad.any():
        columns = columns_text(layout.rotation)
        raise RotationError(f"Line {line_numbers[bad.argmax()]}: {cause}, in the columns {columns}")


def _quaternions(rotations: Floats, layout: LogLayout) -> Floats:
    if layout.form == "quaternion":
        return as_unit_quaternions(reordered(rotations, layout.order, "wxyz"))
    if layout.form == "matrix":
        return quaternion_from_matrix(rotations.reshape(-1, 3, 3))
    if layout.angles == "vector":
        angles = np.hypot.reduce(rotations, axis=1) / ANGLES[layout.angle_unit].ticks
        return quaternion_from_axis_angle(np.where(angles[:, None], rotations, 1), angles)
    return np.tile((1.0, 0, 0, 0), (len(rotations), 1))


def _poses(rows: Floats, detected: Detected) -> tuple[Poses, Floats | None]:
    """The poses of the tracked rows, and their angles in radians if the file has angles."""
    layout, dialect = detected.layout, detected.dialect
    tracked = ~np.isnan(rows[:, -1])
    if not tracked.any():
        raise RotationError("The file holds no poses: no row has both a position and a rotation")
    time, position, rotation = layout.parts(rows if tracked.all() else rows[tracked])
    times, frames = _times_or_frames(time, tracked, detected)
    angles = rotation / ANGLES[layout.angle_unit].ticks if layout.angles in ANGLES else None
    poses = Poses(
        times,
        position.copy() if layout.position else np.zeros((len(rotation), 3)),
        rotation.copy() if angles is None else quaternion_from_euler(angles),
        dialect.format,
        layout.length_unit,
        dialect.convention,
        frames,
    )
    return poses, angles


def _times_or_frames(
    time: Floats, tracked: Bools, detected: Detected
) -> tuple[Floats | None, Floats | None]:
    """The seconds if the file tells them, or else the frame numbers if they are not 0, 1, 2…"""
    layout = detected.layout
    if layout.time_units == ("frames",):
        frames = frame_numbers(detected.header, layout.time[0], time[:, 0])
    elif layout.time:
        return seconds(time, layout.time_units), None
    elif tracked.all() and not layout.rate:
        return None, None
    else:
        frames = np.flatnonzero(tracked).astype(float)
    return ((frames - frames[0]) / layout.rate, None) if layout.rate else (None, frames)
