"""How long enabling the add-on takes beside enabling Rigify, as at every start of Blender."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import bpy

from tools.extension import ROOT

ROUNDS = 9
ENABLE = """
import os, sys, time, bpy, addon_utils
start = time.perf_counter()
assert addon_utils.enable(sys.argv[-1], default_set=True)
print("Seconds:", time.perf_counter() - start, flush=True)
os._exit(0)
"""


def seconds_to_enable(module: str, folder: str) -> float:
    """In a new process, with compiled files cached as they are after the first start."""
    settings = {**os.environ, "PYTHONPATH": folder, "PYTHONPYCACHEPREFIX": f"{folder}/compiled"}
    settings.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, "-c", ENABLE, module]
    printed = subprocess.check_output(command, env=settings, cwd=folder, text=True)
    return float(printed.rpartition("Seconds:")[2])


def run() -> None:
    if bpy.app.binary_path:
        print("This part needs the bpy wheel")
        return
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT, Path(folder, "quaternion_tools"), ignore=shutil.ignore_patterns(".*"))
        rounds = [
            [seconds_to_enable(module, folder) for module in ("quaternion_tools", "rigify")]
            for _ in range(ROUNDS)
        ]
    ours, rigify = map(min, zip(*rounds))
    print(f"Enabling: {ours * 1e3:.0f} ms, {ours / rigify:.2f}x Rigify's {rigify * 1e3:.0f} ms")
