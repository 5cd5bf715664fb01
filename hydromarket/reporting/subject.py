"""What the sections of one page share."""

from collections import defaultdict
from functools import cached_property

import numpy as np
from pandapower import pandapowerNet

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.palette import Palette, fuel_colours
from hydromarket.analysis.series.power import Supply, demand_mw
from hydromarket.reporting.blocks import Html
from hydromarket.reporting.plotly_chart import view_chooser
from hydromarket.tables.names import currency

_MOST_PERIODS = 200


class Subject(Cleared):
    """A cleared net, with the colours that its elements have throughout the page."""

    def __init__(self, net: pandapowerNet) -> None:
        super().__init__(net)
        self.currency = currency(net)
        # By the kind of element. A station and a reservoir of one name are one "plant".
        self.colours: dict[str, Palette] = defaultdict(Palette)

    @cached_property
    def supply(self) -> Supply:
        return Supply(self)

    @cached_property
    def fuel_colours(self) -> Palette:
        return fuel_colours(self.supply.stations["type"])


class PeriodChoice:
    """The periods that a chart of one period offers. It opens with that of the highest demand."""

    def __init__(self, cleared: Cleared, most: int = _MOST_PERIODS) -> None:
        n_periods, peak = len(cleared.timeline), int(demand_mw(cleared).argmax())
        every = int(np.ceil(n_periods / min(most, _MOST_PERIODS)))
        self.periods = list(range(peak % every, n_periods, every))
        self.first = self.periods.index(peak)
        self.note = f" One period in {every} is offered, to keep the page small." * (every > 1)
        labels = [cleared.timeline.period_label(period) for period in self.periods]
        self.tools: Html | None = view_chooser("Period", labels, self.first, slider=True)
