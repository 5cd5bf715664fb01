"""Checks the prices that stations have in their own rows against the rest of the market."""

from collections.abc import Mapping

from pandapower import pandapowerNet

from hydromarket.io.spreadsheet.faults import FileFaults, Origin
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.io.spreadsheet.subject import PROFILES
from hydromarket.tables.declaration.trade_schema import STATION_TABLES


def check_prices(net: pandapowerNet, drafts: Mapping[str, Draft], faults: FileFaults) -> None:
    for et in drafts.keys() & STATION_TABLES:
        # Clearing finds that a station lacks its p_mw, where it is the price that was forgotten.
        unset = [row for row, record in drafts[et].records() if record.cells.get("p_mw") is None]
        drafts[et].alias(unset, {"p_mw": "price_per_mwh"})
    if "offer" in drafts:
        sizes_mw = _priced_stations(net, drafts["offer"], faults)
        if PROFILES in drafts:
            _doubt_series(net, drafts[PROFILES], sizes_mw, faults)


def _priced_stations(net: pandapowerNet, offers: Draft, faults: FileFaults) -> dict[tuple, float]:
    """The size of each one's block. Rows in `offer` would add to it, which is never meant."""
    in_offer: dict[tuple, Origin] = {}
    sizes_mw = {}
    short = {row for part, index in offers.parts if part.records.is_derived for row in index}
    for row, et, element, p_mw in net.offer[["et", "element", "p_mw"]].dropna().itertuples():
        origin = offers.origins[row]
        if row not in short:
            in_offer.setdefault((et, element), origin)
        elif other := in_offer.get((et, element)):
            problem = f"is a second offer beside {other.place}, line {other.line}; keep one"
            faults.add(origin, "price_per_mwh", net.offer.price_per_mwh[row], problem)
        else:
            sizes_mw[et, element] = p_mw
    return sizes_mw


def _doubt_series(
    net: pandapowerNet, profiles: Draft, sizes_mw: dict[tuple, float], faults: FileFaults
) -> None:
    rows = net[PROFILES]
    for station, series in rows[rows["column"] == "max_p_mw"].groupby(["table", "element"]):
        if station in sizes_mw and series.value.max() > sizes_mw[station]:
            problem = (
                f"is cut to the {sizes_mw[station]:g} MW that the station offers at its price; "
                "raise the power in its own row"
            )
            origin = profiles.origins[series.value.idxmax()]
            faults.doubt_cell(origin, "value", series.value.max(), problem)
