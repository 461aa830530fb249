"""Reads one section's numbers as a quaternion, a matrix or angles."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

import numpy as np

from ..axis_angle import quaternion_from_axis_angle
from ..checks import Floats, RotationError, as_unit_quaternions
from ..conventions import ANGLE_NAMES, CONVENTIONS, reordered
from ..euler import EULER_ORDERS
from ..matrix import quaternion_from_matrix
from ..quaternion import multiply
from .dialects import DIALECTS, AngleUnit, Dialect
from .matching import Arrangement, arrangement_of, fitting
from .sections import Role, Section
from .tokens import evenly_spaced

_MATRIX_PARTS = {"rows", "columns", "3x4", "rows4", "columns4"}
# The row or column of a matrix that each name stands for. Godot's O is the origin.
_PLACES = {"x": 0, "y": 1, "z": 2, "w": 3, "o": 3, "0": 0, "1": 1, "2": 2, "3": 3}

# A call that takes degrees, and `degrees=False`, each mean the other unit than they name.
_UNIT_WORDS = re.compile(
    r"(?P<degrees>radians\(|map\((\w+\.)?radians|deg_?(2|to)_?rad|°"
    r"|(?<![a-z])deg(rees?|s)?\b(?!\W{0,4}false)|from_(euler|rotvec).{0,200}\], *true\))"
    r"|(?P<radians>(?<![a-z])rad(ians?|s)?\b|degrees\W{0,4}false)"
)
# A remark such as "// 90 degrees" says nothing of the unit of other numbers.
_QUANTITY = re.compile(r"[0-9] ?(°|deg|rad)", re.IGNORECASE)
# A name such as rot_90deg does not state a unit either.
_NAMED_QUANTITY = re.compile(r"(?<=[a-z_])[0-9]{2,3}_?deg", re.IGNORECASE)
_QUARTER_TURN, _FULL_TURN = 1.6, 6.3  # These are in radians, with room for rounding.


@dataclass(frozen=True, eq=False)
class ParsedPose:
    """What a text was read as. It is still in the tool's axes and units, with w first."""

    quaternion: Floats
    description: str
    warnings: tuple[str, ...] = ()
    position: Floats | None = None
    is_settled: bool = False  # The numbers themselves show how they are laid out.
    took_order: bool = False  # The order that the user chose replaced the text's.
    order: str = ""  # The order of the text's components, such as "xyzw", if it was a quaternion.


def read_section(section: Section, text: str, convention: str, order: str) -> ParsedPose:
    section.check()
    labels = section.labels
    if labels[0].isdigit() or section.has_columns:
        return _labelled_matrix(section)
    if labels[0] in ANGLE_NAMES:
        arranged = _named_angles(section, text, convention)
    elif "w" in labels or (labels[0] and len(labels) > 3):
        return _labelled_quaternion(section)
    else:
        arranged = arrangement_of(section, text, convention, has_order=order in EULER_ORDERS)
    reading = _rotation(arranged, section, text, order)
    return _with_doubts(_with_position(reading, arranged), arranged, convention)


def wrong_convention(dialect: Dialect, convention: str) -> str:
    """A warning if the dialect belongs to another convention, or else nothing."""
    if not dialect.suits or convention in dialect.suits:
        return ""
    return f"The text looks like it needs the {CONVENTIONS[dialect.suits[0]].label} convention"


def _rotation(arranged: Arrangement, section: Section, text: str, order: str) -> ParsedPose:
    for name, values in arranged.parts.items():
        if name in _MATRIX_PARTS:
            return _matrix(name, values, section)
        if name in ("wxyz", "xyzw"):
            if order in ("WXYZ", "XYZW"):
                return replace(_quaternion(values, order.lower(), section), took_order=True)
            return _quaternion(values, name, section)
    return _angles(arranged, section, text, order)


