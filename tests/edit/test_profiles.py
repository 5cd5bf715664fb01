import pandapower as pp
import pandas as pd
import pytest
from pandapower.control import ConstControl
from pandapower.timeseries import DFData

import hydromarket as hm
from tests.markets import cleared, grid, near, result, station

TIMES = pd.date_range("2026-06-01", periods=3, freq="15min", tz="America/Sao_Paulo")


def two_loads(periods=True):
    net = grid(periods=3)
    if not periods:
        del net["period"]
    station(net, 100, 10)
    pp.create_loads(net, [0, 0], 1, name=["mill", "town"], index=[4, 2])
    return net


def test_a_wide_frame_by_name_and_index_brings_its_periods():
    net = two_loads(periods=False)
    hm.profiles_from_frame(
        net, "load", "p_mw", pd.DataFrame({"town": [1, 2, 3], 4: [7, 8, 9]}, TIMES)
    )
    assert cleared(net).cost == pytest.approx(30 * 10 / 4)
    found = hm.get_result(net, "load", "p_mw")
    assert found[[2, 4]].to_numpy() == near([[1, 7], [2, 8], [3, 9]])
    assert found.index.equals(TIMES)


def test_a_frame_goes_by_time_not_by_position():
    net = two_loads(periods=False)
    hm.create_periods(net, TIMES)
    last = pd.DataFrame({2: [5]}, TIMES[2:].tz_convert("UTC"))
    with pytest.warns(hm.MarketWarning, match="load 2: the series of p_mw leaves out periods 0-1"):
        hm.profiles_from_frame(net, "load", "p_mw", last)
    cleared(net)
    assert hm.get_result(net, "load", "p_mw")[2].tolist() == [1, 1, 5]


@pytest.mark.parametrize(
    ("frame", "said"),
    [
        (pd.DataFrame({"twon": [1, 2, 3]}, TIMES), "did you mean 'town'"),
        (
            pd.DataFrame({"town": [1, None, 3]}, TIMES),
            "row 1, column value.*load 2 has no p_mw in period 1",
        ),
        (pd.DataFrame({9: [1, 2, 3]}, TIMES), "no such load"),
    ],
)
def test_a_bad_frame_leaves_nothing_behind(frame, said):
    net = two_loads(periods=False)
    with pytest.raises(hm.InputError, match=said):
        hm.profiles_from_frame(net, "load", "p_mw", frame)
    assert "period" not in net
    assert "market_profile" not in net


def test_a_derating_may_cover_some_periods_but_a_forecast_may_not():
    net = two_loads()
    hm.profiles_from_frame(net, "gen", "max_p_mw", pd.DataFrame({0: [40, 40]}))
    with pytest.warns(hm.MarketWarning, match="leaves out period 1"):
        hm.profiles_from_frame(net, "gen", "min_p_mw", pd.DataFrame({0: [1, 2]}, [0, 2]))


@pytest.mark.parametrize("index", [TIMES + pd.Timedelta(hours=3), TIMES[::-1], [2, 0, 1]])
def test_a_series_with_other_labels_is_warned_of(index):
    net = two_loads(periods=False)
    hm.create_periods(net, TIMES)
    hm.create_market_profile(net, "load", 4, "p_mw", value=pd.Series(1, TIMES.tz_convert("UTC")))
    with pytest.warns(hm.MarketWarning, match="taken in its order"):
        hm.create_market_profile(net, "load", 2, "p_mw", value=pd.Series(1, index))


def test_controllers_become_profiles():
    net = two_loads()
    data = DFData(pd.DataFrame({"a": [1.0, 2, 3, 4], "b": [5.0, 6, 7, 8]}))
    ConstControl(net, "load", "p_mw", [2, 4], ["a", "b"], data, scale_factor=2)
    ConstControl(net, "load", "q_mvar", 4, "a", data)
    with pytest.warns(hm.MarketWarning, match="profiles_from_controllers"):
        hm.clear(net)
    hm.profiles_from_controllers(net, time_steps=[1, 2, 3])
    cleared(net)
    assert result(net, "load") == near([[4, 12], [6, 14], [8, 16]])  # loads 2 and 4
    hm.apply(net, 2)
    assert net.load.q_mvar[4] == 4
