"""Check Export, beside the export that it checks."""

import tempfile
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Object

from quaternion_tools.scene import check_export
from tests import blender
from tests.scene.auditing.scenes import rigify
from tools.timing import best, random

_CONTROLS = ("root", "torso", "hand_ik.L", "hand_ik.R", "foot_ik.L", "foot_ik.R")
_FRAMES_A_CLIP = 20


def run() -> None:
    full = _measure(20_000, 10)
    for vertices, clips in ((200_000, 10), (20_000, 1)):
        seconds = _measure(vertices, clips)
        ratio, more = max(seconds / full, full / seconds), "vertices" if clips == 10 else "clips"
        print(f"Ten times the {more} take {ratio:.1f}x as long")


def _measure(vertices: int, clips: int) -> float:
    rig = rigify()
    _add_skin(rig, vertices)
    for number in range(clips):
        _add_clip(rig, f"Clip {number}")
    bpy.context.scene.frame_end, found = _FRAMES_A_CLIP, []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "character.glb")
        export, check = best(
            lambda: bpy.ops.export_scene.gltf(filepath=str(path)),
            lambda: found.extend(check_export(path)),
            rounds=1,
        )
    print(
        f"Rigify, {vertices:,} vertices, clips: {clips}. The check takes {check:.1f} s, "
        f"{check / export:.2f}x the export, and finds {len(found)} differences"
    )
    return check


def _add_skin(rig: Object, count: int) -> None:
    """A cloud of triangles about the deforming bones. Each vertex follows two of them."""
    bones = [bone for bone in rig.data.bones if bone.use_deform]
    parts = np.array_split(np.arange(count), len(bones))
    points = [
        np.array(bone.head_local) + random.normal(0, 0.03, (len(part), 3))
        for bone, part in zip(bones, parts)
    ]
    mesh = bpy.data.meshes.new("Skin")
    mesh.from_pydata(np.concatenate(points), [], [(i, i + 1, i + 2) for i in range(count - 2)])
    mesh.shade_smooth()
    skin = blender.add("Skin", mesh, parent=rig)
    skin.modifiers.new("Armature", "ARMATURE").object = rig
    for place, bone in enumerate(bones):
        group = skin.vertex_groups.new(name=bone.name)
        group.add(parts[place].tolist(), 0.7, "REPLACE")
        group.add(parts[place - 1].tolist(), 0.3, "REPLACE")


def _add_clip(rig: Object, name: str) -> None:
    """The last one stays active, and the others are left for the exporter to find."""
    rig.animation_data.action = None
    for control in _CONTROLS:
        places = {frame: random.uniform(-0.1, 0.1, 3) for frame in (1, 10, _FRAMES_A_CLIP)}
        blender.key(rig.pose.bones[control], "location", places)
    rig.animation_data.action.name, rig.animation_data.action.use_fake_user = name, True
