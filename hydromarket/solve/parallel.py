"""Runs parts of the search side by side, with a result that does not depend on their timing.

Each finding is stamped with the work that its thread had done. The result is made of the findings
in the order of their stamps, up to the first that closes the gap.
"""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from threading import Lock
from typing import TypeVar

from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.record import Finding, Record

_LAG = 0.75  # a thread reads what others had found by this share of its work, and so seldom waits
_TICK_S = 0.01
_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Worker:
    """A thread's own record and clock. `catch_up` adds the others' findings to that record."""

    record: Record
    clock: Clock
    catch_up: Callable[[], bool] = lambda: False  # returns whether more findings may follow


def side_by_side(
    worker: Worker, tasks: Sequence[Callable[[Worker], None]], one_schedule: bool = False
) -> None:
    """Run the tasks until the gap is closed or all have ended. The record is live meanwhile.

    With `one_schedule`, the first task also stops the others when it ends with an incumbent.
    """
    record, clock = worker.record, worker.clock
    if len(tasks) == 1:
        return tasks[0](worker)
    journal = _Journal(record, [clock.fork() for _ in tasks], one_schedule)
    with ThreadPoolExecutor(len(tasks), "hydromarket") as pool:
        running = [pool.submit(journal.run, number, task) for number, task in enumerate(tasks)]
    record.adopt(journal.replayed()[0] if not clock.is_up else record)
    clock.spend(min(journal.last_us, max(each.work_us for each in journal.clocks)))
    for each in running:
        each.result()
    return None if record.is_done else clock.check()


def each_alone(
    worker: Worker, solve: Callable[[Worker, int], _Answer], count: int, n_threads: int
) -> list[_Answer]:
    """The answers to so many numbered problems, which share nothing but the deadline."""
    if n_threads == 1:
        return [solve(worker, number) for number in range(count)]
    workers = [Worker(worker.record, worker.clock.fork()) for _ in range(count)]
    with ThreadPoolExecutor(n_threads, "hydromarket") as pool:
        answers = list(pool.map(solve, workers, range(count)))
    worker.clock.spend(sum(each.clock.work_us for each in workers) / n_threads)
    return answers


class _Journal:
    def __init__(self, record: Record, clocks: list[Clock], one_schedule: bool) -> None:
        self._one_schedule, self.last_us = one_schedule, inf  # later findings do not count
        self._live, self._before, self.clocks = record, record.snapshot(), clocks
        self._findings: list[tuple[int, int, Finding]] = []  # the stamp, then the thread's number
        self._running, self._lock = set(range(len(clocks))), Lock()

    def run(self, number: int, task: Callable[[Worker], None]) -> None:
        own = self._before.snapshot()
        own.listener = partial(self._note, number)
        try:
            with suppress(Stopped):
                task(Worker(own, self.clocks[number], partial(self._catch_up, number, own)))
            if self._one_schedule and number == 0 and own.incumbent:
                with self._lock:
                    self._end_at(self.clocks[0].work_us)
        except BaseException:
            for clock in self.clocks:
                clock.cancelled = True
            raise
        finally:
            self._running.discard(number)

    def replayed(self) -> tuple[Record, float]:
        """The record after the finding that closes the gap, and that finding's stamp."""
        record = self._before.snapshot()
        for stamp, _, finding in self._in_order():
            record.take(finding)
            if record.is_done:
                return record, stamp
        return record, inf

    def _in_order(self) -> list[tuple[int, int, Finding]]:
        counted = [each for each in self._findings if each[0] <= self.last_us]
        return sorted(counted, key=lambda each: each[:2])

    def _end_at(self, stamp_us: float) -> None:
        """The threads go on only while they could still find something earlier."""
        self.last_us = min(self.last_us, stamp_us)
        for clock in self.clocks:
            clock.most_work_us = self.last_us

    def _note(self, number: int, finding: Finding) -> None:
        with self._lock:
            self._findings.append((self.clocks[number].work_us, number, finding))
            self._live.take(finding)
            if self._live.is_done:
                self._end_at(self.replayed()[1])

    def _catch_up(self, number: int, own: Record) -> bool:
        clock = self.clocks[number]
        until_us = _LAG * clock.work_us
        while any(self.clocks[each].work_us < until_us for each in self._running - {number}):
            clock.check()
            time.sleep(_TICK_S)
        merged = own.snapshot()
        merged.listener = None
        for stamp, other, finding in self._in_order():
            if other != number and stamp < until_us:
                merged.take(finding)
        own.adopt(merged)
        return any(each.work_us >= until_us for each in self.clocks if each is not clock)
