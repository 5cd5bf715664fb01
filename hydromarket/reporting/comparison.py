"""The sections of a comparison's report. Each case has a colour, and is set against the first."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydromarket.analysis.compare import Comparison, cases_of
from hydromarket.analysis.compare_text import changes, remarks, shared_currency, telling_figures
from hydromarket.analysis.matching import matched_labels
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.headline import in_words
from hydromarket.analysis.series.labels import in_money, per
from hydromarket.analysis.series.palette import Palette
from hydromarket.analysis.series.power import Supply
from hydromarket.analysis.series.prices import bus_prices_per_mwh, zone_prices_per_mwh
from hydromarket.analysis.series.timeline import Timeline
from hydromarket.analysis.series.water import volumes_hm3
from hydromarket.analysis.series.zones import bus_zones
from hydromarket.reporting.blocks import Html, figures, number, table, text
from hydromarket.reporting.charts import bar_chart, chosen_line_chart
from hydromarket.reporting.sections.summary import alarms
from hydromarket.results.clearing import money
from hydromarket.tables.names import distinct, one_line

_MOST_BARS = 15
_MOST_CHOICES = 200


@dataclass(frozen=True)
class _Overlay(Timeline):
    """Cut at every case's edges, so its periods are not those of any one case."""

    def period_label(self, period: int) -> str:
        return " to ".join(f"{hours:.6g}" for hours in self.edges_h[period : period + 2]) + " h"


class _Compared:
    """A comparison, with what its sections share."""

    def __init__(self, comparison: Comparison) -> None:
        cases = cases_of(comparison)
        marks = [f"case {i}" for i in range(len(cases))]
        words = [one_line(name) or mark for name, mark in zip(cases, marks, strict=True)]
        self.cases = dict(zip(distinct(pd.Series(words), marks), cases.values(), strict=True))
        self.tables, self.currency = comparison, shared_currency(cases)
        self.colours = Palette()
        self.colours.reserve(self.cases)
        self.timeline = _common([cleared.timeline for cleared in cases.values()])

    def table(
        self, title: str, frame: pd.DataFrame, *, ranked: bool = True, are_totals: bool = True
    ) -> Html:
        """The cases, then their differences from the first, by which the rows are `ranked`."""
        frame = self._named(frame, ranked)
        less = changes(frame, are_totals).add_suffix(f" less {frame.columns[0]}")
        shown = pd.concat([frame, less], axis=1).rename_axis(frame.index.name.capitalize())
        return table(title, shown, signed=list(less))

    def bars(self, title: str, unit: str, frame: pd.DataFrame) -> Html:
        if is_long := len(frame) > _MOST_BARS:
            title += f", the {_MOST_BARS} that differ most"
        return bar_chart(title, unit, self._named(frame, is_long).head(_MOST_BARS), self.colours)

    def lines(self, title: str, unit: str, read: Callable[[Cleared], pd.DataFrame]) -> Html:
        """A line for each case, of the column of `read` that the reader chooses."""
        frames = {name: self._on_timeline(case, read(case)) for name, case in self.cases.items()}
        choices = [*dict.fromkeys(column for frame in frames.values() for column in frame)]
        views = {
            choice: pd.DataFrame({name: f[choice] for name, f in frames.items() if choice in f})
            for choice in choices[:_MOST_CHOICES]
        }
        note = f"The list has the first {len(views)} of {len(choices):,}."
        note *= len(views) < len(choices)
        return chosen_line_chart(title, unit, self.timeline, views, self.colours, note)

    def _named(self, frame: pd.DataFrame, ranked: bool) -> pd.DataFrame:
        frame = frame.set_axis(list(self.cases), axis=1)
        if not ranked:
            return frame
        spread = np.ptp(frame.fillna(0).to_numpy(), axis=1).round(2)
        return frame.iloc[np.argsort(-spread, kind="stable")]

    def _on_timeline(self, cleared: Cleared, values: pd.DataFrame) -> pd.DataFrame:
        """From a row for each of the case's periods, or for each of their edges."""
        own_h, edges_h = cleared.timeline.edges_h, self.timeline.edges_h
        if len(values) == len(own_h):
            levels = values.apply(lambda column: pd.Series(np.interp(edges_h, own_h, column)))
            return levels[edges_h <= own_h[-1] + 1e-6].reindex(range(len(edges_h)))
        periods = np.searchsorted(own_h, edges_h[:-1] + self.timeline.duration_h / 2) - 1
        return values.reindex(periods).reset_index(drop=True)


def comparison_sections(comparison: Comparison) -> tuple[list[str], dict[str, list[Html]]]:
    """The names of the cases, and the sections."""
    compared = _Compared(comparison)
    builders = {
        "Summary": _summary,
        "Prices": _prices,
        "Dispatch": _dispatch,
        "Earnings": _earnings,
        "Water": _water,
        "Congestion": _congestion,
    }
    return [*compared.cases], {name: [*build(compared)] for name, build in builders.items()}


def _common(timelines: list[Timeline]) -> Timeline:
    """Cases that start at different times are laid over each other from their starts."""
    edges_h = np.unique(np.concatenate([each.edges_h for each in timelines]).round(6))
    first = timelines[0]
    start = first.start if all(each.start == first.start for each in timelines) else None
    is_shared = all(len(each) == len(edges_h) - 1 for each in timelines)
    return (Timeline if is_shared else _Overlay)(np.diff(edges_h), start)


