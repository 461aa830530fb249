"""By default, glTF takes whatever has no action from frame 0, where a parent may have no size."""

import bpy

from tests.blender import BlenderTest, add_rig, key
from tests.exporters import add_cube, default_gltf_errors, parent_in_place
from tests.scene.auditing.scenes import SEEN, breaking, set_range


class PopIns(BlenderTest):
    def error(self, name):
        return default_gltf_errors(self.folder)[name].max()

    def check_pop_in(self, parent, child, start):
        key(parent, "scale", {start: (0, 0, 0), 6: (1, 1, 1)})
        (finding,) = breaking(frames := set_range(1, 6)).values()
        self.assertEqual((finding.object_name, finding.severity), (child.name, "WARNING"))
        self.assertIn(f'"{parent.name}" has a zero scale on frame 0', finding.cause)
        self.assert_close(finding.export_error / self.error(child.name), 1, 0.1)

        self.assertIn("scale 0.001 instead of zero", finding.advice)
        key(parent, "scale", {start: (0.001,) * 3})
        self.assertEqual(breaking(frames), {})
        self.assertLess(self.error(child.name), SEEN)

    def test_the_child_of_an_object_that_pops_in(self):
        for start in (0, 1):  # Frame 0 is outside the range.
            bpy.ops.wm.read_homefile(use_empty=True)
            child = add_cube("Lid", location=(4, 0, 1), degrees=(10, 20, 30))
            self.check_pop_in(parent_in_place(child, add_cube("Chest")).parent, child, start)

    def test_the_child_of_a_bone_that_pops_in(self):
        rig, bone = add_rig("Bone")
        self.check_pop_in(bone, parent_in_place(add_cube(location=(4, 0, 1)), rig, "Bone"), 1)

    def test_popping_out_is_sound(self):
        child = parent_in_place(add_cube("Lid", location=(4, 0, 1)), add_cube("Chest"))
        key(child.parent, "scale", {1: (1, 1, 1), 6: (0, 0, 0)})
        self.assertEqual(breaking(set_range(1, 6)), {})
        self.assertLess(self.error("Lid"), SEEN)
