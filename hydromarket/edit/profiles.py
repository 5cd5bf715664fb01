"""Creates rows of `market_profile`: singly, from a wide table, or from pandapower's controllers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandapower import pandapowerNet
from pandapower.control import ConstControl

from hydromarket.arrays import Ints
from hydromarket.edit.append import append
from hydromarket.edit.create_periods import create_periods
from hydromarket.edit.signatures import arguments, documented, plural
from hydromarket.errors import InputError, warn
from hydromarket.messages import some
from hydromarket.tables.declaration.schema import MARKET_PROFILE
from hydromarket.tables.faults import spans, suggestion
from hydromarket.tables.keys import frame_of
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.periods import period_index


@documented(
    MARKET_PROFILE,
    period="one period's number, or several. By default every period",
    value="one value, or one for each of those periods, in the column's unit",
)
def create_market_profile(
    net: pandapowerNet,
    table: str,
    element: int,
    column: str,
    period: ArrayLike | None = None,
    value: ArrayLike | None = None,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Let one number of one element change with time."""
    if period is None:
        period = np.arange(len(period_index(net)))
        _warn_of_other_labels(value, period_index(net))
    rows = append(net, MARKET_PROFILE, arguments(MARKET_PROFILE, locals()), index)
    return rows if np.ndim(period) or np.ndim(value) else int(rows[0])  # type: ignore[arg-type]


create_market_profiles = plural(MARKET_PROFILE, create_market_profile)


