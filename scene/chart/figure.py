"""What is printed on the chart, and where: a card for each orientation, under a legend.

Lengths are Blender units in the XY plane, from the middle of the chart.
"""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

from ...core.branch import Branch
from ...core.reference import REFERENCE_ORIENTATIONS, Orientation
from ...core.words import brief
from .colours import Colour

_COLUMNS, _ROWS = 4, 6
_CARD_WIDTH, _CARD_HEIGHT, _GAP = 6.4, 4.25, 0.2
_BAND = 0.8  # The height of a card's coloured heading.
_BADGE = 1.5  # The width of the mark on a half turn.
_MARGIN = 0.22
_AISLE = 2.1  # A gap down the middle leaves room for what stands at the 3D cursor.
_LEGEND_HEIGHT = 3.6
_TEXT_SIZE = 0.61

WIDTH = _COLUMNS * (_CARD_WIDTH + _GAP) - _GAP + _AISLE
_CARDS_HEIGHT = _ROWS * (_CARD_HEIGHT + _GAP) - _GAP
HEIGHT = _CARDS_HEIGHT + _GAP + _LEGEND_HEIGHT
MIDDLE = (0, (HEIGHT - _CARDS_HEIGHT) / 2, 0)  # Of the cards and the legend together.


class Patch(NamedTuple):
    """A rectangle of paper, or of a colour that is printed on it."""

    colour: Colour
    left: float
    top: float
    width: float
    height: float
    layer: int = 1  # The paper is 0, and a higher layer covers a lower one.


class Words(NamedTuple):
    name: str
    text: str
    x: float
    y: float  # The first line's baseline.
    align: Literal["LEFT", "CENTER", "RIGHT"] = "LEFT"
    colour: Colour = "Ink"
    size: float = _TEXT_SIZE


def aeroplane_place(index: int) -> tuple[float, float, float]:
    left, top = _corner(index)
    return left + 1.35, top - _BAND - 1.3, 0


def marks() -> Iterator[Patch | Words]:
    for index, orientation in enumerate(REFERENCE_ORIENTATIONS):
        yield from _card(index, orientation)
    yield from _legend()


def _corner(index: int) -> tuple[float, float]:
    row, column = divmod(index, _COLUMNS)
    middle = (column - (_COLUMNS - 1) / 2) * (_CARD_WIDTH + _GAP)
    left = middle + math.copysign(_AISLE / 2, middle) - _CARD_WIDTH / 2
    return left, _CARDS_HEIGHT / 2 - row * (_CARD_HEIGHT + _GAP)


def _card(index: int, orientation: Orientation) -> Iterator[Patch | Words]:
    left, top = _corner(index)
    right = left + _CARD_WIDTH
    yield Patch("Paper", left, top, _CARD_WIDTH, _CARD_HEIGHT, layer=0)
    yield Patch(orientation.branch, left, top, _CARD_WIDTH, _BAND)
    heading = f"{index}   branch {orientation.branch}"
    yield Words(f"{index:02} heading", heading, left + _MARGIN, top - 0.6)
    lines = f"nose {orientation.nose}\nfin {orientation.fin}\n\n"
    lines += brief(orientation.quaternion.tolist(), 3)
    yield Words(f"{index:02} label", lines, right - _MARGIN, top - 2.08, "RIGHT")
    if orientation.quaternion[0] == 0:
        yield from _half_turn_badge(f"{index:02} half turn", right - _BADGE - 0.1, top)


def _half_turn_badge(name: str, left: float, top: float) -> Iterator[Patch | Words]:
    yield Patch("Ink", left, top - 0.09, _BADGE, _BAND - 0.18, layer=2)
    yield Words(name, "180°", left + _BADGE / 2, top - 0.6, "CENTER", "Paper")


def _legend() -> Iterator[Patch | Words]:
    top = HEIGHT - _CARDS_HEIGHT / 2
    yield Patch("Paper", -WIDTH / 2, top, WIDTH, _LEGEND_HEIGHT, layer=0)
    yield from _legend_of_axes(-WIDTH / 2 + _MARGIN, top)
    yield from _legend_of_branches((_AISLE + _GAP) / 2 + _MARGIN, top)


def _legend_of_axes(left: float, top: float) -> Iterator[Patch | Words]:
    yield Words("Legend title", "The 24 orientations of a cube", left, top - 0.95, size=0.9)
    text = "Y is up, X is right, and Z is forward, towards you.\nEach quaternion is (w, x, y, z)."
    yield Words("Legend axes", text, left, top - 1.75)
    parts: dict[Colour, str] = {"Nose": "nose +X", "Fin": "fin +Y", "Right Wing": "right wing +Z"}
    for at, (colour, text) in enumerate(parts.items()):
        yield Patch(colour, left + at * 3.7, top - 2.75, 0.6, 0.6)
        yield Words(f"Legend {colour.lower()}", text, left + at * 3.7 + 0.8, top - 3.25)


def _legend_of_branches(left: float, top: float) -> Iterator[Patch | Words]:
    text = "The branch is the part\nthat is solved for first."
    yield Words("Legend branches", text, left + 4.7, top - 0.85)
    for at, branch in enumerate(get_args(Branch)):
        yield Patch(branch, left + at * 1.1, top - 0.55, 1, _BAND)
        yield Words(f"Legend {branch}", branch, left + at * 1.1 + 0.5, top - 1.15, "CENTER")
    yield from _half_turn_badge("Legend badge", left, top - 2.3)
    text = "The nine half turns have w = 0, so the\ntrace-only formula divides by zero."
    yield Words("Legend half turns", text, left + _BADGE + 0.3, top - 2.6)
