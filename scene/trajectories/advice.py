"""Decides whether an import's axes look wrong, and words the advice."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.files.formats import FORMATS, POSE_CONVENTIONS
from ...core.files.records import PoseFile
from .axes import FileAxes
from .stance import Posture, Stance, stance_of, upright_axes


class AxesAdvice(NamedTuple):
    text: str
    is_warning: bool  # Otherwise it is a hint, about a result that may well be right.
    axes: FileAxes | None  # The axes to try, if any were found.


def advise(
    file: PoseFile, axes: FileAxes, stance: Stance | None, *, is_assumed: bool
) -> AxesAdvice | None:
    """`stance` is None for an empty, which has no top to judge by."""
    if is_assumed and _is_like_extrinsics(file) and not axes.is_inverse:
        return _world_to_camera(file, axes)
    if stance is None or stance.posture == Posture.UPRIGHT:
        return None
    is_warning = _looks_wrong(stance, is_assumed)
    is_usual = not is_assumed or FORMATS[axes.format].has_views
    if not is_warning and stance.posture == Posture.LOOKING_DOWN and is_usual:
        return None
    fault = f"The camera {stance.posture} for most of the path"
    if found := upright_axes(file, axes):
        return AxesAdvice(f"{fault}{_remedy(file, axes, found, is_warning)}", is_warning, found[0])
    # Views that were taken from all around lie every way, and nothing is wrong with them.
    if is_warning and stance.shares.get(stance.posture, 0) > 0.75:
        return AxesAdvice(f"{fault}, and no Convention stands it upright", True, None)
    return None


def _looks_wrong(stance: Stance, is_assumed: bool) -> bool:
    if stance.posture in (Posture.ON_ITS_SIDE, Posture.UPSIDE_DOWN):
        return True
    if stance.posture == Posture.LOOKING_DOWN:  # Drones do, but they seldom fly straight up.
        return is_assumed and (stance.forward or 0) < -0.7
    return is_assumed


def _is_like_extrinsics(file: PoseFile) -> bool:
    """Whether image names stand beside qw qx qy qz tx ty tz, as they do in COLMAP's files."""
    layout = file.layout
    if not (layout and layout.position and layout.order == "wxyz" and file.has_image_names):
        return False
    return layout.position[0] == max(layout.rotation) + 1


def _world_to_camera(file: PoseFile, axes: FileAxes) -> AxesAdvice:
    better = replace(axes, convention="COLMAP", body="")
    if stance_of(file, better).posture not in (Posture.UPRIGHT, Posture.LOOKING_DOWN):
        better = next(iter(upright_axes(file, better, inverse=True)), better)
    text = (
        "Image names beside a quaternion and a translation suggest poses from world to camera: "
        f"{_options(axes, better)} reads them that way"
    )
    return AxesAdvice(text, True, better)


def _remedy(file: PoseFile, axes: FileAxes, found: list[FileAxes], is_warning: bool) -> str:
    """Continues the sentence that names the fault."""
    first_pose = [*file.poses.positions[0], *file.poses.quaternions[0, 1:]]
    lead = ": " if is_warning else ". If it should not, "
    if found[0].convention == "KITTI" and np.abs(first_pose).max() < 1e-4:
        lead = ". It starts at the identity, so its world is probably the first camera's: "
    others = "".join(f", and so does {_options(axes, other)}" for other in found[1:])
    return f"{lead}{_options(axes, found[0])} stands it upright{others}"


def _options(present: FileAxes, wanted: FileAxes) -> str:
    """The options that lead from the present axes to the wanted ones, as the dialog names them."""
    further = []
    if wanted.body:
        further.append(f"Body Axes {POSE_CONVENTIONS[wanted.body].label}")
    elif present.body:
        further.append("Body Axes As Convention")
    if wanted.invert or present.invert:
        further.append("Invert" if wanted.invert else "Invert off")
    convention = f"the Convention {POSE_CONVENTIONS[wanted.convention].label}"
    return f"{convention} with {' and '.join(further)}" if further else convention
