"""What hydromarket raises and warns."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

FAULT_COLUMNS = ["table", "row", "column", "value", "problem", "remedy"]
CONFLICT_COLUMNS = ["table", "element", "limit", "period", "size", "unit", "text"]


class MarketError(Exception):
    """The base of hydromarket's own errors. Catch it to catch any of them."""


class InputError(MarketError, ValueError):
    """The net, a file or an argument is wrong. It is also a `ValueError`.

    Attributes:
        faults: A DataFrame with a row for each fault in a table, and the columns `table`,
            `row`, `column`, `value`, `problem` and `remedy`. It is empty for other faults. The
            problem says what is wrong and what to do. The remedy repeats the latter where the
            check sets it apart, and is otherwise "".
    """

    def __init__(self, message: str, faults: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.faults = pd.DataFrame(columns=FAULT_COLUMNS) if faults is None else faults


class InfeasibleError(MarketError):
    """No schedule meets every limit.

    Attributes:
        conflicts: A DataFrame with a row for each limit involved, and the columns `table`,
            `element`, `limit`, `period`, `size`, `unit` and `text`. A limit with a size would
            have to give way by that much. One without stands in the way of those.
    """

    def __init__(self, message: str, conflicts: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.conflicts = pd.DataFrame(columns=CONFLICT_COLUMNS) if conflicts is None else conflicts


class SolverError(MarketError):
    """The solver failed, or found no schedule in the time allowed."""


class MarketWarning(UserWarning):
    """The work was done, but maybe not as you meant, as with doubtful input or a time limit.

    `warnings.simplefilter("error", hm.MarketWarning)` makes an error of each.

    Attributes:
        faults: As in `InputError`, for most warnings about cells, columns or elements. It
            has a row for each of them, and is empty for other warnings.
    """

    def __init__(self, message: str = "", faults: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.faults = pd.DataFrame(columns=FAULT_COLUMNS) if faults is None else faults


@contextmanager
def without_warnings() -> Iterator[None]:
    """For reading a net again that has already been warned about."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MarketWarning)
        yield


def warn(message: str, faults: pd.DataFrame | None = None) -> None:
    """Warn, pointing at the user's line rather than at ours."""
    package = str(Path(__file__).parent)
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(MarketWarning(message, faults), stacklevel=level)
