from contextlib import ExitStack
from unittest.mock import patch

import bpy
import numpy as np

from tests.blender import add
from tests.in_window.support import activate, add_rig, changed, ops, part, settle
from tools import stage

# What a user might type into F3, and the operator that Enter must then run.
SEARCHES = {
    "compare quat": "compare",
    "audit": "audit",
    "check export": "check_export",
    "repair rot": "repair",
    "copy quat": "copy",
    "paste rot": "paste",
    "convert rotation zyx": "convert",
    "compare euler": "compare_orders",
    "fix quat": "fix_flips",
    "slerp": "slerp",
    "import poses": "import_poses",
    "export poses": "export_poses",
    "quaternion help": "help",
}
IN_OBJECT_MODE = {"spawn 24": "spawn_orientations", "remove orient": "remove_orientations"}


def test_f3_finds_every_tool():
    classes, ran = part("operators")._CLASSES, []
    operators = [each for each in classes if issubclass(each, bpy.types.Operator)]
    tools = {
        each.bl_idname.partition(".")[2]
        for each in operators
        if "INTERNAL" not in getattr(each, "bl_options", ())
    }
    assert tools == {*SEARCHES.values(), *IN_OBJECT_MODE.values()}, tools

    def execute(self, context):
        ran.append(type(self).bl_idname.partition(".")[2])
        return {"CANCELLED"}

    def invoke(self, context, event):
        return execute(self, context)

    with stage.in_viewport():
        ops.spawn_orientations()
    rig = add_rig()
    with ExitStack() as stack:
        for each in operators:
            for method in (execute, invoke):
                if hasattr(each, method.__name__):
                    stack.enter_context(patch.object(each, method.__name__, method))
        for mode, searches in (("OBJECT", SEARCHES | IN_OBJECT_MODE), ("POSE", SEARCHES)):
            activate(rig, mode)
            for text, name in searches.items():
                ran.clear()
                yield from stage.search(text)
                yield from stage.press("RET")
                assert ran == [name], (mode, text, ran)


def test_menus_and_dialogs_draw():
    for menu in (*dict(part("panels.menus").ENTRIES), "QUATERNION_TOOLS_MT_tools"):
        with stage.in_viewport():
            bpy.ops.wm.call_menu(name=menu)
        yield from stage.press("ESC")
    with changed(bpy.context.preferences.view, filebrowser_display_type="SCREEN"):
        for operator in (ops.import_poses, ops.export_poses):
            with stage.in_viewport():
                assert operator("INVOKE_DEFAULT") == {"RUNNING_MODAL"}
            yield from settle()
            yield from stage.press("ESC")
            yield


def test_the_clipboard_works():
    manager = bpy.context.window_manager
    activate(add(degrees=(90, 0, 90)))
    with stage.in_viewport():
        ops.copy(convention="UNITY")
    np.testing.assert_allclose(
        part("core").parse_rotation(manager.clipboard, "UNITY"), [0.5] * 4, atol=1e-6
    )
    activate(target := add(scale=(1, 1, 0)))
    with stage.in_viewport():
        ops.paste("INVOKE_DEFAULT", True, convention="UNITY")
    np.testing.assert_allclose(target.rotation_euler.to_quaternion(), [0.5] * 4, atol=1e-6)
    yield from settle()


def test_perspective_comes_back_after_spawning():
    view = stage.viewport().spaces.active.region_3d
    with stage.in_viewport():
        ops.spawn_orientations()
    yield
    assert view.view_perspective == "ORTHO"
    stage.event("MIDDLEMOUSE", "PRESS")
    for step in (20, 60):
        yield
        stage.event("MOUSEMOVE", at=(400 + step, 500 + step))
    stage.event("MIDDLEMOUSE", "RELEASE")
    yield from settle()
    assert view.view_perspective == "PERSP"
