"""`clear_many`."""

import multiprocessing
import os
import pickle
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.auction.scenarios import job
from tests.markets import demand, grid, station


def day(load_mw, warns=False):
    net = grid()
    station(net, 100, 10)
    demand(net, load_mw)
    if warns:
        pp.create_ext_grid(net, 0)
    return net


class Crash:
    """Ends the process that unpickles it, as a lack of memory would."""

    def __reduce__(self):
        return os._exit, (9,)


def clear_a_mixed_week(**how):
    nets = {"mon": day(50), "short": day(150), "faulty": day(50), "tue": day(70, warns=True)}
    nets["faulty"].offer["p_mw"] = -1
    nets["short"]["res_market"] = "stale"
    with pytest.warns(hm.MarketWarning) as caught:
        outcomes = hm.clear_many(nets, losses=False, **how)
    assert list(outcomes) == list(nets)
    assert (outcomes["mon"].cost, outcomes["tue"].cost) == pytest.approx((500, 700))
    assert hm.get_result(nets["tue"], "gen", "p_mw").iat[0, 0] == pytest.approx(70)
    assert not nets["mon"].res_market.losses[0]
    assert "res_market" not in nets["short"]
    assert outcomes["short"].conflicts["size"].max() == pytest.approx(50)
    assert outcomes["faulty"].faults.column.tolist() == ["p_mw"]
    first, last = (each for each in caught if each.category is hm.MarketWarning)
    assert str(first.message).startswith("net 'tue': ext_grid 0")
    assert str(last.message).startswith("2 of 4 nets were not cleared")
    assert first.filename == last.filename == __file__


def test_threads_take_turns(monkeypatch):
    steps = []

    def clear(net, **options):
        steps.append("begin")
        time.sleep(0.02)  # room for another thread
        try:
            return hm.clear(net, **options)
        finally:
            steps.append("end")

    monkeypatch.setattr(job, "clear", clear)
    with ThreadPoolExecutor(2) as executor:
        clear_a_mixed_week(executor=executor)
    assert steps == ["begin", "end"] * 4


def test_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        clear_a_mixed_week(executor=client.get_executor())


def test_a_local_process_that_dies_takes_only_its_own_net(capsys):
    nets = [day(10), day(20), day(30), day(40, warns=True)]
    nets[1]["crash"] = Crash()
    nets[2]["unpicklable"] = lambda: None
    with pytest.warns(hm.MarketWarning) as caught:
        before, dead, stuck, after = hm.clear_many(nets, workers=1, progress=True)
    assert (before.cost, after.cost) == pytest.approx((100, 400))
    assert nets[3].res_market.cost[0] == pytest.approx(400)
    assert isinstance(dead, hm.SolverError) and "exit code 9" in str(dead)
    assert isinstance(stuck, hm.InputError)
    assert str(caught[0].message).startswith("net 3: ext_grid 0")
    assert "4 of 4 nets done, 2 failed" in capsys.readouterr().err
    assert not multiprocessing.active_children()


class Breaking(Executor):
    """Runs one job and then refuses, as a broken pool does."""

    is_broken = False

    def submit(self, function, *arguments):
        if self.is_broken:
            raise RuntimeError("the pool is broken")
        self.is_broken, future = True, Future()
        future.set_result(pickle.loads(pickle.dumps(function(*arguments))))
        return future


def test_a_broken_executor_keeps_what_was_done(capsys):
    with pytest.warns(hm.MarketWarning, match="net 1: SolverError.*the pool is broken"):
        done, lost = hm.clear_many((day(load_mw) for load_mw in (10, 20)), Breaking())
    assert done.cost == pytest.approx(100)
    assert isinstance(lost.__cause__, RuntimeError)
    assert capsys.readouterr() == ("", "")


def test_mistakes_are_refused_before_any_work():
    net = day(10)
    assert (hm.clear_many([]), hm.clear_many({})) == ([], {})
    for nets, options, said in (
        (net, {}, "for one net, use clear"),
        ([net, "b.json"], {}, r"nets\[1\] must be a pandapowerNet"),
        ([net, net], {}, "the same net"),
        ([net], {"mipgap": 0}, "did you mean 'mip_gap'"),
        ([net], {"losses": "no"}, "True or False"),
        ([net], {"workers": 0}, "above 0"),
        ([net], {"executor": 4}, "concurrent.futures"),
        ([net], {"executor": Breaking(), "workers": 2}, "has its own"),
    ):
        with pytest.raises(hm.InputError, match=said):
            hm.clear_many(nets, **options)
