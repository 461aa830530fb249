import ast
import math
from contextlib import ExitStack
from types import SimpleNamespace
from unittest.mock import patch

import bpy
import numpy as np

from tests.blender import add
from tests.in_window.support import (
    activate,
    add_rig,
    buttons,
    colours,
    ops,
    painted,
    part,
    settle,
    spots,
    watching,
)
from tools import stage
from tools.demo import add_ctrl_p_case, corners, export_error

LONG_NAME = "A parent whose name is as long as Blender lets a name be.001"


def unfold_all():
    stage.unfold(*(panel.bl_label for panel in stage.panels()))


def build_cases():
    """Returns for each case the object, its mode and the space."""
    parent = add(LONG_NAME, scale=(3, -1, 1))
    stale = add("Disabled", hide_viewport=True)
    stale.constraints.new("COPY_ROTATION").target = parent
    rig = add_rig()
    rig.pose.bones[0].rotation_quaternion = (-2, 1, 1, 0)
    boneless = add("No Bones", bpy.data.armatures.new("No Bones"))
    objects = [
        bpy.data.objects["Cube"],
        bpy.data.objects["Camera"],
        add("Sheared", parent=parent, degrees=(0, 0, 60)),
        add("Flat", scale=(1, 1, 0), degrees=(10, 20, 30)),
        add("Half Turn", degrees=(180, 0, 0)),
        add("Gimbal Lock", degrees=(10, 90, 0)),
        add("Collapsed", scale=(0, 0, 0)),
        add("Not Finite", degrees=(math.nan, 0, 0)),
        stale,
        None,
    ]
    return [
        *((each, "OBJECT", "WORLD") for each in objects),
        (parent, "OBJECT", "ARMATURE"),
        (objects[0], "EDIT", "LOCAL"),
        (rig, "POSE", "BASIS"),
        (rig, "EDIT", "WORLD"),
        (boneless, "POSE", "ARMATURE"),
    ]


def control_edges():
    """The heights in the window at which a painted button starts or ends. A greyed one counts."""
    red, green, blue = np.moveaxis(colours("UI"), -1, 0)
    is_control = ((red - green > 50) & (blue - green > 50)).sum(axis=1) > 8
    edges = stage.region("UI").y + np.flatnonzero(np.diff(is_control))
    # In Pose Mode, Blender's asset shelf takes a strip off the bottom.
    return edges[edges > stage.viewport().y + 40].tolist()


def painted_controls():
    stack = ExitStack()
    for widget in ("tool", "regular", "menu", "toggle", "radio", "option", "num", "text"):
        stack.enter_context(painted(widget, (1, 0, 1)))
    return stack


def scroll_a_page():
    activate(None)  # Under the asset shelf of Pose Mode, there is always a little more to scroll.
    yield from settle()
    with stage.in_viewport("UI"):
        top = stage.region("UI").view2d.region_to_view(0, 0)[1]
        if bpy.ops.view2d.scroll_down.poll():
            bpy.ops.view2d.scroll_down(page=True)
    yield from settle()
    return stage.region("UI").view2d.region_to_view(0, 0)[1] < top - 1


def test_nothing_moves_with_every_panel_open():
    cases, drawn, pages = build_cases(), set(), 0
    bpy.context.scene.quaternion_tools.show_overlay = True
    with stage.in_viewport():
        ops.audit()
    unfold_all()
    with painted_controls(), watching(stage.panels(), lambda panel, _: drawn.add(panel.bl_label)):
        while not pages or (yield from scroll_a_page()):
            pages, edges = pages + 1, {}
            for target, mode, space in cases:
                activate(target, mode)
                bpy.context.scene.quaternion_tools.space = space
                yield from settle()
                edges.setdefault(tuple(control_edges()), []).append((target, mode))
            assert len(edges) == 1 and all(edges), f"On page {pages}: {edges}"
    assert pages > 1 and drawn == {panel.bl_label for panel in stage.panels()}, (pages, drawn)


