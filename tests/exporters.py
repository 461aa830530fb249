"""Blender's exporters as the oracle: how far each object and bone moves in the file."""

import json
import struct

import bpy
import numpy as np

from tests.blender import add, world
from tests.support import rotations

Y_UP = np.array([[1.0, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]])
CUBE = np.array([(x, y, z, 1) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], float)


def add_cube(name="Cube", **properties):
    mesh = bpy.data.meshes.new(name)
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    mesh.from_pydata(CUBE[:, :3].tolist(), [], faces)
    return add(name, mesh, **properties)


def parent_in_place(child, parent, bone=""):
    """Ctrl+P."""
    bpy.context.view_layer.update()
    for each in bpy.context.view_layer.objects:
        each.select_set(each in (child, parent))
    bpy.context.view_layer.objects.active = parent
    if bone:
        parent.data.bones.active = parent.data.bones[bone]
    bpy.ops.object.parent_set(type="BONE" if bone else "OBJECT")
    return child


def points_of(target):
    """A mesh's vertices, a bone's head and tip, or the cube that an empty is drawn as."""
    if isinstance(target, bpy.types.PoseBone):
        return np.array([(0, target.bone.length, 0, 1)])
    if target.type == "MESH" and target.data.vertices:
        return np.array([(*vertex.co, 1) for vertex in target.data.vertices])
    if np.any(target.bound_box):
        return np.array([(*corner, 1) for corner in target.bound_box])
    return CUBE * (*[target.empty_display_size] * 3, 1)


def everything():
    objects = list(bpy.context.scene.objects)
    bones = [bone for each in objects if each.pose for bone in each.pose.bones]
    return {each.name: each for each in objects + bones}


def played(frames, read=world):
    """By name, something of each target on each frame."""
    targets = everything()
    found = {name: [] for name in targets}
    for frame in frames:
        bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)
        for name, target in targets.items():
            found[name].append(np.array(read(target), float))
    return {name: np.array(values) for name, values in found.items()}


def shown(frames):
    """By name, where the target's points are on each frame."""
    return played(frames, lambda target: points_of(target) @ np.array(world(target)).T)


def _distances(expected, actual):
    targets = everything()
    return {
        name: np.linalg.norm((matrices - expected[name]) @ points_of(targets[name]).T, axis=1).max(
            1
        )
        for name, matrices in actual.items()
        if name in expected
    }


def gltf_errors(folder, mode="SCENE", **options):
    """As `default_gltf_errors`, with the settings that write all that the scene plays."""
    is_animated = bpy.context.scene.frame_end > bpy.context.scene.frame_start
    return default_gltf_errors(
        folder,
        export_animations=is_animated,
        export_animation_mode=mode,
        export_rest_position_armature=is_animated,
        export_optimize_animation_size=False,
        **options,
    )


def default_gltf_errors(folder, **options):
    """By name, the distance on each of the scene's frames. The file is read by its standard.

    Only the options given are set, and all the file's clips play at once.
    """
    scene = bpy.context.scene
    frames = range(scene.frame_start, scene.frame_end + 1)
    expected, path = played(frames), folder / "scene.glb"
    scene.frame_set(frames[0])
    bpy.ops.export_scene.gltf(filepath=str(path), **options)
    return _distances(expected, _gltf_worlds(path, np.array(frames) / scene.render.fps))


def round_trip_error(folder, suffix, **options):
    """How far any vertex is off in an export with only these options, once it is imported again.

    Unlike the other oracles this follows skins and instances, but it plays just one clip. It
    opens the scene again afterwards, so references to its data do not last.
    """
    scene, path = bpy.context.scene, str(folder / f"scene.{suffix}")
    frames = range(scene.frame_start, scene.frame_end + 1)
    expected = _vertices(frames)
    scene.frame_set(frames[0])
    bpy.ops.wm.save_as_mainfile(filepath=(saved := str(folder / "scene.blend")))
    kind = "gltf" if suffix == "glb" else "fbx"
    getattr(bpy.ops.export_scene, kind)(filepath=path, **options)
    bpy.ops.wm.read_homefile(use_empty=True)
    if kind == "gltf":
        bpy.ops.import_scene.gltf(filepath=path, bone_heuristic="TEMPERANCE")
    else:  # A take of an action starts at time 0, and one of the scene keeps its frames.
        offset = options.get("bake_anim_use_all_actions", True) * frames[0]
        bpy.ops.import_scene.fbx(filepath=path, anim_offset=offset)
    actual = _vertices(frames)
    bpy.ops.wm.open_mainfile(filepath=saved)
    gaps = (np.linalg.norm(a[:, None] - b, axis=2) for a, b in zip(expected, actual))
    return max(each.min(axis=1).max() for each in gaps)


