"""Runs long work in a thread, so that the caller's stays free for Ctrl-C and the deadline."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from hydromarket.solve.clock import INTERRUPT, Clock
from hydromarket.solve.program.matrices import Program
from hydromarket.solve.progress import ProgressLine
from hydromarket.solve.record import Record
from hydromarket.solve.search.loop import PLAIN, Request, search

_TICK_S = 0.2
_GRACE = 1.03  # of the time limit; a solver that has not stopped by then is left to stop alone


def supervise(work: Callable[[], None], clock: Clock, tick: Callable[[], None]) -> None:
    """Wait for the work, calling `tick` meanwhile. The clock is spent afterwards."""
    pool = ThreadPoolExecutor(1, "hydromarket")
    try:
        running = pool.submit(work)
        while not running.done() and (left_s := _GRACE * clock.limit_s - clock.elapsed_s) > 0:
            if INTERRUPT.is_set():
                return
            tick()
            wait([running], min(_TICK_S, left_s))
        if running.done():
            running.result()
    finally:
        clock.cancelled = True
        pool.shutdown(wait=False)


def run_search(
    program: Program,
    mip_gap: float,
    clock: Clock,
    progress: ProgressLine,
    suffices: Callable[[Record], bool] | None = None,
    request: Request = PLAIN,
) -> Record:
    """Once a record `suffices`, the search gets as long again, and a moment more, to better it."""
    record = Record(program, mip_gap, logs=suffices is None)

    def tick() -> None:
        if suffices and suffices(record):
            clock.limit_s = min(clock.limit_s, 2 * clock.elapsed_s + 3)
        progress.show(record, clock)

    try:
        supervise(lambda: search(program, record, clock, request), clock, tick)
        final = record.snapshot()
        progress.show(final, clock, "done" if final.is_done else "stopped")
        return final
    finally:
        progress.close()
