"""A comparison as it prints."""

from typing import Any

import pandas as pd

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.headline import in_words
from hydromarket.analysis.series.labels import in_money, per
from hydromarket.results.clearing import is_least_cost
from hydromarket.tables.names import currency, one_line

_MOST_ROWS = 8
# By table: its heading, and for a table of several figures the one that is printed.
_PARTS = {
    "prices": ("Mean price [{price}]", None),
    "dispatch": ("Energy by type [MWh]", None),
    "stations": ("Energy by station [MWh]", None),
    "earnings": ("Profit by {group}", "profit"),
    "water": ("Water released [hm³]", "release_hm3"),
    "congestion": ("Time at the limit [h]", "at_limit_h"),
}


def as_text(tables: dict[str, pd.DataFrame], cases: dict[Any, Cleared]) -> str:
    """The tables that are given, with the rows that differ most."""
    money = shared_currency(cases)
    summary = telling_figures(tables["summary"], cases).rename(lambda row: in_words(row, money))
    parts = ["\n".join([_printed("", summary), *remarks(cases)])]
    for name, (heading, figure) in _PARTS.items():
        if name in tables and len(table := tables[name]):
            group = in_money(money, str(table.index.names[0]))
            heading = heading.format(price=per(money, "MWh"), group=group)
            table = table.xs(figure, level="figure") if figure else table
            parts.append(_most_changed(heading, table, are_totals=name != "prices"))
    return "\n\n".join(parts)


def telling_figures(summary: pd.DataFrame, cases: dict[Any, Cleared]) -> pd.DataFrame:
    """Those that some case has, but no welfare that is only the cost with a minus sign."""
    is_cost = all(is_least_cost(cleared.summary.to_dict()) for cleared in cases.values())
    return summary.dropna(how="all").drop(["welfare"] * is_cost)


def changes(table: pd.DataFrame, are_totals: bool) -> pd.DataFrame:
    """Each later case less the first. The total of an element that a case lacks counts as 0."""
    values = table.fillna(0) if are_totals else table
    return values.iloc[:, 1:].sub(values.iloc[:, 0], axis=0)


def shared_currency(cases: dict[Any, Cleared]) -> str:
    """Empty unless those cases that name a currency agree."""
    named = {currency(cleared.net) for cleared in cases.values()} - {""}
    return named.pop() if len(named) == 1 else ""


def remarks(cases: dict[Any, Cleared]) -> list[str]:
    """Names each case whose difference in welfare from the first may be the search's doing."""
    (base, first), *others = ((name, cleared.summary) for name, cleared in cases.items())
    return [
        f"The difference in welfare between {base} and {name} is within their gaps."
        for name, other in others
        if abs(other.welfare - first.welfare) > 0.005
        and other.welfare <= _bound(first)
        and first.welfare <= _bound(other)
    ]


def _bound(summary: pd.Series) -> float:
    """The one that goes with `welfare`; NaN if there is none."""
    is_refined = pd.notna(summary.unrefined_welfare)
    return summary.get("refined_bound", float("nan")) if is_refined else summary.bound


def _most_changed(heading: str, table: pd.DataFrame, are_totals: bool) -> str:
    if len(table) <= _MOST_ROWS:
        return _printed(heading, table, are_totals)
    filled = table.fillna(0)
    change = (filled.max(axis=1) - filled.min(axis=1)).round(2)
    shown = table.loc[change.nlargest(_MOST_ROWS).index]
    rest = f"and {len(table) - _MOST_ROWS:,} more, which differ no more"
    return f"{_printed(heading, shown, are_totals)}\n{rest}"


def _printed(heading: str, table: pd.DataFrame, are_totals: bool = False) -> str:
    cells = table.map(lambda value: _figure(value, "")).set_axis(map(one_line, table), axis=1)
    if table.shape[1] == 2:
        change = changes(table, are_totals).iloc[:, 0].map(lambda value: _figure(value, "+"))
        cells.insert(2, "change", change, allow_duplicates=True)
    return cells.rename_axis(index=None, columns=heading).to_string(col_space=11)


def _figure(value: float, sign: str) -> str:
    return "" if pd.isna(value) else f"{value:{sign * (abs(value) >= 0.005)}z,.2f}"
