"""The manual's page on an operator's day, with the small deck in place of a real one."""

import pytest

from docs.make.pages import ROOT, STEP, with_outputs
from docs.make.pictures import sources
from tests.io.dessem.market_deck import write_market_deck

PAGE = ROOT / "docs/tutorials/operator.md"


def replace_forecast_by_dispatch(deck):
    """pdo_sist.dat has wind and sun in its ninth column: here 25 MW in S, and 10 in SE."""
    (deck / "renovaveis.dat").unlink()
    rule = "------;--------;\n"
    rows = [
        f"{period};LEVE;{name};0;0;-;0;0;{p_mw}{';0' * 11};\n"
        for period in (1, 2, 3)
        for name, p_mw in (("SE", 10), ("S", 25))
    ]
    (deck / "pdo_sist.dat").write_text("".join([rule, "header\n", rule, *rows]))


@pytest.mark.parametrize(
    ("has_forecast", "renewable_mw", "price"), [(True, 30, 900), (False, 35, 800)]
)
def test_the_page_counts_wind_and_sun_once(tmp_path, has_forecast, renewable_mw, price):
    """SE lacks 15 MW at the peak. With 10 of its own wind, OLEO's cheaper configuration will do."""
    deck = tmp_path / "deck"
    deck.mkdir()
    write_market_deck(deck)
    if not has_forecast:
        replace_forecast_by_dispatch(deck)

    shown = "".join(step["shown"] or "" for step in STEP.finditer(with_outputs(PAGE, tmp_path)))
    (row,) = (line for line in shown.splitlines() if line.startswith("renewable"))
    assert float(row.split()[1]) == 4 * renewable_mw  # the deck has four hours
    assert f"The price at bus SE is {price}.00 BRL/MWh" in shown
    assert sources(PAGE, tmp_path)
