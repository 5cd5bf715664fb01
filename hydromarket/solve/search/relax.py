"""The first stage: the relaxation's optimum and its bound, by the engine that the plan names."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.bounds import confined, lagrangian
from hydromarket.solve.linear.interior_relaxation import interior_optimum, rough_values
from hydromarket.solve.linear.power_flow import Unsuited
from hydromarket.solve.linear.relaxation import COARSE, EXACT, FINE, Relaxation
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.losses.invented import above_curve
from hydromarket.solve.parallel import Worker
from hydromarket.solve.plan import Plan, has_large_grid
from hydromarket.solve.program.matrices import Bound, Box, Point, Program
from hydromarket.solve.program.parts import Parts
from hydromarket.solve.search.cuts import strengthened
from hydromarket.solve.search.decomposition import Decomposition

_MOST_ROUNDS = 4  # of letting held units answer the prices
_SETTLED = 0.3  # of the wanted gap: what the held units could still gain


@dataclass(frozen=True)
class Root:
    """The relaxation's optimum. The simplex also leaves a solver and a vertex to go on from."""

    point: Point
    warm: tuple[Relaxation, Vertex] | None = None


def relax(parts: Parts, plan: Plan, worker: Worker) -> Root | None:
    """None if the program is proven infeasible. Raises Unsuited if shift factors fail."""
    program = parts.program
    solve = _by_held_units if plan.holds_units else _by_interior_point
    if plan.interior or plan.holds_units:
        with suppress(Unsuited):
            if point := solve(parts, plan, worker):
                return Root(point)
        worker.record.log("the estimate of the relaxation failed, so the simplex solves it whole")
    return by_simplex(program, plan.shift_factors, worker)


def by_simplex(program: Program, shift_factors: bool, worker: Worker) -> Root | None:
    """With rounding cuts. The point is the optimum without them, whose duals are prices."""
    record = worker.record
    known = record.relaxed or (record.incumbent.point if record.incumbent else None)
    relaxation = Relaxation(program, worker.clock, known.values if known else None, shift_factors)
    accuracy = EXACT if relaxation.is_exact else COARSE
    root = relaxation.solve(relaxation.box, accuracy=accuracy)
    if root is None:
        record.prove(relaxation.root_bound(None))
    elif _is_usable(relaxation, root):
        point = relaxation.priced(root)
        record.note_relaxed(point, relaxation.root_bound(root), is_exact=accuracy == EXACT)
        if root := strengthened(relaxation, root, record, accuracy):
            return Root(point, (relaxation, root))
    if not (relaxation.is_exact or record.is_done):
        raise Unsuited
    return None


def exact_relaxation(
    program: Program,
    clock: Clock,
    near: Point | None = None,
    accuracy: float = FINE,
    breaks_tie: bool = False,
) -> tuple[Point, Bound] | None:
    """The relaxation's optimum by the simplex, and its bound. None if it has none."""
    for shift_factors in (True, False) if has_large_grid(program) else (False,):
        with suppress(Unsuited):
            relaxation = Relaxation(program, clock, near.values if near else None, shift_factors)
            root = relaxation.solve(relaxation.box, accuracy=accuracy)
            if root and _is_usable(relaxation, root):
                point, bound = relaxation.priced(root), relaxation.root_bound(root)
                values = (
                    relaxation.break_tie(relaxation.box, root.basis, accuracy)
                    if breaks_tie
                    else None
                )
                return point if values is None else replace(point, values=values), bound
    return None


def relaxed_within(program: Program, box: Box, root: Root, clock: Clock) -> Root | None:
    """An estimate of the relaxation's optimum within narrower bounds, by the root's engine."""
    if root.warm is None:
        point = interior_optimum(confined(program, box), clock, root.point.values)
        return Root(point) if point else None
    relaxation = root.warm[0].twin(clock)
    vertex = relaxation.solve(box, root.warm[1].basis, accuracy=COARSE)
    return Root(relaxation.priced(vertex), root.warm) if vertex else None


def _is_usable(relaxation: Relaxation, root: Vertex) -> bool:
    """Shift factors put an island's surplus into one loss, which gives it no meaningful prices."""
    curves = relaxation.program.curves
    return relaxation.is_exact or not above_curve(curves, root.values).any()


def _by_interior_point(parts: Parts, plan: Plan, worker: Worker) -> Point | None:
    if point := _estimate(parts.program, plan, worker.clock):
        worker.record.note_relaxed(point, lagrangian(parts.program, point))
    return point


def _estimate(program: Program, plan: Plan, clock: Clock) -> Point | None:
    if not plan.interior:
        solved = exact_relaxation(program, clock)
        return solved[0] if solved else None
    near = program.near
    if near is None and (program.network or len(program.curves)) and not plan.shift_factors:
        near = rough_values(program, clock)
    return interior_optimum(program, clock, near)


def _by_held_units(parts: Parts, plan: Plan, worker: Worker) -> Point | None:
    """Column generation of thermal units: each may vary only between its answers to the prices.

    Large reservoirs hold the prices nearly still, so most units give the same answer each time.
    """
    program, record, units = parts.program, worker.record, parts.program.units
    on = units.on[:, ~units.is_plant]
    thermal = [part for part in parts.discrete if np.isin(on[0], part.columns).any()]
    point = Point(0, program.lower, np.zeros(len(program.rows)), program.lower)
    answers = [Decomposition(parts, thermal, point, worker, _reluctance(program), 2).values[on]]
    for _ in range(_MOST_ROUNDS):
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[on] = np.fmax(lower[on], np.min(answers, axis=0))
        upper[on] = np.fmin(upper[on], np.max(answers, axis=0))
        if (found := _estimate(confined(program, Box(lower, upper)), plan, worker.clock)) is None:
            return None
        point = found
        record.note_relaxed(point, lagrangian(program, point))
        decomposition = Decomposition(parts, thermal, point, worker, n_threads=2)
        record.prove(decomposition.bound)
        best, cost = decomposition.values, parts.reduced_cost(point.row_duals)
        answers.append(best[on])
        gain = np.bincount(parts.of_column, np.nan_to_num(cost * (point.values - best)))
        if np.maximum(gain, 0).sum() <= _SETTLED * record.allowance:
            break
    return point


def _reluctance(program: Program) -> Floats:
    """A cost at which each unit stays as it is, unless a limit says otherwise."""
    unlinked = np.setdiff1d(np.arange(len(program.rows)), program.links.rows)
    cost = program.cost.copy()
    cost[program.rows.matrix[unlinked].indices] = 0  # which leaves the prices of soft limits
    cost[program.units.on], cost[program.units.start] = -1, 2 * len(program.units.hours)
    return cost
