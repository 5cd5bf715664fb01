import struct

import numpy as np
import pandas as pd
import pytest

import hydromarket as hm


def test_a_record_gives_the_whole_plants_figures(deck):
    registry = hm.read_hidr(deck / "HIDR.DAT")
    assert registry.name.to_dict() == {1: "ALTO", 2: "PROJETO", 3: "BAIXO", 4: "LAGO SÃO"}
    assert registry.downstream_code.fillna(0).tolist() == [2, 3, 0, 0]
    expected = {
        "submarket": 2,
        "units": 2,
        "rated_p_mw": 88,
        "rated_head_m": 98,
        "rated_discharge_m3_per_s": 96,
        "turbine": "kaplan",
        "efficiency_percent": 90,
        "head_loss_percent": 2,
        "max_volume_hm3": 900,
        "forebay_c1": 0.01,
        "tailrace_c1": 0.005,
    }
    assert registry.loc[1, list(expected)].to_dict() == pytest.approx(expected)


def test_the_longer_record_keeps_its_double_precision(deck):
    content = (deck / "HIDR.DAT").read_bytes()
    longer = bytearray()
    for start in range(0, len(content), 792):
        record = content[start : start + 792]
        longer += record[:64] + struct.pack("<10d", *struct.unpack("<10f", record[64:104]))
        longer += record[104:]
    struct.pack_into("<d", longer, 64, 200.123456789012)
    (deck / "longer.dat").write_bytes(longer)
    expected = hm.read_hidr(deck / "HIDR.DAT")
    expected.loc[1, "forebay_c0"] = 200.123456789012
    pd.testing.assert_frame_equal(hm.read_hidr(deck / "longer.dat"), expected, check_exact=True)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: content[: 100 * 792], "79,200 bytes.*cut short"),
        (lambda content: b"", "0 bytes"),
        (lambda content: bytes(len(content)), "names no plant"),
        (lambda content: b"text" * (len(content) // 4), "record 1 is no plant"),
    ],
)
def test_a_wrong_file_is_refused(deck, spoil, message):
    path = deck / "HIDR.DAT"
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(hm.InputError, match=message):
        hm.read_hidr(path)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(hm.InputError, match="cannot read"):
        hm.read_hidr(tmp_path / "hidr.dat")


def test_the_real_registries(shared):
    pytest.importorskip("idessem")
    expected = pd.read_csv(shared / "data/brazil_hydro_plants.csv", index_col="code")
    registry = hm.read_hidr(shared / "data/dessem_deck/hidr.dat")
    # The deck changes the units of three plants, and many volumes and levels.
    expected = expected[expected.units > 0].drop([88, 272, 287])
    columns = expected.filter(regex="units|rated|efficiency|loss|tailrace|submarket").columns
    found = registry.loc[expected.index]
    np.testing.assert_allclose(found[columns], expected[columns], rtol=1e-6)
    assert found.turbine.tolist() == expected.turbine.tolist()
    furnas = hm.read_hidr(shared / "data/hidr_newave.dat").loc[6]
    assert furnas[["name", "units", "rated_p_mw"]].tolist() == ["FURNAS", 8, 1216]