def shown(index=0):
    """The words in the main panel, or a later one, at the next redraw."""
    texts = []

    def read(panel, context):
        texts[:] = [each.get("draw_string", "") for each in buttons(panel.layout)]

    with watching([stage.panels()[index]], read):
        yield
    return " ".join(texts)


def test_the_numbers_and_the_words_are_never_stale():
    cube = bpy.data.objects["Cube"]
    assert "W 1.0000 1.0000" in (yield from shown())
    cube.parent, cube.rotation_euler.z = add("Arm", scale=(3, 1, 1)), math.radians(60)
    text = yield from shown()
    assert "W 0.8660 0.8997" in text and '"Arm"' in text, text
    cube.parent.name = "Leg"
    assert '"Leg"' in (yield from shown())
    activate(add_rig(), "EDIT")
    assert "the object, not a bone" in (yield from shown())
    activate(None)
    text = yield from shown()
    assert "Select an object" in text and "No rotation" not in text, text


def test_the_branch_is_named_and_worked_out():
    stage.unfold("Matrix to Quaternion", "Branch Method, Step by Step")
    activate(add(degrees=(0, 0, 60)))
    assert "Branch W" in (yield from shown())
    assert "(0.866 + 0.866) / 3.464 = 0.500" in (yield from shown(1))
    activate(add(degrees=(0, 180, 0)))
    assert "Branch Y" in (yield from shown())
    text = yield from shown(1)
    assert "Y = √(1 + m11 − m00 − m22) / 2" in text and "It fails" in text, text


def test_a_click_on_repair_ends_the_export_warning():
    with stage.in_viewport():
        crate = add_ctrl_p_case()
    activate(crate)
    before = corners(crate)
    text = yield from shown()
    assert "m off" in text and '"Platform"' in text, text
    with painted("tool", (1, 0, 1)):
        yield from settle()
        place = np.median(spots("UI", (255, 0, 255)), axis=0)
    yield from stage.press("LEFTMOUSE", place + (stage.region("UI").x, stage.region("UI").y))
    yield from settle()
    assert "Survives export" in (yield from shown())
    with stage.in_viewport():
        assert export_error(crate) < 1e-4
    np.testing.assert_allclose(corners(crate), before, atol=1e-4)
    activate(add(scale=(-1, 1, 1)))
    assert "Survives export" in (yield from shown())
    activate(add(hide_viewport=True))
    assert "Export not judged" in (yield from shown())


def test_pointing_at_repair_tells_what_it_will_change():
    repair, tips = part("operators.repair"), []
    advise = repair.advice.advise

    def recorded(groups):
        tips.extend(advise(groups))
        return tips[-1:]

    with stage.in_viewport():
        activate(crate := add_ctrl_p_case())
        ops.audit()
    with painted("tool", (1, 0, 1)):
        yield from settle()
        place = np.median(spots("UI", (255, 0, 255)), axis=0)
    place += stage.region("UI").x, stage.region("UI").y
    with patch.object(repair.advice, "advise", recorded):
        yield from settle()
        assert not tips, "A redraw paid for the tooltip"
        for nudge in (0, 1):
            stage.event("MOUSEMOVE", at=place + nudge)
            yield
        for _ in range(20):
            if not tips:
                yield
    assert f'rewrites the mesh of "{crate.name}"' in tips[0].text, tips
    assert not bpy.context.window_manager.quaternion_tools_audit.is_stale


def test_a_redraw_inspects_once_and_evaluates_nothing():
    inspection, matrices = part("scene.inspection"), part("scene.matrices")
    bpy.context.scene.quaternion_tools.show_overlay = True
    cube = bpy.data.objects["Cube"]
    cube.parent, cube.rotation_euler.z = add(scale=(3, 1, 1)), 1
    with stage.in_viewport():
        ops.audit()
    unfold_all()
    yield from settle()
    cube.rotation_euler.z = 2
    with (
        patch.object(
            inspection, "inspect_as_evaluated", wraps=inspection.inspect_as_evaluated
        ) as inspect,
        patch.object(matrices, "update", wraps=matrices.update) as update,
        stage.in_viewport(),
    ):
        bpy.ops.wm.redraw_timer(type="DRAW_WIN", iterations=1)
    assert (inspect.call_count, update.call_count) == (1, 0), (
        inspect.call_count,
        update.call_count,
    )


