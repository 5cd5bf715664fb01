"""Writes a deck's reservoirs, rivers, diversions and pumps into a net."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandapower as pp

from hydromarket.arrays import Floats
from hydromarket.edit.create_water import create_hydro_pump
from hydromarket.io.dessem.deck import ELSEWHERE, Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.horizon import STEP_H
from hydromarket.io.dessem.rows import append_rows
from hydromarket.io.dessem.water.basin import diversions, outlets, pumped
from hydromarket.io.dessem.water.lakes import Lake
from hydromarket.io.dessem.water.links import River


def write_reservoirs(net: pp.pandapowerNet, deck: Deck, lakes: dict[int, Lake]) -> None:
    """An outlet holds no water, so it spills all that it is sent."""
    empty = dict.fromkeys(("min_volume_hm3", "max_volume_hm3", "initial_volume_hm3"), 0.0)
    rows = {code: _reservoir(lake) for code, lake in lakes.items()}
    rows |= {code: {"name": f"to {deck.sites[code].name}", **empty} for code in outlets(deck)}
    append_rows(net, "hydro_reservoir", rows)


def write_links(
    net: pp.pandapowerNet, deck: Deck, lakes: dict[int, Lake], rivers: dict[int, River]
) -> None:
    links: list[dict[str, Any]] = []
    transit: list[dict[str, Any]] = []
    for code, river in sorted(rivers.items()):
        transit += _transit(len(links), river)
        link: dict[str, Any] = {
            "from_reservoir": code,
            "to_reservoir": river.target,
            "delay_h": river.delay_h,
        }
        limits = _limits(lakes[code], "discharge", "flow_m3_per_s")
        if lakes[code].least["discharge"].any() or np.isfinite(lakes[code].most["discharge"]).any():
            links += [link | {"carries": "discharge"} | limits, link | {"carries": "spill"}]
        else:
            links.append(link)
    links += _diversions(deck, lakes)
    append_rows(net, "cascade_link", dict(enumerate(links)))
    append_rows(net, "transit_flow", dict(enumerate(transit)))


def write_pumps(
    net: pp.pandapowerNet, deck: Deck, bus_of: Callable[[Record], int]
) -> dict[int, int]:
    """Returns the pumps' indices by their numbers in the deck."""
    pumps = {}
    for record in sorted(deck.records["USIE"], key=lambda record: record["code"]):
        if record["code"] not in net.hydro_reservoir.index:
            deck.unused[ELSEWHERE] += 1
        elif record["source"] not in deck.codes or not record["mw_per_m3_per_s"] > 0:
            deck.unused["USIE without a source or a consumption"] += 1
        else:
            deck.unused["USIE least flows"] += bool(record["least"])
            pumps[record["number"]] = create_hydro_pump(
                net,
                pp.create_load(net, bus_of(record), 0, name=record["name"]),
                record["code"],
                record["most"] * record["mw_per_m3_per_s"],
                1 / record["mw_per_m3_per_s"],
                from_reservoir=record["source"],
                exclusive=False,
                name=record["name"],
            )
    return pumps


def _reservoir(lake: Lake) -> dict[str, Any]:
    return {
        "name": lake.site.name,
        **_limits(lake, "volume", "volume_hm3"),
        "initial_volume_hm3": lake.initial_hm3,
        "inflow_m3_per_s": lake.inflow_m3_per_s,
        **_limits(lake, "release", "release_m3_per_s"),
        "release_ramp_m3_per_s_per_h": lake.ramp_m3_per_s_per_h,
        "initial_release_m3_per_s": lake.initial_release_m3_per_s,
        **_limits(lake, "spill", "spill_m3_per_s"),
        "withdrawal_m3_per_s": lake.withdrawal_m3_per_s,
        "evaporation_m3_per_s": lake.evaporation_m3_per_s,
    }


def _diversions(deck: Deck, lakes: dict[int, Lake]) -> list[dict[str, Any]]:
    links, targets = [], diversions(deck)
    for code, lake in lakes.items():
        if code in targets:
            link = {"from_reservoir": code, "to_reservoir": targets[code], "carries": "diversion"}
            links.append(link | _limits(lake, "diversion", "flow_m3_per_s"))
        elif lake.site.diversion and (code, lake.site.diversion) not in pumped(deck):
            deck.unused["diversions uphill or to a plant that is not imported"] += 1
    return links


def _limits(lake: Lake, quantity: str, column: str) -> dict[str, Floats]:
    return {f"min_{column}": lake.least[quantity], f"max_{column}": lake.most[quantity]}


def _transit(link: int, river: River) -> list[dict[str, Any]]:
    """A row for each stretch of steady flow."""
    flows = river.earlier_m3_per_s if river.earlier_m3_per_s.any() else np.zeros(0)
    first = np.flatnonzero(np.diff(flows, prepend=np.nan) != 0)
    return [
        {
            "cascade_link": link,
            "start_h": STEP_H * i - river.delay_h,
            "duration_h": STEP_H * steps,
            "flow_m3_per_s": flows[i],
        }
        for i, steps in zip(first, np.diff(first, append=len(flows)), strict=True)
    ]
