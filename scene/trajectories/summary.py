"""Says what was read from a file, in the import dialog and in the report."""

import numpy as np

from ...core.files.formats import FORMATS
from ...core.files.logs.layout import LogLayout, columns_text
from ...core.vocabulary import Columns
from ...core.words import counted
from .planning import ImportPlan, has_mislabelled_lengths
from .stance import Stance

_NORTH = {
    "NED": "North is along +X; the Convention NED (North Along Y) puts it where ROS has it",
    "NED_ENU": "North is along +Y",
}
_CENTIMETRES = (
    "The header says metres, but earlier versions wrote it over Unreal's centimetres. "
    "If they are metres, set Scale to 100"
)


def report_text(plan: ImportPlan) -> str:
    reading, offset = plan.reading, plan.keys.origin.position
    parts = [
        f"Imported {_counted(plan)} as {FORMATS[plan.axes.format].label}",
        f"with {_axes(plan)}",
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
    stance = plan.stance
    if stance and plan.advice and stance.posture in plan.advice.text:
        stance = None  # The advice says how the camera stands, so that is not said twice.
    return [
        f"{FORMATS[plan.axes.format].label}, with {_axes(plan)}",
        *(_layout_lines(reading.layout) if reading.layout else ()),
        f"{count if reading.is_complete else f'The first {count}'} {span}",
        f"Extent {extent} m",
        *(plan.camera_set.facts() if plan.camera_set else ()),
        *([_result(stance, is_path=not names)] if stance else ()),
    ]


def hints(plan: ImportPlan) -> list[str]:
    """Remarks for the dialog and the report alike, on what may well be right."""
    found = []
    if north := _NORTH.get(plan.axes.convention):
        found.append(north)
    if has_mislabelled_lengths(plan.options, plan.reading.poses):
        found.append(_CENTIMETRES)
    if rate := _other_frame_rate(plan):
        found.append(f"The views are meant for {rate:.4g} frames a second, unlike the scene")
    if plan.advice and not plan.advice.is_warning:
        found.append(plan.advice.text)
    return found


def _other_frame_rate(plan: ImportPlan) -> float | None:
    """A camera set has one view a frame, even if it is a video with a rate of its own."""
    poses = plan.reading.poses
    if not poses.names or poses.times is None or len(poses.times) < 2:
        return None
    rate = 1 / (poses.times[1] - poses.times[0])
    return rate if abs(rate - plan.keys.origin.frame_rate) > 0.01 else None


def _axes(plan: ImportPlan) -> str:
    if not plan.is_assumed:
        return plan.axes.label
    # A camera set's format fixes everything but the way up.
    return f"{plan.axes.label} ({'Z up is assumed' if plan.reading.poses.names else 'assumed'})"


def _result(stance: Stance, *, is_path: bool) -> str:
    """The views of a camera set are in no order, so where they look says nothing of a path."""
    text = f"The camera {stance.posture}"
    if stance.forward is None or not is_path:
        return text
    if abs(stance.forward) < 0.5:
        return f"{text}, facing away from its path"
    return f"{text}, facing {'along' if stance.forward > 0 else 'back along'} its path"


def _counted(plan: ImportPlan) -> str:
    return counted(len(plan.keys.frames), "view" if plan.reading.poses.names else "pose")


def _duration(plan: ImportPlan) -> str:
    times = plan.reading.poses.times
    return "without times" if times is None else f"over {np.ptp(times):,.2f} s"


def _layout_lines(layout: LogLayout) -> list[str]:
    rotation = {"quaternion": layout.order.upper(), "matrix": "matrix by rows"}.get(layout.form)
    if layout.angles == "vector":
        rotation = f"vector in {layout.angle_unit}"
    rate = [f"Rate: {layout.rate:g} a second, as the file states"] if layout.rate else []
    parts = [
        ("Time", layout.time, " + ".join(layout.time_units)),
        ("Position", layout.position, layout.length_unit),
        ("Rotation", layout.rotation, rotation or layout.angles),
    ]
    return [f"{part}: {_place(columns, form)}" for part, columns, form in parts] + rate


def _place(columns: Columns, form: str) -> str:
    if not columns:
        return "none"
    place = f"{'columns' if columns[1:] else 'column'} {columns_text(columns)}"
    return f"{place} ({form})" if form else place
