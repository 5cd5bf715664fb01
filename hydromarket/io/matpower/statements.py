"""Splits the text of an .m file into its statements."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_ANYWHERE = (
    r"(?P<comment>[%#].*)|(?P<continued>\.\.\..*\n)|(?P<open>[(\[{])|(?P<close>[)\]}])"
    # Right after a value, an apostrophe transposes it.
    r"""|(?P<string>(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*")"""
)
_IN_BRACKETS = re.compile(rf"""(?=[][%#.(){{}}'"])(?:{_ANYWHERE})""")
_OUTSIDE = re.compile(rf"{_ANYWHERE}|(?P<end>[;,\n])")
_BLOCK_MARK = re.compile(r"\s*[%#]([{}])\s*")


class Statement(NamedTuple):
    line: int
    text: str  # without comments and continuation marks


def statements(script: str) -> Iterator[Statement]:
    script = "".join(f"{line}\n" for line in _outside_block_comments(script))
    parts: list[str] = []
    line, start, position, depth = 1, 0, 0, 0
    while mark := (_IN_BRACKETS if depth > 0 else _OUTSIDE).search(script, position):
        kind = mark.lastgroup
        parts += [script[position : mark.start()]]
        parts += [" " if kind in ("comment", "continued", "end") else mark[0]]
        position = mark.end()
        depth += (kind == "open") - (kind == "close")
        if kind == "end":
            if text := "".join(parts).strip():
                yield Statement(line, text)
            line += script.count("\n", start, position)
            parts, start = [], position
    if text := "".join([*parts, script[position:]]).strip():  # a bracket was never closed
        yield Statement(line, text)


def _outside_block_comments(script: str) -> Iterator[str]:
    """Every line, blank where it is within `%{` and `%}`, which may be nested."""
    depth = 0
    for line in re.split(r"\r\n?|\n", script):
        if mark := _BLOCK_MARK.fullmatch(line):
            depth = depth + 1 if mark[1] == "{" else max(depth - 1, 0)
        yield "" if depth else line
