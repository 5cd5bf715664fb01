"""Local worker processes that fail alone.

In a `ProcessPoolExecutor`, one process that is killed for its memory fails every pending job.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any

from hydromarket.errors import SolverError

# A forked child inherits the locks of HiGHS's threads without the threads, and hangs.
_CONTEXT = multiprocessing.get_context("spawn")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers(Executor):
    """Each process is fed by a thread, and is replaced if it dies."""

    def __init__(self, count: int) -> None:
        self._all = [_Worker() for _ in range(count)]
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        for worker in self._all:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(count, "hydromarket-worker")

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        return self._threads.submit(self._run, (fn, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """At once, also in the middle of a job: after Ctrl-C nobody waits for its result."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._all:
            worker.stop()
        self._threads.shutdown(wait=wait)

    def _run(self, call: tuple) -> Any:
        worker = self._idle.get()
        try:
            return worker.run(call)
        finally:
            self._idle.put(worker)


class _Worker:
    def __init__(self) -> None:
        self._lock, self._is_stopped = threading.Lock(), False
        self._start()

    def _start(self) -> None:
        self._is_ready = False
        self._pipe, far_end = _CONTEXT.Pipe()
        self._process = _CONTEXT.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()  # or the worker's death would not close the pipe

    def run(self, call: tuple) -> Any:
        with self._lock:
            if not (self._is_stopped or self._process.is_alive() or self._cannot_start()):
                self._start()
        try:
            self._is_ready = self._is_ready or self._pipe.recv()
            self._pipe.send(call)
            return self._pipe.recv()
        except (EOFError, OSError) as error:
            with self._lock:
                self._process.join()
            raise SolverError(self._obituary()) from error

    def stop(self) -> None:
        self._process.kill()  # first without the lock, which `run` holds while it waits
        with self._lock:
            self._is_stopped = True
            self._process.kill()
            self._process.join()

    def _cannot_start(self) -> bool:
        """It raised an error before its first job, as another in its place would."""
        return not self._is_ready and self._process.exitcode == 1

    def _obituary(self) -> str:
        if self._cannot_start():
            return (
                "the worker process could not start; in a script, call clear_many under "
                '`if __name__ == "__main__":`'
            )
        return (
            f"the worker process died with exit code {self._process.exitcode}; "
            "if memory ran out, use fewer workers"
        )


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the caller's to handle
    try:
        pipe.send(True)
        while True:
            function, args, kwargs = pipe.recv()
            pipe.send(function(*args, **kwargs))
    except (EOFError, BrokenPipeError):  # the caller is gone
        return
