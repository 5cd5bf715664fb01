"""The declaration of reservoirs, plants and the ways between them."""

from hydromarket.tables.declaration.column import (
    NAME,
    Column,
    Table,
    amount,
    ceiling,
    optional_reference,
    reference,
)

_ELEVATION = Column("elevation_m", "water level at that point", "m", required=True)

HYDRO_RESERVOIR = Table(
    "hydro_reservoir",
    "A body of water. Its release is the discharge of its plants plus its spill.",
    (
        NAME,
        Column("min_volume_hm3", "least volume", "hm3", required=True, least=0, varies=True),
        Column("max_volume_hm3", "most volume", "hm3", required=True, least=0, varies=True),
        Column("initial_volume_hm3", "volume before the horizon", "hm3", required=True, least=0),
        amount("min_final_volume_hm3", "least volume at the end", "hm3", varies=False),
        Column(
            "inflow_m3_per_s",
            "natural inflow, apart from what links bring",
            "m3/s",
            default=0,
            varies=True,
        ),
        amount("min_release_m3_per_s", "least release (discharge plus spill)", "m3/s"),
        ceiling("max_release_m3_per_s", "most release", "m3/s"),
        ceiling("release_ramp_m3_per_s_per_h", "fastest change of the release", "m3/s per h"),
        Column(
            "initial_release_m3_per_s",
            "release before the horizon, from which the first period ramps",
            "m3/s",
            least=0,
        ),
        amount("min_spill_m3_per_s", "least spill (water that bypasses the turbines)", "m3/s"),
        ceiling("max_spill_m3_per_s", "most spill", "m3/s"),
        amount("withdrawal_m3_per_s", "water taken for other uses, such as irrigation", "m3/s"),
        Column(
            "evaporation_m3_per_s",
            "evaporation, less the rain on the lake",
            "m3/s",
            default=0,
            varies=True,
        ),
        Column(
            "final_water_value_per_hm3",
            "worth of the water left at the end, or on its way here",
            "per hm3",
            default=0,
        ),
        ceiling(
            "penalty_price_per_hm3",
            "price at which the limits on volume, final volume and release may be broken; "
            "if empty: they must hold",
            "per hm3",
            varies=False,
        ),
    ),
    ordered=(
        ("min_volume_hm3", "max_volume_hm3"),
        ("min_release_m3_per_s", "max_release_m3_per_s"),
        ("min_spill_m3_per_s", "max_spill_m3_per_s"),
        ("min_spill_m3_per_s", "max_release_m3_per_s"),
    ),
)

HYDRO_PLANT = Table(
    "hydro_plant",
    "Makes a `gen` a hydro plant that draws on a reservoir. With a curve, it may switch off.",
    (
        NAME,
        reference("gen", "gen"),
        reference("reservoir", "hydro_reservoir"),
        Column(
            "head_loss_percent",
            "share of the gross head (lake level less tailrace level) lost on the way",
            "%",
            default=0,
            least=0,
            most=99,
        ),
        Column(
            "efficiency_percent",
            "efficiency of turbine and generator, which gives the true output in `hydro_error` "
            "and `refine`; if empty: that of the curve",
            "%",
            above=0,
            most=100,
        ),
        Column("owner", "the company, by which results are grouped", kind="text"),
        ceiling("max_discharge_m3_per_s", "most flow through the turbines; 0 is an outage", "m3/s"),
    ),
    unique=("gen",),
)

HYDRO_CURVE = Table(
    "hydro_curve",
    "A plant's output against its discharge: two or more points at each of one or more heads.",
    (
        reference("hydro_plant", "hydro_plant"),
        Column(
            "head_m", "net head: the water's fall, less the head loss", "m", required=True, least=0
        ),
        Column("discharge_m3_per_s", "flow through the turbines", "m3/s", required=True, least=0),
        Column("p_mw", "output at that head and discharge", "MW", required=True, least=0),
    ),
    unique=("hydro_plant", "head_m", "discharge_m3_per_s"),
)

HYDRO_PLANE = Table(
    "hydro_plane",
    "Linear limits in place of a curve. In each row, the plant's output is at most `p_mw` plus "
    "the three slopes times its discharge, volume and spill.",
    (
        reference("hydro_plant", "hydro_plant"),
        Column("p_mw", "the plane's height at no discharge, volume or spill", "MW", required=True),
        Column(
            "mw_per_m3_per_s", "slope with the discharge", "MW per m3/s", required=True, least=0
        ),
        Column("mw_per_hm3", "slope with the period's mean volume", "MW per hm3", default=0),
        Column(
            "mw_per_spill_m3_per_s",
            "slope with the reservoir's spill; negative if that raises the tailrace",
            "MW per m3/s",
            default=0,
        ),
    ),
)

