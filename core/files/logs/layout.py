"""A log's layout, and which layouts its numbers allow.

A layout says which columns hold the time, the position and the rotation, and in what form. Rules
that look at the numbers alone belong here, and those that read the header in header.py.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np

from ...checks import Floats, RotationError
from ...vocabulary import Columns, Grid
from ..formats import AngleForm
from .cells import decimals_in
from .table import Shape, Table, stacked_sample
from .times import leading_time

RotationForm = Literal["no rotation", "angles", "quaternion", "matrix"]

ZEROS = -1  # Stands for a column that the file lacks, such as the height of a robot on a floor.
OFF_UNIT = 0.05  # No rounding is this coarse, so a rotation that is further off is something else.
SHAPES = {9: (3, 3), 12: (3, 4), 16: (4, 4)}

_FORMS: dict[int, RotationForm] = {0: "no rotation", 3: "angles", 4: "quaternion", 9: "matrix"}
_MOST_LEADING = 3  # A pose may follow this many columns of time and index.
_MOST_SEARCHED = 100  # A rotation is looked for in this many columns.
_LEAST_CLOCK = 1e8  # No map's coordinates are this large, so such a column is a clock.


@dataclass(frozen=True)
class LogLayout:
    rotation: Columns  # Roll, pitch and yaw; a quaternion; or a 3x3 matrix row by row.
    position: Columns = ()
    time: Columns = ()  # With two, the second is the fraction of a second.
    order: str = ""  # The quaternion's components, as in "xyzw".
    angles: AngleForm | Literal[""] = ""  # What a rotation of three columns holds.
    angle_unit: str = ""  # For those three columns, a key of ANGLES.
    is_about_xyz: bool = False  # Whether they are about X, Y and Z, and not roll, pitch and yaw.
    time_units: tuple[str, ...] = ()  # For each time column, a key of TIMES or "dates".
    rate: float | None = None  # How many frames or rows make a second, if the file says.
    length_unit: str = ""
    is_named: bool = False  # Whether the header names the rotation.

    @property
    def form(self) -> RotationForm:
        return _FORMS[len(self.rotation)]

    @property
    def columns(self) -> Columns:
        return self.time + self.position + self.rotation

    def parts(self, values: Floats) -> list[Floats]:
        """Splits the numbers of `columns` into the time, the position and the rotation."""
        return np.split(values, np.cumsum([len(self.time), len(self.position)]), axis=1)


TUM_LAYOUT = LogLayout((4, 5, 6, 7), (1, 2, 3), (0,))  # EuRoC has the same columns.
KITTI_LAYOUT = LogLayout((0, 1, 2, 4, 5, 6, 8, 9, 10), (3, 7, 11))

# Columns as the user writes them


def chosen_columns(text: str, part: str, counts: Sequence[int], width: int) -> Columns | None:
    """Reads an option such as "2-4", "2 3 0" or "none". Gives None if the user left it empty."""
    text = text.strip().lower()
    if text in ("", "none"):
        return () if text else None
    columns: list[int] = []
    for word in re.split(r"[\s,;]+", re.sub(r"\s*[-–]\s*", "-", text)):
        if not (span := re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", word)):
            raise RotationError(f'{part} Columns takes numbers such as 2-4, or none; not "{text}"')
        first, last = int(span[1]), int(span[2] or span[1])
        if max(first, last) > width:
            raise RotationError(f"{part} Columns: the file has only {width} columns")
        step = 1 if first <= last else -1
        columns += range(first - 1, last - 1 + step, step)
    if len(columns) not in counts:
        wanted = " or ".join(map(str, counts))
        raise RotationError(f"{part} Columns takes {wanted} columns, not {len(columns)}")
    if ZEROS in columns and len(columns) != 3:
        raise RotationError(f"{part} Columns: columns are counted from 1")
    return tuple(columns)


def columns_text(columns: Columns) -> str:
    """The reverse of `chosen_columns`."""
    numbers = [column + 1 for column in columns]
    if len(numbers) > 2 and numbers == list(range(numbers[0], numbers[-1] + 1)):
        return f"{numbers[0]}-{numbers[-1]}"
    return " ".join(map(str, numbers)) or "none"


# Matrices


def grid_of(entries: Sequence[int]) -> Grid:
    return np.reshape(entries, SHAPES[len(entries)])


def transposed(entries: Columns) -> Columns:
    return tuple(grid_of(entries).T.ravel().tolist())


def matrix_layout(table: Table, grid: Grid) -> LogLayout:
    """The layout of a matrix. One with its translation in the last row is read transposed."""
    if grid.shape == (4, 3) or (
        len(grid) == 4 and _is_zero(table, grid[:3, 3]) and not _is_zero(table, grid[3, :3])
    ):
        grid = grid.T
    return LogLayout(tuple(grid[:3, :3].ravel().tolist()), tuple(grid[:3, 3:].ravel().tolist()))


def is_bare_3x3(layout: LogLayout) -> bool:
    """Whether it is nine entries side by side, with no names to tell rows from columns."""
    return layout.form == "matrix" and (np.diff(layout.rotation) == 1).all() and not layout.is_named


# How well a layout fits the numbers


def misfits(rotations: Floats) -> Floats:
    """How far each row of 4 or 9 numbers is from being a rotation, as a fraction."""
    rotations = np.clip(rotations, -10, 10)
    if rotations.shape[1] == 4:
        return np.abs(np.linalg.norm(rotations, axis=1) - 1)
    matrices = rotations.reshape(-1, 3, 3)
    products = matrices.swapaxes(1, 2) @ matrices
    return np.abs(products - np.eye(3)).max(axis=(1, 2)) / 2


def rounding(table: Table, columns: Columns) -> float:
    """The misfit that is explained by the digits that were written, or by a loose estimator."""
    cells = [cell for column in columns for cell in table.cells_under(column)]
    return float(np.clip(2 * 0.1 ** max(map(decimals_in, cells), default=0), 0.002, OFF_UNIT))


def fitting(
    table: Table, layouts: Sequence[LogLayout], *, closely: bool = False
) -> list[LogLayout]:
    """The layouts that give rotations on the sample, less any that another fits much better.

    It is enough that most rows fit, since the others are refused by their line when read.
    """
    scored = []
    for layout in layouts:
        off = misfits(table.values(layout.rotation))
        off = off[~np.isnan(off)]
        most = rounding(table, layout.rotation) if closely else OFF_UNIT
        if np.count_nonzero(off <= most) > len(off) / 2:
            scored.append((np.minimum(off, OFF_UNIT).mean(), layout))
    best = min((score for score, _ in scored), default=0)
    return [layout for score, layout in scored if score <= max(1.5 * best, 0.002)]


# Layouts from the numbers alone


def guessed_layouts(table: Table) -> list[LogLayout]:
    """Every layout that fits the sample. A matrix wins, as it is less likely to fit by chance."""
    numeric = tuple(at for at in range(min(table.width, 24)) if len(table.known(at)))
    layouts = []
    for lead in range(_MOST_LEADING + 1):
        time, rest = leading_time(table, numeric[:lead]), numeric[lead:]
        if time is not None and rest:
            layouts += [
                replace(pose, time=time) for pose in _possible_poses(table, rest, bool(time))
            ]
    layouts = [each for each in layouts if not _has_clock_for_position(table, each)]
    matrices = fitting(table, [each for each in layouts if each.form == "matrix"])
    if matrices:
        return matrices
    # A row of a matrix, with the number beside it, can pass for a quaternion.
    entries = {column for run in rotation_runs(table, (16, 12, 9)) for column in run}
    quaternions = [
        each for each in layouts if each.form == "quaternion" and entries.isdisjoint(each.rotation)
    ]
    return fitting(table, quaternions, closely=True)


def rotation_runs(table: Table, sizes: Iterable[int] = (16, 12, 9, 4)) -> list[Columns]:
    """Neighbouring columns, anywhere in the table, that hold a changing rotation."""
    numeric = [len(table.known(at)) > 0 for at in range(min(table.width, _MOST_SEARCHED))]
    runs: list[Columns] = []
    for size, start in product(sizes, range(len(numeric))):
        run = tuple(range(start, start + size))
        if sum(numeric[start:][:size]) < size or any(set(run) & set(each) for each in runs):
            continue
        if size == 16 and not _is_affine(table, run):
            continue
        layout = LogLayout(run) if size == 4 else matrix_layout(table, grid_of(run))
        changes = any(np.ptp(table.known(column)) for column in layout.rotation)
        if changes and fitting(table, [layout], closely=True):
            runs.append(run)
    return runs


def find_stack(table: Table) -> Shape | None:
    """The shape of the matrices, if each takes several lines.

    The table's sample is then changed to hold one matrix in each row.
    """
    flat = table.sample
    for shape in ((4, 4), (3, 4), (3, 3), (4, 3)):
        if rows := stacked_sample(table, shape):
            table.use_sample(rows)
            if any(layout.form == "matrix" for layout in guessed_layouts(table)):
                return shape
            table.use_sample(flat)
    return None


def _possible_poses(table: Table, columns: Columns, is_timed: bool) -> Iterator[LogLayout]:
    """The ways in which these columns could hold one pose."""
    count = len(columns)
    if count in (9, 12) or (count == 16 and _is_affine(table, columns)):
        yield matrix_layout(table, grid_of(columns))
    for size in (4, 9):
        if count == size + 3:
            yield LogLayout(columns[3:], columns[:3])
            yield LogLayout(columns[:size], columns[size:])
    if count == 4:
        yield LogLayout(columns)
    if count > 7 and is_timed:  # Other values, such as velocities, may follow the pose.
        yield LogLayout(columns[3:7], columns[:3])
        yield LogLayout(columns[:4])


def _is_affine(table: Table, entries: Columns) -> bool:
    has_zeros = _is_zero(table, entries[12:15]) or _is_zero(table, entries[3:12:4])
    return has_zeros and bool(np.median(np.abs(table.known(entries[15]) - 1)) < 1e-3)


def _has_clock_for_position(table: Table, layout: LogLayout) -> bool:
    return any(np.median(table.known(column)) > _LEAST_CLOCK for column in layout.position[:1])


def _is_zero(table: Table, columns: Iterable[int]) -> bool:
    return not (np.abs(table.values(columns)) > 1e-6).any()
