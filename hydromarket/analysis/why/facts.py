"""A cleared net's results in the order of its case, and what its elements are called."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.why.words import Cause, money, opening
from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.traders import Traders
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.keys import frame_of
from hydromarket.tables.names import currency, names

NEAR = 1e-3  # in MW, MWh or m3/s: a limit this close binds
NO_PRICE = "nothing can trade at its bus, which has no price"

_View = TypeVar("_View")
_NOUNS = {"dcline": "DC line", "trafo": "transformer", "trafo3w": "transformer"}


class Facts(Cleared):
    """Arrays are by period and element."""

    def __init__(self, net: pandapowerNet) -> None:
        super().__init__(net)
        self.pricing: str = self.summary.get("pricing", "fixed")
        self.refined = pd.notna(self.summary.get("unrefined_welfare"))
        self._known: dict[object, Any] = {}

    def view(self, build: Callable[..., _View], *arguments: int) -> _View:
        """`build(self, *arguments)`, which is worked out only once."""
        if (build, arguments) not in self._known:
            self._known[build, arguments] = build(self, *arguments)
        return self._known[build, arguments]

    def array(self, table: str, column: str, elements: Ints | int | None = None) -> Floats:
        if (table, column) not in self._known:
            self._known[table, column] = self.result(table, column).to_numpy()
        values = self._known[table, column]
        if elements is None:
            return values
        if isinstance(elements, np.ndarray):
            return values[:, self.inputs.positions(table, elements)]
        return values[:, self.inputs[table].index.get_loc(elements)]

    @cached_property
    def price(self) -> Floats:
        """By node."""
        return self.by_node("price_per_mwh")

    def by_node(self, column: str) -> Floats:
        grid = self.case.grid
        values, live = np.full(grid.demand_mw.shape, np.nan), grid.bus_node >= 0
        values[:, grid.bus_node[live]] = self.array("bus", column)[:, live]
        return values

    @cached_property
    def p_mw(self) -> Floats:
        """By station."""
        return np.hstack([self.array(table, "p_mw") for table in STATION_TABLES])

    @cached_property
    def on(self) -> Flags:
        return np.hstack([self.array(table, "on") for table in STATION_TABLES]) > 0

    @cached_property
    def starts(self) -> Flags:
        return np.hstack([self.array(table, "startup") for table in STATION_TABLES]) > 0

    @cached_property
    def unit_of(self) -> dict[int, int]:
        """By station, for those that may switch off."""
        return {int(station): unit for unit, station in enumerate(self.case.units.station)}

    @cached_property
    def plant_of(self) -> dict[int, int]:
        return {int(station): plant for plant, station in enumerate(self.case.plant_station)}

    def binding_limits(self, period: int) -> dict[tuple[str, int], list[tuple[str, float, float]]]:
        """By table and index: the column, value and shadow price of each limit that binds."""
        if ("limits", period) not in self._known:
            rows, found = frame_of(self.net, "res_market_limit"), defaultdict(list)
            for row in rows[rows.period == period].itertuples() if len(rows) else ():
                found[row.et, row.element].append((row.limit, row.value, row.shadow_price))
            self._known["limits", period] = dict(found)
        return self._known["limits", period]

    def ordered_mw(self, traders: Traders, owner: int) -> Floats:
        """By period: the power of a trader's accepted block orders."""
        own = traders.orders.element[traders.orders.owner == owner]
        if not len(own):
            return np.zeros(self.case.n_periods)
        return self.array("block_order", "p_mw", own).sum(axis=1)

    def name(self, table: str, element: int) -> str:
        if table not in self._known:
            self._known[table] = names(self.net, table)
        return self._known[table][element]

    def station_name(self, station: int) -> str:
        """That of its plant, if it has none of its own."""
        et, element = self.case.stations.et[station], self.case.stations.element[station]
        if (name := self.name(et, element)) == f"gen {element}" and station in self.plant_of:
            return self.name("hydro_plant", self.case.plants.element[self.plant_of[station]])
        return name

    def called(self, table: str, element: int) -> str:
        """With its kind in front, unless its name begins with that."""
        name, noun = self.name(table, element), table.removeprefix("hydro_")
        kind = _NOUNS.get(table, noun.replace("_", " "))
        if name.startswith(f"{noun} "):
            return kind + name.removeprefix(noun)
        return name if name.lower().startswith(kind.lower()) else f"{kind} {name}"

    def subject(self, table: str, element: int) -> str:
        """To begin a sentence. A name of the user's keeps its spelling."""
        name = self.name(table, element)
        made_up = name.startswith(f"{table.removeprefix('hydro_')} ")
        return opening(self.called(table, element)) if made_up else name

    def bus_at(self, node: int) -> str:
        buses = self.inputs["bus"].index[self.case.grid.bus_node == node]
        return self.called("bus", buses[0]) if len(buses) else "the star point"

    def when(self, first: int, last: int | None = None) -> str:
        noun = "hour" if (self.case.duration_h == 1).all() else "period"
        return f"{noun} {first}" if last in (None, first) else f"{noun}s {first} to {last}"

    def now(self, period: int) -> str:
        """With the time of day, if the periods have one."""
        if self.timeline.start is None:
            return f"in {self.when(period)}"
        time = self.timeline.tick_label(self.timeline.edges_h[period])
        return f"in {self.when(period)} ({time})"

    def priced(self, value: float, per: str = "MWh") -> str:
        unit = currency(self.net)
        if per == "MWh" and not unit:
            return money(value)
        return f"{money(value)} {unit}/{per}" if unit else f"{money(value)} per {per}"

    def total(self, value: float) -> str:
        return f"{money(value)} {currency(self.net)}".rstrip()

    def out_of_service(self, table: str, element: int, period: int, name: str) -> Cause | None:
        row = self.inputs[table].index.get_loc(element)
        if not self.inputs.series(table, "in_service")[period, row]:
            return Cause("out_of_service", f"{name} is out of service {self.now(period)}.")
        if "bus" in self.inputs[table] and self.case.grid.nodes(self.inputs, table)[row] < 0:
            return Cause("out_of_service", f"{name} is at a bus that is out of service.")
        return None

    def left_over(self, per_mwh: float, lead: str) -> Cause:
        """What no result accounts for."""
        rest = f"{money(abs(per_mwh))} per MWh"
        if self.pricing == "fixed":
            cause, reason = "unexplained", f"That leaves {rest} unexplained. {self.doubt}"
        else:
            cause, rule = "pricing_rule", self.pricing.replace("_", " ")
            reason = f"The {rule} prices do not support this dispatch: they miss it by {rest}."
        return Cause(cause, f"{lead} {reason}".lstrip(), per_mwh)

    @property
    def doubt(self) -> str:
        """What in this clearing can leave something unexplained."""
        if self.refined:
            return "After refine, the prices are those of its last small step on the true curves."
        if self.summary.status == "complete":
            return "Each window of a rolling horizon has its own prices and water values."
        return "An added constraint can do that, as can a table edited since the clearing."

    def proof(self) -> list[Cause]:
        """For a choice that prices do not explain: whether it is known to be the best."""
        gap, bound = self.summary.gap, self.summary.bound
        if pd.isna(gap):
            sentence = "A rolling horizon chooses window by window, so a better schedule may exist."
        elif gap < 1e-7 and not self.refined:
            sentence = "The schedule is proven optimal, so no other choice has more welfare."
        else:
            welfare = self.summary["unrefined_welfare" if self.refined else "welfare"]
            sentence = (
                f"The schedule need not be optimal: its proven gap{' before refine' * self.refined}"
                f" is {gap:.3%}, or {self.total(bound - welfare)}."
            )
        return [Cause("gap", sentence)]
