"""Makes the manual's pages and the extension's zip. It needs no Blender."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

from tools.environments import ROOT, SetUpError, environment

MANUAL = ROOT / "dist" / "manual"
MKDOCS = "mkdocs==1.6.1"
# A test checks that Blender's own builder, which goes by the manifest, takes the same code.
_FILES = ("blender_manifest.toml", "LICENSE", "__init__.py", "cli.py")
_PACKAGES = ("core", "operators", "panels", "properties", "scene")


def render_manual(folder: Path) -> None:
    """Turn docs/ into HTML. A link to a missing page, heading or picture is an error."""
    python = environment("manual", sys.executable, [MKDOCS])
    settings = ROOT / "tools" / "manual" / "mkdocs.yml"
    if subprocess.call([python, "-m", "mkdocs", "build", "-s", "-f", settings, "-d", folder]):
        raise SetUpError("MkDocs could not make the manual")


def build_zip(folder: Path, manual: Path | None) -> Path:
    """Write the zip into the folder, with the rendered manual if there is one."""
    # Python 3.10 has no reader for TOML.
    manifest = (ROOT / "blender_manifest.toml").read_text("utf-8")
    (version,) = re.findall(r'^version = "(.+)"', manifest, re.MULTILINE)
    paths = [ROOT / name for name in _FILES]
    paths += [path for name in _PACKAGES for path in (ROOT / name).rglob("*.py")]
    members = {path.relative_to(ROOT): path for path in paths}
    if manual:
        pages = [path for path in manual.rglob("*") if path.suffix in {".html", ".css", ".png"}]
        members |= {"manual" / path.relative_to(manual): path for path in pages}
    folder.mkdir(exist_ok=True)
    target = folder / f"quaternion_tools-{version}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, path in sorted(members.items()):
            archive.write(path, name)
    return target
