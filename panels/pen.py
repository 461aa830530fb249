"""Lines and labels around a point in the viewport, at a constant size on screen."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import blf
import gpu
from bpy.types import Context
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix, Vector

from ..scene.context import preferences
from .widgets import text_size

Colour = tuple[float, ...]

_SIZE = 120  # Pixels to a unit, at a UI scale of 1.
_EDGE = (0.0, 0.0, 0.0, 0.5)  # Keeps a line readable over any background.


def builtin_shader(name: str) -> gpu.types.GPUShader:
    return gpu.shader.from_builtin(name)  # type: ignore[return-value]


class Pen:
    """Draws points that are given along `axes`, from `origin`.

    Nothing shows until `finish`, which draws everything in a few calls because each is slow.
    """

    def __init__(self, context: Context, origin: Vector, axes: Matrix) -> None:
        view, region = context.region_data, context.region
        assert view is not None and region is not None
        self.scale = preferences().system.ui_scale
        self.viewport = region.width, region.height
        projection = view.perspective_matrix
        clip = projection @ origin.to_4d()
        centre = clip.xy / clip.w
        self.centre = (centre + Vector((1, 1))) * Vector(self.viewport) / 2
        # The perspective is replaced by its slope at the origin. Lines then leave the origin in
        # their true directions, but the drawing keeps its size and cannot pass behind the viewer.
        slope = [
            (projection[row].xyz - centre[row] * projection[3].xyz) / view.window_matrix[row][row]
            for row in (0, 1)
        ]
        self.to_pixels = Matrix([row[:] for row in slope]) @ axes * (_SIZE * self.scale)
        self._ends: dict[float, list[tuple[Vector, Colour]]] = defaultdict(list)  # By width.
        self._labels: list[tuple[Vector, str, Colour]] = []

    def line(
        self, points: Sequence[Vector], colour: Colour, width: float, *, dashed: bool = False
    ) -> None:
        ends = [((self.centre + self.to_pixels @ point).to_3d(), colour) for point in points]
        self._ends[width] += ends if dashed else [end for pair in pairwise(ends) for end in pair]

    def label(self, point: Vector, text: str, colour: Colour) -> None:
        """Placed just beyond the point, as seen from the middle, and clear of other labels."""
        self._labels.append((self.to_pixels @ point, text, colour))

    def finish(self) -> None:
        self._draw_lines()
        self._draw_labels()

    def _draw_lines(self) -> None:
        shader = builtin_shader("POLYLINE_FLAT_COLOR")
        gpu.state.blend_set("ALPHA")
        shader.bind()
        shader.uniform_float("viewportSize", self.viewport)
        for width, ends in sorted(self._ends.items()):
            positions, colours = zip(*ends)
            for tints, extra in (([_EDGE] * len(ends), 2), (colours, 0)):
                shader.uniform_float("lineWidth", (width + extra) * self.scale)
                batch_for_shader(shader, "LINES", {"pos": positions, "color": tints}).draw(shader)
        gpu.state.blend_set("NONE")

    def _draw_labels(self) -> None:
        blf.size(0, 12 * self.scale)
        blf.enable(0, blf.SHADOW)
        blf.shadow(0, 6, 0, 0, 0, 0.9)
        placed: list[tuple[Vector, Vector]] = []
        # Short labels are placed first, so that an axis's letter is never pushed aside.
        for offset, text, colour in sorted(self._labels, key=lambda label: len(label[1])):
            half = Vector(text_size(text)) / 2
            margin = offset.normalized() * (half + Vector((7, 7)) * self.scale)
            middle = self.centre + offset + margin
            while any(_overlap(middle - other, half + reach) for other, reach in placed):
                middle.y += math.copysign(half.y + 1, offset.y)
            placed.append((middle, half + Vector((3, 3))))
            corner = middle - half
            blf.position(0, round(corner.x), round(corner.y), 0)
            blf.color(0, *colour)
            blf.draw(0, text)
        blf.disable(0, blf.SHADOW)


def _overlap(gap: Vector, reach: Vector) -> bool:
    return abs(gap.x) < reach.x and abs(gap.y) < reach.y
