"""The command `hydromarket`."""

import runpy
import subprocess
import sys

import openpyxl
import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.command.main import main
from hydromarket.command.parser import BUNDLED
from hydromarket.networks.__main__ import BUILDERS
from hydromarket.tables.declaration.schema import MARKET_TABLES
from tests.io.spreadsheet.samples import OFFERS, named, saved


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In a folder with offers. The case `two` is a net for them, and spares reading a file."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setitem(sys.modules["hydromarket.networks.__main__"].BUILDERS, "two", named)
    saved(tmp_path, "offer.csv", OFFERS)

    def run(line):
        code = main(line.split())
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def never_solves(monkeypatch):
    monkeypatch.setattr(hm.Model, "_clear", lambda *_: pytest.fail("it began to solve"))


def test_the_help_names_the_bundled_cases():
    assert BUNDLED.split(", ") == [*BUILDERS]


def test_the_help_loads_no_library():
    """They take seconds."""
    script = (
        "import sys; from hydromarket.command.main import main; main([]); "
        "print({'numpy', 'pandas', 'pandapower', 'cvxpy'} & sys.modules.keys())"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == "set()\n"


def test_help_and_usage(capsys, monkeypatch):
    for line, code, said in (
        ("--help", 0, "hydromarket clear rts24"),
        ("clear --help", 0, "(default: 600)"),
        ("check --help", 0, "--no-hydraulics"),
        ("template --help", 0, "exit codes"),
        ("", 2, "template"),
        ("clear rts24 --mip-gap much", 2, "--mip-gap"),
    ):
        monkeypatch.setattr(sys, "argv", ["hydromarket", *line.split()])
        with pytest.raises(SystemExit) as caught:
            runpy.run_module("hydromarket", run_name="__main__")
        assert caught.value.code == code
        assert said in " ".join("".join(capsys.readouterr()).split())


def test_clear_writes_every_output_and_check_verifies(run, tmp_path, monkeypatch):
    def report(net, path):
        path.write_text(net.res_market.status[0])

    monkeypatch.setattr(hm, "report", report, raising=False)
    code, out, err = run(
        "clear two --tables offer.csv --no-losses -o a.json -o a.xlsx -o a --decimal-comma "
        "--report a.html"
    )
    assert (code, err) == (0, "")
    for said in ("two: 1 bus, 2 stations, 2 loads, 1 period", "2,000.00", "10.00 per", "200 MWh"):
        assert said in out
    assert (tmp_path / "a.html").read_text() == "optimal"
    assert "0;0;Três Irmãos;200" in (tmp_path / "a/res_market_gen.csv").read_text("utf-8")
    assert openpyxl.load_workbook("a.xlsx")["res_market"]["A2"].value == "optimal"
    code, out, _ = run("check a.json")
    assert code == 0 and "meet every limit" in out
    net = pp.from_json("a.json")
    assert not net.res_market.losses[0]
    net.res_market_gen["p_mw"] = [150, 0]
    (tmp_path / "a.json").write_text(pp.to_json(net), "utf-16")
    code, out, _ = run("check a.json")
    assert code == 5 and "balance" in out


def test_a_bundled_case(run, never_solves):
    code, out, _ = run("check cascade10_a --no-hydraulics")
    assert code == 0 and "1 bus, 14 stations (10 hydro), 1 load, 24 periods" in out


def test_a_pandapower_workbook(run):
    pp.to_excel(named(), "net.xlsx")
    assert "2,000.00" in run("clear net.xlsx --tables offer.csv")[1]


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("rts25", None, "rts24, rts48"),
        ("a.json", "", "is empty"),
        ("a.json", '{"bus": ', "line 1"),
        ("a.json", "[1]", "no buses"),
        ("a.xlsx", "text", "cannot be read as a pandapower net"),
        ("a.mat", "text", "cannot be read as a MATPOWER case"),
        ("a.m", "disp(1)", "is not a MATPOWER case"),
        ("a.p", "text", "is a pickle"),
        ("a.csv", OFFERS, "after --tables"),
        ("a.doc", "text", "must end in"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_that_is_no_net(run, tmp_path, name, content, said):
    if content is not None:
        saved(tmp_path, name, content)
    code, _, err = run(f"clear {name}")
    assert code == 2 and err.startswith(f"error: {name}") and said in err


@pytest.mark.parametrize(
    ("rest", "said"),
    [
        ("-o nowhere/a.json", "there is no folder"),
        ("-o offer.csv/a.json", "cannot write"),
        ("-o a.pdf", "or a .json file"),
        ("--report .", "it is no file"),
        ("-o a.json --report a.json", "the same path"),
        ("--tables . --report offer.csv", "is an input"),
        ("--tables=~/offer.csv --report offer.csv", "is an input"),
        ("--mip-gap -1", "--mip-gap -1.0 must be"),
        ("--decimal ,", "--tables PATH, which is missing"),
    ],
)
def test_mistakes_are_found_before_solving(run, never_solves, rest, said):
    code, _, err = run(f"clear two {rest}")
    assert code == 2 and said in err


def test_the_input_is_replaced_only_when_asked(run, tmp_path):
    before = saved(tmp_path, "a.json", pp.to_json(named())).read_text()
    (tmp_path / "link.json").symlink_to("a.json")
    assert run("clear a.json --tables offer.csv -o link.json")[0] == 2
    assert (tmp_path / "a.json").read_text() == before
    assert run("clear a.json --tables offer.csv -o link.json --overwrite")[0] == 0
    assert "res_market_gen" in (tmp_path / "a.json").read_text()


def test_a_missing_extra_is_named_before_solving(run, monkeypatch, never_solves):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    code, _, err = run("clear two -o a.xlsx")
    assert code == 2 and "[excel]" in err


def test_an_ambiguity_names_the_flag_and_infeasibility_has_its_code(run, tmp_path):
    saved(tmp_path, "offer.csv", "element;p_mw;price_per_mwh\nTérmica;1.000;5")
    code, _, err = run("check two --tables offer.csv")
    assert code == 2 and "--decimal , for 1000" in err
    assert run("clear two --tables offer.csv --decimal ,")[0] == 0
    code, _, err = run("clear two --tables offer.csv --decimal . -o a.json")
    assert code == 3 and err.startswith("infeasible: ")
    assert not (tmp_path / "a.json").exists()


@pytest.mark.parametrize(("error", "code"), [(hm.SolverError("no"), 4), (KeyboardInterrupt(), 130)])
def test_a_search_that_ends_early(run, monkeypatch, error, code):
    def fail(*_):
        raise error

    monkeypatch.setattr(hm.Model, "_clear", fail)
    assert run("clear two --tables offer.csv")[0] == code


def test_a_template_is_filled_in_and_cleared(run):
    assert run("template day.xlsx --net two")[0] == 0
    book = openpyxl.load_workbook("day.xlsx")
    explained = {row[:2]: row[2:] for row in book["_help"].values}
    assert {(t.name, name) for t in MARKET_TABLES.values() for name in t.names} <= explained.keys()
    assert explained["offer", "p_mw"][:2] == ("yes", "MW")
    tab = book["offer"]
    column = {cell.value: cell.column for cell in tab[1]}
    assert tab.cell(3, column["element"]).value == "Térmica"
    tab.cell(3, column["p_mw"], 500), tab.cell(3, column["price_per_mwh"], 7)
    book.save("day.xlsx")
    assert run("template day.xlsx")[0] == 2
    code, out, err = run("clear two --tables day.xlsx")
    assert code == 0 and "1,400.00" in out
    assert "warning: day.xlsx, sheet offer: rows with only an element are left out: line 2\n" in err
    assert "is no whole market" in run("clear day.xlsx")[2]
