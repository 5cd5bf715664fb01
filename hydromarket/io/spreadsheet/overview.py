"""The first sheets of a results workbook: a summary, and the main results by time and name."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from hydromarket.analysis.matching import matched_labels
from hydromarket.analysis.series.branches import BUS_COLUMNS
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.headline import headline, in_words
from hydromarket.analysis.series.power import Supply
from hydromarket.analysis.statistics import is_filled, statistics_of
from hydromarket.io.spreadsheet.formats.workbook import MOST_COLUMNS
from hydromarket.io.spreadsheet.layout import Cells, plain
from hydromarket.io.spreadsheet.sheet import Heading
from hydromarket.results.clearing import is_least_cost, physics_notes
from hydromarket.results.schema import END_COLUMNS, SUMMARY
from hydromarket.tables.names import currency, names, one_line
from hydromarket.tables.periods import period_index

_SUMMED = ["energy_mwh", "revenue", "cost", "profit", "captured_price_per_mwh", "capacity_factor"]
_TERMS = {
    "revenue": "Received for energy and reserve; negative for a buyer",
    "cost": "As offered, with starts and no-load, but without the value of the water used",
    "worth": "What a buyer bid for the energy that it got",
    "profit": "Revenue plus worth, less cost",
    "captured_price_per_mwh": "The mean price of the energy sold",
    "capacity_factor": "The energy sold, as a share of full power throughout",
    "make_whole": "The payment that would cover a loss",
}


def overview_sheets(cleared: Cleared) -> dict[str, Cells]:
    """A result that the market does not have gets no sheet."""
    groups = ["type", *(column for column in ("owner", "zone") if is_filled(cleared, column))]
    earnings = statistics_of(cleared, ["name", *groups])
    sheets = {"Earnings": frame_cells(earnings)}
    contents = {"Earnings": "What each station and load sold, bought and earned"}
    money = currency(cleared.net)
    for name, (content, read) in _BY_TIME.items():
        values = read(cleared).dropna(axis=1, how="all")
        if values.shape[1] > MOST_COLUMNS - 2:
            contents[name] = "Left out, since a sheet cannot have so many columns"
        elif values.shape[1]:
            sheets[name] = frame_cells(values.set_axis(_times(cleared)))
            contents[name] = content.format(per=f"{money} per" if money else "per")
    contents[f"{SUMMARY}..."] = "Every result, with a row for each period and element"
    return {"Summary": _summary(cleared, groups, contents)} | sheets


def frame_cells(frame: pd.DataFrame) -> Cells:
    """With its index as the first columns."""
    labels = frame.index.to_frame(index=False)
    columns = [
        list(cells) if cells.dtype.kind == "M" else plain(cells) for _, cells in labels.items()
    ]
    columns += [plain(cells) for _, cells in frame.items()]
    header = [one_line(name) for name in (*labels, *frame)]
    return [header, *map(list, zip(*columns, strict=True))]


def _summary(cleared: Cleared, groups: list[str], contents: dict[str, str]) -> Cells:
    row, money = cleared.summary, currency(cleared.net)
    figures = headline(cleared).dropna()
    if is_least_cost(row.to_dict()):
        figures = figures.drop("welfare")
    sums = [frame_cells(statistics_of(cleared, by)[_SUMMED]) for by in groups]
    rows: Cells = [
        _headings([one_line(cleared.net.get("name")) or "Market results"]),
        ["Status", row.status],
        *([in_words(figure, money), value] for figure, value in figures.items()),
        *([note] for note in physics_notes(row.to_dict())),
    ]
    for header, *body in (
        *sums,
        [["Sheet", "What it holds"], *map(list, contents.items())],
        [["Column", "What it means"], *map(list, _TERMS.items())],
    ):
        rows += [[], _headings(header), *body]
    return [cells + [None] * (1 + len(_SUMMED) - len(cells)) for cells in rows]


def _headings(texts: Iterable[str]) -> list[Any]:
    return [Heading(text) for text in texts]


def _times(cleared: Cleared) -> pd.Index:
    """A workbook knows no time zones, so the starts are by the local clock."""
    starts, numbers = period_index(cleared.net), pd.RangeIndex(len(cleared.timeline), name="period")
    if not isinstance(starts, pd.DatetimeIndex):
        return numbers
    return pd.MultiIndex.from_arrays([numbers, starts.tz_localize(None)])


def _result(table: str, column: str) -> Callable[[Cleared], pd.DataFrame]:
    def read(cleared: Cleared) -> pd.DataFrame:
        labels = names(cleared.net, table, bare_numbers=True)
        return cleared.result(table, column).rename(columns=labels)

    return read


def _flows_mw(cleared: Cleared) -> pd.DataFrame:
    labels = matched_labels([cleared], [*BUS_COLUMNS])[cleared]
    first_ends = END_COLUMNS | {"dcline": END_COLUMNS["line"], "trafo3w": END_COLUMNS["trafo"]}
    flows = [cleared.result(et, first_ends[et][0]).rename(columns=labels[et]) for et in BUS_COLUMNS]
    return pd.concat(flows, axis=1)


_BY_TIME: dict[str, tuple[str, Callable[[Cleared], pd.DataFrame]]] = {
    "Prices": ("Each bus's price, {per} MWh", _result("bus", "price_per_mwh")),
    "Output": ("Each station's output, in MW", lambda cleared: Supply(cleared).p_mw),
    "Demand": ("What each load is served, in MW", _result("load", "p_mw")),
    "Flows": ("The power into each branch's from or high-voltage end, in MW", _flows_mw),
    "Volumes": (
        "Each reservoir's volume at the end of the period, in hm³",
        _result("hydro_reservoir", "volume_hm3"),
    ),
    "Releases": (
        "Each reservoir's discharge plus spill, in m³/s",
        _result("hydro_reservoir", "release_m3_per_s"),
    ),
    "Spill": ("Each reservoir's spill, in m³/s", _result("hydro_reservoir", "spill_m3_per_s")),
    "Water values": (
        "The worth of more water in each reservoir, {per} hm³",
        _result("hydro_reservoir", "water_value_per_hm3"),
    ),
    "Reserve prices": (
        "Each reserve product's price, {per} MW and hour",
        _result("power_reserve", "price_per_mwh"),
    ),
}
