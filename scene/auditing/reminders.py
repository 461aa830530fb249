"""Old names."""

from .habits import reminders  # noqa: F401
