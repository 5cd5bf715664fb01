"""The whole call on the bundled cases, and on days that they were not tuned on."""

from collections.abc import Iterator
from itertools import product

import hydromarket as hm
from benchmarks.cases import BUNDLED, varied
from benchmarks.timing import Row, seconds, verified

SEEDS = range(101, 106)
GAPS = (2.5e-3, 1e-3)
LOSSES = {"default": None, "10 pieces": 10}


def bundled_and_varied() -> Iterator[Row]:
    for (name, build), gap in product(BUNDLED.items(), GAPS):
        net, options = build(), {"mip_gap": gap, "time_limit_s": 120}
        others = sorted(
            (verified(varied(net, seed), **options) for seed in SEEDS),
            key=lambda each: each.seconds,
        )
        yield {
            "Case": name,
            "Gap": f"{gap:.2%}",
            "As bundled": seconds(verified(net, **options)),
            "With 10 loss pieces": seconds(verified(net, loss_segments=10, **options))
            if len(net.line)
            else "",
            "Median of 5 other days": seconds(others[len(others) // 2]),
            "Worst": seconds(others[-1]),
        }


def without_hydraulics() -> Iterator[Row]:
    for losses, segments in LOSSES.items():
        clearing = verified(
            hm.networks.rts73(), hydraulics=False, loss_segments=segments, mip_gap=1e-4
        )
        yield {"Losses": losses, "rts73 to 0.01% [s]": seconds(clearing)}


def time_limits() -> Iterator[Row]:
    for name, limit_s in (("cascade10_a", 3), ("rts24", 10), ("rts73", 45)):
        clearing = verified(BUNDLED[name](), mip_gap=0, time_limit_s=limit_s)
        yield {"Case": name, "Limit [s]": str(limit_s), "Taken [s]": seconds(clearing)}
