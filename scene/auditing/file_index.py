"""What checks and repairs look up about the whole file. Each part is read once, if needed."""

from functools import cached_property

import bpy
from bpy.types import ID

from ..clips.ownership import Clips
from ..clips.safety import Readers


class FileIndex:
    """It is out of date as soon as a repair has changed the file."""

    @cached_property
    def clips(self) -> Clips:
        return Clips()

    @cached_property
    def readers(self) -> Readers:
        return Readers()

    @cached_property
    def users(self) -> dict[ID, set[ID]]:
        """For each object and collection, the data-blocks that point at it."""
        return bpy.data.user_map(key_types={"OBJECT", "COLLECTION"})  # type: ignore[call-arg]
