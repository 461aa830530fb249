"""The keys that hold a lens in transforms.json."""

import math
from contextlib import suppress

from ...checks import RotationError
from .intrinsics import MODELS, Intrinsics, Projection, as_intrinsics, from_parameters, with_terms

JsonObject = dict[str, object]

_TERMS = ("k1", "k2", "k3", "k4", "p1", "p2")  # Also the order of distortion_params.
_FOCAL_KEYS = ("x_fov", "y_fov", "fl_x", "fl_y", "camera_angle_x", "camera_angle_y")
_LENS_KEYS = (*_FOCAL_KEYS, "w", "h", "cx", "cy", "distortion_params", *_TERMS)
_PROJECTIONS: tuple[Projection, ...] = ("PERSPECTIVE", "FISHEYE", "EQUIRECTANGULAR")
# The keys with which instant-ngp switches to another projection.
_FLAGS = {
    "is_fisheye": "FISHEYE",
    "latlong": "EQUIRECTANGULAR",
    "equirectangular": "EQUIRECTANGULAR",
    "orthographic": "orthographic",
    "ftheta_p0": "f-theta",
}


def merged(weak: JsonObject, strong: JsonObject) -> JsonObject:
    """A focal length in `strong` overrides one in `weak`, in whichever form each is."""
    if any(key in strong for key in _FOCAL_KEYS):
        weak = {key: value for key, value in weak.items() if key not in _FOCAL_KEYS}
    return weak | strong


def conflicts(shared: JsonObject, frame: JsonObject) -> bool:
    return any(key in shared and key in frame and shared[key] != frame[key] for key in _LENS_KEYS)


def lens_from(keys: JsonObject, size: tuple[float, float]) -> Intrinsics:
    """The lens that the keys describe. `size` stands in for a missing width or height."""
    width, height = number(keys, "w", size[0]), number(keys, "h", size[1])
    fx, fy = _focal(keys, "x", width), _focal(keys, "y", height)
    projection = _projection(keys)
    if projection == "EQUIRECTANGULAR":
        return from_parameters(projection, width, height, (width, height))
    if fx is None and fy is None:
        raise RotationError("it has no focal length: expected fl_x or camera_angle_x")
    centre = number(keys, "cx", width / 2), number(keys, "cy", height / 2)
    focal = fy if fx is None else fx, fx if fy is None else fy
    if isinstance(listed_terms := keys.get("distortion_params"), list):
        keys = keys | dict(zip(_TERMS, listed_terms))
    terms = {name: value for name in _TERMS if (value := number(keys, name, 0))}
    return with_terms(as_intrinsics((width, height, *focal, *centre)), projection, terms)


def keys_of(lens: Intrinsics) -> JsonObject:
    """The lens in the keys of all three dialects, so that each tool finds its own."""
    keys: JsonObject = {
        "w": lens.width,
        "h": lens.height,
        "fl_x": lens.fx,
        "fl_y": lens.fy,
        "cx": lens.cx,
        "cy": lens.cy,
        "camera_angle_x": 2 * math.atan(lens.width / 2 / lens.fx),
        "camera_angle_y": 2 * math.atan(lens.height / 2 / lens.fy),
    }
    return keys | lens.terms


def can_hold(lens: Intrinsics, projection: Projection) -> bool:
    return MODELS[lens.model].projection == projection and set(lens.terms) <= set(_TERMS)


def number(keys: JsonObject, name: str, default: float | None = None) -> float:
    value = keys.get(name, default)
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        with suppress(ValueError, OverflowError):
            return float(value)
    raise RotationError(f"{name} is {'not a number' if name in keys else 'missing'}")


def _focal(keys: JsonObject, axis: str, length: float) -> float | None:
    """The focal length in pixels, from whichever of its three keys instant-ngp would prefer."""
    if f"{axis}_fov" in keys:
        angle = math.radians(number(keys, f"{axis}_fov"))
    elif f"fl_{axis}" in keys:
        return number(keys, f"fl_{axis}")
    elif f"camera_angle_{axis}" in keys:
        angle = number(keys, f"camera_angle_{axis}")
    else:
        return None
    if not 1e-9 < angle < math.pi:
        raise RotationError(f"a field of view of {math.degrees(angle):g}° is not possible")
    return length / 2 / math.tan(angle / 2)


def _projection(keys: JsonObject) -> Projection:
    model = str(keys.get("camera_model") or "PINHOLE").strip().upper()
    named = MODELS[model].projection if model in MODELS else model[:40]
    projection = next((each for flag, each in _FLAGS.items() if keys.get(flag)), named)
    if projection not in _PROJECTIONS:
        raise RotationError(f"the camera model {projection} is not supported")
    return projection
