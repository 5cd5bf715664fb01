"""Clears one saved net in a process of its own, with whichever hydromarket is on the path.

    python one_run.py NET.json '{"mip_gap": 0.001}'

It uses only the public interface, so that it also serves an older release.
"""

import io
import json
import os
import re
import resource
import sys
import time
import warnings
from contextlib import redirect_stderr, suppress

import pandapower as pp

import hydromarket as hm


class FirstSchedule(io.StringIO):
    """Takes the progress line, and notes when that first shows a welfare."""

    seen: float | None = None

    def write(self, text: str) -> int:
        if self.seen is None and re.search(r"welfare -?\d", text):
            self.seen = time.perf_counter()
        return len(text)


def main(path: str, options: str) -> None:
    warnings.simplefilter("ignore")
    net, gap = pp.from_json(path), None
    hm.clear(hm.networks.cascade10(), mip_gap=0.05, progress=False)  # loads what loads lazily
    started = time.perf_counter()
    with suppress(hm.SolverError), redirect_stderr(progress := FirstSchedule()):
        gap = hm.clear(net, progress=True, **json.loads(options)).gap
    figures = {
        "seconds": time.perf_counter() - started,
        "first_s": progress.seen and progress.seen - started,
        "gap": gap,
        "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "violations": 0 if gap is None else len(hm.verify(net)),
    }
    print(json.dumps(figures), flush=True)
    os._exit(0)  # a solver may still be on its way to the time limit


if __name__ == "__main__":
    main(*sys.argv[1:])
