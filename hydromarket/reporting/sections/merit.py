"""A period's offers in their order of merit, coloured by fuel."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hydromarket.analysis.series.labels import per
from hydromarket.analysis.series.merit import (
    NO_STATION,
    Curve,
    merit_order,
    price_limits,
    prices_within,
    right_edge_mw,
)
from hydromarket.analysis.series.palette import GREY, INK
from hydromarket.analysis.series.power import IDLE_MW
from hydromarket.arrays import Floats
from hydromarket.reporting.blocks import Html
from hydromarket.reporting.plotly_chart import Spec, chart, label, labels, points
from hydromarket.reporting.subject import PeriodChoice, Subject
from hydromarket.tables.names import counted

_MOST_BARS = 60_000  # in all periods, at about 60 bytes each
_MOST_SINGLE_OFFERS = 400  # in a period
_OTHER = "Storage and other supply"


def merit(cleared: Subject) -> Iterator[Html]:
    peak = PeriodChoice(cleared, 1).periods[0]
    if not (n_offers := len(merit_order(cleared, peak)[0].size_mw)):
        return
    choice = PeriodChoice(cleared, max(_MOST_BARS // n_offers, 48))
    sellers, unit = _sellers(cleared), per(cleared.currency, "MWh")
    mean_price = cleared.result("bus", "price_per_mwh").mean(axis=1)
    yield chart(
        "Offers in order of merit",
        {"barmode": "overlay", "legend": {"traceorder": "normal"}, "hovermode": "closest"},
        [_view(cleared, sellers, period, mean_price[period]) for period in choice.periods],
        unit=unit,
        tools=choice.tools,
        note="A bar is as wide as its offer, and reaches up to its price. Its accepted part is "
        "solid. Water, ramps and the grid can hold a cheap offer back. What trades at any price "
        f"runs along the edge. The dotted price is the mean over the buses.{choice.note}",
        first=choice.first,
        height=320,
    )


def _sellers(cleared: Subject) -> pd.DataFrame:
    """The name and fuel for each `Curve.station`."""
    stations, traders = cleared.supply.stations, cleared.case.stations
    keys = pd.MultiIndex.from_arrays([stations.table, stations.element])
    own = stations.iloc[keys.get_indexer(pd.MultiIndex.from_arrays([traders.et, traders.element]))]
    return pd.DataFrame(
        {"name": [*own.index, _OTHER], "fuel": [*own["type"], _OTHER]},
        [*range(len(own)), NO_STATION],
    )


def _view(cleared: Subject, sellers: pd.DataFrame, period: int, mean_price: float) -> Spec:
    supply, demand = merit_order(cleared, period)
    right_mw = right_edge_mw(supply, demand)
    bottom, top = _price_range(np.append(prices_within(supply, right_mw), mean_price))
    offers = _offers(supply, sellers)
    offers["top"] = offers.price.clip(lower=bottom + 0.025 * (top - bottom))
    traces = [
        trace
        for fuel, own in offers.groupby("fuel")
        for trace in _bars(
            fuel, own, bottom, GREY if fuel == _OTHER else cleared.fuel_colours(fuel)
        )
    ]
    traces.append(_bids(demand, bottom, top))
    if np.isfinite(mean_price):
        traces.append(_price_line(mean_price, right_mw))
    layout = {
        "xaxis": {"range": [0, right_mw], "title": {"text": "Power [MW]"}, "showgrid": False},
        "yaxis": {"range": [bottom, top]},
    }
    return {"data": traces, "layout": layout}


def _price_range(shown: Floats) -> tuple[float, float]:
    """Bars stand on zero, unless one would then have no height."""
    known = shown[np.isfinite(shown)]
    bottom, top = price_limits(known, np.zeros(1))
    return 0 if (known > 0.025 * top).all() else bottom, top


def _offers(supply: Curve, sellers: pd.DataFrame) -> pd.DataFrame:
    """Those of one fuel and price are one bar if there are many, or if they have no price."""
    offers = sellers.loc[supply.station].reset_index(drop=True)
    offers = offers.assign(mw=supply.size_mw, price=supply.price_per_mwh, sold=supply.accepted_mw)
    is_single = np.isfinite(offers.price) & (len(offers) <= _MOST_SINGLE_OFFERS)
    bars = offers.groupby(["price", "fuel", np.where(is_single, offers.index, -1)])
    offers = bars.agg(name=("name", "first"), n=("name", "nunique"), mw=("mw", "sum"))
    offers = offers.assign(sold=bars.sold.sum()).reset_index(["price", "fuel"], drop=False)
    pairs = zip(offers["name"], offers.n, strict=True)
    offers["name"] = [name if n == 1 else counted(n, "station") for name, n in pairs]
    return offers.assign(start_mw=offers.mw.cumsum() - offers.mw).reset_index(drop=True)


def _bars(fuel: str, offers: pd.DataFrame, bottom: float, colour: str) -> list[Spec]:
    """All that is offered in a pale shade, and what is accepted on top of it."""

    def bars(rows: pd.DataFrame, width_mw: pd.Series) -> Spec:
        return {
            "type": "bar",
            "name": label(fuel),
            "legendgroup": label(fuel),
            "x": points(rows.start_mw, 3),
            "offset": 0,
            "width": points(width_mw, 3),
            "base": bottom,
            "y": points(rows.top - bottom, 3),
        }

    prices = [f"{price:,.2f}" if np.isfinite(price) else "any price" for price in offers.price]
    columns = labels(offers["name"]), points(offers.mw, 2), prices, points(offers.sold, 2)
    offered = {
        "marker": {"color": colour, "opacity": 0.3},
        "showlegend": False,
        "customdata": list(zip(*columns, strict=True)),
        "hovertemplate": "%{customdata[0]}<br>%{customdata[1]:,} MW at %{customdata[2]}<br>"
        "%{customdata[3]:,} MW accepted<extra></extra>",
    }
    sold = offers[offers.sold > IDLE_MW]
    outline = {"color": "white", "width": 0.5 * (len(offers) < 60)}
    accepted = {"marker": {"color": colour, "line": outline}, "hoverinfo": "skip"}
    return [
        bars(offers, offers.mw) | offered | {"showlegend": sold.empty},
        bars(sold, sold.sold) | accepted,
    ]


def _bids(demand: Curve, bottom: float, top: float) -> Spec:
    """Bids above every offer run along the top, so that they do not flatten the offers."""
    price = np.clip(demand.price_per_mwh, bottom, top - 0.01 * (top - bottom))
    is_last = np.append(price[1:] != price[:-1], True)[: len(price)]
    return {
        "name": "Demand",
        "x": points(np.append(0, np.cumsum(demand.size_mw)[is_last]), 2),
        "y": points(np.append(price[is_last], bottom), 3),
        "mode": "lines",
        "line": {"color": INK, "width": 1.8, "shape": "hv"},
        "hovertemplate": "Demand: %{x:,} MW<extra></extra>",
    }


def _price_line(per_mwh: float, right_mw: float) -> Spec:
    return {
        "name": f"Price {per_mwh:,.2f}",
        "x": [0, right_mw],
        "y": [per_mwh, per_mwh],
        "mode": "lines",
        "line": {"color": INK, "width": 1.2, "dash": "dot"},
        "hoverinfo": "skip",
    }
