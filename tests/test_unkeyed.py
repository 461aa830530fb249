import bpy
import numpy as np

from quaternion_tools.scene.unkeyed import keeping_unkeyed
from tests.blender import BlenderTest, add, add_rig, key, ops, push_down, select, select_bones
from tests.scene.auditing.scenes import ctrl_p
from tests.support import about


def edited_scene():
    """Returns the rig, and a function that reads what was edited and not keyed."""
    scene = bpy.context.scene
    rig, arm, hand = add_rig("arm", 'a "hand"')
    key(arm, "rotation_quaternion", {1: about("X", 0), 9: -about("X", 20), 20: about("X", 40)})
    key(hand, "location", {1: (0, 0, 0), 20: (0, 1, 0)})
    camera, layered = add("Camera", bpy.data.cameras.new("Camera")), add("Layered")
    key(camera, "location", {1: (0, 0, 0), 20: (0, 0, 1)})
    key(layered, "rotation_euler", {1: (0, 0, 0), 20: (1, 0, 1)})
    push_down(layered, 3)
    mesh = add("Mesh", bpy.data.meshes.new("Mesh"))
    mesh.shape_key_add()
    smile = mesh.shape_key_add(name="Smile")
    mesh.data.materials.append(material := bpy.data.materials.new("Paint"))
    if bpy.app.version < (5, 0):
        material.use_nodes = True
    colour = material.node_tree.nodes["Principled BSDF"].inputs[0]
    hand['IK "switch"'], rig["offsets"], rig["count"], rig["on"] = 0.0, [0.0, 0.0], 1, False
    others = [
        (hand, r'["IK \"switch\""]', 0.75),
        (rig, '["offsets"]', (1, 2)),
        (rig, '["count"]', 4),
        (rig, '["on"]', True),
        (camera.data, "lens", 85),
        (camera.data, "type", "ORTHO"),
        (smile, "value", 0.5),
        (colour, "default_value", (1, 0, 0, 1)),
        (scene, "gravity", (0, 0, -1)),
    ]
    for holder, name, _ in others:
        holder.keyframe_insert(name, frame=1)
    scene.timeline_markers.new("Cut", frame=1).camera = add("Cut", bpy.data.cameras.new("Cut"))
    select(rig)
    scene.frame_set(5, subframe=0.25)
    others += [(scene, "camera", camera), (hand, "location", (1, 2, 3))]
    others += [(camera, "location", (4, 5, 6))]
    for holder, name, value in others:
        setattr(holder, name, value)
    arm.rotation_quaternion, layered.rotation_euler = about("Z", 75), (0.1, 0.2, 0.3)
    bpy.context.view_layer.update()

    def read():
        bpy.context.view_layer.update()
        values = [getattr(holder, name) for holder, name, _ in others]
        values = [each[:] if hasattr(each, "__len__") else each for each in values]
        matrices = np.round([arm.matrix, hand.matrix, layered.matrix_world], 4).tolist()
        return scene.frame_current, scene.frame_subframe, values, matrices

    return rig, read


