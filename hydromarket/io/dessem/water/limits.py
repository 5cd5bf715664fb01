"""The limits of single plants: operuh.dat, flood volumes (VE) and maintenance (MH)."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

import numpy as np
from numpy.polynomial.polynomial import polyval

from hydromarket.arrays import Floats
from hydromarket.io.dessem.deck import ELSEWHERE, Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.files.registry import Site
from hydromarket.io.dessem.water.basin import diversions
from hydromarket.io.dessem.water.lakes import Lake

# By the variable's code in OPERUH ELEM.
QUANTITIES = {
    1: "level",
    2: "useful volume",
    3: "discharge",
    4: "spill",
    5: "diversion",
    6: "release",
    7: "output",
    8: "pumping",
}
MEANS = ("D", "S")  # the flags of a limit on each day's mean, and on the week's
Restriction = dict[str, list[Record]]  # by REST, ELEM, LIM and VAR


def add_limits(deck: Deck, lakes: dict[int, Lake]) -> list[Restriction]:
    """Returns the restrictions that are to be group limits."""
    ramps, sums = defaultdict(list), []
    for restriction in _restrictions(deck):
        if _is_sum(deck, restriction):
            sums.append(restriction)
            continue
        if reason := _why_unused(deck, restriction):
            deck.unused[reason] += sum(map(len, restriction.values()))
            continue
        _add_bounds(deck, lakes, restriction)
        if restriction["VAR"]:
            ramps[restriction["ELEM"][0]["code"]].append(restriction)
    for code, restrictions in ramps.items():
        _add_ramps(deck, lakes[code], restrictions)
    for code, records in deck.by_code("VE").items():
        most_hm3 = lakes[code].site.volume_hm3(deck.horizon.steps(records, "value", 100))
        _limit_volume(deck, code, lakes[code], np.zeros_like(most_hm3), most_hm3)
    for code, records in deck.by_code("MH").items():
        _take_out_units(deck, lakes[code], records)
    return sums


def _restrictions(deck: Deck) -> Iterator[Restriction]:
    found: dict[int, Restriction] = defaultdict(lambda: defaultdict(list))
    for part in ("REST", "ELEM", "LIM", "VAR"):
        for record in deck.records[f"OPERUH {part}"]:
            if part != "REST" and record["number"] not in found:
                deck.unused[f"{record.kind} without its REST"] += 1
            else:
                found[record["number"]][part].append(record)
    return iter(found.values())


def _is_sum(deck: Deck, restriction: Restriction) -> bool:
    """In a market, also a limit whose own column would be hard or would need a binary."""
    terms, head = restriction["ELEM"], restriction["REST"][0]
    if not terms or not restriction["LIM"] or restriction["VAR"]:
        return False
    if head["interval"] in MEANS:
        return True
    plain = len(terms) == 1 and terms[0]["factor"] == 1
    soft = QUANTITIES.get(terms[0]["variable"]) in ("discharge", "output", "pumping")
    return deck.market and not head["interval"] and (soft or not plain)


def _why_unused(deck: Deck, restriction: Restriction) -> str:
    terms, head = restriction["ELEM"], restriction["REST"][0]
    if not terms or not restriction["LIM"] + restriction["VAR"]:
        return "OPERUH without a plant or a limit"
    if not any(term["code"] in deck.codes for term in terms):
        return ELSEWHERE
    if len(terms) > 1 or terms[0]["factor"] != 1:
        return "OPERUH on a weighted sum"
    if head["interval"] or head["variation"] or head["window_h"]:
        return "OPERUH over a window of time"
    code, variable = terms[0]["code"], terms[0]["variable"]
    quantity = QUANTITIES.get(variable)
    if quantity in (None, "pumping"):
        return f"OPERUH on variable {variable}"
    if restriction["VAR"] and quantity != "release":
        return f"OPERUH ramps of {quantity}"
    return _why_unfit(deck, code, QUANTITIES[variable])


def _why_unfit(deck: Deck, code: int, quantity: str) -> str:
    site = deck.sites[code]
    if quantity == "level" and not site.forebay[1:].any():
        return "OPERUH on a level that is constant"
    if quantity in ("discharge", "output") and not site.p_mw:
        return "OPERUH on the turbines of a reservoir that has none"
    # The tables limit these two flows on their links.
    if quantity == "discharge" and site.downstream not in deck.codes:
        return "OPERUH on the discharge of a river's last plant"
    if quantity == "diversion" and code not in diversions(deck):
        return "OPERUH on a diversion that is not imported"
    return ""


def _add_bounds(deck: Deck, lakes: dict[int, Lake], restriction: Restriction) -> None:
    code, quantity = restriction["ELEM"][0]["code"], QUANTITIES[restriction["ELEM"][0]["variable"]]
    lake, records = lakes[code], restriction["LIM"]
    ends = deck.horizon.steps(records, "least", -inf), deck.horizon.steps(records, "most", inf)
    if quantity == "level":
        _limit_volume(deck, code, lake, *(_volume_hm3(lake.site, end) for end in ends))
    elif quantity == "useful volume":
        _limit_volume(deck, code, lake, *(lake.site.volume_hm3(end.clip(0, 100)) for end in ends))
    else:
        _tighten(deck, lake, quantity, *ends)


def _tighten(deck: Deck, lake: Lake, quantity: str, least: Floats, most: Floats) -> None:
    """From half-hours. A limit that holds in part of a period holds in all of it.

    A market takes a flow's mean limit instead, since limits can clash within a long period.
    """
    horizon = deck.horizon
    if deck.market and quantity != "volume":
        least, most = horizon.mean(least.clip(0)).round(9), horizon.mean(most).round(9)
    else:
        least, most = horizon.reduce(np.maximum, least), horizon.reduce(np.minimum, most)
    lake.least[quantity] = np.maximum(lake.least[quantity], least)
    lake.most[quantity] = np.minimum(lake.most[quantity], most)


def _limit_volume(deck: Deck, code: int, lake: Lake, least: Floats, most: Floats) -> None:
    """DESSEM may break a limit at a penalty; a lake cannot meet at once one that it is beyond."""
    start = lake.initial_hm3
    if not least[0] - 1e-6 <= start <= most[0] + 1e-6:
        deck.assumed["a volume limit eased to the initial volume, which breaks it"].append(code)
    least = np.where(least == least[0], min(least[0], start), least)
    most = np.where(most == most[0], max(most[0], start), most)
    _tighten(deck, lake, "volume", least, most)


def _volume_hm3(site: Site, level_m: Floats) -> Floats:
    volumes_hm3 = np.linspace(site.min_volume_hm3, site.max_volume_hm3, 1001)
    levels_m = np.maximum.accumulate(polyval(volumes_hm3, site.forebay))
    return np.interp(level_m, levels_m, volumes_hm3)


def _add_ramps(deck: Deck, lake: Lake, restrictions: list[Restriction]) -> None:
    """A reservoir's ramp is the same both ways, where a deck gives each way apart."""
    horizon = deck.horizon
    down, up, *percent = (
        np.min([horizon.steps(each["VAR"], way, inf) for each in restrictions], axis=0)
        for way in ("down", "up", "down_percent", "up_percent")
    )
    if (down != up).any() or np.isfinite(percent).any():
        count = sum(len(records) for each in restrictions for records in each.values())
        deck.unused["OPERUH ramps of release that are one-way or in percent"] += count
    lake.ramp_m3_per_s_per_h = horizon.reduce(np.minimum, np.maximum(down, up))
    for each in restrictions:
        if each["REST"][0]["initial"] is not None:
            lake.initial_release_m3_per_s = each["REST"][0]["initial"]


def _take_out_units(deck: Deck, lake: Lake, records: list[Record]) -> None:
    site, by_unit = lake.site, defaultdict(list)
    for record in records:
        group, unit = record["group"] - 1, record["unit"] - 1
        if 0 <= group < min(site.groups, 5) and 0 <= unit < site.group_units[group]:
            out = {"out": float(not record["available"])}
            by_unit[group, unit].append(Record(record.kind, record.place, record.fields | out))
        else:
            deck.unused["MH of a unit that the registry lacks"] += 1
    most_mw = deck.horizon.steps([], "out", site.p_mw)
    for (group, _), own in by_unit.items():
        most_mw -= site.unit_p_mw[group] * deck.horizon.steps(own, "out", 0)
    _tighten(deck, lake, "output", np.zeros_like(most_mw), most_mw.round(6).clip(0))
