"""The manual against the product."""

import re
import runpy
from importlib import import_module
from pathlib import Path

import pytest

import hydromarket as hm

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


def code(page):
    return re.findall(r"^```python\n(.*?)^```", text(page), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if code(page)], ids=lambda page: page.name)
def test_the_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    names = {"__name__": "__main__"}
    for block in code(page):
        exec(compile(block, page.name, "exec"), names)


def test_the_page_of_tables_is_in_step():
    writer = runpy.run_path(str(ROOT / "docs/write_tables.py"))
    assert text(writer["PAGE"]) == writer["page"](), "run python docs/write_tables.py"


def test_the_formulation_names_functions_that_exist():
    named = re.findall(r"`([a-z_]+)\.([a-z_]+)`", text(ROOT / "docs/formulation.md"))
    assert len(named) > 20
    for module, function in named:
        room = "" if (ROOT / f"hydromarket/model/{module}.py").exists() else "water."
        assert callable(getattr(import_module(f"hydromarket.model.{room}{module}"), function))


def test_every_public_name_is_in_the_manual():
    manual = "".join(map(text, PAGES))
    names = [name for name in hm.__all__ if not name.startswith("create_")]
    assert [name for name in names if not re.search(rf"\b{name}\b", manual)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
