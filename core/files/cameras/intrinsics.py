"""How a camera maps rays to pixels, in the models that COLMAP names."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from ...checks import RotationError

Projection = Literal["PERSPECTIVE", "FISHEYE", "FOV", "DIVISION", "EUCM", "EQUIRECTANGULAR"]


class CameraModel(NamedTuple):
    number: int | None  # Its id in COLMAP's binary files, or None if COLMAP lacks the model.
    pinhole: str  # The names of its first parameters.
    # The names of the distortion terms that follow. A k is radial, a d divides the radial
    # factor, a p is tangential, and an s belongs to a thin prism.
    terms: str = ""
    projection: Projection = "PERSPECTIVE"

    @property
    def names(self) -> list[str]:
        return f"{self.pinhole} {self.terms}".split()


_ONE_FOCAL, _TWO_FOCALS = "f cx cy", "fx fy cx cy"
MODELS = {
    "SIMPLE_PINHOLE": CameraModel(0, _ONE_FOCAL),
    "PINHOLE": CameraModel(1, _TWO_FOCALS),
    "SIMPLE_RADIAL": CameraModel(2, _ONE_FOCAL, "k1"),
    "RADIAL": CameraModel(3, _ONE_FOCAL, "k1 k2"),
    "OPENCV": CameraModel(4, _TWO_FOCALS, "k1 k2 p1 p2"),
    "OPENCV_FISHEYE": CameraModel(5, _TWO_FOCALS, "k1 k2 k3 k4", "FISHEYE"),
    "FULL_OPENCV": CameraModel(6, _TWO_FOCALS, "k1 k2 p1 p2 k3 d1 d2 d3"),
    "FOV": CameraModel(7, _TWO_FOCALS, "omega", "FOV"),
    "SIMPLE_RADIAL_FISHEYE": CameraModel(8, _ONE_FOCAL, "k1", "FISHEYE"),
    "RADIAL_FISHEYE": CameraModel(9, _ONE_FOCAL, "k1 k2", "FISHEYE"),
    "THIN_PRISM_FISHEYE": CameraModel(10, _TWO_FOCALS, "k1 k2 p1 p2 k3 k4 sx1 sy1", "FISHEYE"),
    "RAD_TAN_THIN_PRISM_FISHEYE": CameraModel(
        11, _TWO_FOCALS, "k1 k2 k3 k4 k5 k6 p2 p1 sx1 sx2 sy1 sy2", "FISHEYE"
    ),
    "SIMPLE_DIVISION": CameraModel(12, _ONE_FOCAL, "k", "DIVISION"),
    "DIVISION": CameraModel(13, _TWO_FOCALS, "k", "DIVISION"),
    "SIMPLE_FISHEYE": CameraModel(14, _ONE_FOCAL, "", "FISHEYE"),
    "FISHEYE": CameraModel(15, _TWO_FOCALS, "", "FISHEYE"),
    "EUCM": CameraModel(16, _TWO_FOCALS, "alpha beta", "EUCM"),
    "EQUIRECTANGULAR": CameraModel(17, "width height", "", "EQUIRECTANGULAR"),
    "NERFSTUDIO": CameraModel(None, _TWO_FOCALS, "k1 k2 k3 k4 p1 p2"),
}


class Intrinsics(NamedTuple):
    """A camera's image size, focal lengths and principal point, in pixels, and its distortion.

    Pixels count from the image's top left corner, so the first one's centre is (0.5, 0.5).
    """

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float
    model: str = "PINHOLE"
    distortion: tuple[float, ...] = ()  # The model's further parameters, in COLMAP's order.

    @property
    def terms(self) -> dict[str, float]:
        """The distortion parameters that are not zero, by name."""
        names = MODELS[self.model].terms.split()
        return {name: value for name, value in zip(names, self.distortion) if value}

    @property
    def parameters(self) -> list[float]:
        """The numbers that COLMAP lists for this model, in its order."""
        known = {"f": self.fx, **self._asdict()}
        return [*(known[name] for name in MODELS[self.model].pinhole.split()), *self.distortion]

    @property
    def undistorted(self) -> "Intrinsics":
        return self._replace(model="PINHOLE", distortion=())


def as_intrinsics(values: Sequence[Any]) -> Intrinsics:
    """Checks the fields, and gives them their plain types."""
    try:
        *pinhole, model, distortion = Intrinsics(*values)
        width, height, fx, fy, cx, cy = pinhole = list(map(float, pinhole))
        distortion, row = tuple(map(float, distortion)), MODELS[model]
    except (TypeError, ValueError, KeyError, OverflowError):
        raise RotationError(
            "intrinsics must be width, height, fx, fy, cx and cy, with or without "
            "a COLMAP model's name and its distortion"
        ) from None
    if len(distortion) != len(row.terms.split()):
        raise RotationError(f"the distortion of {model} must be ({row.terms})")
    if not all(abs(each) < 1e15 for each in (*pinhole, *distortion)):
        raise RotationError("the intrinsics hold NaN, infinity or a huge number")
    if min(width, height) < 1 or width % 1 or height % 1:
        raise RotationError(f"{width:g}x{height:g} is not an image size")
    if min(fx, fy) < 1e-6:
        raise RotationError(f"the focal length {min(fx, fy):g} is not positive")
    if row.pinhole == _ONE_FOCAL and fx != fy:
        raise RotationError(f"{model} has one focal length, but fx and fy differ")
    return Intrinsics(int(width), int(height), fx, fy, cx, cy, model, distortion)


def from_parameters(model: str, width: float, height: float, values: Sequence[float]) -> Intrinsics:
    """The inverse of `Intrinsics.parameters`."""
    row = MODELS[model]
    if len(values) != len(row.names):
        raise RotationError(f"{model} takes {len(row.names)} parameters, not {len(values)}")
    known = dict(zip(row.names, values))
    if model == "EQUIRECTANGULAR":
        # A panorama gets the pinhole that agrees with it at the image's centre.
        pinhole = [width / math.tau, height / math.pi, width / 2, height / 2]
    else:
        pinhole = [known[name] if name in known else known["f"] for name in _TWO_FOCALS.split()]
    distortion = [known[name] for name in row.terms.split()]
    return as_intrinsics((width, height, *pinhole, model, distortion))


def with_terms(pinhole: Intrinsics, projection: Projection, terms: dict[str, float]) -> Intrinsics:
    """Adds distortion terms to a pinhole, in the first model that can hold them all."""
    model, names = next(
        (model, row.terms.split())
        for model, row in MODELS.items()
        if (row.pinhole, row.projection) == (_TWO_FOCALS, projection)
        and set(terms) <= set(row.terms.split())
    )
    distortion = tuple(terms.get(name, 0.0) for name in names)
    return as_intrinsics(pinhole._replace(model=model, distortion=distortion))
