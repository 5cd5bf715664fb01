"""One participant's best schedule at given prices, with every rule of its own."""

from dataclasses import replace

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.parallel import Worker
from hydromarket.solve.program.parts import Part, Parts
from hydromarket.solve.program.restriction import restricted
from hydromarket.solve.record import Record
from hydromarket.solve.search.loop import search
from hydromarket.solve.search.schedules import good_schedule

_EXACT_UP_TO_COLUMNS = 1000
_ROUNDING = 1e-9  # of a part's turnover


def best_response(
    parts: Parts, part: Part, cost: Floats, tolerance: float, clock: Clock, quick: bool = False
) -> tuple[Floats, float]:
    """The part's values that minimise a cost to an absolute tolerance, and a bound on that cost.

    If `quick`, one good solution of a large part will do.
    """
    program, own = restricted(parts.program, part.columns, part.rows), cost[part.columns]
    ends = np.abs([program.lower, program.upper])
    rounding = _ROUNDING * (1 + np.abs(own) @ np.where(np.isfinite(ends), ends, 0).max(axis=0))
    large = len(own) > _EXACT_UP_TO_COLUMNS
    program = replace(program, cost=own, offset=0.0, tie_break=0 * own)
    record = Record(program, rounding + tolerance * large, scale=1)
    if quick and large:
        good_schedule(program, Worker(record, clock))
    if record.incumbent is None:
        search(program, record, clock)
    if record.incumbent is None:
        raise Stopped
    return record.incumbent.point.values, record.bound
