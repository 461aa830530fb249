"""The branch method written out for one rotation, with its numbers filled in, for teaching."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .branch import Branch, trace_only_quaternion
from .checks import Floats

Term = tuple[int, int, int]  # A sign, and the row and column of a matrix entry.

# Four times the product of two components is the sum of these entries.
_PRODUCTS: dict[str, tuple[Term, Term]] = {
    "WX": ((1, 2, 1), (-1, 1, 2)),
    "WY": ((1, 0, 2), (-1, 2, 0)),
    "WZ": ((1, 1, 0), (-1, 0, 1)),
    "XY": ((1, 1, 0), (1, 0, 1)),
    "XZ": ((1, 2, 0), (1, 0, 2)),
    "YZ": ((1, 2, 1), (1, 1, 2)),
}


class Equation(NamedTuple):
    name: str  # What is solved for.
    formula: str
    numbers: str  # The formula with the entries filled in.
    value: float


class Working(NamedTuple):
    trace: Equation
    choice: str  # Why this branch was taken.
    deciding: tuple[int, ...]  # The places on the diagonal that won the test.
    first: Equation
    others: list[Equation]


def working_for(rotation: Floats, branch: Branch) -> Working:
    """The steps that `branch_method` takes for a 3x3 rotation on this branch."""
    diagonal = [(1, at, at) for at in range(3)]
    trace = Equation("trace", *_sum(rotation, diagonal))

    deciding = (0, 1, 2) if branch == "W" else ("XYZ".index(branch),)
    terms = [(1 if at in deciding else -1, at, at) for at in range(3)]
    formula, numbers, total = _sum(rotation, sorted(terms, key=lambda term: -term[0]), start=1)
    first = Equation(branch, f"√({formula}) / 2", f"√({numbers}) / 2", math.sqrt(total) / 2)

    others, divisor = [], 4 * first.value
    for name in "WXYZ".replace(branch, ""):
        formula, numbers, total = _sum(rotation, _PRODUCTS["".join(sorted(name + branch))])
        formula, numbers = f"({formula}) / (4{branch})", f"({numbers}) / {shown(divisor)}"
        others.append(Equation(name, formula, numbers, total / divisor))
    return Working(trace, _choice(branch, trace.value), deciding, first, others)


def trace_only_result(rotation: Floats, quaternion: Floats) -> tuple[Floats | None, str]:
    """What branch W alone gives in Blender's single precision, and how that compares in words."""
    result = trace_only_quaternion(rotation.astype(np.float32).astype(np.float64))
    if result is None or abs(quaternion[0]) < 1e-6:
        return None, "It fails: at a half turn W is 0, and it divides by zero"
    miss = np.abs(result - quaternion).max()
    if miss < 5e-4:
        return result, "It agrees here, but fails at a half turn, where W is 0"
    return result, f"It is off by {miss:.3f}: so near a half turn, W is too small to divide by"


def shown(value: float) -> str:
    return f"{value:z.3f}".replace("-", "−")


def _sum(rotation: Floats, terms: Sequence[Term], start: int = 0) -> tuple[str, str, float]:
    """A sum of entries by their names, the same in numbers, and its value."""
    values = [sign * float(rotation[row, column]) for sign, row, column in terms]
    names = [f"{'−' if sign < 0 else ''}m{row}{column}" for sign, row, column in terms]
    lead = [str(start)] if start else []
    formula, numbers = (
        " + ".join([*lead, *parts]).replace("+ −", "− ") for parts in (names, map(shown, values))
    )
    return formula, numbers, start + sum(values)


def _choice(branch: Branch, trace: float) -> str:
    if branch == "W":
        above = "only just above 0" if shown(trace) == shown(0) else "above 0"
        return f"The trace is {above}, so W is at least ½ and safe to divide by: branch W"
    entry = "m" + str("XYZ".index(branch)) * 2
    return (
        f"The trace is not above 0, so W may be too small. {entry} is the largest on the "
        f"diagonal: branch {branch}"
    )
