"""Reads from an elastic solution which limits are missed, and words what is found."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydromarket.arrays import Flags, Floats
from hydromarket.auction.infeasible.elastic import Slack
from hydromarket.families.every_family import TOO_LITTLE, TOO_MUCH
from hydromarket.families.owners import Owners, owners
from hydromarket.results.solution import Solution
from hydromarket.tables.inputs import Inputs

_NOTICEABLE = 1e-7
PRESSING = 1e-4  # a dual below this is the mere preference for late misses
_WORDS = {
    "in_service": "is out of service",
    "hydro_curve": "is held by the end of its hydro_curve at {} MW",
    "head_m": "has a head at or beyond the last head_m of its hydro_curve",
    "plane": "limits the output of its plant",
    "exclusive": "may not run together with a plant",
    "soc_percent": "has used up the charge of its soc_percent",
}


class Finding(NamedTuple):
    """A missed limit has a size; a limit in its way has none."""

    table: str
    element: int | None
    limit: str
    period: int | None
    size: float
    unit: str
    text: str  # follows the element's name


def missed(solution: Solution, inputs: Inputs, slacks: list[Slack]) -> Iterator[Finding]:
    sizes: dict[tuple[str, int], Floats] = {}
    for slack in slacks:
        key = (slack.constraint, slack.sign)
        sizes[key] = sizes.get(key, 0) + solution.point.values[slack.columns]
    for (name, sign), size in sizes.items():
        if size.max() <= _NOTICEABLE:
            continue
        if name == "loop_law":
            shifted = solution.case.grid.branches.shift_rad.any()
            cause, limit_name = (
                ("phase shifts", "shift_degree") if shifted else ("angle limits", "angle")
            )
            text = f"{cause} drive more power around a loop than its limits allow"
            yield Finding("grid", None, limit_name, None, size.max(), "MW", text)
        elif name.startswith("added_"):
            number = int(name.removeprefix("added_"))
            yield Finding(
                "added constraint",
                number,
                "",
                None,
                size.max(),
                "",
                f"is missed by {size.max():.4g}",
            )
        else:
            limit = (TOO_LITTLE if sign > 0 else TOO_MUCH)[name]
            tables, elements = owners(solution.case, inputs, limit.owner)
            by_place = solution.by_period(name, size)
            for period, i in np.argwhere(by_place > _NOTICEABLE):
                amount, words = by_place[period, i] * limit.scale, limit.missed
                if name == "water_balance" and solution.case.reservoirs.soft[i]:
                    words = words.replace("of min_volume_hm3", "even when empty")
                yield Finding(
                    tables[i],
                    elements[i],
                    limit.column,
                    period,
                    amount,
                    limit.unit,
                    words.format(figure(amount)),
                )


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def held(owners: Owners, pressed: Flags, limit: str, mw: Floats | None = None) -> Iterator[Finding]:
    words = _WORDS.get(limit, f"is held by its {limit}" + ("" if mw is None else " of {} MW"))
    for period, i in np.argwhere(pressed):
        text = words if mw is None else words.format(figure(mw[period, i]))
        yield Finding(owners[0][i], owners[1][i], limit, period, np.nan, "", text)
