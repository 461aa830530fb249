"""Calls that a script written against a release may make, by public names only.

test_releases.py replays them, and compares with what each release gave. To record a release, run
this file with bpy's Python:

    python tests/ordinary_calls.py FOLDER_OF_THE_RELEASE tests/release_N/calls.json

A call that the release refuses is not recorded, as no script can rely on it.
"""

import contextlib
import importlib
import importlib.util
import inspect
import io
import json
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import bpy
import numpy as np

ops = bpy.ops.quaternion_tools

TURN = (0.8, 0.2, -0.4, 0.4)
SHEARED = [(0.5, -2.6, 0.1), (0.87, 0.5, 0), (0, 0.2, -1)]
TUM = "0.5 1 2 3 0.2 -0.4 0.4 0.8\n1.0 2 2 3 0 0.6 0 0.8\n1.5 3 2 4 0 0 0 1\n"
KITTI = "0 -1 0 1 1 0 0 2 0 0 1 3\n1 0 0 4 0 0 -1 5 0 1 0 6\n"
EUROC = "1400000000000000000,1,2,3,0.8,0.2,-0.4,0.4\n1400000000500000000,2,2,3,1,0,0,0\n"
LOGS = {
    "tum": TUM,
    "tum with names": f"# timestamp tx ty tz qx qy qz qw\n{TUM}",
    "tum under prose": f"# position and orientation of the camera\n{TUM}",
    "tum under initials": f"# t p q\n{TUM}",
    "tum under a title": f"Trajectory of the left camera from our tracker\n{TUM}",
    "kitti": KITTI,
    "euroc": EUROC,
    "csv": f"time,x,y,z,qx,qy,qz,qw\n{TUM.replace(' ', ',')}",
    "csv without times": "x;y;z;qw;qx;qy;qz\n1;2;3;0,8;0,2;-0,4;0,4\n2;2;3;1;0;0;0\n",
    "two bodies": "time,hand,x,y,z,qw,qx,qy,qz\n"
    + "".join(f"{t}.1,left,0,{t},0,1,0,0,0\n{t}.2,right,9,{t},0,0,1,0,0\n" for t in range(4)),
    "angles": "t,x_mm,y_mm,z_mm,roll_deg,pitch_deg,yaw_deg\n0,1,2,3,10,20,30\n1,2,3,4,0,0,90\n",
}
PASTED = {
    "BLENDER": "Quaternion((0.8, 0.2, -0.4, 0.4))",
    "XYZW": "[0.2, -0.4, 0.4, 0.8]",
    "ROS": "{x: 0.2, y: -0.4, z: 0.4, w: 0.8}",
    "UNITY": "Quaternion(0, -0.7071, 0, 0.7071)",
    "UNREAL": "(X=0.2,Y=-0.4,Z=0.4,W=0.8)",
    "OPENCV": "[[0, -1, 0], [1, 0, 0], [0, 0, 1]]",
}
# None of these gives a half turn, whose sign rounding would pick.
CONVERT_FLAGS = (
    "",
    "--order xyzw --continuous",
    "--from GLTF --to UNREAL --camera",
    "--mirror X",
)


def module(name):
    return importlib.import_module(f"quaternion_tools.{name}")


def file_with(text, folder):
    (path := folder / "input.txt").write_text(text)
    return str(path)


def fields(thing, names):
    return [getattr(thing, name) for name in names.split()]


def added(**properties):
    bpy.ops.object.empty_add()
    for name, value in properties.items():
        setattr(bpy.context.object, name, value)
    bpy.context.view_layer.update()
    return bpy.context.object


def played(mover, frames=(1, 7, 13, 25)):
    matrices = []
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        matrices.append(np.array(mover.matrix_world))
    return matrices


def mathematics(folder):
    core = module("core")
    return [
        [core.quaternion_from_matrix(SHEARED, mirror=mirror) for mirror in ("ALL", "X")],
        core.matrix_from_quaternion(TURN),
        fields(core.analyze(SHEARED), "quaternion branch scale shear mirrored flattened valid"),
        core.angle_between(TURN, (1, 0, 0, 0)),
        core.make_continuous([TURN, np.negative(TURN)]),
        core.axis_angle_from_quaternion(TURN),
        core.quaternion_from_axis_angle((1, 2, 3), 4),
        core.euler_from_quaternion(TURN, order="ZXY"),
        core.quaternion_from_euler((1, 2, 3)),
        [fields(each, "quaternion branch name") for each in core.REFERENCE_ORIENTATIONS[::5]],
    ]


