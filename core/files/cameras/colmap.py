"""Reads a COLMAP model, text or binary, and writes one as text."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Generic, NamedTuple, TextIO, TypeVar

import numpy as np

from ...checks import Bools, Floats, RotationError, as_unit_quaternions
from ...words import counted, listed
from ..access import FilePath, file_errors, printable
from ..lines import encoding_of
from ..logs.layout import OFF_UNIT
from . import colmap_binary, colmap_text
from .distortion import without_distortion
from .intrinsics import MODELS, Intrinsics
from .views import Views, in_name_order, reading

_PARTS = ("cameras", "images", "points3D", "rigs", "frames")
_SUFFIXES = (".bin", ".txt")  # In COLMAP's order of preference.
_STEMS = {part.lower() for part in _PARTS}

_Record = TypeVar("_Record")


class _PartReader(NamedTuple, Generic[_Record]):
    """Reads the records of one of a model's files, in either of its two forms."""

    binary: Callable[[io.BufferedReader], Iterator[_Record]]
    text: Callable[[TextIO, colmap_text.Warn], Iterator[_Record]]


_CAMERAS = _PartReader(colmap_binary.cameras, colmap_text.cameras)
_IMAGES = _PartReader(colmap_binary.images, colmap_text.images)
_RIGS = _PartReader(colmap_binary.rigs, colmap_text.rigs)
_FRAMES = _PartReader(colmap_binary.frames, colmap_text.frames)


def is_model(path: Path) -> bool:
    """Whether this is a model's folder or one of its files. A log may be called frames.txt too."""
    stem, suffix = path.stem.lower(), path.suffix.lower()
    if stem == "points3d" or (stem in _STEMS and suffix == ".bin"):
        return True
    cameras, images = _files(path)
    if path.is_dir() or path.name == "project.ini":
        return images.exists()
    camera = _first_record(_CAMERAS, cameras)
    if stem in _STEMS and (camera or (path.parent / "points3D.txt").exists()):
        return True
    image = _first_record(_IMAGES, images)
    return bool(image and _is_sound(np.array(image.pose)) and not _is_number(image.name))


def read(path: Path) -> Views:
    with reading(path):
        path.stat()
        cameras_file, images_file = _files(path)
    views = _read(cameras_file, images_file)
    binary = images_file.with_suffix(".bin")
    if images_file.suffix == ".txt" and binary.is_file():
        with suppress(RotationError):
            if not _same_poses(views, _read(*_files(binary))):
                views.warnings.append(f"{binary.name} holds other poses, which COLMAP would read")
    return views


def texts(path: Path, views: Views) -> dict[Path, str]:
    """The text of each of a model's files. What they cannot hold is added to `views.warnings`.

    They go in `path` if that is a folder, and otherwise beside it.
    """
    check_folder(path)
    folder = _folder_for(path)
    lenses = without_distortion(views, lambda lens: MODELS[lens.model].number is None)
    camera_ids = {lens: number for number, lens in enumerate(dict.fromkeys(lenses), 1)}
    cameras = [
        "# CAMERA_ID MODEL WIDTH HEIGHT PARAMS[]",
        f"# Number of cameras: {len(camera_ids)}",
    ]
    for lens, number in camera_ids.items():
        cameras.append(_line(number, lens.model, lens.width, lens.height, *lens.parameters))
    images = [
        "# IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME, then a line for its points",
        f"# Number of images: {len(lenses)}",
    ]
    poses = np.hstack([views.quaternions, views.positions]) + 0.0
    for number, (pose, lens, name) in enumerate(zip(poses.tolist(), lenses, views.names), 1):
        images += [_line(number, *pose, camera_ids[lens], name), ""]
    if spaced := [name for name in views.names if " " in name]:
        views.warnings.append(
            f"COLMAP reads a name only up to its first space, which cuts "
            f'{counted(len(spaced), "name")}, such as "{spaced[0]}"'
        )
    parts = {"cameras": cameras, "images": images, "points3D": ["# Number of points: 0"]}
    return {folder / f"{part}.txt": "\n".join(lines) + "\n" for part, lines in parts.items()}


def check_folder(path: FilePath) -> None:
    """Refuses to write a model where an old one would override it, or lose its points."""
    overriding = [*(f"{part}.bin" for part in _PARTS), "frames.txt", "rigs.txt"]
    with file_errors("write", path):
        folder = _folder_for(Path(path))
        found = [name for name in overriding if (folder / name).exists()]
        has_points = _has_records(folder / "points3D.txt")
    if found:
        cause = f"COLMAP would read the old {listed(found)} there, and ignore the new poses"
    elif has_points:
        cause = "the points in its points3D.txt would be lost"
    else:
        return
    raise RotationError(
        f'Cannot write a model in "{printable(folder)}": {cause}. Choose another folder'
    )


def _folder_for(path: Path) -> Path:
    return path.parent if path.suffix.lower() in _SUFFIXES and not path.is_dir() else path


