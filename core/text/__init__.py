"""One rotation as text, read and written."""

from ..loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
