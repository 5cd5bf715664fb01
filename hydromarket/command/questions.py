"""The commands that put a question to cleared markets."""

from argparse import Namespace
from pathlib import Path

from pandapower import pandapowerNet

import hydromarket as hm
from hydromarket.analysis.compare import tables_of
from hydromarket.command import outputs
from hydromarket.command.console import say
from hydromarket.command.nets import load_net
from hydromarket.command.options import given
from hydromarket.command.status import Status
from hydromarket.io.spreadsheet.overview import frame_cells
from hydromarket.io.spreadsheet.write import write_sheets
from hydromarket.options import CLEAR_OPTIONS
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.keys import frame_of


def compare(arguments: Namespace) -> Status:
    sources = [arguments.base, *arguments.others]
    inputs = [] if arguments.overwrite else [Path(each).expanduser() for each in sources]
    for path in arguments.output:
        outputs.check_tables_target(path)
    outputs.check_outputs(arguments.output, arguments.report, inputs)
    # All are read before any is cleared, so that a fault in the last costs no waiting.
    nets = {name: load_net(source) for name, source in _case_names(sources).items()}
    for name, net in nets.items():
        ensure_cleared(name, net, arguments)
    comparison = hm.compare(nets)
    say(str(comparison))
    sheets = {f"compared_{name}": frame_cells(each) for name, each in tables_of(comparison).items()}
    for path in arguments.output:
        write_sheets(path, sheets, outputs.decimal(arguments), rounded=sheets)
        say(f"Wrote {path}")
    if arguments.report:
        hm.report(comparison, arguments.report)
        say(f"Wrote {arguments.report}")
    return Status.OK


def ensure_cleared(name: str, net: pandapowerNet, arguments: Namespace) -> None:
    """Results that are there stand, unless options of the clearing are given."""
    options = given(arguments, CLEAR_OPTIONS)
    if options or frame_of(net, SUMMARY).empty:
        say(f"Clearing {name} ...")
        hm.clear(net, **options)


def _case_names(sources: list[str]) -> dict[str, str]:
    """Each file's name without its suffix, or as it was typed where those are not distinct."""
    for names in ([Path(source).stem for source in sources], sources):
        if len(set(names)) == len(sources) and all(names):
            return dict(zip(names, sources, strict=True))
    raise hm.InputError("a market is named twice; give each one once")
