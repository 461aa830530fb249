"""Measures how far a lens is from a pinhole, which is all that Blender's camera can show."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from ...checks import Floats
from ...words import listed
from .intrinsics import MODELS, Intrinsics, Projection
from .views import Views

UNSEEN = 0.01  # An error below this many pixels is not reported.

_GRID = np.mgrid[0:1:17j, 0:1:17j].reshape(2, -1)


def largest_distortion(lenses: Iterable[Intrinsics]) -> float:
    """The most pixels by which any lens moves a point of its pinhole's image."""
    curved = {each for each in lenses if each.model != "PINHOLE"}
    return max(map(_largest_move, curved), default=0.0)


def without_distortion(views: Views, is_unfit: Callable[[Intrinsics], bool]) -> list[Intrinsics]:
    """The lenses, with pinholes for those that a format cannot hold. Adds to `views.warnings`."""
    unfit = set(filter(is_unfit, set(views.intrinsics)))
    if (move := largest_distortion(unfit)) > UNSEEN:
        models = listed(sorted({lens.model for lens in unfit}))
        views.warnings.append(
            f"This format cannot hold the distortion of {models}, up to {pixels(move)}: left out"
        )
    return [lens.undistorted if lens in unfit else lens for lens in views.intrinsics]


def pixels(distance: float) -> str:
    return f"{distance:,.0f} px" if distance >= 10 else f"{distance:.2g} px"


def _largest_move(lens: Intrinsics) -> float:
    x = (_GRID[0] * lens.width - lens.cx) / lens.fx
    y = (_GRID[1] * lens.height - lens.cy) / lens.fy
    with np.errstate(all="ignore"):  # Some models cannot project every ray.
        new_x, new_y = _distorted(x, y, MODELS[lens.model].projection, lens.terms)
        moves = np.hypot((new_x - x) * lens.fx, (new_y - y) * lens.fy)
    return float(moves[np.isfinite(moves)].max(initial=0))


def _distorted(
    x: Floats, y: Floats, projection: Projection, terms: dict[str, float]
) -> tuple[Floats, Floats]:
    """Where the rays (x, y, 1) land, in focal lengths from the principal point."""
    if projection == "EQUIRECTANGULAR":
        return np.arctan(x), np.arctan2(y, np.hypot(x, 1))
    term = defaultdict(float, terms)
    radius = np.hypot(x, y)
    scale = _projected(radius, projection, term) / radius
    x, y = x * scale, y * scale
    square = x * x + y * y

    def series(letter: str) -> Floats | float:
        powers = (power for power in range(1, 7) if f"{letter}{power}" in terms)
        return sum((terms[f"{letter}{power}"] * square**power for power in powers), 0.0)

    radial, p1, p2 = (1 + series("k")) / (1 + series("d")), term["p1"], term["p2"]
    return (
        x * radial + 2 * p1 * x * y + p2 * (square + 2 * x * x) + series("sx"),
        y * radial + 2 * p2 * x * y + p1 * (square + 2 * y * y) + series("sy"),
    )


def _projected(radius: Floats, projection: Projection, term: dict[str, float]) -> Floats:
    if projection == "FISHEYE":
        return np.arctan(radius)
    if projection == "FOV" and term["omega"]:
        return np.arctan(2 * radius * np.tan(term["omega"] / 2)) / term["omega"]
    if projection == "DIVISION":
        return 2 * radius / (1 + np.sqrt(1 - 4 * term["k"] * radius**2))
    if projection == "EUCM":
        return radius / (1 + term["alpha"] * (np.sqrt(term["beta"] * radius**2 + 1) - 1))
    return radius
