"""Pictures of a market, with matplotlib; see docs/how-to/pictures.md.

Each function draws on `ax`, or on a new figure, and returns the axes.
"""

from hydromarket.plot._cascade import cascade
from hydromarket.plot._dispatch import dispatch
from hydromarket.plot._grid import grid
from hydromarket.plot._performance import performance
from hydromarket.plot._prices import prices
from hydromarket.plot._supply_demand import supply_demand
from hydromarket.plot._water import releases, volumes

__all__ = [
    "cascade",
    "dispatch",
    "grid",
    "performance",
    "prices",
    "releases",
    "supply_demand",
    "volumes",
]
