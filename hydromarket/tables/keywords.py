"""Refuses a misspelt keyword, naming the right one."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from hydromarket.errors import InputError
from hydromarket.tables.faults import likely_slip, suggestion

P = ParamSpec("P")
R = TypeVar("R")


def spellchecked(function: Callable[P, R]) -> Callable[P, R]:
    """Refuse a misspelt keyword with the right one, where Python would hide or merely name it."""
    parameters = inspect.signature(function).parameters
    known = [name for name in parameters if name != "kwargs"]

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        check_keywords(function.__name__, kwargs, known, "kwargs" in parameters)
        return function(*args, **kwargs)

    return checked


def check_keywords(
    function: str, given: dict[str, Any], known: list[str], open_ended: bool
) -> None:
    for keyword in given.keys() - set(known):
        hint = likely_slip(keyword, known) or (
            "" if open_ended else suggestion(keyword, known, 0.5)
        )
        if hint or not open_ended:
            hint = hint or f"it takes {', '.join(known)}"
            raise InputError(f"{function} has no keyword {keyword!r}; {hint}")
