"""How a column and a table are declared."""

from dataclasses import dataclass
from math import inf, isinf, isnan, nan
from typing import Literal


@dataclass(frozen=True)
class Column:
    """One column: the single source for its creation, its checks and its line in the manual."""

    name: str
    meaning: str = ""
    unit: str = ""
    kind: Literal["number", "whole", "flag", "text"] = "number"
    required: bool = False
    default: float = nan  # what NaN or a missing column stands for; infinite for "no limit"
    least: float = -inf
    above: float = -inf  # like `least`, but the value itself is not allowed
    most: float = inf
    choices: tuple[str, ...] = ()
    refers_to: str = ""  # the table whose index this holds
    table_in: str = ""  # or: the column that names that table, row by row
    dispensable: bool = False  # the row outlives the element that this refers to
    varies: bool = False  # whether market_profile may change it by period

    @property
    def is_reference(self) -> bool:
        return bool(self.refers_to or self.table_in)

    @property
    def shown_default(self) -> str:
        """The default in words; empty if there is none."""
        if isnan(self.default):
            return ""
        if self.kind == "flag":
            return str(bool(self.default))
        return "no limit" if isinf(self.default) else f"{self.default:g}"

    @property
    def key_name(self) -> str:
        """The column that holds the key of the element referred to (see keys.py)."""
        return f"{self.name}_key"


@dataclass(frozen=True)
class Table:
    """One table, with the columns that hydromarket reads."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    ordered: tuple[tuple[str, str], ...] = ()  # pairs (lower, upper) of columns
    unique: tuple[str, ...] = ()  # columns whose values no two rows may share

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    @property
    def plural(self) -> str:
        return f"{self.name[:-1]}ies" if self.name.endswith("y") else f"{self.name}s"

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def references(self) -> list[Column]:
        return [column for column in self.columns if column.is_reference]


def reference(name: str, table: str, meaning: str = "") -> Column:
    """A required column that holds an index of `table`."""
    return Column(name, meaning or f"index in `{table}`", "", "whole", True, refers_to=table)


def ceiling(name: str, meaning: str = "", unit: str = "", varies: bool = True) -> Column:
    """An optional upper limit that cannot be negative."""
    return Column(name, meaning, unit, default=inf, least=0, varies=varies)


def amount(name: str, meaning: str = "", unit: str = "", varies: bool = True) -> Column:
    """An optional quantity that is zero by default and cannot be negative."""
    return Column(name, meaning, unit, default=0, least=0, varies=varies)


def optional_reference(name: str, table: str, meaning: str, dispensable: bool = False) -> Column:
    return Column(name, meaning, kind="whole", refers_to=table, dispensable=dispensable)


def table_name(meaning: str, choices: tuple[str, ...]) -> Column:
    """The column `et`, which says what `ELEMENT` refers to."""
    return Column("et", meaning, "", "text", True, choices=choices)


NAME = Column("name", "its name in results and messages", kind="text")
ELEMENT = Column(
    "element", "the element's index in that table", kind="whole", required=True, table_in="et"
)
