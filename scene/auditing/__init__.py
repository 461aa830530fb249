"""Finds faulty transforms and keys."""

from ...core.loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
