"""The deadline, and the wish to stop."""

import copy
import time


class Stopped(Exception):
    """Unwinds the search when the time is up or the user has interrupted."""


class Clock:
    """Counts from the start of the user's call."""

    def __init__(self, limit_s: float) -> None:
        self._started = time.monotonic()
        self.limit_s = limit_s
        self.reserve_s = 0.0  # kept back for what must follow the search
        self.cancelled = False

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self._started

    @property
    def left_s(self) -> float:
        return 0.0 if self.cancelled else max(self.limit_s - self.reserve_s - self.elapsed_s, 0.0)

    @property
    def is_up(self) -> bool:
        return self.left_s <= 0

    def part(self, share: float = 1.0) -> "Clock":
        """A clock for one stage, which may use this share of the time that is left."""
        stage = copy.copy(self)
        stage.limit_s = self.limit_s if share == 1 else self.elapsed_s + share * self.left_s
        return stage

    def check(self) -> None:
        if self.is_up:
            raise Stopped
