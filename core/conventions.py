"""How other tools write a rotation: one table of axis changes. See docs/conventions.md."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .checks import Floats, as_unit_quaternions, check_choice
from .euler import quaternion_from_euler
from .matrix import matrix_from_quaternion, quaternion_from_matrix
from .quaternion import conjugate, multiply

Kind = Literal["OBJECT", "CAMERA", "BONE"]

ANGLE_NAMES = ("roll", "pitch", "yaw")


@dataclass(frozen=True)
class AngleRule:
    """What a tool means by roll, pitch and yaw, in its own axes."""

    names: tuple[str, str, str] = ANGLE_NAMES  # The angles that turn about X, Y and Z.
    signs: tuple[int, int, int] = (1, 1, 1)  # With -1, the tool counts that angle the other way.
    order: str = "XYZ"  # The fixed axes that the turns are about, first to last.

    def quaternion(self, roll_pitch_yaw: Floats) -> Floats:
        """The tool's quaternions, with w first, of angles (..., 3) in radians."""
        about_xyz = roll_pitch_yaw[..., [ANGLE_NAMES.index(name) for name in self.names]]
        return quaternion_from_euler(about_xyz * self.signs, self.order)


Z_UP_ANGLES = AngleRule()
Y_UP_ANGLES = AngleRule(names=("pitch", "yaw", "roll"), order="ZXY")
UNREAL_ANGLES = AngleRule(signs=(-1, -1, 1))


@dataclass(frozen=True)
class Convention:
    """Each axis string gives the tool's X, Y and Z in Blender's axes."""

    label: str
    description: str
    world: str = "X Y Z"
    camera: str = "X Y Z"  # A camera's or a light's own axes.
    local: str = ""  # Any other object's own axes. If empty, they change as the world's do.
    bone: str = "X Y Z"  # Exporters keep a bone's own axes, and a left-handed tool mirrors one.
    order: str = "xyzw"  # The order in which the tool writes a quaternion's components.
    inverse: bool = False  # The tool stores the transform from the world to the object.
    units: float = 1.0  # The tool's units in one Blender unit: 100 for Unreal's centimetres.
    angles: AngleRule = Z_UP_ANGLES

    @property
    def is_left_handed(self) -> bool:
        return bool(np.linalg.det(_axes_matrix(self.world)) < 0)

    def own_axes(self, kind: Kind) -> str:
        return {"OBJECT": self.local or self.world, "CAMERA": self.camera, "BONE": self.bone}[kind]

    def settled(self, kind: Kind, parent: Kind | None = None) -> "Convention":
        """The convention of one thing, measured against the world or its parent's own axes.

        Its methods give the same result whatever `camera` is.
        """
        own, world = self.own_axes(kind), self.own_axes(parent) if parent else self.world
        return replace(self, world=world, camera=own, local=own, bone=own)

    def from_blender(self, quaternion: Floats, camera: bool = False) -> Floats:
        """The tool's quaternion, still with w first. The map is linear, so signs carry over."""
        return quaternion @ _linear_map(self, camera) + 0.0

    def to_blender(self, quaternion: Floats, camera: bool = False) -> Floats:
        return quaternion @ _linear_map(self, camera).T + 0.0

    def poses_from_blender(
        self, positions: Floats, quaternions: Floats, camera: bool = False
    ) -> tuple[Floats, Floats]:
        quaternions = self.from_blender(quaternions, camera)
        positions = positions @ _axes_matrix(self.world).T * self.units
        return -_turned(quaternions, positions) if self.inverse else positions, quaternions

    def poses_to_blender(
        self, positions: Floats, quaternions: Floats, camera: bool = False
    ) -> tuple[Floats, Floats]:
        if self.inverse:
            positions = -_turned(conjugate(quaternions), positions)
        positions = positions @ _axes_matrix(self.world) / self.units
        return positions, self.to_blender(quaternions, camera)


