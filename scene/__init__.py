"""Reads and writes Blender data. The names in `__all__` are public; the modules are not."""

from typing import TYPE_CHECKING

from ..core.loading import loaded_on_first_use

if TYPE_CHECKING:
    from .auditing.auditing import audit
    from .auditing.export_check.checking import check_export
    from .inspection import inspect

__all__ = ["audit", "check_export", "inspect"]
__getattr__ = loaded_on_first_use(
    __name__,
    audit=".auditing.auditing",
    check_export=".auditing.export_check.checking",
    inspect=".inspection",
)


def __dir__() -> list[str]:
    """Lets the console's completion and `help` find the names that are not loaded yet."""
    return __all__
