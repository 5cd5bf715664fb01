"""A thermal unit: its entry in termdat.dat, with its cost and state from operut.dat."""

from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.horizon import STEP_H
from hydromarket.io.dessem.market.trajectories import Trajectories, read_trajectories

_GENS_PER_PLANT = 1000  # which also leaves the lower indices to the hydro plants
_UNREAD = {
    "shutdown_price": "shut-down costs",
    "at_limits": "rules to run only at a limit",
    "transition_ramp": "ramps between configurations",
}
_STARTING, _STOPPING = 1, 2


@dataclass(frozen=True)
class Unit:
    """Arrays are by period."""

    entry: Record  # its CADUNIDT
    state: Record | None  # its INIT
    price: Floats
    required_mw: Floats
    most_mw: Floats
    trajectories: Trajectories

    @property
    def gen(self) -> int:
        return _GENS_PER_PLANT * self.entry["code"] + self.entry["unit"]

    @property
    def least_mw(self) -> float:
        return self.entry["least"] or 0.0

    def commitment(self, gen: dict[str, Any]) -> dict[str, Any]:
        """DESSEM counts a unit as on during its trajectories, where the tables count it as off."""
        entry, ways = self.entry, self.trajectories
        ramping_h = ways.startup_h + ways.shutdown_h
        return {
            "startup_price": entry["startup_price"] or 0.0,
            "ramp_up_mw_per_h": entry["ramp_up"] or nan,
            "ramp_down_mw_per_h": entry["ramp_down"] or nan,
            "startup_ramp_mw": nan if ways.startup_mw is None else self.least_mw or nan,
            "shutdown_ramp_mw": nan if ways.shutdown_mw is None else self.least_mw or nan,
            "min_up_h": max((entry["up_h"] or 0) - ramping_h, 0),
            "min_down_h": (entry["down_h"] or 0) + ramping_h,
            **self._initial(gen["min_p_mw"][0], gen["max_p_mw"][0]),
        }

    def _initial(self, least_mw: float, most_mw: float) -> dict[str, Any]:
        if (state := self.state) is None:
            return {}
        ways, hours = self.trajectories, (state["hours"] or 0) + STEP_H * (state["half"] or 0)
        if state["ramping"] == _STOPPING:
            return {"initial_on": False, "initial_duration_h": ways.fallen_h(state["p_mw"] or 0)}
        if state["ramping"] == _STARTING and 0 < hours <= ways.startup_h:
            return {"initial_on": False, "initial_trajectory_h": hours}
        if not state["on"]:
            return {"initial_on": False, "initial_duration_h": hours + ways.shutdown_h}
        return {
            "initial_on": True,
            "initial_duration_h": max(hours - ways.startup_h, 0),
            "initial_p_mw": float(np.clip(state["p_mw"] or 0, least_mw, most_mw)),
        }


def read_units(deck: Deck, codes: set[int]) -> dict[int, list[Unit]]:
    """Of these plants, by plant."""
    others = {kind: deck.grouped(kind, "code", "unit") for kind in ("INIT", "OPER", "RAMP")}
    names = {record["code"]: record["name"] for record in deck.records["CADUSIT"]}
    units: dict[int, list[Unit]] = {}
    for (code, number), (entry, *repeats) in sorted(
        deck.grouped("CADUNIDT", "code", "unit").items()
    ):
        if repeats:
            raise repeats[0].error(f"repeats unit {number} of plant {code}")
        if code not in codes or code not in names:
            deck.unused["CADUNIDT of a plant without UT"] += 1
            continue
        own = (found.pop((code, number), []) for found in others.values())
        units.setdefault(code, []).append(_unit(deck, names[code], entry, *own))
    for kind, found in others.items():
        deck.unused[f"{kind} of a unit that is not studied"] += sum(map(len, found.values()))
    return units


def _unit(
    deck: Deck,
    name: str,
    entry: Record,
    states: list[Record],
    runs: list[Record],
    ramps: list[Record],
) -> Unit:
    horizon, least_mw = deck.horizon, entry["least"] or 0.0
    if not 0 <= least_mw <= entry["most"]:
        raise entry.error(f"has a least output of {least_mw:g} MW and a most of {entry['most']:g}")
    for field, what in _UNREAD.items():
        deck.unused[f"CADUNIDT {what}"] += bool(entry[field])
    state = states[-1] if states else None
    if state is None:
        deck.assumed["a free initial state, where operut.dat gives none"].append(name)
    price = horizon.series(runs, "price", nan)
    most_mw = np.minimum(horizon.series(runs, "most", entry["most"]), entry["most"])
    if (entry["year"] or 0, entry["month"] or 0, entry["day"] or 0) > horizon.start.timetuple()[:3]:
        deck.assumed["no output from a unit that enters service after the start"].append(name)
        most_mw[:] = 0
    if np.isnan(price[most_mw > 0]).any():
        deck.assumed["no cost, where operut.dat gives none"].append(name)
    required_mw = horizon.series(runs, "least", 0)
    ways = read_trajectories(ramps, least_mw)
    return Unit(entry, state, np.nan_to_num(price), required_mw, most_mw, ways)
