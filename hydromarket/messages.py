"""The text of errors and warnings, with what it refers to kept as data.

A message reads as a Python programmer needs it. The command and the workbook reader word its parts
anew, as flags and as the cells of files, and never touch the text between them.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

MOST_LISTED = 5


class Part:
    """Something that a message refers to. Its `str` is the wording for Python."""

    def __add__(self, later: "str | Part") -> str:
        return Message(self, later)

    def __radd__(self, earlier: str) -> str:
        return Message(earlier, self)


class Message(str):
    """Text that remembers its parts. `+` and `joined` keep them, and an f-string drops them.

    It is made of text, parts, other messages, and the messages of errors and warnings.
    """

    parts: tuple[str | Part, ...]

    def __new__(cls, *pieces: object) -> "Message":
        parts = tuple(part for piece in pieces for part in _parts(piece))
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = parts
        return message

    def __add__(self, later: str | Part) -> str:
        return Message(self, later)

    def __radd__(self, earlier: str) -> str:
        return Message(earlier, self)

    @property
    def remedy(self) -> str:
        """What to do; empty if the message does not set it apart."""
        start = self.parts.index(_Remedy()) + 1 if _Remedy() in self.parts else len(self.parts)
        return str(Message(*self.parts[start:]))

    def filled(self, *figures: object) -> str:
        """With the figures in the `{}` of its text, which must all stand in one piece of it."""
        return Message(*(p if isinstance(p, Part) else p.format(*figures) for p in self.parts))

    def worded(self, word: Callable[[Part], str | None]) -> "Message":
        """With what `word` gives in the place of each part. None leaves a part as it is."""
        words = [word(part) if isinstance(part, Part) else None for part in self.parts]
        pairs = zip(self.parts, words, strict=True)
        return Message(*(part if text is None else text for part, text in pairs))


def _parts(piece: object) -> tuple[str | Part, ...]:
    if isinstance(piece, Exception) and piece.args and isinstance(piece.args[0], Message):
        piece = piece.args[0]
    if isinstance(piece, Message):
        return piece.parts
    return (piece if isinstance(piece, Part) else str(piece),)


def joined(separator: str, pieces: Iterable[object]) -> Message:
    return Message(*[each for piece in pieces for each in (separator, piece)][1:])


def remedy(*pieces: object) -> str:
    """The end of a message, which says what to do. It follows a semicolon."""
    return Message(_Remedy(), *pieces)


def some(items: Iterable[object]) -> str:
    """The first few, and how many more there are."""
    items = list(items)
    rest = len(items) - MOST_LISTED
    return joined(", ", items[:MOST_LISTED]) + (f" and {rest} more" if rest > 0 else "")


@dataclass(frozen=True)
class _Remedy(Part):
    def __str__(self) -> str:
        return "; "


@dataclass(frozen=True)
class Cell(Part):
    """`gen, row 3, column p_mw = 5`. Without a row it is a column, and without a column a row."""

    table: str
    row: Any = None
    column: str | None = None
    value: Any = None

    def __str__(self) -> str:
        place = self.table if self.row is None else f"{self.table}, row {self.row}"
        if self.column is not None:
            place += f", column {self.column}" + ("" if self.row is None else f" = {self.value!r}")
        return place


@dataclass(frozen=True)
class Rows(Part):
    """`rows 3, 4` of a table that the message has named already."""

    table: str
    rows: tuple[int, ...]

    def __str__(self) -> str:
        return f"row{'s' * (len(self.rows) > 1)} {some(self.rows)}"


@dataclass(frozen=True)
class RowValues(Rows):
    """`gen, row 3: min_p_mw = 5, max_p_mw = 9`. A column whose value is "" is only named."""

    values: dict[str, str]

    def __str__(self) -> str:
        cells = (column + (value and f" = {value}") for column, value in self.values.items())
        return f"{self.table}, {super().__str__()}: {', '.join(cells)}"


@dataclass(frozen=True)
class Element(Part):
    """`reservoir 3 'Furnas'`. Without a noun, it goes by the name of its table."""

    table: str
    index: Any
    name: str | None = None
    noun: str = ""

    def __str__(self) -> str:
        return f"{self.noun or self.table} {self.index}" + (f" {self.name!r}" if self.name else "")


@dataclass(frozen=True)
class Keyword(Part):
    """An argument as it is passed: `mip_gap`, `losses=False` or `decimal=","`."""

    name: str
    value: str | bool | None = None

    def __str__(self) -> str:
        shown = f'"{self.value}"' if isinstance(self.value, str) else self.value
        return self.name if shown is None else f"{self.name}={shown}"


@dataclass(frozen=True)
class Given(Part):
    """An argument with the value that it was given: `mip_gap = 0.001`."""

    name: str
    shown: str

    def __str__(self) -> str:
        return f"{self.name} = {self.shown}"


@dataclass(frozen=True)
class Advice(Part):
    """Words for a programmer, and those for someone who has only the command and its files."""

    in_python: str
    in_command: str = ""

    def __str__(self) -> str:
        return self.in_python


@dataclass(frozen=True)
class NetKey(Part):
    """Which of the nets of `clear_many` a message is about: `net 'dry'`."""

    key: Any

    def __str__(self) -> str:
        return f"net {self.key!r}"
