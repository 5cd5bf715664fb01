import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import PatchCollection
from matplotlib.text import Annotation

import hydromarket as hm
from hydromarket.analysis.series.bus_layout import schematic
from tests import pictured
from tests.markets import grid, line, near
from tests.plot.drawn import labelled, legend


def rivers(names, links):
    net = grid()
    hm.create_hydro_reservoirs(net, 0, 1, [1] * len(names), name=list(names))
    net["cascade_link"] = pd.DataFrame(links, columns=["from_reservoir", "to_reservoir", "delay_h"])
    return net


def places(ax):
    return {text.get_text(): text.xy for text in ax.texts if isinstance(text, Annotation)}


def delays(ax):
    return {
        text.get_text(): text.get_position() for text in ax.texts if type(text) is not Annotation
    }


def buses(ax):
    return next(each for each in ax.collections if isinstance(each, PatchCollection))


def test_the_longest_tributary_keeps_the_lane():
    net = rivers("abcdef", [(0, 3, 0.5), (1, 2, 2), (2, 3, np.nan), (3, 4, 4)])
    ax = hm.plot.cascade(net)
    expected = {"b": (0, 0), "c": (1, 0), "d": (2, 0), "e": (3, 0), "a": (1, 1), "f": (0, 2)}
    assert places(ax) == expected
    assert delays(ax).keys() == {"0.5 h", "2 h", "0 h", "4 h"}
    assert delays(ax)["4 h"] == near([2.5, 0])
    assert places(hm.plot.cascade(net, "a")).keys() == set("abcde")


def test_forks_twin_links_and_loops_cover_nothing():
    ax = hm.plot.cascade(
        rivers("abcd", [(0, 1, 1), (0, 1, 2), (1, 2, 3), (0, 2, 4), (0, 3, 5), (2, 1, 6)])
    )
    at = places(ax)
    assert at["a"][0] < at["b"][0] < at["c"][0]
    assert at["a"][0] < at["d"][0]
    assert len({*at.values(), *delays(ax).values()}) == 4 + 6


def test_a_bypass_keeps_clear_of_the_reservoir_it_passes():
    ax = hm.plot.cascade(rivers("abcde", [(0, 1, 1), (1, 2, 1), (2, 4, 1), (0, 3, 9), (3, 4, 1)]))
    assert (places(ax)["b"], places(ax)["d"]) == ((1, 0), (2, 1))
    assert delays(ax)["9 h"] == near([1, 0.5])


def test_a_reservoir_shows_its_plants_and_its_name_as_text():
    net = rivers([pictured.FORMULA, "b"], [(0, 1, 1)])
    net["hydro_plant"] = pd.DataFrame({"gen": [0, 1], "reservoir": [1, 1]})
    ax = hm.plot.cascade(net)
    ax.figure.canvas.draw()
    assert list(places(ax)) == ["b\n2 plants", pictured.FORMULA]
    assert labelled(ax, "No plant").get_offsets().data == near([[0, 0]])


def test_a_link_to_nowhere_is_refused():
    with pytest.raises(hm.InputError, match=r"cascade_link \[0\]"):
        hm.plot.cascade(rivers("a", [(0, 9, 1)]))


def test_the_grid_has_prices_and_its_full_line_at_the_geodata():
    net = pictured.meshed()
    points = [[0, 0], [1, 2], [3, 0]]
    net.bus["geo"] = [*(f'{{"coordinates": {xy}, "type": "Point"}}' for xy in points), None]
    ax = hm.plot.grid(net)
    assert buses(ax).get_array().data == near([-60, 20, 100])
    assert labelled(ax, "At its limit").get_segments()[0] == near([[0, 0], [3, 0]])
    assert len(labelled(ax, "Branch").get_segments()) == 2
    assert "1 bus without geodata left out" in ax.get_title("left")


def test_a_net_without_geodata_is_laid_out_and_left_alone():
    net = pictured.meshed()
    ax = hm.plot.grid(net)
    assert buses(ax).get_array().mask.tolist() == [False, False, False, True]
    assert legend(ax) == ["Branch", "At its limit", "No price"]
    assert net.bus.geo.isna().all()


@pytest.mark.parametrize(
    ("market", "entries"),
    [
        (pictured.exporter, ["At its limit"]),
        (pictured.river_without_water_or_grid, ["Branch"]),
        (pictured.priceless, ["Branch", "No price"]),
    ],
)
def test_other_grids(market, entries):
    assert legend(hm.plot.grid(market())) == entries


def test_a_large_grid_names_its_extremes_in_the_legend(monkeypatch):
    monkeypatch.setattr("hydromarket.plot._grid._MOST_LABELLED_BUSES", 2)
    ax = hm.plot.grid(pictured.meshed())
    assert legend(ax)[2:4] == ["Dearest: bus 2, 100.00", "Cheapest: bus 0, -60.00"]
    assert not ax.texts


def test_a_single_bus():
    assert buses(hm.plot.grid(pictured.battery(), 1)).get_array().data == near([500])


def test_the_schematic_of_a_chain_is_straight():
    net = grid(4)
    for bus in range(3):
        line(net, bus, bus + 1)
    xy = schematic(net).to_numpy()
    assert np.hypot(*(xy - xy[0]).T) == near([0, 1, 2, 3], 0.05)
