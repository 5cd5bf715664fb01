"""The commands that put a question to cleared markets."""

from argparse import Namespace
from pathlib import Path

import pandas as pd
from pandapower import pandapowerNet

import hydromarket as hm
from hydromarket.analysis.arguments import require_choice
from hydromarket.analysis.compare import tables_of
from hydromarket.analysis.series.zones import bus_zones
from hydromarket.analysis.why.question import TABLES, element_of
from hydromarket.command import outputs
from hydromarket.command.actions import clearer, given_market
from hydromarket.command.console import say
from hydromarket.command.nets import is_spreadsheet, load_market
from hydromarket.command.options import given
from hydromarket.command.status import Status
from hydromarket.command.wording import reworded
from hydromarket.io.spreadsheet.options import ReadOptions
from hydromarket.io.spreadsheet.overview import frame_cells
from hydromarket.io.spreadsheet.subject import COMPARED_SHEETS
from hydromarket.io.spreadsheet.write import write_sheets
from hydromarket.messages import some
from hydromarket.options import CLEAR_OPTIONS
from hydromarket.results.access import drop_results
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.faults import suggestion
from hydromarket.tables.keys import frame_of
from hydromarket.tables.names import names, one_line
from hydromarket.tables.periods import period_index, period_number


def compare(arguments: Namespace) -> Status:
    sources = [arguments.base, *arguments.others]
    inputs = [] if arguments.overwrite else [Path(each).expanduser() for each in sources]
    for path in arguments.output:
        outputs.check_tables_target(path)
    outputs.check_outputs(arguments.output, arguments.report, inputs)
    # All are read before any is cleared, so that a fault in the last costs no waiting.
    markets = {
        name: load_market(source, [], ReadOptions())
        for name, source in _case_names(sources).items()
    }
    for name, market in markets.items():
        with reworded(market.sources.locate):
            ensure_cleared(name, market.net, arguments)
    comparison = hm.compare({name: market.net for name, market in markets.items()})
    say(str(comparison))
    sheets = {
        COMPARED_SHEETS[name]: frame_cells(each) for name, each in tables_of(comparison).items()
    }
    for path in arguments.output:
        write_sheets(path, sheets, outputs.decimal(arguments), rounded=sheets)
        say(f"Wrote {path}")
    if arguments.report:
        hm.report(comparison, arguments.report)
        say(f"Wrote {arguments.report}")
    return Status.OK


def why(arguments: Namespace) -> Status:
    net, sources = given_market(arguments)
    if arguments.tables:  # they change the market that any results are of
        drop_results(net)
    # The question is checked first, so that a slip in it costs no waiting.
    et, element = _element(net, arguments.element, arguments.et)
    period = period_number(net, _number_or_text(arguments.period))
    with reworded(sources.locate):
        ensure_cleared(Path(arguments.net).name, net, arguments)
    say(str(hm.why(net, et, element, period)))
    periods = period_index(net)
    if is_spreadsheet(arguments.net) and isinstance(periods, pd.RangeIndex) and len(periods) > 1:
        say(f"Periods count from 0. If your sheets count from 1, this is their {period + 1}.")
    return Status.OK


def _element(net: pandapowerNet, text: str, et: str | None) -> tuple[str, int]:
    """A name that a plant shares with its gen or its reservoir means the plant."""
    if et is not None:
        require_choice("--et", et, TABLES)
        is_index = _number_or_text(text) in frame_of(net, et).index
        return et, element_of(net, et, int(text) if is_index else text)
    known = {
        table: [*names(net, table), *map(one_line, frame_of(net, table).get("name", ()))]
        for table in TABLES
    }
    found = {
        table: element_of(net, table, text) for table in TABLES if text and text in known[table]
    }
    if "hydro_plant" in found:
        plant = net.hydro_plant.loc[found["hydro_plant"]]
        own = {("gen", plant.get("gen")), ("hydro_reservoir", plant.get("reservoir"))}
        found = dict(found.items() - own)
    if len(found) > 1:
        raise hm.InputError(
            f"{text!r} is a name in {' and '.join(sorted(found))}; choose with --et"
        )
    if not found:
        raise hm.InputError(_unknown(net, text, [name for each in known.values() for name in each]))
    return found.popitem()


def _unknown(net: pandapowerNet, text: str, known: list[str]) -> str:
    if len(buses := names(net, "bus")[bus_zones(net) == text]):
        return f"{text!r} is a zone; ask about one of its buses: {some(buses)}"
    hint = suggestion(text, filter(None, known))
    advice = "for an index, give its table with --et" if text.isdecimal() else hint
    return f"the net has nothing named {text!r}; {advice}".rstrip("; ")


def _number_or_text(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def ensure_cleared(name: str, net: pandapowerNet, arguments: Namespace) -> None:
    """Results that are there stand, unless options of the clearing are given."""
    clear_net = clearer(arguments)
    if arguments.rolling or given(arguments, CLEAR_OPTIONS) or frame_of(net, SUMMARY).empty:
        say(f"Clearing {name} ...")
        clear_net(net)


def _case_names(sources: list[str]) -> dict[str, str]:
    """Each file's name without its suffix, or as it was typed where those are not distinct."""
    for labels in ([Path(source).stem for source in sources], sources):
        if len(set(labels)) == len(sources) and all(labels):
            return dict(zip(labels, sources, strict=True))
    raise hm.InputError("a market is named twice; give each one once")