def _with_position(reading: ParsedPose, arranged: Arrangement) -> ParsedPose:
    names = [name for name in arranged.parts if name != "-"]
    if "position" not in names:
        return reading
    description = (
        f"{reading.description}, {'after' if names[0] == 'position' else 'before'} a position"
    )
    return replace(reading, description=description, position=arranged.parts["position"])


def _with_doubts(reading: ParsedPose, arranged: Arrangement, convention: str) -> ParsedPose:
    warnings = [*reading.warnings, wrong_convention(arranged.dialect, convention)]
    # A chosen order does not say which end the position is at.
    is_settled = reading.is_settled or (reading.took_order and "position" not in arranged.parts)
    if arranged.doubt and not is_settled:
        warnings.append(f"{arranged.doubt}, so this is a guess: {reading.description}")
    if not is_settled:
        warnings.append(arranged.dialect.doubt)
    return replace(reading, warnings=tuple(warnings))


# Quaternions


def _labelled_quaternion(section: Section) -> ParsedPose:
    """ROS and Protocol Buffers leave out zeros. Unit length shows that only zeros are missing."""
    values, missing = section.values, sorted(set("wxyz") - set(section.labels))
    if section.role == Role.ROTATION and abs(np.hypot.reduce(values) - 1) <= section.rounding:
        values = np.append(values, np.zeros(len(missing)))
    if not len(values) == len(section.labels) + len(missing) == 4:
        raise RotationError("A quaternion's labels must be w, x, y and z, once each")
    return _quaternion(values, "".join(section.labels + missing), section)


def _quaternion(values: Floats, order: str, section: Section) -> ParsedPose:
    quaternion = as_unit_quaternions(reordered(values, order, "wxyz"))
    length = np.hypot.reduce(values)
    repair = f"The quaternion had length {length:.6g}, and was normalized"
    if any(abs(np.hypot.reduce(part) - 1) < 1e-3 for part in (values[:3], values[1:])):
        repair += ". It may be an axis and an angle"
    warnings = (repair,) if abs(length - 1) > section.rounding else ()
    description = f"quaternion, in the order {', '.join(order)}"
    return ParsedPose(quaternion, description, warnings, order=order)


# Matrices


def _matrix(part: str, values: Floats, section: Section) -> ParsedPose:
    if part == "3x4":
        _check_wide(values, section)
        return _from_grid(
            values.reshape(3, 4), "3x4 matrix, translation in the last column", section
        )
    size = 4 if part.endswith("4") else 3
    grid = values.reshape(size, size)
    if size == 4 and (side := _translation_side(grid)):
        description = f"4x4 matrix, translation in the last {side}"
        return _from_grid(grid.T if side == "row" else grid, description, section, is_settled=True)
    if part.startswith("columns"):
        return _from_grid(grid.T, f"{size}x{size} matrix, column by column", section)
    return _from_grid(grid, f"{size}x{size} matrix, row by row", section)


def _labelled_matrix(section: Section) -> ParsedPose:
    """Entries named like m01, or listed under their column: XPlane=(X=…) or X: (…)."""
    first = 0 if "00" in section.labels else 1
    entries = {}
    listed: Counter[str] = Counter()
    for number, label in zip(section.numbers, section.labels):
        if label.isdigit():
            entries[int(label[0]) - first, int(label[1]) - first] = number.value
        elif number.column:
            row = _PLACES.get(label, listed[number.column])
            entries[row, _PLACES[number.column]] = number.value
            listed[number.column] += 1
    if len(entries) != len(section.numbers) or not entries.keys() >= set(np.ndindex(3, 3)):
        raise RotationError("The labels do not name each entry of one matrix once")
    grid = np.array([entries.get(place, 0.0) for place in np.ndindex(4, 4)]).reshape(4, 4)
    if _translation_side(grid) == "row":
        return _from_grid(grid.T, "matrix by its labels, translation in the last row", section)
    if "44" in section.labels and not _translation_side(grid):
        # .NET, SceneKit and the DOM put the X axis in m11 to m13. A textbook does the reverse.
        reading = _from_grid(grid.T, "matrix by its labels, with m11 to m13 as the X axis", section)
        doubt = f"No translation tells rows from columns, so this is a guess: {reading.description}"
        return replace(reading, warnings=(*reading.warnings, doubt))
    has_position = entries.keys() >= {(0, 3), (1, 3), (2, 3)}
    return _from_grid(grid if has_position else grid[:3, :3], "matrix, by its labels", section)


