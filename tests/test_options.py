"""Everything that takes an option of `clear` agrees with its declaration."""

import inspect
from pathlib import Path

import pytest

import hydromarket as hm
from hydromarket.auction.settings import Settings
from hydromarket.case.options import Options
from hydromarket.options import CLEAR_OPTIONS, MARKET_OPTIONS, READ_OPTIONS, SOLVING_OPTIONS
from tests.markets import triangle

AFTER_THE_SEARCH = {"pricing", "lost_opportunity", "refine"}


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not each.empty}


@pytest.mark.parametrize(
    ("function", "options", "left_out", "own"),
    [
        (hm.clear, CLEAR_OPTIONS, set(), {"start"}),
        (hm.build, MARKET_OPTIONS, set(), set()),
        (Options, MARKET_OPTIONS, set(), set()),
        (Settings, SOLVING_OPTIONS, {"mip_gap", "time_limit_s", "solver", "progress"}, set()),
        (hm.Model.clear, SOLVING_OPTIONS, {"refine"}, {"start"}),
        (hm.clear_rolling, CLEAR_OPTIONS, AFTER_THE_SEARCH, {"step_h", "lookahead_h"}),
        (hm.read_tables, READ_OPTIONS, set(), set()),
    ],
)
def test_keywords_and_defaults(function, options, left_out, own):
    found = {name: value for name, value in defaults(function).items() if name not in own}
    assert found == {each.keyword: each.default for each in options if each.keyword not in left_out}


@pytest.mark.parametrize("option", CLEAR_OPTIONS, ids=lambda option: option.keyword)
def test_each_is_checked_and_documented(option):
    with pytest.raises(hm.InputError, match=option.keyword):
        hm.clear(triangle(), **{option.keyword: "nonsense"})
    assert f"{option.keyword}: " in hm.clear.__doc__
    manual = (Path(__file__).parents[1] / "docs/how-to/clear.md").read_text(encoding="utf-8")
    assert f"| `{option.keyword}` | {option.default!r} |".replace("'", '"') in manual


def test_clear_many_takes_those_of_clear():
    with pytest.raises(hm.InputError, match="mip_gap"):
        hm.clear_many([triangle()], mip_gaps=0.1)
