"""Finds a Blender to run a task in: a bpy wheel, or else an installed application."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from tools.environments import SetUpError, environment, find_python

# The Python that each bpy wheel is built for, and what to install beside it.
_PEERS = ["scipy", "evo", "pycolmap", "usd-core"]
WHEELS = {
    "4.2": ("3.11", ["numpy==1.24.*", "scipy"]),
    "4.5": ("3.11", _PEERS),
    "5.2": ("3.13", _PEERS),
    "5.3": ("3.13", _PEERS),
}
OLDEST = (4, 2)
NAME_A_BLENDER = "Install Blender 4.2 or later, or name one with --blender PATH"


def wheel_python(version: str | None) -> Path:
    """The Python of that wheel, or else of a long-term release that a Python here can run."""
    running = "{}.{}".format(*sys.version_info)
    choices = sorted(("5.2", "4.5"), key=lambda each: WHEELS[each][0] != running)
    for each in [version] if version else choices:
        needed, extras = WHEELS[each]
        if base := find_python(needed):
            python = environment(f"bpy-{each}", base, [f"bpy=={each}.*", *extras])
            trial = subprocess.run([python, "-c", "import bpy"], capture_output=True, text=True)
            if trial.returncode:
                cause = trial.stderr.strip().rpartition("\n")[2]
                raise SetUpError(f"The bpy wheel does not load ({cause})")
            return python
    needed = WHEELS[version][0] if version else "3.11 or 3.13"
    raise SetUpError(f"The bpy wheel needs Python {needed}")


def application(name: str | None) -> Path:
    """The Blender with that name or path, or else the newest that is installed."""
    if name:
        if not (found := shutil.which(name)):
            raise SetUpError(f'"{name}" is no program. {NAME_A_BLENDER}')
        return Path(found).absolute()
    versions = {path: _version(path) for path in _installed()}
    newest = max(versions, key=versions.__getitem__, default=None)
    if newest is None:
        raise SetUpError(f"No Blender was found. {NAME_A_BLENDER}")
    if versions[newest] < OLDEST:
        raise SetUpError(f"{newest} is too old, or does not start. {NAME_A_BLENDER}")
    return newest


def _installed() -> list[Path]:
    """The Blender on the path, and those where installers, Steam and most people put it."""
    home, top = Path.home(), Path("/")
    places = [
        (Path(os.environ[name]), pattern)
        for name in ("PROGRAMFILES", "PROGRAMFILES(X86)")
        if name in os.environ
        for pattern in (
            "Blender Foundation/Blender*/blender.exe",
            "Steam/steamapps/common/Blender/blender.exe",
        )
    ]
    places += [(each, "Applications/Blender*.app/Contents/MacOS/Blender") for each in (top, home)]
    places += [(each, "[Bb]lender*/blender") for each in (top / "opt", home, home / "Downloads")]
    places += [(top, "snap/bin/blender"), (home, ".steam/steam/steamapps/common/Blender/blender")]
    found = [path for folder, pattern in places for path in folder.glob(pattern) if path.is_file()]
    on_path = shutil.which("blender")
    return [Path(on_path).absolute(), *found] if on_path else found


def _version(blender: Path) -> tuple[int, ...]:
    """It is empty for a program that does not say that it is Blender."""
    try:
        printed = subprocess.run([blender, "--version"], capture_output=True, timeout=60).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ()
    match = re.search(rb"Blender (\d+)\.(\d+)", printed)
    return tuple(map(int, match.groups())) if match else ()
