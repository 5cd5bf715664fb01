"""Writes tables.md from the declarations of the columns: `python docs/write_tables.py`."""

import math
from collections.abc import Iterable
from pathlib import Path

from hydromarket.analysis.ac import AC_COLUMNS
from hydromarket.results.schema import LIST_COLUMNS, RESULT_COLUMNS
from hydromarket.tables.checks.references import VARYING
from hydromarket.tables.declaration.column import Column
from hydromarket.tables.declaration.grid_schema import BRANCH_EXTRAS, GRID_TABLES, STORAGE_EXTRAS
from hydromarket.tables.declaration.schema import MARKET_TABLES

PAGE = Path(__file__).with_name("tables.md")

_INTRODUCTION = """\
# Tables

<!-- Written by docs/write_tables.py from the declarations in hydromarket/tables/. -->

The market lives in plain DataFrames on the net, so pandapower's JSON, pickle, Excel and SQLite
files hold it and open without hydromarket. A missing table is an empty one. A missing optional
column, or NaN, means the default. Required columns are bold. `et` names a pandapower table and
`element` is an index in it. [The market](market.md) says what the figures mean together.

`hm.create_<table>` adds the rows of one element, and its plural adds many rows. As in pandapower,
further keywords become columns of your own.

`net.hydromarket_format_version` records the format, which is 1; a net without it is version 1.
"""


def page() -> str:
    parts = [_INTRODUCTION]
    for table in MARKET_TABLES.values():
        parts += [f"## {table.name}\n", f"{table.meaning}\n", _inputs(table.columns)]
    parts += ["## Further columns of pandapower's storage\n", _inputs(STORAGE_EXTRAS)]
    parts += ["## Further columns of lines, transformers and impedances\n", _inputs(BRANCH_EXTRAS)]
    varying = [(f"`{name}`", _code(VARYING[name])) for name in GRID_TABLES if name in VARYING]
    parts += ["## What may vary in pandapower's tables\n", _table(["Table", "Columns"], varying)]
    parts += [
        "## Results\n",
        "`res_market` has one row: the fields of the summary and the options used. Each "
        "`res_market_<table>` has a row for each `period` and `element`.\n",
        _results(RESULT_COLUMNS),
        "These list elements of several tables, or none, and have only the columns shown.\n",
        _results(LIST_COLUMNS),
        "## Columns of `check_ac`\n",
        _table(["Column", "Meaning"], [(f"`{name}`", text) for name, text in AC_COLUMNS.items()]),
    ]
    return "\n".join(parts)


def _inputs(columns: Iterable[Column]) -> str:
    rows = [
        (
            f"**{column.name}**" if column.required else column.name,
            column.unit,
            _default(column),
            _allowed(column),
            "yes" if column.varies else "",
            column.meaning,
        )
        for column in columns
    ]
    return _table(["Column", "Unit", "Default", "Allowed", "May vary", "Meaning"], rows)


def _default(column: Column) -> str:
    if math.isnan(column.default):
        return ""
    if column.kind == "flag":
        return str(bool(column.default))
    return "no limit" if math.isinf(column.default) else f"{column.default:g}"


def _allowed(column: Column) -> str:
    if column.kind == "flag":
        return "True, False"
    ends = (("≥", column.least), (">", column.above), ("≤", column.most))
    limits = [f"{sign} {end:g}" for sign, end in ends if math.isfinite(end)]
    return ", ".join(column.choices or limits)


def _results(tables: dict[str, dict[str, str]]) -> str:
    alike: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name, columns in tables.items():
        alike.setdefault(tuple(columns.items()), []).append(name)
    rows = [
        ("" if position else _code(names), f"`{column}`", meaning)
        for columns, names in alike.items()
        for position, (column, meaning) in enumerate(columns)
    ]
    return _table(["Table", "Column", "Meaning"], rows)


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _table(header: list[str], rows: Iterable[Iterable[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
