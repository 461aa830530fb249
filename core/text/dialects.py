"""What we know of each tool's text: one table, in which the first row that fits is taken.

A layout names a text's numbers in order, with these parts:

    position      three coordinates          wxyz, xyzw        a quaternion
    rows, columns a 3x3 matrix               rows4, columns4   a 4x4 one, if it has no translation
    3x4           three rows of four         vector            an axis times an angle
    rx, ry, rz    the angle about that axis  turn              the angle about the next of `axes`
    axis, angle   a turn about any axis      -                 a number to pass over

A layout that ends in a question mark is taken with a warning.
"""

from dataclasses import dataclass, replace
from typing import Literal

from ..conventions import UNREAL_ANGLES, Y_UP_ANGLES, Z_UP_ANGLES, AngleRule
from .calculations import CALCULATION
from .tokens import IMAGE_LINE

AngleUnit = Literal["degrees", "radians"]


@dataclass(frozen=True)
class Dialect:
    """One way of writing a rotation: how to recognise it, and how to read it."""

    # A row without a name is only a convention's habit, so a type that the text names is a doubt.
    name: str
    # A regular expression in lower case, which the text must hold once it is evenly spaced. Letter
    # case counts only inside (?-i:…). A group called `axes` sets the field `axes`.
    signature: str = ""
    layouts: str = ""  # The possible layouts with | between them, the usual one first.
    anywhere: bool = False  # Look for the signature in all the text, not only around the numbers.
    shape: tuple[int, ...] = ()  # The row fits only if the lines or brackets hold these counts.
    under: tuple[str, ...] = ()  # The row fits only under these conventions.
    suits: tuple[str, ...] = ()  # Under any other convention, warn and suggest the first of these.

    axes: str = Z_UP_ANGLES.order  # The fixed axes that Euler angles turn about, first to last.
    backwards: bool = False  # The tool writes `axes` last to first, because its axes move.
    signs: tuple[int, int, int] = Z_UP_ANGLES.signs
    names: tuple[str, ...] = ()  # What the tool calls its angles about X, Y and Z, if anything.
    unit: AngleUnit | None = None  # A unit that the text states outranks this one.
    unit_varies: bool = False  # The tool allows either unit, and `unit` is the likelier.

    doubt: str = ""  # A warning to give whenever the row is used.
    position_doubt: str = ""  # A warning to give only when the position is pasted too.
    refusal: str = ""  # The row recognises text that cannot be read, and this is the error.


def _named_by(rule: AngleRule, dialect: Dialect) -> Dialect:
    """The dialect for angles that are labelled roll, pitch and yaw, as the rule means them."""
    return replace(dialect, axes=rule.order, signs=rule.signs, names=rule.names)


_UNITY = ("UNITY", "UNITY_FBX")
_UNREAL = ("UNREAL",)
_GLTF = ("GLTF", "ROBLOX")
_ROBLOX = ("ROBLOX", "GLTF")
_COLMAP = ("COLMAP",)
_NED = ("NED", "NED_ENU")
_Z_UP = ("ROS", "BLENDER", "XYZW", *_NED)
_OPTICAL = ("OPENCV", "COLMAP")

_ANGLES = "rx ry rz"
_TURNS = "turn turn turn | turn turn | turn"
_ROWS = "rows | rows4"
_COLUMNS = "columns | columns4"
_W_FIRST = "wxyz | position wxyz | wxyz position"
_W_LAST = "xyzw | position xyzw | xyzw position"

