"""The linear relaxation, with rows added when they are violated."""

import copy
from dataclasses import replace
from itertools import count

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.bounds import lagrangian
from hydromarket.solve.linear.branch_rows import BranchRows
from hydromarket.solve.linear.head_start import head_start
from hydromarket.solve.linear.lane import Basis
from hydromarket.solve.linear.power_flow import Unsuited
from hydromarket.solve.linear.shift_factors import ShiftFactors
from hydromarket.solve.linear.simplex import Simplex, Vertex
from hydromarket.solve.program.matrices import Bound, Box, Point, Program, Rows

_TOLERANCE = 1e-7
# The share of the losses that may be left out. A bound is valid with any subset of the rows, so
# only a solution that is kept needs them all.
EXACT, FINE, COARSE = 0.0, 2e-3, 2e-2
# The long rows of shift factors slow every pivot, even while slack, so they go after some rounds.
_STALE_AFTER = {True: 1, False: 3}  # by whether they are exact; those of losses bind by turns
_MOST_RENEWALS = 12  # rounds; from then on rows are only added, so that the rounds must end
_MOST_ROUNDS = 300
_OWN_ROWS_FIRST = 2000  # so many lazy rows are met before the grid's rows make the pivots dense
_ROUND_US, _COLUMN_US = 4000, 1.2  # the work of handing a solution over and checking it
_PROBE_MW = 1e-3
_PROBE_REWARD = 10  # times the largest cost
_NONE = np.empty(0, np.int64)


