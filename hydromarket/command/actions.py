"""What `clear`, `check` and `template` do."""

import inspect
from argparse import Namespace
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any

from pandapower import pandapowerNet

import hydromarket as hm
from hydromarket.command import outputs
from hydromarket.command.console import say
from hydromarket.command.interrupt import keeping_the_best_schedule
from hydromarket.command.nets import Market, is_spreadsheet, load_market, load_net
from hydromarket.command.options import ROLLING_OPTIONS, given
from hydromarket.command.scenarios import clear_scenarios
from hydromarket.command.status import Status
from hydromarket.command.summary import describe_net, describe_results, describe_violations
from hydromarket.command.wording import reworded
from hydromarket.io.spreadsheet.options import ReadOptions
from hydromarket.io.spreadsheet.template.write import write_template, write_whole_template
from hydromarket.options import CLEAR_OPTIONS, MARKET_OPTIONS, READ_OPTIONS
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.keys import frame_of


def clear(arguments: Namespace) -> Status:
    clear_net = clearer(arguments)
    if arguments.scenarios:
        return clear_scenarios(arguments, clear_net)
    if arguments.net is None:
        raise hm.InputError("name the NET to clear, or a folder of markets after --scenarios")
    if arguments.workers is not None:
        raise hm.InputError("--workers says how to clear --scenarios FOLDER, which is missing")
    inputs = [] if arguments.overwrite else [Path(arguments.net).expanduser(), *arguments.tables]
    outputs.check_outputs(arguments.output, arguments.report, inputs)
    net, sources = given_market(arguments)
    try:
        stopping = nullcontext(Event()) if arguments.rolling else keeping_the_best_schedule()
        with reworded(sources.locate), stopping as interrupted:
            clearing = clear_net(net)
    except (hm.MarketError, KeyboardInterrupt):
        if arguments.rolling and len(frame_of(net, SUMMARY)):  # the days that are finished
            outputs.write_all(net, arguments.output, arguments)
        raise
    say(describe_results(net, clearing, sources))
    outputs.write_all(net, arguments.output, arguments)
    if arguments.report:
        hm.report(net, arguments.report)
        say(f"Wrote {arguments.report}")
    elif not arguments.output:
        say("To keep the schedule and prices, add --output results.xlsx or --report report.html")
    return Status.INTERRUPTED if interrupted.is_set() else Status.OK


def check(arguments: Namespace) -> Status:
    net, sources = given_market(arguments)
    with reworded(sources.locate):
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
    if arguments.net is None:
        write_whole_template(path, arguments.example, outputs.decimal(arguments))
    else:
        write_template(load_net(arguments.net), path, outputs.decimal(arguments))
    say(f"Wrote {path}; _start in it says how to use it, and _help explains each column")
    return Status.OK


def clearer(arguments: Namespace) -> Callable[[pandapowerNet], hm.Clearing]:
    """`clear` or `clear_rolling`, with the options that are given."""
    function = hm.clear_rolling if arguments.rolling else hm.clear
    known = (*CLEAR_OPTIONS, *ROLLING_OPTIONS)
    options = given(arguments, known)
    for option in known:
        if option.keyword in options.keys() - inspect.signature(function).parameters:
            problem = "does not go with" if arguments.rolling else "needs"
            raise hm.InputError(f"{option.flag} {problem} --rolling")
    return partial(function, **options)


def given_market(arguments: Namespace) -> Market:
    options = given(arguments, READ_OPTIONS)
    if (
        options
        and not arguments.tables
        and ("table" in options or not is_spreadsheet(arguments.net))
    ):
        flag = next(option.flag for option in READ_OPTIONS if option.keyword in options)
        raise hm.InputError(f"{flag} says how to read --tables PATH, which is missing")
    market = load_market(arguments.net, arguments.tables, ReadOptions(**options))
    say(describe_net(Path(arguments.net).name or arguments.net, market.net))
    return market


def _options_used(net: pandapowerNet, arguments: Namespace) -> dict[str, Any]:
    """A net that was cleared without its grid is not at fault for that grid."""
    summary = frame_of(net, SUMMARY)
    switches = [o.keyword for o in MARKET_OPTIONS if o.kind is bool and o.keyword in summary]
    used = {name: bool(summary[name].iloc[0]) for name in switches if len(summary)}
    return used | given(arguments, MARKET_OPTIONS)
