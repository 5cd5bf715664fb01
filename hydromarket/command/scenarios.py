"""`clear --scenarios`: each entry of a folder as a market of its own."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from pandapower import pandapowerNet

import hydromarket as hm
from hydromarket.analysis.compare import cases_of
from hydromarket.analysis.compare_text import as_text
from hydromarket.auction.scenarios.workers import usable_cores
from hydromarket.command import outputs
from hydromarket.command.console import fail, say
from hydromarket.command.nets import SAVED_SUFFIXES, Market, load_market
from hydromarket.command.options import given
from hydromarket.command.status import Status
from hydromarket.command.summary import describe_in_a_line
from hydromarket.command.wording import reworded
from hydromarket.errors import warn
from hydromarket.io.spreadsheet.formats.csv_file import CSV_SUFFIXES
from hydromarket.io.spreadsheet.formats.workbook import WORKBOOK_SUFFIXES
from hydromarket.io.spreadsheet.options import ReadOptions
from hydromarket.io.spreadsheet.subject import is_input
from hydromarket.messages import Message, NetKey, some
from hydromarket.options import CLEAR_OPTIONS, READ_OPTIONS
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.keys import frame_of

_BASE = "base"
_NOTES = (".txt", ".md", ".pdf", ".html", ".docx", ".ini", ".db")
_FAILURES = {
    Status.BAD_INPUT: "failed: bad input or output",
    Status.INFEASIBLE: "failed: infeasible",
    Status.NO_SCHEDULE: "failed: no schedule found",
}

Outcome = hm.Clearing | hm.MarketError
Clearer = Callable[[pandapowerNet], hm.Clearing]


def clear_scenarios(arguments: Namespace, clear_net: Clearer) -> Status:
    """The status is that of the first scenario that fails."""
    entries = _entries(arguments)
    _check_outputs(arguments, entries)
    markets, failures = _read(arguments, entries)
    width, cleared = max(map(len, entries)), {}
    for name, status in failures.items():
        say(f"{name:<{width}}  {_FAILURES[status]}")
    for name, outcome in _outcomes(markets, arguments, clear_net):
        net = markets[name].net
        try:
            if len(frame_of(net, SUMMARY)):  # also the days before a failure
                _write(net, name, arguments)
        except hm.InputError as error:
            outcome = error
        if isinstance(outcome, hm.MarketError):
            failures[name] = fail(outcome, f"{name}: ")
            say(f"{name:<{width}}  {_FAILURES[failures[name]]}")
        else:
            cleared[name] = net
            say(f"{name:<{width}}  {describe_in_a_line(net, outcome)}")
    _sum_up(cleared, arguments)
    return next((failures[name] for name in entries if name in failures), Status.OK)


def _entries(arguments: Namespace) -> dict[str, Path | None]:
    """By name. NET itself comes first, and has no file of changes."""
    folder, has_base = arguments.scenarios, arguments.net is not None
    suffixes = (*WORKBOOK_SUFFIXES, *(CSV_SUFFIXES if has_base else SAVED_SUFFIXES))
    own = {path.resolve() for path in _inputs(arguments)}
    try:
        paths = sorted(p for p in folder.iterdir() if is_input(p.name) and p.resolve() not in own)
    except OSError as error:
        raise hm.InputError(f"--scenarios {folder} must be a folder: {error.strerror}") from error
    entries: dict[str, Path | None] = {_BASE: None} if has_base else {}
    for path in paths:
        name, suffix = (path.name, "") if path.is_dir() else (path.stem, path.suffix.lower())
        if suffix in _NOTES:
            continue
        if not (path.is_dir() or suffix in suffixes):
            kind = "that changes NET" if has_base else "without NET"
            warn(f"{path} cannot be a scenario {kind}; start its name with _ to leave it out")
        elif name.casefold() in map(str.casefold, entries):
            raise hm.InputError(f"{path}: another scenario is called {name} too; rename this one")
        else:
            entries[name] = path
    if not any(entries.values()):
        raise hm.InputError(f"{folder} holds no scenario; give each a workbook or a subfolder")
    return entries


def _inputs(arguments: Namespace) -> list[Path]:
    return [*([Path(arguments.net).expanduser()] if arguments.net else []), *arguments.tables]


def _is_file(output: Path) -> bool:
    return output.suffix.lower() in (".json", ".xlsx")


def _named(path: Path, name: str) -> Path:
    """A file gets the scenario's name after its own, and a folder a subfolder of that name."""
    if _is_file(path):
        return path.with_name(f"{path.stem}-{name}{path.suffix}")
    return path / name


