"""A rotation or a pose as text, for people and for other tools."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..axis_angle import axis_angle_from_quaternion
from ..checks import Floats
from ..euler import angles_of
from ..matrix import matrix_from_quaternion
from ..quaternion import steady_half_turns
from .dialects import (
    BLENDER_EULER,
    GODOT_EULER,
    ROBLOX_EULER,
    ROTATOR,
    RPY,
    RVEC,
    THREE_EULER,
    UNITY_EULER,
    AngleUnit,
    Dialect,
)

Form = Literal["QUATERNION", "MATRIX", "EULER", "POSE"]

_DECIMALS = 9  # With this many, a float32 that is pasted back is unchanged.
_GIMBAL_LOCK = 1e-6  # Nearer than this, float32 noise would split one angle into two.


@dataclass(frozen=True)
class Style:
    """How one convention is written.

    The templates' fields are the quaternion's w to z, the matrix's a to i row by row, the angles
    rx to rz in the dialect's unit, the position tx to tz, and the scale sx to sz.
    """

    quaternion: str
    matrix: str
    euler: str
    pose: str
    # The first is the dialect of `euler`. Any others are those of other tools with the same axes.
    angles: tuple[Dialect, ...]
    headings: tuple[str, ...]  # The panel's heading for each of `angles`.
    shown_in: AngleUnit = "degrees"  # The unit of the angles in the panel.
    euler_name: str = "Euler"  # What the tool calls its three numbers.
    first: Form = "QUATERNION"  # The form that the tool's rotation field takes.


_XYZW = "[{x}, {y}, {z}, {w}]"
_WXYZ = "[{w}, {x}, {y}, {z}]"
_ROWS = "[[{a}, {b}, {c}], [{d}, {e}, {f}], [{g}, {h}, {i}]]"
_WIDE_ROWS = "[[{a}, {b}, {c}, {tx}], [{d}, {e}, {f}, {ty}], [{g}, {h}, {i}, {tz}], [0, 0, 0, 1]]"
_RPY = 'rpy="{rx} {ry} {rz}"'
_UNITY = Style(
    quaternion="Quaternion({x},{y},{z},{w})",
    matrix="new Matrix4x4(new Vector4({a}f, {d}f, {g}f, 0f), new Vector4({b}f, {e}f, {h}f, 0f), "
    "new Vector4({c}f, {f}f, {i}f, 0f), new Vector4(0f, 0f, 0f, 1f))",
    euler="Vector3({rx},{ry},{rz})",
    pose='UnityEditor.TransformWorldPlacementJSON:{{"position":{{"x":{tx},"y":{ty},"z":{tz}}},'
    '"rotation":{{"x":{x},"y":{y},"z":{z},"w":{w}}},"scale":{{"x":{sx},"y":{sy},"z":{sz}}}}}',
    angles=(UNITY_EULER,),
    headings=("Inspector",),
    first="EULER",
)
_NED = Style(
    quaternion=_WXYZ,
    matrix=_ROWS,
    euler="roll={rx} pitch={ry} yaw={rz} deg",
    pose="{{position: [{tx}, {ty}, {tz}], orientation: {{w: {w}, x: {x}, y: {y}, z: {z}}}}}",
    angles=(replace(RPY, unit="degrees"),),
    headings=("Attitude",),
)
STYLES = {
    "BLENDER": Style(
        quaternion=_WXYZ,
        matrix="Matrix((({a}, {b}, {c}, 0), ({d}, {e}, {f}, 0), ({g}, {h}, {i}, 0), (0, 0, 0, 1)))",
        euler="Euler(({rx}, {ry}, {rz}), 'XYZ')",
        pose="Matrix((({a}, {b}, {c}, {tx}), ({d}, {e}, {f}, {ty}), ({g}, {h}, {i}, {tz}), "
        "(0, 0, 0, 1)))",
        angles=(BLENDER_EULER,),
        headings=("XYZ Euler",),
    ),
    "XYZW": Style(
        quaternion=_XYZW,
        matrix=_ROWS,
        euler='Rotation.from_euler("xyz", [{rx}, {ry}, {rz}], degrees=True)',
        pose="([{tx}, {ty}, {tz}], [{x}, {y}, {z}, {w}])",
        angles=(Dialect("SciPy", unit="degrees"),),
        headings=('Euler "xyz"',),
    ),
    "GLTF": Style(
        quaternion=_XYZW,
        matrix="[{a}, {d}, {g}, 0, {b}, {e}, {h}, 0, {c}, {f}, {i}, 0, 0, 0, 0, 1]",
        euler="new THREE.Euler({rx}, {ry}, {rz}, 'XYZ')",
        pose='{{"translation": [{tx}, {ty}, {tz}], "rotation": [{x}, {y}, {z}, {w}]}}',
        angles=(THREE_EULER, GODOT_EULER),
        headings=("three.js", "Godot"),
    ),
    "UNITY": _UNITY,
    "UNITY_FBX": _UNITY,
    "UNREAL": Style(
        quaternion="(X={x},Y={y},Z={z},W={w})",
        matrix="(XPlane=(W=0,X={a},Y={d},Z={g}),YPlane=(W=0,X={b},Y={e},Z={h}),"
        "ZPlane=(W=0,X={c},Y={f},Z={i}),WPlane=(W=1,X=0,Y=0,Z=0))",
        euler="(Pitch={ry},Yaw={rz},Roll={rx})",
        pose="(Rotation=(X={x},Y={y},Z={z},W={w}),Translation=(X={tx},Y={ty},Z={tz}))",
        angles=(ROTATOR,),
        headings=("Rotator",),
        euler_name="Rotator",
        first="EULER",
    ),
    "ROS": Style(
        quaternion="{{x: {x}, y: {y}, z: {z}, w: {w}}}",
        matrix=_ROWS,
        euler=_RPY,
        pose="{{position: {{x: {tx}, y: {ty}, z: {tz}}}, "
        "orientation: {{x: {x}, y: {y}, z: {z}, w: {w}}}}}",
        angles=(RPY,),
        headings=("Radians",),
        euler_name="RPY",
        shown_in="radians",
    ),
    "OPENCV": Style(
        _XYZW,
        _ROWS,
        _RPY,
        _WIDE_ROWS,
        angles=(RPY,),
        headings=("Radians",),
        euler_name="RPY",
        shown_in="radians",
    ),
    "COLMAP": Style(
        quaternion="{w} {x} {y} {z}",
        matrix=_ROWS,
        euler="rvec = [{rx}, {ry}, {rz}]",
        pose="{w} {x} {y} {z} {tx} {ty} {tz}",
        angles=(RVEC,),
        headings=("rvec",),
        euler_name="rvec",
        shown_in="radians",
    ),
    "ROBLOX": Style(
        quaternion="CFrame.new(0, 0, 0, {x}, {y}, {z}, {w})",
        matrix="CFrame.new(0, 0, 0, {a}, {b}, {c}, {d}, {e}, {f}, {g}, {h}, {i})",
        euler="{rx}, {ry}, {rz}",
        pose="CFrame.new({tx}, {ty}, {tz}, {x}, {y}, {z}, {w})",
        angles=(ROBLOX_EULER,),
        headings=("Orientation",),
        euler_name="Orientation",
        first="EULER",
    ),
    "NED": _NED,
    "NED_ENU": _NED,
}


def angles_in(dialect: Dialect, quaternion: Floats) -> Floats:
    """The dialect's three numbers in radians, about X, Y and Z."""
    if dialect is RVEC:
        axis, angle = axis_angle_from_quaternion(quaternion)
        return axis * angle
    order = dialect.axes[::-1] if dialect.backwards else dialect.axes
    return angles_of(quaternion, order, _GIMBAL_LOCK) * dialect.signs


def pose_text(
    position: Floats, quaternion: Floats, convention: str, form: Form, scale: ArrayLike = (1, 1, 1)
) -> str:
    """The text that Copy gives. The pose must already be in the tool's axes."""
    style, quaternion = STYLES[convention], steady_half_turns(quaternion)
    angles = angles_in(style.angles[0], quaternion)
    fields = {
        **dict(zip("wxyz", quaternion)),
        **dict(zip("abcdefghi", matrix_from_quaternion(quaternion).flat)),
        **dict(zip(("tx", "ty", "tz"), position)),
        **dict(zip(("sx", "sy", "sz"), np.asarray(scale))),
        **dict(zip(("rx", "ry", "rz"), angles)),
    }
    if style.angles[0].unit == "degrees":
        fields.update(zip(("rx", "ry", "rz"), np.degrees(angles)))
    # No number gets an exponent, because YAML would read 1e-05 as text.
    texts = {
        name: np.format_float_positional(round(float(value), _DECIMALS) + 0.0, trim="0")
        for name, value in fields.items()
    }
    template: str = getattr(style, form.lower())
    return template.format_map(texts)
