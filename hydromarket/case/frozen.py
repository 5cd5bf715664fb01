"""The base of the case's records, which never change and so can be shared."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from hydromarket.tables.inputs import Inputs

_Rest = ParamSpec("_Rest")
_Record = TypeVar("_Record")
_Reader = Callable[Concatenate[Inputs, _Rest], _Record]


class Frozen:
    """Makes a dataclass's arrays read-only, so that no later layer can change the case."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


def empty_without(*tables: str) -> Callable[[_Reader[_Rest, _Record]], _Reader[_Rest, _Record]]:
    """Marks a reader whose record depends only on the periods if these tables have no rows.

    That empty record is then read once, which is most of the time that a small market takes.
    """

    def marked(read: _Reader[_Rest, _Record]) -> _Reader[_Rest, _Record]:
        latest: list[tuple[bytes, _Record] | None] = [None]

        @wraps(read)
        def reader(inputs: Inputs, /, *others: _Rest.args, **named: _Rest.kwargs) -> _Record:
            if inputs.has(*tables):
                return read(inputs, *others, **named)
            periods, known = inputs.duration_h.tobytes(), latest[0]
            if known is None or known[0] != periods:
                latest[0] = known = periods, read(inputs, *others, **named)
            return known[1]

        return reader

    return marked
