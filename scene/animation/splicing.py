"""Edits a part of an F-curve, and leaves the shape of the rest as it is.

The keys of a curve are held as an array of records, whose fields are named as on a `Keyframe`.
Records are picked with `take` and `compress`, as indexing copies them slowly, field by field.
"""

import numpy as np
from bpy.types import FCurve
from numpy.typing import NDArray

from ...core.checks import Bools, Floats, Ints
from ...core.keys.bezier import Segments, handles, parameter
from ...core.keys.fitting import BEZIER, CONSTANT, LINEAR
from ...core.keys.sampling import key_gap, nearest_indices
from ..clips.curves import ALIGNED_HANDLE, FREE_HANDLE, GENERATED_KEY, POINTS, read_points
from .new_keys import USUAL_EASING, fitted_handle_types, interpolations

Keys = NDArray[np.void]

HANDLES = POINTS[1:]
HANDLE_TYPES = ("handle_left_type", "handle_right_type")
SELECTION = ("select_control_point", "select_left_handle", "select_right_handle")
_KEY = np.dtype(
    [(name, np.float64, 2) for name in POINTS]
    + [(name, np.int32) for name in (*HANDLE_TYPES, "interpolation", "easing", "type")]
    + [(name, np.float32) for name in USUAL_EASING]
    + [(name, np.bool_) for name in SELECTION],
    align=True,
)
# Blender copies in bulk only from and to the types that it stores.
_STORED = {name: np.float32 if name in POINTS else _KEY[name].type for name in _KEY.names or ()}


def read_keys(curve: FCurve) -> Keys:
    keys = np.empty(len(curve.keyframe_points), _KEY)
    for name, kind in _STORED.items():
        numbers = np.empty(keys[name].shape, kind)
        curve.keyframe_points.foreach_get(name, numbers.ravel())
        keys[name] = numbers
    return keys


def plain_keys(times: Floats, values: Floats) -> Keys:
    """Generated, Linear keys with Free handles, of the same shape as `values`."""
    keys = np.zeros(values.shape, _KEY)
    for name in POINTS:
        keys[name][..., 0], keys[name][..., 1] = times, values
    keys["interpolation"], keys["type"] = LINEAR, GENERATED_KEY
    for name, value in USUAL_EASING.items():
        keys[name] = value
    return keys


def keys_of(segments: Segments) -> Keys:
    """The keys of a fit, with a row for each component."""
    keys, points = plain_keys(segments.layout.knots, segments.ends), handles(segments)
    keys["handle_left"], keys["handle_right"] = points
    keys["handle_left_type"] = keys["handle_right_type"] = fitted_handle_types(segments, points)
    keys["interpolation"][:, :-1] = interpolations(segments)
    return keys


def frames_of(keys: Keys) -> Floats:
    return keys["co"][..., 0]


def values_of(keys: Keys) -> Floats:
    return keys["co"][..., 1]


def map_values(keys: Keys, sign: Floats, offset: Floats) -> None:
    for name in POINTS:
        keys[name][..., 1] = keys[name][..., 1] * sign + offset


def joined(*parts: Keys) -> Keys:
    """`np.concatenate`, which is slow with records because it compares their fields."""
    return np.concatenate(
        [np.ascontiguousarray(each).view(np.uint8) for each in parts], axis=-1
    ).view(_KEY)


def find_keys(keys: Keys, times: Floats) -> tuple[Ints, Bools]:
    """The index of the key that is nearest to each time, and whether it is at that time."""
    own = frames_of(keys)
    places = nearest_indices(own, times)
    return places, np.abs(own[places] - times) < key_gap(times) * 0.95


def keys_at(keys: Keys, times: Floats) -> Keys:
    """The keys at these sorted times, cutting the curve where it has none."""
    if np.array_equal(frames_of(keys), times):
        return keys
    keys = cut(keys, times)
    return keys.take(nearest_indices(frames_of(keys), times))


