"""Finds Pythons, and makes the virtual environments that the tasks need in .venv."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


class SetUpError(Exception):
    """Something that a task needs cannot be had. The message says what to do."""


def find_python(version: str) -> str | None:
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


def environment(name: str, base: str, packages: list[str]) -> Path:
    """The Python of an environment with these packages, which is made from `base` if need be."""
    folder = ROOT / ".venv" / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = folder / "installed.txt", " ".join(packages)
    if python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return python
    print(f"Installing {wanted} in .venv/{name}, once", flush=True)
    if subprocess.call([base, "-m", "venv", "--clear", folder]):
        raise SetUpError("Install Python's venv module (on Debian and Ubuntu, python3-venv)")
    if subprocess.call([python, "-m", "pip", "install", "--quiet", *packages]):
        raise SetUpError(f"pip could not install {wanted}: check the network")
    stamp.write_text(wanted)
    return python
