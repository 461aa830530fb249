"""Converts between a camera's intrinsics and Blender's focal length, shift and image size."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from bpy.types import Camera, Object, RenderSettings

from ....core import RotationError
from ....core.checks import Floats
from ....core.files.cameras.distortion import UNSEEN, largest_distortion, pixels
from ....core.files.cameras.intrinsics import Intrinsics
from ....core.words import counted, listed

_SIZES = range(4, 65_537)  # The widths and heights that Blender can render.
_MOST_ASPECT = 200
_FULL_FRAME = 36.0  # The width of Blender's default sensor, in millimetres.


class Output(NamedTuple):
    """An image's size and pixel aspect. Blender keeps them on the scene, so views share them."""

    width: int
    height: int
    aspect: float  # A pixel's height over its width, which is fx / fy.

    @classmethod
    def of_lens(cls, lens: Intrinsics) -> "Output":
        return cls(lens.width, lens.height, lens.fx / lens.fy)

    @classmethod
    def of_render(cls, render: RenderSettings, percentage: int | None = None) -> "Output":
        aspect = render.pixel_aspect_y / render.pixel_aspect_x
        whole = cls(render.resolution_x, render.resolution_y, aspect)
        return whole.scaled(percentage or render.resolution_percentage)

    @property
    def pixel_aspect(self) -> tuple[float, float]:
        """The pixel aspect's X and Y, neither of which Blender allows under 1."""
        return max(1, 1 / self.aspect), max(1, self.aspect)

    @property
    def label(self) -> str:
        aspect = " with pixel aspect {:.6g}:{:.6g}".format(*self.pixel_aspect)
        return f"{self.width}x{self.height}{'' if abs(self.aspect - 1) < 1e-6 else aspect}"

    @property
    def tallness(self) -> float:
        return self.height * self.aspect / self.width

    def scaled(self, percentage: int) -> "Output":
        width, height = (max(size * percentage // 100, 1) for size in (self.width, self.height))
        return Output(width, height, self.aspect)

    def matches(self, other: "Output") -> bool:
        return self[:2] == other[:2] and _aspect_error(self, other) <= UNSEEN

    def apply(self, render: RenderSettings) -> None:
        render.resolution_x, render.resolution_y = self.width, self.height
        render.resolution_percentage = 100
        render.pixel_aspect_x, render.pixel_aspect_y = self.pixel_aspect


def is_camera(target: object) -> bool:
    return isinstance(target, Object) and target.type == "CAMERA"


def camera_data(camera: Object) -> Camera:
    if not isinstance(camera.data, Camera):
        raise RotationError(f'"{camera.name}" is not a camera')
    return camera.data


def common_output(lenses: Sequence[Intrinsics]) -> Output:
    """The commonest size, and the middle one of its pixel aspects."""
    ((width, height), _), *_ = Counter(lens[:2] for lens in lenses).most_common(1)
    aspects = sorted(lens.fx / lens.fy for lens in lenses if lens[:2] == (width, height))
    output = Output(width, height, aspects[len(aspects) // 2])
    if width not in _SIZES or height not in _SIZES:
        raise RotationError(f"Blender has no resolution of {width}x{height}")
    if not 1 / _MOST_ASPECT <= output.aspect <= _MOST_ASPECT:
        raise RotationError(f"Blender has no pixel aspect for an fx / fy of {output.aspect:g}")
    return output


def camera_settings(lenses: Sequence[Intrinsics]) -> dict[str, Floats]:
    """Each view's value of each property, for a camera whose sensor fit is horizontal."""
    width, height, fx, fy, cx, cy = np.array([lens[:6] for lens in lenses], float).T
    # A focal length cannot be under 1 mm, so the widest views need a larger sensor.
    sensor = np.full(len(lenses), max(_FULL_FRAME, np.ceil((width / fx).max())))
    return {
        "sensor_width": sensor,
        "lens": fx * sensor / width,
        "shift_x": (width / 2 - cx) / width,
        "shift_y": (cy - height / 2) * fx / fy / width,
    }


def intrinsics_of(camera: Camera, output: Output) -> Intrinsics:
    width, height, aspect = output
    fit = camera.sensor_fit
    is_horizontal = fit == "HORIZONTAL" or (fit == "AUTO" and output.tallness <= 1)
    span = width if is_horizontal else height * aspect  # What the sensor covers, in pixel widths.
    fx = camera.lens * span / (camera.sensor_height if fit == "VERTICAL" else camera.sensor_width)
    cx, cy = width / 2 - camera.shift_x * span, height / 2 + camera.shift_y * span / aspect
    return Intrinsics(width, height, fx, fx / aspect, cx, cy)


def rendered_intrinsics(camera: Camera, render: RenderSettings) -> Intrinsics:
    lens = intrinsics_of(camera, Output.of_render(render))
    if not (render.use_border and render.use_crop_to_border):
        return lens
    # To find a render region's pixels, Blender multiplies in float32 and rounds down.
    sides = render.border_min_x, render.border_min_y, render.border_max_x, render.border_max_y
    scaled = np.array(sides, np.float32) * np.array(lens[:2] * 2, np.float32)
    left, bottom, right, top = scaled.astype(int).tolist()
    return lens._replace(
        width=right - left, height=top - bottom, cx=lens.cx - left, cy=lens.cy - lens.height + top
    )


def lens_warnings(lenses: Sequence[Intrinsics], output: Output) -> list[str]:
    """What Blender cannot show of these views."""
    found = []
    if (move := largest_distortion(lenses)) > UNSEEN:
        found.append(f"Blender cannot show the lens distortion, of up to {pixels(move)}")
    outputs = list(map(Output.of_lens, lenses))
    if others := [each for each in outputs if each[:2] != output[:2]]:
        sizes = listed([f"{w}x{h}" for w, h in dict.fromkeys(each[:2] for each in others)], 3)
        edge = max(abs(each.height - each.width * output.height / output.width) for each in others)
        found.append(
            f"A scene has one resolution, so {counted(len(others), 'view')} of {sizes} px "
            f"had to be scaled to a width of {output.width}"
            + (f", which leaves the height off by up to {pixels(edge)}" if edge else "")
        )
    if errors := [error for each in outputs if (error := _aspect_error(each, output)) > UNSEEN]:
        found.append(
            f"A scene has one pixel aspect, which puts {counted(len(errors), 'view')} with another "
            f"fx / fy off by up to {pixels(max(errors))}"
        )
    return found


def _aspect_error(view: Output, scene: Output) -> float:
    """Pixels by which the scene's pixel aspect moves the view's top and bottom edges."""
    return abs(view.aspect / scene.aspect - 1) * view.height / 2
