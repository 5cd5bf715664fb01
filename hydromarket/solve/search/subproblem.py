"""A brief search of a small program without a grid: one part, or one neighbourhood."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.errors import InputError, SolverError
from hydromarket.solve.linear.relaxation import Relaxation
from hydromarket.solve.parallel import Worker
from hydromarket.solve.program.matrices import Program
from hydromarket.solve.program.restriction import restricted
from hydromarket.solve.record import Record
from hydromarket.solve.search.completion import Completer
from hydromarket.solve.search.dive import plunge
from hydromarket.solve.search.mip.backends import run_mip
from hydromarket.solve.search.nodes import Brancher
from hydromarket.solve.search.tree import Tree

_SHARE_OF_GAP = 0.02  # of the wanted gap, which one subproblem may leave open
_TOLERANCE = 1e-6
_FEW_UNITS = 5  # of one plant; among dozens of configurations, HiGHS's root node takes minutes
_LIKELY_WORK_US = 1e6
_POOR = 0.05  # of the bound


@dataclass(frozen=True)
class Answer:
    """The best solution found, if any, and a bound on the best there is."""

    values: Floats | None
    objective: float
    bound: float
    gain: float = 0.0  # on the decisions that it started from
    is_settled: bool = True  # more work would change little


def subprogram(
    program: Program, columns: Ints, rows: Ints, held: Floats | None = None
) -> tuple[Program, Ints]:
    """The restricted program with the plants' cells relaxed, and the columns that it keeps."""
    columns = np.setdiff1d(columns, program.choices.binaries, assume_unique=True)
    rows = np.setdiff1d(rows, program.choices.rows, assume_unique=True)
    sub = restricted(program, columns, rows, held)
    none = np.zeros(len(columns), bool)
    return replace(sub, offset=0.0, lazy=sub.lazy & False, dormant=none, has_planes=False), columns


def search_briefly(
    program: Program, worker: Worker, work_us: float, by_mip: bool, start: Floats | None = None
) -> Answer:
    """One plunge, and then so much work of our branch and bound, or of HiGHS's.

    HiGHS's cuts pay on thermal units, and our warm solves on rivers.
    """
    whole = worker.record
    record = Record(program, _SHARE_OF_GAP * whole.wanted_gap, whole.scale)
    before = np.inf
    # At estimated prices a part can be unbounded, which is no fault of the input.
    with suppress(SolverError, InputError):
        relaxation = Relaxation(program, worker.clock)
        root = relaxation.solve(relaxation.box)
        record.prove(relaxation.root_bound(root))
        if root is not None:
            completer = Completer(relaxation, record)
            brancher = Brancher(relaxation, record, root, completer)
            if start is not None:
                completer.complete(start, None)
                before = record.objective
            elif by_mip and not work_us:
                _among_likely_units(brancher, root.values, completer)
            is_poor = record.objective - record.bound > _POOR * abs(record.bound)
            if not record.is_done and (start is not None or is_poor):
                plunge(brancher)
            if work_us and not record.is_done:
                _branch(brancher, completer, worker.clock.work_us + work_us, by_mip)
    if record.incumbent is None:
        return Answer(None, np.inf, record.bound, is_settled=record.is_done)
    values = record.incumbent.point.values
    values = np.where(program.integer, np.round(values), values)
    return Answer(values, record.objective, record.bound, before - record.objective, record.is_done)


def _branch(brancher: Brancher, completer: Completer, most_work_us: float, by_mip: bool) -> None:
    if not by_mip:
        Tree(brancher).grow(most_work_us=most_work_us)
        return
    record, clock = brancher.record, brancher.clock
    best = record.incumbent.point.values if record.incumbent else None
    values = run_mip(brancher.program, "HIGHS", best, _TOLERANCE, record, clock, most_work_us)
    if values is not None:
        completer.complete(values, None)


def _among_likely_units(brancher: Brancher, relaxed: Floats, completer: Completer) -> None:
    """Of a plant's many configurations, the two largest and the one that runs usually suffice."""
    program, record, clock = brancher.program, brancher.record, brancher.clock
    if (on := program.units.on).shape[1] <= _FEW_UNITS or record.is_done:
        return
    lesser = on[:, np.argsort(-(program.size * program.upper)[on].sum(axis=0), kind="stable")[2:]]
    spare, upper = lesser[:, relaxed[lesser[0]] < _TOLERANCE], program.upper.copy()
    upper[spare] = program.lower[spare]
    fewer = replace(program, upper=upper)
    own = Record(fewer, record.wanted_gap, record.scale)
    values = run_mip(fewer, "HIGHS", None, _TOLERANCE, own, clock, clock.work_us + _LIKELY_WORK_US)
    if values is not None:
        completer.complete(values, None)
