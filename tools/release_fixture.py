"""Saves what a release stores, for later releases to open. See docs/development.md.

Beside the scene go the files that the release exports from it, and `played.json`, which holds the
world matrices that Blender showed before Convert and Repair changed anything, and after Slerp.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np

release, folder = (Path(each).resolve() for each in sys.argv[1:])
sys.path.insert(0, str(release))
import tests  # noqa: E402, F401  (This loads the release as `quaternion_tools`.)

add_on = sys.modules["quaternion_tools"]
add_on.register()
from tests.blender import add, add_rig, assign, key, ops, select, select_bones, world  # noqa: E402
from tests.core.files.cameras.models import nerf_frames  # noqa: E402

# The object's name, then the format, the first time, the first position and the import's options.
PATHS = {
    "tum": ("TUM", 1_300_000_000.25, (0, 0, 0), {"draw_path": True}),
    "kitti": ("KITTI", 0, (0, 0, 0), {}),
    "euroc": ("EUROC", 1_400_000_000.5, (1, 2, 3), {}),
    "euroc_empty": ("EUROC", 1_400_000_000.5, (1, 2, 3), {"object_type": "EMPTY"}),
    "csv": ("CSV", 2, (500_000, 4_000_000, 30), {"timing": "FRAMES"}),
    "csv_unreal": ("CSV", 0, (100, 200, 300), {"convention": "UNREAL"}),
    "csv_scaled": ("CSV", 7, (1, 2, 3), {"convention": "ROS", "body": "OPENCV", "scale": 2.5}),
    "tum_inverted": ("TUM", 3, (1, 2, 3), {"invert": True}),
}
FRAMES = range(5, 26, 4)
random = np.random.default_rng(1)


def store_settings():
    ops.spawn_orientations()
    settings = bpy.context.scene.quaternion_tools
    settings.space, settings.mirror = "LOCAL", "Y"
    settings.convention, settings.audit_scope = "ROBLOX", "SELECTED"
    settings.check_after_export = True


def store_paths():
    for name, (format, start, place, options) in PATHS.items():
        times = start + np.cumsum(random.uniform(0.05, 0.2, 5))
        positions = place + np.cumsum(random.normal(size=(5, 3)), axis=0)
        path = folder / f"{name}.txt"
        poses = add_on.core.Poses(times, positions, random.normal(size=(5, 4)))
        add_on.core.write_poses(path, poses, format)
        ops.import_poses(filepath=str(path), format=format, **options)
        ops.export_poses(filepath=str(path))


def store_camera_set():
    """The lenses have distortion, which only the stored views can give back."""
    views = nerf_frames(random, ["images/gate.png", "images/well.png", "images/tree.png"])
    for view, focal_length in zip(views, (500, 620, 500)):
        view.update(w=640, h=480, fl_x=focal_length, fl_y=focal_length, cx=325, cy=236, k1=0.05)
    with tempfile.TemporaryDirectory() as source:
        path = Path(source, "garden.json")
        path.write_text(json.dumps({"frames": views, "aabb_scale": 16}))
        ops.import_poses(filepath=str(path))
    ops.export_poses(filepath=str(folder / "transforms.json"))


def played(target):
    matrices = []
    for frame in FRAMES:
        bpy.context.scene.frame_set(frame)
        matrices.append(np.array(world(target), float).round(6).tolist())
    return dict(zip(FRAMES, matrices))


def add_spare_clip(target, name):
    target.rotation_mode = "ZXY"
    key(target, "rotation_euler", {frame: random.uniform(-1, 1, 3) for frame in (5, 15, 25)})
    clip, matrices = target.id_data.animation_data.action, played(target)
    clip.name, clip.use_fake_user = name, True
    assign(target.id_data, None)
    return matrices


def store_notes():
    """Convert leaves both clips behind, so only its notes tell their order and the door's claim."""
    door = add("Door")
    matrices = {"Open": add_spare_clip(door, "Open")}
    select(door)
    ops.convert(mode="QUATERNION", unassigned_actions=False)
    _, bone = add_rig("bone")
    matrices["Wave"] = add_spare_clip(bone, "Wave")
    select_bones(bone)
    ops.convert(mode="YXZ", unassigned_actions=False)
    bpy.ops.object.mode_set(mode="OBJECT")
    return matrices


def store_helper():
    shelf, crate = add("Shelf", degrees=(0, 0, 30), scale=(3, 1, 1)), add("Crate")
    key(crate, "rotation_euler", {5: (0, 0, 0.3), 25: (0.5, 0, 1.2)})
    select(shelf, crate)
    bpy.ops.object.parent_set()
    matrices = {"Crate": played(crate)}
    select(crate)
    ops.repair()
    return matrices


def store_slerp():
    """Only Slerp's note tells its keys from poses, and that the pace was Bounce."""
    wheel = add("Wheel")
    poses = {5: (0.2, 0.7, -0.3), 25: (1.7, -0.3, 1)}
    key(wheel, "rotation_euler", poses, interpolation="BOUNCE")
    select(wheel)
    ops.slerp(turns=1)
    return {"Wheel": played(wheel)}


def forget_folders():
    """A file browser starts in the home folder, whose name would be saved with the scene."""
    bpy.context.scene.render.filepath = "//renders/"
    for screen in bpy.data.screens:
        for space in (space for area in screen.areas for space in area.spaces):
            if space.type == "FILE_BROWSER" and space.params:
                space.params.directory = b"/" * 200  # A shorter name would leave the old one's end.
                space.params.directory = b"//"


bpy.ops.wm.read_homefile(use_empty=True)
bpy.context.scene.render.fps, bpy.context.scene.frame_start = 30, 5
motions = store_notes() | store_helper() | store_slerp()
store_settings()
store_paths()
store_camera_set()
forget_folders()
(folder / "played.json").write_text(json.dumps(motions) + "\n")
bpy.ops.wm.save_as_mainfile(filepath=str(folder / "scene.blend"), compress=True)
os._exit(0)