class EveryOperator(BlenderTest):
    """Each has real work to do, on the edited rig or beside it."""

    def calls(self):
        log = str(self.file("0 0 0 0 0 0 0 1\n1 1 0 0 0 0 1 0\n"))
        written, model = str(self.folder / "written"), str(self.folder / "images.txt")
        return {
            "audit": [{"frames": "CURRENT"}, {"frames": "RANGE", "clips": True}],
            "check_export": [{}],
            "compare": [{}],
            "compare_orders": [{}],
            "convert": [
                {"mode": "XYZ"},
                {"mode": "AXIS_ANGLE", "keys": "KEEP"},
                {"mode": "BEST_EULER", "fix_flips": True},
            ],
            "copy": [{}],
            "explain": [{}],
            "export_poses": [
                {"filepath": f"{written}.txt", "format": "TUM"},
                {"filepath": f"{written}.txt", "format": "TUM", "frames": "KEYS"},
                {"filepath": f"{written}.json", "format": "NERF"},
                {"filepath": model, "format": "COLMAP"},
            ],
            "fix_flips": [{}],
            "import_poses": [
                {"filepath": log, "format": "TUM"},
                {"filepath": f"{written}.json", "format": "NERF", "set_up_scene": False},
                {"filepath": model, "format": "COLMAP", "set_up_scene": False, "draw_path": True},
            ],
            "paste": [{"text": "0 0 0 1"}, {"text": "1 2 3 0 0 1 0", "location": True}],
            "remove_orientations": [{}],
            "repair": [{}],
            "show_finding": [{"way": "VIEW"}, {"way": "CAUSE"}],
            "slerp": [{}],
            "spawn_orientations": [{}],
        }

    def prepare(self, name):
        """Returns the function that reads the edits."""
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.context.scene.frame_end = 20
        if name == "remove_orientations":
            ops.spawn_orientations()
        flat = add("Flat", bpy.data.meshes.new("Flat"), scale=(1, 1, 0))
        _, sheared = ctrl_p()
        rig, read = edited_scene()
        bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
        if name == "show_finding":
            ops.audit()
        if name in {"convert", "compare_orders", "slerp"}:
            select_bones(*rig.pose.bones)
        elif name == "export_poses":
            select(bpy.data.objects["Camera"])
        else:
            select(flat, *([] if name == "paste" else [rig, sheared]))
        return read

    def test_unkeyed_edits_stay(self):
        calls = self.calls()
        self.assertEqual(set(dir(ops)), {*calls, "help"})  # That only opens a browser.
        for name, variants in calls.items():
            for properties in variants:
                with self.subTest(name, **properties):
                    read = self.prepare(name)
                    before = read()
                    self.assertEqual(getattr(ops, name)(**properties), {"FINISHED"})
                    self.assertEqual(read(), before)

    def test_a_camera_set_that_sets_up_the_scene_takes_only_its_camera(self):
        read, path = self.prepare("export_poses"), str(self.folder / "transforms.json")
        camera, before = bpy.context.scene.camera, read()
        ops.export_poses(filepath=path, format="NERF")
        ops.import_poses(filepath=path)
        self.assertNotEqual(bpy.context.scene.camera, camera)
        bpy.context.scene.camera = camera
        self.assertEqual(read(), before)

    def test_what_a_clip_hides_for_a_while_stays_selected(self):
        blinking = select(add())
        for frame in (9, 1):
            blinking.hide_viewport = frame == 9
            blinking.keyframe_insert("hide_viewport", frame=frame)
        ops.audit(frames="RANGE", clips=True)
        self.assertTrue(blinking.select_get())
        follower = add("Follower", parent=blinking)
        select(blinking, follower)
        bpy.context.view_layer.objects.active = follower
        ops.export_poses(filepath=str(self.folder / "path.txt"), format="TUM", frame_end=12)
        self.assertTrue(blinking.select_get())

    def test_also_when_an_export_fails(self):
        read = self.prepare("export_poses")
        key(bpy.data.objects["Cut"], "scale", {1: (1, 1, 1), 9: (0, 0, 0)})
        before = read()
        with self.fails("(?i:no such|cannot|folder)"):
            ops.export_poses(filepath=f"{self.file('')}/below_a_file.txt", format="TUM")
        self.assertEqual(read(), before)
        select(bpy.data.objects["Cut"])
        with self.fails("(?i:frame 9)"):
            ops.export_poses(filepath=str(self.folder / "midway.txt"), format="TUM")
        self.assertEqual(read(), before)

    def test_the_unkeyed_rotation_of_a_converted_object_in_the_nla(self):
        read = self.prepare("")
        before = read()
        layered = select(bpy.data.objects["Layered"])
        ops.convert(mode="QUATERNION")
        self.assertEqual((layered.rotation_mode, read()), ("QUATERNION", before))


class Guard(BlenderTest):
    def test_edits_of_every_kind_outlast_a_change_of_frame_and_an_error(self):
        _, read = edited_scene()
        before = read()
        with self.assertRaises(KeyError), keeping_unkeyed():
            self.assertEqual(read(), before)
            bpy.context.scene.frame_set(17)
            for now, edited in zip(read()[2], before[2], strict=True):
                self.assertNotEqual(now, edited)
            raise KeyError
        self.assertEqual(read(), before)

    def test_a_mended_in_between_is_not_frozen(self):
        for in_nla in (False, True):
            cube = select(add(rotation_mode="QUATERNION"))
            key(cube, "rotation_quaternion", {1: about("Z", 0), 11: -about("Z", 20)})
            if in_nla:
                push_down(cube)
            bpy.context.scene.frame_set(6)
            ops.fix_flips()
            self.assert_same_rotation(cube.matrix_world.to_quaternion(), about("Z", 10))

    def test_a_pose_takes_the_sign_of_its_mended_keys(self):
        cube = select(add(rotation_mode="QUATERNION"))
        key(cube, "rotation_quaternion", {1: about("Z", 0), 11: -about("Z", 20)})
        bpy.context.scene.frame_set(11)
        cube.rotation_quaternion.x = 0.5
        posed = np.array(cube.rotation_quaternion)
        ops.fix_flips()
        self.assert_close(cube.rotation_quaternion, -posed, 0)

    def test_an_object_that_is_enabled_for_a_while(self):
        cube = add()
        key(cube, "location", {20: (5, 0, 0), 1: (0, 0, 0)})
        cube.hide_viewport = True
        with keeping_unkeyed():
            cube.hide_viewport = False
            bpy.context.scene.frame_set(20)
            cube.hide_viewport = True
        self.assert_close(cube.location, (0, 0, 0))

    def test_broken_paths_and_removed_objects(self):
        cube = select(add())
        key(cube, "scale", {1: (1, 1, 1)})[0].data_path = 'modifiers["Gone"].width'
        bpy.context.scene.frame_set(3)
        cube.scale.y = 2
        with keeping_unkeyed():
            bpy.context.scene.frame_set(9)
            bpy.data.objects.remove(cube)
        self.assertEqual(bpy.context.scene.frame_current, 3)
