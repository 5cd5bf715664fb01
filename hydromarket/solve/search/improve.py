"""Improves the incumbent by fix and optimise, for as long as any neighbourhood is left to try."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.errors import SolverError
from hydromarket.solve.linear.power_flow import Unsuited
from hydromarket.solve.parallel import Worker
from hydromarket.solve.plan import Plan
from hydromarket.solve.program.parts import Parts
from hydromarket.solve.record import Record
from hydromarket.solve.search.neighbourhoods import (
    Neighbourhood,
    chains,
    disputed,
    has_small_basins,
    windows,
)
from hydromarket.solve.search.relax import Root
from hydromarket.solve.search.schedules import Scheduler
from hydromarket.solve.search.sweeps import Sweep

_SLOPES = (0.15, 0.04, 0.5)  # of the residual demand, by level in turn: it is only a guess
_MOST_LEVELS = 6
_FIRST_WORK_US = {
    "disputed units": 2e6,
    "chains": 2e5,
    "basins": 5e5,
    "windows": 2e6,
}  # doubles with each level
_WORTH_TRYING = 0.02  # of the gap
_MOST_ASKED, _NO_GAIN = 0.05, 1e-6  # of the wanted gap, and as a gap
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
    kinds = [each for each in kinds if each.name != "basins" or has_small_basins(parts)]
    tried, columns = set[bytes](), parts.program.branching_columns
    while record.incumbent is None and worker.catch_up():
        clock.spend(_WAITING_US)
    while record.incumbent and kinds and not record.is_done:
        kind, point = min(kinds, key=lambda each: each.charged_us), record.incumbent.point
        started_us, gap = clock.work_us, min(record.objective - record.bound, record.scale)
        enough = min(_WORTH_TRYING * gap, _MOST_ASKED * record.allowance + _NO_GAIN * record.scale)
        own = parts.basins if kind.name == "basins" else parts
        sweep = Sweep(own, point, worker, _SLOPES[kind.level % len(_SLOPES)])
        with suppress(Unsuited, SolverError):  # the incumbent stands
            neighbourhoods = _neighbourhoods(kind, own, sweep, root)
            sweep.run(neighbourhoods, _FIRST_WORK_US[kind.name] * 2**kind.level)
            for values in _proposals(sweep, record, enough, _MOST_TRIED_ALONE[bool(warm)]):
                if (key := values[columns].round().astype(np.int8).tobytes()) not in tried:
                    tried.add(key)
                    scheduler.complete(values)
        record.log(f"searched {kind.name} at level {kind.level}")
        success = record.objective < point.objective - enough
        kind.charged_us += (clock.work_us - started_us) * (_SUCCESS_DISCOUNT if success else 1)
        kind.level, kind.n_sweeps = kind.level + (not success), kind.n_sweeps + 1
        kinds = [each for each in kinds if each.level < n_levels]


def _proposals(sweep: Sweep, record: Record, enough: float, most_alone: int) -> Iterator[Floats]:
    """All the sweep's changes together. If that fails, the most promising ones one by one."""
    before = record.objective
    if sum(each.gain for each in sweep.changes) > enough:
        yield sweep.values
    if record.objective < before or len(sweep.changes) < 2:
        return
    for gain, columns in sorted(sweep.changes, key=lambda each: -each.gain)[:most_alone]:
        if gain > enough and record.incumbent and not record.is_done:
            values = record.incumbent.point.values.copy()
            values[columns] = sweep.values[columns]
            yield values


def _neighbourhoods(kind: _Kind, parts: Parts, sweep: Sweep, root: Root) -> Iterable[Neighbourhood]:
    if kind.name in ("chains", "basins"):
        return chains(parts)
    if kind.name == "windows":
        return windows(parts.program, kind.level, kind.n_sweeps)
    return disputed(parts, sweep.values, root.point.values, kind.level)
