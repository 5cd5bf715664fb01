"""SCIP gives way to Ctrl-C."""

import signal
import threading
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

from hydromarket.solve.clock import Clock
from hydromarket.solve.program.matrices import Rows
from hydromarket.solve.runner import supervise
from hydromarket.solve.search.mip.scip import run_scip

pytest.importorskip("pyscipopt")


def market_split(n_rows=6, n_columns=50):
    """Cornuéjols and Dawande's problem, which branch and bound takes hours over."""
    matrix = np.random.default_rng(0).integers(0, 100, (n_rows, n_columns)).astype(float)
    half, zeros = matrix.sum(axis=1) // 2, np.zeros(n_columns)
    rows = Rows(sp.csr_array(matrix), half, half)
    return SimpleNamespace(
        cost=zeros, offset=0.0, lower=zeros, upper=zeros + 1, integer=zeros == 0, rows=rows
    )


@pytest.mark.usefixtures("heeding_ctrl_c")
def test_ctrl_c_reaches_the_caller_and_stops_scip(capfd):
    clock, ended = Clock(600), threading.Event()

    def press_soon():
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        return 60

    def work():
        run_scip(market_split(), 0, press_soon, clock)
        ended.set()

    with pytest.raises(KeyboardInterrupt):
        supervise(work, clock, lambda: None)
    assert ended.wait(30)
    assert capfd.readouterr() == ("", "")
