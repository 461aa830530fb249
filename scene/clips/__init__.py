"""Actions, their curves, whose clip is whose, and whether keys are safe to edit."""

from ...core.loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
