"""A cause, and the figures and lists in its sentence."""

from collections.abc import Sequence
from math import nan
from typing import NamedTuple

CENT = 0.005  # prices this close are the same


class Cause(NamedTuple):
    cause: str
    sentence: str
    per_mwh: float = nan


def money(value: float) -> str:
    return f"{round(value, 2) + 0.0:,.2f}"


def amount(value: float, unit: str = "") -> str:
    """To about four digits, without trailing zeros."""
    decimals = 1 if abs(value) >= 100 else 2 if abs(value) >= 1 else 3
    digits = f"{round(value, decimals) + 0.0:,.{decimals}f}".rstrip("0").rstrip(".")
    return f"{digits} {unit}".rstrip()


def mw(value: float) -> str:
    return amount(value, "MW")


def flow(m3_per_s: float) -> str:
    return amount(m3_per_s, "m3/s")


def adds(per_mwh: float, ending: str = "s") -> str:
    figure = money(abs(per_mwh))
    return f"add{ending} {figure} to" if per_mwh > 0 else f"take{ending} {figure} off"


def relation(gap: float) -> str:
    return "is above" if gap > CENT else "is below" if gap < -CENT else "equals"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def opening(text: str) -> str:
    return text[:1].upper() + text[1:]
