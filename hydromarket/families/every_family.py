"""The list of the families, and what is gathered from all of them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hydromarket.families.commitment import COMMITMENT
from hydromarket.families.family import Breach, Cleared, Limit
from hydromarket.families.grid import GRID
from hydromarket.families.groups import GROUPS
from hydromarket.families.owners import owners
from hydromarket.families.plants import PLANTS
from hydromarket.families.ramps import RAMPS
from hydromarket.families.reserves import RESERVES
from hydromarket.families.storage import STORAGE
from hydromarket.families.trade import TRADE
from hydromarket.families.water import WATER
from hydromarket.results.schema import LIST_COLUMNS
from hydromarket.results.store import refuse_unbounded

FAMILIES = (TRADE, GRID, WATER, STORAGE, PLANTS, RESERVES, GROUPS, RAMPS, COMMITMENT)

# Inequalities, and equalities whose left side comes out too large.
TOO_MUCH: dict[str, Breach] = {
    name: breach for family in FAMILIES for name, breach in family.rows.items() if breach
}
TOO_LITTLE = {name: breach for family in FAMILIES for name, breach in family.shortfalls.items()}
LIMITS = tuple(limit for family in FAMILIES for limit in family.limits)

_LEAST_SHADOW_PRICE = 1e-5
_TRADERS = ("gen", "sgen", "ext_grid")
_BRANCHES = ("line", "trafo", "trafo3w", "impedance", "switch")


def result_tables(cleared: Cleared) -> dict[str, pd.DataFrame]:
    """The result tables that go by period."""
    tables = {name: table for family in FAMILIES for name, table in family.tables(cleared).items()}
    refuse_unbounded(tables)
    return tables | {"limit": _binding_limits(cleared)}


def limit_of(et: str, column: str) -> Limit:
    """The record behind a row of `res_market_limit`."""
    kinds = ("unit",) if et in _TRADERS else ("branch",) if et in _BRANCHES else (et,)
    return next(each for each in LIMITS if each.owner in kinds and each.column == column)


def _binding_limits(cleared: Cleared) -> pd.DataFrame:
    none = [np.empty(0, kind) for kind in (np.int64, object, np.int64, object, float, float)]
    columns = [*map(np.concatenate, zip(none, *_binding(cleared), strict=True))]
    order = np.argsort(columns[0], kind="stable")
    named = zip(LIST_COLUMNS["limit"], columns, strict=True)
    return pd.DataFrame({name: column[order] for name, column in named})


def _binding(cleared: Cleared) -> Iterator[tuple[np.ndarray, ...]]:
    """For each kind of limit, the columns of its rows in `res_market_limit`."""
    case = cleared.pricing.case
    known = {kind: owners(case, cleared.inputs, kind) for kind in {each.owner for each in LIMITS}}
    for limit in LIMITS:
        tables, elements = known[limit.owner]
        if not len(elements):
            continue
        shape = (case.n_periods, len(elements))
        gain = np.broadcast_to(limit.gain(cleared.pricing), shape)
        value = np.broadcast_to(limit.value(case), shape)
        period, i = np.nonzero((gain > _LEAST_SHADOW_PRICE) & np.isfinite(value))
        column = np.full(len(i), limit.column, object)
        yield (
            period,
            tables[i].astype(object),
            elements[i],
            column,
            value[period, i],
            gain[period, i],
        )
