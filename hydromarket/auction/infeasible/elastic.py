"""The market with its limits made breakable at a price, and no other costs."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats, Ints, sum_columns, summing
from hydromarket.case.case import Case
from hydromarket.families.every_family import TOO_LITTLE, TOO_MUCH
from hydromarket.model.formulation import previous
from hydromarket.model.market import Market
from hydromarket.solve.program.compile import Compiled
from hydromarket.solve.program.matrices import Program

# Of equal misses the latest is reported: that is when the water has really run out.
_EARLINESS = 1e-3
# A shortage is placed where the demand is, and a surplus where it arises, if that will do.
_MISPLACED = 10.0
_LOOP_PRICE, _ADDED_PRICE = 1e4, 1e-2  # these rows belong to no element


@dataclass(frozen=True)
class Slack:
    """Columns by which the rows of one constraint may be missed on one side."""

    constraint: str
    sign: int  # +1 makes up for a left side that is too small
    columns: Ints


def with_true_starts(market: Market) -> Market:
    """The rows of the minimum times also forbid a start while on, which must outlast them."""
    form = market.form
    form = replace(form, constraints=dict(form.constraints), places=dict(form.places))
    if len(units := market.case.units):
        on, start = form.variables["on"], form.variables["start"]
        form.at_most("start_ends_on", start - on)
        form.at_most("start_from_off", start + previous(on, units.initial_on), 1)
    return replace(market, form=form)


def elastic(market: Market, compiled: Compiled) -> tuple[Program, list[Slack]]:
    program = compiled.program
    program = replace(
        program,
        cost=0 * program.cost,
        offset=0.0,
        bid_value=0 * program.bid_value,
        bid_value_offset=0.0,
        probes=program.probes[:0],
        network=None,
        dormant=program.dormant & False,
        knapsacks=program.knapsacks[np.arange(0)],
    )
    slacks, entries = [], []
    first = program.n_columns
    for name, rows in compiled.rows.items():
        for sign in (-1, 1) if program.rows.is_equality[rows].all() else (-1,):
            for price, most in _terms(market, name, sign):
                slacks.append(Slack(name, sign, first + np.arange(rows.size)))
                entries.append(
                    [
                        np.broadcast_to(each, rows.shape).ravel()
                        for each in (rows, sign, price, most)
                    ]
                )
                first += rows.size
    row, signs, prices, uppers = np.concatenate(entries, axis=1)
    matrix = sp.hstack(
        [program.rows.matrix, summing(row.astype(np.int64), len(program.rows), signs)], "csr"
    )
    program = program.with_columns(prices, uppers, np.zeros(len(row), bool))
    return replace(program, rows=replace(program.rows, matrix=matrix)), slacks


def _terms(market: Market, name: str, sign: int) -> list[tuple[Floats | float, Floats | float]]:
    """The price and the upper limit of each slack that a constraint gets."""
    case = market.case
    if name == "power_balance":
        return [(case.hours, _inflexible_mw(case, sign)), (_MISPLACED * case.hours, np.inf)]
    if name == "loop_law" or name.startswith("added_"):
        return [(_LOOP_PRICE if name == "loop_law" else _ADDED_PRICE, np.inf)]
    if (limit := (TOO_LITTLE if sign > 0 else TOO_MUCH).get(name)) is None:
        return []
    earliness = 1 + _EARLINESS * np.linspace(1, 0, case.n_periods)[:, None]
    return [
        (
            limit.breach_price * (earliness if name.endswith("_balance") else 1.0),
            _most(market, name),
        )
    ]


def _most(market: Market, name: str) -> Floats | float:
    """A limit can be lifted, but no further: below zero, a spill would make water."""
    lakes, units = market.case.reservoirs, market.case.units
    most = {
        "min_spill": lakes.min_spill_m3_per_s,
        "min_up": np.where(units.min_up_h > 0, np.inf, 0),
        "min_down": np.where(units.min_down_h > 0, np.inf, 0),
    }
    if name not in most:
        return np.inf
    places = market.form.places[name]
    return np.broadcast_to(most[name], places.shape)[places]


def _inflexible_mw(case: Case, sign: int) -> Floats:
    """By period and node: the demand (+1) or the supply (-1) that may be impossible to back off."""
    stations, n_nodes = case.stations, case.grid.n_nodes
    parts = [
        (-stations.max_p_mw, stations.node),
        (case.loads.min_p_mw if sign > 0 else case.loads.max_p_mw, case.loads.node),
        (case.storages.min_p_mw if sign > 0 else case.storages.max_p_mw, case.storages.node),
        (case.grid.demand_mw, np.arange(n_nodes)),
    ]
    return np.sum(
        [sum_columns(np.maximum(sign * taken_mw, 0), node, n_nodes) for taken_mw, node in parts],
        axis=0,
    )
