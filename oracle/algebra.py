"""Shorthand for equations over variables with a row a period and a column an element."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np
from scipy import sparse

from oracle.tables import Floats, Ints

# Each constraint comes with its number in the paper.
Equations = Iterator[tuple[str, cp.Constraint]]


def each_period(values: Floats, like: cp.Expression) -> Floats:
    """One value an element, repeated down the rows of `like`."""
    return np.array(np.broadcast_to(values, like.shape), dtype=float)


def times(values: Floats, x: cp.Expression) -> cp.Expression:
    return cp.multiply(each_period(values, x), x)


def previous(x: cp.Expression, initial: Floats) -> cp.Expression:
    """x(k-1), with `initial` as x(0)."""
    first_row = np.zeros(x.shape)
    first_row[0] = initial
    return sparse.csr_array(np.eye(x.shape[0], k=-1)) @ x + first_row


def at_most(label: str, x: cp.Expression, limit: Floats) -> Equations:
    """x <= limit, wherever the limit is not NaN."""
    limits = each_period(limit, x)
    given = np.nonzero(~np.isnan(limits))
    if len(given[0]):
        yield label, x[given] <= limits[given]


def between(label: str, lower: Floats, x: cp.Expression, upper: Floats) -> Equations:
    yield from at_most(f"{label} lower", -x, -lower)
    yield from at_most(f"{label} upper", x, upper)


def incidence(targets: Ints, count: int) -> sparse.csr_array:
    """The matrix M for which x @ M adds column i of x to column targets[i]."""
    size = len(targets)
    return sparse.csr_array((np.ones(size), (np.arange(size), targets)), shape=(size, count))


def block_totals(
    x: cp.Expression, period: Ints, target: Ints, shape: tuple[int, int]
) -> cp.Expression:
    """Sum a vector of blocks by period and target."""
    flat = x @ incidence(period * shape[1] + target, shape[0] * shape[1])
    return cp.reshape(flat, shape, order="C")
