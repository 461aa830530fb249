"""Camera sets: COLMAP models and NeRF files. See docs/cameras.md."""

from ...loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
