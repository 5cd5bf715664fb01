"""What every suite does: clear, verify, and word a time."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import pandapower as pp

import hydromarket as hm

Row = dict[str, str]
Result = TypeVar("Result")


def verified(net: pp.pandapowerNet, **options: Any) -> hm.Clearing:
    """A time counts only for a schedule that is right."""
    clearing = hm.clear(net, progress=False, **options)
    require_sound(net)
    return clearing


def require_sound(net: pp.pandapowerNet) -> None:
    if len(violations := hm.verify(net)):
        raise SystemExit(f"the schedule is wrong:\n{violations}")


def seconds(clearing: hm.Clearing) -> str:
    reached = clearing.status == "optimal"
    return f"{clearing.seconds:.1f}" + ("" if reached else f" (stopped at {clearing.gap:.3%})")


def in_new_process(function: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_mb() -> float:
    """Of this process so far, on Linux."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return float(status["VmHWM"].split()[0]) / 1024
