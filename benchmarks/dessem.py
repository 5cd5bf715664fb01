"""A whole day of Brazil's operator, against the outputs of its own run.

    python -m benchmarks dessem --deck FOLDER [--picture docs/pictures/brazil_prices.svg]

The folder holds a deck with pdo_sist.dat, pdo_sumaoper.dat and des_log_relato.dat.
"""

import re
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandapower as pp
import pandas as pd

import hydromarket as hm
from benchmarks.timing import Row, in_new_process, peak_mb, require_sound, seconds
from hydromarket.io.dessem.files.folder import find_files, read_lines

_SUBMARKETS = ("SE", "S", "NE", "N")
_PRICED = 150  # R$/MWh: below it there is a surplus, and a relative error means little


def against_the_official_run(folder: Path | None, picture: Path | None) -> Iterator[Row]:
    if folder is None:
        yield {"Skipped": "give the folder of a deck and its outputs with --deck"}
        return
    for figure, ours, official, difference in in_new_process(_compare, folder, picture):
        yield {"Figure": figure, "hydromarket": ours, "DESSEM": official, "Difference": difference}


def official_day(folder: Path) -> tuple[pp.pandapowerNet, pd.DataFrame]:
    """The net with wind and sun as dispatched, and pdo_sist.dat by column and submarket."""
    from idessem.dessem.pdo_sist import PdoSist

    files = find_files(folder)
    table = PdoSist.read("\n".join(read_lines(files["pdo_sist.dat"]))).tabela
    system = table.pivot(index="estagio", columns="nome_submercado")
    net = hm.from_dessem(folder, market=True)
    if "renovaveis.dat" not in files:
        for name in _SUBMARKETS:
            sgen = pp.create_sgen(net, _bus(net, name), 0, name=f"{name} wind and sun")
            p_mw = system.geracao_renovavel[name].to_numpy(float)
            hm.create_offer(net, "sgen", sgen, p_mw, 0, period=np.arange(len(p_mw)))
    return net, system


def _compare(folder: Path, picture: Path | None) -> list[tuple[str, str, str, str]]:
    started = time.perf_counter()
    net, system = official_day(folder)
    reading_s = time.perf_counter() - started
    clearing = hm.clear(net, progress=False)
    memory_mb = peak_mb()
    require_sound(net)
    if picture:
        _draw(net, system, picture)
    log = "\n".join(read_lines(find_files(folder)["des_log_relato.dat"]))
    return [
        *figures(folder, net, system, log),
        ("Reading [s]", f"{reading_s:.1f}", "", ""),
        ("Clearing [s]", seconds(clearing), f"{_official_s(log):,.0f}", ""),
        ("Gap", f"{clearing.gap:.3%}", "", ""),
        ("Peak memory [MB]", f"{memory_mb:,.0f}", "", ""),
    ]


def figures(
    folder: Path, net: pp.pandapowerNet, system: pd.DataFrame, log: str
) -> Iterator[tuple[str, str, str, str]]:
    """Each figure's name, our value, the official one, and how they differ."""
    hours = net.period.duration_h.to_numpy()
    first_day = np.cumsum(hours) <= 24
    for name in _SUBMARKETS:
        ours, official = _prices(net, name), system.cmo[name].to_numpy(float)
        priced = official > _PRICED
        error = np.abs(ours[priced] / official[priced] - 1)
        yield (
            f"{name} price where the official one is above {_PRICED} [R$/MWh]",
            f"{ours[priced].mean():.1f}",
            f"{official[priced].mean():.1f}",
            f"mean error {error.mean():.1%}; first day {error[first_day[priced]].mean():.1%}",
        )

    accounts = net.res_market_settlement
    present = accounts.cost[accounts.et.isin(["gen", "sgen"])].sum()
    official_cost = 1e3 * float(re.findall(r"custo presente: *([\d.]+)", log)[-1])
    yield _beside("Present cost [million R$]", present / 1e6, official_cost / 1e6)
    penalties = net.res_market.cost.iloc[0] - net.res_market.future_cost.iloc[0] - present
    yield "Penalties for broken limits [million R$]", f"{abs(penalties) / 1e6:,.1f}", "", ""

    energy_gwh = pd.Series(
        hours / 1e3 @ hm.get_result(net, "gen", "p_mw").to_numpy(), net.gen.index
    )
    thermal_gwh = (hours @ system.geracao_termica.to_numpy(float)).sum() / 1e3
    yield _beside("Thermal energy [GWh]", energy_gwh[net.gen.type == "thermal"].sum(), thermal_gwh)
    for kind, heading in (("hydro", "GERACAO HIDROELETRICA"), ("thermal", "GERACAO TERMOELETRICA")):
        own = energy_gwh[net.gen.type == kind].groupby(net.gen.code).sum()
        known = _mean_outputs_mw(folder, heading) * hours.sum() / 1e3
        apart = own.sub(known, fill_value=0).abs().sum() / known.sum()
        yield (
            f"Energy of the {kind} plants [GWh]",
            f"{own.sum():,.1f}",
            f"{known.sum():,.1f}",
            f"summed by plant {apart:.1%}",
        )


def _beside(figure: str, ours: float, official: float) -> tuple[str, str, str, str]:
    return figure, f"{ours:,.1f}", f"{official:,.1f}", f"{ours / official - 1:+.1%}"


def _bus(net: pp.pandapowerNet, name: str) -> int:
    return int(net.bus.index[net.bus.name == name][0])


def _prices(net: pp.pandapowerNet, name: str) -> np.ndarray:
    return hm.get_result(net, "bus", "price_per_mwh")[_bus(net, name)].to_numpy()


def _mean_outputs_mw(folder: Path, heading: str) -> pd.Series:
    """By plant, from the last table of that heading in pdo_sumaoper.dat, which is the week's."""
    text = "\n".join(read_lines(find_files(folder)["pdo_sumaoper.dat"]))
    table = text.rpartition(heading)[2].partition("-" * 20)[2].partition("\n\n")[0]
    rows = re.findall(r"^ *(\d+) .{12} +[A-Z]+ +\S+ +([\d.]+)", table, re.MULTILINE)
    return pd.Series({int(code): float(p_mw) for code, p_mw in rows})


def _official_s(log: str) -> float:
    return pd.Timedelta(
        re.findall(r"PROCESSAMENTO DO MODELO.*: (\S+:\S+)", log)[-1]
    ).total_seconds()


def _draw(net: pp.pandapowerNet, system: pd.DataFrame, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    edges_h = np.r_[0, net.period.duration_h.cumsum()]
    figure = Figure((8, 2.8), layout="constrained")
    day, rest = figure.subplots(1, 2, sharey=True)
    for axes, span_h, step_h in ((day, (0, 24), 6), (rest, (24, edges_h[-1]), 24)):
        axes.stairs(system.cmo["SE"], edges_h, baseline=None, color="0.6", lw=3, label="DESSEM")
        axes.stairs(_prices(net, "SE"), edges_h, baseline=None, color="C0", label="hydromarket")
        axes.set(xlim=span_h, xticks=np.arange(span_h[0], span_h[1] + 1, step_h))
        axes.spines[["top", "right"]].set_visible(False)
    day.set(xlabel="Hour of the first day", ylabel="Price in SE [R$/MWh]")
    rest.set(xlabel="Hours from the start")
    rest.legend(frameon=False, loc="lower right")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "prices"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
