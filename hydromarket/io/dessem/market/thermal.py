"""Thermal plants: a gen for each unit, and group limits on each plant."""

from dataclasses import dataclass
from math import inf, nan
from typing import Any

import numpy as np
import pandapower as pp

from hydromarket.arrays import Floats
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.market.submarkets import Submarkets
from hydromarket.io.dessem.market.units import Unit, read_units
from hydromarket.io.dessem.rows import append_elements, append_next
from hydromarket.io.dessem.sums import Limits, Sum

_RAMP = 1  # the nature of a UT record that limits the change of output


@dataclass(frozen=True)
class Plant:
    entry: Record  # its CADUSIT
    units: list[Unit]
    least_mw: Floats
    most_mw: Floats


def write_thermal(
    net: pp.pandapowerNet, deck: Deck, submarkets: Submarkets, limits: Limits
) -> dict[int, Sum] | None:
    """Returns each plant's output by its code, or None if the deck lacks the files."""
    if not _read_files(deck):
        deck.unused["UT"] += len(deck.records["UT"])
        return None
    plants = _read_plants(deck)
    gens, offers, commitments, steps = {}, [], [], []
    for plant in plants.values():
        for unit in plant.units:
            gens[unit.gen] = _gen(plant, unit, submarkets.bus(plant.entry))
            station = {"et": "gen", "element": unit.gen}
            offers.append(station | {"p_mw": unit.entry["most"], "price_per_mwh": unit.price})
            commitments.append(station | unit.commitment(gens[unit.gen]))
            steps += [station | step for step in unit.trajectories.steps()]
        _add_limits(plant, limits)
    append_elements(net, "gen", gens)
    for table, rows in (("offer", offers), ("commitment", commitments), ("trajectory", steps)):
        append_next(net, table, rows)
    return {code: Sum.of("gen", [unit.gen for unit in each.units]) for code, each in plants.items()}


def _read_files(deck: Deck) -> bool:
    without = "there are no thermal plants"
    if lacking := [name for name in ("termdat.dat", "operut.dat") if not deck.has(name)]:
        deck.lacking[" and ".join(lacking)] = without
        return False
    deck.read("termdat.dat", without)
    deck.read("operut.dat", without)
    deck.read("rampas.dat", "thermal units start and stop at once, without trajectories")
    deck.read("ptoper.dat", "no plant is held at the output for which its gas was ordered")
    return True


def _read_plants(deck: Deck) -> dict[int, Plant]:
    """A plant is in the study if it has a UT record."""
    horizon, entries = deck.horizon, deck.grouped("CADUSIT", "code")
    studied, fixed = deck.grouped("UT", "code"), _fixed_outputs(deck)
    units, plants = read_units(deck, set(studied)), {}
    deck.unused["CADUSIT of a plant without UT"] += len(entries.keys() - studied.keys())
    for code, records in sorted(studied.items()):
        if code not in entries or code not in units:
            raise records[0].error(f"names plant {code}, of which termdat.dat has no unit")
        ranges = [record for record in records if record["nature"] != _RAMP]
        deck.unused["UT ramps"] += len(records) - len(ranges)
        fixed_mw = horizon.steps(fixed.pop(code, []), "value", nan)
        least_mw, most_mw = (
            horizon.mean(np.where(np.isnan(fixed_mw), horizon.steps(ranges, *side), fixed_mw))
            for side in (("least", 0), ("most", inf))
        )
        plants[code] = Plant(entries[code][-1], units[code], least_mw.round(6), most_mw.round(6))
    deck.unused["PTOPER of a plant without UT"] += sum(map(len, fixed.values()))
    return plants


def _fixed_outputs(deck: Deck) -> dict[int, list[Record]]:
    found: dict[int, list[Record]] = {}
    for record in deck.records["PTOPER"]:
        if (record["element"], record["variable"]) == ("USIT", "GERA"):
            found.setdefault(record["code"], []).append(record)
        else:
            deck.unused["PTOPER of other than thermal output"] += 1
    return found


def _gen(plant: Plant, unit: Unit, bus: int) -> dict[str, Any]:
    """A unit is out while its plant may not give its least output, unless the plant must run."""
    most_mw = np.minimum(unit.most_mw, plant.most_mw)
    smallest_mw = min(each.least_mw for each in plant.units)
    needed = (plant.least_mw > 0) & (unit.least_mw == smallest_mw) & (plant.most_mw < smallest_mw)
    least_mw = np.where(needed, plant.least_mw.clip(None, most_mw), unit.least_mw)
    available = (most_mw >= least_mw) & (most_mw > 0)
    name = plant.entry["name"]
    return {
        "bus": bus,
        "name": f"{name} {unit.entry['unit']}" if len(plant.units) > 1 else name,
        "type": "thermal",
        "in_service": available,
        "min_p_mw": np.where(available, least_mw, unit.least_mw),
        "max_p_mw": np.where(available, most_mw, unit.entry["most"]),
        "submarket": plant.entry["submarket"],
        "code": plant.entry["code"],
    }


def _add_limits(plant: Plant, limits: Limits) -> None:
    name, gens = plant.entry["name"], [unit.gen for unit in plant.units]
    # Equivalent units are the configurations of one set of machines.
    configurations = [unit.gen for unit in plant.units if unit.entry["equivalent"]]
    if len(configurations) > 1 and plant.most_mw.any():
        running = Sum.of("gen", configurations, "on")
        limits.add(f"{name}, configurations", running, most=1.0, penalty_price=nan)
    together_mw = sum(np.minimum(unit.most_mw, plant.most_mw) for unit in plant.units)
    limits.add(
        f"{name}, output",
        Sum.of("gen", gens),
        np.where(plant.least_mw > 0, np.minimum(plant.least_mw, together_mw), -inf),
        np.where(plant.most_mw < together_mw, plant.most_mw, inf),
    )
    for unit in plant.units:
        required_mw = np.where(unit.required_mw > 0, unit.required_mw, -inf)
        limits.add(f"{name} {unit.entry['unit']}, output", Sum.of("gen", [unit.gen]), required_mw)
