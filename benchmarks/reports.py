"""How large the HTML report is, and how long it takes to write and to open. It needs Chromium."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandapower as pp

import hydromarket as hm
from benchmarks.hard import UNSERVED_PRICE_PER_MWH
from benchmarks.timing import Row, verified
from docs.make.pictures import screenshot


def sizes_and_times(cases: Path | None) -> Iterator[Row]:
    yield _measured("rts24, dry", hm.networks.rts24("dry"), mip_gap=5e-3)
    if cases:
        net = pp.from_json(str(cases / "national1.json"))
        yield _measured("national1", net, unserved_price_per_mwh=UNSERVED_PRICE_PER_MWH)


def _measured(name: str, net: pp.pandapowerNet, **options: float) -> Row:
    clearing = verified(net, **options)
    with TemporaryDirectory() as folder:
        page, blank = Path(folder, "report.html"), Path(folder, "blank.html")
        blank.write_text("<p>Nothing</p>")
        write_s = _taken_s(lambda: hm.report(net, page))
        open_s, blank_s = _taken_s(lambda: screenshot(page)), _taken_s(lambda: screenshot(blank))
        return {
            "Case": name,
            "Size [MB]": f"{page.stat().st_size / 1e6:.1f}",
            "To write [s]": f"{write_s:.1f} ({write_s / clearing.seconds:.0%} of clearing)",
            "To open [s]": f"{open_s:.1f} ({open_s / blank_s:.1f}x a blank page)",
        }


def _taken_s(action: Callable[[], object]) -> float:
    """The median of three runs."""
    times_s = []
    for _ in range(3):
        began = time.perf_counter()
        action()
        times_s.append(time.perf_counter() - began)
    return sorted(times_s)[1]
