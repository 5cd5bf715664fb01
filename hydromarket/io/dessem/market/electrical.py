"""The electrical limits (RE), on weighted sums of outputs, exchanges, contracts and loads."""

from dataclasses import dataclass
from math import inf

import numpy as np

from hydromarket.arrays import Flags
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.market.hydro import group_output
from hydromarket.io.dessem.sums import Limits, Sum

_NO_LIMIT_MW = 99_999  # as decks write it
# By kind of term: the fields that name its element.
_TERMS = {
    "FH": ("code", "group"),
    "FI": ("source", "target"),
    **dict.fromkeys(("FT", "FE", "FR", "FC"), ("code",)),
}


@dataclass(frozen=True)
class Elements:
    """What a term may name. None where the deck lacks the file."""

    halves: dict[tuple[int, int], Sum]
    exchanges: dict[tuple[str, str], int]
    thermal: dict[int, Sum] | None
    contracts: dict[int, Sum]
    renewables: dict[int, Sum] | None


@dataclass(frozen=True)
class Electrical:
    total: Sum
    holds: Flags  # by period


def add_electrical(deck: Deck, elements: Elements, limits: Limits) -> dict[int, Electrical]:
    """Returns the sums by number, since piecewise limits are written in terms of them."""
    horizon = deck.horizon
    parts = {kind: deck.grouped(kind, "number") for kind in ("LU", *_TERMS)}
    known = _quantities(deck, elements)
    found = {}
    for number, heads in deck.grouped("RE", "number").items():
        own = {kind: records.pop(number, []) for kind, records in parts.items()}
        if any(own[kind] and known.get(kind, {}) is None for kind in _TERMS):
            deck.unused["RE on plants of a missing file"] += 1
            continue
        total = Sum()
        for kind, fields in _TERMS.items():
            for records in _by_element(own[kind], fields):
                total += _term(deck, records, known, elements)
        spans = [Record(head.kind, head.place, head.fields | {"on": 1}) for head in heads]
        holds = horizon.series(spans, "on", 0) > 0
        least, most = horizon.limits(own["LU"])
        least = np.where(holds & (least > -_NO_LIMIT_MW), least, -inf)
        limits.add(f"RE {number}", total, least, np.where(holds & (most < _NO_LIMIT_MW), most, inf))
        found[number] = Electrical(total, holds)
    for kind, left in parts.items():
        deck.unused[f"{kind} without its RE"] += sum(map(len, left.values()))
    return found


def _quantities(deck: Deck, elements: Elements) -> dict[str, dict | None]:
    lines = {way: Sum.of("dcline", [line], "flow_mw") for way, line in elements.exchanges.items()}
    loads = {
        code: Sum(constant=deck.horizon.series(records, "value", 0))
        for code, records in deck.grouped("DE", "code").items()
    }
    return {
        "FI": lines,
        "FC": loads,
        "FT": elements.thermal,
        "FE": elements.contracts,
        "FR": elements.renewables,
    }


def _by_element(records: list[Record], fields: tuple[str, ...]) -> list[list[Record]]:
    found: dict[tuple, list[Record]] = {}
    for record in records:
        found.setdefault(tuple(record[field] for field in fields), []).append(record)
    return list(found.values())


def _term(
    deck: Deck, records: list[Record], known: dict[str, dict | None], elements: Elements
) -> Sum:
    first = records[0]
    if first.kind == "FH":
        quantity = group_output(deck, first, elements.halves)
    else:
        key = (first["source"], first["target"]) if first.kind == "FI" else first["code"]
        quantity = (known[first.kind] or {}).get(key)
    if quantity is None:
        deck.unused[f"{first.kind} of an element that is not studied"] += len(records)
        return Sum()
    return quantity * deck.horizon.series(records, "factor", 0)
