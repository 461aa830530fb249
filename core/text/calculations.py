"""The signs that pasted code does something with its numbers. None of it is carried out."""

import re

from .tokens import DIGITS

# The numbers in these calls are not the rotation that results, so the text is refused.
MATH_WORDS = re.compile(
    r"(^|[.:])(sqrt|(a|arc)?(sin|cos|tan)2?|(m_)?pi|p?inv|(pre)?multiply)d?$|\.t$|random\.\w+$"
    r"|(^|[.:])(get)?(inverse|invert|transpose|conjugate|conj)e?d?$"
    r"|look_?(at|rotation)$|looking_at$|fromtorotation$|lerp$|make(rot)?from[xyz]{1,2}$"
)

_NUMBER = rf"[-+]?(?>{DIGITS})f?"
# Methods and attributes that give the same rotation in another type.
_CONVERSION = (
    r"(to(?!_track)|as(?![a-z])|astype|as(quat|rot|euler|mat)|normali[sz]e|getnormalized|reshape"
    r"|finished|quat|matrix|euler|getquat|reorder|clone|copy|cast|float|double|cuda|cpu|numpy"
    r"|flatten|ravel|round|(un)?squeeze|(?-i:T)\b)\w{0,30}+(\([^()\n]{0,80}\))?+"
)
_CAST = r"\w{0,9}(float|double|scalar|real|tensor|array|decimal)"
_OF_ONE_NUMBER = rf"(?<![\w.:])(?!([\w.:]{{0,30}}[.:])?{_CAST})[a-z][\w.:]{{0,40}}+\( *{_NUMBER}"
_CALL = r"(new )?[a-z_][\w.:]{0,80}\("

# With these the numbers are taken as written, and the report says so.
_OPERATIONS = (
    # A product, except Roblox's usual way to write a pose: a position times its angles.
    r"[)\]] ?[*@] ?(?!cframe\.(angles|from))[a-z_(\[]",
    r"cframe\.(angles|from)[^*\n]{0,200}\* ?[a-z_(]",
    rf"\w ?[*@] ?({_CALL}|\[ *[-\[0-9])",
    r"\) [-+] (?!vector3\.new)[a-z_]",
    rf"[a-z_] (\+ {_CALL}|- new )",
    r"[)\]] ?/ ?[a-z_][\w.]{0,80}+(?! *[:=(\[0-9-])",
    r"[-+*@]= ",
    rf"(^|= ?)[-~]({_CALL}|\[)",
    r"[)\]]\[[\[:]",  # An index.
    r"(\badd\w{0,20}rotation|\b(mat)?mul|compose\w{1,20}|combine\w{0,20}|towards|_difference)\(",
    rf"\.rotate\({_CALL}",
    r"(\brad(ians)?_?(2|to)_?deg\w{0,9}|\.(to)?deg(rees)?)\(",
    # A method of the numbers, and a function of one of them.
    rf", ?{_NUMBER}[^(\n;]{{0,80}}?[)\]][\s,)\]]*+(\.{_CONVERSION})*+(\.[a-z]|:\w{{1,30}}\()",
    rf"{_OF_ONE_NUMBER}(, *{_NUMBER})? *\), *({_NUMBER}|{_CALL})",
    rf"[0-9f], *-?{_OF_ONE_NUMBER}(, *{_NUMBER})? *\) *[)\]]",
)
# A calculation at a console's prompt is harmless if the next line shows its result.
CALCULATION = rf"(?m)^(?!(>>>|in \[).*\n.).*?({'|'.join(_OPERATIONS)})"
