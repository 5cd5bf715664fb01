"""Raises the bound by ever more thorough means: parts at prices, narrowing, branching, HiGHS."""

import numpy as np

from hydromarket.solve.linear.relaxation import FINE, Relaxation
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.losses.invented import above_curve
from hydromarket.solve.losses.narrowing import narrowed
from hydromarket.solve.parallel import Worker
from hydromarket.solve.plan import Plan
from hydromarket.solve.program.matrices import Point
from hydromarket.solve.program.parts import Parts
from hydromarket.solve.search.completion import Completer
from hydromarket.solve.search.decomposition import Decomposition
from hydromarket.solve.search.mip.exact import close_gap
from hydromarket.solve.search.neighbourhoods import has_small_basins
from hydromarket.solve.search.nodes import Brancher
from hydromarket.solve.search.relax import Root, by_simplex
from hydromarket.solve.search.tree import Tree

_WORTH_TIGHTENING = 0.25  # of the gap beyond the wanted one, which must lie within the parts
_MOST_TIGHTENINGS = 40


def tighten(parts: Parts, plan: Plan, root: Root, solver: str, worker: Worker) -> None:
    """With another `solver` than HiGHS, that one closes the gap in place of our tree."""
    record, point = worker.record, root.point
    warm = root.warm and (root.warm[0].twin(worker.clock), root.warm[1])
    if warm and not warm[0].is_exact:
        point, warm = _with_finer_losses(*warm, worker) or point, None
    if plan.heuristics and not record.is_done:
        record.begin("decomposing")
        _by_parts(parts, plan, point, worker)
        if not record.is_done and plan.interior and has_small_basins(parts):
            _by_parts(parts.basins, plan, point, worker)
    if warm is None and not record.is_done:
        lossless = not len(parts.program.curves)
        exact = by_simplex(parts.program, plan.shift_factors and lossless, worker)
        warm = exact.warm if exact else None
    if warm and not record.is_done:
        _by_branching(*warm, plan, solver, worker)


def _with_finer_losses(relaxation: Relaxation, root: Vertex, worker: Worker) -> Point | None:
    """Shift factors with losses prove a bound by their duals, which improve with more rows."""
    finer = relaxation.solve(relaxation.box, root.basis, accuracy=FINE)
    worker.record.prove(relaxation.root_bound(finer))
    return relaxation.priced(finer) if finer else None


def _by_parts(parts: Parts, plan: Plan, point: Point, worker: Worker) -> None:
    """At the relaxation's prices, a part that is whole in it can add nothing."""
    record, program, chosen = worker.record, parts.program, parts.discrete
    if plan.holds_units and record.incumbent:  # the relaxation's duals are only an estimate
        point = record.incumbent.point
    else:
        undecided = program.branching & (np.abs(point.values - np.round(point.values)) > 1e-6)
        chosen = [part for part in chosen if undecided[part.columns].any()]
    decomposition = Decomposition(parts, chosen, point, worker)
    for _ in range(_MOST_TIGHTENINGS):
        record.prove(decomposition.bound)
        worker.catch_up()
        excess = record.objective - record.bound - record.allowance
        if plan.interior:  # branching is then so slow that even a small gain comes first
            excess = min(excess, record.allowance / 4)
        enough = _WORTH_TIGHTENING * excess
        if record.is_done or not decomposition.open_gaps.sum() > enough:
            return
        decomposition.tighten()


def _by_branching(
    relaxation: Relaxation, root: Vertex, plan: Plan, solver: str, worker: Worker
) -> None:
    record, program = worker.record, relaxation.program
    completer = Completer(relaxation, record)
    if above_curve(program.curves, root.values).any():
        record.begin("narrowing")
        relaxation, root = narrowed(relaxation, root, record, completer)
    thermal = program.is_plain and len(program.knapsacks)  # here HiGHS's own cuts beat the tree
    if solver == "HIGHS" and not thermal and not record.is_done:
        record.begin("branching")
        tree = Tree(Brancher(relaxation, record, root, completer))
        improved_elsewhere = plan.heuristics and record.incumbent is not None
        tree.grow(worker.catch_up, plunges_first=not improved_elsewhere)
    for each in dict.fromkeys([solver, "HIGHS"]):  # another solver may have proved nothing
        worker.catch_up()
        if not record.is_done:
            record.begin(each)
            close_gap(relaxation, record, completer, each)
