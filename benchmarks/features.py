"""What each further part costs, against the plain clearing of the same case."""

from collections.abc import Iterator

import hydromarket as hm
from benchmarks.cases import BUNDLED, repeated_days
from benchmarks.timing import Row, require_sound, seconds, verified


def refinement() -> Iterator[Row]:
    for name, build in BUNDLED.items():
        plain = verified(net := build())
        before = hm.hydro_error(net).mean_error_percent
        refined = verified(net, refine=True)
        yield {
            "Case": name,
            "Plants' mean errors": f"{before.min():.2f}% to {before.max():.2f}%",
            "Worst, refined": f"{hm.hydro_error(net).mean_error_percent.max():.4f}%",
            "Welfare": f"{refined.welfare / plain.welfare - 1:+.2%}",
        } | _times(plain, refined)


def security() -> Iterator[Row]:
    for name in ("rts24", "rts73"):
        plain = verified(net := BUNDLED[name]())
        secured = verified(net, n_minus_1=True)
        n_outages = len(net.res_market_security.query("period == 0 and not splits_grid"))
        yield {
            "Case": name,
            "Outages": str(n_outages),
            "Welfare": f"{secured.welfare / plain.welfare - 1:+.2%}",
        } | _times(plain, secured)


def hull_prices() -> Iterator[Row]:
    for case in "acd":
        clearing = verified(hm.networks.cascade10(case), pricing="convex_hull")
        yield {
            "Case": f"cascade10_{case}",
            "Time [s]": seconds(clearing),
            "Pricing gap": f"{clearing.pricing_gap:.3%}",
        }


def rolling_week() -> Iterator[Row]:
    net = repeated_days(hm.networks.rts24(), 7)
    clearing = hm.clear_rolling(net, mip_gap=5e-3, time_limit_s=30, progress=False)
    require_sound(net)
    windows = net.res_market_window
    yield {
        "A week of rts24 to 0.5% [s]": f"{clearing.seconds:.0f}",
        "Slowest window [s]": f"{windows.seconds.max():.0f}",
        "Widest gap": f"{windows.gap.max():.3%}",
    }


def _times(plain: hm.Clearing, other: hm.Clearing) -> Row:
    return {
        "Plain [s]": seconds(plain),
        "With it [s]": seconds(other),
        "Ratio": f"{other.seconds / plain.seconds:.1f}",
    }
