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
    for (name, build), (losses, segments) in product(BUNDLED.items(), LOSSES.items()):
        net = build()
        if segments and net.line.empty:
            continue
        row = {"Case": name, "Losses": losses if len(net.line) else "no grid"}
        for gap in GAPS:
            options = {"mip_gap": gap, "loss_segments": segments, "time_limit_s": 180}
            row[f"{gap:.2%}: as bundled"] = seconds(verified(net, **options))
            others = sorted(
                (verified(varied(net, seed), **options) for seed in SEEDS),
                key=lambda each: each.seconds,
            )
            row[f"{gap:.2%}: median"] = seconds(others[len(others) // 2])
            row[f"{gap:.2%}: worst"] = seconds(others[-1])
        yield row


def without_hydraulics() -> Iterator[Row]:
    for losses, segments in LOSSES.items():
        clearing = verified(
            hm.networks.rts73(), hydraulics=False, loss_segments=segments, mip_gap=1e-4
        )
        yield {"Losses": losses, "rts73 to 0.01% [s]": seconds(clearing)}


def time_limits() -> Iterator[Row]:
    for name, limit_s in (("cascade10_a", 3), ("rts24", 10), ("rts73", 30)):
        clearing = verified(BUNDLED[name](), mip_gap=0, time_limit_s=limit_s)
        yield {"Case": name, "Limit [s]": str(limit_s), "Taken [s]": seconds(clearing)}
