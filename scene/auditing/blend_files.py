"""Opens a .blend file for the command line's `audit` and `check`. The file is never saved."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
from bpy.types import ID, Bone, Constraint, Scene

from ...core import RotationError
from ...core.console import DifferenceRecord, FileReport, FindingRecord
from ..matrices import set_frame, update
from ..steps import finished
from ..targets import with_bones
from .auditing import audit, coverage, scene_frames
from .export_check.checking import Difference, check_steps
from .findings import Finding
from .habits import reminders_for


def audit_blend_file(
    path: str, frames: range | str | None, clips: bool
) -> FileReport[FindingRecord]:
    """Audits every scene of the file. The `frames` "scene" stand for each scene's own."""
    records: dict[tuple[object, ...], FindingRecord] = {}
    texts: list[str] = []
    checked = []
    with _quiet():
        _open(path)
        for scene in sorted(bpy.data.scenes, key=lambda each: each != bpy.context.scene):
            with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
                objects = list(scene.objects)
                update()
                texts += map(str, reminders_for(objects))
                _enable_everything(scene)
                update()  # Only after this does a frame change reach the objects themselves.
                set_frame(scene.frame_float)
                its_frames = scene_frames(scene) if isinstance(frames, str) else frames
                for finding in audit(objects, frames=its_frames, clips=clips):
                    fault = finding.object_name, finding.bone_name, finding.kinds
                    records.setdefault(fault, _record(finding, scene.name))
                span = its_frames or [scene.frame_current]
                when = f"frames {span[0]} to {span[-1]}" if span[1:] else f"frame {span[0]}"
                checked.append(coverage(objects, when, clips))
    return FileReport(path, list(records.values()), list(dict.fromkeys(texts)), "; ".join(checked))


def check_blend_file(path: str, exported: str) -> FileReport[DifferenceRecord]:
    """Compares an exported file with the scene that was active when the .blend file was saved."""
    with _quiet():
        _open(path)
        if bpy.context.mode.startswith("EDIT"):
            bpy.ops.object.mode_set(mode="OBJECT")
        update()
        differences, compared = finished(check_steps(Path(exported).resolve()))
    return FileReport(path, list(map(_difference_record, differences)), [], compared)


def _open(path: str) -> None:
    if not Path(path).is_file():
        raise RotationError("There is no such file")
    try:
        bpy.ops.wm.open_mainfile(
            filepath=str(Path(path).resolve()), load_ui=False, use_scripts=False
        )
    except RuntimeError as error:
        raise RotationError(str(error).removeprefix("Error: ").strip()) from error
    _mend_names()
    for data in (*bpy.data.libraries, *bpy.data.collections, *bpy.data.objects):
        if data.is_missing:
            raise RotationError(f'The linked "{data.name}" is missing, and cannot be checked')


def _mend_names() -> None:
    """Python cannot read a name that is not UTF-8, so its bytes are spelt out."""
    named: list[ID | Bone | Constraint] = [*bpy.data.scenes, *bpy.data.actions, *bpy.data.objects]
    named += [bone for armature in bpy.data.armatures for bone in armature.bones]
    for owner in bpy.data.objects:
        named += [each for target in with_bones(owner) for each in target.constraints]
    for each in named:
        try:
            _ = each.name
        except UnicodeDecodeError as error:
            name = error.object.decode(errors="backslashreplace")
            if each.id_data.library:
                raise RotationError(f'The name of the linked "{name}" is not UTF-8') from None
            each.name = name


def _record(finding: Finding, scene_name: str) -> FindingRecord:
    return {
        "scene": scene_name,
        "object": finding.object_name,
        "bone": finding.bone_name,
        "kinds": finding.kinds,
        "severity": finding.severity,
        "frame": finding.frame,
        "export_error": finding.export_error,
        "degrees": None if math.isnan(finding.difference) else math.degrees(finding.difference),
        "cause": finding.cause,
        "advice": finding.advice,
        "clip": finding.clip,
    }


def _difference_record(difference: Difference) -> DifferenceRecord:
    return {
        "object": difference.object_name,
        "bone": difference.bone_name,
        "clip": difference.clip,
        "frame": difference.frame,
        "distance": difference.distance if math.isfinite(difference.distance) else None,
        "severity": difference.severity,
        "cause": difference.cause,
        "advice": difference.advice,
    }


def _enable_everything(scene: Scene) -> None:
    """Blender evaluates no disabled object, but an exporter may still write it."""
    for data in (*scene.objects, *scene.collection.children_recursive):
        if data.hide_viewport:
            data.hide_viewport = False
    layers = list(scene.view_layers[0].layer_collection.children)
    for layer in layers:
        if layer.exclude:
            layer.exclude = False
        layers += layer.children


@contextmanager
def _quiet() -> Iterator[None]:
    """Blender's own messages go to standard error, so that the output stays valid JSON."""
    sys.stdout.flush()
    output = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(output, 1)
        os.close(output)
