"""What the caller may say to settle what a file leaves open."""

from dataclasses import dataclass

from hydromarket.case.options import require
from hydromarket.messages import Keyword

SAY_INDEX_OR_NAME = "pass " + Keyword("elements", "index") + " or " + Keyword("elements", "name")


@dataclass(frozen=True)
class ReadOptions:
    """As in `read_tables`."""

    table: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    elements: str | None = None

    def __post_init__(self) -> None:
        require("decimal", self.decimal, self.decimal in (None, ".", ","), "'.' or ','")
        order = self.date_order
        require("date_order", order, order in (None, "dmy", "mdy"), "'dmy' or 'mdy'")
        by = self.elements
        require("elements", by, by in (None, "index", "name"), "'index' or 'name'")
        sound = self.encoding is None or _is_encoding(self.encoding)
        require("encoding", self.encoding, sound, "an encoding's name, such as 'cp1252'")


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, TypeError, UnicodeError):
        return False
    return True
