"""The columns of pandapower's own tables that the market reads."""

from math import inf

from hydromarket.tables.declaration.column import Column, Table, amount, ceiling, reference
from hydromarket.tables.declaration.schema import MARKET_TABLES


def _given(name: str, above: float = -inf, varies: bool = False) -> Column:
    return Column(name, required=True, above=above, varies=varies)


def _buses(*names: str) -> tuple[Column, ...]:
    return tuple(reference(name, "bus") for name in names)


def _efficiency(name: str, meaning: str) -> Column:
    return Column(name, meaning, "%", default=100, above=0, most=100)


_NAME = Column("name", kind="text")
_IN_SERVICE = Column("in_service", kind="flag", required=True)
_AT_BUS = (_NAME, *_buses("bus"), _IN_SERVICE)
_LIMITS = (
    Column("min_p_mw", default=-inf, varies=True),
    Column("max_p_mw", default=inf, varies=True),
)
_LIMIT_ORDER = (("min_p_mw", "max_p_mw"),)
_TRADER = (
    _NAME,
    *_buses("bus"),
    Column("in_service", kind="flag", required=True, varies=True),
    *_LIMITS,
)
_SET_POINT = (
    Column("p_mw", varies=True),  # required only of an element that is fixed at it
    Column("scaling", default=1, varies=True),
    Column("controllable", kind="flag"),
)
# The market ignores these two; `apply` hands their profiles on to the AC power flow.
_REACTIVE = Column("q_mvar", varies=True)
_VOLTAGE = Column("vm_pu", varies=True)
_BRANCH = (
    _NAME,
    Column("in_service", kind="flag", required=True, varies=True),
    ceiling("max_loading_percent"),
    Column("max_loading_percent_nminus1", least=0, varies=True),
)
# Columns that hydromarket adds to pandapower's lines, transformers and impedances.
BRANCH_EXTRAS = (
    Column(
        "min_angle_degree",
        "least voltage angle of the from or hv bus, less that of the other bus",
        "degree",
        default=-inf,
    ),
    Column("max_angle_degree", "greatest such difference", "degree", default=inf),
)
_ANGLE_ORDER = (("min_angle_degree", "max_angle_degree"),)
_DERATING = (Column("df", default=1, least=0, varies=True), _given("parallel", above=0))
_WARD = (*_AT_BUS, _given("ps_mw", varies=True), _given("pz_mw"))
_COST = (
    Column(
        "et",
        kind="text",
        required=True,
        choices=("gen", "sgen", "ext_grid", "load", "storage", "dcline"),
    ),
    Column("element", kind="whole", required=True, table_in="et"),
)

# Columns that hydromarket adds to pandapower's storage table.
STORAGE_EXTRAS = (
    _efficiency("charge_efficiency_percent", "share of the energy taken that is stored"),
    _efficiency("discharge_efficiency_percent", "share of the energy drawn that is delivered"),
    amount("min_final_e_mwh", "least energy at the end of the horizon", "MWh", varies=False),
)

_TABLES = (
    Table("bus", "", (_NAME, _IN_SERVICE, _given("vn_kv", above=0), Column("zone", kind="text"))),
    Table("gen", "", (*_TRADER, *_SET_POINT, _VOLTAGE, Column("slack", kind="flag")), _LIMIT_ORDER),
    Table("sgen", "", (*_TRADER, *_SET_POINT, _REACTIVE), _LIMIT_ORDER),
    Table("ext_grid", "", (*_TRADER, _VOLTAGE, Column("va_degree", default=0)), _LIMIT_ORDER),
    Table("load", "", (*_TRADER, *_SET_POINT, _REACTIVE), _LIMIT_ORDER),
    Table(
        "storage",
        "",
        (
            *_TRADER,
            *_SET_POINT,
            _REACTIVE,
            Column("soc_percent", least=0, most=100),
            amount("min_e_mwh"),
            Column("max_e_mwh", least=0, varies=True),
            *STORAGE_EXTRAS,
        ),
        (*_LIMIT_ORDER, ("min_e_mwh", "max_e_mwh")),
    ),
    Table(
        "line",
        "",
        (
            *_BRANCH,
            *_buses("from_bus", "to_bus"),
            *_DERATING,
            ceiling("max_i_ka"),
            _given("length_km", above=0),
            _given("r_ohm_per_km"),
            _given("x_ohm_per_km"),
            *BRANCH_EXTRAS,
        ),
        _ANGLE_ORDER,
    ),
    Table(
        "trafo",
        "",
        (
            *_BRANCH,
            *_buses("hv_bus", "lv_bus"),
            *_DERATING,
            *(_given(name, above=0) for name in ("sn_mva", "vn_hv_kv", "vn_lv_kv")),
            *(_given(name) for name in ("vk_percent", "vkr_percent")),
            *BRANCH_EXTRAS,
        ),
        _ANGLE_ORDER,
    ),
    Table(
        "trafo3w",
        "",
        (
            *_BRANCH,
            *_buses("hv_bus", "mv_bus", "lv_bus"),
            *(_given(f"sn_{side}_mva", above=0) for side in ("hv", "mv", "lv")),
            *(_given(f"{k}_{side}_percent") for k in ("vk", "vkr") for side in ("hv", "mv", "lv")),
        ),
    ),
    Table(
        "impedance",
        "",
        (
            *_BRANCH,
            *_buses("from_bus", "to_bus"),
            _given("sn_mva", above=0),
            _given("rft_pu"),
            _given("xft_pu"),
            *BRANCH_EXTRAS,
        ),
        _ANGLE_ORDER,
    ),
    Table(
        "dcline",
        "",
        (
            _NAME,
            Column("in_service", kind="flag", required=True, varies=True),
            *_buses("from_bus", "to_bus"),
            *_LIMITS,
            Column("loss_percent", default=0, least=0, most=99),
            amount("loss_mw", varies=False),
        ),
        _LIMIT_ORDER,
    ),
    Table("switch", "", (_NAME, *_buses("bus"), Column("closed", kind="flag", required=True))),
    Table("shunt", "", (*_AT_BUS, _given("p_mw"), _given("step"))),
    Table("motor", "", (*_AT_BUS, _given("pn_mech_mw"), _given("efficiency_percent", above=0))),
    Table("ward", "", _WARD),
    Table("xward", "", _WARD),
    Table(
        "poly_cost",
        "",
        (
            *_COST,
            Column("cp0_eur", default=0, varies=True),
            Column("cp1_eur_per_mw", default=0, varies=True),
            amount("cp2_eur_per_mw2"),
        ),
        unique=("et", "element"),
    ),
    Table("pwl_cost", "", (*_COST, Column("cp0_eur", default=0))),
)

GRID_TABLES = {table.name: table for table in _TABLES}
ALL_TABLES = MARKET_TABLES | GRID_TABLES

# Elements that move active power in ways that the DC market does not model.
UNSUPPORTED_TABLES = (
    "asymmetric_load",
    "asymmetric_sgen",
    "tcsc",
    "vsc",
    "vsc_stacked",
    "vsc_bipolar",
    "line_dc",
    "load_dc",
    "source_dc",
)
