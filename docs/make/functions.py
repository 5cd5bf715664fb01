"""The groups of reference/functions.md: a table of first lines, then mkdocstrings' directives."""

import inspect
from operator import attrgetter

import hydromarket as hm
from docs.make.markdown import table
from hydromarket.tables.declaration.schema import MARKET_TABLES


def group(*names: str) -> str:
    """Names are relative to the package, as in `clear` or `plot.prices`."""
    rows = [(f"`hm.{name}`", _first_line(name)) for name in names]
    directives = "\n\n".join(f"::: hydromarket.{name}" for name in names)
    return f"{table(['Name', 'Purpose'], rows)}\n{directives}"


def module(name: str) -> str:
    return group(*(f"{name}.{each}" for each in getattr(hm, name).__all__))


def creators() -> str:
    return group(*(f"create_{each.name}" for each in MARKET_TABLES.values()))


def plurals() -> str:
    return group(*(f"create_{each.plural}" for each in MARKET_TABLES.values()))


def _first_line(name: str) -> str:
    return (inspect.getdoc(attrgetter(name)(hm)) or "").partition("\n")[0]
