"""Finds the objects and bones that an export or the playback will damage. See docs/audit.md."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterable
from contextlib import ExitStack
from typing import get_args

import bpy
import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from ...core import RotationError, analyze
from ...core.checks import as_numbers, as_vectors, check_choice
from ...core.console import SEVERITIES
from ...core.nearest import MIRROR_SIGNS
from ...core.words import counted
from ..channels import mirror_axes
from ..clips.ownership import Clips
from ..faults import Kind
from ..inspection import MIRRORS, Mirror, difference_from
from ..matrices import set_frame, update
from ..steps import finished
from ..targets import bone_name_of, owner_of
from ..unkeyed import keeping_unkeyed
from .checks import CHECKS
from .checks.base import AuditScope, Check
from .findings import Finding, worst_first
from .hierarchy import Hierarchy
from .kinds import Fault
from .snapshots import AuditTake, Recorder, Snapshot
from .takes import clip_takes, playing

_LAST_FRAME = 1_048_574  # Blender cannot go to a later frame.
_KINDS = get_args(Kind)

Steps = Generator[float, None, list[Finding]]


def audit(
    objects: Iterable[Object],
    *,
    mirror: Mirror = "AUTO",
    frames: Iterable[float] | None = None,
    clips: bool = False,
) -> list[Finding]:
    """Find what a glTF or FBX export will move, and rotation keys that play wrong.

    Nothing changes: the frame, actions, and poses that have no key yet are put back afterwards.

    Parameters
    ----------
    objects : iterable of Object
        What to check. Their bones, and the objects in their collection instances, are included.
    mirror : {"AUTO", "X", "Y", "Z", "ALL"}, optional
        The axes that a mirrored matrix is taken to be flipped along, as for `inspect`.
    frames : iterable of float, optional
        The frames to play. By default the scene is checked as it stands.
    clips : bool, optional
        Whether to play every clip of the objects too, over its own frames: the active action,
        NLA strips, and stashed and spare actions. Exporters write them all. Their keys are
        checked either way.

    Returns
    -------
    list of Finding
        One for each faulty object or bone, the worst first.

    Raises
    ------
    RotationError
        If `objects` holds anything but objects, `mirror` is unknown, or `frames` is empty or
        holds anything but frame numbers.

    Examples
    --------
    >>> findings = audit(bpy.context.scene.objects, frames=range(1, 251))
    >>> errors = [each.object_name for each in findings if each.severity == "ERROR"]
    """
    return finished(audit_steps(objects, mirror, frames, clips))


def audit_steps(
    objects: Iterable[Object], mirror: Mirror, frames: Iterable[float] | None, clips: bool = False
) -> Steps:
    """Yields the fraction done after each frame. Closing it early puts the scene back as it was."""
    check_choice(mirror, MIRRORS, "mirror")
    numbers = None if frames is None else _frame_numbers(frames)
    update()
    scope = AuditScope(Hierarchy(objects), numbers, clips)
    takes = [AuditTake(numbers or [None])]
    if clips and bpy.data.actions:
        takes += clip_takes(scope, numbers or [])
    recorder, first = Recorder(scope.hierarchy), None
    done, total = 0, sum(len(take.frames) for take in takes)
    with ExitStack() as guards:
        if numbers or len(takes) > 1:
            guards.enter_context(keeping_unkeyed())
        checks = [check(scope) for check in CHECKS]
        for take in takes:
            with playing(take):
                for number in take.frames:
                    if number is not None:
                        set_frame(number)
                    snapshot = recorder.record(take, is_current=number is None)
                    for check in checks:
                        check.look(snapshot)
                    first, done = first or snapshot, done + 1
                    yield done / total
    faults = _faults_by_row(checks, scope.hierarchy)
    differences = _differences(faults, first or snapshot, mirror)
    findings = [_finding(*pair, scope) for pair in zip(faults.values(), differences)]
    return sorted(findings, key=worst_first)


def coverage(objects: list[Object], span: str, clips: bool) -> str:
    """What an audit checked, such as: 12 objects on frames 1 to 250, and 3 clips."""
    text = f"{counted(len(objects), 'object')} on {span}"
    if clips and bpy.data.actions:
        in_file = Clips()
        if actions := {bag.id_data for owner in objects for bag in in_file.all_of(owner)}:
            text += f", and {counted(len(actions), 'clip')}"
    return text


def scene_frames(scene: Scene) -> range:
    return range(scene.frame_start, scene.frame_end + 1)


def _frame_numbers(frames: Iterable[float]) -> list[float]:
    if not isinstance(frames, Iterable) or isinstance(frames, str):
        raise RotationError(f"Expected a list of frame numbers, not {type(frames).__name__}")
    if isinstance(frames, range) and len(frames) > 2 * _LAST_FRAME:
        frames = frames[0], frames[-1]  # Its ends are enough to refuse it below.
    numbers = as_vectors(as_numbers(list(frames), "frame")[..., None], 1, "frame").ravel()
    if not len(numbers):
        raise RotationError("There is no frame to audit")
    if np.abs(numbers).max() > _LAST_FRAME:
        raise RotationError(f"Blender's frames end at {_LAST_FRAME:,}")
    return numbers.tolist()


def _faults_by_row(checks: list[Check], hierarchy: Hierarchy) -> dict[int, list[Fault]]:
    """Each row's faults, the worst first. Of two export faults, only the graver is kept."""
    by_row: dict[int, list[Fault]] = defaultdict(list)
    for fault in (each for check in checks for each in check.faults()):
        faults = by_row[hierarchy.row_of(fault.target)]
        faults.append(fault)
        if len(breaks := [each for each in faults if each.kind == "BREAKS_ON_EXPORT"]) > 1:
            earlier, later = breaks
            is_graver = SEVERITIES.index(later.severity) < SEVERITIES.index(earlier.severity)
            faults.remove(earlier if is_graver else later)
    return {row: sorted(by_row[row], key=lambda fault: fault.rank) for row in sorted(by_row)}