def cut(keys: Keys, times: Floats) -> Keys:
    """A copy that has a key at each of these sorted times, and the same shape.

    A cut cannot keep the shape of an easing such as Bounce, nor of an extrapolation that moves.
    """
    times = times[~find_keys(keys, times)[1]]
    if not len(times):
        return keys.copy()
    places = frames_of(keys).searchsorted(times)
    added = keys[np.maximum(places - 1, 0)]
    added["co"][:, 0], added["type"] = times, GENERATED_KEY
    for name in (*SELECTION, *HANDLE_TYPES):
        added[name] = 0  # This stands for both False and Free.
    added["handle_left"], added["handle_right"] = added["co"] - (1, 0), added["co"] + (1, 0)
    result = np.insert(keys, places, added)
    is_added = np.insert(np.zeros(len(keys), bool), places, True)
    parts = np.flatnonzero(is_added[:-1] | is_added[1:])
    # Each part lies between two old keys, or beyond them all, where the curve is level.
    passed = (~is_added).cumsum()[parts]
    is_beyond = (passed == 0) | (passed == len(keys))
    result["interpolation"][parts[is_beyond]] = LINEAR
    parts, passed = parts[~is_beyond], passed[~is_beyond]

    points = _control_points(keys[passed - 1], keys[passed])
    length = points[3, :, 0] - points[0, :, 0]
    reaches = np.diff(points[..., 0], axis=0)[::2] / length
    shares = (frames_of(result)[[parts, parts + 1]] - points[0, :, 0]) / length
    start, end = parameter(shares, reaches)
    result["handle_right"][parts] = _blossom(points, start, start, end)
    result["handle_left"][parts + 1] = _blossom(points, start, end, end)
    is_cut = is_added[parts + 1]
    values_of(result)[parts[is_cut] + 1] = _blossom(points, end, end, end)[is_cut, 1]
    return result


def write_keys(curve: FCurve, keys: Keys, is_edited: Bools) -> None:
    """Replace the curve's keys. A handle keeps its type unless Blender would then move it.

    Automatic handles depend on their neighbours, so those of the edited keys give way first.
    `keys` is left with the handles as Blender has placed them.
    """
    points = curve.keyframe_points
    points.clear()
    points.add(len(keys))
    _write(curve, keys, *_STORED)
    wanted = np.array([keys[name] for name in HANDLES])
    matters = np.full((2, len(keys)), curve.extrapolation == "LINEAR")
    matters[0, 1:] = matters[1, :-1] = keys["interpolation"][:-1] == BEZIER
    while True:
        points.handles_recalc()
        placed = np.array([read_points(curve, name) for name in HANDLES])
        is_off = np.abs(placed - wanted) > 2e-6 * (np.abs(wanted) + 1)
        is_off = (is_off[..., 0] | is_off[..., 1]) & matters
        can_move = (keys["handle_left_type"] | keys["handle_right_type"]) != FREE_HANDLE
        if not (moved := (is_off[0] | is_off[1]) & can_move).any():
            keys["handle_left"], keys["handle_right"] = placed
            return
        _pin(keys, moved & is_edited if (moved & is_edited).any() else moved)
        _write(curve, keys, *HANDLE_TYPES, *HANDLES)


def _pin(keys: Keys, chosen: Bools) -> None:
    """Make the chosen keys' handles Aligned if they are in line and were not, or else Free."""
    (left_x, left_y), (right_x, right_y) = ((keys[name] - keys["co"]).T for name in HANDLES)
    is_in_line = (
        np.abs(left_y * right_x - right_y * left_x) < 1e-4 * np.abs(right_y * left_x) + 1e-7
    )
    can_align = is_in_line & (keys["handle_right_type"] != ALIGNED_HANDLE)
    for name in HANDLE_TYPES:
        keys[name][chosen] = np.where(can_align, ALIGNED_HANDLE, FREE_HANDLE)[chosen]


def _write(curve: FCurve, keys: Keys, *names: str) -> None:
    for name in names:
        curve.keyframe_points.foreach_set(name, keys[name].astype(_STORED[name]).ravel())


def leads_of(firsts: Keys, lasts: Keys) -> Floats:
    """From the first keys to their right handles, and from the left handles to the last keys.

    The shape is (2, ..., time or value). What is not a Bezier segment counts as a straight line.
    """
    whole = lasts["co"] - firsts["co"]
    leads = np.array([firsts["handle_right"] - firsts["co"], lasts["co"] - lasts["handle_left"]])
    # Blender shortens a handle that reaches past the other key.
    leads *= (whole[..., 0] / np.maximum(leads[..., 0], whole[..., 0]))[..., None]
    return np.where((firsts["interpolation"] == BEZIER)[..., None], leads, whole / 3)


def _control_points(firsts: Keys, lasts: Keys) -> Floats:
    """The segments between these keys as Bezier curves, of shape (4, segments, time or value)."""
    leaving, arriving = leads_of(firsts, lasts)
    points = np.array([firsts["co"], firsts["co"] + leaving, lasts["co"] - arriving, lasts["co"]])
    is_held = firsts["interpolation"] == CONSTANT
    points[:, is_held, 1] = values_of(firsts)[is_held]
    return points


def _blossom(points: Floats, *parameters: Floats) -> Floats:
    """De Casteljau's construction, with a parameter of its own for each of the three steps."""
    for each in parameters:
        points = points[:-1] + (points[1:] - points[:-1]) * each[:, None]
    return points[0]
