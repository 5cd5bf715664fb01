"""Finds the least breach of limits that would make a market feasible, and words it."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from hydromarket.auction.infeasible.cells import Cells
from hydromarket.auction.infeasible.elastic import Slack, elastic, with_true_starts
from hydromarket.auction.infeasible.findings import Finding, held, missed
from hydromarket.auction.infeasible.obstacles import in_the_way
from hydromarket.auction.infeasible.probes import probe
from hydromarket.auction.infeasible.traders import traders_in_the_way
from hydromarket.case.case import Case
from hydromarket.errors import CONFLICT_COLUMNS, InfeasibleError, SolverError
from hydromarket.families.every_family import TOO_MUCH
from hydromarket.families.owners import owners
from hydromarket.messages import Advice, Keyword, Message, joined
from hydromarket.model.formulate import formulate
from hydromarket.model.market import Additions, Market
from hydromarket.results.solution import Solution
from hydromarket.solve.clock import Clock
from hydromarket.solve.program.compile import compile_market
from hydromarket.solve.program.matrices import Point, Program
from hydromarket.solve.progress import ProgressLine
from hydromarket.solve.record import Record
from hydromarket.solve.runner import run_search
from hydromarket.solve.search.loop import Request
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.faults import spans
from hydromarket.tables.inputs import Inputs

_GAP, _TRUSTED_GAP = 1e-4, 5e-2
_MOST_LINES = 8
_LEAST_PROBING_S = 10  # beyond this, the probes get as long as the first search took
_UNPROVEN = "A smaller breach of the limits may do."


def explain(
    market: Market, additions: Additions, inputs: Inputs, clock: Clock, first_period: int = 0
) -> InfeasibleError:
    periods = slice(first_period, first_period + market.case.n_periods)
    try:
        findings, caveat = _trace(market, additions, inputs.during(periods), clock)
    except SolverError as error:
        return InfeasibleError(Message("the market has no feasible schedule; ", error))
    cells = Cells(inputs)
    findings = [each._replace(period=_shifted(each.period, first_period)) for each in findings]
    findings = _in_the_users_terms(findings, cells)
    table = pd.DataFrame(findings, columns=CONFLICT_COLUMNS).astype(
        {"element": "Int64", "period": "Int64", "size": float}
    )
    texts = [Message(_name(inputs, each.table, each.element), " ", each.text) for each in findings]
    table["text"] = pd.Series(texts, dtype=object)
    table = table.drop_duplicates(["table", "element", "limit", "period"], ignore_index=True)
    lines = [*_message(table, inputs, cells), *_remedies(table, market.case), caveat]
    return InfeasibleError(
        joined("\n", filter(None, lines)), table.assign(text=table.text.map(str))
    )


def _trace(
    market: Market, additions: Additions, inputs: Inputs, clock: Clock
) -> tuple[list[Finding], str]:
    """Added constraints need the tight model, which hides the market's own limits in others."""
    if not additions.constraints:
        return _findings(formulate(market.case, tight=False), inputs, clock)
    extended, found = market.extended(Additions(additions.constraints)), None
    with suppress(SolverError):
        found = _findings(extended, inputs, clock)
        if all(each.table == "added constraint" for each in found[0] if each.size > 0):
            return found
    own = _findings(formulate(market.case, tight=False), inputs, clock)
    if any(each.size > 0 for each in own[0]):
        return own
    if found is None:
        raise SolverError("the conflict lies in the added constraints, and cannot be traced")
    return found


def _findings(market: Market, inputs: Inputs, clock: Clock) -> tuple[list[Finding], str]:
    market = with_true_starts(market)
    compiled = compile_market(market)
    program, slacks = elastic(market, compiled)
    search = Clock(clock.limit_s - clock.elapsed_s)
    point, caveat = _least_breach(program, search)
    solution = Solution(market, compiled, point)
    findings = [*missed(solution, inputs, slacks), *in_the_way(solution, inputs)]
    named = {each.limit for each in findings}
    unnamed = [
        slack
        for slack in slacks
        if (limit := TOO_MUCH.get(slack.constraint))
        and limit.column not in named
        and not slack.constraint.endswith("_balance")
        and program.upper[slack.columns].any()
    ]
    time_s = min(clock.limit_s - clock.elapsed_s, max(_LEAST_PROBING_S, search.elapsed_s))
    findings += _probed(solution, inputs, program, unnamed, Clock(time_s))
    return [*findings, *traders_in_the_way(solution, inputs, findings)], caveat


def _probed(
    solution: Solution, inputs: Inputs, program: Program, slacks: list[Slack], clock: Clock
) -> Iterator[Finding]:
    def solve(eased: Program) -> Point | None:
        with suppress(SolverError):
            point, caveat = _least_breach(eased, Clock(clock.left_s))
            return None if caveat == _UNPROVEN else point
        return None

    for name, broken in probe(program, slacks, solution.point.objective, solve):
        limit = TOO_MUCH[name]
        pressed = solution.by_period(name, broken) > 0
        yield from held(owners(solution.case, inputs, limit.owner), pressed, limit.column)


