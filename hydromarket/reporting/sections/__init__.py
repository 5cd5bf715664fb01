"""The report's sections, in order.

A section is a function that takes a `Cleared` and yields blocks of `reporting.blocks` and
`reporting.charts`. One that yields none is left out.
"""

from collections.abc import Callable, Iterable

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.reporting.blocks import Html
from hydromarket.reporting.sections.congestion import congestion
from hydromarket.reporting.sections.prices import prices
from hydromarket.reporting.sections.schedules import schedules
from hydromarket.reporting.sections.security import outages, reserves
from hydromarket.reporting.sections.settlement import settlement
from hydromarket.reporting.sections.summary import summary
from hydromarket.reporting.sections.verification import verification
from hydromarket.reporting.sections.water import water

SECTIONS: dict[str, Callable[[Cleared], Iterable[Html]]] = {
    "Summary": summary,
    "Prices": prices,
    "Schedules": schedules,
    "Water": water,
    "Congestion": congestion,
    "Reserves": reserves,
    "Outages": outages,
    "Settlement": settlement,
    "Verification": verification,
}
