"""The problem under construction: named variables, named constraints, costs and injections."""

from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from hydromarket.arrays import Flags, Floats, Ints, summing


@dataclass
class Formulation:
    """Each family of constraints adds its part."""

    n_nodes: int
    # A tight formulation folds limits into other constraints. A loose one states each limit once,
    # so that a conflict can be traced to it.
    tight: bool = True
    variables: dict[str, cp.Variable] = field(default_factory=dict)
    constraints: dict[str, cp.Constraint] = field(default_factory=dict)
    places: dict[str, Flags] = field(default_factory=dict)  # the entries that a constraint covers
    lazy: set[str] = field(default_factory=set)  # constraints of which few rows bind
    # Constraints between participants, which prices stand in for.
    shared: set[str] = field(default_factory=set)
    owners: dict[str, Ints] = field(default_factory=dict)  # of the entries of a flat variable
    costs: list[cp.Expression] = field(default_factory=list)
    tie_breaks: list[cp.Expression] = field(default_factory=list)  # decide among equal schedules
    bid_values: list[cp.Expression] = field(default_factory=list)
    injections: list[cp.Expression] = field(default_factory=list)  # by period and node

    def variable(
        self, name: str, lower: ArrayLike, upper: ArrayLike, whole: bool = False
    ) -> cp.Variable:
        """A variable in the shape of its bounds."""
        bounds = [np.array(bound, float) for bound in np.broadcast_arrays(lower, upper)]
        self.variables[name] = cp.Variable(bounds[0].shape, name, bounds=bounds, integer=whole)
        return self.variables[name]

    def equal(
        self,
        name: str,
        left: cp.Expression,
        right: cp.Expression | ArrayLike,
        where: ArrayLike = True,
    ) -> None:
        """`left == right`, for the entries in `where`."""
        chosen = np.broadcast_to(np.asarray(where, bool), left.shape)
        if chosen.all():
            self.constraints[name], self.places[name] = left == right, chosen
        elif chosen.any():
            self.constraints[name] = take(flat(left - right), np.flatnonzero(chosen)) == 0
            self.places[name] = chosen

    def at_most(
        self,
        name: str,
        left: cp.Expression,
        limit: ArrayLike = 0.0,
        where: ArrayLike = True,
        lazy: bool = False,
    ) -> None:
        """`left <= limit`, for the entries in `where` that have a finite limit."""
        limits = np.broadcast_to(np.asarray(limit, float), left.shape)
        chosen = np.isfinite(limits) & np.asarray(where, bool)
        if chosen.any():
            self.constraints[name] = take(flat(left), np.flatnonzero(chosen)) <= limits[chosen]
            self.places[name] = chosen
            if lazy:
                self.lazy.add(name)

    def inject(self, p_mw: cp.Expression | Floats, node: Ints) -> None:
        """Feed each column of a power, by period and element, into its node."""
        self.injections.append(add_columns(p_mw, node, self.n_nodes))


def flat(values: cp.Expression) -> cp.Expression:
    """Period after period, as NumPy's `ravel`."""
    return cp.vec(values, order="C")


def placed(places: Flags, values: Floats | Flags) -> Floats:
    """The values of a constraint's rows in its whole shape, zero where it has no row."""
    full = np.zeros(places.shape)
    full[places] = values.ravel()
    return full


def take(values: cp.Expression, chosen: Ints) -> cp.Expression:
    """The chosen entries of a vector, or columns of a matrix."""
    picking = summing(chosen, values.shape[-1])
    return picking.T @ values if values.ndim == 1 else values @ picking


def add_columns(values: cp.Expression | Floats, targets: Ints, n_targets: int) -> cp.Expression:
    """Add column i to column `targets[i]`."""
    return values @ summing(targets, n_targets).T


def mapped(matrix: sp.sparray, values: cp.Expression, shape: tuple[int, ...]) -> cp.Expression:
    """A linear map of the flattened values, in a new shape."""
    return cp.reshape(matrix @ flat(values), shape, order="C")


def times(factor: ArrayLike, values: cp.Expression | Floats) -> cp.Expression:
    """Entry by entry. A factor that is not finite counts as 0: its row must be left out."""
    factors = np.nan_to_num(
        np.broadcast_to(np.asarray(factor, float), values.shape), posinf=0, neginf=0
    )
    return cp.multiply(factors, values)


def previous(values: cp.Expression, initial: ArrayLike = 0.0) -> cp.Expression:
    """Each period's predecessor. An initial value of NaN stands for the first period's own."""
    first = np.broadcast_to(np.asarray(initial, float), values.shape[1:])
    constant = np.zeros(values.shape)
    constant[0] = np.nan_to_num(first)
    own = np.zeros(values.shape)
    own[0] = np.isnan(first)
    matrix = sp.eye_array(values.size, k=-values.shape[1]) + sp.diags_array(own.ravel())
    return mapped(matrix.tocsr(), values, values.shape) + constant


def following(values: cp.Expression) -> cp.Expression:
    """Each period's successor, with 0 after the last."""
    return sp.eye_array(values.shape[0], k=1, format="csr") @ values
