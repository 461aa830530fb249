"""Shows each view's photo behind the camera, by keys alone, so that it needs no add-on.

Photos whose names differ only in a number are one image sequence, whose offset is keyed. Each
sequence or lone photo is a background, which is switched on for its own views.
"""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Camera

from ....core.checks import Floats
from ....core.files.cameras.intrinsics import Intrinsics
from ....core.files.cameras.photos import photo_size
from ....core.words import counted
from .held_keys import set_or_hold
from .lens import Output

MOST_BACKGROUNDS = 1000  # The time that a frame takes grows with the square of their number.

# A photo's number may have up to seven digits, which a float32 key holds exactly.
_NUMBERED = re.compile(r"(.*?)(?<![0-9])([0-9]{1,7})([^0-9]*)")


class Photo(NamedTuple):
    view: int
    path: Path
    digits: str  # Its number in a sequence, or empty.
    lens: Intrinsics


def plan(
    paths: Sequence[Path | None], lenses: Sequence[Intrinsics]
) -> tuple[list[list[Photo]], list[str]]:
    """The photos of each background, and warnings."""
    sequences = _sequences(paths, lenses)
    if len(sequences) > MOST_BACKGROUNDS:
        return [], [f"The photos are not shown: over {MOST_BACKGROUNDS:,} fit no numbered sequence"]
    warnings = [warning for photos in sequences if (warning := _shape_warning(photos[0]))][:1]
    if sequences and (missing := paths.count(None)):
        warnings.append(f"No photo was found for {counted(missing, 'view')}")
    return sequences, warnings


def add(camera: Camera, frames: Floats, sequences: list[list[Photo]], output: Output) -> None:
    for photos in sequences:
        _add_background(camera, frames, photos, output)
    camera.show_background_images = bool(sequences)


def _sequences(paths: Sequence[Path | None], lenses: Sequence[Intrinsics]) -> list[list[Photo]]:
    families = defaultdict(list)
    for view, (path, lens) in enumerate(zip(paths, lenses)):
        if path:
            match = _NUMBERED.fullmatch(path.stem)
            start, digits, end = match.groups() if match else (path.stem, "", None)
            family = path.parent, start, end, path.suffix, lens.width, lens.height
            families[family].append(Photo(view, path, digits, lens))
    sequences = defaultdict(list)
    for family, photos in families.items():
        shortest = min(len(photo.digits) for photo in photos)
        for photo in photos:
            padding = len(photo.digits) if photo.digits.startswith("0") else shortest
            sequences[family, padding].append(photo)
    return list(sequences.values())


def _add_background(camera: Camera, frames: Floats, photos: list[Photo], output: Output) -> None:
    # Blender pads a sequence's numbers to the length of the one in its path, so take the shortest.
    first = min(photos, key=lambda photo: len(photo.digits))
    shape, views = Output.of_lens(first.lens), [photo.view for photo in photos]
    background = camera.background_images.new()
    background.show_expanded, background.alpha = False, 1
    if shape[:2] == output[:2]:
        background.frame_method = "STRETCH"
    else:  # The photo must fill the frame's width, as the sensor does.
        background.frame_method = "CROP" if shape.tallness > output.tallness else "FIT"
    background.image = image = bpy.data.images.new(first.path.name, 1, 1)
    image.source = "SEQUENCE" if len({photo.path for photo in photos}) > 1 else "FILE"
    # Setting the path cannot fail half way through an import, as loading the image could.
    image.filepath = _blender_path(first.path)  # type: ignore[assignment]
    image.display_aspect = shape.pixel_aspect
    if image.source == "SEQUENCE":
        # A cycle of one frame shows the photo numbered offset + 1, whatever the frame.
        user = background.image_user
        user.frame_duration, user.use_cyclic, user.use_auto_refresh = 1, True, True
        offsets = np.array([int(photo.digits) - 1 for photo in photos])
        set_or_hold(user, "frame_offset", frames[views], offsets)
    shown = np.zeros(len(frames), bool)
    shown[views] = True
    # Key the first view, each view that shows this background, and the view after each of those.
    keyed = shown | np.append(True, shown[:-1])
    set_or_hold(background, "show_background_image", frames[keyed], shown[keyed])


def _blender_path(path: Path) -> str | bytes:
    """The path, made relative if Blender's own Open Image would do so.

    It is passed as bytes, because Blender refuses a text that is not valid UTF-8.
    """
    name, preferences = os.fsencode(path), bpy.context.preferences
    if bpy.data.is_saved and preferences and preferences.filepaths.use_relative_paths:
        with suppress(ValueError):  # It is on another drive.
            return bpy.path.relpath(name)
    return name


def _shape_warning(photo: Photo) -> str:
    """Warns of a photo that was turned, cropped or undistorted. A smaller copy is fine."""
    width, height = photo_size(photo.path) or photo.lens[:2]
    if abs(height - width * photo.lens.height / photo.lens.width) <= 1.5:
        return ""
    return (
        f'The photo "{photo.path.name}" is {width}x{height} but its camera is '
        f"{photo.lens.width}x{photo.lens.height}, so it will not line up"
    )
