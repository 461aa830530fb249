"""Where an export puts a thing, beside where Blender shows it."""

from typing import NamedTuple

from ..core.checks import Floats, Ints


class Misplacement(NamedTuple):
    """Both are in the world, on one frame of one clip.

    It holds no Blender data, so it is safe to keep after an undo.
    """

    shown: Floats  # A 4×4 matrix. A bone's has its head at the origin and its tail along +Y.
    exported: Floats
    # A skinned mesh changes shape, so it has some of its vertices too, in the same order in both.
    shown_points: Floats | None = None
    exported_points: Floats | None = None
    vertices: Ints | None = None  # Which vertex of the scene's mesh each of those points is.
