"""pandapower's toolbox functions, taking the market tables along. Each discards the results."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet, toolbox

from hydromarket.arrays import components
from hydromarket.edit.relink import relink
from hydromarket.errors import InputError
from hydromarket.results.access import drop_results
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.declaration.schema import FORMAT_VERSION_KEY, MARKET_TABLES
from hydromarket.tables.faults import choose_from
from hydromarket.tables.keys import KEY, frame_of, highest_key, links, numbers

_PLAIN_TABLES = (*MARKET_TABLES, "poly_cost", "pwl_cost")  # nothing of pandapower's refers to them


def drop_elements(net: pandapowerNet, table: str, index: int | Iterable[int]) -> None:
    """Drop elements, what pandapower drops with them, and every market row that refers to any.

    Args:
        net: The net, which is changed in place and loses its results.
        table: One of pandapower's tables, or a market table other than "period".
        index: One index, or several.

    Raises:
        InputError: There is no such table or row, or a market row had already lost its element.
    """
    chosen = _existing(net, table, index)
    _prepare(net)
    if table == "hydro_reservoir":
        _hold_in_cuts(net, chosen)
    if table in _PLAIN_TABLES:
        net[table] = net[table].drop(chosen)
    else:
        toolbox.drop_elements(net, table, chosen)
    relink(net, drop_orphans=True)


def reindex_elements(
    net: pandapowerNet, table: str, lookup: Mapping[int, int] | None = None
) -> None:
    """Renumber the rows of a table, and every reference to them.

    Args:
        net: The net, which is changed in place and loses its results.
        table: One of pandapower's tables, or a market table other than "period".
        lookup: The new indices as `{old: new}`. By default the rows are numbered from zero, in
            the order of their indices.

    Raises:
        InputError: There is no such table or row, two rows would get the same index, or a
            market row had already lost its element.
    """
    if lookup is None:
        lookup = {old: new for new, old in enumerate(frame_of(net, table).index.sort_values())}
    _existing(net, table, lookup)
    renumbered = net[table].rename(index=dict(lookup))
    if not renumbered.index.is_unique:
        taken = renumbered.index[renumbered.index.duplicated()][0]
        raise InputError(f"{table}: the lookup would give two rows the index {taken}")
    _prepare(net)
    if table in _PLAIN_TABLES:
        net[table] = net[table].rename(index=dict(lookup))
    else:
        toolbox.reindex_elements(net, table, lookup=dict(lookup))
    relink(net)


def merge_nets(net1: pandapowerNet, net2: pandapowerNet, **options: Any) -> pandapowerNet:
    """Join two nets, with their markets, into a new one.

    Args:
        net1: The first net.
        net2: The second, whose elements are renumbered where their indices are taken.
        **options: Passed on to `pandapower.toolbox.merge_nets`. `validate` is False by default.

    Returns:
        The new net, without market results. The two nets are unchanged.

    Raises:
        InputError: The nets have different periods, or both have rows in `future_cost_cut`.
    """
    first, second = copy.deepcopy(net1), copy.deepcopy(net2)
    _check_same_periods(first, second)
    if all(len(frame_of(net, "future_cost_cut")) for net in (first, second)):
        raise InputError(
            "both nets have rows in future_cost_cut, and cuts of two futures cannot be joined; "
            "drop those of one net"
        )
    for net in (first, second):
        _prepare(net)
    _raise_keys(second, {target: highest_key(first, target) for target in ALL_TABLES})
    if len(frame_of(first, "period")):
        second.pop("period", None)
    if FORMAT_VERSION_KEY in second:
        first[FORMAT_VERSION_KEY] = second[FORMAT_VERSION_KEY]
    merged = toolbox.merge_nets(
        first, second, **{"validate": False, "net2_reindex_log_level": "debug"} | options
    )
    relink(merged[0] if isinstance(merged, tuple) else merged)
    return merged


def select_subnet(net: pandapowerNet, buses: Iterable[int], **options: Any) -> pandapowerNet:
    """Cut some buses out as a new net, with their elements and market rows.

    A river stays whole if any of its plants does; the water then passes the missing ones as
    spill. A group limit stays if any of its terms does.

    Args:
        net: The whole net, which is unchanged.
        buses: The indices of the buses to keep.
        **options: Passed on to `pandapower.toolbox.select_subnet`.

    Returns:
        The new net, without market results.

    Raises:
        InputError: There is no such bus, or a market row had already lost its element.
    """
    whole = copy.deepcopy(net)
    _prepare(whole)
    part = toolbox.select_subnet(whole, _existing(net, "bus", buses), **options)
    part.update(
        {
            name: whole[name]
            for name in (*MARKET_TABLES, FORMAT_VERSION_KEY, "sn_mva")
            if name in whole
        }
    )
    relink(part, drop_orphans=True)
    if len(frame_of(part, "hydro_reservoir")):
        drop_elements(part, "hydro_reservoir", _reservoirs_without_use(part))
    if len(limits := _limits_with_terms(whole).difference(_limits_with_terms(part))):
        drop_elements(part, "group_limit", limits)
    return part


def _limits_with_terms(net: pandapowerNet) -> pd.Index:
    index = frame_of(net, "group_limit").index
    return index[index.isin(numbers(frame_of(net, "group_limit_term"), "group_limit"))]


def _hold_in_cuts(net: pandapowerNet, reservoirs: list[int]) -> None:
    """Without their terms other cuts would bind, so these stay in at their initial volumes."""
    terms = frame_of(net, "future_cost_term")
    if len(terms := terms[np.isin(numbers(terms, "reservoir"), reservoirs)]):
        volume_hm3 = net.hydro_reservoir.initial_volume_hm3[terms.reservoir].to_numpy()
        fall = (terms.water_value_per_hm3 * volume_hm3).groupby(terms.future_cost_cut).sum()
        cuts = net.future_cost_cut
        net["future_cost_cut"] = cuts.assign(
            cost=cuts.cost - fall.reindex(cuts.index, fill_value=0)
        )


def _prepare(net: pandapowerNet) -> None:
    relink(net)
    drop_results(net)


def _existing(net: pandapowerNet, table: str, index: int | Iterable[int]) -> list[int]:
    if table == "period":
        raise InputError("periods cannot be dropped or renumbered; make the horizon anew")
    if not isinstance(net.get(table), pd.DataFrame):
        raise InputError(
            f"table = {table!r} {choose_from(table, [name for name in ALL_TABLES if name in net])}"
        )
    chosen = list(index) if isinstance(index, Iterable) else [index]
    if missing := [each for each in chosen if each not in net[table].index]:
        raise InputError(f"{table}, row {missing[0]}: there is no such row")
    return chosen


def _check_same_periods(first: pandapowerNet, second: pandapowerNet) -> None:
    one, other = (
        frame_of(net, "period").sort_index().reindex(columns=["duration_h", "start"])
        for net in (first, second)
    )
    if one.empty or other.empty:
        undated = first if one.empty else second
        dated = any(
            np.isfinite(numbers(frame_of(undated, name), "period")).any()
            for name in ("offer", "bid", "market_profile")
        )
        same = not dated or max(len(one), len(other)) <= 1
    else:
        same = len(one) == len(other) and np.allclose(one.duration_h, other.duration_h)
        if same and one.start.notna().all() and other.start.notna().all():
            same = pd.Timestamp(one.start.iloc[0]) == pd.Timestamp(other.start.iloc[0])
    if not same:
        raise InputError("the two nets have different periods; give them the same period table")


def _raise_keys(net: pandapowerNet, offsets: dict[str, float]) -> None:
    for table, column, target, rows in links(net):
        net[table].loc[rows, column.key_name] += offsets.get(target, 0)
    for target, offset in offsets.items():
        if KEY in frame_of(net, target):
            net[target][KEY] += offset


def _reservoirs_without_use(net: pandapowerNet) -> pd.Index:
    index, rows = net.hydro_reservoir.index, frame_of(net, "cascade_link")
    source, target = (
        index.get_indexer(numbers(rows, end)) for end in ("from_reservoir", "to_reservoir")
    )
    river = components(source, target, len(index))
    used = index.isin(numbers(frame_of(net, "hydro_plant"), "reservoir"))
    for end in ("from_reservoir", "to_reservoir"):
        used |= index.isin(numbers(frame_of(net, "hydro_pump"), end))
    return index[~np.isin(river, river[used])]