def test_a_long_verdict_opens_in_full():
    cube = bpy.data.objects["Cube"]
    cube.parent, cube.rotation_euler.z = add(LONG_NAME, scale=(3, -1, 1)), 1
    assert "… more" in (yield from shown())
    region, before = stage.region("UI"), stage.pixels().astype(int)
    explain, texts = part("operators.explain").QUATERNION_TOOLS_OT_explain, []
    invoke = explain.invoke

    def recorded(self, context, event):
        texts.append(self.text)
        return invoke(self, context, event)

    with patch.object(explain, "invoke", recorded):
        yield from stage.press("LEFTMOUSE", (region.x + 120, region.y + region.height - 208))
    yield from settle()
    assert texts == [part("scene").inspect(cube).verdict], texts
    assert (np.abs(stage.pixels() - before).max(axis=-1) > 10).sum() > 10_000, "No popup"
    yield from stage.press("ESC")


def test_the_audit_fits_a_window_900_pixels_high():
    build_cases()
    with stage.in_viewport():
        ops.audit()
    stage.unfold("Matrix to Quaternion", "Audit")
    [audit] = [panel for panel in stage.panels() if panel.bl_label == "Audit"]

    def mark_the_end(panel, context):
        panel.layout.operator("wm.splash", text=" ")

    with painted_controls(), watching([audit], mark_the_end):
        yield from settle()
        end = control_edges()[1] - stage.viewport().y
    spare = end - (bpy.context.window_manager.windows[0].height - 900)
    assert spare >= 0, spare


def tooltip(button):
    """Blender asks an operator with a `description` only when the cursor rests on its button."""
    if "operator" not in button:
        group, name = button["rna"].partition("[")[0].split(".")
        owners = (bpy.context.scene.quaternion_tools, bpy.context.window_manager)
        owners += (bpy.context.window_manager.quaternion_tools_audit,)
        [owner] = [each for each in owners if each.bl_rna.identifier == group]
        rna = owner.bl_rna.properties[name]
        items = {item.name: item.description for item in getattr(rna, "enum_items", ())}
        assert all(items.values()), items
        return rna.description and rna.description + items.get(button["draw_string"], "")
    call = ast.parse(button["operator"], mode="eval").body
    operator = getattr(bpy.types, f"QUATERNION_TOOLS_OT_{call.func.attr}")
    if not hasattr(operator, "description"):
        return operator.__doc__
    properties = bpy.context.window_manager.operator_properties_last(operator.bl_idname)
    names = [each.identifier for each in properties.bl_rna.properties]
    values = {name: getattr(properties, name) for name in names}
    values |= {each.arg: ast.literal_eval(each.value) for each in call.keywords}
    return operator.description(bpy.context, SimpleNamespace(**values))


def test_each_button_has_a_tooltip_of_its_own():
    activate(add("Flat", scale=(1, 1, 0), degrees=(0, 0, 90)))
    with stage.in_viewport():
        ops.audit()
    unfold_all()
    found = {}

    def collect(panel, context):
        for each in buttons(panel.layout):
            name = each.get("operator") or each.get("rna")
            if name and "file_browse" not in name:  # That button is Blender's own.
                found[name, "" if "explain" in name else each["draw_string"]] = each

    with watching(stage.panels(), collect):
        yield from settle()
    tips = {key: tooltip(button) for key, button in found.items()}
    shared = [key for key, tip in tips.items() if not tip or list(tips.values()).count(tip) > 1]
    assert len(tips) > 12 and not shared, shared
