"""An invented day of two submarkets, small enough to clear by hand.

ALTO, in S, and ITAIPU, in SE, each have 98 m of head, and give 0.865242 MW for each m3/s.
"""

# ruff: noqa: E501

import struct

import pytest

from tests.io.dessem.decks import record

MW_PER_M3_PER_S = 0.008829 * 98
TEXTS = {
    "entdados": """\
TM  31   22   0      0.5     1     LEVE
TM  31   22   1      1.5     1     LEVE
TM   1    0   0        2     0    MEDIA
SIST    1 SE  0 SUDESTE
SIST    2 S   0 SUL
UH    1  ALTO           10    50.00    0 I
UH   66  ITAIPU         10    50.00    0 I
DP   1  31 22 0  F             150
DP   1   1  0 0  F             200
DP   2   I       F              50
CD  1  1  I      F          5000.00        10
CD  1  2  I      F          8000.00        90
CD  2  1  I      F          8000.00       100
IA  IV   S    I       F           99999     99999
IA  SE   IV   I       F             500     99999
RI       I       F             20.00     40.00      5.00     30.00     10.00
UT    7  GAS           1 2 31 22 0  F                 0.0     100.0
UT    8  OLEO          1 2 31 22 0  F                 0.0      45.0
DE   1   I       F               5
RE  901   1       F
LU  901  I       F          -99999        30
FI  901  I       F      S    IV            1
FC  901    I       F        1              1
""",
    "dadvaz": "header\n" * 9
    + "22  31  08  2022\n"
    + "header\n" * 2
    + "5 1 1 0\n"
    + "header\n" * 3
    + """\
  1 ALTO           1     I      F                  40
 66 ITAIPU         1     I      F                  40
FIM
""",
    "deflant": "& none\n",
    "operuh": "& none\n",
    "polinjus": "& none\n",
    "rstlpp": "& none\n",
    "ptoper": "& none\n",
    "termdat": """\
CADUSIT   7 GAS           1 1985 01 01 00 0    1
CADUSIT   8 OLEO          1 1985 01 01 00 0    2
CADUNIDT   7  1 2020 04 26 00 0     100.000     20.000    10     4     300.00                           90.000     80.000
CADUNIDT   8  1 2020 04 26 00 0      10.000      2.000     0     0                                                               1
CADUNIDT   8  2 2020 04 26 00 0      50.000     12.000     0     0                                                               1
""",
    "operut": """\
UCTERM 2
INIT
  7  GAS            1    1       60.000      3  1  0
  8  OLEO           1    0        0.000    100  0  0
  8  OLEO           2    0        0.000    100  0  0
FIM
OPER
  7 GAS           1 31 22 0 F                               200.00
  8 OLEO          1 31 22 0 F                               800.00
  8 OLEO          2 31 22 0 F                               900.00
FIM
""",
    "rampas": """\
RAMP
  7   1      S   A       5.000     0 1
  7   1      S   A       5.000     1 0
  7   1      S   A      20.000     2 1
  7   1      S   D       8.000     0 1
  7   1      S   D       0.000     1 0
FIM
""",
    "renovaveis": """\
EOLICA ;    1 ;VENTO ;      9999 ;1.0 ;1;
EOLICA ;    2 ;SOL   ;        10 ;1.0 ;1;
EOLICA ;    3 ;PCH   ;      9999 ;1.0 ;0;
EOLICASUBM ;    1 ; S ;
EOLICASUBM ;    2 ;S  ;
EOLICASUBM ;    3 ; S ;
EOLICA-GERACAO ;    1 ;31 ;22 ;0 ; 1 ; 2 ;0 ;        16 ;
EOLICA-GERACAO ;    2 ;31 ;22 ;0 ; 1 ; 2 ;0 ;      12.5 ;
EOLICA-GERACAO ;    3 ;31 ;22 ;0 ; 1 ; 2 ;0 ;         4 ;
""",
}
# Two weeks and two passes, the later week first: link, constant, and the slopes of ALTO and ITAIPU.
CUTS = [(0, 9e5, -7, -7), (0, 2e5, -100, -12), (1, 9e5, -8, -8), (2, 1e4, -1, -1)]


def write_market_deck(folder):
    pytest.importorskip("idessem")
    plant = 0, (100, 900), (200, 0), (44, 98, 48), (100, 0)
    registry = record("ALTO", *plant).ljust(65 * 792, b"\0") + record("ITAIPU", *plant, submarket=1)
    (folder / "hidr.dat").write_bytes(registry.ljust(320 * 792, b"\0"))
    for name, text in TEXTS.items():
        (folder / f"{name}.{'csv' if name == 'polinjus' else 'dat'}").write_text(text)
    write_cuts(folder / "cortdeco.rv3", 26_976)
    return folder


def write_cuts(path, size):
    path.write_bytes(b"".join(struct.pack("<i3d", *cut).ljust(size, b"\0") for cut in CUTS))


def write_map(path, size, codes):
    """Of three stages with a node each, and neither travel times nor gas."""
    records = [
        (2, 4, 2, len(codes), 3, 4, 3, 0),  # its last three: each node's last cut
        (size, 27, 8, 2022),
        codes,
        *[()] * 15,
        (1, 1, 2),
        (0, 3, 2, 0, 0, 1, 2, 3, 3, 3, 3),
        *[()] * 6,
    ]
    packed = (struct.pack(f"<{len(each)}i", *each) for each in records)
    path.write_bytes(b"".join(each.ljust(48_020, b"\0") for each in packed))
