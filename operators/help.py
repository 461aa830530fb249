from pathlib import Path

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Operator

from ..core import RotationError
from .common import Status, reports_errors

_ROOT = Path(__file__).resolve().parents[1]
# Each page's name in docs/, and its title.
_PAGES = {
    "guide": "Guide",
    "sidebar": "Sidebar",
    "audit": "Audit and Repair",
    "check-export": "Check Export",
    "animation": "Animation",
    "slerp": "Slerp",
    "conventions": "Copy and Paste",
    "trajectories": "Trajectories",
    "logs": "Pose Logs",
    "cameras": "Cameras",
    "command-line": "Command Line",
    "scripting": "Scripting",
    "upgrading": "Upgrading",
    "method": "Method",
    "benchmark": "Benchmark",
    "development": "Development",
    "README": "Overview",  # Scripts may still ask for this page, and get the guide.
}


class QUATERNION_TOOLS_OT_help(Operator):
    """Open the manual in your web browser. It needs no connection"""

    bl_idname = "quaternion_tools.help"
    bl_label = "Quaternion Tools Help"

    page: EnumProperty(
        name="Page",
        description="The page of the manual",
        items=[(name, title, f"The manual's {title} page") for name, title in _PAGES.items()],
        options={"SKIP_SAVE"},
    )

    @reports_errors
    def execute(self, context: Context) -> Status:
        path = _html_page("guide" if self.page == "README" else self.page)
        bpy.ops.wm.url_open(url=path.as_uri())
        # Blender does not say whether a browser opened, so the user also gets the path.
        self.report({"INFO"}, f"The manual is at {path}")
        return {"FINISHED"}


def _html_page(name: str) -> Path:
    """Blender's own builder and pip cannot render the manual, so their copies lack it."""
    page, source = _ROOT / "manual" / f"{name}.html", _ROOT / "docs" / f"{name}.md"
    if page.is_file():
        return page
    where = (
        f"This page is plain text in {source}"
        if source.is_file()
        else "It is in the project's docs folder"
    )
    raise RotationError(f"This copy was made without the manual's web pages. {where}")
