import json

import bpy
import numpy as np
from mathutils import Euler, Matrix, Quaternion

from quaternion_tools.core.text.parsing import read_rotation
from tests.blender import BlenderTest, add, add_rig, ops, run
from tests.operators.clipboard import activate, copied
from tests.support import rotations


class AgainstBlendersExporters(BlenderTest):
    def setUp(self):
        super().setUp()
        self.rig, *self.bones = add_rig("upper", "lower")
        camera = add("Camera", bpy.data.cameras.new("Camera"))
        light = add("Light", bpy.data.lights.new("Light", "SPOT"))
        empty = add("Empty")
        on_bone = {"parent": self.rig, "parent_type": "BONE", "parent_bone": "lower"}
        self.plain = [
            empty,
            add("Under empty", parent=empty),
            add("Under camera", parent=camera),
            add("Under light", parent=light),
            add("On bone", **on_bone),
        ]
        self.cameras = [
            camera,
            light,
            add("Camera under camera", camera.data, parent=camera),
            add("Camera on bone", camera.data, **on_bone),
        ]
        for target in (self.rig, *self.bones, *self.plain, *self.cameras):
            target.rotation_mode = "QUATERNION"
            target.rotation_quaternion = self.quaternions()
            target.location = self.random.normal(size=3)

    def gltf_nodes(self, rest=False):
        """Each node's matrix and its parent's name."""
        path = self.folder / "scene.gltf"
        bpy.ops.export_scene.gltf(
            filepath=str(path),
            export_format="GLTF_SEPARATE",
            export_cameras=True,
            export_lights=True,
            export_rest_position_armature=rest,
        )
        nodes = json.loads(path.read_text())["nodes"]
        parents = {child: node["name"] for node in nodes for child in node.get("children", ())}
        found = {}
        for index, node in enumerate(nodes):
            turn = Quaternion(np.roll(node.get("rotation", (0, 0, 0, 1)), 1))
            matrix = Matrix.LocRotScale(node.get("translation"), turn, None)
            found[node["name"]] = np.array(matrix), parents.get(index)
        return found

    def fbx_nodes(self, **options):
        """The properties of each node."""
        path = str(self.folder / "scene.fbx")
        bpy.ops.export_scene.fbx(filepath=path, bake_anim=False, **options)
        from io_scene_fbx.parse_fbx import parse

        def children(element, name):
            return [each for each in element.elems if each.id == name]

        return {
            model.props[1].partition(b"\0")[0].decode(): {
                each.props[0]: each.props[4:] for each in children(model, b"Properties70")[0].elems
            }
            for model in children(children(parse(path)[0], b"Objects")[0], b"Model")
        }

    def fbx_matrices(self, apply_transform):
        nodes = self.fbx_nodes(
            bake_space_transform=apply_transform, apply_scale_options="FBX_SCALE_ALL"
        )
        found = {}
        for name, values in nodes.items():
            turn = Euler(np.radians(values.get(b"Lcl Rotation", (0, 0, 0))))
            matrix = Matrix.LocRotScale(values.get(b"Lcl Translation"), turn, None)
            found[name] = np.array(matrix)
        return found

    def assert_agrees(self, target, space, convention, expected):
        """Copy gives the exporter's pose, and Paste takes that back."""
        with self.subTest(target=target.name, space=space, convention=convention):
            activate(target)
            self.settings.space = space
            reading = read_rotation(copied(convention, "POSE"), convention, position=True)
            self.assert_close(rotations(reading.quaternion), expected[:3, :3], 2e-5)
            self.assert_close(reading.position, expected[:3, 3], 2e-5)

            basis = target.matrix_basis.copy()
            target.matrix_basis = Matrix()
            report = run(ops.paste, text=str(expected), convention=convention, location=True)
            self.assert_close(target.matrix_basis, basis, 5e-5)
            self.assertNotRegex(report, "held|guess")

    def test_gltf_in_every_space(self):
        nodes, rests = self.gltf_nodes(), self.gltf_nodes(rest=True)

        def below(name, top=None):
            matrix, parent = nodes[name]
            return matrix if parent == top else below(parent, top) @ matrix

        for target in (self.rig, *self.bones, *self.plain, *self.cameras):
            local = nodes[target.name][0]
            self.assert_agrees(target, "LOCAL", "GLTF", local)
            self.assert_agrees(target, "WORLD", "GLTF", below(target.name))
            if target in self.bones:
                self.assert_agrees(target, "ARMATURE", "GLTF", below(target.name, "Rig"))
                local = np.linalg.inv(rests[target.name][0]) @ local
            elif target.parent_type == "BONE":
                # The channels alone, which count from the bone's tail.
                local = local.copy()
                local[1, 3] -= self.bones[1].bone.length
            self.assert_agrees(target, "BASIS", "GLTF", local)

    def test_fbx_with_x_negated_as_unity_imports_it(self):
        mirror = np.diag([-1, 1, 1, 1])
        default, applied = self.fbx_matrices(False), self.fbx_matrices(True)
        for target in (self.rig, *self.bones, *self.plain[:2], self.plain[-1]):
            self.assert_agrees(target, "LOCAL", "UNITY_FBX", mirror @ default[target.name] @ mirror)
        # Apply Transform passes over an armature and its root bones.
        for target in (self.bones[1], *self.plain[:2], self.plain[-1]):
            self.assert_agrees(target, "LOCAL", "UNITY", mirror @ applied[target.name] @ mirror)

    def test_a_pose_for_unity_holds_the_scale_of_the_fbx_node(self):
        root, child = self.plain[:2]
        root.scale, child.scale, self.bones[1].scale = (2, 3, 4), (0.5, 1, 1.5), (1, 2, 3)
        for convention, options, targets in (
            ("UNITY_FBX", {}, (root, child, self.rig, *self.bones, self.cameras[0])),
            ("UNITY", {"bake_space_transform": True}, (root, child)),
        ):
            nodes = self.fbx_nodes(**options)
            for target in targets:
                with self.subTest(target.name, convention=convention):
                    activate(target)
                    pose = json.loads(copied(convention, "POSE").partition(":")[2])
                    expected = nodes[target.name].get(b"Lcl Scaling", (1, 1, 1))
                    self.assert_close(list(pose["scale"].values()), expected, 1e-3)