_ORDER = "(?P<axes>xyz|xzy|yxz|yzx|zxy|zyx)"
_ORDER_START = "((?<![a-z])|(?<=euler)|(?<=angles))"
_ANY_ORDER = rf"{_ORDER_START}{_ORDER}\b"
_ZYX = rf"{_ORDER_START}(?P<axes>zyx)\b"
_QUOTE = "[\"'`]"
_NUMBER = r"[-+]?[0-9.][0-9.e+-]{0,40}+"
_TRIPLE = rf"{_NUMBER}, *{_NUMBER}, *{_NUMBER}"
_VECTOR = rf"[(\[{{<] *{_NUMBER}[, ]+{_NUMBER}[, ]+{_NUMBER} *[)\]}}>]"
# A matrix with fewer than three closing brackets is one list, and not a list of rows.
_ONE_LIST = r"\A(?!([^)\]}]*+[)\]}]){3})"
# Words that say that three numbers are angles, and so leave only the order to the convention.
_SAYS_ANGLES = r"euler|rotation|\brot\b|orientation|angles|°|\bdeg(rees?)?\b|\brad(ians?)?\b"
_SCALAR = r"(scalar|real|\bw)[-_ ]((part|component) )?((is|comes) )?"
_SAYS_W_FIRST = (
    rf"{_SCALAR}first(?! ?= ?false)|\bq_?0\b|\bq_?r\W+q_?i\b"
    r"|(?P<q>q_?|(?<!q))w[\W_]{0,4}(?P=q)x[\W_]{0,4}(?P=q)y[\W_]{0,4}(?P=q)z"
)
_SAYS_W_LAST = (
    rf"{_SCALAR}last(?! ?= ?false)|\bq_?k\W+q_?r\b"
    r"|(?P<p>q_?|(?<!q))x[\W_]{0,4}(?P=p)y[\W_]{0,4}(?P=p)z[\W_]{0,4}(?P=p)w"
)
_W_FIRST_TOOLS = "blender|mujoco|matlab|hamilton|isaac|pyquaternion|pytorch3d|abb|robtarget"
_SAYS_BOTH = rf"(?s)\A(?=.*?({_SAYS_W_FIRST}))(?=.*?({_SAYS_W_LAST}))"

BLENDER_EULER = Dialect("Blender", r"rotation_euler|\beuler\((map)?[(\[]", _ANGLES, unit="radians")
UNITY_EULER = Dialect("Unity", "", _ANGLES, axes=Y_UP_ANGLES.order, unit="degrees")
ROBLOX_EULER = replace(UNITY_EULER, name="Roblox")
GODOT_EULER = replace(UNITY_EULER, name="Godot", unit="radians")
THREE_EULER = Dialect("three.js", "", _ANGLES, backwards=True, unit="radians")
ROTATOR = _named_by(UNREAL_ANGLES, Dialect("Unreal", unit="degrees", suits=_UNREAL))
RPY = _named_by(Z_UP_ANGLES, Dialect("Roll, pitch, yaw", unit="radians", unit_varies=True))
RVEC = Dialect("OpenCV", r"(?<![a-z])r_?vec|rodrigues", "vector", unit="radians", suits=_COLMAP)

_SEQUENCE = Dialect("Sequence", "", _TURNS, unit="radians")
_SCIPY = r"(from|as)_euler\W+(seq\W+)?"
_MATLAB = r"eul2(quat|rotm|tform)"
_CFRAME = replace(THREE_EULER, name="Roblox")
_MAYA = Dialect(
    "Maya", "", _ANGLES, unit="degrees", doubt="Maya's rotate order was taken to be xyz"
)
_NAMED_ORDER = Dialect("", _ANY_ORDER, _ANGLES)
_NAMES_W_LAST = Dialect(
    "Another tool",
    r"\b(ros2?|frame_id|scipy|pybullet|unity|unreal|godot|jpl)\b",
    anywhere=True,
    doubt="The text names a tool that puts w last, but it was read with w first",
)
_UNITY_HABIT = replace(UNITY_EULER, name="", under=_UNITY)
_GODOT_HABIT = replace(GODOT_EULER, name="", under=("GLTF",))

_NO_AXIS = "An axis and angle are read only in a call that we know: paste a quaternion or a matrix"
_AEROSPACE = '"ZYX" is yaw, pitch and roll in aerospace, but the reverse in Blender'
_NOT_ANGLES = "Nothing says that the three numbers are angles"
_OTHER_LENGTH = "The text's unit of length was not applied"

