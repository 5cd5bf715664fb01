"""Finds the least breach of limits that would make a market feasible, and words it."""

import numpy as np
import pandas as pd

from hydromarket.auction.infeasible.elastic import elastic
from hydromarket.auction.infeasible.findings import in_the_way, missed
from hydromarket.errors import CONFLICT_COLUMNS, InfeasibleError, SolverError
from hydromarket.model.market import Additions, Market, formulate
from hydromarket.results.solution import Solution
from hydromarket.solve.clock import Clock
from hydromarket.solve.program.compile import compile_market
from hydromarket.solve.program.matrices import Point, Program
from hydromarket.solve.progress import ProgressLine
from hydromarket.solve.record import Record
from hydromarket.solve.runner import run_search
from hydromarket.tables.inputs import Inputs

_GAP, _TRUSTED_GAP = 1e-4, 5e-2
_MOST_LINES = 8


def explain(
    market: Market, additions: Additions, inputs: Inputs, clock: Clock, first_period: int = 0
) -> InfeasibleError:
    # Added constraints are written in the tight model's variables, so with them it has to serve.
    if additions.constraints:
        market = market.extended(Additions(additions.constraints))
    else:
        market = formulate(market.case, tight=False)
    compiled = compile_market(market)
    program, slacks = elastic(market, compiled)
    try:
        point, caveat = _least_breach(program, Clock(clock.limit_s - clock.elapsed_s))
    except SolverError as error:
        return InfeasibleError(f"the market has no feasible schedule; {error}")
    solution = Solution(market, compiled, point)
    findings = [*missed(solution, inputs, slacks), *in_the_way(solution, inputs)]
    table = pd.DataFrame(findings, columns=CONFLICT_COLUMNS).astype(
        {"element": "Int64", "period": "Int64", "size": float}
    )
    table = table.drop_duplicates(["table", "element", "limit", "period"], ignore_index=True)
    table["period"] += first_period
    table["text"] = [
        f"{_name(inputs, row.table, row.element)} {row.text}" for row in table.itertuples()
    ]
    return InfeasibleError(_message(table, inputs, caveat), table)


def _least_breach(program: Program, clock: Clock) -> tuple[Point, str]:
    """The best evidence that a short search finds, and how far to trust its sizes."""

    def has_evidence(record: Record) -> bool:
        return bool(record.incumbent) or record.bound > 1e-6

    record = run_search(
        program, _GAP, clock, "HIGHS", ProgressLine(False), has_evidence, prices_relaxation=True
    )
    if record.incumbent and record.is_done:
        return record.incumbent.point, ""
    if record.incumbent and record.gap < _TRUSTED_GAP:
        return record.incumbent.point, "A slightly smaller breach of the limits may do."
    if record.relaxed and record.relaxed.objective > 1e-6:
        return record.relaxed, "These sizes are those of a relaxation; the real ones may be larger."
    if record.incumbent:
        return record.incumbent.point, "A smaller breach of the limits may do."
    if record.is_infeasible:
        raise SolverError(
            "the conflict lies in limits that cannot be traced, such as added constraints"
        )
    raise SolverError("raise time_limit_s to learn why")


def _name(inputs: Inputs, table: str, element: int) -> str:
    if pd.isna(element):
        return f"the {table}" + ("'s" if table == "grid" else "")
    return f"{table} {element}" if table == "added constraint" else inputs.label(table, element)


def _message(table: pd.DataFrame, inputs: Inputs, caveat: str) -> str:
    misses, others = table[table["size"].notna()], table[table["size"].isna()]
    parts = ["the market has no feasible schedule:", *_lines(misses, inputs)]
    if len(others):
        parts += ["Limits in the way:", *_lines(others, inputs)]
    if (misses.limit == "shortage").any():
        parts.append("Pass unserved_price_per_mwh to clear the market with the shortage.")
    return "\n".join([*parts, caveat]).strip()


def _lines(findings: pd.DataFrame, inputs: Inputs) -> list[str]:
    """A line for each limit of each element, with its worst period."""
    groups = [
        group
        for _, group in findings.groupby(["table", "element", "limit"], sort=False, dropna=False)
    ]
    lines = []
    for group in groups[:_MOST_LINES]:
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
        lines.append(f"  {worst.text}{when}")
    if len(groups) > _MOST_LINES:
        lines.append(f"  and {len(groups) - _MOST_LINES} more: see the error's `conflicts` table")
    return lines


def _periods(periods: pd.Series, inputs: Inputs) -> str:
    numbers = np.unique(periods.to_numpy(int))
    if len(numbers) == 1:
        start = inputs["period"].start.get(numbers[0])
        return f"period {numbers[0]}" + (f" ({start})" if start else "")
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return "periods " + ", ".join(
        f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs
    )
