"""Tests the installed zip in a real window: `python3 tools/dev.py window --blender PATH [NAME...]`.

A test is a generator in tests/in_window, which yields to let Blender draw. dev.py also fails on
any drawing error that Blender prints.
"""

import sys
import traceback
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.in_window import (
    animation,
    audit,
    cameras,
    check_export,
    clipboard,
    overlay,
    poses,
    sidebar,
    tools,
)
from tests.in_window.support import reasons_to_skip
from tools import stage
from tools.extension import installed, words

TESTS = {
    f"{module.__name__}.{name}": test
    for module in (
        sidebar,
        audit,
        check_export,
        tools,
        clipboard,
        animation,
        poses,
        cameras,
        overlay,
    )
    for name, test in vars(module).items()
    if name.startswith("test_")
    and any(word in f"{module.__name__}.{name}" for word in words() or [""])
}


def steps():
    failed, skipped = [], []
    with installed():
        for name, test in TESTS.items():
            bpy.ops.wm.read_homefile()
            bpy.context.scene.quaternion_tools.show_overlay = False
            stage.unfold("Matrix to Quaternion")
            yield
            yield from stage.open_sidebar()
            try:
                yield from test()
            except Exception:
                if not reasons_to_skip:
                    traceback.print_exc()
                    failed.append(name)
            if reasons_to_skip:
                print(f"Skipped {name}: {reasons_to_skip.pop()}")
                skipped.append(name)
        bpy.context.scene.quaternion_tools.show_overlay = True
    yield  # Whatever was still drawn after disabling would print an error.
    passed = len(TESTS) - len(failed) - len(skipped)
    print(f"{passed} passed, {len(failed)} failed, {len(skipped)} skipped")
    assert TESTS and not failed, failed


stage.perform(steps())