def _shifted(period: int | None, first_period: int) -> int | None:
    return None if period is None else period + first_period


def _in_the_users_terms(findings: list[Finding], cells: Cells) -> list[Finding]:
    """A limit that is at its default is none of the user's, and a fixed unit runs for its p_mw."""
    kept = []
    for each in findings:
        if each.period is None or cells.is_set(each.table, each.element, each.limit, each.period):
            kept.append(each)
        elif each.limit == "must_run":
            kept.append(each._replace(limit="p_mw", text=each.text.replace("must_run", "p_mw")))
        elif each.size > 0:
            kept.append(each)
    return kept


def _least_breach(program: Program, clock: Clock) -> tuple[Point, str]:
    """The best evidence that a short search finds, and how far to trust its sizes."""

    def has_evidence(record: Record) -> bool:
        return bool(record.incumbent) or record.bound > 1e-6

    record = run_search(
        program, _GAP, clock, ProgressLine(False), has_evidence, Request(prices_relaxation=True)
    )
    if record.incumbent and record.is_done:
        return record.incumbent.point, ""
    if record.incumbent and record.gap < _TRUSTED_GAP:
        return record.incumbent.point, "A slightly smaller breach of the limits may do."
    if record.relaxed and record.relaxed.objective > 1e-6:
        return record.relaxed, "These sizes are those of a relaxation; the real ones may be larger."
    if record.incumbent:
        return record.incumbent.point, _UNPROVEN
    if record.is_infeasible:
        raise SolverError("the conflict lies in limits that cannot be traced")
    raise SolverError("raise " + Keyword("time_limit_s") + " to learn why")


def _name(inputs: Inputs, table: str, element: int | None) -> str:
    if element is None:
        return f"the {table}" + ("'s" if table == "grid" else "")
    return f"{table} {element}" if table == "added constraint" else inputs.label(table, element)


def _message(table: pd.DataFrame, inputs: Inputs, cells: Cells) -> list[str]:
    misses, others = table[table["size"].notna()], table[table["size"].isna()]
    parts = ["the market has no feasible schedule:", *_lines(misses, inputs, cells)]
    if len(others):
        parts += ["Limits in the way:", *_lines(others, inputs, cells)]
    return parts


def _remedies(table: pd.DataFrame, case: Case) -> Iterator[str]:
    misses = table[table["size"].notna()]
    limits = set(zip(misses.table, misses.limit, strict=True))
    broken = (each for each in TOO_MUCH.values() if (each.owner, each.column) in limits)
    yield from dict.fromkeys(each.remedy for each in broken if each.remedy)
    # Stations at their most are in the way only where power is short.
    power_is_short = table.table.isin(STATION_TABLES) & table.limit.isin(["max_p_mw", "offer"])
    water_is_short = misses.limit == "min_final_volume_hm3"
    price = Keyword("unserved_price_per_mwh")
    if (misses.limit == "shortage").any():
        yield "Pass " + price + " to clear the market with the shortage."
    elif water_is_short.any() and power_is_short.any() and not case.sheddable_mw.any():
        yield "Or pass " + price + ", to keep the water and leave demand unserved."


def _lines(findings: pd.DataFrame, inputs: Inputs, cells: Cells) -> list[str]:
    """A line for each limit of each element, with its worst period and its cell."""
    groups = [
        group
        for _, group in findings.groupby(["table", "element", "limit"], sort=False, dropna=False)
    ]
    # Each kind of limit gets a line before any gets a second.
    rank = pd.Series([group.limit.iloc[0] for group in groups])
    shown = rank.groupby(rank).cumcount().sort_values(kind="stable").index[:_MOST_LINES]
    lines = []
    for group in (groups[i] for i in sorted(shown)):
        worst = group.loc[group["size"].fillna(0).idxmax()]
        if pd.isna(worst.period):
            when = ""
        elif pd.isna(worst["size"]) or len(group) == 1:
            when = f" in {_periods(group.period, inputs)}"
        else:
            when = (
                f" in {_periods(pd.Series([worst.period]), inputs)}, the worst of "
                f"{_periods(group.period, inputs)}"
            )
        cell = when and cells.describe(worst.table, worst.element, worst.limit, worst.period)
        lines.append("  " + worst.text + when + (cell and " [" + cell + "]"))
    if len(groups) > _MOST_LINES:
        advice = Advice(": see the error's `conflicts` table")
        lines.append(f"  and {len(groups) - _MOST_LINES} more" + advice)
    return lines


def _periods(periods: pd.Series, inputs: Inputs) -> str:
    start = inputs["period"].start.get(periods.iloc[0]) if periods.nunique() == 1 else None
    return spans(periods) + (f" ({start})" if start else "")
