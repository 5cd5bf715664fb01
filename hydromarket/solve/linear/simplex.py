"""The simplex method on a program's columns, within one box of bounds or two side by side."""

import copy
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import highspy
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints, summing
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.highs import Status, add_columns, add_rows, new_highs
from hydromarket.solve.linear.lane import Basis, Lane
from hydromarket.solve.linear.trust_region import TrustRegion
from hydromarket.solve.program.matrices import Box, Program, Rows, inequalities

_TOLERANCE = 1e-7
_LARGEST_LIMIT = 1e7  # a simplex that visits a larger one loses its accuracy
_PRIMAL_IF_FEASIBLE = 0
_WOKEN_PER_ROW = 10
_DENSE_FROM_LOSSES = 1200  # columns; with more, a pivot's work grows faster than the program


@dataclass(frozen=True)
class Vertex:
    """A solution without its duals, and the basis from which to go on."""

    objective: float
    values: Floats
    basis: Basis | None


class Simplex:
    """HiGHS holds only the `given` columns that are neither fixed nor dormant.

    A dormant column rests at a bound, and is woken once the duals say that it should move. The
    costs are shifted by an estimate of the first rows' duals, which changes no solution.
    """

    def __init__(
        self,
        program: Program,
        given: Flags,
        rows: Rows,
        shift: Floats,
        clock: Clock,
        centre: Floats | None = None,
    ) -> None:
        """With a `centre`, it keeps to a trust region around that for as long as it can."""
        self._program, self._shift, self._clock = program, shift, clock
        self._fixed = program.lower == program.upper
        self._dormant = program.dormant & ~self._fixed & np.isfinite(program.upper - program.lower)
        self._rest = np.where(self._dormant & (program.cost < 0), program.upper, program.lower)
        self._rest[~(self._fixed | self._dormant)] = 0
        self._way = np.where(self._rest > program.lower, -1.0, 1.0)  # in which it may leave
        self._columns = np.flatnonzero(given & ~self._fixed & ~self._dormant)
        self._trust = None if centre is None else TrustRegion.around(centre[self._columns])
        self._widens_trust = True
        self._density = max(1, given[program.curves.y].sum() / _DENSE_FROM_LOSSES)
        self._woken = np.empty(0, np.int64)  # follow the slacks in HiGHS, measured from their rest
        self._lanes: list[Lane] = []
        self._serials, self._next_serial = np.empty(0, np.int64), 0
        self._outside: list[sp.csr_array] = []  # the rows' entries in columns that HiGHS lacked
        self._rows: list[Rows] = []

        # Only an equality's dual can be moved into the costs, so binding inequalities get a slack.
        # One more slack, in no row, keeps HiGHS from calling a program without columns empty.
        slacked = np.flatnonzero(~rows.is_equality & (shift != 0))
        slacks = summing(slacked, len(rows))
        slacks.resize((len(rows), len(slacked) + 1))
        nothing, most_slack = np.zeros(slacks.shape[1]), self._beyond_any_slack(rows[slacked])
        self._box = Box(
            np.append(program.lower[self._columns], nothing),
            np.concatenate([program.upper[self._columns], most_slack, [0]]),
        )
        self._shifted_cost = program.cost - rows.matrix.T @ shift
        self._cost = np.append(self._shifted_cost[self._columns], -slacks.T @ shift)
        self._offset = program.offset + self._shifted_cost @ self._rest + shift @ rows.upper
        self._n_slacks = slacks.shape[1]
        self.add(replace(rows, lower=np.where(shift != 0, rows.upper, rows.lower)), slacks)

    def add(self, rows: Rows, slacks: sp.csr_array | None = None) -> None:
        if not len(rows) and self._rows:
            return
        floor = np.maximum(rows.lower, rows.upper - self._beyond_any_slack(rows))
        outside = _only(rows.matrix, self._fixed | self._dormant)
        parts = [
            rows.matrix[:, self._columns],
            sp.csr_array((len(rows), self._n_slacks)) if slacks is None else slacks,
            rows.matrix[:, self._woken] @ sp.diags_array(self._way[self._woken]),
        ]
        constant = rows.matrix @ self._rest
        self._rows.append(Rows(sp.hstack(parts, "csr"), floor - constant, rows.upper - constant))
        self._outside.append(outside)
        self._serials = np.append(self._serials, self._next_serial + np.arange(len(rows)))
        self._next_serial += len(rows)
        for lane in self._lanes:
            lane.add(self._rows[-1])
        self._wake(self._most_helpful(outside))

    def replace(self, dropped: Flags, renewed: Flags, heirs: Rows) -> None:
        """Take out unshifted rows. Those `renewed` leave their place in every basis to `heirs`."""
        gone, serials = dropped | renewed, self._serials
        assert not self._shift[gone[: len(self._shift)]].any(), "its dual is still in the costs"
        bases = [Basis(lane.highs.getBasis(), serials, len(self._cost)) for lane in self._lanes]
        self._rows = [Rows.joined(self._rows, len(self._cost))[~gone]]
        self._outside, self._serials = [self._left_out[~gone]], serials[~gone]
        self._shift = self._shift[~gone[: len(self._shift)]]
        for lane in self._lanes:
            lane.highs.deleteRows(gone.sum(), np.flatnonzero(gone))
        self.add(heirs)
        self._serials = np.append(serials[~gone], serials[renewed])
        for lane, basis in zip(self._lanes, bases, strict=True):
            lane.highs.setBasis(basis.fitted(self._serials, len(self._cost)))
            lane.basis = None

    def binding(self, number: int) -> Flags:
        """By row: whether it is out of this lane's basis."""
        basic = self._lanes[number].highs.getBasicVariables()[1]
        binding = np.ones(len(self._serials), bool)
        binding[-1 - basic[basic < 0]] = False
        return binding

    def prepare(self, number: int, box: Box, basis: Basis | None, cutoff: float) -> None:
        """Without a basis, a lane goes on from its last one."""
        while number >= len(self._lanes):
            self._lanes.append(self._new_lane())
        lane = self._lanes[number]
        lane.allowed = Box(box.lower[self._columns], box.upper[self._columns])
        lane.confine(self._trust.within(lane.allowed) if self._trust else lane.allowed)
        lane.highs.setOptionValue("objective_bound", cutoff)
        if basis is not None and basis is not lane.basis:
            lane.highs.setBasis(basis.fitted(self._serials, len(self._cost)))
            lane.is_cold = False

    def run(self, numbers: list[int]) -> list[Vertex | None]:
        """None for a lane with nothing feasible below its cutoff."""
        lanes = [self._lanes[number] for number in numbers]
        while True:
            with ThreadPoolExecutor(1) as pool:
                others = [pool.submit(lane.run) for lane in lanes[1:]]
                statuses = [lanes[0].run(), *(other.result() for other in others)]
            wanted = np.unique(np.concatenate([*map(self._wanted, lanes, statuses)]))
            widened = [*map(self._widens, lanes, statuses)]
            if not len(wanted) and not any(widened):
                return [*map(self._vertex, lanes, statuses)]
            self._wake(wanted)
            for lane in lanes:
                lane.confine(self._trust.within(lane.allowed) if self._trust else lane.allowed)

    def duals(self) -> tuple[Floats, Floats]:
        """Of the first lane: by row in the order of adding, and by column of the program."""
        solution = self._lanes[0].highs.getSolution()
        by_row, held = np.array(solution.row_dual), np.array(solution.col_dual)
        by_column = (self._shifted_cost - self._left_out.T @ by_row) * (self._fixed | self._dormant)
        by_column[self._columns] = held[: len(self._columns)]
        by_column[self._woken] = held[len(held) - len(self._woken) :] * self._way[self._woken]
        by_row[: len(self._shift)] += self._shift
        return by_row, by_column

    def twin(self, clock: Clock) -> "Simplex":
        """A copy with solvers of its own, to be changed at will."""
        twin = copy.copy(self)
        twin._rows, twin._outside, twin._lanes = [*self._rows], [*self._outside], []
        twin._clock = clock
        return twin

    def turn_to(self, cost: Floats) -> None:
        """Minimise another cost among the first lane's optima: whatever has a dual is held."""
        highs = self._lanes[0].highs
        solution = highs.getSolution()
        held = np.flatnonzero(np.abs(solution.col_dual) > _TOLERANCE)
        values = np.array(solution.col_value)
        highs.changeColsBounds(len(held), held, *[values[held]] * 2)
        binding = np.flatnonzero(np.abs(solution.row_dual) > _TOLERANCE)
        highs.changeRowsBounds(len(binding), binding, *[np.array(solution.row_value)[binding]] * 2)
        self._dormant, self._widens_trust = self._dormant & False, False
        self._replace_cost(highs, cost[self._columns])

    def release(self, columns: Ints, way: Floats, span: float, reward: float) -> None:
        """Let fixed columns move by up to `span`, each its way, and reward them for it."""
        self._way, self._shifted_cost = self._way.copy(), self._shifted_cost.copy()
        self._way[columns] = way
        self._shifted_cost[columns] -= reward * way
        self._wake(columns, span)

    def extremes(self, columns: Ints, cutoff: float) -> Floats:
        """The least and the most of each column below the cutoff, on two solved lanes."""
        self._wake(np.flatnonzero(self._dormant))
        ends = np.array([self._program.lower[columns], self._program.upper[columns]])
        movable = np.flatnonzero((ends[0] < ends[1]) & np.isin(columns, self._columns))

        def push(side: int) -> None:
            highs, sign = self._lanes[side].highs, 1 - 2 * side
            if np.isfinite(cutoff):
                limit = cutoff - self._offset + _TOLERANCE * (1 + abs(cutoff))
                add_rows(highs, inequalities(self._cost[None], np.array([limit])))
            self._replace_cost(highs, np.empty(0))
            own = np.searchsorted(self._columns, columns[movable])
            for position, column in zip(movable, own, strict=True):
                self._clock.check()
                highs.changeColCost(column, sign)
                highs.run()
                if highs.getModelStatus() == Status.kOptimal:
                    ends[side, position] = sign * (highs.getObjectiveValue() - self._offset)
                highs.changeColCost(column, 0)

        with ThreadPoolExecutor(2) as pool:
            list(pool.map(push, (0, 1)))
        return ends

    @property
    def _left_out(self) -> sp.csr_array:
        self._outside = [sp.vstack(self._outside, "csr")] if self._outside[1:] else self._outside
        return self._outside[0]

    def _most_helpful(self, outside: sp.csr_array) -> Ints:
        """For each row, the dormant columns that could relieve it most."""
        entries = _only(outside, self._dormant).tocoo()
        relief = -entries.data * self._way[entries.col]
        span = (self._program.upper - self._program.lower)[entries.col]
        order = np.lexsort([-span, -relief.round(3), entries.row])
        rank = np.arange(len(order)) - np.searchsorted(entries.row[order], entries.row[order])
        return np.unique(entries.col[order][(rank < _WOKEN_PER_ROW) & (relief[order] > 0.01)])

    def _wanted(self, lane: Lane, status: highspy.HighsModelStatus) -> Ints:
        """The dormant columns that could change this lane's answer."""
        if not self._dormant.any():
            return np.empty(0, np.int64)
        if (duals := lane.duals_or_ray(status)) is None:
            return np.flatnonzero(self._dormant)
        cost = self._shifted_cost * (status != Status.kInfeasible)
        gain = (self._left_out.T @ duals - cost) * self._way
        return np.flatnonzero(self._dormant & (gain > _TOLERANCE))

    def _widens(self, lane: Lane, status: highspy.HighsModelStatus) -> bool:
        """Widen the trust region where it could change this lane's answer."""
        if self._trust is None or not self._widens_trust:
            return False
        reduced_cost = None
        if status == Status.kOptimal:
            reduced_cost = np.array(lane.highs.getSolution().col_dual)[: len(self._columns)]
        elif (duals := lane.duals_or_ray(status)) is not None:
            paid = Rows.joined(self._rows, len(self._cost)).matrix.T @ duals
            reduced_cost = (self._cost * (status != Status.kInfeasible) - paid)[
                : len(self._columns)
            ]
        wider = self._trust.widened(lane.allowed, lane.box, reduced_cost)
        self._trust = wider or self._trust
        return wider is not None

    def _wake(self, columns: Ints, more: float = 0) -> None:
        if not len(columns):
            return
        program, way = self._program, self._way[columns]
        entries = self._left_out[:, columns] @ sp.diags_array(way)
        cost = way * self._shifted_cost[columns]
        span = (program.upper - program.lower)[columns] + more
        rows = Rows.joined(self._rows, len(self._cost))
        self._rows = [replace(rows, matrix=sp.hstack([rows.matrix, entries], "csr"))]
        self._cost, self._woken = np.append(self._cost, cost), np.append(self._woken, columns)
        self._box = Box(np.append(self._box.lower, 0 * span), np.append(self._box.upper, span))
        self._dormant = self._dormant.copy()
        self._dormant[columns] = False
        for lane in self._lanes:
            add_columns(lane.highs, cost, span, entries)

    def _vertex(self, lane: Lane, status: highspy.HighsModelStatus) -> Vertex | None:
        if status != Status.kOptimal:
            return None
        held, values = np.array(lane.highs.getSolution().col_value), self._rest.copy()
        values[self._columns] = held[: len(self._columns)]
        values[self._woken] += held[len(held) - len(self._woken) :] * self._way[self._woken]
        lane.basis = Basis(lane.highs.getBasis(), self._serials, len(held))
        return Vertex(lane.highs.getObjectiveValue(), values, lane.basis)

    def _new_lane(self) -> Lane:
        highs = new_highs(
            self._cost, self._offset, self._box.lower, self._box.upper, self._clock, self._density
        )
        add_rows(highs, Rows.joined(self._rows, len(self._cost)))
        n_own = len(self._columns)
        box = Box(self._box.lower[:n_own], self._box.upper[:n_own])
        return Lane(highs, box, self._clock, has_head_start=bool(self._shift.any()))

    def _replace_cost(self, highs: highspy.Highs, cost: Floats) -> None:
        cost = np.pad(cost, (0, len(self._cost) - len(cost)))
        highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        highs.setOptionValue("simplex_strategy", _PRIMAL_IF_FEASIBLE)
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)

    def _beyond_any_slack(self, rows: Rows) -> Floats:
        """By row: a slack that no solution reaches, so that a limit there never binds.

        HiGHS stops at a cutoff only once it has proved it, and the least rounding error in the
        dual of a row or column without a limit spoils that proof. It then pursues an infeasible
        problem until its basis is singular, where it can hang.
        """
        least = rows.least(Box(self._program.lower, self._program.upper))
        beyond = 1 + 1.01 * np.maximum(rows.upper - least, 0)
        return np.where(beyond < _LARGEST_LIMIT, beyond, np.inf)


def _only(matrix: sp.csr_array, columns: Flags) -> sp.csr_array:
    """The matrix with its other columns empty."""
    kept = matrix.copy()
    kept.data *= columns[kept.indices]
    kept.eliminate_zeros()
    return kept
