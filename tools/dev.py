"""Sets up Blender and runs the project's tasks. Needs only Python."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# The Python that each bpy wheel is built for, and what to install beside it.
WHEELS = {
    "4.2": ("3.11", ["numpy==1.24.*", "scipy"]),
    "4.5": ("3.11", ["scipy", "evo", "pycolmap", "usd-core"]),
    "5.2": ("3.13", ["scipy", "evo", "pycolmap", "usd-core"]),
    "5.3": ("3.13", ["scipy", "evo", "pycolmap", "usd-core"]),
}
LINTERS = ["ruff==0.17.8", "mypy==2.5.0", "fake-bpy-module-4-2==20260730", "numpy==2.4.6"]
TASKS = {
    "test": ("tests/run.py", "run the tests, or those whose names hold the words given"),
    "demo": ("tools/demo.py", "install in a throwaway profile, compare, and save dist/demo.blend"),
    "build": ("tools/extension.py", "make the extension's zip in dist/"),
    "bench": ("tools/bench.py", "measure speed and error, or only the parts named"),
    "window": ("tests/window.py", "test the installed zip in a real window (needs --blender)"),
    "redraw": ("tools/redraw.py", "time a redraw, beside a copy in a folder (needs --blender)"),
    "screenshot": ("tools/screenshot.py", "retake the pictures in docs/images (needs --blender)"),
    "lint": ("", "run ruff and mypy"),
}
IN_A_WINDOW = ("window", "redraw", "screenshot")
DRAWING_ERROR = re.compile(r"Traceback|rna_ui|uiItem|uiTemplate|not found|unknown operator")
NAME_A_BLENDER = "name an installed Blender 4.2 or later with --blender PATH"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(f"{name:12}{summary}" for name, (_, summary) in TASKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--blender", metavar="PATH", help="use this Blender instead of a wheel")
    parser.add_argument("--bpy", choices=WHEELS, help="the wheel (default: one that fits)")
    options = parser.parse_intermixed_args()
    if options.task == "lint":
        return lint()
    script, has_window = ROOT / TASKS[options.task][0], options.task in IN_A_WINDOW
    if options.blender:
        if not (blender := shutil.which(options.blender)):
            sys.exit(f'"{options.blender}" is no program: {NAME_A_BLENDER}')
        mode = "--enable-event-simulate" if has_window else "--background"
        command = [
            str(Path(blender).absolute()),
            mode,
            "--factory-startup",
            "--python-exit-code",
            "1",
        ]
        command += ["--python", str(script), "--"]
    elif has_window:
        sys.exit(f"The bpy wheel has no window: {NAME_A_BLENDER}")
    else:
        command = [str(wheel_python(options.bpy)), str(script)]
    with tempfile.TemporaryDirectory() as profile:
        settings = {**os.environ, "BLENDER_USER_RESOURCES": profile}
        if not has_window:
            return subprocess.call(command + options.words, cwd=ROOT, env=settings)
        return run_watched(command + options.words, settings)


def run_watched(command: list, settings: dict) -> int:
    """Blender carries on after an error in drawing, and only prints it."""
    result = subprocess.run(
        command, cwd=ROOT, env=settings, capture_output=True, text=True, timeout=900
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


def wheel_python(version: "str | None") -> Path:
    running = "{}.{}".format(*sys.version_info)
    choices = sorted(("5.2", "4.5"), key=lambda each: WHEELS[each][0] != running)
    for each in [version] if version else choices:
        needed, extras = WHEELS[each]
        if base := find_python(needed):
            python = environment(f"bpy-{each}", base, [f"bpy=={each}.*", *extras])
            trial = subprocess.run([python, "-c", "import bpy"], capture_output=True, text=True)
            if trial.returncode:
                cause = trial.stderr.strip().rpartition("\n")[2]
                sys.exit(f"bpy does not load ({cause}). Install what it lacks, or {NAME_A_BLENDER}")
            return python
    needed = WHEELS[version][0] if version else "3.11 or 3.13"
    sys.exit(f"The bpy wheel needs Python {needed}. Install that, or {NAME_A_BLENDER}")


def find_python(version: str) -> "str | None":
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [[sys.executable], [f"python{version}"], ["py", f"-{version}"]]
    candidates += [[str(path)] for path in pyenv.glob(f"versions/{version}.*/bin/python")]
    probe = f"import sys; sys.version.startswith('{version}.') and print(sys.executable)"
    for command in candidates:
        if shutil.which(command[0]):
            found = subprocess.run([*command, "-c", probe], capture_output=True, text=True).stdout
            if found.strip():
                return found.strip()
    return None


def environment(name: str, base: str, packages: list) -> Path:
    folder = ROOT / ".venv" / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = folder / "installed.txt", " ".join(packages)
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        print(f"Installing {wanted} in .venv/{name}, once", flush=True)
        if subprocess.call([base, "-m", "venv", "--clear", folder]):
            sys.exit(f"Install Python's venv module, or {NAME_A_BLENDER}")
        if subprocess.call([python, "-m", "pip", "install", "--quiet", *packages]):
            sys.exit(f"pip could not install these. Check the network, or {NAME_A_BLENDER}")
        stamp.write_text(wanted)
    return python


if __name__ == "__main__":
    sys.exit(main())
