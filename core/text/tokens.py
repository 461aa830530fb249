"""Splits pasted text into numbers, words and marks. Nothing is evaluated."""

import math
import re
import unicodedata
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

# The repeats are possessive, or a long run of digits would be split in every possible way.
DIGITS = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?"

COMMENT = r"\#|//|%|--\ "
_FILE_TYPES = "jpe?g|png|tiff?|exr|bmp|webp|heic|dng|hdr|p[gp]m|tga|gif|stl|obj|dae|ply|txt|json"
_SUBSTITUTION = r"\$\([a-z-]{3,20}\ [^()]{1,80}\)"  # A launch file's $(arg name).
_TOKEN = re.compile(
    rf"""(?P<comment><!--(?s:.{{0,999}}?)-->|/\*(?s:.{{0,999}}?)\*/|(?:{COMMENT}).*)
      |(?P<name>[\w/\\][\w./\\:+-]{{0,200}}\.(?:{_FILE_TYPES})\b   # A file,
        |(?<!\S)/[a-z][\w/]*                                      # a ROS frame,
        |["'](?![+-]?(?:{DIGITS}|nan|inf)["'])[\w./\\:+-]+["'](?!\ *:))  # or a string value.
      |(?P<skip>\b[0-9]\ ?[x×]\ ?[0-9]\b                          # A matrix's size,
        |(?:(?<=reshape)|(?<=>))\(\(?[34],\ ?[134]\)\)?           # or its shape in code,
        |\b[0-9]{{4}}-[0-9][0-9]-[0-9][0-9]|\b0x[0-9a-f]+         # a date, an address,
        |\b[0-9][0-9]:[0-9][0-9]:[0-9][0-9][.0-9]*                # a time of day,
        |-\ +(?:server|client|edit|studio)\b.*                    # a Roblox log's source,
        |\b[a-z]{{1,20}}/[0-9]+/(?=[a-z])                         # Godot's bones/3/,
        |(?<!\S)-(?=[xyzrp]\ [-0-9.])                             # a flag's dash,
        |\b(?:in\ |out)\[[0-9]+\]:|\([0-9]+\)(?=\ \[|\}})         # what consoles add,
        |(?<=[a-z_])(?:\[[0-9]+\])+                               # an index,
        |(?<=\w)<(?:float|double)>                                # a type's parameter,
        |\\(?:begin|end)\{{\w+\}}                                 # LaTeX,
        |[(\[](?:°|deg\w*|rad\w*|[mc]?m|n?s)?[)\]]                # a unit in brackets,
        |</\w+>|/>|^[-=]{{3,}}|--(?=[a-z])|[^\S\n]+|["'`])        # and markup.
      |(?P<number>[+-]?(?>{DIGITS}|\.?(?:nan|infinity|inf)\b))
        (?:[fd]\b|(?=deg|rad|\.\s)|(?![\w.+-]))
      |(?P<garbled>[+-]?\.?[0-9][\w.+-]*
        |(?<=[0-9.]\ ){_SUBSTITUTION}|{_SUBSTITUTION}(?=\ +[-+.0-9]))
      |(?P<word>[^\W\d]\w*(?:(?:\.|::)\w+)*)
      |(?P<mark>.|\n)""",
    re.VERBOSE | re.MULTILINE | re.IGNORECASE,
)
_LOOKALIKES = str.maketrans("−–—‐“”‘’º˚\r", "----\"\"''°°\n", "\ufeff\u200b\u200e\u200f")
# COLMAP's line for an image, up to the image's name. The name is replaced, as it may hold digits.
IMAGE_LINE = rf"(?m)^( *[0-9]+(?: +[+-]?{DIGITS}){{7}} +[0-9]+ +)(?=[\w./])"
_IMAGE_POINTS = r"\n(?: *-?[0-9.e]++ +-?[0-9.e]++ +-?[0-9]++)++ *$"
_IMAGE_NAME = re.compile(rf"{IMAGE_LINE}(?!{DIGITS}(?:[\s,;\])]|$)).*(?:{_IMAGE_POINTS})?")
# static_transform_publisher's numbers are followed by two frames, and perhaps by a period.
_FRAME = rf"(?=[a-z/$])(?:{_SUBSTITUTION}|[\w/]){{1,200}}+"
_PERIOD = r"[0-9.]{1,20}|\$\(arg \w{0,40}?(?:period|rate|freq|hz)\w{0,40}\)"
_FRAMES = re.compile(
    rf"""(?<=[0-9.])\s++{_FRAME}\s++{_FRAME}(?:\s++(?:{_PERIOD}))?\s*+(?=["']|\Z)""", re.IGNORECASE
)
_INDEXED = re.compile(r"(rotation_euler|rotation_quaternion|location)\[([0-3])\](?= *=)")
_ANGLE_NAME = re.compile(r"(?i)(roll|pitch|yaw) ?(angle|degrees?)\b")
# Eigen prints a vector as a column that starts on its name's line.
_COLUMN = re.compile(rf"(?i)(?<=[:=])(?=(?> *[+-]?{DIGITS} *(?:\n|\Z)){{3,4}}+(?! *[-+.0-9]))")
_MARKDOWN = re.compile(r"(?m)^(>(?!>) ?|```\w*$)")
# Spaces that a style of code adds: in and before a call's brackets, and around = in XML.
_PADDING = re.compile(
    r"(?<=[(\[])\s+|(?<!\s),?\s++(?=[)\]])|(?<=\w) (?=\(\()|(?<=vector3) (?=\()"
    r"""|(?<=\w) (?== ?["'][^<>]{0,500}>)|(?<==) (?=["'][^<>]{0,500}>)""",
    re.IGNORECASE,
)
_SPACED_CALL = re.compile(r"(\bnew \w{1,40}|\.[^\W\d]\w{0,40}) \(")
_AFTER_COMMA = re.compile(r",\s++(?![0-9]+ +[-0-9])")  # A line of a file is not joined to the last.
_SHORT = r"[0-9]{0,9}\.?[0-9]{1,9}"
_CALL = r"\b(?:\w{{1,20}}(?:\.|::)){{0,2}}(?:{names}) ?\(\s*([+-]?{digits})f?\s*\)"
_CAST = re.compile(_CALL.format(names="float(?:16|32|64)?", digits=DIGITS), re.IGNORECASE)
_TO_RADIANS = re.compile(
    _CALL.format(names="(?:deg(?:rees)?_?)?(?:(?:2|to)_?)?rad(?:ians)?", digits=DIGITS),
    re.IGNORECASE,
)
_PART_OF_PI = re.compile(
    rf"""(?:(?<=[(\[,="\t])|(?<=[(\[,="0-9}}\s]\ ))(?P<xacro>\$\{{)?(?P<sign>-?)
      (?:(?P<times>{_SHORT})f?\ ?\*\ ?)?(?:\w{{1,9}}\.|m_)?pi
      (?:\ ?(?P<operator>[*/_])\ ?(?P<by>(?=[0.]{{0,18}}[1-9]){_SHORT})f?)?
      (?(xacro)\}}|(?![\w.]))""",
    re.VERBOSE | re.IGNORECASE,
)


