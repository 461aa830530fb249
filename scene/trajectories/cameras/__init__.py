"""Camera sets in the scene: lenses, image names and photos. See docs/cameras.md."""

from ....core.loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
