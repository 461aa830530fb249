"""Says what was read from a file, in the import dialog and in the report."""

import numpy as np

from ...core import matrix_from_quaternion
from ...core.files.formats import FORMATS
from ...core.files.logs.layout import LogLayout, columns_text
from ...core.vocabulary import Columns
from ...core.words import counted
from .planning import ImportPlan

_UPRIGHT = (
    "It starts at the identity, so its world is probably the first camera's: "
    "the Convention KITTI stands it upright"
)
_UNTOLD = (
    "The file does not name its axes: if the camera looks backwards, try the Convention OpenCV"
)
# Where the top of a camera points in a world that is not Z up, and the convention of that world.
_UP_AXES = {"-Y": ((0, -1, 0), "KITTI"), "+Y": ((0, 1, 0), "glTF")}
_MOSTLY = 0.7  # A cosine.


def report_text(plan: ImportPlan) -> str:
    reading, offset = plan.reading, plan.keys.origin.position
    parts = [
        f"Imported {_counted(plan)} as {FORMATS[plan.axes.format].label}",
        f"with {plan.axes.label}",
    ]
    if not reading.poses.names:
        parts.append(_duration(plan))
    if reading.layout and not reading.layout.position:
        parts.append("without positions")
    if plan.axes.length_unit not in ("", "m"):
        parts.append(f"from {plan.axes.length_unit}")
    if any(offset):
        parts.append(f"centred by taking off ({', '.join(f'{each:z.0f}' for each in offset)})")
    return ", ".join(parts)


def facts(plan: ImportPlan) -> list[str]:
    """Short lines for the dialog."""
    reading, count, names = plan.reading, _counted(plan), plan.reading.poses.names
    span = f"from {names[0]} to {names[-1]}" if names else _duration(plan)
    sizes = np.ptp(plan.keys.locations, axis=0)
    extent = " × ".join(f"{each:,.{2 if each < 100 else 0}f}" for each in sizes)
    return [
        f"{FORMATS[plan.axes.format].label}, with {plan.axes.label}",
        *(_layout_lines(reading.layout) if reading.layout else ()),
        f"{count if reading.is_complete else f'The first {count}'} {span}",
        f"Extent {extent} m",
        *(plan.camera_set.facts() if plan.camera_set else ()),
    ]


def hints(plan: ImportPlan) -> list[str]:
    """Advice on the axes, for a user who has not chosen them."""
    poses, layout, camera = plan.reading.poses, plan.reading.layout, plan.options.as_camera
    if plan.options.convention:
        return []
    if poses.names:
        return _lying_down(plan) if camera else []
    first = np.abs([*poses.positions[0], *poses.quaternions[0, 1:]])
    if poses.format == "TUM" and first.max() < 1e-4:
        return [_UPRIGHT]
    is_bare_matrix = layout and layout.form == "matrix" and poses.format == "CSV"
    return [_UNTOLD] if camera and is_bare_matrix else []


def _lying_down(plan: ImportPlan) -> list[str]:
    """Photos are mostly taken upright, unless they look straight down."""
    _, top, back = matrix_from_quaternion(plan.keys.quaternions).mean(axis=0).T
    return [
        f"Its up is probably {name}: the Convention {convention} stands it upright"
        for name, (axis, convention) in _UP_AXES.items()
        if top @ axis > _MOSTLY > back[2]
    ]


def _counted(plan: ImportPlan) -> str:
    return counted(len(plan.keys.frames), "view" if plan.reading.poses.names else "pose")


def _duration(plan: ImportPlan) -> str:
    times = plan.reading.poses.times
    return "without times" if times is None else f"over {np.ptp(times):,.2f} s"


def _layout_lines(layout: LogLayout) -> list[str]:
    rotation = {"quaternion": layout.order.upper(), "matrix": "matrix by rows"}.get(layout.form)
    parts = [
        ("Time", layout.time, " + ".join(layout.time_units)),
        ("Position", layout.position, layout.length_unit),
        ("Rotation", layout.rotation, rotation or layout.angles),
    ]
    return [f"{part}: {_place(columns, form)}" for part, columns, form in parts]


def _place(columns: Columns, form: str) -> str:
    if not columns:
        return "none"
    place = f"{'columns' if columns[1:] else 'column'} {columns_text(columns)}"
    return f"{place} ({form})" if form else place
