"""Limits on weighted sums of the model's quantities."""

import cvxpy as cp
import numpy as np
import pandas as pd
import scipy.sparse as sp

from hydromarket.arrays import Floats, summing
from hydromarket.case.case import Case
from hydromarket.case.groups import Terms
from hydromarket.model.formulation import Formulation, mapped
from hydromarket.model.market import Market
from hydromarket.model.quantities import NAMED

GROUP_ROWS = ("group_min", "group_max", "group_total")


def add_group_limits(market: Market) -> cp.Expression:
    """Returns the sums by period and limit. A limit has its row in the last period of each span."""
    case, form, groups = market.case, market.form, market.case.groups
    shape = groups.min_value.shape
    sums = sum((_weighted(market, terms) for terms in groups.terms), cp.Constant(np.zeros(shape)))
    row = groups.last_of_span * len(groups) + np.arange(len(groups))
    gathering = summing(row.ravel(), row.size, groups.weights(case.hours).ravel())
    value, has_row = mapped(gathering, sums, shape) + groups.earlier, groups.ends_span
    limited = has_row & (np.isfinite(groups.min_value) | np.isfinite(groups.max_value))
    excess = _excess(form, case, np.where(limited, groups.penalty_price, np.inf))
    form.at_most("group_min", -value - excess, -groups.min_value, where=has_row, lazy=True)
    form.at_most("group_max", value - excess, groups.max_value, where=has_row, lazy=True)
    if groups.goes_on.any():
        _hand_on_totals(form, case, value)
    form.shared.update(GROUP_ROWS)
    return sums


def _hand_on_totals(form: Formulation, case: Case, value: cp.Expression) -> None:
    """A variable takes up the total of each span that outlasts a rolling window."""
    is_open = np.outer(np.arange(case.n_periods) == case.n_periods - 1, case.groups.goes_on)
    total = form.variable("group_total", *(end[is_open[-1]] for end in case.groups.final_total))
    placed = mapped(summing(np.flatnonzero(is_open), is_open.size), total, is_open.shape)
    form.equal("group_total", value, placed, where=is_open)


def _weighted(market: Market, terms: Terms) -> cp.Expression:
    """By period and limit, as one sparse map of the whole quantity."""
    values, modelled = NAMED[terms.table][terms.column](market, terms.table)
    shape = market.case.groups.min_value.shape
    period, term = np.nonzero(terms.factor)
    row = period * shape[1] + terms.group[term]
    column = period * len(modelled) + pd.Index(modelled).get_indexer(terms.element)[term]
    matrix = sp.csr_array(
        (terms.factor[period, term], (row, column)), (np.prod(shape), values.size)
    )
    return mapped(matrix, values, shape)


def _excess(form: Formulation, case: Case, price: Floats) -> cp.Expression | float:
    """One variable serves both sides, since a sum can lie beyond only one of them."""
    if not len(soft := np.flatnonzero(np.isfinite(price))):
        return 0.0
    excess = form.variable("group_excess", np.zeros(len(soft)), np.inf)
    hours = np.where(case.groups.is_total, 1, case.hours)
    form.costs.append((hours * price).ravel()[soft] @ excess)
    return mapped(summing(soft, price.size), excess, price.shape)
