"""Sets up Blender and runs the project's tasks. Needs only Python 3.10 or later."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tools import blenders, package
from tools.environments import ROOT, SetUpError, environment, find_python

LINTERS = ["ruff==0.17.8", "mypy==2.5.0", "fake-bpy-module-4-2==20260730", "numpy==2.4.6"]
# The script that each task runs in Blender, if any, and what it is for.
TASKS = {
    "test": ("tests/run.py", "run the tests, or those whose names hold the words given"),
    "demo": ("tools/demo.py", "install in a throwaway profile, compare, and save dist/demo.blend"),
    "build": ("", "make the extension's zip in dist/, with its manual"),
    "bench": ("tools/bench.py", "measure speed and error, or only the parts named"),
    "window": ("tests/window.py", "test the installed zip in a real window"),
    "redraw": ("tools/redraw.py", "time a redraw, beside the copies in the folders given"),
    "screenshot": ("tools/screenshot.py", "retake the pictures in docs/images"),
    "lint": ("", "run ruff and mypy"),
}
IN_A_WINDOW = ("window", "redraw", "screenshot")
DRAWING_ERROR = re.compile(r"Traceback|rna_ui|uiItem|uiTemplate|not found|unknown operator")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(f"{name:12}{summary}" for name, (_, summary) in TASKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--blender", metavar="PATH", help="use this Blender instead of a wheel")
    parser.add_argument("--bpy", choices=blenders.WHEELS, help="the wheel (default: one that fits)")
    options = parser.parse_intermixed_args()
    if options.task == "lint":
        return lint()
    if options.task == "build":
        package.render_manual(package.MANUAL)
        print(f"Built {package.build_zip(ROOT / 'dist', package.MANUAL)}")
        return 0
    command = [*command_for(options), *options.words]
    with tempfile.TemporaryDirectory() as profile:
        settings = {**os.environ, "BLENDER_USER_RESOURCES": profile}
        if options.task in IN_A_WINDOW:
            return run_watched(command, settings)
        return subprocess.call(command, cwd=ROOT, env=settings)


def command_for(options: argparse.Namespace) -> list[str]:
    """A wheel runs the task's script if it can. Otherwise an installed Blender does."""
    script, has_window = str(ROOT / TASKS[options.task][0]), options.task in IN_A_WINDOW
    if not (options.blender or has_window):
        try:
            return [str(blenders.wheel_python(options.bpy)), script]
        except SetUpError as error:
            if options.bpy:
                raise
            print(f"{error}. Looking for an installed Blender instead.", flush=True)
    blender = str(blenders.application(options.blender))
    mode = "--enable-event-simulate" if has_window else "--background"
    return [blender, mode, "--factory-startup", "--python-exit-code", "1", "--python", script, "--"]


def run_watched(command: list[str], settings: dict[str, str]) -> int:
    """Blender carries on after an error in drawing, and only prints it."""
    result = subprocess.run(
        command, cwd=ROOT, env=settings, capture_output=True, text=True, timeout=1800
    )
    print(output := result.stdout + result.stderr)
    return result.returncode or int(bool(DRAWING_ERROR.search(output)))


def lint() -> int:
    python = environment("lint", find_python("3.11") or sys.executable, LINTERS)
    steps = [["ruff", "check", "."], ["ruff", "format", "--check", "."]]
    failed = max(subprocess.call([python, "-m", *step], cwd=ROOT) for step in steps)
    with tempfile.TemporaryDirectory() as folder:
        # mypy needs the folder to have the package's name.
        skipped = shutil.ignore_patterns(
            ".*", "tests", "tools", "docs", "dist", "build", "setup.py"
        )
        shutil.copytree(ROOT, Path(folder, "quaternion_tools"), ignore=skipped)
        mypy = ["mypy", "--config-file", str(ROOT / "pyproject.toml"), "-p", "quaternion_tools"]
        return subprocess.call([python, "-m", *mypy], cwd=folder) or failed


if __name__ == "__main__":
    try:
        sys.exit(main())
    except SetUpError as error:
        sys.exit(str(error))
