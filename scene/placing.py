"""Sets a target's location so that a given position shows in a given space."""

import numpy as np
from bpy.types import PoseBone

from ..core import RotationError
from ..core.checks import Floats
from .editing import obstacle
from .matrices import Space, as_array, matrix_in, update, upstream
from .targets import Target, quoted

_FARTHEST = 1e18  # Blender squares distances in float32, which overflows soon after this.
# A position counts as reached within this share of the distances involved, taken as 10 at least.
_NOISE = 1e-6
_MOST_CORRECTIONS = 5


class Move:
    """One target's new location. Making it checks what can be checked, and changes nothing."""

    name = "location"

    def __init__(self, target: Target, position: Floats, space: Space) -> None:
        self.target, self.position, self.space = target, position, space
        self.before = self.read()
        self.is_free = ~np.array(target.lock_location[:])
        if not np.abs(position).max() < _FARTHEST:
            raise RotationError("the position is too far away for Blender")
        if not np.isfinite(self.gap()).all():
            raise RotationError("its location, or a parent's, holds NaN or infinity")

    def read(self) -> Floats:
        return np.array(self.target.location[:])

    def gap(self) -> Floats:
        return self.position - as_array(matrix_in(self.target, self.space))[:3, 3]

    def is_reached(self) -> bool:
        origin = upstream(self.target, self.space).translation
        reach = max(10.0, *np.abs(self.position), *np.abs(origin[:]))
        return bool(np.linalg.norm(self.gap()) <= _NOISE * reach)

    def write(self) -> None:
        # A gap within the rounding of float32 is left alone, so that pasting again changes nothing.
        if np.abs(self.gap()).max() > 2e-7 * max(1.0, *np.abs(self.position)):
            self.step(as_array(upstream(self.target, self.space))[:3, :3])

    def step(self, slopes: Floats) -> None:
        """Close the gap, given how the position follows each axis of the location."""
        change = np.linalg.lstsq(slopes * self.is_free, self.gap(), rcond=1e-6)[0]
        self.target.location = (self.read() + change * self.is_free).tolist()

    def correct(self) -> None:
        """Start again, measuring what a constraint or a bone's options make of the location."""
        best, least = self.before, np.linalg.norm(self.gap_at(self.before))
        for _ in range(_MOST_CORRECTIONS):
            stride = 0.1 * max(1.0, *np.abs(best))
            gaps = [self.gap_at(best + stride * axis) for axis in np.eye(3)]
            self.step((self.gap_at(best) - gaps).T / stride)
            update()
            if self.is_reached():
                return
            if not (miss := np.linalg.norm(self.gap())) < 0.999 * least:
                break
            best, least = self.read(), miss
        self.gap_at(best)

    def gap_at(self, location: Floats) -> Floats:
        self.target.location = location.tolist()
        update()
        return self.gap()

    def complaint(self) -> str:
        if isinstance(self.target, PoseBone) and self.target.bone.use_connect:
            cause = "its connection to its parent"
        else:
            cause = obstacle(self.target, self.name, self.space, not self.is_free.all())
        distance = np.linalg.norm(self.gap())
        return f"{quoted(self.target)} is held {distance:.4g} from the position by {cause}"