def _files(path: Path) -> tuple[Path, Path]:
    """The model's files of cameras and of images. An unknown name is taken to be the latter."""
    if path.is_dir() or path.name == "project.ini":
        folder = path if path.is_dir() else path.parent
        files = [folder / f"images{suffix}" for suffix in _SUFFIXES]
        path = next(filter(Path.exists, files), files[-1])
    is_other_part = path.stem.lower() in _STEMS - {"images"}
    suffix = ".bin" if path.suffix.lower() == ".bin" else ".txt"
    images = path.parent / f"images{suffix}" if is_other_part else path
    return path.parent / f"cameras{suffix}", images


@contextmanager
def _records(
    part: _PartReader[_Record], path: Path, warnings: list[str]
) -> Iterator[Iterator[_Record]]:
    """Opens the file. Any error that is raised while it is open gets the file's name."""

    def warn(fault: str) -> None:
        warnings.append(f"{printable(path.name)} {fault}")

    with reading(path), path.open("rb") as stream:
        if path.suffix.lower() == ".bin":
            yield part.binary(stream)
        else:
            with io.TextIOWrapper(stream, encoding_of(stream.peek(4)[:4]), "replace") as text:
                yield part.text(text, warn)


def _first_record(part: _PartReader[_Record], path: Path) -> _Record | None:
    """None if the file is missing, or does not start with such a record."""
    if path.is_file():
        with suppress(RotationError), _records(part, path, []) as records:
            return next(records, None)
    return None


def _is_number(name: str) -> bool:
    return not any(each.isalpha() and each not in "eE" for each in name)


def _read(cameras_file: Path, images_file: Path) -> Views:
    warnings: list[str] = []
    with _records(_IMAGES, images_file, warnings) as image_records:
        if not (images := list(image_records)):
            raise RotationError("it holds no images")
        poses = np.array([image.pose for image in images])
        if not (sound := _is_sound(poses)).all():
            raise RotationError(f'the pose of "{images[sound.argmin()].name}" is damaged')
    with _records(_CAMERAS, cameras_file, warnings) as records:
        cameras: dict[int, Intrinsics] = {}
        for camera_id, lens in records:
            if cameras.setdefault(camera_id, lens) != lens:
                raise RotationError(f"it has two cameras with the id {camera_id}")
        for image in images:
            if image.camera_id not in cameras:
                raise RotationError(
                    f'it lacks camera {image.camera_id}, of "{image.name}" in {images_file.name}'
                )
    warnings += _frames_file_warnings(images, images_file)
    names = [image.name for image in images]
    lenses = [cameras[image.camera_id] for image in images]
    return Views(names, lenses, poses[:, 4:], as_unit_quaternions(poses[:, :4]), warnings)


def _frames_file_warnings(images: list[colmap_text.Image], images_file: Path) -> list[str]:
    """Warns if the model's `frames` file holds other poses than its `images` file.

    COLMAP reads the poses in `frames`, but many scripts edit only those in `images`.
    """
    frames_file, rigs_file = (images_file.with_stem(part) for part in ("frames", "rigs"))
    if images_file.stem.lower() != "images" or not frames_file.is_file():
        return []
    try:
        with _records(_FRAMES, frames_file, []) as records:
            rig_poses = dict(records)
        offset_cameras = set()
        if rigs_file.is_file():
            with _records(_RIGS, rigs_file, []) as camera_ids:
                offset_cameras = set(camera_ids)
    except RotationError as error:
        return [f"{error}. The poses are those of {images_file.name}"]
    # A rig's pose is that of its reference camera, so its other cameras cannot be compared.
    shared = [each for each in images if each.id in rig_poses]
    shared = [each for each in shared if each.camera_id not in offset_cameras]
    ours = np.reshape([each.pose for each in shared], (-1, 7))
    theirs = np.reshape([rig_poses[each.id] for each in shared], (-1, 7))
    if (agree := _agree(ours, theirs)).all():
        return []
    return [
        f"{frames_file.name}, which COLMAP would read, holds other poses for "
        f'{counted(int((~agree).sum()), "view")}, such as "{shared[agree.argmin()].name}". '
        f"These are from {images_file.name}"
    ]


def _agree(a: Floats, b: Floats) -> Bools:
    """Which pairs of poses (n, 7) are equal within rounding, whatever their quaternions' signs."""
    flipped = b * (-1, -1, -1, -1, 1, 1, 1)
    return np.asarray(np.isclose(a, [b, flipped], atol=1e-4).all(axis=2).any(axis=0))


def _is_sound(poses: Floats) -> Bools:
    """Which poses (..., 7) are finite, and start with a quaternion of about unit length."""
    lengths = np.hypot.reduce(poses[..., :4], axis=-1)
    return (np.abs(lengths - 1) <= OFF_UNIT) & np.isfinite(poses).all(axis=-1)


def _same_poses(a: Views, b: Views) -> bool:
    a, b = in_name_order(a), in_name_order(b)
    poses = (np.hstack([each.quaternions, each.positions]) for each in (a, b))
    return a.names == b.names and bool(_agree(*poses).all())


def _has_records(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return any(line.strip() and not line.startswith(b"#") for line in stream)


def _line(*fields: object) -> str:
    return " ".join(map(str, fields))
