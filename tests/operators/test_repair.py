from types import SimpleNamespace

import bpy

from tests.blender import BlenderTest, curves, key, ops, run, select
from tests.exporters import add_cube
from tests.scene.auditing.scenes import ctrl_p, findings, set_range


class RepairOperator(BlenderTest):
    def test_only_the_selection_and_nothing_to_do(self):
        flat, other = (add_cube(name, scale=(1, 1, 0)) for name in ("Flat", "Other"))
        select()
        with self.fails("No object is selected"):
            ops.repair()
        select(flat)
        self.assertEqual(ops.repair(), {"FINISHED"})
        self.assertEqual((other.scale.z, list(findings())), (0, ["Other"]))
        self.assertIn("Nothing to repair", run(ops.repair))

    def test_what_has_no_safe_cure_is_named_with_its_advice(self):
        child = add_cube("Child", parent=add_cube("Parent", scale=(3, 1, 0.5)))
        child.constraints.new("COPY_TRANSFORMS").target = add_cube("Goal", degrees=(20, 30, 40))
        select(child, add_cube("Flat", scale=(1, 1, 0)))
        left = 'No safe cure for "Parent". Export glTF with Flatten Object Hierarchy'
        self.assertRegex(run(ops.repair), f'Warning: Gave "Flat".*{left}')
        self.assertIn(f"Warning: Nothing was repaired. {left}", run(ops.repair))

    def test_a_row_and_then_all_and_the_list_follows(self):
        ctrl_p()
        for name in ("Flat", "Other"):
            add_cube(name, scale=(1, 1, 0))
        set_range(1, 2)
        ops.audit()
        result = bpy.context.window_manager.quaternion_tools_audit

        def repairable():
            return [each.name for each in result.rows if each.can_repair]

        self.assertEqual(repairable(), ["Child", "Flat", "Other"])
        ops.repair(from_list=True, row=1)
        self.assertEqual(repairable(), ["Child", "Other"])
        ops.repair(from_list=True)
        self.assertEqual((repairable(), result.is_stale), ([], False))

    def test_repair_all_audits_again_after_an_undo(self):
        ctrl_p()
        add_cube("Flat", scale=(1, 1, 0))
        set_range(1, 2)
        for scope in ("SCENE", "SELECTED"):
            select(*bpy.data.objects)
            bpy.ops.ed.undo_push()
            ops.audit(scope=scope)
            ops.repair("EXEC_DEFAULT", True, from_list=True, row=0)
            self.assertEqual(list(findings()), ["Flat"])
            bpy.ops.ed.undo()
            ops.repair("EXEC_DEFAULT", True, from_list=True)
            self.assertEqual(list(findings()), [])
            bpy.ops.ed.undo()

    def test_what_is_repaired_keeps_its_place_in_the_list(self):
        for name in "ABC":
            add_cube(name, scale=(1, 1, 0))
        set_range(1, 2)
        ops.audit()
        rows = bpy.context.window_manager.quaternion_tools_audit.rows
        for row, repaired in ((1, "B"), (2, "BC"), (0, "ABC")):
            ops.repair(from_list=True, row=row)
            self.assertEqual(
                [(each.name, each.severity == "REPAIRED") for each in rows],
                [(name, name in repaired) for name in "ABC"],
            )

    def test_a_selection_brings_its_parents_as_its_audit_does(self):
        _, child = ctrl_p()
        select(add_cube("Lid", parent=child))
        set_range(1, 2)
        self.assertIn("1 error", run(ops.audit, scope="SELECTED"))
        ops.repair()
        self.assertNotIn("error", run(ops.audit, scope="SELECTED"))

    def test_the_first_panel_repairs_only_the_active_object(self):
        _, child = ctrl_p()
        select(child, add_cube("Flat", scale=(1, 1, 0)))
        set_range(1, 2)
        ops.repair(of_active=True)
        self.assertEqual(list(findings()), ["Flat"])
        with self.fails("finds nothing"):
            ops.repair(of_active=True)

    def test_the_first_panels_tooltip_names_the_change_for_this_object(self):
        def tooltip():
            button = SimpleNamespace(row=-1, of_active=True)
            return bpy.types.QUATERNION_TOOLS_OT_repair.description(bpy.context, button)

        _, child = ctrl_p()
        select(child)
        self.assertIn(f'rewrites the mesh of "{child.name}"', tooltip())
        add_cube("Twin").data = child.data
        select(child)
        self.assertIn("helper", tooltip())
        self.assertNotIn("rewrites", tooltip())
        select(add_cube("Sound"))
        self.assertEqual(tooltip(), "Make it export as it looks here")

    def test_a_wide_swing_changes_only_by_its_own_button(self):
        arm = add_cube("Arm", rotation_mode="QUATERNION")
        key(arm, "rotation_quaternion", {1: (1, 0, 0, 0), 20: (-0.174, 0.985, 0, 0)})
        set_range(1, 20)
        ops.audit()
        self.assertIn("may be meant", run(ops.repair, from_list=True))
        self.assertLess(curves(arm)[0].evaluate(20), 0)
        ops.repair(from_list=True, row=0)
        self.assertGreater(curves(arm)[0].evaluate(20), 0)

    def test_a_helper_empty_spares_the_mesh(self):
        child = select(ctrl_p()[1])
        before = child.rotation_euler[:], [each.co[:] for each in child.data.vertices]
        set_range(1, 2)
        ops.repair(use_helpers=True)
        after = child.rotation_euler[:], [each.co[:] for each in child.data.vertices]
        self.assertEqual((after, child.parent.type), (before, "EMPTY"))
        self.assertNotIn("error", run(ops.audit))

    def test_linked_data_is_left_alone(self):
        select(linked := self.link_from_library(add_cube(scale=(1, 1, 0))))
        self.assertIn("linked from another file", run(ops.repair))
        self.assertEqual(linked.scale.z, 0)
