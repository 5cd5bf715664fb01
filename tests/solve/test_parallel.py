"""Threads that share findings give the same result whichever of them is the faster."""

import time
from types import SimpleNamespace

import numpy as np
import pytest

import hydromarket as hm
from hydromarket.solve.clock import Clock
from hydromarket.solve.parallel import Worker, side_by_side
from hydromarket.solve.program.compile import compile_market
from hydromarket.solve.record import Record
from tests.markets import triangle


@pytest.fixture
def program():
    return compile_market(hm.build(triangle())._market).program


def finding(program, steps, pause_s):
    """A task that finds a schedule, or else a bound, after each of these amounts of work."""

    def task(worker):
        for work_us, kind, value in steps:
            time.sleep(pause_s)
            worker.clock.spend(work_us)
            worker.clock.check()
            point = SimpleNamespace(objective=value, values=np.zeros(program.n_columns))
            found = program.bound(value) if kind == "bound" else SimpleNamespace(point=point)
            worker.record.take(found)

    return task


@pytest.mark.parametrize("pauses_s", [(0, 0.02), (0.02, 0)])
def test_the_result_is_that_of_the_work_at_which_the_gap_closes(program, pauses_s):
    """Bounds come at the work 10, 20 and 30, and schedules at 15, 25 and 35."""
    bounds = [(10, "bound", 80), (10, "bound", 90), (10, "bound", 94)]
    schedules = [(15, "schedule", 110), (10, "schedule", 98), (10, "schedule", 95)]
    record = Record(program, 0.1, scale=100)
    tasks = [finding(program, *each) for each in zip((bounds, schedules), pauses_s, strict=True)]
    side_by_side(Worker(record, Clock(60)), tasks)
    assert (record.bound, record.objective) == (90, 98)


@pytest.mark.parametrize("pauses_s", [(0, 0.02), (0.02, 0)])
def test_a_fallback_counts_only_until_the_first_task_has_its_schedule(program, pauses_s):
    steps = [[(20, "schedule", 105)], [(10, "schedule", 103), (20, "schedule", 100)]]
    record = Record(program, 0, scale=100)
    tasks = [finding(program, *each) for each in zip(steps, pauses_s, strict=True)]
    side_by_side(Worker(record, Clock(60)), tasks, one_schedule=True)
    assert record.objective == 103


def test_a_failure_stops_the_other_thread_and_reaches_the_caller(program):
    def fail(_):
        raise hm.SolverError("numerical trouble")

    def go_on(worker):
        while True:
            worker.clock.check()
            time.sleep(0.01)

    with pytest.raises(hm.SolverError, match="numerical"):
        side_by_side(Worker(Record(program, 0), Clock(np.inf)), [go_on, fail])
