"""The audit, beside bare loops over the same scene."""

from collections.abc import Callable
from functools import partial
from typing import Any

import bpy

from quaternion_tools import scene
from tests import blender
from tests.scene.auditing.scenes import rigify
from tools.timing import best, random, reset

_FRAMES = range(1, 251)


def run() -> None:
    rig = rigify()
    for name in ("root", "torso", "hand_ik.L", "hand_ik.R", "foot_ik.L", "foot_ik.R"):
        _animate(rig.pose.bones[name])
    _range("Rigify rig, limbs stretching")
    _clips(rig)
    rig.scale = (1, 2, 1.5)
    _range("The same, scaled unevenly")

    for build, count in ((_chain_of_bones, 100), (_chain_of_objects, 2000)):
        short, long = (_tracing(build, each) for each in (count, 4 * count))
        label = build.__name__.strip("_").replace("_", " ")
        print(
            f"Causes in a {label}: {count:,} take {short:.2f} s, 4 times that {long / short:.1f}x"
        )

    _one_frame(crowd := _crowd(10_000))
    for each in crowd[::10]:
        _animate(each)
    _range("10,000 objects, a tenth animated")


def _crowd(count: int) -> list[Any]:
    """One in a hundred is mirrored."""
    reset()
    for index, angles in enumerate(random.uniform(-3, 3, (count, 3)).tolist()):
        blender.add(f"{index:06}", rotation_euler=angles, scale=(1, 2, 1 if index % 100 else -1))
    bpy.context.view_layer.update()
    return list(bpy.context.scene.objects)


def _animate(target: Any) -> None:
    name = "rotation_quaternion" if target.rotation_mode == "QUATERNION" else "rotation_euler"
    blender.key(target, "location", {f: random.uniform(-0.3, 0.3, 3) for f in (1, 125, 250)})
    start = getattr(target, name)[:]
    blender.key(target, name, {1: start, 250: start + random.uniform(-0.02, 0.02, len(start))})


def _one_frame(objects: list[Any]) -> None:
    def bare() -> None:
        for each in objects:
            each.matrix_world.to_quaternion()

    loop, audit, traced = best(bare, partial(scene.audit, objects), partial(_causes, objects))
    print(
        f"One frame of {len(objects):,} objects: {audit * 1e3:.0f} ms, {audit / loop:.1f}x a bare "
        f"loop; {traced / loop:.1f}x with the causes of the 1% that are faulty"
    )


def _range(label: str) -> None:
    def bare() -> None:
        for frame in _FRAMES:
            bpy.context.scene.frame_set(frame)

    task = partial(scene.audit, list(bpy.context.scene.objects), frames=_FRAMES)
    loop, audit = best(bare, task, rounds=3)
    print(f"{label}: {audit:.2f} s, {audit / loop:.2f}x frame_set, {len(task())} findings")


def _clips(rig: Any) -> None:
    active = rig.animation_data.action
    clips = [active, *(active.copy() for _ in range(3))]

    def bare() -> None:
        for clip in reversed(clips):
            blender.assign(rig, clip)
            for frame in _FRAMES:
                bpy.context.scene.frame_set(frame)

    task = partial(scene.audit, list(bpy.context.scene.objects), frames=_FRAMES, clips=True)
    loop, audit = best(bare, task, rounds=2)
    print(f"The same in each of {len(clips)} clips: {audit:.2f} s, {audit / loop:.2f}x frame_set")
    bpy.data.batch_remove(clips[1:])


def _causes(objects: list[Any]) -> list[str]:
    return [each.cause for each in scene.audit(objects)]


def _tracing(build: Callable[[int], None], count: int) -> float:
    reset()
    build(count)
    return best(partial(_causes, list(bpy.data.objects)), rounds=3)[0]


def _chain_of_bones(count: int) -> None:
    rig, root, *_ = blender.add_rig(*map(str, range(count)))
    root.scale, rig.hide_viewport = (1, 2, 1), True


def _chain_of_objects(count: int) -> None:
    parent = blender.add(scale=(1, 2, 1))
    for index in range(count):
        parent = blender.add(f"{index:06}", parent=parent, degrees=(0, 0, 80 / count))
