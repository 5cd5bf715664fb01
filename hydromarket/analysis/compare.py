"""`compare`: several cleared nets side by side."""

import copy
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.compare_text import as_text
from hydromarket.analysis.matching import matched_labels
from hydromarket.analysis.series.attributes import groups_of
from hydromarket.analysis.series.branches import (
    AT_LIMIT_PERCENT,
    BUS_COLUMNS,
    shadow_price_per_mwh,
    usage_percent,
)
from hydromarket.analysis.series.cleared import Cleared, require_net
from hydromarket.analysis.series.headline import headline
from hydromarket.analysis.series.power import Supply
from hydromarket.analysis.series.prices import bus_prices_per_mwh, zone_prices_per_mwh
from hydromarket.analysis.series.water import water_hm3
from hydromarket.analysis.series.zones import bus_zones
from hydromarket.analysis.statistics import SELLERS, is_filled, statistics_of
from hydromarket.errors import InputError, warn
from hydromarket.tables.names import currency


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Several cleared markets side by side. It prints as tables, and `hm.report` draws it.

    Each table has a column for each case. Elements are matched by name, and one that a case lacks
    is NaN there. Those that share a name in some case are told apart by table and index in all.

    Attributes:
        summary: Welfare, cost, gap, demand, losses, prices, congestion surplus, starts and water.
            The congestion surplus includes what the DC lines earn.
        prices: The mean price over time of each zone if there are several, or else of each bus.
        dispatch: The energy of each type of station, in MWh.
        stations: The energy of each station and storage, in MWh.
        earnings: By owner, or by type if no case has owners, and by figure: `revenue`, `cost` and
            `profit`, as `statistics` gives them.
        water: By reservoir and figure: `final_volume_hm3`, `release_hm3`, `spill_hm3` and the mean
            `water_value_per_hm3`.
        congestion: By branch and figure, for those that are ever full or have a shadow price:
            `at_limit_h`, and the mean `shadow_price_per_mwh`.
    """

    summary: pd.DataFrame
    prices: pd.DataFrame
    dispatch: pd.DataFrame
    stations: pd.DataFrame
    earnings: pd.DataFrame
    water: pd.DataFrame
    congestion: pd.DataFrame
    _cases: dict[Any, Cleared]

    def __repr__(self) -> str:
        return as_text(tables_of(self), self._cases)


def compare(nets: Mapping[Any, pandapowerNet]) -> Comparison:
    """Set cleared nets side by side: welfare, prices, dispatch, earnings, water and congestion.

    Args:
        nets: The cleared nets by name, such as `{"base": net, "dry": other}`. The first is the one
            that the others are measured against.

    Returns:
        A `Comparison`, whose tables do not follow later changes to the nets.

    Raises:
        InputError: `nets` is no dict of nets, or one of them has no results.
    """
    if isinstance(nets, pandapowerNet) or not isinstance(nets, Mapping) or not nets:
        raise InputError('nets must be a dict of cleared nets, like {"base": net, "dry": other}')
    cases = {name: _read(name, net) for name, net in nets.items()}
    _warn_if_unlike(nets, cases)
    by_zone = any(bus_zones(cleared.net).nunique() > 1 for cleared in cases.values())
    group = "owner" if any(is_filled(cleared, "owner") for cleared in cases.values()) else "type"
    selling = {each for case in cases.values() for each in groups_of(case, SELLERS, group)}

    def side_by_side(column: Callable[[Cleared], pd.Series], *index: str) -> pd.DataFrame:
        return _joined({name: column(cleared) for name, cleared in cases.items()}, *index)

    def matched(
        column: Callable[[Cleared, str], pd.Series], tables: Sequence[str], *index: str
    ) -> pd.DataFrame:
        labels = matched_labels(cases.values(), tables)
        return side_by_side(lambda case: _labelled(column, case, labels[case]), *index)

    return Comparison(
        side_by_side(headline, "figure"),
        side_by_side(_zone_prices, "zone") if by_zone else matched(_bus_prices, ["bus"], "bus"),
        side_by_side(_dispatch_mwh, "type").fillna(0.0),
        matched(_sold_mwh, SELLERS, "station"),
        side_by_side(lambda cleared: _earnings(cleared, group, selling), group, "figure"),
        matched(_water, ["hydro_reservoir"], "reservoir", "figure"),
        _ever_binding(matched(_congestion, [*BUS_COLUMNS], "branch", "figure")),
        cases,
    )


def tables_of(comparison: Comparison) -> dict[str, pd.DataFrame]:
    return {name: table for name, table in vars(comparison).items() if not name.startswith("_")}


def cases_of(comparison: Comparison) -> dict[Any, Cleared]:
    return comparison._cases


def _read(name: Any, net: pandapowerNet) -> Cleared:
    try:
        require_net(net)
        return Cleared(copy.copy(net))  # which keeps these results if the net is cleared again
    except InputError as error:
        raise InputError(f"case {name!r}: {error}") from None


def _warn_if_unlike(nets: Mapping[Any, pandapowerNet], cases: dict[Any, Cleared]) -> None:
    if len(set(map(id, nets.values()))) < len(nets):
        warn("two cases are one and the same net; change and clear a copy.deepcopy(net) instead")
    lengths = {name: f"{case.timeline.edges_h[-1]:.6g} h" for name, case in cases.items()}
    monies = {name: money for name, net in nets.items() if (money := currency(net))}
    for what, values in (("length", lengths), ("currency", monies)):
        if len(set(values.values())) > 1:
            listed = ", ".join(f"{name}: {value}" for name, value in values.items())
            warn(f"the cases differ in {what} ({listed}), and their figures are not converted")


def _joined(columns: dict[Any, pd.Series], *index: str) -> pd.DataFrame:
    """The rows keep the order in which they first appear."""
    labels = [*dict.fromkeys(label for column in columns.values() for label in column.index)]
    rows = pd.MultiIndex.from_tuples(labels, names=index) if index[1:] else pd.Index(labels)
    values = [column.reindex(rows).to_numpy(float) for column in columns.values()]
    cases = pd.Index(columns, name="case", tupleize_cols=False)
    return pd.DataFrame(values, cases, rows.set_names(index)).T + 0.0


def _labelled(
    column: Callable[[Cleared, str], pd.Series], cleared: Cleared, labels: dict[str, dict[int, str]]
) -> pd.Series:
    """The figures of each table in `labels`, with the elements' labels in place of indices."""
    parts = [column(cleared, table).rename(own, level=0) for table, own in labels.items() if own]
    return pd.concat(parts) if parts else pd.Series(dtype=float)


