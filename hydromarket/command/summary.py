"""What the command prints about a net and its results."""

from dataclasses import replace

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.io.spreadsheet.sources import Sources
from hydromarket.results.access import wide
from hydromarket.results.clearing import Clearing
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.tables.names import currency

_MOST_VIOLATIONS_SHOWN = 20


def describe_net(name: str, net: pandapowerNet) -> str:
    n_plants = len(frame_of(net, "hydro_plant"))
    stations = _counted(sum(len(frame_of(net, table)) for table in STATION_TABLES), "station")
    parts = [
        _counted(len(frame_of(net, "bus")), "bus", "buses"),
        f"{stations} ({n_plants} hydro)" if n_plants else stations,
        _counted(len(frame_of(net, "load")), "load"),
        _counted(max(len(frame_of(net, "period")), 1), "period"),
    ]
    return f"{name}: {', '.join(parts)}"


def describe_results(net: pandapowerNet, clearing: Clearing, sources: Sources) -> str:
    plant = sources.locate(_plant_called(net, clearing.hydro_error_plant))
    lines = [repr(replace(clearing, hydro_error_plant=plant))]
    if prices := _price_range(net):
        lines.append(f"Prices: {prices}")
    served = f"Served: {_energy_mwh(net, 'load', 'p_mw'):,.0f} MWh"
    if (unserved_mwh := _energy_mwh(net, "load", "unserved_mw")) > 1e-6:
        served += f", with {unserved_mwh:,.1f} MWh unserved"
    lines.append(served)
    produced_mwh = sum(_energy_mwh(net, table, "p_mw") for table in STATION_TABLES)
    if len(frame_of(net, "hydro_plant")) and produced_mwh > 0:
        hydro_mwh = sum(_energy_mwh(net, "gen", "p_mw", gen) for gen in net.hydro_plant.gen)
        lines.append(f"Hydro:  {hydro_mwh / produced_mwh:.0%} of the output")
    return "\n".join(lines)


def describe_in_a_line(net: pandapowerNet, clearing: Clearing) -> str:
    prices = _price_range(net)
    return f"{clearing.status}, cost {clearing.cost:,.2f}" + (prices and f", prices {prices}")


def describe_violations(violations: pd.DataFrame) -> str:
    shown = violations.head(_MOST_VIOLATIONS_SHOWN).astype(object).where(violations.notna(), "")
    lines = [f"The results have {_counted(len(violations), 'violation')}:"]
    lines.append(shown.to_string(index=False, float_format="{:.4g}".format))
    if len(shown) < len(violations):
        lines.append(f"and {len(violations) - len(shown)} more")
    return "\n".join(lines)


def _plant_called(net: pandapowerNet, label: str) -> str:
    """A clearing keeps the label as plain text. This is the same with its element."""
    if not label:
        return label
    inputs = Inputs(net, Faults())
    labels = (inputs.label("hydro_plant", plant) for plant in inputs["hydro_plant"].index)
    return next((each for each in labels if each == label), label)


def _price_range(net: pandapowerNet) -> str:
    prices = wide(net, "bus", "price_per_mwh").to_numpy(float)
    if not np.isfinite(prices).any():
        return ""
    ends = dict.fromkeys(f"{price:,.2f}" for price in (np.nanmin(prices), np.nanmax(prices)))
    return " ".join(filter(None, [" to ".join(ends), currency(net), "per MWh"]))


def _energy_mwh(net: pandapowerNet, table: str, column: str, element: int | None = None) -> float:
    p_mw = wide(net, table, column)
    if p_mw.empty:
        return 0.0
    duration_h = numbers(frame_of(net, "period").sort_index(), "duration_h")
    total_mw = (p_mw if element is None else p_mw[[element]]).clip(lower=0).sum(axis=1)
    return float((total_mw * (duration_h if duration_h.size else 1.0)).sum())


def _counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
