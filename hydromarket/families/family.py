"""The records that declare a family of constraints, and what their functions are given."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.case import Case
from hydromarket.case.water.physics import Physics
from hydromarket.model.market import Market
from hydromarket.results.prices import Prices
from hydromarket.results.solution import Solution
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Breach:
    """How the infeasibility report breaks the rows of one constraint, and words that.

    Of two limits in conflict, the one with the lower `breach_price` is reported as missed.
    """

    owner: str  # what the constraint's columns are: "node", "unit", "station", "pair" or a table
    column: str
    breach_price: float  # per unit of the constraint; a MWh of shortage costs 1
    unit: str
    missed: str  # follows the element's name; {} is the size
    scale: float = 1.0  # from the constraint's unit to `unit`
    by_duals: bool = True  # otherwise only a probe can tell that it is in the way
    remedy: str = ""


def exceeded(owner: str, column: str, unit: str, breach_price: float = 1e3) -> Breach:
    """The breach of a limit on a power or a flow."""
    missed = f"cannot keep to {column}: it is {{}} {unit} off"
    return Breach(owner, column, breach_price, unit, missed)


def broken_rule(column: str, missed: str, owner: str = "unit", unit: str = "periods") -> Breach:
    """The breach of a rule on being on or off, which has no useful dual."""
    return Breach(owner, column, 1e6, unit, missed, by_duals=False)


@dataclass(frozen=True)
class Limit:
    """A limit that has a shadow price when it binds. It fills rows of `res_market_limit`."""

    owner: str  # as of a `Breach`
    column: str
    cause: str  # the name under which `why` lists it
    holds: str  # follows the element's name; {} is the limit
    per: str  # the unit that its shadow price refers to
    value: Callable[[Case], Floats]  # by period and element, or by element
    # By period and element: the shadow price where this is positive, and otherwise none.
    gain: Callable[[Solution], Floats]


def hourly_gain(solution: Solution, *constraints: str) -> Floats:
    """By period and element: the welfare from loosening these inequalities by 1, for an hour."""
    present = [name for name in constraints if name in solution.compiled.rows]
    duals = [solution.by_period(name, solution.duals(name)) for name in present]
    return -sum(duals, np.zeros((1, 1))) / solution.case.hours


class Cleared(NamedTuple):
    """A cleared market, from which the result tables are made."""

    schedule: Solution
    pricing: Solution  # the one whose duals are the prices
    prices: Prices
    inputs: Inputs
    physics: Physics | None  # if the schedule is on the true curves


class Guide(NamedTuple):
    """A relaxed solution of all the periods that remain, which steers a rolling window."""

    solution: Solution  # in which several periods may be merged into one
    rest: Case  # the periods that remain, as they are
    merged_into: Ints  # by period of `rest`: its period in the solution
    n_seen: int  # the periods of the window
    is_exact: bool  # no periods are merged, and the simplex has solved it

    @property
    def last(self) -> int:
        """The solution's period that ends with the window."""
        return int(self.merged_into[self.n_seen - 1])

    def level(self, variable: str) -> Floats:
        """By element: a variable's value as the window ends."""
        return self.solution.values(variable, rounded=False)[self.last]

    def worth(self, variable: str) -> Floats:
        """By element: what one more of a variable at the window's end gains in later periods."""
        solution, compiled = self.solution, self.solution.compiled
        later = np.zeros(len(compiled.program.rows), bool)
        for name, places in solution.market.form.places.items():
            if places.ndim == 2:
                later[compiled.rows[name].ravel()] = np.nonzero(places)[0] > self.last
        duals = solution.point.row_duals[: len(later)] * later
        return (compiled.program.rows.matrix.T @ duals)[compiled.columns[variable][self.last]]


class Target(NamedTuple):
    """Quantities that a window leaves to the later periods, as flat vectors."""

    quantity: cp.Expression  # in the window's market
    level: Floats  # that the guide has; NaN where only the worth counts
    worth: Floats  # of one more, to the later periods
    is_stock: bool = True  # whether a shortfall lasts, as of water


Changes = dict[str, dict[str, Any]]  # by record of the case: new values for its fields


def _nothing(*_: object) -> dict:
    return {}


@dataclass(frozen=True)
class Family:
    """All that the rest of the package knows of one family of the model's constraints."""

    # Every constraint, by its name in `model/`. None marks one that no input can make infeasible.
    rows: dict[str, Breach | None]
    # Those of its equalities whose left side can also come out too small.
    shortfalls: dict[str, Breach] = field(default_factory=dict)
    limits: tuple[Limit, ...] = ()
    penalties: tuple[str, ...] = ()  # the variables that pay for a shortage or a broken limit
    tables: Callable[[Cleared], dict[str, pd.DataFrame]] = _nothing
    # The initial state of what remains, after so many periods of a window's schedule.
    state: Callable[[Solution, int], Changes] = _nothing
    # Whether a window's choices bear on later periods in a way that a guide can steer.
    links_periods: Callable[[Case], bool] = lambda _: False
    # What a window of so many periods must leave, for the rest of the case to be feasible.
    final_limits: Callable[[Case, int], Changes] = _nothing
    targets: Callable[[Guide, Market], Iterable[Target]] = lambda *_: ()


def chosen(target: Target, wanted: Flags) -> Iterable[Target]:
    """The `wanted` entries of a target, if there are any."""
    if len(place := np.flatnonzero(wanted)):
        yield Target(
            target.quantity[place], target.level[place], target.worth[place], target.is_stock
        )
