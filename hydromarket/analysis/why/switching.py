"""Why a unit is off though a period would pay, or on though it does not.

Duals do not explain such a choice. So each stretch of time around the period in which the unit
alone could have done the opposite is valued at the cleared prices, with the starts that it adds or
saves, and held against the unit's rules.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydromarket.analysis.why.earnings import profit
from hydromarket.analysis.why.facts import Facts
from hydromarket.analysis.why.margin import Limit
from hydromarket.analysis.why.words import CENT, amount
from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.units import TIME_TOLERANCE_H
from hydromarket.tables.names import counted

_REACH = 200  # periods either way in which a stretch may begin and end


@dataclass(frozen=True)
class Stretch:
    """Periods in which a unit could have been in the other state."""

    first: int
    last: int
    gain: float  # before starts
    start_cost: float  # that it adds; negative if it saves a start
    broken: list[Limit]  # the rules that forbid it


class Spell:
    """The periods around one in which a unit keeps its state. Arrays are by stretch within them."""

    def __init__(self, facts: Facts, station: int, period: int) -> None:
        self.facts, self.station, self.period = facts, station, period
        self.units, self.unit = facts.case.units, facts.unit_of[station]
        states = facts.on[:, station]
        self.on, self.edges_h = bool(states[period]), facts.case.edges_h
        self.begin, self.end = _run_around(states == self.on, period)
        self.goes_on = self.end == len(states) - 1
        initial_on = self.units.initial_on[self.unit]
        self.inherited = self.begin == 0 and initial_on == self.on
        free = self.begin == 0 and np.isnan(initial_on)
        earlier_h = self.units.initial_duration_h[self.unit] if self.inherited else 0.0
        self.since_h = -np.inf if free else self.edges_h[self.begin] - earlier_h

        forced = (self.units.must_run if self.on else self.units.unavailable)[:, self.unit]
        near = np.abs(np.arange(len(states)) - period) <= _REACH
        first, last = _run_around((states == self.on) & ~forced & near, period)
        gains = np.array([profit(facts, station, each) for each in range(first, last + 1)])
        inside = _run_around(np.isfinite(gains), period - first)
        ends = np.mgrid[inside[0] : period - first + 1, period - first : inside[1] + 1]
        sums = np.append(0, np.cumsum(np.where(np.isfinite(gains), gains, 0)))
        self.first, self.last = ends.reshape(2, -1) + first
        self.gain = (sums[ends[1] + 1] - sums[ends[0]]).ravel() * (-1 if self.on else 1)
        self.joins_before = (self.first == self.begin) & (not self.inherited)
        self.joins_after = self.last == self.end

    def best(self) -> Stretch:
        """The best that pays and is allowed; else that pays; else that gains before its starts."""
        net_gain = self.gain - self._start_cost
        allowed = ~np.any([broken for broken, _ in self._rules], axis=0)
        paying = net_gain > CENT
        i = np.lexsort([net_gain, paying | (self.gain > 0), paying, paying & allowed])[-1]
        broken = {limit.cause: limit for where, limit in reversed(self._rules) if where[i]}
        first, last, cost = self.first[i], self.last[i], self._start_cost[i]
        return Stretch(first, last, self.gain[i], cost, [*broken.values()][::-1])

    def _start_price(self, period: Ints | int, off_h: Floats | float) -> Floats:
        steps = self.units.steps
        period = np.minimum(period, len(self.units.startup_price) - 1)
        price = self.units.startup_price[period, self.unit]
        for step in np.flatnonzero(steps.unit == self.unit):
            price = price + steps.rise[period, step] * (
                off_h > steps.off_h[step] - TIME_TOLERANCE_H
            )
        return price

    @cached_property
    def _start_cost(self) -> Floats:
        from_h, to_h, end_h = (self.edges_h[i] for i in (self.first, self.last + 1, self.end + 1))
        if not self.on:
            own = self._start_price(self.first, from_h - self.since_h) * ~self.joins_before
            later = self._start_price(self.end + 1, end_h - to_h) * ~self.joins_after
            return own + (later - self._start_price(self.end + 1, end_h - self.since_h)) * (
                not self.goes_on
            )
        started, off_h = self.facts.starts[self.begin, self.station], self._off_before_h()
        again = self._start_price(
            self.last + 1, to_h - from_h + np.where(self.joins_before, off_h, 0)
        )
        return (
            again * ~self.joins_after
            - self._start_price(self.begin, off_h) * started * self.joins_before
        )

    def _off_before_h(self) -> float:
        if len(was_on := np.flatnonzero(self.facts.on[: self.begin, self.station])):
            return self.edges_h[self.begin] - self.edges_h[was_on[-1] + 1]
        was_off = self.units.initial_on[self.unit] != 1
        return self.edges_h[self.begin] + (
            self.units.initial_duration_h[self.unit] if was_off else 0
        )

    @cached_property
    def _rules(self) -> list[tuple[Flags, Limit]]:
        """Each with the stretches that break it."""
        units, unit = self.units, self.unit
        from_h, to_h, end_h = (self.edges_h[i] for i in (self.first, self.last + 1, self.end + 1))
        # How long the stretch lasts, and what is left of the spell before and after it.
        own_h = np.where(self.joins_before | self.joins_after, np.inf, to_h - from_h)
        before_h = np.where(self.joins_before, np.inf, from_h - self.since_h)
        after_h = np.where(self.joins_after | self.goes_on, np.inf, end_h - to_h)
        if self.on and not self.goes_on and units.outage[self.end + 1, unit]:
            after_h = after_h + np.inf  # an outage ends the minimum up time
        up, down = units.min_up_h[unit], units.min_down_h[unit]
        times = [("min_up", "on", "start", up), ("min_down", "off", "stop", down)]
        (cause, state, _, least_h), other = times if self.on else times[::-1]
        since = (
            f"had been {state} for {amount(-self.since_h, 'h')} as the horizon began"
            if self.inherited
            else f"{'started' if self.on else 'stopped'} in {self.facts.when(self.begin)}"
        )
        changes = f"{other[2]}s in {self.facts.when(self.end + 1)}"
        stay = f"must stay {state} for {amount(least_h, 'h')}"
        rules = [
            (before_h, least_h, cause, f"it {since}, and {stay}"),
            (after_h, least_h, cause, f"it {changes}, and {stay} before that"),
            (
                own_h,
                other[3],
                other[0],
                f"after a {other[2]} it must stay {other[1]} for {amount(other[3], 'h')}",
            ),
        ]
        rising_h = units.startup_trajectory.length_h[unit]
        both_h = rising_h + units.shutdown_trajectory.length_h[unit]
        clause = f"its start-up and shut-down trajectories take {amount(both_h, 'h')}"
        rules.append(
            (own_h if self.on else np.minimum(before_h, after_h), both_h, "trajectory", clause)
        )
        if not self.on:
            clause = f"its start-up trajectory takes {amount(rising_h, 'h')}"
            free_h = from_h - self.edges_h[units.back_since[self.period, unit]]
            rules.append(
                (np.where(self.joins_before, np.inf, free_h), rising_h, "trajectory", clause)
            )
        found = [(h < least - TIME_TOLERANCE_H, Limit(key, text)) for h, least, key, text in rules]
        return [*found, self._too_many_starts()]

    def _too_many_starts(self) -> tuple[Flags, Limit]:
        starts, most = self.facts.starts[:, self.station], self.units.max_startups[self.unit]
        if self.on:
            added = 1.0 * ~self.joins_after - self.joins_before * starts[self.begin]
        else:
            added = 1.0 * ~self.joins_before - self.joins_after * (not self.goes_on)
        clause = f"it has used the {counted(int(starts.sum()), 'start')} that it is allowed"
        limit = Limit("max_startups", clause if starts.any() else "it is allowed no start")
        return starts.sum() + added > most, limit


def _run_around(flags: Flags, place: int) -> tuple[int, int]:
    """The first and last of the unbroken run of flags that `place` is taken to be in."""
    before, after = np.flatnonzero(~flags[:place]), np.flatnonzero(~flags[place + 1 :])
    return before[-1] + 1 if len(before) else 0, place + after[0] if len(after) else len(flags) - 1
