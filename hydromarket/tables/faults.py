"""Collects what is wrong with the input, so that one error can list it all."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from hydromarket.errors import FAULT_COLUMNS, InputError, warn

_MOST_LINES = 40
_MOST_LINES_ALIKE = 5


class Faults:
    """The faults found so far."""

    def __init__(self) -> None:
        self._rows: list[tuple[str, Any, str | None, Any, str]] = []

    def add(self, table: str, row: Any, column: str | None, value: Any, problem: str) -> None:
        """Record one fault. `problem` says what is wrong and what to do."""
        self._rows.append((table, _plain(row), column, _plain(value), problem))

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
            if not (fault[0] == table and fault[2] in columns and fault[1] in rows)
        ]

    def touch(self, *tables: str) -> bool:
        """Whether any of these tables has a fault."""
        return any(row[0] in tables for row in self._rows)

    def raise_any(self) -> None:
        if self._rows:
            table = pd.DataFrame(self._rows, columns=FAULT_COLUMNS, dtype=object)
            raise InputError(_message(table), table)


def doubt(table: str, cells: pd.Series, wrong: Any, problem: str, *figures: Any) -> None:
    """Warn once of the cells of a column where `wrong` holds: the first in full, others by row.

    Each of `figures` has an entry for each cell, and fills a `{}` of `problem`.
    """
    if not len(positions := np.flatnonzero(np.asarray(wrong, bool))):
        return
    first, others = positions[0], cells.index[positions[1:]]
    problem = problem.format(*(np.asarray(each)[first] for each in figures))
    text = _line(table, cells.index[first], str(cells.name), _plain(cells.iloc[first]), problem)
    if len(others):
        text += f". The same goes for row{'s' * (len(others) > 1)} {some(others)}"
    warn(text)


def some(items: Iterable[Any]) -> str:
    """The first few, and how many more there are."""
    words = [str(item) for item in items]
    rest = len(words) - _MOST_LINES_ALIKE
    return ", ".join(words[:_MOST_LINES_ALIKE]) + (f" and {rest} more" if rest > 0 else "")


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
    return f"must be one of {', '.join(known)}; {hint}".rstrip("; ")


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if whole else value


def _message(faults: pd.DataFrame) -> str:
    # A column that is wrong in a thousand rows must not crowd out the other faults.
    alike = faults.groupby(["table", "column", "problem"], sort=False, dropna=False)
    shown = alike.head(_MOST_LINES_ALIKE).head(_MOST_LINES)
    lines = [_line(*fault) for fault in shown.itertuples(index=False)]
    if len(faults) == 1:
        return lines[0]
    if len(shown) < len(faults):
        lines.append(f"and {len(faults) - len(shown)} more: see the error's `faults` table")
    return "\n  ".join([f"{len(faults)} faults in the input:", *lines])


def _line(table: str, row: Any, column: str | None, value: Any, problem: str) -> str:
    place = table if row is None else f"{table}, row {row}"
    if column is not None:
        place += f", column {column}" + ("" if row is None else f" = {value!r}")
    return f"{place}: {problem}"
