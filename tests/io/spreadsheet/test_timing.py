"""Hours, dates and the ends of periods, as analysts' sheets give them."""

from datetime import datetime, time, timedelta

import pytest

import hydromarket as hm
from tests.io.spreadsheet.samples import named, refusal, saved, series, written

FRIDAY = datetime(2026, 2, 13)
OFFER = ["element", "p_mw", "price_per_mwh"]


def day(n, a_day=24):
    return FRIDAY + timedelta(days=n // a_day)


def demand(header, cells, n_periods):
    """Sul takes as many MW as the number of the period that the row is for."""
    return {"load.p_mw": [[*header, "Sul"], *([*cells(n), n] for n in range(n_periods))]}


# The header, the cells of the nth period, the number of periods and their length.
SERIES = {
    "from 1": (["hour"], lambda n: [n + 1], 24, 1),
    "from 1, two days": (["Hora"], lambda n: [n + 1], 48, 1),
    "from 1, day after day": (["hour"], lambda n: [n % 24 + 1], 48, 1),
    "hour ending": (["Hour Ending"], lambda n: [n + 1], 5, 1),
    "labels": (["time"], lambda n: [f"HE{n + 1:02}"], 24, 1),
    "up to 24:00": (["time"], lambda n: [f"{n + 1:02}:00"], 24, 1),
    "spans": (["Delivery period"], lambda n: [f"{n:02}:00 - {n + 1:02}:00"], 24, 1),
    "half-hours": (["period"], lambda n: [n + 1], 48, 0.5),
    "number and start": (["period", "start"], lambda n: [n, FRIDAY + timedelta(hours=n)], 24, 1),
    "date and number": (["date", "period"], lambda n: [day(n), n], 48, 1),
    "settlement periods": (
        ["Settlement Date", "Settlement Period"],
        lambda n: [day(n, 48), n % 48 + 1],
        96,
        0.5,
    ),
    "numbered days": (["day", "hour"], lambda n: [n // 24 + 1, n % 24 + 1], 48, 1),
}
# These also tell the periods to a net that has none.
DATED = {
    "hours from 0": (["date", "hour"], lambda n: [day(n).date(), n % 24]),
    "hours from 1": (["Hora", "Data"], lambda n: [n % 24 + 1, f"{day(n):%d/%m/%Y}"]),
    "times": (["Date", "Time"], lambda n: [day(n), time(n % 24)]),
    "ends": (["Delivery Date", "Hour Ending"], lambda n: [day(n), f"{n % 24 + 1:02}:00"]),
    "date once a day": (["date", "hour"], lambda n: [None if n % 24 else day(n), n % 24]),
    "parts": (["Year", "Month", "Day", "Hour"], lambda n: [2026, 2, day(n).day, n % 24 + 1]),
    "interval ending": (["Interval Ending"], lambda n: [FRIDAY + timedelta(hours=n + 1)]),
}


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("way", SERIES)
def test_the_periods_of_a_series(tmp_path, way, kind):
    header, cells, n_periods, duration_h = SERIES[way]
    net = named(n_periods, duration_h=duration_h, start=FRIDAY)
    hm.read_tables(net, written(tmp_path, kind, demand(header, cells, n_periods)))
    assert series(net) == list(range(n_periods))


@pytest.mark.parametrize(("kind", "n_periods"), [("csv", 48), ("xlsx", 0)])
@pytest.mark.parametrize("way", DATED)
def test_a_date_beside_an_hour(tmp_path, way, kind, n_periods):
    net = named(n_periods, start=FRIDAY)
    hm.read_tables(net, written(tmp_path, kind, demand(*DATED[way], 48)))
    assert series(net) == list(range(48))
    assert net.period.start[47] == "2026-02-14T23:00:00"


def test_a_workbook_keeps_24_o_clock_as_a_day(tmp_path):
    net, sheets = named(24, start=FRIDAY), demand(["time"], lambda n: [timedelta(hours=n + 1)], 24)
    hm.read_tables(net, written(tmp_path, "xlsx", sheets))
    assert series(net) == list(range(24))


def test_hours_across_with_a_row_a_day(tmp_path):
    rows = [["unit", "date", *(f"H{hour}" for hour in range(1, 25)), "Notes"]]
    rows += [["Sul", day(n), *range(n, n + 24), "checked"] for n in (24, 0)]
    net = named(48, start=FRIDAY)
    hm.read_tables(net, written(tmp_path, "csv", {"load.p_mw": rows}))
    assert series(net) == list(range(48))


@pytest.mark.parametrize(
    ("date", "hours"),
    [
        ("2026-03-29", range(1, 24)),
        ("2026-03-29", [0, 1, *range(3, 24)]),
        ("2026-10-25", range(1, 26)),
        ("2026-10-25", [0, 1, 2, *range(2, 24)]),
    ],
)
def test_a_day_when_the_clocks_change(tmp_path, date, hours):
    net = named(len(hours), start=date, time_zone="Europe/Madrid")
    sheets = demand(["date", "hour"], lambda n: [date, hours[n]], len(hours))
    hm.read_tables(net, written(tmp_path, "csv", sheets))
    assert series(net) == list(range(len(hours)))
    path = saved(tmp_path, "gen.max_p_mw.csv", f"date,hour,Térmica\n{date},9,0")
    assert "clocks change" in str(refusal(net, path))


def test_tables_count_as_the_other_sheets_do(tmp_path):
    offer = [["date", "hour", *OFFER], [day(24), 18, "Térmica", 5, 5]]
    net = named(48, start=FRIDAY)
    with pytest.warns(hm.MarketWarning, match="hour may count from 0 or from 1"):
        hm.read_tables(net, written(tmp_path, "csv", {"offer": offer}))
    assert net.offer.period.tolist() == [24 + 18]
    hm.read_tables(net, written(tmp_path, "csv", demand(["hour"], lambda n: [n + 1], 48)))
    assert net.offer.period.tolist() == [24 + 17]


def test_a_period_table_sets_the_count(tmp_path):
    period = [["period", "date", "hour"], *([n + 1, day(n), n + 1] for n in range(24))]
    order = [[*OFFER, "first_period", "last_period"], ["Térmica", 5, 5, 2, 7]]
    net = named()
    hm.read_tables(net, written(tmp_path, "xlsx", {"period": period, "block_order": order}))
    assert net.period.start[0] == "2026-02-13T00:00:00"
    assert (net.block_order.first_period[0], net.block_order.last_period[0]) == (1, 6)


def test_a_date_of_something_else_stays_the_users(tmp_path):
    offer = [["period", "date", *OFFER], [30, "2026-02-12", "Térmica", 5, 5]]
    net = named(48, start=FRIDAY)
    hm.read_tables(net, written(tmp_path, "csv", {"offer": offer}))
    assert (net.offer.period[0], net.offer.date[0]) == (30, "2026-02-12")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("hour,Sul\n0,1\n24,1", "they count from 0 to 23"),
        ("period,Sul\n7,1\n24,1", "they count from 0 to 23"),
        ("half hour,Sul\n1,1", "not 30 minutes each"),
        ("date,hour,Sul\n2026-02-14,0,1", "no period starts on 2026-02-14"),
        ("date,hour,Sul\n2026-02-13,0,1\n2026-02-30,1,1", "line 3, column date = '2026-02-30'"),
        ("date,hour,Sul\n01/02/2026,0,1", "date_order"),
        ("period,start,Sul\n5,2026-02-13 01:00,1", "does not fit the time beside it"),
        ("time,Sul\n00:00-02:00,1", "longer or shorter"),
    ],
)
def test_times_that_are_refused(tmp_path, text, said):
    assert said in str(refusal(named(24, start=FRIDAY), saved(tmp_path, "load.p_mw.csv", text)))


def test_periods_are_not_made_from_hours_that_may_count_either_way(tmp_path):
    path = saved(tmp_path, "load.p_mw.csv", "date,hour,Sul\n2026-02-13,1,5\n2026-02-13,2,5")
    assert "from 0 or from 1" in str(refusal(named(), path))
