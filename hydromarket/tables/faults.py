"""Collects what is wrong with the input, so that one error can list it all."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hydromarket.errors import FAULT_COLUMNS, InputError, warn
from hydromarket.messages import MOST_LISTED, Advice, Cell, Message, Rows, joined, remedy

_MOST_LINES = 40


class Fault(NamedTuple):
    table: str
    row: Any
    column: str | None
    value: Any
    problem: str

    @property
    def line(self) -> str:
        return Cell(self.table, self.row, self.column, self.value) + ": " + self.problem


def fault_table(faults: Iterable[Fault]) -> pd.DataFrame:
    """The `faults` of an error or a warning."""
    rows = [(*fault[:-1], str(fault.problem), Message(fault.problem).remedy) for fault in faults]
    return pd.DataFrame(rows, columns=FAULT_COLUMNS, dtype=object)


class Faults:
    """The faults found so far."""

    def __init__(self) -> None:
        self._rows: list[Fault] = []

    def add(self, table: str, row: Any, column: str | None, value: Any, problem: str) -> None:
        """Record one fault. `problem` says what is wrong and what to do."""
        self._rows.append(Fault(table, _plain(row), column, _plain(value), problem))

    def flag(self, table: str, cells: pd.Series, wrong: Any, problem: str) -> None:
        """Record a fault for each cell of a column where `wrong` holds."""
        for position in np.flatnonzero(np.asarray(wrong, bool)):
            self.add(table, cells.index[position], str(cells.name), cells.iloc[position], problem)

    def forget(self, table: str, rows: Iterable[int], columns: Iterable[str]) -> None:
        """Drop the faults of cells that turn out not to matter."""
        rows, columns = set(rows), set(columns)
        self._rows = [
            fault
            for fault in self._rows
            if not (fault.table == table and fault.column in columns and fault.row in rows)
        ]

    def touch(self, *tables: str) -> bool:
        """Whether any of these tables has a fault."""
        return any(fault.table in tables for fault in self._rows)

    def raise_any(self) -> None:
        if self._rows:
            table = fault_table(self._rows)
            raise InputError(_message(self._rows, table), table)


def doubt(table: str, cells: pd.Series, wrong: Any, problem: str, *figures: Any) -> None:
    """Warn once of the cells of a column where `wrong` holds: the first in full, others by row.

    Each of `figures` has an entry for each cell, and fills a `{}` of `problem`.
    """
    if not len(positions := np.flatnonzero(np.asarray(wrong, bool))):
        return
    rows = zip(*(np.asarray(each)[positions] for each in figures), strict=True)
    problems = [Message(problem).filled(*row) for row in rows] or [problem] * len(positions)
    faults = [
        Fault(table, _plain(row), str(cells.name), _plain(value), each)
        for (row, value), each in zip(cells.iloc[positions].items(), problems, strict=True)
    ]
    text = faults[0].line
    if others := tuple(fault.row for fault in faults[1:]):
        text += ". The same goes for " + Rows(table, others)
    warn(text, fault_table(faults))


def spans(periods: Any) -> str:
    """Such as 'period 3', or 'periods 0-2, 7'."""
    numbers = np.unique(np.asarray(periods, int))
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
    return f"period{'s' * (len(numbers) > 1)} {listed}"


def suggestion(word: Any, known: Iterable[str], cutoff: float = 0.6) -> str:
    """'did you mean ...?' for the nearest known word, or nothing."""
    matches = get_close_matches(str(word).strip().lower(), list(known), 1, cutoff)
    return f"did you mean {matches[0]!r}?" if matches else ""


def likely_slip(word: Any, known: Iterable[str]) -> str:
    """A suggestion, if a name that could be the user's own is rather one of ours gone wrong.

    That is: nearly the same, or without its unit, or with cost for price.
    """
    word, known = str(word).strip().lower().replace("cost", "price"), list(known)
    longer = [name for name in known if name.startswith(f"{word}_")]
    return suggestion(word, known, 0.8) or suggestion(word, longer, 0)


def choose_from(word: Any, known: Iterable[str]) -> str:
    """What to say of a word that is not among the known ones."""
    known = list(known)
    longer = [name for name in known if name.startswith(f"{word}_")]
    hint = suggestion(word, longer[:1], 0) or suggestion(word, known)
    return f"must be one of {', '.join(known)}" + (hint and remedy(hint))


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if whole else value


def _message(faults: list[Fault], table: pd.DataFrame) -> str:
    # A column that is wrong in a thousand rows must not crowd out the other faults.
    alike = table.groupby(["table", "column", "problem"], sort=False, dropna=False)
    lines = [faults[i].line for i in alike.head(MOST_LISTED).index[:_MOST_LINES]]
    if len(faults) == 1:
        return lines[0]
    if rest := len(faults) - len(lines):
        lines.append(f"and {rest} more" + Advice(": see the error's `faults` table"))
    return joined("\n  ", [f"{len(faults)} faults in the input:", *lines])
