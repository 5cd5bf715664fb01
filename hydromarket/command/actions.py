"""What `clear`, `check` and `template` do."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import pandapower as pp
from pandapower import pandapowerNet

import hydromarket as hm
from hydromarket.command import outputs
from hydromarket.command.console import say
from hydromarket.command.nets import load_net
from hydromarket.command.options import given
from hydromarket.command.status import Status
from hydromarket.command.summary import describe_net, describe_results, describe_violations
from hydromarket.io.spreadsheet.template import write_template
from hydromarket.options import CLEAR_OPTIONS, MARKET_OPTIONS, READ_OPTIONS
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.keys import frame_of


def clear(arguments: Namespace) -> Status:
    inputs = [] if arguments.overwrite else [Path(arguments.net).expanduser(), *arguments.tables]
    outputs.check_outputs(arguments.output, arguments.report, inputs)
    net = _market(arguments)
    say(describe_results(net, hm.clear(net, **given(arguments, CLEAR_OPTIONS))))
    for path in arguments.output:
        outputs.write_results(net, path, _decimal(arguments))
        say(f"Wrote {path}")
    if arguments.report:
        hm.report(net, arguments.report)
        say(f"Wrote {arguments.report}")
    elif not arguments.output:
        say("To keep the schedule and prices, add --output results.xlsx or --report report.html")
    return Status.OK


def check(arguments: Namespace) -> Status:
    net = _market(arguments)
    hm.build(net, **_options_used(net, arguments))
    say("The input has no faults.")
    if frame_of(net, SUMMARY).empty:
        return Status.OK
    try:
        violations = hm.verify(net)
    except (AttributeError, KeyError, TypeError) as error:  # result tables edited out of shape
        raise hm.InputError(f"the results cannot be read ({error}); clear the net again") from error
    say(describe_violations(violations) if len(violations) else "The results meet every limit.")
    return Status.VIOLATIONS if len(violations) else Status.OK


def template(arguments: Namespace) -> Status:
    path = arguments.path
    outputs.check_tables_target(path)
    # It may be a template that has been filled in since.
    if not arguments.overwrite and (path.is_file() or any(path.glob("*.csv"))):
        raise hm.InputError(f"{path} is already there; choose another name, or add --overwrite")
    net = pp.create_empty_network() if arguments.net is None else load_net(arguments.net)
    write_template(net, path, _decimal(arguments))
    say(f"Wrote {path}; _help in it explains each column")
    return Status.OK


def _market(arguments: Namespace) -> pandapowerNet:
    options = given(arguments, READ_OPTIONS)
    if options and not arguments.tables:
        flag = next(option.flag for option in READ_OPTIONS if option.keyword in options)
        raise hm.InputError(f"{flag} says how to read --tables PATH, which is missing")
    net = load_net(arguments.net)
    for path in arguments.tables:
        hm.read_tables(net, path, **options)
    say(describe_net(Path(arguments.net).name, net))
    return net


def _options_used(net: pandapowerNet, arguments: Namespace) -> dict[str, Any]:
    """A net that was cleared without its grid is not at fault for that grid."""
    summary = frame_of(net, SUMMARY)
    switches = [o.keyword for o in MARKET_OPTIONS if o.kind is bool and o.keyword in summary]
    used = {name: bool(summary[name].iloc[0]) for name in switches if len(summary)}
    return used | given(arguments, MARKET_OPTIONS)


def _decimal(arguments: Namespace) -> str:
    return "," if arguments.decimal_comma else "."
