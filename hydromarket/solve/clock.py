"""The deadline, and the wish to stop."""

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

    def check(self) -> None:
        if self.is_up:
            raise Stopped