def _summary(compared: _Compared) -> Iterator[Html]:
    summaries = [cleared.summary.to_dict() for cleared in compared.cases.values()]
    lead = "cost" if any(next(iter(money(each))) == "cost" for each in summaries) else "welfare"
    rows = telling_figures(compared.tables.summary, compared.cases)
    rows = rows.loc[[lead, *rows.index.drop(lead)]]
    words, first = in_words(lead, compared.currency), next(iter(compared.cases))
    values = dict(zip(compared.cases, rows.loc[lead], strict=True))
    notes = {
        f"{name}: {words}": f"{number(value - values[first], signed=True)} against {first}"
        for name, value in values.items()
        if name != first
    }
    yield figures({f"{name}: {words}": number(value) for name, value in values.items()}, notes)
    for name, cleared in compared.cases.items():
        yield from (text(f"{name}: {alarm}", alarming=True) for alarm in alarms(cleared))
    yield from map(text, remarks(compared.cases))
    rows = rows.rename(lambda figure: in_words(figure, compared.currency))
    yield compared.table("The cases in figures", rows, ranked=False, are_totals=False)


def _prices(compared: _Compared) -> Iterator[Html]:
    means, unit = compared.tables.prices, per(compared.currency, "MWh")
    if means.empty:
        return
    place, labels = means.index.name, matched_labels(compared.cases.values(), ["bus"])

    def read(cleared: Cleared) -> pd.DataFrame:
        per_mwh = bus_prices_per_mwh(cleared)
        if place == "zone":
            each = zone_prices_per_mwh(per_mwh, bus_zones(cleared.net))
        else:
            each = per_mwh.rename(columns=labels[cleared]["bus"])
        return _after("Mean of all buses", per_mwh.mean(axis=1), each, len(means))

    yield compared.lines("Prices", unit, read)
    yield compared.table(f"Mean price by {place} [{unit}]", means, are_totals=False)


def _dispatch(compared: _Compared) -> Iterator[Html]:
    by_type = compared.tables.dispatch
    if by_type.empty:
        return
    yield compared.bars("Energy by fuel", "MWh", by_type)
    yield compared.lines(
        "Output of a fuel",
        "MW",
        lambda cleared: Supply(cleared).by_type().reindex(columns=by_type.index, fill_value=0.0),
    )
    yield compared.table("Energy by fuel [MWh]", by_type, ranked=False)
    yield compared.table("Energy by station [MWh]", compared.tables.stations)


def _earnings(compared: _Compared) -> Iterator[Html]:
    earnings = compared.tables.earnings
    if not earnings.any(axis=None):  # no money changed hands
        return
    for figure in ("profit", "revenue"):
        title = in_money(compared.currency, f"{figure.capitalize()} by {earnings.index.names[0]}")
        yield compared.table(title, earnings.xs(figure, level="figure"))
    yield text("A hydro plant's profit does not count the value of the water that it used.")


def _water(compared: _Compared) -> Iterator[Html]:
    water = compared.tables.water
    if water.empty:
        return
    labels = matched_labels(compared.cases.values(), ["hydro_reservoir"])

    def read(cleared: Cleared) -> pd.DataFrame:
        each = (
            volumes_hm3(cleared).dropna(axis=1).rename(columns=labels[cleared]["hydro_reservoir"])
        )
        n_reservoirs = water.index.get_level_values("reservoir").nunique()
        return _after("All reservoirs", each.sum(axis=1, min_count=1), each, n_reservoirs)

    yield compared.lines("Stored water", "hm³", read)
    for figure, title in (
        ("final_volume_hm3", "Final volume [hm³]"),
        ("release_hm3", "Water released [hm³]"),
        ("spill_hm3", "Of which spilled [hm³]"),
        ("water_value_per_hm3", f"Mean water value [{per(compared.currency, 'hm³')}]"),
    ):
        are_totals = figure != "water_value_per_hm3"
        yield compared.table(title, water.xs(figure, level="figure"), are_totals=are_totals)


def _congestion(compared: _Compared) -> Iterator[Html]:
    congestion = compared.tables.congestion
    if congestion.empty:
        if any(len(cleared.inputs["bus"]) > 1 for cleared in compared.cases.values()):
            yield text("No branch is at its limit in any case.")
        return
    full_h = congestion.xs("at_limit_h", level="figure")
    yield compared.bars("Time at the limit", "h", full_h)
    yield compared.table("Time at the limit [h]", full_h)
    title = f"Mean shadow price [{per(compared.currency, 'MWh')}]"
    yield compared.table(
        title, congestion.xs("shadow_price_per_mwh", level="figure"), are_totals=False
    )


def _after(name: str, whole: pd.Series, parts: pd.DataFrame, n_parts: int) -> pd.DataFrame:
    """The parts after their whole, unless there is but one in all cases."""
    if n_parts == 1:
        return parts
    name = name if name not in parts else f"{name} (together)"
    return pd.concat([whole.rename(name), parts], axis=1)
