"""What a redraw costs on a sheared Rigify finger, with every panel, the overlay and an audit.

Name the folders of other copies of the add-on, to time them in the same run.
"""

import importlib.util
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import bpy

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tools import stage
from tools.extension import ROOT, words

REDRAWS = 20
DRAW_HANDLERS = (("overlay", "_draw"), ("ghost", "_draw_in_scene"), ("ghost", "_draw_label"))
spent: dict[Any, float] = {}


def load(folder: Path, name: str) -> Any:
    """A copy of the add-on, with a stopwatch on all that it draws."""
    spec = importlib.util.spec_from_file_location(name, folder / "__init__.py")
    sys.modules[name] = add_on = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(add_on)
    importlib.import_module(f"{name}.panels")
    for part, function in DRAW_HANDLERS:
        if module := sys.modules.get(f"{name}.panels.{part}"):  # Older copies have no ghost.
            setattr(module, function, partial(timed, getattr(module, function)))
    for panel in stage.panels(name):
        panel.draw = timed_method(panel.draw)
    return add_on


def timed(draw: Callable[..., None], *arguments: Any) -> None:
    start = time.thread_time()
    draw(*arguments)
    # Only the first counts: the viewport draws again and again to smooth its edges.
    spent.setdefault(draw, time.thread_time() - start)


def timed_method(draw: Callable[..., None]) -> Callable[..., None]:
    return lambda self, context: timed(draw, self, context)


def sheared_finger() -> Any:
    bpy.ops.preferences.addon_enable(module="rigify")
    bpy.data.batch_remove(bpy.data.objects)
    bpy.ops.object.armature_human_metarig_add()
    bpy.ops.pose.rigify_generate()
    rig = bpy.data.objects["rig"]
    bpy.ops.object.mode_set(mode="POSE")
    rig.pose.bones["hand_ik.L"].scale = (1, 1.5, 1)
    finger = rig.pose.bones["f_index.03.L"]
    finger.rotation_quaternion = (0.9, 0.4, 0, 0.1)
    rig.data.bones.active = finger.bone
    return finger


def steps() -> Iterator[None]:
    with stage.in_viewport():
        finger = sheared_finger()
    costs = []
    for index, folder in enumerate((ROOT, *map(Path, words()))):
        add_on = load(folder, name := f"copy_{index}")
        add_on.register()
        stage.unfold(*(panel.bl_label for panel in stage.panels(name)), module=name)
        yield from stage.open_sidebar()
        bpy.context.scene.quaternion_tools.show_overlay = True
        with stage.in_viewport():
            bpy.ops.quaternion_tools.audit()
        samples = []
        for step in range(REDRAWS):
            spent.clear()
            finger.rotation_quaternion.x = 0.4 + step / 1000  # So that no redraw is like the last.
            bpy.context.view_layer.update()
            bpy.context.window_manager.quaternion_tools_audit.is_stale = False  # Keeps the ghost.
            yield
            assert len(spent) > len(stage.panels(name)), "Not everything was drawn"
            samples.append(sum(spent.values()))
        costs.append(statistics.median(samples))
        print(f"{folder}: {add_on.scene.inspect(finger).verdict}")
        print(f"  {costs[-1] * 1e3:.1f} ms of CPU time, the median of {REDRAWS} redraws")
        add_on.unregister()
    for cost in costs[1:]:
        print(f"This copy takes {costs[0] / cost:.2f} of the time")


stage.perform(steps())
