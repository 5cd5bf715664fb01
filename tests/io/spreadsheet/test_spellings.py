"""Single cells and bytes, as people and their programs spell them."""

from datetime import datetime, time
from math import inf, isnan

import pytest

from hydromarket.io.spreadsheet.formats.decode import decode
from hydromarket.io.spreadsheet.reading.numbers import Numbers, read_flag
from hydromarket.io.spreadsheet.reading.timing.times import Times
from hydromarket.io.spreadsheet.sheet import Unreadable


def number(text, *others, decimal=None, usual=None, unit=""):
    return Numbers([text, *others], decimal, usual).read(text, unit)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        ("0,125", 0.125),
        ("1234.567", 1234.567),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,5E+03", 1500),
        ("\u22122", -2),
        ("(12,5)", -12.5),
        ("R$ 1.200,00", 1200),
        ("-$3.5", -3.5),
        ("12 €", 12),
        ("-inf", -inf),
    ],
)
def test_a_number_with_one_reading(text, value):
    assert number(text) == value


@pytest.mark.parametrize(
    "text", ["R$ -", "1,2,3", "12 34", "1.23.4", "#N/A", "5 kW", "1_000", "5%"]
)
def test_what_is_no_number(text):
    with pytest.raises(Unreadable, match="must be a number"):
        number(text, unit="MW")


def test_a_cell_may_carry_its_own_unit():
    assert number("5 MW", unit="MW") == number("5%", unit="%") == 5
    assert number("1:30", unit="h") == number(time(1, 30), unit="h") == 1.5
    assert isnan(number("N/A"))


def test_three_digits_after_a_mark_need_a_witness():
    assert number("1.234", "2,5") == number("1.234", decimal=",") == 1234
    assert number("1.234", "2.5") == number("1.234", usual=".") == 1.234
    assert number("1.234", "2,5", usual=".") == 1234
    for others, usual in (((), None), ((), ","), (("2,5", "2.5"), ".")):
        with pytest.raises(Unreadable, match=r'"\." for 1\.234, or decimal="," for 1234'):
            number("1.234", *others, usual=usual)
    with pytest.raises(Unreadable, match="no number with"):
        number("2.5", decimal=",")


def test_flags():
    assert {read_flag(cell) for cell in ("yes", "Sim", "VERDADEIRO", "WAHR", True, "1,0")} == {1}
    assert {read_flag(cell) for cell in ("No", "NÃO", "FALSO", "faux", False, 0.0)} == {0}
    with pytest.raises(Unreadable):
        read_flag("talvez")


@pytest.mark.parametrize(
    "text",
    [
        "2026-02-13T15:00",
        "2026/2/13 15:00:00",
        "13/02/2026 15:00",
        "13-02-26 15h",
        "2/13/2026 3:00 PM",
        "13.02.2026, 15:00",
        "13-fev-2026 15h00",
        "sexta-feira, 13 de fevereiro de 2026 às 15:00",
        "February 13th, 2026 3 pm",
        46066.625,  # 2026 begins on day 46023
    ],
)
def test_a_time_with_one_reading(text):
    assert Times([text], None).read(text) == datetime(2026, 2, 13, 15)


def test_midnights_and_offsets():
    read = Times([], "dmy").read
    assert read("13/02/2026 12:00 AM") == read("12/02/2026 24:00") == datetime(2026, 2, 13)
    assert read("13/02/2026 15:00 -03").isoformat() == "2026-02-13T15:00:00-03:00"
    for text in ("31/02/2026", "13/02", "13/02/2026 25:00", "13/02/2026 15:00 BRT"):
        with pytest.raises(Unreadable, match="must be a time"):
            read(text)


def test_the_order_of_day_and_month_needs_a_witness():
    assert Times(["31/01/2026"], None).read("01/02/2026") == datetime(2026, 2, 1)
    assert Times(["01/31/2026"], None).read("01/02/2026") == datetime(2026, 1, 2)
    assert Times([], None).read("02/02/2026") == datetime(2026, 2, 2)
    with pytest.raises(Unreadable, match='"dmy" for 01 February'):
        Times([], None).read("01/02/2026")


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Três Irmãos; Operação; m³/s", "cp1252"),
        ("São Simão", "cp1252"),
        ("Müller 5 €", "cp1252"),
        ("Płock; Żarnowiec", "cp1250"),
        ("Волжская", "cp1251"),
        ("Operação São Simão", "cp850"),
    ],
)
def test_a_code_page_that_alone_makes_words(text, page):
    assert decode(text.encode(page), None, ()) == text


def test_an_open_code_page_is_settled_by_the_net_or_the_caller():
    data = "name\nTøsse".encode("cp1252")
    with pytest.raises(Unreadable, match=r"cp1252. for 'Tøsse', or .*cp1250.*Třsse") as caught:
        decode(data, None, ())
    assert caught.value.line == 2
    assert decode(data, None, ["Tøsse"]) == "name\nTøsse"
    assert decode(data, "cp1250", ()) == "name\nTřsse"
