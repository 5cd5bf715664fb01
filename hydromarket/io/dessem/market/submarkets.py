"""A bus for each submarket, with its demand and deficit, and the exchanges between them."""

from dataclasses import dataclass
from math import nan

import numpy as np
import pandapower as pp

from hydromarket.arrays import Floats
from hydromarket.errors import InputError
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.rows import append_next, append_profiles, usual

_PENALTY_OVER_DEFICIT = 10  # a limit gives way only after the demand has
_TOLL_PER_MWH = 1e-3  # without it, power may run round a loop of exchanges up to their limits


@dataclass(frozen=True)
class Submarkets:
    buses: dict[int | str, int]  # by code, and by name
    demand_mw: dict[int, Floats]  # by bus

    def bus(self, record: Record, field: str = "submarket") -> int:
        if record[field] not in self.buses:
            raise record.error(f"names submarket {record[field]}, which has no SIST record")
        return self.buses[record[field]]

    @property
    def largest(self) -> int:
        return max(self.demand_mw, key=lambda bus: self.demand_mw[bus].sum())


def write_submarkets(net: pp.pandapowerNet, deck: Deck) -> Submarkets:
    """Exchanges may pass through nodes that are no submarket, such as IV, for Ivaiporã."""
    for kind in ("SIST", "DP", "CD"):
        if not deck.records[kind]:
            raise InputError(
                f"{deck.files['entdados.dat']} has no {kind} record; a market needs it"
            )
    buses: dict[int | str, int] = {}
    for record in deck.records["SIST"]:
        if record["code"] in buses or record["name"] in buses:
            raise record.error("repeats a submarket")
        buses[record["code"]] = buses[record["name"]] = _create_bus(net, record["name"])
    for name in (record[end] for record in deck.records["IA"] for end in ("source", "target")):
        if name not in buses:
            buses[name] = _create_bus(net, name)
    submarkets = Submarkets(buses, {})
    for records in deck.grouped("DP", "code").values():
        bus = submarkets.bus(records[0], "code")
        submarkets.demand_mw[bus] = deck.horizon.series(records, "value", nan)
        if np.isnan(submarkets.demand_mw[bus]).any():
            raise records[-1].error("is its submarket's last, but a part of the horizon has none")
    loads = [
        {"bus": bus, "name": net.bus.name[bus], "type": "demand", "p_mw": p_mw}
        for bus, p_mw in submarkets.demand_mw.items()
    ]
    append_next(net, "load", loads)
    _write_deficits(net, deck, submarkets)
    return submarkets


def penalty_price(deck: Deck) -> float:
    """For breaking a limit by 1 MW, or by 1 m3/s, for an hour."""
    return _PENALTY_OVER_DEFICIT * max(record["price"] for record in deck.records["CD"])


def write_exchanges(
    net: pp.pandapowerNet, deck: Deck, submarkets: Submarkets
) -> dict[tuple[str, str], int]:
    """A line each way, since limits weigh the two ways apart. Returns them by from and to."""
    ways: dict[tuple[str, str], list[Record]] = {}
    for record in deck.records["IA"]:
        ends = record["source"], record["target"]
        for way, field in ((ends, "forward"), (ends[::-1], "backward")):
            one_way = Record(record.kind, record.place, record.fields | {"most": record[field]})
            ways.setdefault(way, []).append(one_way)
    lines = {}
    for (source, target), records in ways.items():
        most_mw = deck.horizon.series(records, "most", 0)
        buses = submarkets.buses[source], submarkets.buses[target]
        lines[source, target] = write_line(net, f"{source} to {target}", *buses, most_mw)
        pp.create_poly_cost(net, lines[source, target], "dcline", _TOLL_PER_MWH)
    return lines


def write_line(net: pp.pandapowerNet, name: str, source: int, target: int, most_mw: Floats) -> int:
    line = int(pp.create_dcline(net, source, target, 0, 0, 0, 1, 1, name=name))
    net.dcline.loc[line, ["min_p_mw", "max_p_mw"]] = 0.0, usual(most_mw)
    append_profiles(net, "dcline", {line: {"max_p_mw": most_mw}})
    return line


def _create_bus(net: pp.pandapowerNet, name: str) -> int:
    return int(pp.create_bus(net, vn_kv=500, name=name, zone=name))


def _write_deficits(net: pp.pandapowerNet, deck: Deck, submarkets: Submarkets) -> None:
    """A deficit is a seller, with a block for each step of its cost."""
    offers, sellers = [], {}
    for _, records in sorted(deck.grouped("CD", "code", "step").items()):
        if (bus := submarkets.bus(records[0], "code")) not in submarkets.demand_mw:
            deck.unused["CD of a submarket without demand"] += len(records)
            continue
        if bus not in sellers:
            seller = {"bus": bus, "name": f"{net.bus.name[bus]} deficit", "type": "deficit"}
            (sellers[bus],) = append_next(net, "sgen", [seller])
        share = deck.horizon.series(records, "percent", 0) / 100
        offers.append(
            {
                "et": "sgen",
                "element": sellers[bus],
                "p_mw": share * submarkets.demand_mw[bus].clip(0),
                "price_per_mwh": deck.horizon.series(records, "price", records[0]["price"]),
            }
        )
    append_next(net, "offer", offers)
