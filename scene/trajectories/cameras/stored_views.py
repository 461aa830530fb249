"""What an imported camera set keeps on its object: each view's name, and its true lens."""

import json
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ....core import RotationError
from ....core.checks import Floats
from ....core.files.cameras.intrinsics import Intrinsics, as_intrinsics
from ...clips.actions import bag_of, curves_at
from ...clips.curves import read_points
from ..origin import stored_fields
from .held_keys import hold

PROPERTY = "quaternion_tools_views"
# This property is the current view's index among those. It is keyed along with the pose, so that
# each name follows its key when the user moves or deletes keys.
PLACE = "quaternion_tools_view"
_VERSION = 1


class StoredView(NamedTuple):
    name: str
    lens: Intrinsics
    extension: str  # What the photo's file name adds to `name`.


def store_views(owner: Object, frames: Floats, views: list[StoredView], extras: str) -> None:
    lenses = dict.fromkeys(view.lens for view in views)
    places = {lens: place for place, lens in enumerate(lenses)}
    owner[PROPERTY] = {
        "version": _VERSION,
        "names": [view.name for view in views],
        "extension": max(view.extension for view in views),
        "lenses": [lens._asdict() for lens in lenses],
        "lens_of_view": [places[view.lens] for view in views],
        "extras": extras,
    }
    owner[PLACE] = 0
    hold(owner, f'["{PLACE}"]', frames, np.arange(len(views)), "Object Transforms")


def stored_views(owner: Object) -> dict[float, StoredView]:
    """The views that still have their key, by its time. Empty for any other camera."""
    bag = bag_of(owner.animation_data)
    curve = curves_at(bag, f'["{PLACE}"]').get(0) if bag else None
    if (fields := stored_fields(owner, PROPERTY)) is None or not curve:
        return {}
    try:
        if fields["version"] == _VERSION:
            lenses = [as_intrinsics(Intrinsics(**each)) for each in fields["lenses"]]
            pairs = zip(fields["names"], fields["lens_of_view"], strict=True)
            views = {
                place: StoredView(str(name), lenses[lens], str(fields["extension"]))
                for place, (name, lens) in enumerate(pairs)
            }
            return {time: views[place] for time, place in read_points(curve).tolist()}
    except (AttributeError, LookupError, TypeError, ValueError):
        pass
    raise _damaged(owner)


def stored_extras(owner: Object) -> str:
    """The other keys of the NeRF file that the camera came from. Release 1.1 stored none."""
    extras = (stored_fields(owner, PROPERTY) or {}).get("extras") or "{}"
    with suppress(TypeError, ValueError, RecursionError):
        if isinstance(json.loads(extras), dict):
            return extras
    raise _damaged(owner)


def _damaged(owner: Object) -> RotationError:
    return RotationError(
        f'The property {PROPERTY} of "{owner.name}" is damaged, from a later version, '
        f"or does not fit the keys of {PLACE}"
    )
