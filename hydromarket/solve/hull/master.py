"""The master problem of column generation: each discrete part is a mean of its solutions so far."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats, Ints, summing
from hydromarket.errors import SolverError
from hydromarket.messages import Keyword
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.relaxation import EXACT, Relaxation
from hydromarket.solve.program.matrices import Point, Program, Rows
from hydromarket.solve.program.parts import Parts
from hydromarket.solve.program.restriction import restricted


@dataclass(frozen=True)
class Proposal:
    """Duals for the whole program, and what its convex columns add to the Lagrangian at them."""

    point: Point
    convex_value: float
    boxed: bool  # whether the box held a dual back


class Master:
    def __init__(self, parts: Parts) -> None:
        self._parts, program = parts, parts.program
        discrete = parts.joined(parts.is_discrete)
        self._columns, self._rows = ~parts.is_discrete, np.ones(len(program.rows), bool)
        self._rows[discrete.rows] = False
        self._convex = restricted(
            program, np.flatnonzero(self._columns), np.flatnonzero(self._rows)
        )
        self._entries = [
            program.rows.matrix[self._rows][:, part.columns] for part in parts.discrete
        ]
        touched = np.diff(program.rows.matrix[:, parts.is_discrete].indptr) > 0
        self.priced: Ints = np.flatnonzero(
            touched & parts.linking
        )  # the rows whose duals are boxed
        self._solutions: list[list[Floats]] = [[] for _ in parts.discrete]

    def __len__(self) -> int:
        return sum(map(len, self._solutions))

    def add(self, part: int, values: Floats) -> None:
        if not any(np.allclose(values, known, 0, 1e-9) for known in self._solutions[part]):
            self._solutions[part].append(values)

    def estimate(self, proposal: Proposal) -> float:
        """The Lagrangian if no part had a better solution than those so far."""
        cost = self._parts.reduced_cost(proposal.point.row_duals)
        return proposal.convex_value + sum(
            min(float(cost[part.columns] @ values) for values in solutions)
            for part, solutions in zip(self._parts.discrete, self._solutions, strict=True)
        )

    def propose(self, centre: Point, width: float, clock: Clock) -> Proposal:
        """The best duals by that estimate, each within `width` of the centre's."""
        program, n_convex = (
            self._program(centre.row_duals[self.priced], width),
            self._convex.n_columns,
        )
        near = centre.values[self._columns] if len(program.curves) or program.pairs else None
        relaxation = Relaxation(
            program,
            clock,
            near if near is None else np.pad(near, (0, program.n_columns - n_convex)),
        )
        if (vertex := relaxation.solve(relaxation.box, accuracy=EXACT)) is None:
            raise SolverError(
                "HiGHS found no convex hull prices; try " + Keyword("pricing", "relaxed")
            )
        point, n_rows = relaxation.priced(vertex), len(self._convex.rows)
        whole = replace(
            point,
            values=_widened(point.values[:n_convex], self._columns),
            column_duals=_widened(point.column_duals[:n_convex], self._columns),
            row_duals=_widened(point.row_duals[:n_rows], self._rows),
        )
        boxed = point.values[n_convex : n_convex + 2 * len(self.priced)].sum() > 1e-7
        return Proposal(whole, point.objective - point.row_duals[n_rows:].sum(), boxed)

    def _program(self, centre: Floats, width: float) -> Program:
        """Columns that buy or sell in a row at the box's edges keep its dual within the box."""
        convex, parts = self._convex, self._parts
        trade = summing((np.cumsum(self._rows) - 1)[self.priced], len(convex.rows))
        solutions = [np.array(each).T for each in self._solutions]
        uses = [
            sp.csr_array(entries @ each)
            for entries, each in zip(self._entries, solutions, strict=True)
        ]
        costs = [
            parts.program.cost[part.columns] @ each
            for part, each in zip(parts.discrete, solutions, strict=True)
        ]
        cost = np.concatenate([width + centre, width - centre, *costs])
        program = convex.with_columns(cost, np.full(len(cost), np.inf), np.zeros(len(cost), bool))
        matrix = sp.hstack([convex.rows.matrix, trade, -trade, *uses], "csr")
        owner = np.repeat(np.arange(len(costs)), [len(each) for each in costs])
        before = sp.csr_array((len(costs), program.n_columns - len(owner)))
        means = Rows(
            sp.hstack([before, summing(owner, len(costs))], "csr"), *np.ones((2, len(costs)))
        )
        return replace(program, rows=replace(convex.rows, matrix=matrix)).with_rows(means)


def _widened(values: Floats, kept: np.ndarray) -> Floats:
    full = np.zeros(len(kept))
    full[kept] = values
    return full
