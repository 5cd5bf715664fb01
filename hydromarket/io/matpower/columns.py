"""MATPOWER's names for the columns of its matrices."""

_NAMES = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "gencost": "MODEL STARTUP SHUTDOWN NCOST COST",
    "dcline": (
        "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1"
    ),
}
COLUMNS = {matrix: names.split() for matrix, names in _NAMES.items()}
COLUMNS["dclinecost"] = COLUMNS["gencost"]
FIELDS = ("baseMVA", *COLUMNS)


def _numbered(names: list[str] | str, first: int = 1) -> dict[str, int]:
    names = names.split() if isinstance(names, str) else names
    return {name: number for number, name in enumerate(names, first)}


# What each of these functions returns, in its order.
INDEX_FUNCTIONS = {
    "idx_bus": _numbered("PQ PV REF NONE") | _numbered(COLUMNS["bus"]),
    "idx_gen": _numbered(COLUMNS["gen"]),
    "idx_brch": (
        _numbered(COLUMNS["branch"][:11])
        | _numbered("PF QF PT QT MU_SF MU_ST", 14)
        | _numbered("ANGMIN ANGMAX", 12)
    ),
    "idx_cost": _numbered("PW_LINEAR POLYNOMIAL") | _numbered(COLUMNS["gencost"]),
}
