"""The headers that mark a column as telling the time, as `bare` spells them."""


def _words(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


ENDING = _words("he hourending hourend intervalending intervalend periodending timeending")
BEGINNING = _words("hb hourbeginning hourstarting")
# Hours counted by one of these, and how long each count lasts.
STEP_H = dict.fromkeys(
    _words(
        "hour hora heure stunde ora uur h hr hours hourofday deliveryhour",
        "he hourending hourend hb hourbeginning hourstarting",
    ),
    1.0,
) | {"halfhour": 0.5, "quarterhour": 0.25}

# These mean nothing else.
CERTAIN = _words(
    "hour hora heure stunde period periodo start inicio time timestamp datetime date data",
    "datahora snapshot",
)
# These may be an element's name.
LIKELY = (
    ENDING
    | BEGINNING
    | _words(
        "ora uur hourofday deliveryhour halfhour quarterhour settlementperiod tradingperiod",
        "deliveryperiod mtu horario uhrzeit zeit",
    )
)
# In a table, these may be a column of the user's own.
IN_A_SERIES = _words("h hr hours t step timestep interval starttime")
DAY, MONTH, YEAR = _words("day dia tag jour"), _words("month mes monat"), _words("year ano jahr")
DATE = DAY | _words(
    "datum fecha deliverydate deliveryday settlementdate tradingdate tradingday operatingday"
)
ANY = CERTAIN | LIKELY | IN_A_SERIES | DATE
