"""Puts the library's warnings and errors in the terms of the command's user."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from hydromarket.errors import MarketError

# Advice to a programmer, and the same to someone who has only the files.
_ADVICE = {
    ": see the error's `faults` table": "",
    ": see the error's `conflicts` table": "",
    "set net.bus.zone": "give a bus this zone",
    "without a cost or offer; give a value": (
        "without an offer; give it a price, rows in the sheet offer, or a fixed p_mw"
    ),
    "without a cost or bid; give a value": (
        "without a bid; give its demand here, or for every period in the sheet load.p_mw"
    ),
    "The net holds the results": "Any outputs hold the results",
}


def for_files(message: str) -> str:
    for advice, plain in _ADVICE.items():
        message = message.replace(advice, plain)
    return message


@contextmanager
def reworded(reword: Callable[[str], str | None]) -> Iterator[None]:
    """Each warning and error inside passes through `reword`. A warning may give None, to go."""
    show = warnings.showwarning

    def show_reworded(message: Warning | str, *rest: Any, **named: Any) -> None:
        if (text := reword(str(message))) is not None:
            show(text, *rest, **named)

    with warnings.catch_warnings():
        warnings.showwarning = show_reworded
        try:
            yield
        except MarketError as error:
            error.args = (reword(str(error)),)
            raise
