"""`clear_many`: days or scenarios side by side."""

import inspect
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor, Future, as_completed
from contextlib import closing, nullcontext
from dataclasses import fields
from numbers import Integral
from typing import Any, TypeVar, overload

from pandapower import pandapowerNet

from hydromarket.auction.clear import clear
from hydromarket.auction.scenarios.job import Reply, pack, run_job, worker_failure
from hydromarket.auction.scenarios.progress import Tally
from hydromarket.auction.scenarios.workers import Workers, usable_cores
from hydromarket.case.options import Options, require
from hydromarket.errors import InputError, MarketError, MarketWarning, warn
from hydromarket.messages import Advice, Message, NetKey
from hydromarket.options import is_number
from hydromarket.results.access import drop_results
from hydromarket.results.clearing import Clearing
from hydromarket.tables.faults import choose_from

Key = TypeVar("Key")
_MOST_FAILURES_NAMED = 5


@overload
def clear_many(  # type: ignore[overload-overlap]
    nets: Mapping[Key, pandapowerNet],
    executor: Executor | None = None,
    *,
    workers: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> dict[Key, Clearing | MarketError]: ...
@overload
def clear_many(
    nets: Iterable[pandapowerNet],
    executor: Executor | None = None,
    *,
    workers: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> list[Clearing | MarketError]: ...
def clear_many(
    nets: Any,
    executor: Executor | None = None,
    *,
    workers: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Any:
    """Clear several independent nets side by side, such as days or scenarios.

    Each net gets its results as from `clear`. One that fails is warned of and does not stop the
    others.

    Args:
        nets: A list or a dict of nets, each a copy of its own.
        executor: Any `concurrent.futures` executor; it is left running. By default, local
            processes, for which a script needs `if __name__ == "__main__":`.
        workers: How many local processes. By default one a core.
        progress: Count the nets that are done. By default only on a terminal or in a notebook.
        **options: Those of `clear`, for every net.

    Returns:
        A list or a dict like `nets`, with each net's `Clearing` or the `MarketError` that it
        failed with.

    Raises:
        InputError: `nets` is no list or dict of distinct nets, `executor`, `workers` or
            `progress` is wrong, or `clear` has no such option.
    """
    by_key = _by_key(nets)
    _check_arguments(executor, workers, progress, options)
    for net in by_key.values():
        drop_results(net)
    replies: dict[Any, Reply] = {}
    if by_key:
        count = min(workers or usable_cores(), len(by_key))
        with (
            Workers(count) if executor is None else nullcontext(executor) as running,
            closing(Tally(len(by_key), progress)) as tally,
        ):
            replies = _gather(by_key, running, options, tally)
    _pass_warnings_on(replies)  # last, since the caller's filters may make errors of them
    outcomes = {key: reply.outcome for key, reply in replies.items()}
    return outcomes if isinstance(nets, Mapping) else list(outcomes.values())


def _by_key(nets: Any) -> dict[Any, pandapowerNet]:
    if isinstance(nets, pandapowerNet) or not isinstance(nets, Iterable):
        raise InputError("nets must be a list or a dict of nets; for one net, use clear")
    by_key = dict(nets if isinstance(nets, Mapping) else enumerate(nets))
    first: dict[int, Any] = {}
    for key, net in by_key.items():
        if not isinstance(net, pandapowerNet):
            raise InputError(f"nets[{key!r}] must be a pandapowerNet, not a {type(net).__name__}")
        if (twin := first.setdefault(id(net), key)) is not key:
            raise InputError(
                f"nets[{twin!r}] and nets[{key!r}] are the same net, so they are not two "
                "scenarios; make each with copy.deepcopy"
            )
    return by_key


def _check_arguments(executor: Any, workers: Any, progress: Any, options: dict[str, Any]) -> None:
    """Here, rather than once in every worker."""
    if executor is not None:
        wanted = "a concurrent.futures executor; for dask, pass client.get_executor()"
        require("executor", executor, isinstance(executor, Executor), wanted)
        require("workers", workers, workers is None, "None with an executor, which has its own")
    if workers is not None:
        sound = is_number(workers) and isinstance(workers, Integral) and int(workers) > 0
        require("workers", workers, sound, "None or a whole number above 0")
    require("progress", progress, progress in (None, True, False), "None, True or False")
    known = [name for name in inspect.signature(clear).parameters if name != "net"]
    for name in options.keys() - set(known):
        raise InputError(f"clear_many's option {name!r} {choose_from(name, [*known, 'workers'])}")
    Options(**{each.name: options[each.name] for each in fields(Options) if each.name in options})


def _gather(
    nets: dict[Any, pandapowerNet], executor: Executor, options: dict[str, Any], tally: Tally
) -> dict[Any, Reply]:
    """Each net gets its results as they arrive, so that an interrupt keeps those too."""
    keys: dict[Future, Any] = {}
    replies, failed = {}, 0
    tally.show(0, 0)
    try:
        for key, net in nets.items():
            keys[_submit(executor, net, options)] = key
        for future in as_completed(keys):
            reply = replies[keys[future]] = _reply(future)
            nets[keys[future]].update(reply.results)
            failed += isinstance(reply.outcome, MarketError)
            tally.show(len(replies), failed)
    finally:
        for future in keys:
            future.cancel()
    return {key: replies[key] for key in nets}


def _submit(executor: Executor, net: pandapowerNet, options: dict[str, Any]) -> Future:
    try:
        return executor.submit(run_job, pack(net), options)
    except Exception as error:  # a pool that has broken refuses the nets that are left
        refused: Future = Future()
        refused.set_exception(error)
        return refused


def _reply(future: Future) -> Reply:
    try:
        return future.result()
    except Exception as error:  # each executor has its own for a lost worker
        return Reply(worker_failure(error))


def _pass_warnings_on(replies: dict[Any, Reply]) -> None:
    for key, reply in replies.items():
        for warning in reply.warned:
            if isinstance(warning, MarketWarning):
                warn(Message(NetKey(key), ": ", warning), warning.faults)
            else:
                warnings.warn(NetKey(key) + f": {warning[1]}", warning[0], stacklevel=3)
    failures = [
        f"net {key!r}: {type(reply.outcome).__name__}: {str(reply.outcome).partition(chr(10))[0]}"
        for key, reply in replies.items()
        if isinstance(reply.outcome, MarketError)
    ]
    if failures:
        heading = (
            f"{len(failures)} of {len(replies)} nets were not cleared; their errors are returned"
        )
        # The command reports each failure in full instead.
        warn(Message(Advice("\n  ".join([heading, *failures[:_MOST_FAILURES_NAMED]]))))
