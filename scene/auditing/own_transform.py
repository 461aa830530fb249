"""Whether one target's own transform will survive an export, quickly enough for a redraw."""

from typing import NamedTuple

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core import RotationError
from ...core.analysis import NOISE_ANGLE
from ...core.checks import Floats
from ..faults import Flaw, Tracer
from ..matrices import MatrixCache, as_array, matrix_in
from ..targets import Target, lineage, owner_of, parent_of
from .forecast import Forecast, bound_box, placements_of


class ExportRisk(NamedTuple):
    distance: float  # How far an export moves it, in scene units.
    cause: str  # A sentence that starts with "it".
    can_repair: bool  # Whether Repair has a cure for that cause. It may still find it unsafe.


# The last forecast, by the names and matrices that it was made from. A panel asks on each redraw.
_latest: dict[tuple[object, ...], ExportRisk | None] = {}


def export_risk(target: Target) -> ExportRisk | None:
    """What the audit would report as an export error on this frame. It evaluates nothing."""
    cache, parent = MatrixCache(), parent_of(target)
    try:
        above = matrix_in(parent, "WORLD", cache) if parent else Matrix()
        world = matrix_in(target, "WORLD", cache)
        if above.determinant() and _is_square(above.inverted_safe() @ world):
            return None
        chain = list(lineage(target))[::-1]
        worlds = np.array([as_array(matrix_in(each, "WORLD", cache)).T for each in chain])
        key: tuple[object, ...]
        key = owner_of(target).session_uid, worlds.tobytes(), *(each.name for each in chain)
        if isinstance(target, Object):  # Its mesh and modifiers matter too.
            key += bound_box(target).tobytes(), len(target.modifiers)
        if key not in _latest:
            _latest.clear()
            _latest[key] = _forecast(chain, worlds)
        return _latest[key]
    except RotationError:  # It is disabled, so its matrix is not known.
        return None


def _forecast(chain: list[Target], transposed_worlds: Floats) -> ExportRisk | None:
    """The chain runs from the topmost parent down to the target."""
    target, rows = chain[-1], np.arange(len(chain))
    # One more row makes the target a parent, whose every loss counts.
    has_children = isinstance(target, Object) and bool(target.children)
    parents = np.arange(len(chain) + has_children) - 1
    losses = Forecast(chain, parents, rows).losses(rows, placements_of(transposed_worlds[None]))
    if not losses or not losses.breaks[0, -1] or losses.is_slight[0, -1]:
        return None
    cause = Tracer().cause(target, "BREAKS_ON_EXPORT")
    is_curable = cause.flaw in {Flaw.PARENT_INVERSE, Flaw.ZERO_SCALE}
    can_repair = is_curable and not owner_of(cause.culprit).library
    text = cause.explains("BREAKS_ON_EXPORT", target)
    return ExportRisk(float(losses.distances[0, -1]), text, can_repair)


def _is_square(matrix: Matrix) -> bool:
    """Whether its axes are at right angles, and none has a length of zero."""
    x, y, z = matrix.to_3x3().col[:]
    pairs = (x, y), (y, z), (z, x)
    return all(abs(a.dot(b)) < NOISE_ANGLE * a.length * b.length for a, b in pairs)
