"""The linear relaxation, kept warm in HiGHS, with rows and curve pieces added when violated."""

import copy
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import highspy
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats, Ints, summing
from hydromarket.errors import InputError, SolverError
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear import origins
from hydromarket.solve.linear.highs import Status, add_rows, new_highs
from hydromarket.solve.linear.interior import binding_duals, rough_values
from hydromarket.solve.program.matrices import Point, Program, Rows, inequalities

_TOLERANCE = 1e-7
# How far below its curve a y may stay, as a share of it. A bound is valid with any subset of the
# pieces, so only a solution that is kept needs them all.
EXACT, FINE, COARSE = 0.0, 2e-3, 2e-2
_INTERIOR_FROM_ROWS = 3000  # smaller programs are solved sooner without the head start
_SCREENINGS = 3
_LARGEST_LIMIT = 1e7  # a simplex that visits a larger one loses its accuracy
_NEARLY_BINDING = 0.03  # of a pair's limit
_DEVEX = 1  # HiGHS's default pricing recomputes its weights after each new row, at great cost
_PRIMAL_IF_FEASIBLE = 0
_ANSWERS = (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound, Status.kUnbounded)


@dataclass(frozen=True)
class Basis:
    statuses: highspy.HighsBasis
    n_rows: int


@dataclass(frozen=True)
class Vertex:
    """A solution without its duals, and the basis from which to go on."""

    objective: float
    values: Floats
    basis: Basis


@dataclass(frozen=True)
class Box:
    """Bounds for every column."""

    lower: Floats
    upper: Floats


