"""Walks through a text's tokens, and sorts its numbers into sections."""

import re
from typing import NamedTuple

from ..checks import RotationError
from ..vocabulary import Label, label_from
from .calculations import MATH_WORDS
from .labels import algebraic_terms, number_from
from .sections import WHOLE_SIZES, Role, Section, divided_by_labels, is_heading
from .tokens import Token, TokenKind, tokens_in

_UNITS = {"deg", "degree", "degrees", "rad", "radian", "radians"}
# Arguments that may stand beside a call's numbers without being one of them.
_OPTIONS = re.compile(r"order|[xyz]{3}|true|false|^deg|^rad")
# Keys that name a piece of one matrix or quaternion, and so start no new section.
_PIECE_KEY = re.compile(r"(r|row|q)_?[0-4]|imag")
_COLUMN_KEY = re.compile(r"([xyzwo])(?:_?plane|_?axis)?|c(?:ol|olumn)?_?([0-3])")
# Keys whose lone number is part of a rotation, although they are no labels.
_NUMBERED_KEY = re.compile("rotate[xyz]|q_?[0-4]")
_LOOK_AHEAD = 4


def sections_in(text: str) -> list[Section]:
    if re.search(r"(?i)columns [0-9] (through|to|and) ", text):
        raise RotationError("The matrix is printed in parts: widen the window, and copy it again")
    if terms := algebraic_terms(text):
        return [Section(numbers=terms)]
    sections = _Splitter().split(tokens_in(text))
    kept = [each for each in sections if each.numbers or each.fault]
    return [part for each in kept for part in divided_by_labels(each)]


class _Word(NamedTuple):
    """A word, with the tokens around it that show what it is for."""

    text: str
    before: Token
    ahead: list[Token]

    @property
    def is_key(self) -> bool:
        """Whether it is followed by a value, as in `word:`, `word=` or `<word>`."""
        return self.ahead[0].text in ":=>"

    @property
    def values(self) -> list[Token]:
        """The next three tokens, leaving out a key's colon or equals sign."""
        return self.ahead[1:] if self.is_key else self.ahead[:3]

    @property
    def is_call(self) -> bool:
        """After a space, a bracket may be a remark, unless the name has a dot or a colon."""
        bracket = self.ahead[0]
        is_qualified = "." in self.text or ":" in self.text
        return bracket.text == "(" and (bracket.source == "(" or is_qualified)

    @property
    def has_list(self) -> bool:
        """Whether it is the key of a bracket or of a call."""
        value, after, _ = self.values
        is_call = value.kind == TokenKind.WORD and after.text == "("
        return self.is_key and (value.text in "([{" or is_call)

    @property
    def has_one_number(self) -> bool:
        value, after, later = self.values
        if value.kind != TokenKind.NUMBER or after.kind == TokenKind.NUMBER:
            return False
        is_new_word = after.kind == TokenKind.WORD and after.text not in _UNITS
        return after.text in "\n)}" or is_new_word or later.kind != TokenKind.NUMBER

    @property
    def is_assigned_numbers(self) -> bool:
        """Whether it is a key whose value can hold numbers, unlike `frame_id: map`."""
        is_text = self.values[0].kind in (TokenKind.WORD, TokenKind.NAME)
        return self.ahead[0].text in ":=" and (self.has_list or not is_text)

    @property
    def aside_length(self) -> int:
        """How many tokens to skip for a lone number, as in "seq: 12" or a title's "Camera 2"."""
        word = self.text
        if not self.has_one_number or word in _UNITS or label_from(word):
            return 0
        if _NUMBERED_KEY.fullmatch(word) or MATH_WORDS.search(word):
            return 0
        has_unit = self.values[1].text in {*_UNITS, "°"}
        return 2 + self.is_key + has_unit