def _bus_prices(cleared: Cleared, _: str) -> pd.Series:
    return cleared.timeline.mean(bus_prices_per_mwh(cleared))


def _zone_prices(cleared: Cleared) -> pd.Series:
    prices = zone_prices_per_mwh(bus_prices_per_mwh(cleared), bus_zones(cleared.net))
    return cleared.timeline.mean(prices)


def _dispatch_mwh(cleared: Cleared) -> pd.Series:
    return cleared.timeline.total(Supply(cleared).by_type())


def _sold_mwh(cleared: Cleared, table: str) -> pd.Series:
    return cleared.timeline.total(cleared.result(table, "p_mw")) * (-1 if table == "storage" else 1)


def _earnings(cleared: Cleared, by: str, selling: Collection[object]) -> pd.Series:
    table = statistics_of(cleared, by, selling=selling)
    return table[["revenue", "cost", "profit"]].stack(future_stack=True)


def _water(cleared: Cleared, table: str) -> pd.Series:
    figures = {
        "final_volume_hm3": cleared.result(table, "volume_hm3").iloc[-1],
        "release_hm3": water_hm3(cleared, "release_m3_per_s"),
        "spill_hm3": water_hm3(cleared, "spill_m3_per_s"),
        "water_value_per_hm3": cleared.timeline.mean(cleared.result(table, "water_value_per_hm3")),
    }
    return pd.DataFrame(figures).dropna(subset="final_volume_hm3").stack(future_stack=True)


def _congestion(cleared: Cleared, table: str) -> pd.Series:
    is_full = usage_percent(cleared, table).round(6) >= AT_LIMIT_PERCENT
    figures = {
        "at_limit_h": cleared.timeline.total(is_full.astype(float)),
        "shadow_price_per_mwh": cleared.timeline.mean(shadow_price_per_mwh(cleared, table)),
    }
    return pd.DataFrame(figures, dtype=float).stack(future_stack=True)


def _ever_binding(table: pd.DataFrame) -> pd.DataFrame:
    """A branch at a limit on its angle has a shadow price without being full."""
    branch = table.index.get_level_values("branch")
    return table[branch.isin(branch[(table.round(6) > 0).any(axis=1)])]
