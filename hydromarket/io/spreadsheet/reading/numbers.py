"""Reads numbers and flags as people write them."""

import re
from collections.abc import Iterable
from datetime import date, time, timedelta
from functools import lru_cache
from math import nan
from typing import Any

from hydromarket.io.spreadsheet.sheet import Percentage, Unreadable, folded
from hydromarket.messages import Keyword, joined

_DASH = re.compile(r"[-\u2010-\u2015\u2212]{1,3}")
_NOT_APPLICABLE = {"n/a", "n.a.", "n.a", "n/d", "n.d.", "not applicable"}
_BLANKS = {"nan", "na", "none", "null", "<na>"}  # in a column of names, these may be one
_YES = "1 true t yes y on x sim s verdadeiro v si verdadero oui vrai ja wahr vero waar"
_NO = "0 false f no n off nao falso non faux nein falsch nee onwaar"
_FLAGS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)
_CURRENCY = re.compile(r"^(-?)\s*(?:R\$|US\$|[$€£]|EUR|BRL|USD)\s*|\s*(?:R\$|[$€£]|EUR|BRL|USD)$")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])"
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other} '])[0-9]{{3}}(?:\1[0-9]{{3}})*)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}


class Numbers:
    """One sheet's numbers. Those that can be read one way only tell how to read the others."""

    def __init__(self, cells: Iterable[Any], decimal: str | None, usual: str | None) -> None:
        self._given = decimal
        found = [_readings(cell) for cell in set(cells) if isinstance(cell, str)]
        self._shown = {mark for each in found if len(each) == 1 for mark in each}
        self._usual = usual

    def read(self, cell: Any, unit: str = "") -> float:
        if isinstance(cell, Percentage) and unit == "%":
            return round(100 * cell, 12)
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        if is_blank(cell):
            return nan
        if unit == "h" and (hours := _clock_h(cell)) is not None:
            return hours
        if isinstance(cell, date | time | timedelta):
            raise Unreadable("must be a number, but the spreadsheet has made a date of it")
        text = str(cell)
        if unit and text.lower().endswith(unit.lower()):
            text = text[: -len(unit)].strip()
        return self._choose(text, _readings(text))

    def _choose(self, text: str, readings: dict[str, float]) -> float:
        if not readings:
            raise Unreadable("must be a number, or empty for none")
        if self._given:
            if self._given not in readings:
                raise Unreadable(
                    "is no number with " + Keyword("decimal", self._given) + "; correct it"
                )
            return readings[self._given]
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if len(self._shown) == 1:
            return readings[next(iter(self._shown))]
        if not self._shown and self._usual and self._usual in text:
            return readings[self._usual]
        choices = (Keyword("decimal", mark) + f" for {readings[mark]:g}" for mark in ".,")
        raise Unreadable("is ambiguous; pass " + joined(", or ", choices))


def is_blank(cell: Any) -> bool:
    return (
        cell is None or is_placeholder(cell) or (isinstance(cell, str) and cell.lower() in _BLANKS)
    )


def is_placeholder(cell: Any) -> bool:
    """What people type to show that they have left a cell empty on purpose."""
    return isinstance(cell, str) and (is_dash(cell) or cell.lower() in _NOT_APPLICABLE)


def is_dash(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_DASH.fullmatch(cell))


def is_number(text: str) -> bool:
    return bool(_readings(text))


def is_flag(text: str) -> bool:
    return folded(text) in _FLAGS


def read_flag(cell: Any) -> float:
    if is_blank(cell):
        return nan
    word = re.sub(r"(?<=^[01])[.,]0+$", "", folded(cell))
    if word not in _FLAGS:
        raise Unreadable("must be yes or no (also true/false, sim/não, 1/0), or empty")
    return _FLAGS[word]


def spelled(number: float, decimal: str) -> str:
    """With every digit that it takes to read the same number back."""
    return repr(float(number) + 0.0).removesuffix(".0").replace(".", decimal)


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that makes a number of it."""
    text = re.sub(r"\s", " ", text).replace("\u2212", "-").replace("\u2019", "'")
    if match := re.fullmatch(r"\((.+)\)|(.*\d)-", text):  # negative, in a ledger
        text = f"-{match[1] or match[2]}"
    text = _CURRENCY.sub(r"\1", text)
    if match := re.fullmatch(r"([+-]?)(?:inf|infinity|∞)", text, re.IGNORECASE):
        return dict.fromkeys(_SPELLINGS, float(f"{match[1]}inf"))
    return {
        mark: float(re.sub(rf"[^0-9eE+\-{mark}]", "", text).replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }


def _clock_h(cell: Any) -> float | None:
    if isinstance(cell, timedelta):
        return cell / timedelta(hours=1)
    match = _CLOCK.fullmatch(str(cell))
    return int(match[1]) + int(match[2]) / 60 + int(match[3] or 0) / 3600 if match else None
