"""Lets Ctrl-C end a search with its best schedule, as the time limit would."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from hydromarket.errors import MarketError
from hydromarket.solve.clock import INTERRUPT


@contextmanager
def keeping_the_best_schedule() -> Iterator[threading.Event]:
    """A second Ctrl-C interrupts as usual, and so does the first if there is no schedule yet.

    It gives an event that tells afterwards whether Ctrl-C was pressed.
    """
    usual, pressed = signal.getsignal(signal.SIGINT), threading.Event()
    if (
        usual is not signal.default_int_handler
        or threading.current_thread() is not threading.main_thread()
    ):
        yield pressed
        return

    def stop_every_clock(*_: object) -> None:
        pressed.set()
        INTERRUPT.set()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, stop_every_clock)
    try:
        yield pressed
    except MarketError:
        if INTERRUPT.is_set():
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, usual)
        INTERRUPT.clear()
