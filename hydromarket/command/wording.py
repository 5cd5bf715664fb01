"""Puts the library's warnings and errors in the terms of the command's user."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from hydromarket.command.options import ROLLING_OPTIONS
from hydromarket.errors import MarketError
from hydromarket.messages import Advice, Given, Keyword, Message, Part
from hydromarket.options import CLEAR_OPTIONS, READ_OPTIONS

_FLAGS = {each.keyword: each.flag for each in (*CLEAR_OPTIONS, *READ_OPTIONS, *ROLLING_OPTIONS)}


def for_the_command(part: Part) -> str | None:
    """An option as its flag, such as `--decimal ,`, and advice that needs no Python."""
    if isinstance(part, Advice):
        return part.in_command
    if not (isinstance(part, Keyword | Given) and (flag := _FLAGS.get(part.name))):
        return None
    if isinstance(part, Given):
        return f"{flag} {part.shown}"
    if part.value is False:
        return f"--no-{flag[2:]}"
    return f"{flag} {part.value}" if isinstance(part.value, str) else flag


@contextmanager
def reworded(reword: Callable[[Message], Message]) -> Iterator[None]:
    """The message of each warning and error inside passes through `reword`."""
    show = warnings.showwarning

    def show_reworded(message: Warning | str, *rest: Any, **named: Any) -> None:
        show(reword(Message(message)), *rest, **named)

    with warnings.catch_warnings():
        warnings.showwarning = show_reworded
        try:
            yield
        except MarketError as error:
            error.args = (reword(Message(error)),)
            raise
