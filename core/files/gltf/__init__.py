"""Reads a glTF 2.0 file, and poses its nodes and vertices as a game engine would."""

from ...loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