class Relaxation:
    """Solves the program without integrality, within one box of bounds or two side by side."""

    def __init__(
        self,
        program: Program,
        clock: Clock,
        near: Floats | None = None,
        shift_factors: bool = False,
        proves: bool = True,
    ) -> None:
        """`near` is a guess of the solution, from which the first rows are chosen.

        If it only has to give schedules, and `proves` nothing, it may take short cuts.
        """
        self.program, self.clock = program, clock
        self.box = Box(program.lower, program.upper)
        self.grid = (ShiftFactors if shift_factors and program.network else BranchRows)(program)
        self._waiting = program.relaxed_rows & self.grid.own_rows  # not given to HiGHS
        start = head_start(
            program, self.grid, program.near if near is None else near, clock, proves
        )
        # Whether each optimum is a bound, and each failure a proof.
        self.is_exact = self.grid.is_exact and start.centre is None
        self._origin = _NONE  # by row of HiGHS: its number, or -1 less that of a row of the grid
        self._idle = _NONE  # likewise: for how many rounds it has been slack
        rows = self._noted(start.own, start.generated)
        self._n_first, self._weeds = len(rows), True
        given = self.grid.columns.copy()
        given[program.choices.binaries] = False
        self._simplex = Simplex(program, given, rows, start.duals, clock, start.centre)

    @property
    def generated(self) -> Ints:
        """The numbers of the grid's rows that HiGHS holds."""
        return -1 - self._origin[self._origin < 0]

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
            self._simplex.prepare(lane, box, basis, cutoff)
        results: list[Vertex | None] = [None] * len(boxes)
        lanes = list(range(len(boxes)))
        for round_ in count():
            solved = {}
            for lane, vertex in zip(lanes, self._simplex.run(lanes), strict=True):
                if vertex:
                    vertex = replace(vertex, values=self.grid.completed(vertex.values))
                    solved[lane] = vertex.values
                results[lane] = vertex
            self.clock.spend(_ROUND_US + _COLUMN_US * self.program.n_columns)
            if not (lanes := self._tighten(solved, accuracy, round_ < _MOST_RENEWALS)):
                break
            if round_ > _MOST_ROUNDS and isinstance(self.grid, ShiftFactors):
                raise Unsuited
        return results

    def proven(self, least_objective: float) -> Bound:
        """What a limit on its solutions' objectives proves: nothing, unless it is exact."""
        return self.program.bound(least_objective if self.is_exact else -np.inf)

    def root_bound(self, root: Vertex | None) -> Bound:
        """What the answer proves that `solve` has just given for the program's own bounds."""
        if root and not self.is_exact:
            return lagrangian(self.program, self.priced(root))
        return self.proven(root.objective if root else np.inf)

    def require(self, rows: Rows) -> None:
        """Add rows that cut off no solution of the program."""
        first = len(self.program.rows)
        self.program = self.program.with_rows(rows).as_relaxation_of(self.program)
        self._waiting = np.append(self._waiting, np.ones(len(rows), bool))
        self._simplex.add(self._noted(first + np.arange(len(rows)), _NONE))

    def written_out(self, generated: Ints) -> Program:
        """The program for another solver, with these of the grid's rows."""
        program, own = self.program, self.grid.own_rows
        own = np.append(own, np.ones(len(program.rows) - len(own), bool))
        program = replace(program, rows=program.rows[own], lazy=program.lazy[own])
        program = program.with_rows(self.grid.rows(np.sort(generated)))
        return program.as_relaxation_of(self.program) if self.grid.is_exact else program

    def priced(self, vertex: Vertex) -> Point:
        """The solution that `solve` has just returned, with its duals."""
        duals, column_duals = self._simplex.duals()
        own, row_duals = self._origin >= 0, np.zeros(len(self.program.rows))
        row_duals[self._origin[own]] = duals[own]
        point = Point(vertex.objective, vertex.values, row_duals, column_duals)
        order = np.argsort(self.generated)
        return self.grid.priced(point, self.generated[order], duals[~own][order])

    def break_tie(self, box: Box, basis: Basis | None, accuracy: float = EXACT) -> Floats | None:
        """Of the optimal solutions in a box, the one that the program's tie-break prefers."""
        twin = self.twin()
        if twin.solve(box, basis, accuracy=accuracy) is None:
            return None
        twin._simplex.turn_to(self.program.tie_break)
        twin._weeds = False  # the rows that it holds in place must stay
        vertex = twin.solve(box, accuracy=accuracy)
        return None if vertex is None else vertex.values

    def highest_duals(self, box: Box, basis: Basis | None) -> Point | None:
        """Of the optimal duals, those at which a rise of the probes costs most.

        A probe that cannot rise falls instead, and one that cannot fall either stays at zero.
        """
        probes, reward = self.program.probes, _PROBE_REWARD * np.abs(self.program.cost).max() + 1
        way = np.ones(len(probes))
        while len(probes):
            twin = self.twin()
            twin._simplex.release(probes, way, _PROBE_MW, reward)
            if (vertex := twin.solve(box, basis, accuracy=EXACT)) is None:
                break
            if not (stuck := way * vertex.values[probes] < 0.999 * _PROBE_MW).any():
                return twin.priced(vertex)
            kept = ~stuck | (way > 0)
            probes, way = probes[kept], np.where(stuck, -1, way)[kept]
        return None

    def extremes(self, basis: Basis | None, columns: Ints, cutoff: float) -> Floats:
        """The least and the most of each column, where the objective is within the cutoff."""
        twin = self.twin()
        twin.solve_each([self.box] * 2, basis, [np.inf] * 2)
        return twin._simplex.extremes(columns, cutoff)

    def twin(self, clock: Clock | None = None) -> "Relaxation":
        """A copy that shares nothing that changes, and makes its solvers when it needs them."""
        twin = copy.copy(self)
        twin.clock, twin.grid = clock or self.clock, copy.copy(self.grid)
        twin._waiting, twin._simplex = self._waiting.copy(), self._simplex.twin(twin.clock)
        return twin

    def _tighten(self, solved: dict[int, Floats], accuracy: float, renews: bool) -> list[int]:
        """Add the rows that these lanes' values violate. Returns the lanes to be solved again."""
        violated = {lane: self._violated(values, accuracy) for lane, values in solved.items()}
        again = {lane for lane, found in violated.items() if any(map(len, found))}
        if solved and renews and self._weeds and isinstance(self.grid, ShiftFactors):
            binding = [self._simplex.binding(lane) for lane in solved]
            lane, values = next(iter(solved.items()))  # two lanes would undo each other's rows
            old, new = self.grid.renewed(
                values, self.generated, binding[0][self._origin < 0], accuracy
            )
            again |= {lane} if len(old) else set()
            if again:
                self._weed(np.any(binding, axis=0), old, new)
        if again:
            own, generated = zip(*violated.values(), strict=True)
            self._simplex.add(self._noted(*(np.unique(np.hstack(x)) for x in (own, generated))))
        return sorted(again)

    def _weed(self, binding: Flags, old: Ints, new: Ints) -> None:
        """Put new rows of the grid in place of old ones, and take out rows that stay slack."""
        added = (self._origin < 0) | self.program.lazy[np.maximum(self._origin, 0)]
        self._idle = (self._idle + 1) * (added & ~binding)
        self._idle[: self._n_first] = 0
        stale = self._idle >= _STALE_AFTER[self.grid.is_exact]
        stale &= stale.sum() > added.sum() / 4
        renewed = np.isin(self._origin, -1 - old)
        if (gone := stale | renewed).any():
            self._n_first -= renewed[: self._n_first].sum()
            self._waiting[self._origin[stale & (self._origin >= 0)]] = True
            self._origin, self._idle = self._origin[~gone], self._idle[~gone]
            self._simplex.replace(stale, renewed, self._noted(_NONE, new))

    def _noted(self, own: Ints, generated: Ints) -> Rows:
        """These rows, which count as given to HiGHS from now on."""
        self._waiting[own] = False
        self._origin = np.concatenate([self._origin, own, -1 - generated])
        self._idle = np.pad(self._idle, (0, len(own) + len(generated)))
        return self.program.rows[own] + self.grid.rows(generated)

    def _violated(self, values: Floats, accuracy: float) -> tuple[Ints, Ints]:
        rows = self.program.rows
        own = np.flatnonzero(self._waiting & (rows.matrix @ values - rows.upper > _TOLERANCE))
        if len(own) > _OWN_ROWS_FIRST and isinstance(self.grid, ShiftFactors):
            return own, _NONE
        return own, np.setdiff1d(self.grid.violated(values, accuracy), self.generated)
