import bpy
import numpy as np

from tests.blender import BlenderTest, add, ops, run, select
from tests.core.test_reference import QUATERNIONS
from tests.support import rotations


def planes():
    bpy.context.view_layer.update()
    found = [each for each in bpy.data.objects if "reference_orientation" in each]
    return sorted(found, key=lambda each: each["reference_orientation"])


def census():
    kinds = ("objects", "meshes", "curves", "materials", "collections")
    return {kind: len(getattr(bpy.data, kind)) for kind in kinds if getattr(bpy.data, kind)}


class Chart(BlenderTest):
    def test_the_table_in_four_columns_around_the_cursor(self):
        bpy.context.scene.cursor.location = (100, 0, 5)
        ops.spawn_orientations()
        matrices = np.array([each.matrix_world for each in planes()])
        self.assert_close(matrices[:, :3, :3], rotations(QUATERNIONS), 3e-7)
        x, y, z = matrices[:, :3, 3].reshape(6, 4, 3).T
        self.assertTrue((np.diff(x, axis=0) > 2).all() and (np.diff(y, axis=1) < -2).all())
        paper = bpy.data.objects["Chart"]
        middle = paper.location.x + np.array(paper.bound_box)[:, 0].mean()
        self.assert_close([middle, z.mean()], (100, 5), 1e-4)
        self.assertLess(np.abs(x - middle).max(), paper.dimensions.x / 2)
        self.assertEqual(len({each.data for each in planes()}), 1)
        self.assertIn("(0, 0, 1, 0)", bpy.data.curves["02 label"].body)
        self.assertIn("branch Y", bpy.data.curves["02 heading"].body)

    def test_the_parts_have_the_colours_of_their_axes(self):
        ops.spawn_orientations()
        mesh = planes()[0].data
        for axis in range(3):
            tip = max(mesh.polygons, key=lambda face: face.center[axis])
            self.assertEqual(np.argmax(mesh.materials[tip.material_index].diffuse_color[:3]), axis)

    def test_each_card_has_its_branchs_colour_and_the_half_turns_are_marked(self):
        ops.spawn_orientations()
        bpy.context.view_layer.update()
        paper = bpy.data.objects["Chart"]
        for index, matrix in enumerate(rotations(QUATERNIONS)):
            heading = bpy.data.objects[f"{index:02} heading"]
            face = paper.ray_cast(heading.location - paper.location, (0, 0, -1))[3]
            material = paper.data.materials[paper.data.polygons[face].material_index]
            self.assertEqual(material.name, f"Chart {heading.data.body[-1]}")
            trace_only_fails = abs(1 + np.trace(matrix)) < 1e-3
            self.assertEqual(f"{index:02} half turn" in bpy.data.objects, trace_only_fails)
        self.assertEqual(sum(each.name.endswith("half turn") for each in bpy.data.objects), 9)

    def test_it_leaves_room_for_the_default_cube(self):
        ops.spawn_orientations()
        bpy.context.view_layer.update()
        for each in bpy.data.objects:
            mesh = each.to_mesh()
            points = np.array([each.matrix_world @ vertex.co for vertex in mesh.vertices])
            self.assertGreater(np.abs(points[:, :2]).max(axis=1).min(), 1, each.name)

    def test_each_aeroplane_stands_clear_of_its_words_and_its_cards_edge(self):
        def from_above(each):
            return np.array([(each.matrix_world @ at.co).xy for at in each.to_mesh().vertices])

        ops.spawn_orientations()
        for index, plane in enumerate(planes()):
            points = from_above(plane)
            heading, label = (
                from_above(bpy.data.objects[f"{index:02} {name}"]) for name in ("heading", "label")
            )
            gaps = np.linalg.norm(points[:, None] - np.vstack([heading, label]), axis=-1)
            self.assertGreater(gaps.min(), 0.2, plane.name)
            margin = bpy.data.objects[f"{index:02} heading"].location.x
            self.assertGreater(points[:, 0].min(), margin, plane.name)

    def test_it_stays_out_of_renders(self):
        ops.spawn_orientations()
        self.assertTrue(all(each.users_collection[0].hide_render for each in bpy.data.objects))

    def test_spawning_again_replaces_and_removing_leaves_nothing(self):
        ops.spawn_orientations()
        once = census()
        bpy.data.objects.remove(planes()[3])
        ops.spawn_orientations()
        self.assertEqual(census(), once)
        bpy.ops.wm.save_mainfile(filepath=str(self.folder / "chart.blend"))
        bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)
        ops.remove_orientations()
        self.assertEqual(census(), {})
        self.assertFalse(ops.remove_orientations.poll())

    def test_the_users_things_stay(self):
        ops.spawn_orientations()
        collection, plane = bpy.data.collections[0], planes()[5]
        collection.name = plane.name = "Mine"
        twin, inner = plane.copy(), bpy.data.collections.new("Inner")
        collection.objects.link(twin)
        collection.children.link(inner)
        child = add(parent=plane, location=(1, 2, 3))
        bpy.context.view_layer.update()
        place = child.matrix_world.copy()
        ops.remove_orientations()
        bpy.context.view_layer.update()
        self.assertEqual(set(bpy.context.scene.objects), {twin, child})
        self.assertEqual(list(bpy.context.scene.collection.children), [inner])
        self.assertTrue(all(twin.data.materials))
        self.assert_close(child.matrix_world, place, 1e-5)

    def test_compare(self):
        ops.spawn_orientations()
        select(*planes(), add("Flat", degrees=(0, 0, 90), scale=(1, 1, 0)))
        report = run(ops.compare)
        self.assertIn("best fit (0.7071, 0, 0, 0.7071), Blender's (0.8944, 0, 0, 0.4472)", report)
        self.assertIn("agrees on 24 of 25", report)