def _write(net: pandapowerNet, name: str, arguments: Namespace) -> None:
    for path in arguments.output:
        target = _named(path, name)
        if not _is_file(path):
            with suppress(OSError):  # writing says what is wrong
                target.mkdir(parents=True, exist_ok=True)
        outputs.write_results(net, target, outputs.decimal(arguments))


def _check_outputs(arguments: Namespace, entries: Mapping[str, Path | None]) -> None:
    if arguments.workers is not None and arguments.workers < 1:
        raise hm.InputError(f"--workers {arguments.workers} must be at least 1")
    outputs.check_outputs(arguments.output, None, [])
    for path in arguments.output:
        if arguments.scenarios.resolve() in (path.resolve(), path.resolve().parent):
            raise hm.InputError(f"{path} would be taken for a scenario; write it to another folder")
    files = [_named(p, name) for p in arguments.output if _is_file(p) for name in entries]
    inputs = [] if arguments.overwrite else [*_inputs(arguments), *filter(None, entries.values())]
    outputs.check_outputs(files, arguments.report, inputs)


def _read(
    arguments: Namespace, entries: Mapping[str, Path | None]
) -> tuple[dict[str, Market], dict[str, Status]]:
    """The markets that can be read, and the status of the others. A faulty NET stops them all."""
    options = ReadOptions(**given(arguments, READ_OPTIONS))
    markets, failures = {}, {}
    for name, path in entries.items():
        net, tables = str(path), arguments.tables
        if arguments.net is not None:
            net, tables = arguments.net, [*tables, *([path] if path else [])]
        try:
            with reworded(partial(Message, name, ": ")):
                markets[name] = load_market(net, tables, options)
        except hm.InputError as error:
            if path is None:
                raise
            failures[name] = fail(error)
    return markets, failures


def _outcomes(
    markets: Mapping[str, Market], arguments: Namespace, clear_net: Clearer
) -> Iterator[tuple[str, Outcome]]:
    workers = min(arguments.workers or usable_cores(), len(markets))
    if arguments.rolling or workers <= 1:
        for name, market in markets.items():
            yield name, _clear_one(name, market, clear_net)
        return
    nets = {name: market.net for name, market in markets.items()}
    with reworded(partial(_of_worker, markets)):
        outcomes = hm.clear_many(nets, workers=workers, **given(arguments, CLEAR_OPTIONS))
    for name, outcome in outcomes.items():
        if isinstance(outcome, hm.MarketError):
            outcome.args = (markets[name].sources.locate(outcome),)
        yield name, outcome


def _clear_one(name: str, market: Market, clear_net: Clearer) -> Outcome:
    with reworded(partial(Message, name, ": ")):
        try:
            with reworded(market.sources.locate):
                return clear_net(market.net)
        except hm.MarketError as error:
            return error


def _of_worker(markets: Mapping[str, Market], message: Message) -> Message:
    """`clear_many` puts each net's key before its warnings."""
    first, *rest = message.parts
    if isinstance(first, NetKey):
        return markets[first.key].sources.locate(Message(first.key, *rest))
    return message


def _sum_up(nets: dict[str, pandapowerNet], arguments: Namespace) -> None:
    """Of those that were cleared."""
    if not nets:
        return
    comparison = hm.compare(nets)
    say(f"\n{as_text({'summary': comparison.summary}, cases_of(comparison))}\n")
    for path in arguments.output:
        say(f"Wrote {some(_named(path, name) for name in nets)}")
    if arguments.report:
        hm.report(comparison, arguments.report)
        say(f"Wrote {arguments.report}")
