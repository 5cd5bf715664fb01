"""The restrictions of operuh.dat that become group limits."""

from math import inf

import numpy as np
from pandapower import pandapowerNet

from hydromarket.arrays import Floats
from hydromarket.io.dessem.deck import ELSEWHERE, Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.sums import Limits, Sum
from hydromarket.io.dessem.water.limits import MEANS, QUANTITIES, Restriction
from hydromarket.tables.keys import frame_of

_SATURDAY = 5  # on which the operator's week begins


def add_sums(
    net: pandapowerNet,
    deck: Deck,
    restrictions: list[Restriction],
    pumps: dict[int, int],
    limits: Limits,
) -> None:
    for restriction in restrictions:
        terms, head = restriction["ELEM"], restriction["REST"][0]
        parts = [_quantity(net, deck, term, pumps) for term in terms]
        total, name = Sum(), f"OPERUH {head['number']}"
        for term, part in zip(terms, parts, strict=True):
            total += (part or Sum()) * term["factor"]
        if not all(parts):
            here = any(term["code"] in deck.codes for term in terms)
            reason = "OPERUH on a sum with a quantity that is not imported" if here else ELSEWHERE
            deck.unused[reason] += sum(map(len, restriction.values()))
        elif head["interval"] in MEANS:
            _add_means(deck, limits, name, total, restriction)
        else:
            floor = 0 if all(term["factor"] >= 0 for term in terms) else -inf
            limits.add(name, total, *deck.horizon.limits(restriction["LIM"], floor))


def _quantity(net: pandapowerNet, deck: Deck, term: Record, pumps: dict[int, int]) -> Sum | None:
    code, quantity = term["code"], QUANTITIES.get(term["variable"])
    if quantity == "pumping" and code in pumps:
        pump = net.hydro_pump.loc[pumps[code]]
        return Sum.of("load", [int(pump["load"])]) * pump["flow_m3_per_s_per_mw"]
    if code not in deck.codes:
        return None
    site, links = deck.sites[code], frame_of(net, "cascade_link")
    if quantity in ("spill", "release"):
        return Sum.of("hydro_reservoir", [code], f"{quantity}_m3_per_s")
    if quantity == "discharge" and site.p_mw:
        return Sum.of("hydro_plant", [code], "discharge_m3_per_s")
    if quantity == "output" and site.p_mw:
        return Sum.of("gen", [code])
    if quantity == "useful volume" and site.max_volume_hm3 > site.min_volume_hm3:
        useful = Sum({("hydro_reservoir", code, "volume_hm3"): 1.0}, -site.min_volume_hm3)
        return useful * (100 / (site.max_volume_hm3 - site.min_volume_hm3))
    if quantity == "diversion" and len(links):
        own = links.index[(links.from_reservoir == code) & (links.carries == "diversion")]
        return Sum.of("cascade_link", own.tolist(), "flow_m3_per_s") if len(own) else None
    return None


def _add_means(deck: Deck, limits: Limits, name: str, total: Sum, restriction: Restriction) -> None:
    """A limit for each day or week, on the part of it that the horizon and the records cover."""
    horizon = deck.horizon
    days = ((horizon.times_h + horizon.start.hour) // 24).astype(int)
    weeks = (days + (horizon.start.weekday() - _SATURDAY) % 7) // 7
    word, windows = ("day", days) if restriction["REST"][0]["interval"] == "D" else ("week", weeks)
    for side, none in (("least", -inf), ("most", inf)):
        values = horizon.steps(restriction["LIM"], side, none)
        for window in np.unique(windows[np.isfinite(values)]):
            within = (windows == window) & np.isfinite(values)
            # In units times hours, so that a breach costs what it would period by period.
            share = horizon.mean(within.astype(float))
            bound = _over_time(deck, horizon.mean(np.where(within, values, 0)))
            bound -= _over_time(deck, share * total.constant)
            part = Sum((total * share).factors)
            limits.add(
                f"{name}, {side} in {word} {window + 1}", part, over="horizon", **{side: bound}
            )


def _over_time(deck: Deck, series: Floats) -> float:
    return float(series @ deck.horizon.duration_h)
