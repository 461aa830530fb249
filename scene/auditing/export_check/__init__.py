"""Measures an exported glTF file against the open scene. See docs/check-export.md."""

from ....core.loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
