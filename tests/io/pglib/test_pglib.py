"""The pglib-uc reader, on an instance small enough for a hand calculation."""

import copy
import json

import pytest

import hydromarket as hm
from tests.markets import cleared, near, result


def unit(least, most, costs, startup, **figures):
    return {
        "must_run": 0,
        "power_output_minimum": least,
        "power_output_maximum": most,
        **dict.fromkeys(
            ["ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"], most
        ),
        **{"time_up_minimum": 1, "time_down_minimum": 1, "time_up_t0": 0, "time_down_t0": 1},
        **{"power_output_t0": 0, "unit_on_t0": 0},
        "startup": [{"lag": lag, "cost": cost} for lag, cost in startup],
        "piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in costs],
    } | figures


INSTANCE = {
    "time_periods": 3,
    "demand": [70, 100, 100],
    "reserves": [0, 0, 15],
    "thermal_generators": {
        "base": unit(
            20,
            100,
            [(20, 500), (60, 900), (100, 1700)],
            [(1, 0)],
            must_run=1,
            unit_on_t0=1,
            time_up_t0=5,
            power_output_t0=50,
        ),
        "peak": unit(10, 40, [(10, 600), (40, 2100)], [(1, 50), (3, 80)]),
        "block": unit(5, 5, [(5, 999)], [(1, 0)]),
    },
    "renewable_generators": {
        "wind": {"power_output_minimum": [0, 0, 0], "power_output_maximum": [60, 30, 10]}
    },
}


def read(tmp_path, data=INSTANCE):
    (path := tmp_path / "day.json").write_text(json.dumps(data))
    return hm.from_pglib_uc(path)


def test_an_instance_by_hand(tmp_path):
    """The wind is curtailed first, and the reserve calls for a cold start last."""
    net = read(tmp_path)
    assert cleared(net).cost == pytest.approx(500 + 1100 + 1300 + 600 + 80)
    assert result(net, "gen") == near([[20, 0, 0], [70, 0, 0], [80, 10, 0]])
    assert net.gen.name.tolist() == ["base", "peak", "block"]


def test_a_ramp_also_limits_the_output_above_the_minimum_at_a_start(tmp_path):
    data = copy.deepcopy(INSTANCE)
    data["thermal_generators"]["peak"]["ramp_up_limit"] = 7
    assert read(tmp_path, data).commitment.startup_ramp_mw[1] == 17


def test_every_fault_is_named(tmp_path):
    data = copy.deepcopy(INSTANCE) | {"demand": [1, 2]}
    data["thermal_generators"]["peak"] |= {"ramp_up_limit": "fast", "startup": []}
    data["thermal_generators"]["base"]["power_output_maximum"] = 120
    data["thermal_generators"]["block"]["unit_on_t0"] = 2
    with pytest.raises(hm.InputError) as caught:
        read(tmp_path, data)
    assert set(caught.value.faults.column) == {
        "unit_on_t0",
        "demand",
        "ramp_up_limit",
        "startup",
        "piecewise_production",
    }


@pytest.mark.parametrize(
    "text", ["", "[]", '{"demand": 1, "demand": 2}', json.dumps(INSTANCE)[:-9]]
)
def test_another_file_is_refused(tmp_path, text):
    (path := tmp_path / "day.json").write_text(text)
    with pytest.raises(hm.InputError, match=r"day\.json"):
        hm.from_pglib_uc(path)


def test_what_is_not_read_is_named(tmp_path):
    with pytest.warns(hm.MarketWarning, match="storage_units"):
        read(tmp_path, INSTANCE | {"storage_units": {}})
