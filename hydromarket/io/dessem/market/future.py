"""The future cost: DECOMP's cuts, which give the water left at the end its worth."""

import numpy as np
import pandapower as pp

from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.cuts import Cuts, read_mapped_cuts, read_unmapped_cuts
from hydromarket.io.dessem.files.folder import find_revision
from hydromarket.io.dessem.files.records import read_week
from hydromarket.io.dessem.rows import append_next

_THOUSAND = 1000
_HOURS_A_YEAR = 8760


def write_future_cost(net: pp.pandapowerNet, deck: Deck) -> None:
    if (cuts := _read_cuts(deck)) is None:
        return
    studied = np.isin(cuts.codes, deck.codes)
    deck.unused["cuts' terms of plants that are not studied"] += int((~studied).sum())
    if unvalued := sorted(set(deck.codes) - set(cuts.codes)):
        deck.assumed["no worth for the water left, where the cuts give none"] += unvalued
    codes = np.array(cuts.codes)[studied].tolist()
    scale = _THOUSAND * _discount(deck)
    values = -scale * cuts.slope_per_hm3[:, studied]
    # The cuts are in useful volumes, and the tables in whole ones.
    costs = scale * cuts.constant + values @ [deck.sites[code].min_volume_hm3 for code in codes]
    indices = append_next(net, "future_cost_cut", [{"cost": cost} for cost in costs])
    terms = [
        {"future_cost_cut": index, "reservoir": code, "water_value_per_hm3": value}
        for index, own in zip(indices, values, strict=True)
        for code, value in zip(codes, own, strict=True)
        if value
    ]
    append_next(net, "future_cost_term", terms)


def _read_cuts(deck: Deck) -> Cuts | None:
    name, map_name = (find_revision(deck.files, stem) for stem in ("cortdeco", "mapcut"))
    if name is None:
        deck.lacking["cortdeco"] = (
            "the water left at the end has no worth, so the lakes are drawn down and prices are "
            "too low"
        )
        return None
    deck.opened |= {name, map_name or name}
    week = read_week(deck.files["dadvaz.dat"])
    if map_name:
        return read_mapped_cuts(deck.files[name], deck.files[map_name], week)
    deck.lacking["mapcut"] = "the cuts are taken to be for this deck's reservoirs, by rising code"
    return read_unmapped_cuts(deck.files[name], deck.codes, week)


def _discount(deck: Deck) -> float:
    """From the end of the horizon to its start, at the yearly rate of the TX record."""
    percent = deck.records["TX"][-1]["percent"] if deck.records["TX"] else 0
    if percent < 0:
        raise deck.records["TX"][-1].error("has a negative discount rate")
    return float((1 + percent / 100) ** (-deck.horizon.ends_h[-1] / _HOURS_A_YEAR))
