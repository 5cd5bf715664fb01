"""A faulty switch is named: in an error if it would change the grid, and else in a warning."""

import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, faults, triangle


def switched(**cells):
    net = triangle()
    pp.create_switch(net, 0, 0, "l", index=4)
    net.switch = net.switch.assign(**cells)
    return net


@pytest.mark.parametrize(
    ("cells", "column", "acts_when_closed"),
    [
        *(({"et": et, "element": 9}, "element", et == "b") for et in ("b", "l", "t", "t3")),
        ({"element": "Feeder"}, "element", False),
        ({"element": None}, "element", False),
        ({"et": "line"}, "et", False),
        ({"et": "bus"}, "et", True),
        ({"et": None}, "et", False),
    ],
)
def test_a_switch_on_nothing(cells, column, acts_when_closed):
    assert faults(switched(**cells, closed=acts_when_closed))[0] == {("switch", 4, column)}
    with pytest.warns(hm.MarketWarning, match=f"switch, row 4, column {column} = "):
        assert cleared(switched(**cells, closed=not acts_when_closed)).cost == pytest.approx(7600)


def test_a_switch_away_from_its_line():
    with pytest.warns(hm.MarketWarning, match="no end of the switch's line"):
        hm.build(switched(bus=2))
