"""What hydromarket raises and warns."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

FAULT_COLUMNS = ["table", "row", "column", "value", "problem"]
CONFLICT_COLUMNS = ["table", "element", "limit", "period", "size", "unit", "text"]


class MarketError(Exception):
    """The base of every error that hydromarket raises."""


class InputError(MarketError, ValueError):
    """The net or an argument is wrong. `faults` has a row for each fault in a table."""

    def __init__(self, message: str, faults: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.faults = pd.DataFrame(columns=FAULT_COLUMNS) if faults is None else faults


class InfeasibleError(MarketError):
    """No schedule meets every limit. `conflicts` has a row for each limit involved."""

    def __init__(self, message: str, conflicts: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.conflicts = pd.DataFrame(columns=CONFLICT_COLUMNS) if conflicts is None else conflicts


class SolverError(MarketError):
    """The solver failed, or found no schedule in the time allowed."""


class MarketWarning(UserWarning):
    """The market was cleared, but maybe not as the user meant."""


@contextmanager
def without_warnings() -> Iterator[None]:
    """For reading a net again that has already been warned about."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MarketWarning)
        yield


def warn(message: str) -> None:
    """Warn, pointing at the user's line rather than at ours."""
    package = str(Path(__file__).parent)
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, MarketWarning, stacklevel=level)
