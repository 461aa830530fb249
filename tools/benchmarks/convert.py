"""Convert beside Bake Action and Blender's own converter, and Slerp beside Convert."""

from functools import partial

import bpy
import numpy as np

from quaternion_tools import core
from tests import blender, support
from tools.timing import best, random, reset

KEY_FRAMES = [1, *range(50, 1001, 50)]
PROBES = np.arange(1, 1000, 1.37)  # The error counts between frames too.


def run() -> None:
    angles = random.uniform(-np.pi, np.pi, (100, len(KEY_FRAMES), 3))
    _convert(partial(_prepare, angles))
    for mode in ("XYZ", "QUATERNION"):
        _slerp(partial(_prepare, angles, mode), mode)


def _convert(prepare) -> None:
    tasks = {
        "Convert": blender.ops.convert,
        "Bake Action": partial(
            bpy.ops.nla.bake, frame_end=1000, bake_types={"POSE"}, channel_types={"ROTATION"}
        ),
    }
    if bpy.app.version >= (5, 3):
        own = partial(bpy.ops.anim.rotation_mode_convert, mode="QUATERNION")
        tasks["Blender's converter"] = partial(own, bake=False)
        tasks["Blender's converter, baking"] = partial(own, bake=True)
    seconds = best(*tasks.values(), rounds=5, before=prepare)
    for (name, task), took in zip(tasks.items(), seconds):
        prepare()
        before = _played(PROBES), _played(KEY_FRAMES)
        blender.run(task)
        anywhere, on_keys = (
            np.degrees(support.angle(_played(frames), poses).max())
            for frames, poses in zip((PROBES, KEY_FRAMES), before)
        )
        print(
            f"{name}: {took:.2f} s ({took / seconds[0]:.2f}x), {_key_count():,} keys, "
            f"off by {anywhere:.3f}°, and by {on_keys:.3f}° on the keyed frames"
        )


def _slerp(prepare, mode: str) -> None:
    """Convert goes to the other of the two modes."""
    convert = partial(blender.ops.convert, mode="QUATERNION" if mode == "XYZ" else "XYZ")
    ours, peer = best(blender.ops.slerp, convert, rounds=5, before=prepare)
    prepare()
    report = blender.run(blender.ops.slerp).strip().splitlines()[-1].partition(". ")[0]
    print(f"Slerp in {mode}: {ours:.2f} s, Convert {peer:.2f} s ({ours / peer:.2f}x)\n{report}")


def _prepare(angles, mode: str = "XYZ") -> None:
    reset()
    _, *bones = blender.add_rig(*(f"Bone {index}" for index in range(100)), chain=False)
    name = "rotation_euler" if mode == "XYZ" else "rotation_quaternion"
    poses = angles if mode == "XYZ" else core.make_continuous(core.quaternion_from_euler(angles))
    for bone, keys in zip(bones, poses):
        bone.rotation_mode = mode
        blender.key(bone, name, dict(zip(KEY_FRAMES, keys)))
    blender.select_bones(*bones)


def _played(frames):
    return blender.motion(bpy.context.object.pose.bones, frames)


def _key_count() -> int:
    return sum(len(curve.keyframe_points) for curve in blender.curves(bpy.context.object))
