import numpy as np
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.reporting.blocks import table
from hydromarket.reporting.charts import line_chart
from hydromarket.reporting.sections import SECTIONS
from tests import pictured
from tests.reporting.browser import CHROMIUM, browser

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH")

HOSTILE = "<a href=x>a</a><br>%{x} $b$ &lt;"  # a link, a break, a template, a formula, an entity
HELPERS = """
const titled = (title) => [...document.querySelectorAll("figure")].find(
  (figure) => figure.firstChild.textContent.startsWith(title));
const texts = (figure, query) => [...figure.querySelectorAll(query)].map((n) => n.textContent);
const until = async (test) => {
  for (let tries = 0; !test(); tries++) {
    if (tries > 2000) throw new Error(`never true: ${test}`);
    await new Promise((go) => setTimeout(go, 10));
  }
};
const drawn = async (figure) => {
  figure.scrollIntoView({ block: "center" });
  await until(() => figure.dataset.drawn);
  return figure;
};
const choose = async (chooser, value) => {
  const figure = chooser.closest("figure");
  delete figure.dataset.drawn;
  chooser.value = value;
  chooser.dispatchEvent(new Event("input"));
  if (figure.matches(".chart")) await drawn(figure);
};
"""


def extra(cleared):
    lines = pd.DataFrame({f"line {i}": [i, np.nan, i] for i in range(16)})
    yield line_chart("Many", "MW", cleared.timeline, lines, cleared.colours["extra"])
    yield table("Unsorted", pd.DataFrame({"x": [1200, np.nan, -3, 90]}), 0)
    yield table("Long", pd.DataFrame({"name": [*["plain"] * 99, pictured.MARKUP]}))


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    folder, net = tmp_path_factory.mktemp("browser"), pictured.river()
    net.name, net["currency"] = pictured.MARKUP, "<b>%{y}$"
    for name in ("gen", "bus"):
        net[name].loc[1, "name"] = HOSTILE
    net.gen["type"] = ["hydro", HOSTILE]
    net.line["name"] = HOSTILE
    net.hydro_reservoir.loc[1, "name"] = "<b>%{x}$b$"
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(SECTIONS, "Extra", extra)
        path = hm.report(net, folder / "report.html")
    with browser(folder / "profile") as tab:
        tab.open(path)
        tab.run(HELPERS)
        yield tab
        assert (tab.complaints, tab.requests) == ([], [path.as_uri()])


def ask(tab, title, question):
    """`f` is the figure, drawn if it is a chart."""
    wait = "if (f.matches('.chart')) await drawn(f)"
    return tab.run(f"(async (f) => {{ {wait}; {question} }})(titled({title!r}))")


def hover(tab, title, selector, across=0.5):
    box = ask(tab, title, f"return f.querySelector({selector!r}).getBoundingClientRect().toJSON()")
    x, y = box["left"] + across * box["width"], box["top"] + box["height"] / 2
    tab.send("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
    readout = "texts(f, '.hoverlayer text')"
    return ask(tab, title, f"await until(() => {readout}.length); return {readout}")


def test_every_chart_draws_once_it_is_in_view_and_asks_no_host(tab):
    assert tab.run("titled('Many').querySelector('svg')") is None
    titles = tab.run("texts(document, '.chart figcaption')")
    marks = "return f.querySelectorAll('.trace path').length"
    assert len(titles) > 10
    assert [title for title in titles if not ask(tab, title, marks)] == []
    assert tab.complaints == []
    assert len(tab.requests) == 1
    assert tab.run("document.title") == f"Market report: {pictured.MARKUP}"
    assert tab.run("document.querySelectorAll('img, svg a, [href]:not(nav a)').length") == 0


def test_no_button_uploads_a_chart(tab):
    buttons = "return [...f.querySelectorAll('.modebar-btn')].map((each) => each.dataset.title)"
    assert [title.split()[0] for title in ask(tab, "Volumes", buttons)] == ["Reset", "Download"]


def test_the_stack_is_drawn_to_scale(tab):
    bands = (
        "return [...f.querySelectorAll('.scatterlayer .js-fill')].map((b) => b.getBBox().height)"
    )
    dam, coal = ask(tab, "Dispatch by station", bands)  # they span 0 to 50 and 20 to 80 MW
    assert coal / dam == pytest.approx(60 / 50, rel=0.01)


def test_hovering_reads_out_the_period_up_to_its_end(tab):
    heading, *values = hover(tab, "Dispatch by station", ".nsewdrag", 0.72)  # at 2.9 of 4 h
    assert heading == "period 1 (1 to 3 h)"
    assert set(values) == {"Dam : 50.00", f"{HOSTILE} : 30.00", "Demand : 80.00"}


def test_names_and_the_currency_stay_text(tab):
    assert HOSTILE in ask(tab, "Dispatch by fuel", "return texts(f, '.legendtext')")
    assert "<b>%{x}$b$" in ask(tab, "Cascade", "return texts(f, '.textpoint')")
    assert hover(tab, "Offers", ".nsewdrag", 0.98)[0].startswith(f"{HOSTILE}100 MW at 30.00")
    buses = ".scatterlayer .trace:last-child .point:last-of-type"
    assert hover(tab, "Prices and the use", buses) == [f"{HOSTILE}30.00 <b>%{{y}}$/MWh"]


def test_the_grid_follows_the_chosen_period(tab):
    look = """return [texts(f, '.legendtext'), f.querySelector('select').value,
        new Set([...f.querySelectorAll('.scatterlayer .trace:last-child .point')]
          .map((bus) => bus.style.fill)).size]"""
    slide = "await choose(f.querySelector('input'), {}); "
    assert ask(tab, "Prices and the use", slide.format(0) + look) == [["Below 50%"], "0", 1]
    assert ask(tab, "Prices and the use", slide.format(1) + look) == [["At its limit"], "1", 2]


def test_a_line_can_be_added_and_a_missing_value_breaks_it(tab):
    add = "await choose(f.querySelector('select'), 15); return texts(f, '.legendtext')"
    assert ask(tab, "Many", add) == [f"line {i}" for i in (0, 1, 2, 3, 4, 5, 15)]
    strokes = "return f.querySelectorAll('.scatterlayer .trace:last-child .js-line').length"
    assert ask(tab, "Many", strokes) == 2


def test_a_table_sorts_by_number(tab):
    sort = "f.querySelector('th:last-child').click(); return texts(f, 'td:last-child')"
    assert ask(tab, "Unsorted", sort) == ["-3", "90", "1,200", ""]


def test_a_long_table_is_searched_whole_and_unfolds_without_a_scroll_bar(tab):
    search = "await choose(f.querySelector('input'), {!r}); return texts(f, 'td')"
    assert ask(tab, "Long", search.format("IMG")) == ["99", pictured.MARKUP]
    assert len(ask(tab, "Long", search.format(""))) == 2 * 30
    unfold = """f.querySelector('.unfold').click(); const box = f.querySelector('.scroll');
        return [texts(f, 'tbody tr').length, box.scrollHeight - box.clientHeight]"""
    assert ask(tab, "Long", unfold) == [100, 0]
