"""The kinds of record that are read, by file.

Each has idessem's class, if there is one, and our names for its fields. "_" is not read, and "?"
may be blank. Where idessem has no public layout, a name is followed by its type (whole, real, text
or date) and its columns, counted from 0.
"""

Kinds = dict[str, tuple[str, str]]

_CONTRACT = "number name? place place_kind? begin end _ least? most price?"
_CONTROL = "number:w15-19 of_limit?:w19-20 limit:w20-24 key:t25-30 name:t31-36"

HYDRO: dict[str, Kinds] = {
    "entdados": {
        "TM": ("TM", "day hour? half? duration_h"),
        "UH": ("UH", "code _ _ useful_percent evaporates? _ dead_hm3?"),
        "TVIAG": ("TVIAG", "code to to_kind delay_h shape?"),
        "USIE": ("USIE", "number? submarket? name? code source least? most mw_per_m3_per_s"),
        "DA": ("DA", "code begin end value"),
        "VE": ("VE", "code begin end value"),
        "MH": ("MH", "code group unit begin end available?"),
        "AC VOLMIN": ("ACVOLMIN", "code value"),
        "AC VOLMAX": ("ACVOLMAX", "code value"),
        "AC NUMJUS": ("ACNUMJUS", "code value"),
        "AC NUMCON": ("ACNUMCON", "code value"),
        "AC JUSMED": ("ACJUSMED", "code value"),
        "AC VTFUGA": ("ACVTFUGA", "code value"),
        "AC DESVIO": ("ACDESVIO", "code to most?"),
        "AC COTVOL": ("ACCOTVOL", "code place value"),
        "AC COTTAR": ("ACCOTTAR", "code place value"),
        "AC COTVAZ": ("ACCOTVAZ", "code place value polynomial?"),
        "AC COFEVA": ("ACCOFEVA", "code place value"),
        "AC NUMMAQ": ("ACNUMMAQ", "code place value"),
        "AC POTEFE": ("ACPOTEFE", "code place value"),
        "AC VAZEFE": ("ACPOTEFE", "code place value"),  # idessem has no class for these two
        "AC ALTEFE": ("ACPOTEFE", "code place value"),
    },
    "dadvaz": {"inflow": ("", "code:w0-3 nature:w19-20 begin:d24-31 end:d32-39 value:r44-54")},
    "deflant": {"DEFANT": ("DEFANT", "code to to_kind begin end value")},
    "operuh": {
        "OPERUH REST": ("REST", "number _ interval? _ initial? variation? window_h?"),
        "OPERUH ELEM": ("ELEM", "number code _ variable factor"),
        "OPERUH LIM": ("LIM", "number begin end least? most?"),
        "OPERUH VAR": ("VAR", "number begin end down_percent? up_percent? down? up?"),
    },
    "polinjus": {
        "HIDRELETRICA-CURVAJUSANTE": ("HidreletricaCurvaJusante", "code family level_m"),
        "HIDRELETRICA-CURVAJUSANTE-POLINOMIOPORPARTES": (
            "HidreletricaCurvaJusantePolinomioPorPartes",
            "code family pieces",
        ),
        "HIDRELETRICA-CURVAJUSANTE-POLINOMIOPORPARTES-SEGMENTO": (
            "HidreletricaCurvaJusantePolinomioPorPartesSegmento",
            "code family _ least most c0 c1 c2 c3 c4",
        ),
        "HIDRELETRICA-CURVAJUSANTE-AFOGAMENTO-EXPLICITO-USINA": (
            "HidreletricaCurvaJusanteAfogamentoExplicitoUsina",
            "code drowned",
        ),
    },
}

MARKET: dict[str, Kinds] = HYDRO | {
    "entdados": HYDRO["entdados"]
    | {
        "SIST": ("SIST", "code name"),
        "DP": ("DP", "code begin end value"),
        "CD": ("CD", "code step begin end price percent"),
        "IA": ("IA", "source target begin end forward? backward?"),
        "RI": ("RI", "begin end least_50? most_50? least_60? most_60? paraguay?"),
        "PQ": ("PQ", "number name? submarket begin end value"),
        "CI": ("CI", _CONTRACT),
        "CE": ("CE", _CONTRACT),
        "UT": ("UT", "code _ _ nature? begin end _ least? most?"),
        "TX": ("TX", "percent"),
        "DE": ("DE", "code begin end value"),
        "RE": ("RE", "number begin end"),
        "LU": ("LU", "number begin end least? most?"),
        "FH": ("FH", "number begin end code group? factor"),
        "FI": ("FI", "number begin end source target factor"),
        **{kind: (kind, "number begin end code factor") for kind in ("FT", "FE", "FR", "FC")},
    },
    "termdat": {
        "CADUSIT": ("CADUSIT", "code name submarket"),
        "CADUNIDT": (
            "CADUNIDT",
            "code unit year? month? day? _ _ most least? up_h? down_h? startup_price? "
            "shutdown_price? ramp_up? ramp_down? at_limits? _ equivalent? transition_ramp?",
        ),
    },
    "operut": {
        "INIT": (
            "",
            "code:w0-3 unit:w18-21 on:w24-26 p_mw?:r29-39 hours?:w41-46 half?:w48-49 "
            "ramping?:w51-52",
        ),
        "OPER": (
            "",
            "code:w0-3 unit:w17-19 begin:d20-27 end:d28-35 least?:r36-46 most?:r46-56 "
            "price?:r56-66",
        ),
    },
    "rampas": {
        "RAMP": ("", "code:w0-3 unit:w4-7 way:t17-18 p_mw:r20-30 hours?:w31-36 half?:w37-38"),
    },
    "ptoper": {
        "PTOPER": (
            "",
            "element:t7-13 code:w14-17 variable:t18-24 begin:d25-32 end:d33-40 value:r41-51",
        ),
    },
    "rstlpp": {
        "RSTSEG": ("", _CONTROL),
        "ADICRS": ("", _CONTROL),
        "PARAM": ("", "number:w6-10 key:t11-16 name:t17-22"),
        "VPARM": ("", "number:w6-10 range:w11-13 value:r14-24"),
        "RESLPP": (
            "",
            "number:w7-11 range:w12-13 piece:w13-15 slope0?:r16-26 constant?:r27-37 "
            "slope1?:r38-48 slope2?:r49-59 slope3?:r60-70 slope4?:r71-81 slope5?:r82-92",
        ),
    },
    "renovaveis": {
        "EOLICA": ("EOLICA", "code _ most? capacity_factor? curtailable?"),
        "EOLICASUBM": ("EOLICASUBM", "code submarket"),
        "EOLICA-GERACAO": (
            "EOLICAGERACAO",
            "code day hour? half? last_day last_hour? last_half? value",
        ),
    },
}
