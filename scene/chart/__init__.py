"""The chart of the 24 reference orientations."""

from ...core.loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
