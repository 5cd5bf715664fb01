"""Improves the incumbent by fix and optimise, for as long as any neighbourhood is left to try."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.errors import SolverError
from hydromarket.solve.linear.power_flow import Unsuited
from hydromarket.solve.parallel import Worker
from hydromarket.solve.plan import Plan
from hydromarket.solve.program.matrices import Point
from hydromarket.solve.program.parts import Parts
from hydromarket.solve.search import neighbourhoods
from hydromarket.solve.search.relax import Root, relaxed_within
from hydromarket.solve.search.schedules import Scheduler, decided_at_prices
from hydromarket.solve.search.sweeps import Sweep

# The kinds, in their first order, and the work for one neighbourhood. It doubles with each level.
_FIRST_WORK_US = {"disputed units": 5e6, "chains": 2e5, "starts": 0, "basins": 5e5, "windows": 2e6}
_SLOPES = (0.15, 0.04, 0.5)  # of the residual demand, by level in turn: it is only a guess
_MOST_LEVELS = 6
# A gain counts from a share of the gap, or else from a share of the wanted gap and a trace more.
_OF_GAP, _OF_WANTED_GAP, _TRACE = 0.02, 0.05, 1e-6
_MOST_TRIED_ALONE = {True: 4, False: 2}  # changes of a sweep, by whether the simplex is warm
_SUCCESS_DISCOUNT = 0.25
_WAITING_US = 100_000


@dataclass
class _Kind:
    """A kind of neighbourhood. The one that has been charged for the least work is next."""

    name: str
    level: int = 0  # rises with each sweep that gains little
    n_sweeps: int = 0
    charged_us: float = 0


def improve(
    parts: Parts, plan: Plan, root: Root, worker: Worker, n_levels: int = _MOST_LEVELS
) -> None:
    record, clock = worker.record, worker.clock
    warm = root.warm and (root.warm[0].twin(clock), root.warm[1])
    scheduler, kinds = Scheduler(parts.program, plan, worker, warm), [*map(_Kind, _FIRST_WORK_US)]
    tried, columns = set[bytes](), parts.program.branching_columns
    while record.incumbent is None and worker.catch_up():
        clock.spend(_WAITING_US)
    while record.incumbent and kinds and not record.is_done:
        kind, point = min(kinds, key=lambda each: each.charged_us), record.incumbent.point
        started_us, gap = clock.work_us, min(record.objective - record.bound, record.scale)
        enough = min(_OF_GAP * gap, _OF_WANTED_GAP * record.allowance + _TRACE * record.scale)
        propose = _after_another_start if kind.name == "starts" else _after_a_sweep
        with suppress(Unsuited, SolverError):  # the incumbent stands
            for values in propose(kind, parts, point, root, worker, enough):
                if (key := values[columns].round().astype(np.int8).tobytes()) not in tried:
                    tried.add(key)
                    scheduler.complete(values)
        if clock.work_us > started_us:
            record.log(f"searched {kind.name} at level {kind.level}")
        success = record.objective < point.objective - enough
        kind.charged_us += (clock.work_us - started_us) * (_SUCCESS_DISCOUNT if success else 1)
        kind.level, kind.n_sweeps = kind.level + (not success), kind.n_sweeps + 1
        kinds = [each for each in kinds if each.level < n_levels]


def _after_a_sweep(
    kind: _Kind, parts: Parts, point: Point, root: Root, worker: Worker, enough: float
) -> Iterator[Floats]:
    """All the sweep's changes together. If that fails, the most promising ones one by one."""
    record, each_one = worker.record, neighbourhoods.chains(parts)
    if kind.name == "basins":
        if not neighbourhoods.has_small_basins(parts):
            return
        each_one = neighbourhoods.chains(parts := parts.basins)
    elif kind.name == "windows":
        each_one = neighbourhoods.windows(parts.program, kind.level, kind.n_sweeps)
    elif kind.name == "disputed units":
        each_one = neighbourhoods.disputed(parts, point.values, root.point.values, kind.level)
    sweep = Sweep(parts, point, worker, _SLOPES[kind.level % len(_SLOPES)])
    sweep.run(each_one, _FIRST_WORK_US[kind.name] * 2**kind.level)
    if sum(each.gain for each in sweep.changes) > enough:
        yield sweep.values
    if record.objective < point.objective or len(sweep.changes) < 2:
        return
    ranked = sorted(sweep.changes, key=lambda each: -each.gain)
    for gain, columns in ranked[: _MOST_TRIED_ALONE[bool(root.warm)]]:
        if gain > enough and record.incumbent and not record.is_done:
            values = record.incumbent.point.values.copy()
            values[columns] = sweep.values[columns]
            yield values


def _after_another_start(
    kind: _Kind, parts: Parts, point: Point, root: Root, worker: Worker, enough: float
) -> Iterator[Floats]:
    """A large unit's start moves the prices, so all the rivers are decided anew at those."""
    program = parts.program
    box = neighbourhoods.other_start(program, point.values, root.point.values, kind.level)
    relaxed = box and relaxed_within(program, box, root, worker.clock)
    if relaxed and relaxed.point.objective < point.objective - enough:
        yield decided_at_prices(parts, relaxed, worker)
