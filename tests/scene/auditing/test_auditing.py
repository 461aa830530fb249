import bpy
import numpy as np

from quaternion_tools import scene
from quaternion_tools.scene.auditing.auditing import audit_steps
from tests.blender import (
    BlenderTest,
    add,
    add_rig,
    import_fox,
    import_mocap,
    key,
)
from tests.scene.auditing.scenes import findings, kinds


class Audit(BlenderTest):
    def test_every_kind_worst_first(self):
        add("sheared", degrees=(0, 0, 60), parent=add("uneven", scale=(3, 1, 1)))
        add("flat", degrees=(0, 0, 90), scale=(1, 1, 0))
        add("mirrored", scale=(-1, 1, 1))
        add("collapsed", scale=(0, 0, 0))
        add("broken", rotation_euler=(np.nan, 0, 0))
        add("zero", rotation_mode="QUATERNION", rotation_quaternion=(0, 0, 0, 0))
        add("long", rotation_mode="QUATERNION", rotation_quaternion=(2, 0, 0, 0))
        add("dormant", rotation_quaternion=(2, 0, 0, 0))
        found = scene.audit(bpy.data.objects)
        self.assertEqual(
            [(each.object_name, each.severity, *each.kinds) for each in found],
            [
                ("broken", "ERROR", "NOT_FINITE"),
                ("flat", "ERROR", "FLATTENED", "BREAKS_ON_EXPORT"),
                ("long", "WARNING", "NON_UNIT_QUATERNION"),
                ("zero", "WARNING", "ZERO_QUATERNION"),
                ("collapsed", "NOTE", "COLLAPSED"),
                ("mirrored", "NOTE", "MIRRORED"),
                ("sheared", "NOTE", "SHEARED"),
            ],
        )
        differences = np.degrees([each.difference for each in found[1:4] + found[5:]])
        self.assert_close(differences, (36.87, 0, 0, 180, 8.24), 0.01)
        self.assertIn('parent "uneven"', found[-1].cause)

    def test_noise_down_a_deep_hierarchy_is_no_finding(self):
        parent = None
        for angles in self.random.uniform(-3, 3, (50, 3)):
            parent = add(
                rotation_euler=angles, scale=[self.random.uniform(0.5, 2)] * 3, parent=parent
            )
        parent.scale = (1, 5, 0.01)
        self.assertEqual(kinds(), {})
        self.assertEqual(scene.audit([]), [])

    def test_bones_and_constraints(self):
        _, upper, _ = add_rig("upper", "lower")
        upper.constraints.new("COPY_SCALE").target = add(scale=(1, 3, 1))
        (finding,) = scene.audit(bpy.data.objects)
        self.assertEqual((finding.object_name, finding.bone_name), ("Rig", "lower"))
        self.assertEqual(finding.cause, 'sheared by constraint "Copy Scale" on bone "upper"')

    def test_disabled_and_excluded_objects(self):
        add("disabled", hide_viewport=True).scale.x = -1
        add("constrained", hide_viewport=True).constraints.new("LIMIT_SCALE")
        shelf = bpy.data.collections.new("Shelf")
        bpy.context.scene.collection.children.link(shelf)
        bpy.context.view_layer.layer_collection.children[0].exclude = True
        shelf.objects.link(bpy.data.objects.new("excluded", None))
        shelf.objects[0].scale = (0, 0, 0)
        expected = {"disabled": "MIRRORED", "constrained": "UNCHECKED", "excluded": "COLLAPSED"}
        self.assertEqual(kinds(), {name: {kind} for name, kind in expected.items()})

    def test_a_disabled_object_is_followed_through_the_range(self):
        key(parent := add("parent", hide_viewport=True), "scale", {5: (1, 3, 1), 1: (1, 1, 1)})
        add("child", parent=parent, degrees=(0, 0, 40), hide_viewport=True)
        self.assertEqual((kinds(), kinds(range(1, 6))), ({}, {"child": {"SHEARED"}}))

    def test_custom_bone_shapes_are_passed_over(self):
        add_rig("bone")[1].custom_shape = add("shape", scale=(1, -1, 0))
        self.assertEqual(kinds(), {})

    def test_the_frame_and_unkeyed_poses_stay_even_when_cancelled(self):
        key(cube := add(), "location", {1: (0, 0, 0), 9: (8, 0, 0)})
        bpy.context.scene.frame_set(4, subframe=0.5)
        cube.location.x = 20
        findings(range(1, 10))
        steps = audit_steps([cube], "AUTO", range(1, 11))
        self.assertEqual([next(steps), next(steps)], [0.1, 0.2])
        steps.close()
        self.assertEqual((bpy.context.scene.frame_float, cube.location.x), (4.5, 20))

    def test_real_rigs_are_clean(self):
        import_fox()
        import_mocap()
        self.assertEqual(kinds(), {})

    def test_refuses_what_is_no_object(self):
        with self.refused("Expected objects, not str"):
            scene.audit(["Cube"])

    def test_refuses_what_are_no_frames(self):
        for frames, cause in (
            (5, "list of frame numbers"),
            ([], "no frame"),
            ([np.nan], "NaN|finite"),
            (["one"], "number"),
            (range(10**12), "frames end at"),
        ):
            with self.refused(cause):
                scene.audit([], frames=frames)
