"""Reads and writes the JSON files of NeRF and Gaussian splatting.

transforms.json is read in its three dialects, and written so that all three take it. Gaussian
splatting's cameras.json and Nerfstudio's camera_path.json are only read.
"""

import json
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...analysis import analyze, misfit
from ...checks import Floats, RotationError
from ...matrix import matrix_from_quaternion
from ..access import printable
from ..logs.layout import OFF_UNIT
from . import nerf_extras, nerf_lenses
from .distortion import without_distortion
from .intrinsics import Intrinsics, as_intrinsics
from .nerf_lenses import JsonObject, number
from .photos import find_photos, is_file, photo_size
from .views import MOST_VIEWS, Views, check_count, located, reading

_MOST_BYTES = 256 * 1024**2
# Parsing takes some 60 bytes for each list or object, however short its text. A view has six.
_MOST_BRACKETS = 10 * MOST_VIEWS
_CAMERA_KEYS = ('"frames"', '"file_path"', '"img_name"', '"camera_path"')
_NO_CAMERAS = 'it has no list of "frames", nor is it a list of cameras'
_SYNTHETIC_SIZE = (800, 800)  # The photos of NeRF's synthetic scenes, whose files give no size.
_NERFSTUDIO_KEYS = {"camera_model", "applied_transform", "ply_file_path"}
# Matches what people leave in JSON that they edit: a comment, or a comma after the last item.
# The first group matches whole strings, so that nothing inside them is removed.
_STRAYS = re.compile(r'("(?:[^"\\]++|\\.)*+"?)|//.*|,(?=\s*+[\]}])')


def read(path: Path) -> Views:
    with reading(path), path.open("rb") as stream:
        content = _parsed(stream.read(_MOST_BYTES + 1))
        if not isinstance(content, dict):
            return _splatting(_cameras_in(content))
        if "camera_path" in content and "frames" not in content:
            return _camera_path(content, _cameras_in(content["camera_path"]))
        return _transforms(path, content, _cameras_in(content.get("frames")))


def texts(path: Path, views: Views) -> dict[Path, str]:
    """The text of the one file. What it cannot hold is added to `views.warnings`."""
    projection = nerf_lenses.projection_for(views.intrinsics)
    lenses = without_distortion(views, lambda lens: not nerf_lenses.can_hold(lens, projection))
    matrices = np.tile(np.eye(4), (len(lenses), 1, 1))
    matrices[:, :3, :3] = matrix_from_quaternion(views.quaternions)
    matrices[:, :3, 3] = views.positions + 0.0
    frames: list[JsonObject] = [
        {"file_path": name, "transform_matrix": matrix}
        for name, matrix in zip(_file_paths(path, views.names), matrices.tolist())
    ]
    content: JsonObject = {"camera_model": nerf_lenses.CAMERA_MODELS[projection]}
    # The dialects disagree on whether the file's key or the frame's wins, so only one has it.
    for keys, lens in zip([content] if len(set(lenses)) == 1 else frames, lenses):
        keys |= nerf_lenses.keys_of(lens, projection)
    try:
        nerf_extras.put_back(views.extras, content, frames, views.names)
        return {path: json.dumps(content | {"frames": frames}, indent=2) + "\n"}
    except (AttributeError, TypeError, ValueError, RecursionError):
        raise RotationError("The keys that were kept from the imported file are damaged") from None


def _file_paths(path: Path, names: list[str]) -> list[str]:
    """COLMAP's names leave out the folder of images, which file_path must include."""
    beside, below = (is_file(path.parent / folder / names[0]) for folder in ("", "images"))
    return [f"images/{name}" for name in names] if below and not beside else names


def _parsed(data: bytes) -> object:
    if len(data) > _MOST_BYTES:
        raise RotationError(f"it is over the limit of {_MOST_BYTES // 1024**2} MB")
    if not data:
        raise RotationError("it is empty")
    text = data.decode(json.detect_encoding(data), "replace")
    # Two quick checks spare a long file the parsing, which can take gigabytes.
    if len(text) > 1_000_000 and not any(key in text for key in _CAMERA_KEYS):
        raise RotationError(_NO_CAMERAS)
    if text.count("[") + text.count("{") > _MOST_BRACKETS:
        raise RotationError(f"it is over the limit of {_MOST_BRACKETS:,} lists and objects")
    try:
        with suppress(json.JSONDecodeError):
            return json.loads(text, strict=False)
        return json.loads(_STRAYS.sub(r"\1", text), strict=False)
    except json.JSONDecodeError as error:
        raise RotationError(f"the JSON is cut short or damaged. {error}") from None
    except (ValueError, RecursionError):
        raise RotationError("the JSON is damaged") from None
    except MemoryError:
        raise RotationError("there is not enough memory for it") from None


def _cameras_in(items: object) -> list[JsonObject]:
    if not (isinstance(items, list) and items and all(type(each) is dict for each in items)):
        raise RotationError(_NO_CAMERAS)
    check_count(len(items))
    return items


