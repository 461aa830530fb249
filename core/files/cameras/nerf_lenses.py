"""The keys that hold a lens in transforms.json."""

import math
from contextlib import suppress

from ...checks import RotationError
from .intrinsics import MODELS, Intrinsics, Projection, as_intrinsics, from_parameters, with_terms

JsonObject = dict[str, object]

_TERMS = ("k1", "k2", "k3", "k4", "p1", "p2")  # Also the order of distortion_params.
_FOCAL_KEYS = ("x_fov", "y_fov", "fl_x", "fl_y", "camera_angle_x", "camera_angle_y")
_LENS_KEYS = (*_FOCAL_KEYS, "w", "h", "cx", "cy", "distortion_params", *_TERMS)
# The projections that the format can hold, and Nerfstudio's name for each.
CAMERA_MODELS: dict[Projection, str] = {
    "FISHEYE": "OPENCV_FISHEYE",
    "EQUIRECTANGULAR": "EQUIRECTANGULAR",
    "PERSPECTIVE": "OPENCV",
}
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


def is_lens_key(key: str) -> bool:
    return key in _LENS_KEYS or key in _FLAGS or key == "camera_model"


def keys_of(lens: Intrinsics, projection: Projection) -> JsonObject:
    """The lens in the keys of all three dialects, so that each tool finds its own."""
    width, height = lens.width, lens.height
    keys: JsonObject = {"w": width, "h": height, "cx": lens.cx, "cy": lens.cy}
    if projection == "EQUIRECTANGULAR":
        # Nerfstudio's focal length for a panorama is the number of pixels in half a turn.
        return keys | {"fl_x": width / 2, "fl_y": height, "latlong": True}
    keys |= {
        "fl_x": lens.fx,
        "fl_y": lens.fy,
        "camera_angle_x": 2 * math.atan(width / 2 / lens.fx),
        "camera_angle_y": 2 * math.atan(height / 2 / lens.fy),
    }
    # instant-ngp reads k3 and k4 into the places of p1 and p2, and then p1 and p2 over them.
    # So a fisheye must have no p1 and p2, and any other lens with k3 or k4 must have both.
    if projection == "FISHEYE":
        keys["is_fisheye"] = True
    elif lens.terms.keys() & {"k3", "k4"}:
        keys |= {"p1": 0.0, "p2": 0.0}
    return keys | lens.terms


def can_hold(lens: Intrinsics, projection: Projection) -> bool:
    return MODELS[lens.model].projection == projection and set(lens.terms) <= set(_TERMS)


def projection_for(lenses: list[Intrinsics]) -> Projection:
    """A file has one projection. Lenses of several kinds are all written as perspective ones."""
    shared = (each for each in CAMERA_MODELS if all(can_hold(lens, each) for lens in lenses))
    return next(shared, "PERSPECTIVE")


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
    if projection not in CAMERA_MODELS:
        raise RotationError(f"the camera model {projection} is not supported")
    return projection
