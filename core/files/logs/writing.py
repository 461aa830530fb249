"""Writes poses as a table, in each of the standard layouts."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ...checks import (
    Floats,
    RotationError,
    as_numbers,
    as_unit_quaternions,
    as_vectors,
    check_choice,
)
from ...conventions import reordered
from ...matrix import matrix_from_quaternion
from ...vocabulary import LENGTHS
from ..access import FilePath, replacing
from ..records import Poses
from .header import IMU_NAMES, VICON_NAMES

_BLOCK_SIZE = 10_000


def write_tum(path: FilePath, poses: Poses) -> None:
    times, positions, quaternions = _checked(poses)
    header = "# timestamp tx{0} ty{0} tz{0} qx qy qz qw".format(_unit(poses))
    _write(path, header, " ", _rows(times, positions, reordered(quaternions, "wxyz", "xyzw")))


def write_kitti(path: FilePath, poses: Poses) -> None:
    _, positions, quaternions = _checked(poses)
    matrices = np.dstack([matrix_from_quaternion(quaternions), positions[..., None]])
    header = f"# unit: {poses.length_unit.replace('in', 'inch')}" if _unit(poses) else ""
    _write(path, header, " ", _rows(matrices.reshape(-1, 12)))


def write_euroc(path: FilePath, poses: Poses) -> None:
    header = IMU_NAMES if poses.convention == "EUROC" else VICON_NAMES
    # The time is scaled as a decimal, since a float would show its rounding in the nanoseconds.
    rows = (
        [round(Decimal(repr(time)).scaleb(9)), *pose] for time, *pose in _rows(*_checked(poses))
    )
    if poses.convention == "UNREAL" and not poses.length_unit:
        # This header always names a unit, so it must be the one that Unreal's lengths are in.
        poses = replace(poses, length_unit="cm")
    _write(path, header.replace(" [m]", _unit(poses) or " [m]"), ",", rows)


def write_csv(path: FilePath, poses: Poses) -> None:
    header = "time,x{0},y{0},z{0},qw,qx,qy,qz".format(_unit(poses))
    _write(path, header, ",", _rows(*_checked(poses)))


def _unit(poses: Poses) -> str:
    """The unit in brackets, to follow a column's name. Metres go without saying."""
    if poses.length_unit in ("", "m"):
        return ""
    check_choice(poses.length_unit, LENGTHS, "length unit")
    return f" [{poses.length_unit}]"


def _checked(poses: Poses) -> tuple[Floats, Floats, Floats]:
    """The times (n, 1), positions and quaternions."""
    quaternions = as_unit_quaternions(poses.quaternions)
    positions = as_vectors(poses.positions, 3, "position")
    times = np.arange(len(positions)) if poses.times is None else poses.times
    stamps = as_vectors(as_numbers(times, "time")[..., None], 1, "time")
    is_same_length = stamps.shape[:-1] == positions.shape[:-1] == quaternions.shape[:-1]
    if positions.ndim != 2 or not is_same_length:
        raise RotationError("Times, positions and quaternions must be lists of the same length")
    return stamps, positions, quaternions


def _rows(*parts: Floats) -> Iterator[list[float]]:
    table = np.hstack(parts) + 0.0
    for start in range(0, len(table), _BLOCK_SIZE):
        yield from table[start : start + _BLOCK_SIZE].tolist()


def _write(path: FilePath, header: str, separator: str, rows: Iterable[list[float]]) -> None:
    with replacing(path) as stream:
        stream.write(f"{header}\n" if header else "")
        stream.writelines(separator.join(map(repr, row)) + "\n" for row in rows)
