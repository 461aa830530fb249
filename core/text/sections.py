"""A section is a run of numbers under one heading, such as `position:` or `orientation:`."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import lru_cache

import numpy as np

from ..checks import Floats, RotationError
from .labels import Number, with_angle_names, with_listed_names

WHOLE_SIZES = (4, 9, 12, 16)  # The counts of numbers in a quaternion or a matrix.

_ROTATION_WORDS = re.compile(
    r"rot(?!at)|rotat(ion|or|e(?!d))|orient|quat|matrix|euler|basis|cframe|elements"
    r"|rpy|ypr|[rq]_?vec|rodrigues|axisangle|[xyz]ax[ie]s$"
)
_SHORT_ROTATION_WORDS = re.compile(r"(.*[._])?q(_.*)?|[rmt]?")
_POSITION_WORDS = re.compile(
    r"position|translat|location|(?<![a-z])t_?vec|(^|[._])(pos|loc|trans|trs)$|^origin$"
)
# These head a position only if three numbers follow, since T may also be a matrix.
_SHORT_POSITION_WORDS = re.compile(r"^([tp]|xyz|point|cframe\.new)$|(decompose|locrotscale)$")
# Things that are printed beside a pose, and are no part of it.
_OTHER_WORDS = re.compile(
    r"(?<!locrot)scale|covariance|linear|angular|velocity|stamp|hint|^(shape|size|children)$"
    r"|joint_?pos(?!e)|intrinsics|distortion|_reset$"
)
# These rule out three numbers, but not four: q_error is still a rotation.
_OTHER_VECTORS = re.compile(r"^(acc|gyro?|mag|pivot)$|accel|speed|(_|rotation)rate|_error$")


class Role(Enum):
    """What a section's heading says that its numbers are."""

    ROTATION = auto()
    POSITION = auto()
    OTHER = auto()
    UNSTATED = auto()


@dataclass(eq=False)
class Section:
    heading: str = ""
    numbers: list[Number] = field(default_factory=list)
    text: str = ""  # The section as it was written, with the words around the numbers.
    lead: str = ""  # The part of `text` that comes before the first number.
    call_start: int = 0  # Where in `text` the heading begins, if the heading is a call.
    is_method: bool = False  # The heading follows a dot, as in Euler(…).to_matrix().
    comments: str = ""
    fault: str = ""  # Why the numbers cannot be used. It is raised only if they are needed.

    @property
    def values(self) -> Floats:
        return np.array([number.value for number in self.numbers])

    @property
    def labels(self) -> list[str]:
        return [number.label.name for number in self.numbers]

    @property
    def shape(self) -> tuple[int, ...]:
        """How many numbers each line or bracket holds."""
        return tuple(Counter(number.row for number in self.numbers).values())

    @property
    def has_columns(self) -> bool:
        """Whether the numbers are listed axis by axis, as in XPlane=(…), YPlane=(…)."""
        return bool(self.numbers[-1].column) and len({each.column for each in self.numbers}) > 1

    @property
    def decimals(self) -> int:
        return max(number.decimals for number in self.numbers)

    @property
    def rounding(self) -> float:
        """How far from unit length a true rotation can be, once it is rounded to these digits."""
        # Even whole numbers get some room, as the last bit of a root differs between platforms.
        return 10.0 ** -min(max(self.decimals, 2), 6) if self.decimals else 1e-12

    @property
    def is_angles(self) -> bool:
        """Whether there are too few numbers for a quaternion or a matrix."""
        return len(self.numbers) <= 3 and "w" not in self.labels

    @property
    def may_be_rotation(self) -> bool:
        """Whether the labels, or a short name such as q or R, suggest a quaternion or a matrix."""
        has_name = _SHORT_ROTATION_WORDS.fullmatch(self.heading) is not None
        return "w" in self.labels[:4] or (has_name and len(self.numbers) in WHOLE_SIZES)

    @property
    def role(self) -> Role:
        heading = self.heading
        if _OTHER_WORDS.search(heading) or (self.is_angles and _OTHER_VECTORS.search(heading)):
            return Role.OTHER
        is_triple = len(self.numbers) == 3 and self.labels[0] in ("", "x", "y", "z")
        if is_triple and _SHORT_POSITION_WORDS.search(heading):
            return Role.POSITION
        if _POSITION_WORDS.search(heading) and len(self.numbers) < 6:
            return Role.POSITION
        return Role.ROTATION if _ROTATION_WORDS.search(heading) else Role.UNSTATED

    def check(self) -> None:
        if self.fault:
            raise RotationError(self.fault)
        if not np.isfinite(self.values).all():
            raise RotationError("The text holds a number that is not finite")


@lru_cache(maxsize=1024)
def is_heading(word: str) -> bool:
    """Whether the word says what the numbers after it are."""
    patterns = (_ROTATION_WORDS, _POSITION_WORDS, _OTHER_WORDS, _OTHER_VECTORS)
    is_known = word == "axis" or any(pattern.search(word) for pattern in patterns)
    return is_known and "order" not in word


def divided_by_labels(section: Section) -> list[Section]:
    """Makes two sections of numbers that are labelled x y z qx qy qz qw, for example."""
    if section.role == Role.OTHER or not section.numbers or section.has_columns:
        return [section]
    numbers = with_listed_names(section.numbers, section.lead)
    groups = _grouped_by_owner(with_angle_names(numbers, section.text + section.comments))
    parts = []
    for group in groups:
        owner = group[0].label.owner
        if is_heading(owner) or _SHORT_POSITION_WORDS.search(owner):
            heading = owner
        else:
            heading = section.heading if group is groups[0] else ""
        parts.append(replace(section, heading=heading, numbers=group))
    return parts


def _grouped_by_owner(numbers: list[Number]) -> list[list[Number]]:
    """Numbers without a label are one group. A label that comes again starts a new group."""
    groups: list[list[Number]] = []
    latest: dict[str | None, list[Number]] = {}
    for number in numbers:
        owner = number.label.owner if number.label.name else None
        group = latest.get(owner, [])
        repeats = owner is not None and number.label in [each.label for each in group[:16]]
        if not group or (repeats and len(group) >= 3):
            group = latest[owner] = []
            groups.append(group)
        group.append(number)
    return groups