FOREBAY_CURVE = Table(
    "forebay_curve",
    "A reservoir's level against its volume. One point means a constant level.",
    (
        reference("reservoir", "hydro_reservoir"),
        Column("volume_hm3", "stored volume", "hm3", required=True, least=0),
        _ELEVATION,
    ),
    unique=("reservoir", "volume_hm3"),
)

TAILRACE_CURVE = Table(
    "tailrace_curve",
    "The level below a plant against its reservoir's release. One point means a constant level.",
    (
        reference("hydro_plant", "hydro_plant"),
        Column("release_m3_per_s", "discharge plus spill", "m3/s", required=True, least=0),
        _ELEVATION,
    ),
    unique=("hydro_plant", "release_m3_per_s"),
)

CASCADE_LINK = Table(
    "cascade_link",
    "Carries water from one reservoir to another: by default, the whole release.",
    (
        reference("from_reservoir", "hydro_reservoir", "the upstream reservoir"),
        reference("to_reservoir", "hydro_reservoir", "the downstream reservoir"),
        amount("delay_h", "the water's travel time", "h", varies=False),
        amount(
            "initial_flow_m3_per_s",
            "what arrives downstream until the horizon's first release does",
            "m3/s",
        ),
        Column(
            "carries",
            "which water it takes, where a diversion is a flow that the market chooses beside "
            "the release; if empty: release",
            kind="text",
            choices=("release", "discharge", "spill", "diversion"),
        ),
        optional_reference(
            "hydro_plant",
            "hydro_plant",
            "index in `hydro_plant`, to carry only that plant's discharge",
        ),
        amount("min_flow_m3_per_s", "least flow into the link", "m3/s"),
        ceiling("max_flow_m3_per_s", "most flow into the link", "m3/s"),
    ),
    ordered=(("min_flow_m3_per_s", "max_flow_m3_per_s"),),
)


FORBIDDEN_ZONE = Table(
    "forbidden_zone",
    "Outputs between which a plant may not run. The ends themselves are allowed.",
    (
        reference("hydro_plant", "hydro_plant"),
        Column("min_p_mw", "lower end of the range", "MW", required=True, least=0),
        Column("max_p_mw", "upper end of the range", "MW", required=True, least=0),
    ),
    ordered=(("min_p_mw", "max_p_mw"),),
)

TRANSIT_FLOW = Table(
    "transit_flow",
    "Water that entered a link before the horizon. It arrives `delay_h` after it entered.",
    (
        reference("cascade_link", "cascade_link"),
        Column(
            "start_h",
            "when it began to enter; -2 is two hours before the horizon",
            "h",
            required=True,
            most=0,
        ),
        Column("duration_h", "for how long it entered", "h", required=True, above=0),
        Column(
            "flow_m3_per_s",
            "the flow, which adds to the link's `initial_flow_m3_per_s`",
            "m3/s",
            required=True,
            least=0,
        ),
    ),
    unique=("cascade_link", "start_h"),
)

HYDRO_PUMP = Table(
    "hydro_pump",
    "Makes a `load` a pump, which takes power when the water that it lifts is worth it.",
    (
        NAME,
        reference("load", "load"),
        reference("to_reservoir", "hydro_reservoir", "the upper reservoir"),
        Column("max_p_mw", "most power taken", "MW", required=True, least=0, varies=True),
        Column(
            "flow_m3_per_s_per_mw",
            "water lifted for each MW taken",
            "m3/s per MW",
            required=True,
            above=0,
        ),
        optional_reference(
            "from_reservoir",
            "hydro_reservoir",
            "the lower reservoir; if empty: a source without limit",
        ),
        amount("min_p_mw", "least power while it pumps", "MW"),
        Column(
            "exclusive",
            "whether it is barred from running together with a plant on `to_reservoir`",
            kind="flag",
            default=1,
        ),
    ),
    ordered=(("min_p_mw", "max_p_mw"),),
    unique=("load",),
)

FUTURE_COST_CUT = Table(
    "future_cost_cut",
    "The cost after the horizon, by the water left. It is the highest of these cuts, each of "
    "which is its `cost` less its rows in `future_cost_term`.",
    (NAME, Column("cost", "the cut's value with no water at all", required=True)),
)

FUTURE_COST_TERM = Table(
    "future_cost_term",
    "What the water in a reservoir, or on its way there, takes off a cut.",
    (
        reference("future_cost_cut", "future_cost_cut"),
        reference("reservoir", "hydro_reservoir"),
        Column(
            "water_value_per_hm3",
            "how far the cut falls for each hm3 left",
            "per hm3",
            required=True,
        ),
    ),
    unique=("future_cost_cut", "reservoir"),
)
