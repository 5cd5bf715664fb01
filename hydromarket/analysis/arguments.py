"""Checks which elements a plot or a question is about."""

from collections.abc import Iterable
from numbers import Integral

import pandas as pd
from pandapower import pandapowerNet

from hydromarket.errors import InputError
from hydromarket.tables.faults import choose_from, suggestion
from hydromarket.tables.keys import frame_of
from hydromarket.tables.names import names

Element = int | str
Elements = Element | Iterable[Element] | None


def chosen(net: pandapowerNet, table: str, wanted: Elements) -> list[int]:
    """The indices of elements that are given by index or by name; None is all of them."""
    if frame_of(net, table).empty:
        raise InputError(f"the net has no {table} to draw")
    if wanted is None:
        return list(net[table].index)
    keys = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    labels = names(net, table)
    found = list(dict.fromkeys(_index(net[table], labels, table, key) for key in keys))
    if not found:
        raise InputError(f"no {table} is chosen; give an index or a name, or None for all")
    return found


def require_choice(name: str, value: object, known: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{name} = {value!r} {choose_from(str(value), known)}")


def _index(frame: pd.DataFrame, labels: pd.Series, table: str, key: object) -> int:
    if isinstance(key, Integral) and not isinstance(key, bool) and key in frame.index:
        return int(key)
    if not isinstance(key, str):
        raise InputError(f"net.{table} has no index {key!r}")
    matches = frame.index[(labels == key) | (frame.get("name", labels).astype(str) == key)]
    if len(matches) > 1:
        raise InputError(f"net.{table} has several named {key!r}; give one of {matches.tolist()}")
    if matches.empty:
        hint = suggestion(key, labels.tolist())
        raise InputError(f"net.{table} has none named {key!r}; {hint}".rstrip("; "))
    return int(matches[0])
