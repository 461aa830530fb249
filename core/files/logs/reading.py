"""Reads a pose log from start to end: the table, its layout, its rows, and then the poses."""

import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from ...axis_angle import quaternion_from_axis_angle
from ...checks import Floats, Ints, RotationError, as_unit_quaternions
from ...conventions import reordered
from ...euler import quaternion_from_euler
from ...matrix import quaternion_from_matrix
from ...vocabulary import ANGLES
from ..access import FilePath, file_errors
from ..formats import Choices
from ..lines import BLOCK_SIZE, Lines, Source, line_blocks
from ..records import Limits, PoseFile, Poses
from .cells import is_row
from .detection import Detected, detect
from .layout import OFF_UNIT, LogLayout, columns_text, misfits
from .rows import RowBlock, RowReader, check_one_body, only_rows
from .table import Table, spread
from .times import seconds, stated_rate

MOST_POSES = 5_000_000
MOST_BYTES = 2 * 1024**3

_PREVIEW_BLOCKS = 25  # About 100,000 lines.


def read_log(path: FilePath, choices: Choices, limits: Limits) -> PoseFile:
    with file_errors("read", path):
        source = _source(Path(path), _PREVIEW_BLOCKS if limits.is_preview else None)
        source = only_rows(source, choices.only_rows)
        line_count, later_lines = _survey(source)
        table = Table(source())
        if not table.sample:
            raise RotationError("The file holds no poses")
        table.take_sample(later_lines)
        detected = detect(table, choices)
        if not (choices.only_rows.strip() or detected.stack):
            check_one_body(table, detected.header, detected.layout)
        _check_room(source, line_count, detected, limits)
        reader = RowReader(table, detected.layout, len(detected.header))
        blocks = [_with_quaternions(each, detected) for each in reader.blocks(detected.stack)]
    poses = _poses(np.concatenate(blocks), table, detected)
    is_complete = not limits.is_preview or line_count < _PREVIEW_BLOCKS * BLOCK_SIZE
    return PoseFile(poses, detected.layout, reader.warnings() + detected.warnings, is_complete)


def _source(path: Path, most_blocks: int | None) -> Source:
    """The file is read more than once, so what comes through a pipe is kept in memory."""
    with path.open("rb") as stream:
        piped = None if stream.seekable() else stream.read(MOST_BYTES + 1)
    _check_size(path.stat().st_size if piped is None else len(piped))

    def blocks() -> Iterator[Lines]:
        raw = io.FileIO(path) if piped is None else io.BytesIO(piped)
        stream: io.BufferedReader = io.BufferedReader(raw)
        with stream:
            yield from islice(line_blocks(stream), most_blocks)

    return blocks


def _survey(source: Source) -> tuple[int, list[str]]:
    """Counts the lines and picks some past the first block. That is far faster than parsing."""
    count = size = 0
    picked: list[str] = []
    for block in source():
        count, size = count + len(block.texts), size + sum(map(len, block.texts))
        _check_size(size)
        if count > MOST_POSES:
            raise RotationError(f"The file is over the limit of {MOST_POSES:,} lines")
        if block.start > 1:
            picked += spread(block.texts)
    return count, picked


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise RotationError(f"The file is over the limit of {MOST_BYTES // 1024**3} GB")


def _check_room(source: Source, line_count: int, detected: Detected, limits: Limits) -> None:
    """Refuses more rows than the caller has room for, before the slow work of reading them."""
    room = limits.most_poses if detected.layout.time else limits.most_untimed
    if line_count > room and not detected.stack:
        blocks = Table(source()).blocks
        if sum(is_row(line) for block in blocks for line in block.texts) > room:
            raise RotationError(
                f"At one pose a frame, the path would end past Blender's last: {room:,} poses fit"
            )


def _with_quaternions(values: RowBlock, detected: Detected) -> Floats:
    """Rows of the time, the position and the quaternion. Untracked ones stay NaN."""
    layout = detected.layout
    time, position, rotation = layout.parts(values.numbers)
    tracked = ~np.isnan(values.numbers[:, 0])
    if layout.form in ("quaternion", "matrix"):
        _check_rotations(rotation[tracked], values.line_numbers[tracked], layout)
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
        angles = np.hypot.reduce(rotations, axis=1)
        return quaternion_from_axis_angle(np.where(angles[:, None], rotations, 1), angles)
    if layout.angles:
        return quaternion_from_euler(rotations / ANGLES[layout.angles].ticks)
    return np.tile((1.0, 0, 0, 0), (len(rotations), 1))


def _poses(rows: Floats, table: Table, detected: Detected) -> Poses:
    layout, dialect = detected.layout, detected.dialect
    tracked = ~np.isnan(rows[:, -1])
    if not tracked.any():
        raise RotationError("The file holds no poses: no row has both a position and a rotation")
    time, position, quaternions = layout.parts(rows if tracked.all() else rows[tracked])
    times = frames = None
    if layout.time_units == ("frames",):
        frames = time[:, 0].copy()
        if rate := stated_rate(detected.header, table):
            times, frames = (frames - frames[0]) / rate, None
    elif layout.time:
        times = seconds(time, layout.time_units)
    elif not tracked.all():
        frames = np.flatnonzero(tracked).astype(float)
    positions = position.copy() if layout.position else np.zeros((len(quaternions), 3))
    return Poses(
        times,
        positions,
        quaternions.copy(),
        dialect.format,
        layout.length_unit,
        dialect.convention,
        frames,
    )
