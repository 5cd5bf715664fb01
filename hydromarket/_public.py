"""The public names, which `hydromarket` hands out."""

from hydromarket import networks, plot
from hydromarket.analysis.ac import check_ac
from hydromarket.analysis.compare import Comparison, compare
from hydromarket.analysis.hydro_error import hydro_error
from hydromarket.analysis.owners import water_by_owner
from hydromarket.analysis.statistics import statistics
from hydromarket.analysis.why.question import why
from hydromarket.auction.clear import Model, build, clear
from hydromarket.auction.rolling.horizon import clear_rolling
from hydromarket.auction.scenarios.clear_many import clear_many
from hydromarket.edit.apply import apply
from hydromarket.edit.create_curves import (
    create_forbidden_zone,
    create_forbidden_zones,
    create_forebay_curve,
    create_forebay_curves,
    create_hydro_curve,
    create_hydro_curves,
    create_hydro_plane,
    create_hydro_planes,
    create_tailrace_curve,
    create_tailrace_curves,
)
from hydromarket.edit.create_groups import (
    create_group_limit,
    create_group_limit_term,
    create_group_limit_terms,
    create_group_limits,
)
from hydromarket.edit.create_periods import create_period, create_periods
from hydromarket.edit.create_security import (
    create_outage,
    create_outages,
    create_power_reserve,
    create_power_reserve_offer,
    create_power_reserve_offers,
    create_power_reserves,
)
from hydromarket.edit.create_trade import (
    create_bid,
    create_bids,
    create_block_order,
    create_block_orders,
    create_commitment,
    create_commitments,
    create_offer,
    create_offers,
    create_startup_step,
    create_startup_steps,
    create_trajectories,
    create_trajectory,
)
from hydromarket.edit.create_water import (
    create_cascade_link,
    create_cascade_links,
    create_future_cost_cut,
    create_future_cost_cuts,
    create_future_cost_term,
    create_future_cost_terms,
    create_hydro_plant,
    create_hydro_plants,
    create_hydro_pump,
    create_hydro_pumps,
    create_hydro_reservoir,
    create_hydro_reservoirs,
    create_transit_flow,
    create_transit_flows,
)
from hydromarket.edit.nameplate.create import hydro_curve_from_nameplate
from hydromarket.edit.profiles import (
    create_market_profile,
    create_market_profiles,
    profiles_from_controllers,
    profiles_from_frame,
)
from hydromarket.edit.relink import relink
from hydromarket.edit.toolbox import drop_elements, merge_nets, reindex_elements, select_subnet
from hydromarket.errors import InfeasibleError, InputError, MarketError, MarketWarning, SolverError
from hydromarket.io.dessem.dessem import from_dessem
from hydromarket.io.dessem.files.registry import read_hidr
from hydromarket.io.matpower.convert import from_matpower
from hydromarket.io.pglib.market import from_pglib_uc
from hydromarket.io.spreadsheet.market.read import from_spreadsheet
from hydromarket.io.spreadsheet.read import read_tables
from hydromarket.io.spreadsheet.write import write_tables
from hydromarket.reporting.write import report
from hydromarket.results.access import get_result
from hydromarket.results.clearing import Clearing
from hydromarket.verify.schedule import verify

__all__ = [
    "Clearing",
    "Comparison",
    "InfeasibleError",
    "InputError",
    "MarketError",
    "MarketWarning",
    "Model",
    "SolverError",
    "apply",
    "build",
    "check_ac",
    "clear",
    "clear_many",
    "clear_rolling",
    "compare",
    "create_bid",
    "create_bids",
    "create_block_order",
    "create_block_orders",
    "create_cascade_link",
    "create_cascade_links",
    "create_commitment",
    "create_commitments",
    "create_forbidden_zone",
    "create_forbidden_zones",
    "create_forebay_curve",
    "create_forebay_curves",
    "create_future_cost_cut",
    "create_future_cost_cuts",
    "create_future_cost_term",
    "create_future_cost_terms",
    "create_group_limit",
    "create_group_limit_term",
    "create_group_limit_terms",
    "create_group_limits",
    "create_hydro_curve",
    "create_hydro_curves",
    "create_hydro_plane",
    "create_hydro_planes",
    "create_hydro_plant",
    "create_hydro_plants",
    "create_hydro_pump",
    "create_hydro_pumps",
    "create_hydro_reservoir",
    "create_hydro_reservoirs",
    "create_market_profile",
    "create_market_profiles",
    "create_offer",
    "create_offers",
    "create_outage",
    "create_outages",
    "create_period",
    "create_periods",
    "create_power_reserve",
    "create_power_reserve_offer",
    "create_power_reserve_offers",
    "create_power_reserves",
    "create_startup_step",
    "create_startup_steps",
    "create_tailrace_curve",
    "create_tailrace_curves",
    "create_trajectories",
    "create_trajectory",
    "create_transit_flow",
    "create_transit_flows",
    "drop_elements",
    "from_dessem",
    "from_matpower",
    "from_pglib_uc",
    "from_spreadsheet",
    "get_result",
    "hydro_curve_from_nameplate",
    "hydro_error",
    "merge_nets",
    "networks",
    "plot",
    "profiles_from_controllers",
    "profiles_from_frame",
    "read_hidr",
    "read_tables",
    "reindex_elements",
    "relink",
    "report",
    "select_subnet",
    "statistics",
    "verify",
    "water_by_owner",
    "why",
    "write_tables",
]
