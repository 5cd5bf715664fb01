"""A CSV file or a workbook's sheet as bare cells, before anything is made of them."""

import unicodedata
from dataclasses import dataclass
from typing import Any, NamedTuple


class Row(NamedTuple):
    line: int  # as an editor or a spreadsheet counts it
    cells: list[Any]  # None where empty; text is trimmed


@dataclass(frozen=True)
class Sheet:
    name: str
    place: str  # how messages name it
    rows: list[Row]  # without the empty ones
    is_typed: bool = False  # whether the file tells numbers from text
    usual_decimal: str | None = None  # the decimal mark that goes with a CSV file's separator


class Percentage(float):
    """A share that the spreadsheet shows as a hundred times as much, with a % sign."""


class Name(str):
    """A reference that is a name, even where it could be read as an index."""


class Heading(str):
    """Text to be written in bold."""


class Uncalculated(str):
    """A formula's text, where the workbook has no result for it."""

    problem = (
        "is a formula that was never calculated; open the workbook, recalculate all of it and "
        "save it again"
    )


class Unreadable(Exception):
    """A cell or a file cannot be read. The message says why, and what to do."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.line = line


def trimmed(text: str) -> str | None:
    """Without the blanks around it, seen or unseen; None if nothing is left."""
    return unicodedata.normalize("NFC", text).strip().strip("\ufeff\u200b").strip() or None


def as_text(cell: Any) -> str:
    """A cell as the user sees it: a spreadsheet holds the name 101 as the number 101.0."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def folded(cell: Any) -> str:
    """Without case, accents and repeated blanks."""
    letters = unicodedata.normalize("NFKD", as_text(cell).casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def bare(cell: Any) -> str:
    """Letters and digits alone, so that `Price per MWh` is `price_per_mwh`."""
    return "" if cell is None else "".join(filter(str.isalnum, folded(cell)))