def _transforms(path: Path, content: JsonObject, frames: list[JsonObject]) -> Views:
    shared = {key: value for key, value in content.items() if key != "frames"}
    names, warnings = _names(frames, "file_path"), []
    file_wins = bool(_NERFSTUDIO_KEYS & set(shared)) and "aabb_scale" not in shared
    if "aabb_scale" not in shared and any(nerf_lenses.conflicts(shared, each) for each in frames):
        winner = "the file's, as Nerfstudio" if file_wins else "the frames', as instant-ngp"
        warnings.append(f"The file and its frames give different lenses: took {winner} does")
    merged = [
        nerf_lenses.merged(each, shared) if file_wins else nerf_lenses.merged(shared, each)
        for each in frames
    ]
    sizes = _sizes(path, names, merged, warnings)
    lenses, matrices = [], []
    for name, frame, keys, size in zip(names, frames, merged, sizes):
        with located(f'"{name}"'):
            matrices.append(_array(frame, "transform_matrix", (4, 4), (3, 4)))
            lenses.append(nerf_lenses.lens_from(keys, size))
    extras = nerf_extras.collect(shared, frames, names)
    return _views(names, lenses, matrices, warnings)._replace(extras=extras)


def _sizes(
    path: Path, names: list[str], frames: list[JsonObject], warnings: list[str]
) -> list[tuple[int, int]]:
    """The photos' sizes, if the file leaves any out."""
    if all("w" in each and "h" in each for each in frames):
        return [(0, 0)] * len(names)
    sizes = [photo_size(photo) if photo else None for photo in find_photos(path, names)]
    usual = next(filter(None, sizes), None)
    if not usual:
        lack = f'gives no image size, and no PNG or JPEG "{names[0]}" was found'
        if any(key in each for each in frames for key in ("fl_x", "fl_y", "cx", "cy", "w", "h")):
            raise RotationError(f'it {lack}. Add "w" and "h"')
        usual = _SYNTHETIC_SIZE
        warnings.append(f"{printable(path.name)} {lack}: took {usual[0]}x{usual[1]}")
    return [size or usual for size in sizes]


def _camera_path(content: JsonObject, cameras: list[JsonObject]) -> Views:
    """The frames of a video that was laid out in Nerfstudio's viewer. They have no photos."""
    size = number(content, "render_width"), number(content, "render_height")
    kind = str(content.get("camera_type") or "perspective").strip().upper()
    model = {"camera_model": "PINHOLE" if kind == "PERSPECTIVE" else kind}
    lenses, matrices = [], []
    for place, camera in enumerate(cameras, 1):
        with located(f"view {place:,}"):
            matrices.append(_array(camera, "camera_to_world", (4, 4), (16,)).reshape(4, 4))
            lenses.append(nerf_lenses.lens_from(model | {"y_fov": number(camera, "fov")}, size))
    names = [f"{place:05}.jpg" for place in range(len(cameras))]  # As Nerfstudio renders them.
    rate = number(content, "fps", 0)
    return _views(names, lenses, matrices, [])._replace(frame_rate=rate if 0 < rate < 1e6 else None)


def _splatting(cameras: list[JsonObject]) -> Views:
    if "transform" in cameras[0] and "img_name" not in cameras[0]:
        raise RotationError(
            "it is Nerfstudio's exported list of cameras, which holds no lens. "
            "Import the data set's transforms.json"
        )
    names, lenses, matrices = _names(cameras, "img_name"), [], []
    for name, camera in zip(names, cameras):
        with located(f'"{name}"'):
            width, height, fx, fy = (number(camera, key) for key in ("width", "height", "fx", "fy"))
            lenses.append(as_intrinsics((width, height, fx, fy, width / 2, height / 2)))
            # The file has OpenCV's camera axes, whose Y and Z oppose those of transforms.json.
            rotation = _array(camera, "rotation", (3, 3)) * (1, -1, -1)
            matrices.append(np.column_stack([rotation, _array(camera, "position", (3,))]))
    return _views(names, lenses, matrices, [])


def _names(frames: list[JsonObject], key: str) -> list[str]:
    names = []
    for place, frame in enumerate(frames, 1):
        if not isinstance(name := frame.get(key), str):
            raise RotationError(f"view {place:,} has no {key}")
        names.append(name)
    return names


def _array(keys: JsonObject, name: str, *shapes: tuple[int, ...]) -> Floats:
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        array = np.array(keys[name], np.float64)
        if array.shape in shapes and np.isfinite(array).all():
            return array
    raise RotationError(f"{name} must be {'x'.join(map(str, shapes[0]))} finite numbers")


def _views(
    names: list[str], lenses: list[Intrinsics], matrices: list[Floats], warnings: list[str]
) -> Views:
    rows = np.array([matrix[:3] for matrix in matrices])
    analysis = analyze(rows)
    with np.errstate(all="ignore"):
        # Tools scale a whole scene evenly, cameras included, which changes no view.
        evenness = analysis.scale / np.abs(analysis.scale).mean(axis=1, keepdims=True)
    faults = {
        "is mirrored": analysis.mirrored,
        "holds no rotation": ~(misfit(replace(analysis, scale=evenness)) <= OFF_UNIT),
        "has its translation in the last row": np.array(
            [np.abs(matrix[3:, :3]).sum() > 1e-6 for matrix in matrices]
        ),
    }
    for fault, found in faults.items():
        if found.any():
            raise RotationError(f'the matrix of "{names[found.argmax()]}" {fault}')
    return Views(names, lenses, rows[:, :, 3], analysis.quaternion, warnings)