@spellchecked
def profiles_from_frame(net: pandapowerNet, table: str, column: str, frame: pd.DataFrame) -> Ints:
    """Add profiles from a DataFrame with a row for each period and a column for each element.

    A profile lets one number of an element change with time. A series that leaves periods out
    is warned of.

    Args:
        net: The net. If it has no periods, it gets them from the frame's DatetimeIndex.
        table: The elements' table, such as "load".
        column: The column that varies, such as "p_mw".
        frame: The values. Its rows go by period number or by start, and its columns by the
            elements' indices or names.

    Returns:
        The indices of the new rows of `net.market_profile`.

    Raises:
        InputError: A label fits no element or no period, or a value is missing. The net is
            unchanged.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"frame must be a DataFrame, not a {type(frame).__name__}")
    draft = pandapowerNet(dict(net))  # so that a refusal leaves no periods behind
    if frame_of(net, "period").empty and isinstance(frame.index, pd.DatetimeIndex):
        create_periods(draft, frame.index)
    elements = [_element(net, table, label) for label in frame.columns]
    columns = {
        "table": table,
        "element": np.tile(elements, len(frame)),
        "column": column,
        "period": np.repeat(_period_numbers(draft, frame.index), len(elements)),
        "value": frame.to_numpy().ravel(),
    }
    rows = append(draft, MARKET_PROFILE, columns)
    _warn_of_gaps(draft, table, column, elements)
    net.update(draft)
    return rows


@spellchecked
def profiles_from_controllers(net: pandapowerNet, time_steps: Iterable[Any] | None = None) -> Ints:
    """Add the time series of each pandapower `ConstControl` in service as a profile.

    Args:
        net: A net with periods, and with controllers that have a data source.
        time_steps: For each period, its row in the data sources. By default that is the
            period's number or, in a source that is indexed by time, its start.

    Returns:
        The indices of the new rows of `net.market_profile`.

    Raises:
        InputError: The net has no periods or no such controller, or the time steps do not fit
            the periods and the sources.
    """
    if frame_of(net, "period").empty:
        raise InputError(
            "the net has no periods; call hm.create_periods first, to say how long a time step is"
        )
    periods = period_index(net)
    steps = None if time_steps is None else list(time_steps)
    if steps is not None and len(steps) != len(periods):
        raise InputError(f"time_steps has {len(steps)} entries for {len(periods)} periods")
    parts = [
        _controlled(row, controller, periods, steps)
        for row, controller in _time_series_controllers(net)
    ]
    if not parts:
        raise InputError("the net has no ConstControl in service with a data source")
    return append(net, MARKET_PROFILE, dict(pd.concat(parts, ignore_index=True).items()))


def warn_of_unread_controllers(net: pandapowerNet, profiled: Iterable[tuple[str, str]]) -> None:
    unread = [
        row
        for row, each in _time_series_controllers(net)
        if (each.element, each.variable) not in profiled
    ]
    if unread:
        warn(
            f"the time series of controller {unread} are not used; "
            "hm.profiles_from_controllers(net) adds them"
        )


def _warn_of_other_labels(value: Any, periods: pd.Index) -> None:
    """A Series goes by position, so its own times or numbers must not tell of another order."""
    if not isinstance(value, pd.Series) or len(value) != len(periods):
        return
    if isinstance(value.index, pd.DatetimeIndex) and isinstance(periods, pd.DatetimeIndex):
        times = [value.index, periods]
        if any(each.tz is None for each in times):
            times = [each.tz_localize(None) for each in times]
        agrees = (times[0] == times[1]).all()
    else:
        agrees = value.index.dtype.kind not in "iM" or value.index.is_monotonic_increasing
    if not agrees:
        warn(
            "market_profile, column value: the Series is taken in its order, though its index is "
            "not that of the periods; hm.profiles_from_frame goes by the index"
        )


def _warn_of_gaps(net: pandapowerNet, table: str, column: str, elements: list[int]) -> None:
    """A limit or state that has one value in some periods is a derating or an outage."""
    rows, periods = frame_of(net, "market_profile"), pd.RangeIndex(len(period_index(net)))
    if rows.empty:
        return
    rows = rows[(rows.table == table) & (rows.column == column) & rows.element.isin(elements)]
    series = rows.groupby("element")
    short = series.period.nunique() < len(periods)
    if column.startswith(("min_", "max_")) or column in ("in_service", "must_run", "df"):
        short &= series.value.nunique() > 1
    if short.any() and len(frame_of(net, "period")):
        missing = periods.difference(series.get_group(short.idxmax()).period)
        warn(
            f"{table} {some(short.index[short])}: the series of {column} leaves out "
            f"{spans(missing)}, where the value in net.{table} holds; complete the frame, or name "
            "the periods in hm.create_market_profile if that is meant"
        )


def _time_series_controllers(net: pandapowerNet) -> Iterator[tuple[int, ConstControl]]:
    frame = frame_of(net, "controller")
    for row, controller in (
        frame.object[frame.in_service.astype(bool)].items() if len(frame) else ()
    ):
        if isinstance(controller, ConstControl) and controller.data_source is not None:
            yield row, controller


def _controlled(
    row: int, controller: ConstControl, periods: pd.Index, steps: list[Any] | None
) -> pd.DataFrame:
    source, elements = controller.data_source, np.atleast_1d(controller.element_index)
    if steps is None:
        by_time = isinstance(getattr(getattr(source, "df", None), "index", None), pd.DatetimeIndex)
        steps = list(periods if by_time else range(len(periods)))
    try:
        values = [
            source.get_time_step_value(step, controller.profile_name, controller.scale_factor)
            for step in steps
        ]
    except KeyError as error:
        raise InputError(
            f"controller, row {row}: its data source has no {error}; check time_steps"
        ) from error
    return pd.DataFrame(
        {
            "table": controller.element,
            "element": np.tile(elements, len(steps)),
            "column": controller.variable,
            "period": np.repeat(np.arange(len(steps)), len(elements)),
            "value": np.concatenate([np.broadcast_to(each, elements.shape) for each in values]),
        }
    )


def _element(net: pandapowerNet, table: str, label: Any) -> int:
    if not isinstance(label, str):
        return label
    frame = frame_of(net, table)
    names = frame["name"].dropna().astype(str) if "name" in frame else pd.Series(dtype=str)
    matches = set(names.index[names == label])
    if label.isdecimal() and int(label) in frame.index:  # a header read from a file is text
        matches.add(int(label))
    if len(matches) != 1:
        problem = (
            f"fits rows {sorted(matches)}; use integer indices"
            if matches
            else f"is no name or index there; {suggestion(label, names)}"
        )
        raise InputError(f"{table}: the column {label!r} {problem}".rstrip("; "))
    return matches.pop()


def _period_numbers(net: pandapowerNet, labels: pd.Index) -> np.ndarray:
    if not isinstance(labels, pd.DatetimeIndex):
        return labels.to_numpy()
    starts = period_index(net)
    if not isinstance(starts, pd.DatetimeIndex) or (starts.tz is None) != (labels.tz is None):
        raise InputError(
            "to go by time, the frame and the periods both need starts with a time zone, or "
            "both without"
        )
    numbers = starts.get_indexer(labels)
    if (numbers < 0).any():
        raise InputError(
            f"no period starts at {labels[numbers < 0][0]}; cut or resample the frame "
            "to the periods"
        )
    return numbers