def _translation_side(grid: Floats) -> Literal["row", "column", ""]:
    in_row, in_column = (np.abs(edge).max() > 1e-6 for edge in (grid[3, :3], grid[:3, 3]))
    if in_row and in_column:
        raise RotationError("The 4x4 matrix is no transform: no last row or column is 0 0 0 1")
    if in_row:
        return "row"
    return "column" if in_column else ""


def _check_wide(values: Floats, section: Section) -> None:
    """Refuse twelve numbers that are a position and then a 3x3 matrix, or the reverse."""
    is_wide = section.shape == (4, 4, 4) or has_right_angles(values.reshape(3, 4)[:, :3])
    if not is_wide and (has_right_angles(values[3:]) or has_right_angles(values[:9])):
        raise RotationError(
            "The 12 numbers are not a 3x4 matrix row by row. For a CFrame, choose Roblox"
        )


@np.errstate(all="ignore")
def has_right_angles(values: Floats) -> bool:
    """Whether nine numbers are three axes at right angles."""
    axes = values.reshape(3, 3) / np.linalg.norm(values.reshape(3, 3), axis=0)
    return bool(np.abs(axes.T @ axes - np.eye(3)).max() < 0.02)


def _from_grid(
    grid: Floats, description: str, section: Section, is_settled: bool = False
) -> ParsedPose:
    matrix, position = grid[:3, :3], grid[:3, 3] if grid.shape[1] == 4 else None
    if matrix[2, 2] == 1 and matrix[:2].max(axis=0).min() > 10 and not np.tril(matrix, -1).any():
        raise RotationError("The matrix holds a camera's focal length, and no rotation")
    quaternion = quaternion_from_matrix(matrix)
    with np.errstate(all="ignore"):
        is_rotation = np.abs(matrix.T @ matrix - np.eye(3)).max() <= 2 * section.rounding
        is_mirrored = np.linalg.slogdet(matrix)[0] < 0
    warnings: tuple[str, ...] = ()
    if is_mirrored or not is_rotation:
        fault = "mirrored" if is_mirrored else "scaled or sheared"
        warnings = (f"The matrix is {fault}, not a rotation: the nearest rotation was used",)
    return ParsedPose(quaternion, description, warnings, position, is_settled)


# Angles


def _named_angles(section: Section, text: str, convention: str) -> Arrangement:
    if sorted(section.labels) != sorted(ANGLE_NAMES):
        raise RotationError("The angles must be roll, pitch and yaw, once each")
    dialect = next(row for row in fitting(DIALECTS, section.text, text, convention) if row.names)
    angles = section.values[[section.labels.index(name) for name in dialect.names]]
    return Arrangement(dialect, dict(zip(("rx", "ry", "rz"), angles[:, None])))


def _angles(arranged: Arrangement, section: Section, text: str, order: str) -> ParsedPose:
    """`order` is a Blender rotation mode to use in place of the dialect's, or anything else."""
    dialect, parts = arranged.dialect, arranged.parts
    angles = np.concatenate(
        [parts[name] for name in parts if name not in ("position", "axis", "-")]
    )
    unit, warnings = _unit(dialect, angles, section, text)
    radians = {
        name: np.radians(part) if unit == "degrees" else part for name, part in parts.items()
    }
    if "vector" in parts:
        angle = np.hypot.reduce(radians["vector"])
        quaternion = quaternion_from_axis_angle(parts["vector"] if angle else (1, 0, 0), angle)
        return ParsedPose(quaternion, f"rotation vector in {unit}", warnings)
    if "axis" in parts:
        quaternion = quaternion_from_axis_angle(parts["axis"], radians["angle"][0])
        return ParsedPose(quaternion, f"an axis, and an angle in {unit}", warnings)

    turns = _turns(dialect, radians, section.labels)
    is_reordered = order in EULER_ORDERS and sorted(axis for axis, _ in turns) == list("XYZ")
    if is_reordered:
        turns.sort(key=lambda turn: order.index(turn[0]))
    steps = [quaternion_from_axis_angle(np.eye(3)["XYZ".index(axis)], by) for axis, by in turns]
    description = f"Euler angles in {unit}, about fixed {' then '.join(axis for axis, _ in turns)}"
    return ParsedPose(reduce(multiply, steps[::-1]), description, warnings, took_order=is_reordered)