# fmt: off
DIALECTS = (
    # Lines of files and commands.
    Dialect("COLMAP image line", IMAGE_LINE, "- wxyz position - | - wxyz position - -",
            suits=_COLMAP),
    Dialect("EuRoC line", r"^\s*[0-9]{16,},", "- position wxyz | - position wxyz" + " -" * 9),
    Dialect("PCL", r"(?-i:VIEWPOINT)", "position wxyz"),
    Dialect("TUM line", r"\A[^,]*\Z|\.", "- position xyzw | - wxyz position?", shape=(8,)),
    Dialect("ROS", "static_transform_publisher", "position rz ry rx | position xyzw",
            anywhere=True, unit="radians"),
    Dialect("SDF", r"\bpose\b[^<>\n]{0,200}>", "position rx ry rz", unit="radians"),
    replace(ROTATOR, signature=r"\|[^|]*\|", layouts="position ry rz rx - - -", under=_UNREAL),
    replace(ROTATOR, signature="bugitgo", layouts="position ry rz rx"),

    # An axis and an angle.
    RVEC,
    replace(RVEC, signature=r"rvecs?\W+tvec", layouts="vector position"),
    replace(RVEC, signature=r"tvecs?\W+rvec", layouts="position vector"),
    replace(RVEC, signature=r"\A\W*true, ?array\(", layouts="vector position"),  # From solvePnP.
    replace(RVEC, name="pycolmap", signature=r"rotation3d\("),
    Dialect("Universal Robots", r"\bp\[", "position vector", unit="radians"),
    Dialect("Rotation vector", r"rot(ation)?[ _]?vec(tor)?s?\b", "vector", unit="radians"),
    Dialect("USD", r"gf\.?rotation|^\[\([^(),]*,[^()]*\) [^(),]*\]$", "axis angle", unit="degrees"),
    Dialect("MuJoCo", f"axisangle={_QUOTE}", "axis angle", unit="degrees", unit_varies=True),
    Dialect("Unity", r"quaternion\.angleaxis", "angle axis", unit="degrees", suits=_UNITY),
    Dialect("Eigen", r"angleaxis[df]", "angle axis", unit="radians"),
    Dialect("Blender", "rotation_axis_angle", "angle axis", unit="radians"),
    Dialect("GLM", r"glm(::|\.)angleaxis", "angle axis", unit="radians"),
    Dialect("X3D", rf"(?-i:<(Transform|Viewpoint))\b[^<>]{{0,500}}(rotation|orientation)={_QUOTE}",
            "axis angle", anywhere=True, unit="radians"),
    Dialect("OpenGL", r"glrotate[df]", "angle axis", unit="degrees"),
    Dialect("Axis and angle", r"(cframe\.|set)fromaxisangle|axang2", "axis angle", unit="radians"),
    Dialect("MuJoCo", r"\b(xyaxes|zaxis)=", "axis | axis axis",
            refusal="MuJoCo's xyaxes and zaxis are not read: paste a quat"),
    Dialect("Axis and angle", "axis", "axis | axis angle", refusal=_NO_AXIS),
    Dialect("Axis and angle", r"(?s)\A(?!.*yaw).*?(\bangle\b|\b[0-9]+\.? *(°|deg|rad))",
            "axis angle", refusal=_NO_AXIS),
    Dialect("Axis and angle", r"[)\]],", "axis angle", shape=(3, 1), refusal=_NO_AXIS),

    # Euler angles in a tool's own words.
    replace(_SEQUENCE, name="SciPy", signature=rf"{_SCIPY}(?P<axes>(?-i:[xyz]+))\b"),
    replace(_SEQUENCE, name="SciPy", signature=rf"{_SCIPY}(?P<axes>(?-i:[XYZ]+))\b",
            backwards=True),
    replace(_SEQUENCE, name="tf", signature=r"[\"']s(?P<axes>[xyz]{3})[\"']"),
    replace(_SEQUENCE, name="tf", signature=r"[\"']r(?P<axes>[xyz]{3})[\"']", backwards=True),
    replace(_SEQUENCE, name="MATLAB", signature=_MATLAB + r"[^\"']{0,200}[\"'](?P<axes>[xyz]{3})",
            backwards=True),
    replace(_SEQUENCE, name="MATLAB", signature=_MATLAB, axes="ZYX", backwards=True),
    replace(_SEQUENCE, name="Open3D", signature=f"get_rotation_matrix_from_{_ORDER}",
            backwards=True),
    replace(_SEQUENCE, name="PyTorch3D", backwards=True,
            signature=r"euler_angles_to_matrix[^\"']{0,200}[\"'](?P<axes>[xyz]{3})"),
    replace(_SEQUENCE, name="Bevy", signature=r"eulerrot::(?P<axes>[xyz]{3})\b", backwards=True),
    replace(_SEQUENCE, name="tf", signature=r"seteulerzyx\(", axes="ZYX", backwards=True),
    replace(_SEQUENCE, name="tf", signature=r"seteuler\(", axes="YXZ", backwards=True,
            under=("ROS",)),
    replace(RPY, signature=rf"rpy={_QUOTE}|setrpy|quaternion_?from_?euler", layouts=_ANGLES,
            unit_varies=False, suits=_Z_UP + _OPTICAL),
    replace(RPY, signature="xyz_?rpy", layouts=f"position {_ANGLES}", suits=_Z_UP + _OPTICAL),
    replace(RPY, signature=r"\bx\W+y\W+z\W+roll\W+pitch\W+yaw\b", layouts=f"position {_ANGLES}",
            anywhere=True, under=_Z_UP),
    replace(RPY, signature="rpy", layouts=_ANGLES, suits=_Z_UP + _OPTICAL),
    replace(_SEQUENCE, name="USD", signature=r"\brotate(?P<axes>[xyz]) =", layouts="turn",
            unit="degrees"),
    Dialect("USD", rf"rotate{_ORDER}(?! ?\()", _ANGLES, unit="degrees"),
    Dialect("MuJoCo", rf"\beuler={_QUOTE}", _ANGLES, backwards=True, unit="degrees",
            unit_varies=True),
    replace(_MAYA, signature=r'(?s)\A(?=.*"\.r").*?"\.t"',
            layouts=f"position {_ANGLES} | position {_ANGLES} - - -"),
    replace(_MAYA, signature=r"(set|get)attr\b.{0,200}\.r(otate)?\b", anywhere=True),
    replace(ROTATOR, signature=r"makefromeuler|mathlibrary\W+makerotator|unreal\.rotator",
            layouts=_ANGLES),
    replace(ROTATOR, signature=r"frotator|carla\.rotation", layouts="ry rz rx"),
    replace(ROTATOR, signature=rf"\(pitch={_NUMBER},yaw=|\bp={_NUMBER} y={_NUMBER} r="),
    replace(UNITY_EULER, signature=rf"(?-i:quaternion)\.euler{_ORDER}", unit="radians",
            suits=_UNITY),
    replace(UNITY_EULER, signature=r"(?-i:quaternion\.Euler)\b|quaternion\.eulerangles\(",
            unit="radians", suits=_UNITY),
    replace(UNITY_EULER, signature=r"quaternion\.euler ?\(|\.(local)?eulerangles\b", suits=_UNITY),
    replace(_CFRAME, signature=rf"(fromeulerangles|rotationorder\.){_ORDER}"),
    replace(_CFRAME, signature=r"cframe\.(angles|fromeulerangles)"),
    replace(_CFRAME, signature=r"cframe\.fromorientation", axes="YXZ"),
    replace(_CFRAME, signature=r"\.rotation *=", unit="degrees", under=("ROBLOX",)),
    replace(GODOT_EULER, signature=f"euler_order_{_ORDER}", backwards=True, suits=_GLTF),
    replace(GODOT_EULER, signature=r"rotation_?degrees|(basis|quaternion)\.from_euler",
            suits=_GLTF),
    replace(UNITY_EULER, name="A-Frame", signature=r"<a-\w[^<>]{0,500}rotation=", anywhere=True,
            suits=_GLTF),
    replace(BLENDER_EULER,
            signature=rf"(\beuler\((map)?[(\[]|euler \(x ?=)[^\"']{{0,200}}{_QUOTE}{_ORDER}"),
    replace(BLENDER_EULER, signature=rf"rotation_mode\W{{1,9}}{_ORDER}", anywhere=True),
    replace(BLENDER_EULER, signature=r"bpy\.ops\.\w+\.\w+_add\(", anywhere=True),
    BLENDER_EULER,
    replace(THREE_EULER, signature=rf"_order\W+{_ORDER}", under=_GLTF),
    replace(THREE_EULER, signature=rf"(?s)iseuler.{{0,200}}order\W+{_ORDER}"),
    replace(BLENDER_EULER, under=_Z_UP,
            signature=rf"(?<!new )(?<!three\.)euler\( *{_TRIPLE}, *{_QUOTE}{_ORDER}",
            doubt="The order was read as in Blender, but three.js means the reverse"),
    replace(THREE_EULER,
            signature=rf"(euler\(|\.set\(|\[)[^\[]{{0,200}}[\w.], *{_QUOTE}{_ORDER}{_QUOTE}[)\]]"),
    replace(THREE_EULER, signature=rf"rotation\.order\W+{_ORDER}", anywhere=True),
    replace(THREE_EULER, signature=r"(three\.|new )euler|rotation\.set\(|rotation=\{\["),

    # Euler angles that name an order, but no tool.
    replace(_NAMED_ORDER, signature=rf"(?s)\A(?=.*intrinsic).*?{_ANY_ORDER}", layouts=_TURNS,
            backwards=True),
    replace(_NAMED_ORDER, signature=rf"(?s)\A(?=.*extrinsic).*?{_ANY_ORDER}", layouts=_TURNS),
    replace(_NAMED_ORDER, signature=_ZYX, layouts=_TURNS, backwards=True,
            under=("ROS", "XYZW", *_NED), doubt=f"{_AEROSPACE}. It was read as in aerospace"),
    replace(_NAMED_ORDER, signature=_ZYX, doubt=f"{_AEROSPACE}. It was read as in Blender"),
    replace(_NAMED_ORDER, under=("BLENDER",)),
    replace(_NAMED_ORDER, doubt="Tools differ on what an order means. It was read as in Blender"),

    # Angles that the convention explains.
    replace(ROTATOR, name="", signature=r"(rotation|euler)\W+x\b", layouts=_ANGLES, under=_UNREAL),
    replace(ROTATOR, under=_UNREAL),
    replace(RPY, under=("ROS",)),
    replace(RPY, under=_Z_UP, unit=None),
    replace(RPY, under=_OPTICAL, unit=None, doubt="Roll was taken about X, and yaw about Z"),
    replace(_named_by(Y_UP_ANGLES, RPY), unit=None,
            doubt="With Y up, pitch was taken about X, yaw about Y and roll about Z"),
    replace(RPY, name="", signature="euler", layouts=_ANGLES, under=("ROS",)),
    replace(RVEC, name="", signature="rotation", under=_COLMAP,
            doubt="The three numbers were read as an rvec, and not as Euler angles"),
    replace(_UNITY_HABIT, signature=_SAYS_ANGLES),
    replace(_UNITY_HABIT, anywhere=True,
            signature=rf"\A\W*+((vector3)?\({_TRIPLE}|(?<=\(){_TRIPLE}|x\b[^a-x]*)\W*+(unity|\Z)"),
    replace(_UNITY_HABIT, signature=rf"vector3|\({_TRIPLE}\)|\bx\b", doubt=_NOT_ANGLES),
    replace(ROBLOX_EULER, name="", signature=rf"{_SAYS_ANGLES}|\A\s*{_TRIPLE}\s*\Z",
            under=("ROBLOX",)),
    replace(_GODOT_HABIT, signature=r"(\A\W*|rotation *= *(new babylon\.)?)vector3\("),
    replace(_GODOT_HABIT, signature=r"(?<!three\.)(?<!new )vector3\(", doubt=_NOT_ANGLES),
    replace(THREE_EULER, signature=r"\.rotation\.x\b", under=("GLTF",),
            doubt="The angles were read in the order of three.js, and not of Godot"),
    Dialect("", r"(?s)\A(?=.*(rotation|euler))(?=.*(°|\bdeg|\brad))", _ANGLES, under=("BLENDER",),
            doubt="The text names no order, so Blender's XYZ was taken"),

    # Quaternions whose order is stated beside them, or fixed by their type, or stated elsewhere.
    Dialect("Rows of two", "", "wxyz", shape=(2, 2),
            refusal="Two rows of two numbers are no rotation in space"),
    Dialect("Numbered, with 0 last", r"\bq_?1\b[^q]*q_?2\b[^q]*q_?3\b[^q]*q_?0\b", _W_LAST),
    Dialect("Both orders", _SAYS_BOTH, "xyzw?"),
    Dialect("W first", _SAYS_W_FIRST, _W_FIRST),
    Dialect("W last", _SAYS_W_LAST, _W_LAST),
    Dialect("MAVLink", r"\bq1\b", "wxyz", under=_NED),
    Dialect("Numbered from 1", r"\bq_?1\b[^q]*q_?2\b", "xyzw?"),
    Dialect("Roblox", "cframe", "position xyzw"),
    Dialect("pycolmap", r"(rotation|rigid)3d", "xyzw | xyzw position", anywhere=True),
    Dialect("COLMAP", r"q_?vec", "wxyz"),
    Dialect("nuScenes", r"(sensor|sample|instance)_token", "wxyz", anywhere=True),
    Dialect("SciPy", r"(from|as)_quat\b", "xyzw"),
    Dialect("Eigen", r"coeffs|\bmap<|quaternion[df]\b.{0,80}vector4", "xyzw"),
    Dialect("nalgebra", r"\bcoords\b", "xyzw"),
    Dialect("Swift", r"simd_quat", "xyzw"),
    Dialect("Unreal", r"\bfquat", "xyzw"),
    Dialect("ROS", r"(\btf2?::|\bbt)quaternion", "xyzw"),
    Dialect("Babylon.js", r"babylon\.quaternion", "xyzw"),
    Dialect("three.js", r"\.quaternion\.(set|fromarray)\(", "xyzw"),
    Dialect("glMatrix", r"quat\.fromvalues", "xyzw"),
    Dialect("JOML", r"new quaternion[df]\b", "xyzw"),
    Dialect("AirSim", r"airsim\.quaternionr", "xyzw"),
    Dialect("Isaac Gym", r"gymapi\.quat", "xyzw"),
    Dialect("3ds Max", r"\(quat ", "xyzw", doubt="3ds Max's quaternions may need Transpose"),
    Dialect("USD", r"(?-i:\bquat[dfh]) |gf\.?quat|xformop:orient", "wxyz"),
    Dialect("MuJoCo", rf"quat={_QUOTE}|\bqpos\b", "wxyz | position wxyz"),
    Dialect("Eigen", r"quaternion[df]\b|eigen::quaternion", "wxyz"),
    Dialect("GTSAM", r"rot3(::|\.)quaternion", "wxyz"),
    Dialect("GLM", r"glm(::|\.)[df]?quat\b", "wxyz"),
    Dialect("MATLAB", r"quat2(rotm|eul|tform)", "wxyz"),
    Dialect("numpy-quaternion", r"(?-i:\b(np|numpy)\.quaternion)\(", "wxyz"),
    Dialect("Open3D", "get_rotation_matrix_from_quaternion", "wxyz"),
    Dialect("pyquaternion", r"pyquaternion\.", "wxyz"),
    Dialect("Blender", r"quaternion\(\(", "wxyz"),
    Dialect("Blender", "rotation_quaternion", "wxyz", under=("BLENDER", *_COLMAP, *_NED)),
    Dialect("Blender", "rotation_quaternion", "wxyz",
            doubt="rotation_quaternion was read with w first, as Blender has it. If it has w last, "
                  "set the Order"),
    Dialect("Scalar, then vector", rf"[0-9.][, ]+([a-z][\w.:]{{0,40}})?{_VECTOR}", "wxyz"),
    Dialect("Vector, then scalar", _VECTOR, "xyzw", shape=(3, 1)),
    Dialect("Both orders", _SAYS_BOTH, "xyzw?", anywhere=True),
    Dialect("W first", _SAYS_W_FIRST, _W_FIRST, anywhere=True),
    Dialect("W last", _SAYS_W_LAST, _W_LAST, anywhere=True),
    replace(_NAMES_W_LAST, layouts=_W_FIRST, under=("BLENDER",)),
    replace(_NAMES_W_LAST, layouts="wxyz", under=_COLMAP + _NED),
    Dialect("Another tool", rf"\b({_W_FIRST_TOOLS})\b", _W_LAST, anywhere=True,
            under=("XYZW", "ROS", "OPENCV", *_UNITY, *_UNREAL, *_GLTF),
            doubt="The text names a tool that puts w first, but it was read with w last"),
    Dialect("pycolmap", r"'quat': array|\.quat\b|\bparams\b", "xyzw | xyzw position",
            under=_COLMAP),
    Dialect("COLMAP", r"\bquat\b", "wxyz", under=_COLMAP,
            doubt="It was read with w first, as in COLMAP's files, but pycolmap's quat has w last"),
    Dialect("Constructor", r"new (three\.)?quaternion\b", "xyzw"),
    Dialect("Constructor", r"\bquaternion\(", "xyzw", under=_UNITY),
    Dialect("Constructor", rf"(?<![\w.:])(?-i:Quat(ernion)?)\( *{_NUMBER}", "xyzw",
            under=(*_GLTF, "ROS")),

    # Matrices whose type fixes the layout.
    Dialect("Transposed", r"\A[^']*\]'[^']*\Z|([)\]]\.?|\^)(?-i:T)\b", _ROWS,
            doubt="The mark for a transpose was not applied: use Transpose"),
    Dialect("Roblox", r"cframe[^(]{0,40}\(\s*vector3", "position columns"),
    Dialect("Roblox", "cframe", "position rows"),
    Dialect("Roblox", r"cframe\.frommatrix", "rows", refusal="Give fromMatrix all three axes"),
    Dialect("Axes as vectors", r"(?s)vector[34][\w.]{0,9}[({].{0,200}vector[34]",
            f"{_COLUMNS} | columns position"),
    Dialect("Godot", r"\b(transform(3d)?|basis)\(", "rows | rows position"),
    Dialect("three.js", r"\bset\(|new (three\.)?matrix[34]\(\s*[-0-9.]", _ROWS),
    Dialect("three.js", r"\belements\b[^\[\n]{0,24}\[(?!\s*\[)|fromarray", _COLUMNS),
    Dialect("Eigen", r"<<", _ROWS),
    Dialect("USD", r"gf\.?matrix|(?-i:\bmatrix[34]d) ", _COLUMNS),
    Dialect("CSS", r"(?-i:\bmatrix3d)\(", "columns4"),
    Dialect("Maya", r"(//|#) result: \[?[-0-9]|\bmmatrix|\bxform +-|\.xform\(|-type \"matrix\"",
            "columns4", anywhere=True),
    Dialect("COLLADA", r"(?-i:<matrix)[ >]", "rows4"),
    Dialect("Swift", r"(simd_)?(float|double)[34]x[34]\(\[\[|simd_\w{1,9}x[34]\((?!rows)",
            _COLUMNS),
    Dialect("nalgebra", r"(?s)matrix \{.{0,80}data", _COLUMNS),
    Dialect("GLM", r"glm(::|\.)d?mat[34]|\bmat[34](x[34]|\.fromvalues)?\(", _COLUMNS),
    Dialect("Unreal", r"\bfmatrix", _COLUMNS),
    Dialect("ROS", r"\btf2?::matrix3x3", "rows"),
    Dialect("SciPy", r"(from|as)_matrix\(", "rows"),
    Dialect("Blender", r"(?-i:\bMatrix)(\(\(\s*\(| [34]x[34] \()", _ROWS),
    Dialect("3ds Max", r"\(matrix3 \[", "columns position"),
    Dialect("By columns", r"col(umn)?[-_ ]?major|reshape.{0,20}order\W{2,4}f", _COLUMNS,
            anywhere=True),
    Dialect("By rows", r"row[-_ ]?major", _ROWS, anywhere=True, under=_Z_UP + _OPTICAL + _GLTF),

    # Each convention's habits.
    Dialect("", "", "3x4", shape=(4, 4, 4)),
    Dialect("", "", "position xyzw | position rows", under=("ROBLOX",)),
    Dialect("", "", "columns position?", shape=(3, 3, 3, 3)),
    Dialect("", r"\A[^(\[{]*\Z", "columns4?", shape=(4, 4, 4, 4), under=("GLTF",)),
    Dialect("", _ONE_LIST, "columns4", under=("GLTF",)),
    Dialect("", "", "rows?", shape=(9,), under=("GLTF",)),
    Dialect("", "", _COLUMNS, under=_UNREAL),
    Dialect("", "", f"{_ROWS} | 3x4"),
    Dialect("", "", f"{_W_FIRST}?", under=("BLENDER",)),
    Dialect("", "", "wxyz | wxyz position | position xyzw?", under=_COLMAP),
    Dialect("", "", "wxyz | position xyzw? | wxyz position?", under=_NED),
    Dialect("", "", f"{_W_LAST}?", under=("OPENCV",)),
    Dialect("", "", _W_LAST),
)

