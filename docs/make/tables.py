"""The parts of reference/tables.md that come from the declarations of the columns."""

import math
from collections.abc import Iterable, Mapping

from docs.make.markdown import code, sentence, table
from hydromarket.results.schema import LIST_COLUMNS, RESULT_COLUMNS
from hydromarket.tables.checks.references import VARYING
from hydromarket.tables.declaration.column import Column
from hydromarket.tables.declaration.grid_schema import GRID_TABLES
from hydromarket.tables.declaration.schema import MARKET_TABLES


def market_tables(*names: str) -> str:
    """Each under its own heading."""
    chosen = [MARKET_TABLES[name] for name in names]
    return "\n".join(
        f"### {each.name}\n\n{each.meaning}\n\n{columns(each.columns)}" for each in chosen
    )


def columns(declared: Iterable[Column]) -> str:
    """Without the headers under which there is nothing to say."""
    rows = [_cells(column) for column in declared]
    header = [name for name in rows[0] if any(row[name] for row in rows)]
    return table(header, [[row[name] for name in header] for row in rows])


def varying() -> str:
    rows = [(f"`{name}`", code(VARYING[name])) for name in GRID_TABLES if name in VARYING]
    return table(["Table", "Columns"], rows)


def results_by_period() -> str:
    """Tables with the same columns are listed together."""
    alike: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name, declared in RESULT_COLUMNS.items():
        alike.setdefault(tuple(declared.items()), []).append(name)
    rows = [
        ("" if position else code(names), f"`{column}`", sentence(meaning))
        for declared, names in alike.items()
        for position, (column, meaning) in enumerate(declared)
    ]
    return table(["Table", "Column", "Meaning"], rows)


def result_list(name: str) -> str:
    return meanings(LIST_COLUMNS[name])


def meanings(by_column: Mapping[str, str]) -> str:
    rows = [(f"`{name}`", sentence(meaning)) for name, meaning in by_column.items()]
    return table(["Column", "Meaning"], rows)


def _cells(column: Column) -> dict[str, str]:
    return {
        "Column": f"**`{column.name}`**" if column.required else f"`{column.name}`",
        "Meaning": sentence(column.meaning),
        "Unit": column.unit,
        "Default": column.shown_default,
        "Allowed": _allowed(column),
        "Varies": "yes" if column.varies else "",
    }


def _allowed(column: Column) -> str:
    if column.kind == "flag":
        return "True, False"
    ends = (("≥", column.least), (">", column.above), ("≤", column.most))
    limits = [f"{sign} {end:g}" for sign, end in ends if math.isfinite(end)]
    return ", ".join(column.choices or limits)
