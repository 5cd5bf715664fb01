"""The report's sections, in order.

A section is a function that takes a `Subject`, the cleared net, and yields blocks of
`reporting.blocks` and `reporting.charts`. One that yields none is left out.
"""

from collections.abc import Callable, Iterable

from hydromarket.reporting.blocks import Html
from hydromarket.reporting.sections.congestion import congestion
from hydromarket.reporting.sections.grid import grid
from hydromarket.reporting.sections.groups import group_limits
from hydromarket.reporting.sections.limits import binding_limits
from hydromarket.reporting.sections.merit import merit
from hydromarket.reporting.sections.prices import prices
from hydromarket.reporting.sections.schedules import schedules
from hydromarket.reporting.sections.security import outages, reserves
from hydromarket.reporting.sections.settlement import settlement
from hydromarket.reporting.sections.statistics import statistics
from hydromarket.reporting.sections.summary import summary
from hydromarket.reporting.sections.verification import verification
from hydromarket.reporting.sections.water import water
from hydromarket.reporting.subject import Subject

SECTIONS: dict[str, Callable[[Subject], Iterable[Html]]] = {
    "Summary": summary,
    "Schedules": schedules,
    "Prices": prices,
    "Merit order": merit,
    "Statistics": statistics,
    "Water": water,
    "Grid": grid,
    "Congestion": congestion,
    "Binding limits": binding_limits,
    "Group limits": group_limits,
    "Reserves": reserves,
    "Outages": outages,
    "Settlement": settlement,
    "Verification": verification,
}
