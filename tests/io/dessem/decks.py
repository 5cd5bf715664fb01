"""An invented deck. ALTO feeds BAIXO through a plant that is not built; LAGO has no turbines."""

import struct
import warnings

import numpy as np
import pytest

import hydromarket as hm

ENTDADOS = """\
& Discretização
TM  31   22   0      0.5     1     LEVE
TM  31   22   1      1.5     1     LEVE
TM   1    0   0        2     0    MEDIA
UH    1  ALTO           10    50.00    1 I
UH    3  BAIXO          10   100.00    0 I
UH    4  LAGO           10    25.00    0 I
TVIAG   1   3 H      3  1
TVIAG   3   1 S     24  2
AC    1  VOLMAX         1100.
AC    1  NUMMAQ        1    3
AC    1  VAZEFE        1      50.0
AC    3  NUMPOS      300
AC    4  DESVIO        3      7.00
DA    1 26      F              2.5
DA    3  1      F               -4
VE    4  1  0 0  F            50.0
MH    1  1  0231 23 0  1  0 0 0
USIE   1  1   Bomba            4    3       0.000    10.000     0.500
UT    1  ANGRA 1
UT   13  ANGRA 2
"""
DADVAZ = (
    "header\n" * 9
    + "22  31  08  2022\n"
    + "header\n" * 6
    + """\
  1 ALTO           1    31      F                  40
  1 ALTO           1    31 23 0 F                  70
  3 BAIXO          1     I      F                   5
  4 LAGO           1     I      F                   1
FIM
"""
)
DEFLANT = """\
DEFANT     1    3  H    30 00 0  F                  60
DEFANT     1    3  H    31 20 1  F                  80
"""
OPERUH = """\
OPERUH REST   00001  L     RHQ
OPERUH ELEM   00001   1  ALTO            6   1.0
OPERUH LIM    00001  I       F                20       900
OPERUH REST   00002  L     RHQ
OPERUH ELEM   00002   1  ALTO            6   1.0
OPERUH LIM    00002  1 00 0  F                30
OPERUH REST   00003  L     RHV
OPERUH ELEM   00003   1  ALTO            1   1.0
OPERUH LIM    00003  I       F           205.995
OPERUH REST   00004  V     RHQ                80.
OPERUH ELEM   00004   1  ALTO            6   1.0
OPERUH VAR    00004 I       F                                    50        50
OPERUH REST   00005  L     RHQ
OPERUH ELEM   00005   1  ALTO            3   1.0
OPERUH LIM    00005  I       F                10
OPERUH REST   00006  L     RHQ
OPERUH ELEM   00006   1  ALTO            6   1.0
OPERUH ELEM   00006   3  BAIXO           6   1.0
OPERUH LIM    00006  I       F                           1
OPERUH REST   00007  L     RHQ
OPERUH ELEM   00007   3  BAIXO           7   1.0
OPERUH LIM    00007  1 00 0  F                15        30
"""


def record(name, below, volumes, forebay, unit=None, tailrace=(0, 0), submarket=2):
    """792 bytes. `unit` is the power, head and discharge of each of two."""
    content = bytearray(792)
    content[:12] = name.ljust(12).encode("latin-1")
    struct.pack_into("<5i", content, 20, 0, submarket, 0, below, 0)
    struct.pack_into("<2f", content, 40, *volumes)
    struct.pack_into("<2f", content, 64, *forebay)
    struct.pack_into("<f", content, 84, 26.784)  # km2, at any level
    struct.pack_into("<i", content, 104 + 4 * 7, 100)  # mm in August
    if unit:
        struct.pack_into("<2i", content, 152, 1, 2)
        for place, form, value in zip((176, 496, 516), "ffi", unit, strict=True):
            struct.pack_into(f"<{form}", content, place, value)
        struct.pack_into("<2fi2f", content, 536, 0.008829, 2, 1, *tailrace)
        struct.pack_into("<i", content, 696, 1)
        struct.pack_into("<i", content, 716, 2)
        struct.pack_into("<i", content, 732, 2)  # the head loss is in metres
    return bytes(content)


def write_deck(tmp_path):
    pytest.importorskip("idessem")
    records = [
        record("ALTO", 2, (100, 900), (200, 0.01), (44, 98, 48), (100, 0.005)),
        record("PROJETO", 3, (1, 1), (120, 0)),
        record("BAIXO", 0, (30, 30), (100, 0), (20, 38, 60), (60, 0)),
        record("LAGO SÃO", 0, (0, 40), (150, 0.1)),
    ]
    (tmp_path / "HIDR.DAT").write_bytes(b"".join(records).ljust(320 * 792, b"\0"))
    texts = {"entdados": ENTDADOS, "dadvaz": DADVAZ, "deflant": DEFLANT, "operuh": OPERUH}
    for name, text in texts.items():
        (tmp_path / f"{name}.dat").write_text(text, encoding="utf-8")
    return tmp_path


def read(folder, **options):
    """The net, and all that was warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", hm.MarketWarning)
        net = hm.from_dessem(folder, **options)
    return net, "\n".join(str(each.message) for each in caught)


def series(net, table, element, column):
    values = np.full(len(net.period), net[table].at[element, column], float)
    rows = net.market_profile.query("table == @table & element == @element & column == @column")
    values[rows.period] = rows.value
    return pytest.approx(values.tolist(), nan_ok=True)


def edit(deck, file, old, new):
    path = deck / f"{file}.dat"
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
