"""Follows an .m file statement by statement, so that no change to the case is missed.

Assignments and arithmetic are worked out. Other code is passed over if it cannot reach the case,
and refused if it can.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.errors import InputError
from hydromarket.io.matpower.arithmetic import Unclear, evaluate, with_cells
from hydromarket.io.matpower.columns import FIELDS, INDEX_FUNCTIONS
from hydromarket.io.matpower.statements import statements

_HEADER = re.compile(r"function\s*\[?\s*(\w+)\s*\]?\s*=")
_ASSIGNMENT = re.compile(r"((?:[^='\"]|[=<>~]=|'[^']*')+?)\s*(?<![=<>~])=(?!=)\s*(.*)", re.DOTALL)
_TARGET = re.compile(r"(\w+)(\.\w+)?\s*(.*)", re.DOTALL)
_BLOCKS = ("if", "for", "parfor", "while", "switch", "try")
_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")
_HARMLESS = ("clc", "close", "format", "tic", "toc", "break", "continue")
# Any other function gets copies of its arguments, and so changes nothing.
_REACHING_IN = ("eval", "evalc", "evalin", "assignin", "feval", "load", "run", "source")
_ARGUMENTS = re.compile(r"\(\s*[^\s)].*\)|\w.*", re.DOTALL)  # in brackets, or as in `warning off`
_NEW_STRUCT = re.compile(r"struct(\(\s*\))?|\[\s*\]")
_DC_LINES_ON = re.compile(r"""toggle_dcline\(\s*\w+\s*,\s*['"]on['"]\s*\)""", re.IGNORECASE)


def run_script(text: str, path: Path) -> tuple[dict[str, Floats], set[str]]:
    """The matrices of the case, and the names of its other fields."""
    script = _Script()
    for line, statement in statements(text):
        try:
            with np.errstate(all="ignore"):
                script.follow(statement)
        except Unclear as error:
            shown = statement.partition("\n")[0][:60].strip()
            raise InputError(
                f"{path}, line {line}: cannot follow `{shown}`, since {error}; correct it, or load "
                "the case in MATPOWER and write it out with savecase"
            ) from None
        if script.has_ended:
            break
    return script.matrices, script.other_fields


@dataclass
class _Block:
    """None stands for "unknown"."""

    runs: bool | None = False
    has_run: bool | None = False  # an earlier branch of the same `if`


class _Script:
    def __init__(self) -> None:
        self.has_ended = False
        self.other_fields: set[str] = set()
        self._case = "mpc"
        self._has_header = False
        self._variables: dict[str, Floats] = {}  # those whose value is known
        self._blocks: list[_Block] = []

    @property
    def matrices(self) -> dict[str, Floats]:
        found = {field: self._variables.get(f"{self._case}.{field}") for field in FIELDS}
        return {field: matrix for field, matrix in found.items() if matrix is not None}

    def follow(self, text: str) -> None:
        word = re.split(r"\W", text, maxsplit=1)[0]
        rest = text.removeprefix(word).strip()
        if word == "function":
            self._begin_function(text)
        elif word in _BLOCKS:
            self._blocks.append(_Block(has_run=False if word == "if" else None))
            self._branch(rest if word == "if" else "true")
            if word.endswith("for"):
                self._forget(re.findall(r"\w+", rest)[:1])
        elif word in ("elseif", "else") and self._blocks:
            self._branch(rest if word == "elseif" else "true")
            if word == "else" and rest:
                self.follow(rest)
        elif word in _ENDS:
            del self._blocks[-1:]
        elif word not in ("case", "otherwise", "catch") and self._runs is not False:
            self._execute(text, word, rest)

    @property
    def _runs(self) -> bool | None:
        states = {block.runs for block in self._blocks}
        return False if False in states else None if None in states else True

    def _begin_function(self, text: str) -> None:
        """Only a file's first function is called."""
        self.has_ended = self._has_header or bool(self.matrices)
        self._has_header = True
        if not self.has_ended and (header := _HEADER.match(text)):
            self._case = header[1]

    def _branch(self, condition: str) -> None:
        block = self._blocks[-1]
        try:
            value = evaluate(condition, self._variables)
            holds: bool | None = bool(value.size and value.all())
        except Unclear:
            holds = None
        if block.has_run or holds is False:
            block.runs = False
        else:
            block.runs = block.has_run = True if holds and block.has_run is False else None

    def _execute(self, text: str, word: str, rest: str) -> None:
        if word in _REACHING_IN and not rest.startswith(("=", ".")):
            raise Unclear("it may change the case")
        if assignment := _ASSIGNMENT.fullmatch(text):
            self._assign(*assignment.groups())
        elif word == "return":
            self._require_certainty()
            self.has_ended = True
        elif word == "define_constants":
            for constants in INDEX_FUNCTIONS.values():
                self._define(list(constants), constants)
        elif word in ("clear", "clearvars"):
            if self.matrices and (not rest or {self._case, "all"} & {*re.findall(r"\w+", rest)}):
                raise Unclear("it clears the case")
        elif not self._only_shows(word, rest):
            raise Unclear("it may change the case")

    def _only_shows(self, word: str, rest: str) -> bool:
        """A bare name may be a script, which shares the variables."""
        if word == self._case or word in self._variables:
            return not rest.endswith(("++", "--"))
        return word in _HARMLESS or bool(_ARGUMENTS.fullmatch(rest))

    def _assign(self, left: str, right: str) -> None:
        if left.startswith("["):
            self._assign_several(re.findall(r"[\w.]+|~", left), right)
            return
        if not (target := _TARGET.fullmatch(left)):
            raise Unclear(f"{left[:30]!r} is not understood")
        root, field, subscripts = target.groups("")
        if root != self._case:
            try:
                self._set(root + field, subscripts, right)
            except Unclear:  # which matters only if the case comes to depend on it
                self._forget([root + field])
        elif field[1:] in FIELDS:
            self._set(root + field, subscripts, right)
        elif field:
            if not _NEW_STRUCT.fullmatch(right):
                self.other_fields.add(field[1:])
        elif not (_DC_LINES_ON.fullmatch(right) or self._is_first(right)) or subscripts:
            raise Unclear("it changes the case in code that is not run")

    def _is_first(self, right: str) -> bool:
        return not self.matrices and bool(_NEW_STRUCT.fullmatch(right))

    def _assign_several(self, names: list[str], right: str) -> None:
        if any(name.partition(".")[0] == self._case for name in names):
            raise Unclear("it changes the case in code that is not run")
        self._define(names, INDEX_FUNCTIONS.get(right.removesuffix("()"), {}))

    def _define(self, names: list[str], constants: dict[str, int]) -> None:
        self._forget(names)
        if self._runs:
            for name, number in zip(names, constants.values(), strict=False):
                self._variables[name] = np.full((1, 1), float(number))

    def _set(self, name: str, subscripts: str, right: str) -> None:
        self._require_certainty()
        value = evaluate(right, self._variables)
        if subscripts:
            value = with_cells(evaluate(name, self._variables), subscripts, value, self._variables)
        self._forget([name])
        self._variables[name] = value

    def _forget(self, names: list[str]) -> None:
        for known in list(self._variables):
            if known in names or known.partition(".")[0] in names:
                del self._variables[known]

    def _require_certainty(self) -> None:
        if not self._runs:
            raise Unclear("it lies in a loop, or under a condition that is not understood")
