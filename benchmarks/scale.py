"""How time and memory grow. Each figure comes from a process of its own."""

import time
from collections.abc import Iterator
from pathlib import Path

import pandapower as pp

import hydromarket as hm
from benchmarks.cases import repeated_days, tied_copies
from benchmarks.timing import Row, in_new_process, peak_mb, seconds, verified
from hydromarket.solve.program.compile import compile_market


def building() -> Iterator[Row]:
    net = hm.networks.rts73()
    cases = {
        "rts73": (net, 1),
        "10 tied copies": (tied_copies(net, 10), 10),
        "168 hours": (repeated_days(net, 7), 7),
    }
    first = None
    for name, (case, size) in cases.items():
        taken_s, memory_mb = figures = in_new_process(_build, case)
        first = first or figures
        yield {
            "Case": name,
            "Size": f"{size}x",
            "Build and compile [s]": f"{taken_s:.1f} ({taken_s / first[0]:.1f}x)",
            "Memory added [MB]": f"{memory_mb:.0f} ({memory_mb / first[1]:.1f}x)",
        }


def large_case(path: Path | None) -> Iterator[Row]:
    if path is None:
        yield {"Skipped": "give the case's file with --brazil"}
        return
    clearing, memory_mb = in_new_process(_clear, path)
    yield {
        "To 0.5% [s]": seconds(clearing),
        "Gap": f"{clearing.gap:.3%}",
        "Peak memory [MB]": f"{memory_mb:.0f}",
    }


def _build(net: pp.pandapowerNet) -> tuple[float, float]:
    before_mb, started = peak_mb(), time.perf_counter()
    compile_market(hm.build(net)._market)
    return time.perf_counter() - started, peak_mb() - before_mb


def _clear(path: Path) -> tuple[hm.Clearing, float]:
    return verified(pp.from_json(str(path)), mip_gap=5e-3), peak_mb()
