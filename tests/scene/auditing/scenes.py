"""Scenes that the audit's tests share."""

import subprocess
import sys
import tempfile
from functools import cache

import bpy
import numpy as np

from quaternion_tools import scene
from tests.blender import add_rig, key
from tests.exporters import add_cube, parent_in_place

CONSTRAINTS = ("COPY_ROTATION", "DAMPED_TRACK", "CHILD_OF", "COPY_TRANSFORMS", "STRETCH_TO")
SEEN = 5e-3  # A distance that counts as moving, in scenes some ten units across.
_GENERATE = """
import os, bpy, addon_utils
bpy.ops.wm.read_homefile(use_empty=True)
addon_utils.enable("rigify", default_set=True)
bpy.ops.object.armature_human_metarig_add()
source = bpy.context.object
bpy.ops.pose.rigify_generate()
bpy.data.objects.remove(source)
bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("rig.blend"))
os._exit(0)
"""


def findings(frames=None):
    found = scene.audit(bpy.context.scene.objects, frames=frames)
    return {each.bone_name or each.object_name: each for each in found}


def kinds(frames=None):
    return {name: set(each.kinds) for name, each in findings(frames).items()}


def breaking(frames=None):
    return {
        name: each for name, each in findings(frames).items() if "BREAKS_ON_EXPORT" in each.kinds
    }


def set_range(first, last):
    bpy.context.scene.frame_start, bpy.context.scene.frame_end = first, last
    return range(first, last + 1)


def ctrl_p(**properties):
    """A turned cube, parented in place to a parent scaled (3, 1, 0.5)."""
    parent = add_cube("Parent", scale=(3, 1, 0.5), degrees=(0, 0, 20))
    child = add_cube("Child", **{"degrees": (30, 40, 50), "location": (4, 1, 2), **properties})
    return parent, parent_in_place(child, parent)


def _random_scale(random, flat):
    chance = random.random()
    sizes = random.uniform(0.5, 2, 3) if chance < 0.4 else np.full(3, random.uniform(0.7, 1.5))
    sizes[random.integers(3)] *= -1 if chance < 0.07 else 0 if flat and chance > 0.85 else 1
    return sizes


def _pose(target, random, flat):
    target.rotation_mode = "XYZ"
    target.location, target.scale = random.uniform(-2, 2, 3), _random_scale(random, flat)
    target.rotation_euler = random.uniform(-1.2, 1.2, 3) * (random.random() < 0.85)


def _animate_and_constrain(target, others, random, frames):
    if len(frames) > 1 and random.random() < 0.4:
        start = target.rotation_euler[:]
        key(target, "rotation_euler", {frames[-1]: random.uniform(-1, 1, 3), frames[0]: start})
    if others and random.random() < 0.2:
        constraint = target.constraints.new(random.choice(CONSTRAINTS))
        constraint.target = others[random.integers(len(others))]


def random_scene(random, frames, *, flat=False):
    """Cubes and a rig, with uneven and mirrored scales, keys, constraints and mixed parents."""

    anchors = [add_cube(f"Anchor {index}") for index in range(2)]
    rig, *bones = add_rig(*(f"Bone {index}" for index in range(5)))
    for target in (*anchors, rig, *bones):
        _pose(target, random, flat)
    for bone in bones:
        bone.bone.inherit_scale = random.choice(["FULL", "FULL", "NONE", "FIX_SHEAR", "ALIGNED"])
        _animate_and_constrain(bone, anchors, random, frames)
    if len(frames) > 1:
        key(bones[0], "location", {frames[0]: (0, 0, 0), frames[-1]: (0, 1, 0)})
    cubes = list(anchors)
    for index in range(10):
        _pose(cube := add_cube(f"Cube {index}"), random, flat)
        chance, parent = random.random(), cubes[random.integers(len(cubes))]
        if chance < 0.35:
            parent_in_place(cube, parent)
        elif chance < 0.65:
            cube.parent = parent
        elif chance < 0.85:
            parent_in_place(cube, rig, bones[random.integers(5)].name)
        _animate_and_constrain(cube, anchors, random, frames)
        cubes.append(cube)


def rigify():
    """Opens a file with a generated human rig and nothing else."""
    bpy.ops.wm.open_mainfile(filepath=f"{_rigify_folder().name}/rig.blend")
    return bpy.data.objects["rig"]


@cache
def _rigify_folder():
    """Made by another process: in Blender 4.2, generating a rig corrupts the memory."""
    folder = tempfile.TemporaryDirectory()
    command = [sys.executable, "-c"]
    if bpy.app.binary_path:
        command = [bpy.app.binary_path, "--background", "--factory-startup", "--python-expr"]
    subprocess.run([*command, _GENERATE], cwd=folder.name, check=True, capture_output=True)
    return folder


def stretch_an_arm(rig):
    hand = rig.pose.bones["hand_ik.L"]
    hand.rotation_quaternion = (0.9, 0.3, 0.1, 0.3)
    key(hand, "location", {1: (0, 0, 0), 2: (0, 0.5, 0)})
