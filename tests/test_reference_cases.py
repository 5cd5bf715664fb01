"""The paper's systems against an independent implementation's figures and the published one."""

import pandapower as pp
import pandas as pd
import pytest

import hydromarket as hm
from tests.markets import cleared

CASES = [
    *((name, True, True) for name in ("cascade10_a", "cascade10_c", "cascade10_d")),
    ("cascade10_a", False, False),
    *(
        (name, *switches)
        for name in ("rts24", "rts48", "rts73")
        for switches in ((True, True), (True, False), (False, False))
    ),
]


@pytest.mark.parametrize(("name", "network", "hydraulics"), CASES)
def test_welfare_and_bound_agree_with_the_reference(shared, name, network, hydraulics):
    reference = pd.read_csv(shared / "cases/reference.csv", index_col=[0, 1, 2]).loc[
        name, network, hydraulics
    ]
    net = pp.from_json(str(shared / f"cases/{name}.json"))
    clearing = cleared(
        net,
        network=network,
        hydraulics=hydraulics,
        loss_segments=10,
        mip_gap=2.5e-3,
        time_limit_s=600,
    )
    assert clearing.welfare <= reference.upper
    assert clearing.bound >= reference.lower


def test_case_b_meets_the_published_welfare():
    clearing = cleared(hm.networks.cascade10(), hydraulics=False)
    assert clearing.welfare == pytest.approx(2_081_613.98, rel=5e-4)


@pytest.mark.parametrize(
    ("build", "best_known"), [(hm.networks.cascade10, 1_922_454), (hm.networks.rts24, 690_252)]
)
def test_the_relaxation_stays_tight(build, best_known):
    """`best_known` is the independent implementation's; as printed, the excess is above 1%."""
    clearing = cleared(build(), loss_segments=10, mip_gap=0.05)
    assert best_known <= clearing.bound <= 1.002 * best_known
