"""One net's clearing, as it travels to a worker and back."""

import pickle
import threading
import traceback
import warnings
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from pandapower import pandapowerNet

from hydromarket.auction.clear import clear
from hydromarket.errors import InputError, MarketError, MarketWarning, SolverError
from hydromarket.results.clearing import Clearing
from hydromarket.results.schema import SUMMARY

# pandas' indexes and Python's warning filters are not safe across threads.
_ONE_NET_A_PROCESS = threading.Lock()


@dataclass
class Reply:
    outcome: Clearing | MarketError
    results: dict[str, pd.DataFrame] = field(default_factory=dict)
    warned: list[MarketWarning | tuple[type[Warning], str]] = field(default_factory=list)


def pack(net: pandapowerNet) -> bytes:
    """As bytes, a net is a copy under every executor, and none looks inside it for tasks."""
    try:
        return pickle.dumps(net)
    except Exception as error:  # pickle raises whatever the object does
        raise InputError(f"the net holds something that cannot go to a worker: {error}") from error


def run_job(packed: bytes, options: dict[str, Any]) -> Reply:
    """Runs in the worker. Only the results go back, not the net."""
    results: dict[str, pd.DataFrame] = {}
    outcome: Clearing | MarketError
    with _ONE_NET_A_PROCESS, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MarketWarning)  # the caller's filters apply later
        try:
            net = pickle.loads(packed)
            outcome = clear(net, progress=False, **options)
            results = {name: table for name, table in net.items() if name.startswith(SUMMARY)}
        except MarketError as error:
            outcome = error
        except Exception as error:  # as text, since the error itself may not survive pickling
            outcome = worker_failure(error)
            outcome.add_note(traceback.format_exc())
    warned = [  # those of other libraries as text, like their errors
        each.message
        if isinstance(each.message, MarketWarning)
        else (each.category, str(each.message))
        for each in caught
    ]
    return Reply(outcome, results, warned)


def worker_failure(error: BaseException) -> MarketError:
    if isinstance(error, MarketError):
        return error
    failure = SolverError(f"the worker failed: {type(error).__name__}: {error}")
    failure.__cause__ = error
    return failure
