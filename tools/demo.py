"""Installs the zip, prints our quaternions beside Blender's, and repairs and checks an export."""

import io
import math
import os
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tools.extension import ROOT, installed


def build_scene() -> list[Any]:
    """The chart, and beside it three aeroplanes that Blender misreads. Returns them all."""
    bpy.data.batch_remove(bpy.data.objects)
    bpy.ops.quaternion_tools.spawn_orientations()
    planes = [each for each in bpy.data.objects if "reference_orientation" in each]

    def add(
        name: str, data: Any, y: float, degrees: float, scale: tuple, parent: Any = None
    ) -> Any:
        added = bpy.data.objects.new(name, data)
        bpy.context.scene.collection.objects.link(added)
        added.location, added.parent = (0, 0, 0) if parent else (-17, y, 0), parent
        added.rotation_euler.z, added.scale = math.radians(degrees), scale
        return added

    mesh = planes[0].data
    return [
        *planes,
        add("Sheared", mesh, 0, 60, (1, 1, 1), add("Stretcher", None, 5, 0, (3, 1, 1))),
        add("Flattened", mesh, 0, 90, (1, 1, 0)),
        add("Mirrored", mesh, -5, 30, (-1, 1, 1)),
    ]


def add_ctrl_p_case() -> Any:
    """A turned crate, parented in place to a stretched platform. Returns the crate."""
    bpy.ops.mesh.primitive_cube_add(location=(-26, 0, 2.4), rotation=(0.5, 0.7, 0.9))
    crate = bpy.context.object
    bpy.ops.mesh.primitive_cube_add(location=(-26, 0, 0))
    platform = bpy.context.object
    crate.name, platform.name, platform.scale = "Crate", "Platform", (3, 1, 0.5)
    crate.select_set(True)
    bpy.ops.object.parent_set()
    return crate


def corners(mesh_object: Any) -> Any:
    return np.array([mesh_object.matrix_world @ each.co for each in mesh_object.data.vertices])


def exported_copy(child: Any) -> Any:
    """The child as it comes back from a glTF file, without its parent."""
    for each in bpy.context.scene.objects:
        each.select_set(each in (child, child.parent))
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
        bpy.ops.export_scene.gltf(filepath=f"{folder}/demo.glb", use_selection=True)
        bpy.ops.import_scene.gltf(filepath=f"{folder}/demo.glb")
    (copy,) = [each for each in bpy.context.selected_objects if each.parent]
    return copy


def export_error(child: Any) -> float:
    copy = exported_copy(child)
    distances = np.linalg.norm(corners(copy)[:, None] - corners(child), axis=-1)
    bpy.data.batch_remove([copy, copy.parent])
    return distances.min(axis=1).max()


def compare(add_on: Any) -> None:
    print(f"\n{'Object':30}{'Quaternion (w, x, y, z)':31}{'Blender':31}Verdict")
    for each in build_scene():
        seen = add_on.scene.inspect(each)
        ours, theirs = (
            " ".join(f"{value:z6.3f}" for value in quaternion)
            for quaternion in (seen.quaternion, seen.blender_quaternion)
        )
        print(f"{each.name:29}{ours:31}{theirs:32}{seen.verdict}")


def check_export(add_on: Any, crate: Any) -> list[Any]:
    """Exports the crate and its platform, and measures the file against the scene."""
    for each in bpy.context.scene.objects:
        each.select_set(each in (crate, crate.parent))
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
        bpy.ops.export_scene.gltf(filepath=f"{folder}/demo.glb", use_selection=True)
        return add_on.scene.check_export(f"{folder}/demo.glb")


def find_and_repair(add_on: Any, crate: Any) -> bool:
    """Returns whether the export was wrong before the repair, and is right after it."""
    print("\nA crate is parented with Ctrl+P to a platform scaled (3, 1, 0.5).")
    (finding,) = add_on.scene.audit([crate])
    print(f"Audit: {finding.severity}, {finding.export_error:.2f} m: {finding.cause}")
    print(f"Through glTF and back, its corners are {export_error(crate):.2f} m off")
    before = check_export(add_on, crate)
    for each in before:
        print(f'Check Export: "{each.object_name}" is {each.distance:.2f} m off in the glTF file')
    bpy.ops.quaternion_tools.repair()
    print(f"Audit: {len(add_on.scene.audit([crate]))} findings")
    after = check_export(add_on, crate)
    print(f"Check Export: {len(after)} differences between the new file and the scene")
    return bool(before) and not after


def main() -> int:
    path = ROOT / "dist" / "demo.blend"
    path.parent.mkdir(exist_ok=True)
    with installed() as add_on:
        compare(add_on)
        crate = add_ctrl_p_case()
        bpy.context.view_layer.objects.active = bpy.data.objects["Sheared"]
        bpy.ops.wm.save_as_mainfile(filepath=str(path))
        is_proven = find_and_repair(add_on, crate)
    print(f"\nOpen {path} to repair it yourself, with the zip that `tools/dev.py build` makes.")
    return 0 if is_proven else 1


if __name__ == "__main__":
    status = main()
    sys.stdout.flush()
    os._exit(status)  # The 4.2 wheel crashes on leaving once its glTF exporter has run.
