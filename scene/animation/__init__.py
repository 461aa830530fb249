"""Changes rotation modes and mends keys."""

from ...core.loading import loaded_on_first_use

# Convert takes these in place of a rotation mode. They are here so that its menu loads no module.
BEST_EULER = "BEST_EULER"  # Each target gets the order that is farthest from gimbal lock.
OWN_MODE = "OWN_MODE"  # Each target keeps its mode, and only its leftover keys are converted.

__getattr__ = loaded_on_first_use(__name__)