def conventions(convention, folder):
    core, text = module("core"), PASTED[convention]
    target = added()
    ops.paste(convention=convention, text=text)
    return [
        core.to_convention(TURN, convention, camera=True),
        core.from_convention(TURN, convention),
        core.parse_rotation(text, convention),
        played(target, [1]),
    ]


def read(log, folder):
    poses = module("core").read_poses(file_with(LOGS[log], folder))
    return fields(poses, "times positions quaternions format")


def write(format, folder):
    core = module("core")
    core.write_poses(folder / "out", core.Poses([0.5], [(1, 2, 3)], [TURN]), format)
    return (folder / "out").read_text().replace(",", " ").split()


def import_log(log, folder):
    ops.import_poses(filepath=file_with(LOGS[log], folder))
    return [played(bpy.context.object, (1, 13)), bpy.context.scene.frame_end]


def round_trip(format, convention, folder):
    added(location=(1, 2, 3), rotation_euler=(0.3, 0.6, 0.9))
    options = {"filepath": str(folder / "out.csv"), "format": format, "convention": convention}
    ops.export_poses(frame_end=2, **options)
    ops.import_poses(object_type="EMPTY", **options)
    return played(bpy.context.object, [1])


def inspect_and_audit(folder):
    scene = module("scene")
    flat = added(rotation_euler=(0, 0, 1.5), scale=(1, 1, 0))
    return [
        fields(scene.inspect(flat), "quaternion blender_quaternion difference agreement"),
        [fields(each, "object_name bone_name difference") for each in scene.audit([flat])],
        sorted(ops.compare() | ops.audit()),
    ]


def convert_keys(folder):
    mover = added()
    for frame, angle in ((1, 0), (25, 2)):
        mover.rotation_euler.z = angle
        mover.keyframe_insert("rotation_euler", frame=frame)
    ops.convert(mode="QUATERNION")
    ops.fix_flips()
    return [mover.rotation_mode, played(mover, (1, 25))]


def chart(folder):
    ops.spawn_orientations()
    bpy.context.view_layer.update()
    planes = [each for each in bpy.data.objects if "reference_orientation" in each]
    turns = [[each["reference_orientation"], each.matrix_world.to_3x3()] for each in planes[::5]]
    ops.remove_orientations()
    return [turns, len(bpy.data.objects)]


def command_line(flags, folder):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        code = module("cli").main(["convert", file_with(KITTI, folder), *flags.split()])
    return [code, printed.getvalue().split()]


CALLS = {
    **{call.__name__: call for call in (mathematics, inspect_and_audit, convert_keys, chart)},
    **{f"convention {name}": partial(conventions, name) for name in PASTED},
    **{f"read {name}": partial(read, name) for name in LOGS},
    **{f"import {name}": partial(import_log, name) for name in LOGS},
    **{f"write {name}": partial(write, name) for name in ("TUM", "KITTI", "EUROC", "CSV")},
    **{
        f"round trip {format} {convention}": partial(round_trip, format, convention)
        for format in ("TUM", "EUROC", "CSV")
        for convention in ("ROS", "UNREAL")
    },
    **{f"convert {flags}".strip(): partial(command_line, flags) for flags in CONVERT_FLAGS},
}


def result_of(name, folder):
    """The call's result in a new scene, as a flat list of numbers and texts."""
    bpy.ops.wm.read_homefile(use_empty=True)
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        return list(_flattened(CALLS[name](folder)))


def defaults():
    """The place and the default of every argument of the public functions."""
    found = {}
    for package in map(module, ("core", "scene")):
        for name in package.__all__:
            if inspect.isfunction(function := getattr(package, name)):
                for place, each in enumerate(inspect.signature(function).parameters.values()):
                    place = None if each.kind == each.KEYWORD_ONLY else place
                    found[f"{name}({each.name})"] = [place, repr(each.default)]
    return found


def _flattened(value):
    if isinstance(value, str) or not np.iterable(value):
        try:
            yield round(float(value), 6)
        except (TypeError, ValueError):
            yield str(value)
    else:
        for part in value:
            yield from _flattened(part)


def _record(release, path):
    spec = importlib.util.spec_from_file_location("quaternion_tools", release / "__init__.py")
    add_on = sys.modules["quaternion_tools"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(add_on)
    add_on.register()
    results = {"defaults": defaults()}
    for name in CALLS:
        with tempfile.TemporaryDirectory() as folder:
            try:
                results[name] = result_of(name, Path(folder))
            except (ValueError, RuntimeError) as error:
                print(f"Not recorded: {name}: {str(error).strip()}")
    lines = [f"{json.dumps(name)}: {json.dumps(result)}" for name, result in results.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    add_on.unregister()


if __name__ == "__main__":
    _record(*map(Path, sys.argv[1:]))
