import bpy
import numpy as np

from quaternion_tools.scene.misplacement import Misplacement
from quaternion_tools.scene.outlines import both_outlines, outline_of
from tests.blender import BlenderTest, add, add_rig


def outline(target):
    return outline_of(target, bpy.context.evaluated_depsgraph_get())


class Outlines(BlenderTest):
    def test_a_mesh_is_taken_with_its_modifiers(self):
        bpy.ops.mesh.primitive_cube_add()
        bpy.context.object.modifiers.new("Array", "ARRAY")
        points, triangles, edges = outline(bpy.context.object)
        self.assertEqual((len(triangles), len(edges), points[:, 0].max()), (24, 24, 3))

    def test_a_dense_mesh_becomes_fewer_dots_all_over_it(self):
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=300, y_subdivisions=300)
        points, triangles, _ = outline(bpy.context.object)
        self.assertEqual((len(points), len(triangles)), (20_000, 0))
        counts, *_ = np.histogram2d(points[:, 0], points[:, 1], 10, [(-1, 1)] * 2)
        self.assertGreater(counts.min(), 100)

    def test_a_skin_gets_faces_only_if_nearly_every_vertex_is_given(self):
        bpy.ops.mesh.primitive_cube_add()
        cube, depsgraph = bpy.context.object, bpy.context.evaluated_depsgraph_get()
        corners = np.array([each.co for each in cube.data.vertices])

        def exported(vertices):
            points = corners[vertices]
            place = Misplacement(np.eye(4), np.eye(4), points, 2 * points, np.array(vertices))
            return both_outlines(cube, place, depsgraph)[1]

        points, triangles, _ = exported([7, 7, 3, 0, 1, 2, 6, 5, 4, 0])
        self.assert_close(np.linalg.det(points[triangles]).sum() / 6, 4**3)
        self.assertEqual(len(exported([7, 3, 0, 1, 2, 6, 5]).triangles), 0)

    def test_a_bone_runs_from_its_head_to_its_tail(self):
        _, _, bone = add_rig("Root", "Bone")
        points = outline(bone).moved(np.array(bone.matrix)).points
        self.assert_close(points[:2], [bone.head, bone.tail], 1e-5)

    def test_an_empty_is_a_closed_cube_of_its_display_size(self):
        points, triangles, edges = outline(add(empty_display_size=2))
        self.assert_close(np.linalg.det(points[triangles]).sum() / 6, 4**3)
        self.assert_close(np.linalg.norm(np.diff(points[edges], axis=1), axis=2).ravel(), [4] * 12)
