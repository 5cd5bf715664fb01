"""Compiles the CVXPY model to a Program, and finds its named parts again in the matrices."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy.error import ParameterError
from cvxpy.reductions.solution import Solution

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.errors import InputError
from hydromarket.model.market import Market
from hydromarket.solve.program import structure
from hydromarket.solve.program.matrices import (
    Program,
    Rows,
)

# The tie-break would rather spill than invent a loss, even where a MW takes much water.
_LOSS_WEIGHT = 1e3
_NO_LIMIT = 1e20  # and beyond, as solvers have it


@dataclass(frozen=True)
class Compiled:
    program: Program
    columns: dict[str, Ints]  # by variable, in its shape
    rows: dict[str, Ints]  # by constraint, in its shape
    _problem: cp.Problem
    _inverse: list[tuple[Any, Any]]
    _flat_id: int

    def rows_of(self, names: Iterable[str]) -> Flags:
        """By row: whether it belongs to one of these constraints."""
        chosen = np.zeros(len(self.program.rows), bool)
        for name in self.rows.keys() & names:
            chosen[self.rows[name]] = True
        return chosen

    def assign(self, values: Floats) -> None:
        """Give the CVXPY variables, the user's too, their values."""
        solution = Solution(cp.OPTIMAL, 0.0, {self._flat_id: values}, {}, {})
        for reduction, data in reversed(self._inverse):
            solution = reduction.invert(solution, data)
        for variable in self._problem.variables():
            variable.save_value(solution.primal_vars[variable.id])


def compile_market(market: Market) -> Compiled:
    form = market.form
    # Stated as constraints only to learn their coefficients.
    nothing = form.variables["nothing"][0]
    measures = [market.bid_value + nothing <= 0, market.tie_break + nothing <= 0]
    problem = cp.Problem(cp.Minimize(-market.welfare), [*form.constraints.values(), *measures])
    data, chain, inverse = _problem_data(problem)
    stuffed = data[cp.settings.PARAM_PROB]
    sizes = [constraint.size for constraint in stuffed.constraints]
    first_row = dict(
        zip((c.id for c in stuffed.constraints), np.cumsum(sizes) - sizes, strict=True)
    )
    columns = {name: _places(stuffed.var_id_to_col[v.id], v) for name, v in form.variables.items()}
    rows = {
        name: _places(first_row[_final_id(c, chain.reductions)], c)
        for name, c in form.constraints.items()
    }
    offset = float(inverse[-1][cp.settings.OFFSET])
    measure_rows = [first_row[measure.id] for measure in measures]
    # CVXPY spells out the user's abs, maximum and FiniteSet in rows that have no name.
    unnamed = np.ones(len(data["b"]), bool)
    unnamed[np.concatenate([measure_rows, *(each.ravel() for each in rows.values())])] = False
    added = {name: each for name, each in rows.items() if name.startswith("added_")}
    added["added_cost_or_constraint"] = np.flatnonzero(unnamed)
    _check_numbers(data, offset, added)
    program = _program(market, data, offset, columns, rows, measure_rows)
    program = structure.kept_on(program, market, columns, rows | added)
    steps = list(zip(chain.reductions[:-1], inverse[:-1], strict=True))
    return Compiled(program, columns, rows, problem, steps, stuffed.x.id)


def _problem_data(problem: cp.Problem) -> tuple[dict, Any, list[Any]]:
    try:
        with warnings.catch_warnings():  # CVXPY's FiniteSet trips CVXPY's own warning
            warnings.filterwarnings("ignore", r"\s*You didn't specify the order", FutureWarning)
            return problem.get_problem_data(
                cp.HIGHS,
                canon_backend=cp.SCIPY_CANON_BACKEND,
                ignore_dpp=True,
                solver_opts={"use_quad_obj": False},
            )
    except (cp.SolverError, cp.DCPError) as error:
        raise InputError(
            "added costs and constraints must be linear, or convex and piecewise linear (abs, "
            "maximum, pos)"
        ) from error
    except ParameterError as error:
        raise InputError("a Parameter in an added cost or constraint has no value") from error


def _final_id(constraint: cp.Constraint, reductions: list[Any]) -> int:
    """A reduction may put another constraint in its place."""
    number = constraint.id
    for reduction in reductions:
        number = reduction.cons_id_map.get(number, number)
    return number


def _check_numbers(data: dict, offset: float, added: dict[str, Ints]) -> None:
    """Of all that is not finite, only an inequality that always holds has a meaning."""
    upper, entries = data["b"], sp.coo_array(data["A"])
    unsound = ~(upper > -_NO_LIMIT)
    unsound[: data["dims"].zero] |= upper[: data["dims"].zero] >= _NO_LIMIT
    unsound[entries.row[~np.isfinite(entries.data)]] = True
    for name, rows in added.items():
        if unsound[rows].any():
            number = name.removeprefix("added_")
            who = f"added constraint {number}" if number.isdigit() else name.replace("_", " ")
            raise InputError(
                f"{who} holds NaN, or an infinity that no value can meet; for no limit, write "
                "<= inf or >= -inf"
            )
    if not np.isfinite(np.append(data["c"], offset)).all():
        raise InputError("an added cost holds NaN or an infinity; give finite numbers")


def _places(first: int, part: cp.Variable | cp.Constraint) -> Ints:
    return (first + np.arange(part.size)).reshape(part.shape, order="F")


def _program(
    market: Market,
    data: dict,
    offset: float,
    columns: dict[str, Ints],
    rows: dict[str, Ints],
    measure_rows: list[int],
) -> Program:
    matrix, upper = sp.csr_array(data["A"]), data["b"].copy()
    (bid_value, spilled), bid_value_offset = matrix[measure_rows].toarray(), -upper[measure_rows[0]]
    void = upper >= _NO_LIMIT
    void[measure_rows] = True
    matrix.data[np.repeat(void, np.diff(matrix.indptr))], upper[void] = 0, 1
    matrix.eliminate_zeros()
    lazy = np.zeros(len(upper), bool)
    lazy[np.concatenate([measure_rows, *(rows[name] for name in market.form.lazy)])] = True
    curves = structure.loss_curves(market, columns)
    spilled[curves.y] = _LOSS_WEIGHT
    family, size = structure.branching_hints(market, columns, len(bid_value))
    return Program(
        cost=data["c"],
        offset=offset,
        rows=Rows(
            matrix, np.where(np.arange(len(upper)) < data["dims"].zero, upper, -np.inf), upper
        ),
        lazy=lazy,
        dormant=structure.dormant_columns(market, columns, data["c"]),
        curves=curves,
        choices=structure.cell_choices(market, columns, rows),
        pairs=structure.outage_pairs(market, columns),
        units=structure.units(market, columns),
        knapsacks=structure.knapsacks(market, columns, len(bid_value)),
        family=family,
        size=size,
        bid_value=bid_value,
        bid_value_offset=bid_value_offset,
        tie_break=spilled,
        probes=columns.get("extra_demand_mw", np.empty(0, np.int64)),
        network=structure.network(market, columns, rows),
        has_planes=len(market.case.plants.planes) > 0,
        values_water=bool(market.case.future),
        links=structure.links(market, columns, rows),
        **_bounds(data),
    )


def _bounds(data: dict) -> dict[str, Any]:
    lower, upper = data["lower_bounds"].copy(), data["upper_bounds"].copy()
    binary, integer = data["bool_vars_idx"], np.zeros(len(lower), bool)
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer[binary + data["int_vars_idx"]] = True
    lower[integer], upper[integer] = np.ceil(lower[integer]), np.floor(upper[integer])
    return {"lower": lower, "upper": upper, "integer": integer}