class Relaxation:
    """Solves the program without integrality, within one box of bounds or two side by side."""

    def __init__(self, program: Program, clock: Clock, near: Floats | None = None) -> None:
        """`near` is a guess of the solution, from which the first pieces are chosen."""
        self.program, self.clock = program, clock
        self.box = Box(program.lower, program.upper)
        self._waiting = program.relaxed_rows  # rows not yet given to HiGHS
        self._origin = np.empty(0, np.int64)  # by HiGHS row
        self._added: list[Rows] = []
        self._solvers: list[highspy.Highs] = []
        self._boxes: list[Box] = []
        self._start(program.near if near is None else near)

    def solve(
        self, box: Box, basis: Basis | None = None, cutoff: float = np.inf, accuracy: float = FINE
    ) -> Vertex | None:
        """None if nothing in the box is feasible and below the cutoff."""
        return self.solve_each([box], basis, [cutoff], accuracy)[0]

    def solve_each(
        self, boxes: list[Box], basis: Basis | None, cutoffs: list[float], accuracy: float = FINE
    ) -> list[Vertex | None]:
        """The solvers run in step and share their new rows, so timing cannot change a result."""
        for lane, (box, cutoff) in enumerate(zip(boxes, cutoffs, strict=True)):
            self._prepare(lane, box, basis, cutoff)
        results: list[Vertex | None] = [None] * len(boxes)
        lanes = list(range(len(boxes)))
        while lanes:
            for lane, vertex in zip(lanes, self._run_each(lanes), strict=True):
                results[lane] = vertex
            violated = {
                lane: self._violated(vertex.values, accuracy)
                for lane in lanes
                if (vertex := results[lane])
            }
            lanes = [lane for lane, origins in violated.items() if len(origins)]
            if lanes:
                self._add(np.unique(np.concatenate(list(violated.values()))))
        return results

    def require(self, rows: Rows) -> None:
        """Add rows that cut off no solution of the program."""
        first = len(self.program.rows)
        self.program = self.program.with_rows(rows)
        self._waiting = np.append(self._waiting, np.ones(len(rows), bool))
        self._add(first + np.arange(len(rows)))

    def priced(self, vertex: Vertex) -> Point:
        """The solution that `solve` has just returned, with its duals."""
        solution = self._solvers[0].getSolution()
        duals = np.array(solution.row_dual)
        duals[: len(self._shift)] += self._shift
        own = origins.is_own(self._origin)
        row_duals = np.zeros(len(self.program.rows))
        row_duals[self._origin[own]] = duals[own]
        column_duals = np.array(solution.col_dual)[: self.program.n_columns]
        binding = origins.is_pair(self._origin) & (duals != 0)
        pair_duals = dict(
            zip(origins.pair_codes(self._origin[binding]), duals[binding], strict=True)
        )
        return Point(vertex.objective, vertex.values, row_duals, column_duals, pair_duals)

    def break_tie(self, box: Box, basis: Basis) -> Floats | None:
        """Of the optimal solutions in a box, the one that the program's tie-break prefers.

        Whatever has a dual is held where it is, so the objective and the duals stay as they are.
        """
        twin = self._twin()
        if twin.solve(box, basis, accuracy=EXACT) is None:
            return None
        highs = twin._solvers[0]
        solution = highs.getSolution()
        held = np.flatnonzero(np.abs(solution.col_dual) > _TOLERANCE)
        highs.changeColsBounds(len(held), held, *[np.array(solution.col_value)[held]] * 2)
        binding = np.flatnonzero(np.abs(solution.row_dual) > _TOLERANCE)
        highs.changeRowsBounds(len(binding), binding, *[np.array(solution.row_value)[binding]] * 2)
        cost = np.append(self.program.tie_break, np.zeros(len(self._cost) - self.program.n_columns))
        highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        highs.setOptionValue("simplex_strategy", _PRIMAL_IF_FEASIBLE)
        vertex = twin.solve(box, accuracy=EXACT)
        return None if vertex is None else vertex.values

    def extremes(self, basis: Basis, columns: Ints, cutoff: float) -> Floats:
        """The least and the most of each column, where the objective is within the cutoff."""
        twin = self._twin()
        twin.solve_each([self.box] * 2, basis, [np.inf] * 2)
        ends = np.array([self.box.lower[columns], self.box.upper[columns]])
        everything = np.arange(len(self._cost))
        for highs in twin._solvers:
            if np.isfinite(cutoff):
                limit = cutoff - self._offset + _TOLERANCE * (1 + abs(cutoff))
                add_rows(highs, inequalities(self._cost[None], np.array([limit])))
            highs.changeColsCost(len(everything), everything, 0 * self._cost)
            highs.setOptionValue("simplex_strategy", _PRIMAL_IF_FEASIBLE)

        def push(side: int) -> None:
            highs = twin._solvers[side]
            for position, column in enumerate(columns):
                self.clock.check()
                highs.changeColCost(column, 1 - 2 * side)
                highs.run()
                if highs.getModelStatus() == Status.kOptimal:
                    ends[side, position] = (1 - 2 * side) * (
                        highs.getObjectiveValue() - self._offset
                    )
                highs.changeColCost(column, 0)

        with ThreadPoolExecutor(2) as pool:
            list(pool.map(push, (0, 1)))
        return ends

    def _twin(self) -> "Relaxation":
        """A copy with solvers of its own, to be changed at will."""
        twin = copy.copy(self)
        twin._waiting, twin._added = self._waiting.copy(), [*self._added]
        twin._solvers, twin._boxes = [], []
        return twin

    @property
    def generated(self) -> Ints:
        """The origins of the pieces and pairs added so far."""
        return self._origin[~origins.is_own(self._origin)]

    def _start(self, near: Floats | None) -> None:
        """Choose the first rows, and shift the costs by an estimate of their duals."""
        program = self.program
        own = np.flatnonzero(self._waiting)
        large = (~program.lazy[own]).sum() + len(program.curves) > _INTERIOR_FROM_ROWS
        large &= not program.is_plain  # there the simplex's pivots are sparse anyway
        pairs = np.empty(0, np.int64)
        if large and near is None and (len(program.curves) or program.pairs):
            near, pairs = self._rough(own)
        origin = own
        if near is not None:
            pairs = np.union1d(
                pairs, origins.of_pairs(program.pairs.beyond(near, margin=_NEARLY_BINDING))
            )
            origin = np.concatenate(
                [own, origins.of_pieces(*program.curves.around(near, 2)), pairs]
            )
        duals = binding_duals(program, origins.rows(program, origin), self.clock) if large else None
        duals = np.zeros(len(origin)) if duals is None else duals
        wanted = np.append(~program.lazy[own], np.zeros(len(origin) - len(own), bool)) | (
            duals != 0
        )
        if near is not None:
            wanted |= np.isin(origin, origins.of_pieces(*program.curves.around(near, 1)))
        self._shift = duals[wanted]
        rows = origins.rows(program, origin[wanted])
        # Only an equality's dual can be moved into the costs, so binding inequalities get a slack.
        slacked = np.flatnonzero(~rows.is_equality & (self._shift != 0))
        matrix = sp.hstack([rows.matrix, summing(slacked, len(rows))], "csr")
        self._cost = np.append(program.cost, np.zeros(len(slacked))) - matrix.T @ self._shift
        self._offset = program.offset + self._shift @ rows.upper
        self._most_slack = _beyond_any_slack(rows[slacked], self.box)
        self._record(
            origin[wanted],
            Rows(matrix, np.where(self._shift != 0, rows.upper, rows.lower), rows.upper),
        )

    def _rough(self, own: Ints) -> tuple[Floats | None, Ints]:
        """A guess of the solution, and the pairs that were in its way."""
        program, pairs = self.program, np.empty(0, np.int64)
        for _ in range(_SCREENINGS):
            near = rough_values(program, origins.rows(program, np.append(own, pairs)), self.clock)
            if near is None or not len(program.pairs.beyond(near, margin=-_NEARLY_BINDING)):
                break
            pairs = np.union1d(
                pairs, origins.of_pairs(program.pairs.beyond(near, margin=_NEARLY_BINDING))
            )
        return near, pairs

    def _add(self, origin: Ints) -> None:
        origin = origins.grouped(origin)
        self._record(origin, origins.rows(self.program, origin))

    def _record(self, origin: Ints, rows: Rows) -> None:
        self._waiting[origin[origins.is_own(origin)]] = False
        self._origin = np.append(self._origin, origin)
        floor = rows.upper - _beyond_any_slack(rows, self._with_slacks(self.box))
        rows = replace(rows, lower=np.maximum(rows.lower, floor))
        self._added.append(rows)
        for highs in self._solvers:
            add_rows(highs, rows)

    def _violated(self, values: Floats, accuracy: float) -> Ints:
        rows, curves = self.program.rows, self.program.curves
        own = np.flatnonzero(self._waiting & (rows.matrix @ values - rows.upper > _TOLERANCE))
        allowed = _TOLERANCE + accuracy * (values[curves.y] + 0.5)
        below = np.flatnonzero(curves.excess(values) < -allowed)
        curve, piece = curves[below].around(values, 1)
        pairs = origins.of_pairs(self.program.pairs.beyond(values, _TOLERANCE))
        generated = np.append(origins.of_pieces(below[curve], piece), pairs)
        return np.append(own, np.setdiff1d(generated, self._origin))

    def _prepare(self, lane: int, box: Box, basis: Basis | None, cutoff: float) -> None:
        if lane == len(self._solvers):
            self._new_solver()
        highs, before = self._solvers[lane], self._boxes[lane]
        changed = np.flatnonzero((box.lower != before.lower) | (box.upper != before.upper))
        highs.changeColsBounds(len(changed), changed, box.lower[changed], box.upper[changed])
        self._boxes[lane] = Box(box.lower.copy(), box.upper.copy())
        highs.setOptionValue("objective_bound", cutoff)
        if basis is not None:
            highs.setBasis(_extended(basis, len(self._origin)))

    def _new_solver(self) -> None:
        box = self._with_slacks(self.box)
        highs = new_highs(self._cost, self._offset, box.lower, box.upper, self.clock)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        highs.setOptionValue("presolve", "off")
        for rows in self._added:
            add_rows(highs, rows)
        self._solvers.append(highs)
        self._boxes.append(self.box)

    def _with_slacks(self, box: Box) -> Box:
        nothing = np.zeros(len(self._most_slack))
        return Box(np.append(box.lower, nothing), np.append(box.upper, self._most_slack))

    def _run_each(self, lanes: list[int]) -> list[Vertex | None]:
        solvers = [self._solvers[lane] for lane in lanes]
        with ThreadPoolExecutor(1) as pool:
            others = [pool.submit(self._run, highs) for highs in solvers[1:]]
            return [self._run(solvers[0]), *(other.result() for other in others)]

    def _run(self, highs: highspy.Highs) -> Vertex | None:
        self.clock.check()
        highs.run()
        for presolve in ("off", "on"):  # numerical trouble: start afresh, then by another road
            if highs.getModelStatus() not in _ANSWERS:
                self.clock.check()
                highs.clearSolver()
                highs.setOptionValue("presolve", presolve)
                highs.run()
                highs.setOptionValue("presolve", "off")
        status = highs.getModelStatus()
        if status == Status.kUnbounded:
            raise InputError(
                "the welfare has no upper limit; bound the variables of the added costs"
            )
        if status not in _ANSWERS:
            self.clock.check()
            raise SolverError(f"HiGHS ended with {highs.modelStatusToString(status)!r}")
        if status != Status.kOptimal:
            return None
        values = np.array(highs.getSolution().col_value)[: self.program.n_columns]
        return Vertex(highs.getObjectiveValue(), values, Basis(highs.getBasis(), len(self._origin)))


def _beyond_any_slack(rows: Rows, box: Box) -> Floats:
    """By row: a slack that no point in the box reaches, so that a limit there never binds.

    HiGHS stops at a cutoff only once it has proved it, and the least rounding error in the dual of
    a row or column without a limit spoils that proof. It then pursues an infeasible problem until
    its basis is singular, where it can hang.
    """
    entries = rows.matrix.tocoo()
    entries.eliminate_zeros()
    end = np.where(entries.data > 0, box.lower[entries.col], box.upper[entries.col])
    least = np.bincount(entries.row, entries.data * end, len(rows))
    beyond = 1 + 1.01 * np.maximum(rows.upper - least, 0)
    return np.where(beyond < _LARGEST_LIMIT, beyond, np.inf)


def _extended(basis: Basis, n_rows: int) -> highspy.HighsBasis:
    """Rows added since the basis was taken start out slack."""
    statuses = basis.statuses
    if basis.n_rows < n_rows:
        rows = statuses.row_status
        statuses.row_status = rows + [highspy.HighsBasisStatus.kBasic] * (n_rows - len(rows))
    return statuses
