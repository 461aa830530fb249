"""Gives an imported camera its lenses, names and photos, and sets the scene up to show them."""

from pathlib import Path

from bpy.types import Object, Scene

from ....core import Poses
from ....core.checks import Floats
from ....core.files.access import printable
from ....core.files.cameras.photos import find_photos
from ....core.words import counted, listed
from . import backgrounds
from .held_keys import set_or_hold
from .lens import Output, camera_data, camera_settings, common_output, lens_warnings
from .stored_views import StoredView, store_views

_LONGEST_MARKER = 63  # Blender cuts a marker's name after this many bytes.
_STOCK_NAMES = ("sparse", "colmap", "text", "txt", "transforms", "cameras")


class CameraSet:
    """The lenses and photos of a file's views. Making one checks them, and changes nothing."""

    def __init__(self, file: Path, poses: Poses) -> None:
        self.name = _set_name(file, poses.format)
        self.names, self.lenses = poses.names, poses.intrinsics
        self.extras = poses.extras
        self.output = common_output(self.lenses)
        self.photos = find_photos(file, self.names)
        self.sequences, faults = backgrounds.plan(self.photos, self.lenses)
        self.warnings = lens_warnings(self.lenses, self.output) + faults

    def facts(self) -> list[str]:
        """Short lines for the dialog."""
        sizes = dict.fromkeys(f"{lens.width}x{lens.height}" for lens in self.lenses)
        models = dict.fromkeys(lens.model for lens in self.lenses)
        count = len(set(self.lenses))
        return [
            f"Size {listed(list(sizes), 2)}",
            f"{count:,} {'lens' if count == 1 else 'lenses'}: {listed(list(models), 2)}",
            self.photos_found,
        ]

    @property
    def photos_found(self) -> str:
        count = len(self.photos) - self.photos.count(None)
        return f"{counted(count, 'photo') if count else 'No photos'} found"

    def equip(self, camera: Object, frames: Floats) -> None:
        """Keys each view's lens, name and photo on its frame."""
        data = camera_data(camera)
        data.sensor_fit = "HORIZONTAL"
        for name, values in camera_settings(self.lenses).items():
            set_or_hold(data, name, frames, values)
        extensions = map(_added_extension, self.names, self.photos)
        views = list(map(StoredView, self.names, self.lenses, extensions))
        store_views(camera, frames, views, self.extras)
        backgrounds.add(data, frames, self.sequences, self.output)

    def set_up(self, scene: Scene, camera: Object, frames: Floats) -> list[str]:
        """Makes the scene show the views. Returns a sentence on each setting that it replaced."""
        changes = []
        if not self._suits(scene):
            before = _described(scene)
            self.output.apply(scene.render)
            changes.append(f"The resolution is now {_described(scene)} (was {before})")
        if scene.camera:
            changes.append(f'It replaces "{scene.camera.name}" as the scene\'s camera')
        scene.camera = camera
        self._add_markers(scene, frames)
        return changes

    def resolution_warnings(self, scene: Scene) -> list[str]:
        """Warns if the scene's resolution or pixel aspect is not that of the views."""
        if self._suits(scene):
            return []
        return [f"The views need a resolution of {self.output.label}, not {_described(scene)}"]

    def _suits(self, scene: Scene) -> bool:
        return Output.of_render(scene.render).matches(self.output)

    def _add_markers(self, scene: Scene, frames: Floats) -> None:
        """The scene's own markers stay, and none is doubled."""
        markers = scene.timeline_markers
        present = {(marker.name, marker.frame) for marker in markers}
        for name, frame in zip(self.names, frames.round().astype(int).tolist()):
            # Keep the end of a long name, since that is what tells the photos apart.
            label = name.encode()[-_LONGEST_MARKER:].decode(errors="ignore")
            if (label, frame) not in present:
                markers.new(label, frame=frame).select = False


def _set_name(file: Path, format: str) -> str:
    """The nearest name that not every set has: "garden" for garden/sparse/0/images.bin."""
    is_own_name = format == "NERF" or file.is_dir()
    names = [file.stem] if is_own_name else []
    names += [folder.name for folder in file.absolute().parents]
    telling = (name for name in names if name.lower() not in _STOCK_NAMES and not name.isdecimal())
    return printable(next(telling, "") or file.stem)


def _added_extension(name: str, photo: Path | None) -> str:
    return photo.suffix if photo and not name.endswith(photo.suffix) else ""


def _described(scene: Scene) -> str:
    render = scene.render
    label = Output.of_render(render, 100).label
    share = render.resolution_percentage
    return label if share == 100 else f"{label} at {share}%"
