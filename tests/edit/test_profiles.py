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
    hm.profiles_from_frame(net, "load", "p_mw", pd.DataFrame({2: [5]}, TIMES[2:].tz_convert("UTC")))
    cleared(net)
    assert hm.get_result(net, "load", "p_mw")[2].tolist() == [1, 1, 5]


@pytest.mark.parametrize(
    ("frame", "said"),
    [
        (pd.DataFrame({"twon": [1, 2, 3]}, TIMES), "did you mean 'town'"),
        (pd.DataFrame({"town": [1, None, 3]}, TIMES), "row 1, column value"),
        (pd.DataFrame({9: [1, 2, 3]}, TIMES), "no such load"),
    ],
)
def test_a_bad_frame_leaves_nothing_behind(frame, said):
    net = two_loads(periods=False)
    with pytest.raises(hm.InputError, match=said):
        hm.profiles_from_frame(net, "load", "p_mw", frame)
    assert "period" not in net
    assert "market_profile" not in net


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
