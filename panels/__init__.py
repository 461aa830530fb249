"""What the user sees. Nothing here changes data."""

import bpy

from . import (
    animation,
    audit,
    clipboard,
    details,
    files,
    listing,
    menus,
    method,
    orientations,
    overlay,
    sidebar,
)

# The tab shows the panels in this order, and those of one module as it defines them.
_CLASSES = [
    value
    for module in (
        sidebar,
        method,
        orientations,
        audit,
        clipboard,
        animation,
        files,
        details,
        menus,
    )
    for name, value in vars(module).items()
    if name.startswith("QUATERNION_TOOLS_") and value.__module__ == module.__name__
]


def register() -> None:
    for each in _CLASSES:
        bpy.utils.register_class(each)
    for menu, draw in menus.ENTRIES:
        getattr(bpy.types, menu).append(draw)


def unregister() -> None:
    overlay.show(False)
    listing.stop_watching()
    for menu, draw in menus.ENTRIES:
        getattr(bpy.types, menu).remove(draw)
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
