"""The search from the first relaxation to the wanted gap."""

from contextlib import suppress

import numpy as np

from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.linear.relaxation import EXACT, Relaxation
from hydromarket.solve.losses.honest import lifted, on_curves
from hydromarket.solve.losses.narrowing import narrowed
from hydromarket.solve.program.matrices import Program
from hydromarket.solve.record import Record
from hydromarket.solve.search.completion import Completer
from hydromarket.solve.search.dive import Dive
from hydromarket.solve.search.exact import close_gap
from hydromarket.solve.search.nodes import Brancher
from hydromarket.solve.search.thermal import search_neighbourhoods, strengthened
from hydromarket.solve.search.tree import Tree


def search(
    program: Program, record: Record, clock: Clock, solver: str, quick: bool = False
) -> None:
    """Fill the record until it is done or the time is up. If `quick`, one good solution will do."""
    with suppress(Stopped):
        _improve(program, record, clock, solver, quick)
    clock.reserve_s = 0
    if record.incumbent and program.tie_break.any():
        record.stage = "finishing"
        with suppress(Stopped):
            tidied = record.incumbent.tidied()
            if on_curves(program.curves, tidied.point.values):
                record.offer(tidied)


def _improve(program: Program, record: Record, clock: Clock, solver: str, quick: bool) -> None:
    relaxation = Relaxation(program, clock)
    root = relaxation.solve(relaxation.box, accuracy=EXACT)
    record.prove(root.objective if root else np.inf)
    if root is None:
        return
    record.relaxed = relaxation.priced(root)
    record.scale_by(root.objective, root.values)
    if (root := strengthened(relaxation, root, record)) is None:
        return
    completer = Completer(relaxation, record)
    brancher = Brancher(relaxation, record, completer, root)
    record.stage = "diving"
    dive = Dive(brancher, record)
    dive.run()
    if record.incumbent:
        clock.reserve_s = min(0.2 * clock.elapsed_s, 0.03 * clock.limit_s)
        if quick:
            dive.plunge()
            return
    tight = relaxation
    if not record.is_done and lifted(program.curves, root.values).any():
        record.stage = "narrowing"
        tight, root = narrowed(relaxation, root, record, completer)
        brancher = Brancher(tight, record, completer, root)
    if solver == "HIGHS" and program.is_plain and len(program.knapsacks):
        record.stage = "improving"  # here HiGHS's own cuts beat the tree
        search_neighbourhoods(relaxation, root, record, completer)
    elif solver == "HIGHS":
        if tight is relaxation:
            dive.retrace()
        record.stage = "branching"
        Tree(brancher, record).grow()
    if not record.is_done:
        record.stage = solver
        close_gap(tight, record, completer, solver)
