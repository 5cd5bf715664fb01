"""The deadline, the wish to stop, and a count of work that is the same in every run."""

import copy
import time
from math import inf
from threading import Event, Lock

INTERRUPT = Event()  # while it is set, the time of every clock is up
_COUNTING = Lock()


class Stopped(Exception):
    """Unwinds the search when the time is up or the user has interrupted."""


class Clock:
    """Counts from the start of the user's call.

    `work_us` estimates the time of all that was solved from its size and its iterations. Every
    decision but the deadline goes by it, so that the machine's speed changes no result.
    """

    def __init__(self, limit_s: float) -> None:
        self._started = time.monotonic()
        self._parent: Clock | None = None
        self.limit_s = limit_s
        self.reserve_s = 0.0  # kept back for what must follow the search
        self.cancelled = False
        self.work_us, self.most_work_us = 0, inf

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self._started

    @property
    def left_s(self) -> float:
        if self.cancelled or self.work_us > self.most_work_us or INTERRUPT.is_set():
            return 0.0
        if self._parent:
            return self._parent.left_s
        return max(self.limit_s - self.reserve_s - self.elapsed_s, 0.0)

    @property
    def is_up(self) -> bool:
        return self.left_s <= 0

    def part(self, share: float = 1.0) -> "Clock":
        """A clock for one stage, which may use this share of the time that is left."""
        stage = copy.copy(self)
        stage.limit_s = self.limit_s if share == 1 else self.elapsed_s + share * self.left_s
        return stage

    def fork(self) -> "Clock":
        """A clock for another thread. It stops with this one, and counts its own work."""
        fork = copy.copy(self)
        fork._parent, fork.work_us = self, 0
        return fork

    def spend(self, work_us: float) -> None:
        with _COUNTING:
            self.work_us += int(work_us)

    def check(self) -> None:
        if self.is_up:
            raise Stopped
