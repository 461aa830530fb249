"""Collects a camera's image name and lens on each frame that is exported."""

import math
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
from bpy.types import Object, Scene

from ....core import Poses, RotationError, analyze
from ....core.analysis import NOISE_ANGLE
from ....core.checks import Floats
from ....core.files.access import printable
from ....core.files.cameras.distortion import pixels
from ....core.files.cameras.intrinsics import Intrinsics
from ....core.files.cameras.nerf_extras import without_world_keys
from ....core.words import counted, listed
from ...matrices import as_array, is_evaluated, matrix_in
from ...targets import Target, quoted
from ..axes import FileAxes
from ..exporting import scene_frames
from ..origin import stored_fields, stored_origin
from .lens import Output, camera_data, common_output, intrinsics_of, is_camera, rendered_intrinsics
from .stored_views import PROPERTY, StoredView, stored_extras, stored_views

_FRAME_DECIMALS = 3  # Frames that agree to this many decimals count as the same.


class ViewRecorder:
    """Gathers the views of an export. Call `record` on each frame, once the scene is at it."""

    def __init__(
        self, camera: Target, scene: Scene, file: Path, axes: FileAxes, *, photos: bool
    ) -> None:
        """With `photos`, an imported view keeps its photo's name and lens."""
        if not isinstance(camera, Object) or not is_camera(camera):
            raise RotationError(f"{quoted(camera)} is not a camera, which this format needs")
        self._data = camera_data(camera)
        if self._data.animation_data and not is_evaluated(camera):
            raise RotationError(f"{quoted(camera)} is disabled in viewports: enable it to export")
        self._camera, self._scene, self._file, self._format = camera, scene, file, axes.format
        self._names: list[str] = []
        self._lenses: list[Intrinsics] = []
        self._matrices: dict[float, Floats] = {}
        self._rendered = 0
        self.warnings: list[str] = []
        self._extras = self._extras_in(axes) if axes.format == "NERF" else ""
        self._has_photos = photos and stored_fields(camera, PROPERTY) is not None
        self._stored = self._views_by_frame() if self._has_photos else {}
        self._percentage = self._photo_percentage() if self._stored else 100

    def record(self, frame: float) -> None:
        camera, data = self._camera, self._data
        if data.type != "PERSP":
            raise RotationError(f"On frame {frame:g}, {quoted(camera)} is not a perspective camera")
        if view := self._stored.get(round(frame, _FRAME_DECIMALS)):
            # NeRF's files may leave out the extension, and COLMAP's may not.
            self._names.append(view.name + (view.extension if self._format == "COLMAP" else ""))
            self._lenses.append(self._photo_lens(view.lens))
        else:
            self._names.append(self._rendered_name(frame))
            self._lenses.append(rendered_intrinsics(data, self._scene.render))
            self._rendered += 1
        self._matrices[frame] = as_array(matrix_in(camera, "WORLD"))

    def added_to(self, poses: Poses) -> Poses:
        self._check_matrices()
        if self._rendered and self._has_photos:
            self.warnings.append(
                f"No imported view is keyed on {counted(self._rendered, 'frame')}, "
                "so the render's name and lens stand there"
            )
        if self._rendered and self._scene.render.is_movie_format:
            self.warnings.append("The output is a video, so its frames are named as in 0001.png")
        return replace(poses, names=self._names, intrinsics=self._lenses, extras=self._extras)

    def summary(self) -> str:
        sizes = dict.fromkeys(f"{lens.width}x{lens.height}" for lens in self._lenses)
        text = f"at {listed(list(sizes), 2)}"
        shifts = [(each.cx - each.width / 2, each.cy - each.height / 2) for each in self._lenses]
        if (shift := np.hypot.reduce(shifts, axis=1).max()) > 0.5:
            text += f". Gaussian splatting will ignore the shift, of up to {pixels(shift)}"
        return text

    def _extras_in(self, axes: FileAxes) -> str:
        """The imported file's other keys, less any that do not hold in these axes."""
        extras, origin = stored_extras(self._camera), stored_origin(self._camera)
        if origin and (origin.format, origin.convention) == (axes.format, axes.convention):
            return extras
        extras, dropped = without_world_keys(extras)
        if dropped:
            self.warnings.append(f"Left out {listed(dropped)}, as the axes are not the file's own")
        return extras

    def _views_by_frame(self) -> dict[float, StoredView]:
        if not (views := stored_views(self._camera)):
            return {}
        frames = scene_frames(self._camera, np.array(list(views)), self._scene).tolist()
        return {round(frame, _FRAME_DECIMALS): view for frame, view in zip(frames, views.values())}

    def _photo_percentage(self) -> int:
        """The scene scales the photos only while it still has their resolution."""
        render = self._scene.render
        output = Output.of_render(render, 100)
        own = common_output([view.lens for view in self._stored.values()])
        if not any(output.matches(Output.of_lens(view.lens)) for view in self._stored.values()):
            self.warnings.append(
                f"The lenses are for the photos' {own.label}, not the scene's {output.label}: "
                "to render these views, set Images to Renders"
            )
            return 100
        if render.resolution_percentage != 100:
            self.warnings.append(
                f"The lenses are for photos scaled to the scene's {render.resolution_percentage}%"
            )
        return render.resolution_percentage

    def _photo_lens(self, stored: Intrinsics) -> Intrinsics:
        """The camera's present lens, with the stored distortion, which Blender cannot hold."""
        shown = intrinsics_of(self._data, Output.of_lens(stored).scaled(self._percentage))
        if all(map(_is_same_in_float32, shown[:6], stored[:6])):
            return stored
        return shown._replace(model=stored.model, distortion=stored.distortion)

    def _rendered_name(self, frame: float) -> str:
        if round(frame, _FRAME_DECIMALS) % 1:
            raise RotationError(
                f"Blender renders no image on frame {frame:g}: export a frame range in whole steps"
            )
        render = self._scene.render
        if render.is_movie_format:
            return f"{round(frame):04}.png"
        image = Path(os.path.normpath(render.frame_path(frame=round(frame))))
        folder = os.path.normpath(self._file.absolute().parent)
        # A NeRF file gives the way to its images. COLMAP is told their folder separately.
        if self._format == "NERF" and image.is_relative_to(folder):
            return printable(image.relative_to(folder).as_posix())
        return printable(image.name)

    def _check_matrices(self) -> None:
        """Blender renders through the whole matrix, of which a file holds only the pose."""
        frames, analysis = list(self._matrices), analyze(np.array(list(self._matrices.values())))
        camera = quoted(self._camera)
        if analysis.mirrored.any():
            raise RotationError(
                f"On frame {frames[analysis.mirrored.argmax()]:g}, {camera} is mirrored, "
                "and so is its image: make its scale positive"
            )
        if analysis.shear.max() > NOISE_ANGLE:
            self.warnings.append(
                f"On frame {frames[analysis.shear.argmax()]:g}, {camera} is sheared by "
                f"{np.degrees(analysis.shear.max()):.2g}°, so its image will not match the file"
            )


def _is_same_in_float32(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-6, abs_tol=2e-4)