# Three numbers that only the user's choice of an order explains.
BARE_ANGLES = (
    replace(ROTATOR, layouts=_ANGLES, under=_UNREAL),
    replace(UNITY_EULER, under=(*_UNITY, "ROBLOX")),
    Dialect("", "", _ANGLES, unit="radians", unit_varies=True),
)

# Signs anywhere in a text that it may not mean what it is read as. Every row that fits warns.
HINTS = (
    Dialect("Roblox", "cframe", suits=_ROBLOX),
    Dialect("three.js", r"three\.", suits=_GLTF),
    Dialect("glTF", r'"nodes" ?:|"mesh" ?: ?[0-9]', suits=_GLTF),
    Dialect("Unreal", r"xplane|\bfquat|\bfmatrix", suits=_UNREAL),
    Dialect("Unity", r"unityeditor|unityengine|m_localrotation", suits=_UNITY),
    Dialect("ROS", r"geometry_msgs|\benu\b", suits=("ROS", "BLENDER", "XYZW", *_OPTICAL)),
    Dialect("NED", r"quaternionr\b|\bned\b|vehicle_attitude|\beast\b.{0,40}\bdown\b",
            suits=_NED),
    Dialect("NeRF", r"transform_matrix\"", suits=("BLENDER", "XYZW")),
    Dialect("World to camera", suits=_COLMAP,
            signature=r"solvepnp|\btvec|cam_from_world|world_?(to|2)_?cam|\bw2c\b|image_id\W+qw"),
    Dialect("World to camera", r"extrinsic(?!.{0,20}\b[xyz]{3}\b)|\b[tr]_?cw\b", under=("OPENCV",),
            suits=_COLMAP),
    Dialect("Camera to world", r"world_from_cam|cam(era)?_?(to|2)_?world|\bc2w\b|\b[tr]_?wc\b",
            under=_COLMAP, suits=("OPENCV",)),
    Dialect("View matrix", r"view[_ ]?mat|matrixworldinverse",
            under=_Z_UP + _UNITY + _GLTF + ("OPENCV",),
            doubt="A view matrix is the inverse of the camera's pose, but was taken as written"),
    Dialect("Calculation", CALCULATION,
            doubt="The text calculates with the numbers, but they were taken as written"),
    Dialect("MuJoCo", r"eulerseq=[\"'](?-i:(?!xyz))", doubt="MuJoCo's eulerseq was not applied"),
    Dialect("Godot", r"rotation_order ?= ?[01345]", doubt="Godot's rotation_order was not applied"),
    Dialect("Variable order", r"(, *|(axes|order|seq) ?= ?)[\w.]{0,40}(order|axes|seq)\)",
            doubt="The order of the angles is in a variable, so the usual one was taken"),
    Dialect("USD", r"!invert!xformop:(rotate|orient|transform)", doubt="!invert! was not applied"),
    Dialect("USD", r"xformop:(rotate|orient)\w*:", doubt="An xformOp with a suffix was left out"),
    Dialect("Unreal 3", r"\b(pitch|yaw|roll)=-?[0-9]{4,5}[,)]", under=_UNREAL,
            doubt="The angles were read as degrees, and not as 65536ths of a turn"),

    Dialect("COLMAP", r"position|location|cent(er|re)", under=_COLMAP,
            position_doubt="The position was read as COLMAP's translation, not the camera's place"),
    Dialect("CARLA", r"\blocation\(x=|carla\.", under=_UNREAL,
            position_doubt="CARLA counts in metres, but the position was read in centimetres"),
    Dialect("Units", r"(?<![a-z])([xyz]?mm\b|millimet|inch|feet|ft\b|km\b)|(?-i:[a-z](Mm|Km|Ft))\b",
            position_doubt=_OTHER_LENGTH),
    Dialect("Blender", "delta_location", position_doubt="A delta location was read as a position"),
    Dialect("Map", r"\blat(itude)?\b",
            position_doubt="The position was read as lengths, and not as latitude and longitude"),
    Dialect("Units", r"(?<![a-z])([xyz]?cm\b|centimet)|(?-i:[a-z]Cm)\b",
            under=_Z_UP + _OPTICAL + _UNITY + _GLTF, position_doubt=_OTHER_LENGTH),
    Dialect("Units", r"[0-9] ?m\b|\bmet(er|re)s", under=_UNREAL, position_doubt=_OTHER_LENGTH),
    Dialect("XML", r"<\w+(?![^<>]{0,500}\b(pos|xyz)=)[^<>]{0,500}\b(quat|euler|rpy)=",
            position_doubt="The position belongs to another element than the rotation"),
    Dialect("USD", r"order\b.{0,200}:(rotate|orient).{0,200}:translate|:translate:",
            position_doubt="The text moves again after it turns, which was not applied"),
)
# fmt: on
