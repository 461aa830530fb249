"""Reads transforms.json in its three dialects and Gaussian splatting's cameras.json.

Writes a transforms.json that all three take.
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
from . import nerf_lenses
from .distortion import without_distortion
from .intrinsics import Intrinsics, Projection, as_intrinsics
from .nerf_lenses import JsonObject, number
from .photos import find_photos, is_file, photo_size
from .views import Views, check_count, located, reading

_MOST_BYTES = 256 * 1024**2
_SYNTHETIC_SIZE = (800, 800)  # The photos of NeRF's synthetic scenes, whose files give no size.
_NERFSTUDIO_KEYS = {"camera_model", "applied_transform", "ply_file_path"}
# Matches what people leave in JSON that they edit: a comment, or a comma after the last item.
# The first group matches whole strings, so that nothing inside them is removed.
_STRAYS = re.compile(r'("(?:[^"\\]++|\\.)*+"?)|//.*|,(?=\s*+[\]}])')


def read(path: Path) -> Views:
    with reading(path), path.open("rb") as stream:
        content = _parsed(stream.read(_MOST_BYTES + 1))
        frames = content.get("frames") if isinstance(content, dict) else content
        if not (isinstance(frames, list) and frames and all(type(each) is dict for each in frames)):
            raise RotationError('it has no list of "frames", nor is it a list of cameras')
        check_count(len(frames))
        if isinstance(content, dict):
            return _transforms(path, content, frames)
        return _splatting(frames)


def texts(path: Path, views: Views) -> dict[Path, str]:
    """The text of the one file. What it cannot hold is added to `views.warnings`."""
    is_fisheye = all(nerf_lenses.can_hold(lens, "FISHEYE") for lens in views.intrinsics)
    projection: Projection = "FISHEYE" if is_fisheye else "PERSPECTIVE"
    lenses = without_distortion(views, lambda lens: not nerf_lenses.can_hold(lens, projection))
    matrices = np.tile(np.eye(4), (len(lenses), 1, 1))
    matrices[:, :3, :3] = matrix_from_quaternion(views.quaternions)
    matrices[:, :3, 3] = views.positions + 0.0
    frames: list[JsonObject] = [
        {"file_path": name, "transform_matrix": matrix}
        for name, matrix in zip(_file_paths(path, views.names), matrices.tolist())
    ]
    content: JsonObject = {"camera_model": "OPENCV_FISHEYE" if is_fisheye else "OPENCV"}
    # The dialects disagree on whether the file's key or the frame's wins, so only one has it.
    for keys, lens in zip([content] if len(set(lenses)) == 1 else frames, lenses):
        keys |= nerf_lenses.keys_of(lens) | ({"is_fisheye": True} if is_fisheye else {})
    return {path: json.dumps(content | {"frames": frames}, indent=2) + "\n"}


def _file_paths(path: Path, names: list[str]) -> list[str]:
    """COLMAP's names leave out the folder of images, which file_path must include."""
    beside, below = (is_file(path.parent / folder / names[0]) for folder in ("", "images"))
    return [f"images/{name}" for name in names] if below and not beside else names


def _parsed(data: bytes) -> object:
    if len(data) > _MOST_BYTES:
        raise RotationError(f"it is over the limit of {_MOST_BYTES // 1024**2} MB")
    text = data.decode(json.detect_encoding(data), "replace")
    try:
        with suppress(json.JSONDecodeError):
            return json.loads(text, strict=False)
        return json.loads(_STRAYS.sub(r"\1", text), strict=False)
    except json.JSONDecodeError as error:
        raise RotationError(f"the JSON is cut short or damaged. {error}") from None
    except (ValueError, RecursionError):
        raise RotationError("the JSON is damaged") from None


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
    return _views(names, lenses, matrices, warnings)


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


def _splatting(cameras: list[JsonObject]) -> Views:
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