class _Splitter:
    def __init__(self) -> None:
        self.section = Section()  # The last of the sections, which is still growing.
        self.sections = [self.section]
        # The next number takes this label, column and row.
        self.label, self.column, self.row = Label(), "", 0
        self.depth = 0  # How many round brackets are open.
        self.call_depth: int | None = None  # The depth outside the heading, if that is a call.
        self.has_ended = False  # The heading's call is closed, so a number starts a new section.
        self.is_after_bracket = False
        # Inside a call such as sqrt(…), every number gets this fault until the bracket closes.
        self.calculation, self.calculation_depth = "", 0

    def split(self, tokens: list[Token]) -> list[Section]:
        edge = Token(TokenKind.MARK, "\n")
        padded = [edge, *tokens, *[edge] * _LOOK_AHEAD]
        place = 0
        while place < len(tokens):
            before, token, *ahead = padded[place : place + 2 + _LOOK_AHEAD]
            is_text = token.kind in (TokenKind.WORD, TokenKind.NAME)
            skipped = _Word(token.text, before, ahead).aside_length if is_text else 0
            if not skipped:
                self.add(token, before, ahead)
            elif token.text == "of" and self.section.role == Role.OTHER:
                self.open("")  # In "a size of 1234", the heading has had its number.
            place += skipped or 1
        self.finish()
        return self.sections

    def add(self, token: Token, before: Token, ahead: list[Token]) -> None:
        if token.kind == TokenKind.WORD:
            word = _Word(token.text, before, ahead)
            self.add_word(word)
            self.note_calculation(word)
        elif token.kind == TokenKind.NUMBER:
            self.add_number(token.text)
        elif token.kind == TokenKind.MARK:
            self.add_mark(token.text, TokenKind.NUMBER in (before.kind, ahead[0].kind))
        elif token.kind == TokenKind.GARBLED:
            self.section.fault = f'"{token.text[:40]}" is not a number'
        self.section.text += token.source
        self.section.comments += token.comment

    def finish(self) -> None:
        # A heading after the last number describes it, as in "10 20 30 (Euler XYZ, degrees)".
        last = self.section
        if len(self.sections) > 1 and not last.numbers and last.role == Role.ROTATION:
            self.sections.pop()
            self.section = self.sections[-1]
            self.section.text += "" if last.is_method else last.text
            self.section.fault = self.section.fault or last.fault
        if len(self.section.numbers) == 3 and _is_cut_off(self.section):
            self.section.fault = "The text ends inside a bracket, after three numbers"

    def open(self, heading: str, is_call: bool = False) -> None:
        """Start a section. Words above the first number, such as a title, stay with that number."""
        if self.section.numbers:
            self.section = Section()
            self.sections.append(self.section)
        self.section.heading, self.section.fault = heading, ""
        self.column, self.call_depth = "", self.depth if is_call else None
        self.has_ended = False

    def add_number(self, text: str) -> None:
        if self.has_ended:
            self.open("")
        if not self.section.numbers:
            self.section.lead = self.section.text
        self.section.fault = self.calculation or self.section.fault
        self.section.numbers.append(number_from(text, self.label, self.column, self.row))
        self.label = Label()

    def add_mark(self, mark: str, is_beside_number: bool) -> None:
        self.is_after_bracket = mark in ")]" or (mark == "." and self.is_after_bracket)
        self.row += mark in "\n;)]}"
        self.depth += (mark == "(") - (mark == ")")
        if mark == ")" and self.depth == self.call_depth:
            self.has_ended, self.call_depth = bool(self.section.numbers), None
        if self.depth <= self.calculation_depth:
            self.calculation = ""
        if mark in "+-*/^@" and is_beside_number:
            self.section.fault = f'The text holds arithmetic ("{mark}"), which is never evaluated'

    def add_word(self, word: _Word) -> None:
        """A word labels one number, names a matrix's column, heads a section, or is a stray."""
        if word.has_one_number and (label := label_from(word.text)):
            self.label = label
        elif word.has_list and (match := _COLUMN_KEY.fullmatch(word.text)):
            self.column = match[1] or match[2]
        elif is_heading(word.text) or (word.is_call and word.text == "point"):
            self.add_heading(word)
        elif word.before.text == "<" and word.is_key and self.section.numbers:
            self.open(word.text)  # It is the next XML element.
        elif word.is_assigned_numbers:
            self.add_unknown_key(word.text)
        else:
            self.add_stray_word(word)

    def add_heading(self, word: _Word) -> None:
        self.open(word.text, word.is_call)
        section = self.section
        section.is_method = word.before.text == "." and self.is_after_bracket
        if section.is_method:
            section.text = ""  # In a chain of conversions, the last one gives the numbers.
        if word.is_call and word.before.text != "new":
            section.call_start = len(section.text)

    def add_unknown_key(self, key: str) -> None:
        """Right under a heading, a key belongs to that heading, as in `rotation: {data: […]}`."""
        is_under_heading = self.section.heading and not self.section.numbers
        if not is_under_heading and not _PIECE_KEY.fullmatch(key):
            self.open(key)

    def add_stray_word(self, word: _Word) -> None:
        section = self.section
        is_before_number = not word.is_key and word.values[0].kind == TokenKind.NUMBER
        if section.numbers and is_before_number and word.text not in _UNITS:
            section.fault = f'The word "{word.text[:40]}" stands between the numbers'
        elif self.depth and not self.has_ended and _is_variable(word, section):
            section.fault = f'"{word.text[:40]}" stands in place of a number'
        elif _is_finished_statement(section):
            self.has_ended = True

    def note_calculation(self, word: _Word) -> None:
        if not MATH_WORDS.search(word.text):
            return
        self.section.fault = f'The text holds a calculation ("{word.text[-40:]}"): give the result'
        if word.ahead[0].text == "(":
            self.calculation, self.calculation_depth = self.section.fault, self.depth


def _is_cut_off(section: Section) -> bool:
    """Whether a bracket opens just before the numbers and never closes."""
    is_open = re.search(r"[(\[{][^)\]}]{0,20}\Z", section.lead)
    return bool(is_open) and not re.search(r"[)\]}]", section.text[len(section.lead) :])


def _is_finished_statement(section: Section) -> bool:
    """Whether a semicolon has ended a whole quaternion or matrix, written without labels."""
    is_whole = len(section.numbers) in WHOLE_SIZES and not section.numbers[-1].label.name
    return is_whole and section.text[-9:].rstrip().endswith(";")


def _is_variable(word: _Word, section: Section) -> bool:
    """Finds the w in Quaternion(0, 0, 1, w), which would leave three numbers to pass for angles."""
    if word.before.text not in "([,-" or _OPTIONS.search(word.text):
        return False
    mark, after = word.ahead[:2]
    is_last = mark.text in ")]" and len(section.numbers) == 3 and "quat" in section.heading
    return is_last or (mark.text == "," and after.kind == TokenKind.NUMBER)
