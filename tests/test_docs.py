"""The manual against the product. `python -m docs.make` renews its outputs and pictures."""

import re
from importlib import import_module

import pytest

import hydromarket as hm
from docs.make.pages import NEEDS_DECK, ROOT, STEP, all_pages, with_outputs
from docs.make.pictures import sources
from hydromarket.results.schema import LIST_COLUMNS
from hydromarket.tables.declaration.schema import MARKET_TABLES

PAGES = all_pages()
COMPLAINT = re.compile(r"^(?:MarketWarning|warning|error|infeasible):", re.M)


def text(page):
    return page.read_text(encoding="utf-8")


def each_of(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def outline(markdown):
    """Whether each step prints, and whether it complains. Its figures vary with the solver."""
    outputs = [step["shown"] or step["written"] or "" for step in STEP.finditer(markdown)]
    return [(bool(output), set(COMPLAINT.findall(output))) for output in outputs]


@each_of([page for page in PAGES if STEP.search(text(page)) and NEEDS_DECK not in text(page)])
def test_the_code_runs_and_gives_what_is_shown(page, tmp_path):
    fresh = with_outputs(page, tmp_path)
    assert outline(fresh) == outline(text(page))
    assert all(picture.exists() for picture in sources(page, tmp_path))
    if page.parent.name == "reference":
        written = [[step["written"] for step in STEP.finditer(t)] for t in (fresh, text(page))]
        assert written[0] == written[1]


def test_the_formulation_names_functions_that_exist():
    named = re.findall(r"`([a-z_]+)\.([a-z_]+)`", text(ROOT / "docs/explanation/formulation.md"))
    assert len(named) > 20
    for module, function in named:
        room = "" if (ROOT / f"hydromarket/model/{module}.py").exists() else "water."
        assert callable(getattr(import_module(f"hydromarket.model.{room}{module}"), function))


def test_every_public_name_is_in_the_reference():
    reference = text(ROOT / "docs/reference/functions.md")
    modules = {"networks", "plot"}
    names = {*hm.__all__} - modules
    names |= {f"{module}.{name}" for module in modules for name in getattr(hm, module).__all__}
    assert sorted(re.findall(r"^::: hydromarket\.(.*)", reference, re.M)) == sorted(names)


def test_every_table_is_in_the_reference():
    headings = re.findall(r"^### (.*)", text(ROOT / "docs/reference/tables.md"), re.M)
    assert {*MARKET_TABLES, *(f"res_market_{name}" for name in LIST_COLUMNS)} <= {*headings}


def test_every_picture_is_shown_and_small():
    manual = "".join(map(text, PAGES))
    for picture in (ROOT / "docs/pictures").iterdir():
        assert f"pictures/{picture.name})" in manual
        assert picture.stat().st_size < 100_000, picture.name


@each_of(PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