def _turns(
    dialect: Dialect, parts: dict[str, Floats], labels: list[str]
) -> list[tuple[str, float]]:
    """Each fixed axis with its angle, first to last."""
    if "turn" in parts and not any(labels):
        if len(parts["turn"]) != len(dialect.axes):
            raise RotationError(f'The order "{dialect.axes[:9]}" needs an angle for each letter')
        turns = list(zip(dialect.axes, parts["turn"]))
    else:
        about = {name[1]: part[0] for name, part in parts.items() if name in ("rx", "ry", "rz")}
        if labels[0] in ("x", "y", "z"):
            if sorted(labels) != list("xyz") or sorted(dialect.axes) != list("XYZ"):
                raise RotationError("The labels of Euler angles must be x, y and z, once each")
            about = dict(zip(labels, np.concatenate(list(parts.values()))))
        signs = dict(zip("XYZ", dialect.signs))
        turns = [(axis, about[axis.lower()] * signs[axis]) for axis in dialect.axes]
    return turns[::-1] if dialect.backwards else turns


def _unit(
    dialect: Dialect, angles: Floats, section: Section, text: str
) -> tuple[AngleUnit, tuple[str, ...]]:
    """The unit of the angles, and a warning if it is in doubt."""
    is_open = dialect.unit_varies or not dialect.unit
    is_large = np.abs(angles).max() > _FULL_TURN
    elsewhere = _units_in(_QUANTITY.sub("", text))
    if stated := _stated_unit(section, elsewhere, is_open):
        is_odd = is_large and stated == "radians"
        warning = "The angles were read in radians, but exceed a full turn"
        return stated, (warning,) if is_odd else ()
    unit: AngleUnit = "degrees" if is_open and is_large else dialect.unit or "radians"
    if is_open:
        looks_right = is_large if unit == "degrees" else not _could_be_degrees(angles)
        is_sure = dialect.unit == unit and looks_right
    else:
        is_sure = elsewhere <= {unit} and not (is_large and unit == "radians")
    if is_sure or not angles.any():
        return unit, ()
    other = "rad" if unit == "degrees" else "deg"
    return unit, (f'The angles were taken to be in {unit}. If they are not, add "{other}"',)


def _stated_unit(section: Section, elsewhere: set[AngleUnit], is_open: bool) -> AngleUnit | None:
    """Comments and the rest of the text count only where the dialect leaves the unit open."""
    stated = _units_in(section.text)
    if is_open and not stated:
        stated = _units_in(_QUANTITY.sub("", section.comments))
    if len(stated) > 1:
        raise RotationError("The angles are marked both as degrees and as radians")
    if is_open and not stated and len(elsewhere) == 1:
        stated = elsewhere
    return next(iter(stated), None)


def _could_be_degrees(angles: Floats) -> bool:
    """Radians are hardly ever all whole numbers, and their pitch is within a quarter turn."""
    return not (angles % 1).any() or abs(angles[len(angles) // 2]) > _QUARTER_TURN


def _units_in(text: str) -> set[AngleUnit]:
    words = re.sub(
        r"(?<=[a-z])(?=Deg|Rad)", " ", _NAMED_QUANTITY.sub("", evenly_spaced(text))
    ).lower()
    return {"degrees" if match["degrees"] else "radians" for match in _UNIT_WORDS.finditer(words)}
