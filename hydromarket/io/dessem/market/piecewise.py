"""rstlpp.dat: electrical limits that are concave, piecewise linear functions of other sums."""

from math import inf

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.market.electrical import Electrical
from hydromarket.io.dessem.market.submarkets import Submarkets
from hydromarket.io.dessem.sums import Limits, Sum

_MOST_ARGUMENTS = 6
_WHOLE_SYSTEM = "SIN"


def add_piecewise(
    deck: Deck, submarkets: Submarkets, sums: dict[int, Electrical], limits: Limits
) -> None:
    """Each piece is a group limit. The load, or another constant, chooses the set of pieces."""
    if not deck.read("rstlpp.dat", "no electrical limit depends on the load or on other flows"):
        return
    added, parameters, ranges, pieces = (
        deck.grouped(kind, "number") for kind in ("ADICRS", "PARAM", "VPARM", "RESLPP")
    )
    for head in deck.records["RSTSEG"]:
        number = head["number"]
        arguments = [_named(each, submarkets, sums) for each in (head, *added[number])]
        choosers = [_named(each, submarkets, sums) for each in parameters[number]]
        if not head["of_limit"]:
            deck.unused["RSTSEG on flows of the grid"] += 1
        elif head["limit"] not in sums or not all(arguments + choosers):
            deck.unused["RSTSEG on a sum that is not imported"] += 1
        elif (
            len(arguments) > _MOST_ARGUMENTS
            or len(choosers) > 1
            or any(chooser.factors for chooser in choosers if chooser)
        ):
            deck.unused["RSTSEG whose pieces no single constant chooses"] += 1
        else:
            chosen = _chosen_range(choosers[0] if choosers else None, ranges[number])
            for piece in pieces[number]:
                limited = sums[head["limit"]]
                total = limited.total
                for i, argument in enumerate(filter(None, arguments)):
                    total -= argument * (piece[f"slope{i}"] or 0.0)
                holds = limited.holds & (chosen == piece["range"])
                name = f"RE {head['limit']}, piece {number}.{piece['range']}.{piece['piece']}"
                limits.add(name, total, most=np.where(holds, piece["constant"] or 0.0, inf))


def _named(record: Record, submarkets: Submarkets, sums: dict[int, Electrical]) -> Sum | None:
    key, name = record["key"], record["name"]
    if key == "RELE" and name.isdigit() and int(name) in sums:
        return sums[int(name)].total
    if key == "CARGA" and name == _WHOLE_SYSTEM:
        return Sum(constant=np.sum(list(submarkets.demand_mw.values()), axis=0))
    if key == "CARGA" and submarkets.buses.get(name) in submarkets.demand_mw:
        return Sum(constant=submarkets.demand_mw[submarkets.buses[name]])
    return None


def _chosen_range(chooser: Sum | None, ranges: list[Record]) -> Floats | int:
    """By period. Each range begins at its value."""
    if chooser is None or not ranges:
        return 1
    ranges = sorted(ranges, key=lambda record: record["value"])
    place = np.searchsorted([record["value"] for record in ranges[1:]], chooser.constant, "right")
    return np.array([record["range"] for record in ranges])[place]
