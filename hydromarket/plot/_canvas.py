"""The axes, labels and legends that all plots share. matplotlib is imported on first use."""

from __future__ import annotations

import math
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.analysis.series.labels import per, shortened
from hydromarket.analysis.series.timeline import Timeline
from hydromarket.case.options import require
from hydromarket.extras import optional_module
from hydromarket.tables.names import currency

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LINES = 10  # that a reader can still tell apart


def matplotlib(module: str) -> ModuleType:
    return optional_module(f"matplotlib.{module}", "plot")


def axes(ax: Axes | None, size_in: tuple[float, float] = (9, 4.5)) -> Axes:
    """Call it after the checks, so that a refusal leaves no empty figure behind."""
    if ax is None:
        return matplotlib("pyplot").subplots(figsize=size_in, layout="constrained")[1]
    require("ax", ax, isinstance(ax, matplotlib("axes").Axes), "one matplotlib Axes, or None")
    return ax


def price_label(net: pandapowerNet) -> str:
    return f"Price [{literal(per(currency(net), 'MWh'))}]"


def literal(name: str) -> str:
    """A user's name, which matplotlib must not read as a formula."""
    return shortened(name).replace("$", r"\$")


def steps(ax: Axes, values: ArrayLike, edges: ArrayLike, label: str, **style: Any) -> Any:
    """A line that holds each value from one edge to the next."""
    style = {"linewidth": 1.6} | style
    return ax.stairs(np.asarray(values, float), edges, baseline=None, label=label, **style)


def frame(ax: Axes, title: str, x_label: str, y_label: str) -> None:
    ax.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    ax.set_title(title, loc="left")
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="0.9")
    if isinstance(ax.yaxis.get_major_formatter(), matplotlib("ticker").ScalarFormatter):
        ax.ticklabel_format(axis="y", useOffset=False)


def time_axis(ax: Axes, timeline: Timeline) -> None:
    ax.set(xlim=(0, timeline.edges_h[-1]), xlabel=timeline.axis_label)
    ax.xaxis.set_major_locator(_fitting_ticks(timeline.ticks_h))
    ax.xaxis.set_major_formatter(
        lambda hours, _: "\n".join(timeline.tick_label(hours).rsplit(" ", 1))
    )


def _fitting_ticks(ticks: ArrayLike) -> Any:
    """Leaves ticks out where the axes are too narrow for their labels."""

    class Fitting(matplotlib("ticker").FixedLocator):  # type: ignore[misc]
        def __call__(self) -> ArrayLike:
            # matplotlib reckons with labels that are 3 em wide, and a time needs 4.
            room = max(1, self.axis.get_tick_space() * 3 // 4)
            return self.locs[:: max(1, math.ceil((len(self.locs) - 1) / room))]

    return Fitting(ticks)


def legend(ax: Axes, handles: list[Any], **options: Any) -> None:
    """Beside the axes, where it hides nothing."""
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0}
    ax.legend(handles=handles, frameon=False, fontsize="small", **place | options)
