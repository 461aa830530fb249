"""Pose logs: tables of times, positions and rotations."""

from ...loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
