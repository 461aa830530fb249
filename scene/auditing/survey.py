"""Old names."""

from .file_index import FileIndex as Survey  # noqa: F401