class TokenKind(StrEnum):
    """Each value is the name of a group in the pattern that finds the tokens."""

    NUMBER = "number"
    GARBLED = "garbled"  # It starts like a number but is none, such as 1.2.3.
    WORD = "word"
    NAME = "name"  # A file, a frame or a quoted string, whose digits are no numbers.
    MARK = "mark"


class Token(NamedTuple):
    kind: TokenKind
    text: str  # The token in lower case.
    source: str = ""  # The token as it was written, after whatever was skipped before it.
    comment: str = ""  # The comment that stands just before the token.


def tidied(text: str) -> str:
    """The text with plain characters and decimal points, and without what disguises a number."""
    text = unicodedata.normalize("NFKC", text.replace("\r\n", "\n").translate(_LOOKALIKES))
    text = _MARKDOWN.sub("", text.translate(_LOOKALIKES))
    text = _without_bullets(_with_decimal_points(text))
    text = _IMAGE_NAME.sub(r"\1image", text)
    text = _FRAMES.sub(lambda frames: "" if "$(" in frames[0] else frames[0], text)
    text = _COLUMN.sub("\n", _INDEXED.sub(_named_component, text))
    text = _ANGLE_NAME.sub(r"\1_\2", text)
    text = _CAST.sub(r"\1", text).replace("!!opencv-matrix", "[")
    text = _PART_OF_PI.sub(_written_out, text)
    return _TO_RADIANS.sub(lambda call: f"{math.radians(float(call[1])):.12f} rad", text)


@lru_cache(maxsize=8)
def evenly_spaced(text: str) -> str:
    """The text in one style of spacing, so that a signature need not allow for every style."""
    return _AFTER_COMMA.sub(", ", _SPACED_CALL.sub(r"\1(", _PADDING.sub("", text)))


def tokens_in(text: str) -> list[Token]:
    """Comments are passed over, unless all the numbers are in them."""
    tokens = _tokens(text)
    if any(token.kind == TokenKind.NUMBER for token in tokens):
        return tokens
    return _tokens(re.sub(rf"<!--|-->|/\*|\*/|{COMMENT}", " ", text))


def _tokens(text: str) -> list[Token]:
    tokens, skipped, comment = [], "", ""
    for match in _TOKEN.finditer(text + "\n"):
        kind = str(match.lastgroup)
        if kind == "comment":
            comment = match[0]
        elif kind == "skip":
            skipped += match[0]
        else:
            tokens.append(Token(TokenKind(kind), match[kind].lower(), skipped + match[0], comment))
            skipped, comment = "", ""
    return tokens


def _named_component(indexed: re.Match[str]) -> str:
    """Blender's Info editor logs rotation_euler[0] for rotation_euler.x."""
    letters = "wxyz" if indexed[1] == "rotation_quaternion" else "xyzw"
    return f"{indexed[1]}.{letters[int(indexed[2])]}"


def _written_out(part: re.Match[str]) -> str:
    """A plain multiple of pi, such as -3*pi/4, as the number that it names."""
    by = float(part["by"] or 1)
    value = float(part["times"] or 1) * math.pi * (by if part["operator"] == "*" else 1 / by)
    return f"{part['sign']}{value:.12f}"


def _with_decimal_points(text: str) -> str:
    """Reads 0,5 as 0.5, unless some number has a point or some comma is plainly a separator."""
    separator = r",[0-9]+,[0-9]|[0-9],[-+]|[0-9],[A-Za-z][\w.]*+(?! ?[:=])"
    if re.search(rf"(?<![\w.])[0-9]*\.[0-9]|{separator}", text):
        return text
    return re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text)


def _without_bullets(text: str) -> str:
    """Removes YAML's list dashes. A single dash before a number stays, as it may be a minus."""
    stripped, count = re.subn(r"(?m)^[ \t]*(?:- +)+", "", text)
    return stripped if count > 1 or not re.search(r"- +[0-9.]", text) else text