def _finding(faults: list[Fault], difference: float, scope: AuditScope) -> Finding:
    worst, kinds = faults[0], {fault.kind for fault in faults}
    owner = owner_of(worst.target)
    for fault in faults:
        fault.instancer = scope.hierarchy.instancer_of(owner)
    return Finding(
        object_name=owner.name,
        bone_name=bone_name_of(worst.target),
        kinds=tuple(kind for kind in _KINDS if kind in kinds),
        severity=worst.severity,
        frame=int(worst.frame) if worst.frame % 1 == 0 else worst.frame,
        export_error=max(fault.distance for fault in faults),
        difference=difference,
        clip=worst.clip,
        _owner=owner,
        _file=scope.file,
        _faults=faults,
    )


def _differences(faults: dict[int, list[Fault]], first: Snapshot, mirror: Mirror) -> list[float]:
    """How far Blender's quaternion is off, on the frame of each row's worst matrix."""
    matrices, signs = np.zeros((len(faults), 3, 3)), np.ones((len(faults), 1, 3))
    for place, (row, its_faults) in enumerate(faults.items()):
        origins = (fault.origin for fault in its_faults)
        snapshot = next((each for each in origins if isinstance(each, Snapshot)), first)
        if row not in snapshot.unchecked:
            matrices[place] = snapshot.world(row)[:3, :3]
        if any(fault.kind == "MIRRORED" for fault in its_faults):
            signs[place] = MIRROR_SIGNS[mirror_axes(its_faults[0].target, mirror)]
    plain = analyze(matrices)
    ours = analyze(np.where(plain.mirrored[:, None, None], matrices * signs, matrices)).quaternion
    blender = [Matrix(each).to_quaternion()[:] for each in matrices[plain.valid].tolist()]
    differences = np.full(len(faults), math.nan)
    differences[plain.valid] = difference_from(ours[plain.valid], np.reshape(blender, (-1, 4)))
    return differences.tolist()