# Files store the chosen convention by its place here, so new rows go at the end.
CONVENTIONS = {
    "BLENDER": Convention("Blender", "Blender, USD with Z up, MuJoCo: W first", order="wxyz"),
    "XYZW": Convention("SciPy (XYZW)", "SciPy, PyBullet: Blender's axes, with W last"),
    "GLTF": Convention("glTF", "glTF, three.js, Godot: Y up", world="X Z -Y", angles=Y_UP_ANGLES),
    "UNITY": Convention(
        "Unity",
        "Unity, through glTF or FBX with Apply Transform",
        world="-X Z -Y",
        camera="X Y -Z",
        bone="-X Y Z",
        angles=Y_UP_ANGLES,
    ),
    "UNITY_FBX": Convention(
        "Unity (Default FBX)",
        "Unity, through FBX with the default settings",
        world="-X Z -Y",
        camera="X Y -Z",
        local="-X Y Z",
        bone="-X Y Z",
        angles=Y_UP_ANGLES,
    ),
    "UNREAL": Convention(
        "Unreal",
        "Unreal Engine: left-handed, Z up, in centimetres",
        world="X -Y Z",
        camera="-Z X Y",
        bone="X -Y Z",
        units=100,
        angles=UNREAL_ANGLES,
    ),
    "ROS": Convention("ROS", "ROS body frames: X forward, Z up", camera="-Z -X Y"),
    "OPENCV": Convention(
        "OpenCV (Camera to World)",
        "Where the camera stands, as SLAM gives it: Z forward, Y down. Not for solvePnP",
        camera="X -Y -Z",
    ),
    "COLMAP": Convention(
        "COLMAP (World to Camera)",
        "Extrinsics, as COLMAP and OpenCV's solvePnP give them: Z forward, Y down",
        camera="X -Y -Z",
        order="wxyz",
        inverse=True,
    ),
    "ROBLOX": Convention("Roblox", "Roblox CFrames: Y up", world="X Z -Y", angles=Y_UP_ANGLES),
    "NED": Convention(
        "NED",
        "PX4, AirSim, TartanAir: north, east, down, with north along Blender's X",
        world="X -Y -Z",
        camera="-Z X -Y",
        order="wxyz",
    ),
    "NED_ENU": Convention(
        "NED (North Along Y)",
        "North, east, down, with north along Blender's Y, where MAVROS and maps have it",
        world="Y X -Z",
        camera="-Z X -Y",
        local="X -Y -Z",
        order="wxyz",
    ),
}


def to_convention(quaternion: ArrayLike, convention: str, *, camera: bool = False) -> Floats:
    """Write Blender's quaternions as another tool has them.

    Parameters
    ----------
    quaternion : array_like, shape (..., 4)
        Rotations in Blender's axes, as (w, x, y, z). They need not be of unit length.
    convention : str
        The tool, such as "GLTF", "UNITY" or "ROS". The manual's Copy and Paste page lists them.
    camera : bool, optional
        True for cameras and lights, whose own axes differ from tool to tool.

    Returns
    -------
    ndarray, shape (..., 4)
        Unit quaternions in the tool's axes, and in its order of components.

    Raises
    ------
    RotationError
        If the convention is unknown, or a quaternion is zero, not finite or not four numbers.

    Examples
    --------
    A half turn about Blender's Z is one about glTF's Y, and glTF puts w last.

    >>> to_convention((0, 0, 0, 1), "GLTF")
    array([0., 1., 0., 0.])
    """
    row = convention_named(convention)
    turned = row.from_blender(as_unit_quaternions(quaternion), bool(camera))
    return reordered(turned, "wxyz", row.order)


def from_convention(values: ArrayLike, convention: str, *, camera: bool = False) -> Floats:
    """Read another tool's quaternions into Blender's axes. This undoes `to_convention`.

    Parameters
    ----------
    values : array_like, shape (..., 4)
        Quaternions in the tool's axes, and in its order of components.
    convention : str
        The tool, such as "GLTF", "UNITY" or "ROS". The manual's Copy and Paste page lists them.
    camera : bool, optional
        True for cameras and lights, whose own axes differ from tool to tool.

    Returns
    -------
    ndarray, shape (..., 4)
        Unit quaternions in Blender's axes, as (w, x, y, z).

    Raises
    ------
    RotationError
        If the convention is unknown, or a quaternion is zero, not finite or not four numbers.

    Examples
    --------
    >>> from_convention((0, 1, 0, 0), "GLTF")
    array([0., 0., 0., 1.])
    """
    row = convention_named(convention)
    return row.to_blender(reordered(as_unit_quaternions(values), row.order, "wxyz"), bool(camera))


def convention_named(name: str) -> Convention:
    check_choice(name, CONVENTIONS, "convention")
    return CONVENTIONS[name]


def reordered(values: Floats, order: str, new_order: str) -> Floats:
    return values[..., [order.index(letter) for letter in new_order]]


def _turned(quaternions: Floats, vectors: Floats) -> Floats:
    return np.einsum("...ij,...j->...i", matrix_from_quaternion(quaternions), vectors)


def _axes_matrix(axes: str) -> Floats:
    """The matrix that takes Blender's coordinates to those along `axes`."""
    rows = [np.eye(3)["XYZ".index(axis[-1])] * (-1 if "-" in axis else 1) for axis in axes.split()]
    return np.array(rows)


@cache
def _linear_map(row: Convention, camera: bool) -> Floats:
    # A left-handed tool mirrors both sets of axes, and negating both leaves their product alone.
    own_axes = row.own_axes("CAMERA" if camera else "OBJECT")
    world, local = quaternion_from_matrix([_axes_matrix(row.world), _axes_matrix(own_axes)])
    images = multiply(multiply(world, np.eye(4)), conjugate(local))
    # Every entry is the root of a multiple of ¼, so the rounding can be taken out again.
    images = np.sign(images) * np.sqrt(np.rint(4 * images**2) / 4)
    return conjugate(images) if row.inverse else images
