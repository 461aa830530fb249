"""Reads a rotation or a pose from text as people copy it. See docs/conventions.md."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..checks import Floats, RotationError
from ..conventions import CONVENTIONS, convention_named, reordered
from ..quaternion import angle_between, canonical, conjugate
from ..vocabulary import Label
from ..words import brief, counted
from .commented_rows import with_commented_rows
from .dialects import HINTS
from .forms import ParsedPose, read_section, wrong_convention
from .matching import fitting
from .sections import Role, Section
from .splitting import sections_in
from .table_row import labelled_row
from .tokens import tidied

MOST_BYTES = 64 * 1024

# A tool may print one rotation in several forms, but never in this many.
_MOST_ROTATIONS = 20
# Two printed forms of one rotation are within this many radians, or more if they have one decimal.
_SAME, _SAME_TO_A_DECIMAL = 0.01, 0.05


def parse_rotation(
    text: str, convention: str = "BLENDER", *, camera: bool = False, transpose: bool = False
) -> Floats:
    """Read one rotation from text, as the Paste button does. The text is never evaluated.

    Parameters
    ----------
    text : str
        A quaternion, a matrix or angles, as code, a console, JSON, YAML, XML or a table has them.
    convention : str, optional
        The tool whose axes the text is in, such as "GLTF", "UNITY" or "ROS".
    camera : bool, optional
        True for cameras and lights, whose own axes differ from tool to tool.
    transpose : bool, optional
        Read a matrix the other way round. Any other form is inverted.

    Returns
    -------
    ndarray, shape (4,)
        The unit quaternion in Blender's axes, as (w, x, y, z).

    Raises
    ------
    RotationError
        If the text holds no rotation, several rotations, arithmetic, or more than 64 KB.

    Warns
    -----
    UserWarning
        If the numbers had to be repaired, or could be read in another way.

    Examples
    --------
    >>> parse_rotation("{x: 0, y: 0, z: 0.6, w: 0.8}", "ROS")
    array([0.8, 0. , 0. , 0.6])
    """
    reading = read_rotation(text, convention, transpose=transpose)
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return canonical(CONVENTIONS[convention].to_blender(reading.quaternion, bool(camera)))


def read_rotation(
    text: str, convention: str, *, transpose: bool = False, order: str = "", position: bool = False
) -> ParsedPose:
    """`order` overrides the text's: WXYZ, XYZW or an Euler order. `position` demands one too."""
    convention_named(convention)
    if not isinstance(text, str):
        raise RotationError(f"Expected text, not {type(text).__name__}")
    if len(text) > MOST_BYTES or len(text.encode(errors="replace")) > MOST_BYTES:
        raise RotationError(f"The text is over {MOST_BYTES // 1024} KB, too long to be a rotation")
    text = with_commented_rows(tidied(text))
    row = labelled_row(text)
    sections = sections_in(row.text)
    candidates = _candidates(sections)
    readings = _readings(candidates, text, convention, order)
    reading, hints = readings[0], list(fitting(HINTS, text, text, convention))
    notes = [*reading.warnings, *(hint.doubt for hint in hints)]
    notes += [wrong_convention(hint, convention) for hint in hints]
    if not reading.took_order and not (row.order and row.order == reading.order):
        notes.append(row.doubt)
    if order and not reading.took_order:
        notes.append(f"The order {order} does not apply to this text")
    found = None
    if position:
        found, doubt = _position_in(sections, candidates, readings)
        notes += [doubt, *(hint.position_doubt for hint in hints)]
    return ParsedPose(
        conjugate(reading.quaternion) if transpose else reading.quaternion,
        f"{reading.description}, transposed" if transpose else reading.description,
        tuple(dict.fromkeys(filter(None, notes))),
        found,
    )


def _candidates(sections: list[Section]) -> list[Section]:
    """The sections whose heading names a rotation, or else those whose heading names nothing.

    Angles come last, since tools agree less on them than on a quaternion or a matrix.
    """
    found = [each for each in sections if each.role == Role.ROTATION]
    if found and all(each.is_angles for each in found):
        found += [each for each in sections if each.role == Role.UNSTATED and each.may_be_rotation]
    if not found:
        found = [each for each in sections if each.role == Role.UNSTATED]
        found = [each for each in found if not each.is_angles] or found
    if len(found) > _MOST_ROTATIONS:
        raise RotationError(f"The text holds {len(found)} lists of numbers: paste one rotation")
    return sorted(found, key=lambda each: each.is_angles)


def _readings(sections: list[Section], text: str, convention: str, order: str) -> list[ParsedPose]:
    """Reads each section that can be read. The first is used, and gets a warning for each doubt."""
    readings, errors = {}, {}
    for section in sections:
        try:
            readings[section] = read_section(section, text, convention, order)
        except RotationError as error:
            errors[section] = error
    if not readings:
        raise next(iter(errors.values()), RotationError("The text has no numbers for a rotation"))
    main = next(iter(readings))
    doubts = list(_disagreements(main, readings))
    for section, cause in errors.items():
        # Three angles beside a quaternion only repeat it, and nine numbers may be a camera matrix.
        is_harmless = len(section.numbers) in ((9,) if main.is_angles else (3, 9))
        if section.role == Role.ROTATION and (section.fault or not is_harmless):
            doubts.append(f'"{section.heading[:40]}" was left out. {cause}')
    readings[main] = replace(readings[main], warnings=(*readings[main].warnings, *doubts))
    return list(readings.values())


def _disagreements(main: Section, readings: dict[Section, ParsedPose]) -> Iterator[str]:
    """Angles that differ from a quaternion or a matrix are a doubt. Two of a kind are an error."""
    for section, reading in readings.items():
        apart = angle_between(reading.quaternion, readings[main].quaternion)
        if apart <= (_SAME_TO_A_DECIMAL if 1 in (main.decimals, section.decimals) else _SAME):
            continue
        if section.is_angles == main.is_angles:
            raise RotationError(f"The text holds {len(readings)} rotations: paste one at a time")
        yield "The angles beside it give another rotation: check the convention and the order"


def _position_in(
    sections: list[Section], rotations: list[Section], readings: list[ParsedPose]
) -> tuple[Floats, str]:
    """The position, and a warning if it is a guess."""
    found = [_coordinates(each) for each in sections if each.role == Role.POSITION]
    found += [each.position for each in readings if each.position is not None]
    if found:
        # One position may be printed twice, to different digits.
        if not np.allclose(found, found[0], rtol=1e-4, atol=1e-3):
            raise RotationError(f"The text holds {len(found)} positions: paste one at a time")
        return found[0], ""
    for section in sections:
        # A second vector is the scale, as in FTransform(rotation, position, scale).
        is_vector = len(section.numbers) == 3 or section.shape == (3, 3)
        if is_vector and section.role == Role.UNSTATED and section not in rotations:
            position = _coordinates(replace(section, numbers=section.numbers[:3]))
            is_plain = section.numbers[0].label == Label("x") and section.heading in ("", "pose")
            guess = f"Nothing is named as the position, so {brief(position)} was taken"
            return position, "" if is_plain else guess
    raise RotationError("The text has a rotation, but no position")


def _coordinates(section: Section) -> Floats:
    section.check()
    if section.labels == list("xyzw") and section.values[3] == 1:
        return section.values[:3]
    if len(section.numbers) != 3:
        raise RotationError(f"The position has {counted(len(section.numbers), 'number')}, not 3")
    if not any(section.labels):
        return section.values
    if sorted(section.labels) != list("xyz"):
        raise RotationError("A position's labels must be x, y and z, once each")
    return reordered(section.values, "".join(section.labels), "xyz")