def _vertices(frames):
    clouds = []
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        cloud = []
        for each in bpy.context.evaluated_depsgraph_get().object_instances:
            if each.object.type == "MESH":
                cloud += [each.matrix_world @ vertex.co for vertex in each.object.data.vertices]
        clouds.append(np.array(cloud))
    return clouds


def _gltf_worlds(path, times):
    data = path.read_bytes()
    (size,) = struct.unpack_from("<I", data, 12)
    document, binary = json.loads(data[20 : 20 + size]), data[28 + size :]

    def accessor(index):
        entry = document["accessors"][index]
        start = document["bufferViews"][entry["bufferView"]].get("byteOffset", 0)
        width = {"SCALAR": 1, "VEC3": 3, "VEC4": 4}[entry["type"]]
        return np.frombuffer(binary, "<f4", entry["count"] * width, start).reshape(-1, width)

    rest = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}
    nodes = document["nodes"]
    tracks = [
        {k: np.tile(node.get(k, v), (len(times), 1)) for k, v in rest.items()} for node in nodes
    ]
    for animation in document.get("animations", ()):
        for channel in animation["channels"]:
            sampler = animation["samplers"][channel["sampler"]]
            keys = np.abs(accessor(sampler["input"]) - times).argmin(axis=0)
            tracks[channel["target"]["node"]][channel["target"]["path"]] = accessor(
                sampler["output"]
            )[keys]

    worlds, targets = {}, everything()
    pending = [(index, np.linalg.inv(Y_UP)) for index in document["scenes"][0]["nodes"]]
    for index, above in pending:
        track, name = tracks[index], nodes[index].get("name")
        local = np.tile(np.eye(4), (len(times), 1, 1))
        local[:, :3, :3] = rotations(np.roll(track["rotation"], 1, 1)) * track["scale"][:, None]
        local[:, :3, 3] = track["translation"]
        pending += [(child, above @ local) for child in nodes[index].get("children", ())]
        # A mesh's vertices are turned to Y up, while a bone keeps its own axes.
        is_bone = isinstance(targets.get(name), bpy.types.PoseBone)
        worlds[name] = above @ local @ (np.eye(4) if is_bone else Y_UP)
    return worlds


def fbx_errors(folder):
    """As `gltf_errors`. Blender's own parser reads the file, as its importer rebuilds rigs."""
    scene = bpy.context.scene
    frames = range(scene.frame_start, scene.frame_end + 1)
    expected, path = played(frames), folder / "scene.fbx"
    scene.frame_set(frames[0])
    bpy.ops.export_scene.fbx(
        filepath=str(path),
        add_leaf_bones=False,
        apply_scale_options="FBX_SCALE_ALL",
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=False,
        bake_anim_simplify_factor=0,
    )
    return _distances(expected, _fbx_worlds(path, len(frames)))


def _fbx_worlds(path, count):
    from io_scene_fbx.parse_fbx import parse
    from mathutils import Euler, Matrix

    def child(element, name):
        return next(each for each in element.elems if each.id == name)

    root, _ = parse(str(path))
    elements = {each.props[0]: each for each in child(root, b"Objects").elems}
    links = [each.props[1:] for each in child(root, b"Connections").elems]
    models = {uid: each for uid, each in elements.items() if each.id == b"Model"}
    rest = {b"Lcl Translation": (0, 0, 0), b"Lcl Rotation": (0, 0, 0), b"Lcl Scaling": (1, 1, 1)}
    tracks = {}
    for uid, model in models.items():
        stored = {each.props[0]: each.props[4:] for each in child(model, b"Properties70").elems}
        tracks[uid] = {k: np.tile(stored.get(k, v), (count, 1)) * 1.0 for k, v in rest.items()}
    drives = {link[0]: tracks[link[1]][link[2]] for link in links if link[2:] and link[2] in rest}
    for source, goal, *name in links:
        if goal in drives:
            values = child(elements[source], b"KeyValueFloat").props[0]
            drives[goal][:, b"XYZ".index(name[0][-1])] = values

    worlds, pending = {}, [(0, np.linalg.inv(Y_UP))]
    for parent, above in pending:
        for uid in (link[0] for link in links if link[1] == parent and link[0] in models):
            local = [
                Matrix.LocRotScale(location, Euler(np.radians(angles)), scale)
                for location, angles, scale in zip(*tracks[uid].values())
            ]
            name = models[uid].props[1].partition(b"\0")[0].decode()
            worlds[name] = above @ np.array(local, float)
            pending.append((uid, worlds[name]))
    return worlds
