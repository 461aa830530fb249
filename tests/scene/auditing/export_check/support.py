"""Small scenes to export, and the steps that every test of Check Export takes."""

import io
from contextlib import redirect_stdout

import bpy
import numpy as np

from quaternion_tools.scene import check_export
from tests.blender import BlenderTest, add_rig, assign, key, push_down
from tests.exporters import add_cube

TURNED = (0.8, 0.5, 0.1, 0.3)


class ExportTest(BlenderTest):
    def setUp(self):
        super().setUp()
        self.start_again()

    def start_again(self):
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.context.scene.frame_end = 20

    def export(self, name="scene.glb", **options):
        with redirect_stdout(io.StringIO()):
            bpy.ops.export_scene.gltf(filepath=str(self.folder / name), **options)
        return self.folder / name

    def check(self, **options):
        return check_export(self.export(**options))

    def assert_sound(self, **options):
        if options.get("export_anim_slide_to_zero"):  # The file itself cannot tell of this.
            bpy.context.scene["glTF2ExportSettings"] = options
        self.assertEqual(self.check(**options), [])

    def assert_found(self, name, cause, differences, severity="ERROR"):
        """Returns the difference of the object or bone."""
        (found,) = [each for each in differences if (each.bone_name or each.object_name) == name]
        self.assertEqual(found.severity, severity)
        self.assertRegex(found.cause, cause)
        return found


def add_skin(rig, weights=None, name="Skin", **properties):
    """A lopsided box. Unless `weights` gives each bone's, its ends follow the first two bones."""
    skin = add_cube(name, parent=rig, **properties)
    for vertex in skin.data.vertices:
        vertex.co = np.multiply(vertex.co, (0.4, 0.3, 1)) + (0.02 * vertex.index, 0, 1)
    skin.modifiers.new("Armature", "ARMATURE").object = rig
    if weights is None:
        for bone, vertices in zip(rig.pose.bones, ([0, 2, 4, 6], [1, 3, 5, 7])):
            skin.vertex_groups.new(name=bone.name).add(vertices, 1, "REPLACE")
    for bone, weight in (weights or {}).items():
        skin.vertex_groups.new(name=bone).add(range(8), weight, "REPLACE")
    return skin


def bend(bone, last=10):
    key(bone, "rotation_quaternion", {1: (1, 0, 0, 0), last: TURNED})


def stash(owner, name):
    """Names the active action, and moves it to a muted NLA track."""
    action = owner.animation_data.action
    action.name = name
    push_down(owner, int(action.frame_range[0]))
    owner.animation_data.nla_tracks[-1].mute = True
    return action


def character():
    """A skinned rig that holds a prop. It plays "Walk", and has "Wave" stashed."""
    rig, hip, arm = add_rig("hip", "arm")
    rig.location, rig.rotation_euler = (1, 2, 0.5), (0.2, 0.1, 0.7)
    skin = add_skin(rig, location=(0.1, 0, 0.2))
    prop = add_cube("Prop", parent=rig, parent_type="BONE", parent_bone="arm", scale=(0.2,) * 3)
    bend(arm, 12)
    stash(rig, "Wave")
    arm.rotation_quaternion = (1, 0, 0, 0)
    key(hip, "location", {3: (0, 0, 0), 15: (1, 0.5, 0)})
    rig.animation_data.action.name = "Walk"
    return rig, skin, prop


def door():
    """An object whose two clips key different channels."""
    cube = add_cube("Door", location=(1, 2, 3))
    key(cube, "location", {1: (1, 2, 3), 8: (4, 2, 3)})
    stash(cube, "Slide")
    key(cube, "rotation_euler", {1: (0, 0, 0), 10: (0, 0.4, 1.2)})
    cube.animation_data.action.name = "Swing"
    assign(cube, cube.animation_data.action)
    return cube


def state():
    """All that a check could disturb."""
    scene, found = bpy.context.scene, []
    for owner in bpy.data.objects:
        for each in (owner, *(owner.pose.bones if owner.pose else ())):
            found += [each.location[:], each.rotation_quaternion[:], each.rotation_euler[:]]
            found += [each.scale[:], dict(each.items())]
        found += [owner.mode, owner.data, owner.show_only_shape_key, owner.active_shape_key_index]
        found += [[each.show_viewport for each in owner.modifiers]]
        found += [getattr(owner.data, "pose_position", None)]
        if data := owner.animation_data:
            found += [data.action, getattr(data, "action_slot_handle", 0), data.use_nla]
            found += [data.use_tweak_mode, [(t.mute, t.is_solo) for t in data.nla_tracks]]
    return scene.frame_current, scene.frame_subframe, len(bpy.data.meshes), found
