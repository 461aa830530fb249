"""Installs the zip, for the scripts that run in Blender."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

import bpy

from tools.package import MANUAL, build_zip

ROOT = Path(__file__).resolve().parents[1]
MODULE = "bl_ext.user_default.quaternion_tools"


@contextmanager
def installed(archive: Path | None = None) -> Iterator[ModuleType]:
    """The add-on's module, by default from a new zip, in the throwaway profile that dev.py sets."""
    if not (profile := os.environ.get("BLENDER_USER_RESOURCES")):
        raise RuntimeError("Run this through tools/dev.py, which leaves your own profile alone")
    archive = archive or build_zip(Path(profile), MANUAL if MANUAL.exists() else None)
    bpy.ops.extensions.package_install_files(
        filepath=str(archive), repo="user_default", enable_on_install=True
    )
    try:
        yield sys.modules[MODULE]
    finally:
        bpy.ops.preferences.addon_disable(module=MODULE)


def words() -> list[str]:
    """The script's own arguments, in Blender and under plain Python."""
    return sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else sys.argv[1:]
