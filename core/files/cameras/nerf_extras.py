"""The keys of transforms.json that are neither a pose nor a lens, kept for writing it again.

They are kept as the text of one JSON object, whose "frames" has each frame's keys by its name.
"""

import json

from ...checks import RotationError
from .nerf_lenses import JsonObject, is_lens_key

# These tie the cameras to other things in the same world, so they hold only in that world's axes.
_WORLD_KEYS = ("applied_transform", "applied_scale", "ply_file_path")

_POSE_KEYS = ("file_path", "transform_matrix")


def collect(shared: JsonObject, frames: list[JsonObject], names: list[str]) -> str:
    """Empty if the file has no such keys."""
    extras = _other_keys(shared)
    by_name = {name: keys for name, frame in zip(names, frames) if (keys := _other_keys(frame))}
    if by_name:
        extras["frames"] = by_name
    try:
        return json.dumps(extras) if extras else ""
    except RecursionError:
        raise RotationError("the JSON is damaged") from None


def put_back(text: str, content: JsonObject, frames: list[JsonObject], names: list[str]) -> None:
    """Adds the kept keys to a file's content and to its frames, which have these names."""
    extras, written = json.loads(text or "{}"), set(names)
    by_name = extras.pop("frames", {})
    for name, frame in zip(names, frames):
        frame |= by_name.get(name, {})
    for key, value in extras.items():
        if not (key.endswith("_filenames") and isinstance(value, list)):
            content[key] = value
        # Nerfstudio refuses a list of training or test images that names one without a frame.
        elif left := [name for name in value if str(name) in written]:
            content[key] = left


def without_world_keys(text: str) -> tuple[str, list[str]]:
    """The keys that still hold in other axes, and the names of those that were left out."""
    extras = json.loads(text or "{}")
    kept = {key: value for key, value in extras.items() if key not in _WORLD_KEYS}
    return json.dumps(kept), [key for key in _WORLD_KEYS if key in extras]


def _other_keys(keys: JsonObject) -> JsonObject:
    return {
        key: value for key, value in keys.items() if not (key in _POSE_KEYS or is_lens_key(key))
    }
