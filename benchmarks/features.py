"""What each further part costs, against the plain clearing of the same case."""

from collections.abc import Iterator
from pathlib import Path

import pandapower as pp

import hydromarket as hm
from benchmarks.cases import BUNDLED, repeated_days, varied
from benchmarks.timing import Row, require_sound, seconds, verified

_OTHER_DAY = 301  # a seed


def refinement(brazil: Path | None) -> Iterator[Row]:
    """Only the days as bundled are also cleared without it."""
    for name, build in BUNDLED.items():
        yield _refined(name, build(), plain=verified(build()))
        yield _refined(f"{name}, another day", varied(build(), _OTHER_DAY))
    for name in ("rts24", "rts73"):
        yield _refined(f"{name}, dry", BUNDLED[name](season="dry"), mip_gap=2.5e-3)
    if brazil:
        yield _refined("151 plants", pp.from_json(str(brazil)), mip_gap=5e-3)


def _refined(
    name: str, net: pp.pandapowerNet, plain: hm.Clearing | None = None, mip_gap: float = 1e-3
) -> Row:
    refined = verified(net, refine=True, mip_gap=mip_gap, time_limit_s=240)
    return {
        "Case": name,
        "Worst error without": f"{plain.hydro_error_percent:.2f}%" if plain else "",
        "With it": f"{refined.hydro_error_percent:.4f}%",
        "Welfare": f"{refined.welfare / refined.unrefined_welfare - 1:+.2%}",
        "Refined gap": f"{refined.refined_gap:.3%}",
        "Time [s]": f"{refined.seconds:.1f}",
        "Against no refining": f"{refined.seconds / plain.seconds:.1f}x" if plain else "",
    }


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
