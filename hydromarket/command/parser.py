"""The command's arguments and its help."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path
from typing import Any

from hydromarket import __version__
from hydromarket.command.options import ROLLING_OPTIONS, add_options
from hydromarket.command.status import MEANINGS
from hydromarket.options import CLEAR_OPTIONS, MARKET_OPTIONS, READ_OPTIONS

# Spelt out, since importing their builders would make the help slow.
BUNDLED = (
    "cascade10_a, cascade10_c, cascade10_d, rts24, rts48, rts73, rts24_dry, rts48_dry, rts73_dry"
)

_EXAMPLES = """examples:
  hydromarket template m.xlsx --example
  hydromarket clear m.xlsx --output results.xlsx --report day.html
  hydromarket clear m.xlsx --scenarios cases --report cases.html
  hydromarket clear rts24
  hydromarket template day.xlsx --net grid.json
  hydromarket check grid.json --tables day.xlsx
  hydromarket clear grid.json --tables day.xlsx --output results.xlsx --report day.html
"""
_CODES = "\n".join(["exit codes:", *(f"  {code:<4d} {text}" for code, text in MEANINGS.items())])
NET_HELP = (
    "a market as an .xlsx workbook or a folder of CSV files, a pandapower .json or .xlsx file, a "
    f"MATPOWER .m or .mat case, the folder of a DESSEM deck, or a bundled case: {BUNDLED}"
)


def make_parser() -> ArgumentParser:
    parser = ArgumentParser(
        "hydromarket",
        description="Clear a day-ahead auction of a hydrothermal system.",
        epilog=f"{_EXAMPLES}\n{_CODES}",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    _clear(_command(commands, "clear", "clear a market and print a summary"))
    _check(_command(commands, "check", "find faults without solving, and verify any results"))
    _template(_command(commands, "template", "write a workbook to fill in"))
    _compare(_command(commands, "compare", "set several markets side by side", "questions"))
    _why(_command(commands, "why", "say why an element did what it did in a period", "questions"))
    return parser


def _command(commands: Any, action: str, purpose: str, module: str = "actions") -> ArgumentParser:
    parser = commands.add_parser(
        action,
        help=purpose,
        description=f"{purpose.capitalize()}.",
        epilog=_CODES,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,  # or each new option could break a script
    )
    parser.set_defaults(action=action, module=module)
    return parser


def _inputs(parser: ArgumentParser, nargs: str | None = None) -> None:
    parser.add_argument("net", metavar="NET", nargs=nargs, help=NET_HELP)
    parser.add_argument(
        "--tables",
        metavar="PATH",
        type=_path,
        action="append",
        default=[],
        help="read market tables onto the net from an .xlsx workbook, a folder of CSV files or "
        "one CSV file; may be repeated",
    )
    add_options(parser, "where a workbook or a CSV file is ambiguous", READ_OPTIONS)


def _clear(parser: ArgumentParser) -> None:
    _inputs(parser, "?")
    _outputs(parser, "the net with its results to a .json file, or the results")
    _clearing(parser, "the market")
    many = parser.add_argument_group("scenarios")
    many.add_argument(
        "--scenarios",
        metavar="FOLDER",
        type=_path,
        help="clear NET, and NET with the sheets of each workbook, CSV file or subfolder in "
        "FOLDER; without NET, each is a whole market. The scenario's name is added to each "
        "output's, and --report compares them",
    )
    many.add_argument(
        "--workers",
        metavar="N",
        type=int,
        help="how many scenarios to clear at once (default: one a core)",
    )


def _compare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "base", metavar="NET", help=f"{NET_HELP}; one without results is cleared first"
    )
    parser.add_argument("others", metavar="NET", nargs="+", help="those to compare with the first")
    _outputs(parser, "the comparison's tables")
    _clearing(parser, "the market (with any of these, every net is cleared anew)")


def _why(parser: ArgumentParser) -> None:
    _inputs(parser)
    parser.add_argument("element", metavar="ELEMENT", help="a name, or with --et an index")
    parser.add_argument("period", metavar="PERIOD", help="a number from 0, or a start, as 18:00")
    parser.add_argument(
        "--et", metavar="TABLE", help="the element's table, such as gen, load, storage or bus"
    )
    _clearing(parser, "the market (with any of these, the net is cleared anew)")


def _clearing(parser: ArgumentParser, title: str) -> None:
    add_options(parser, title, CLEAR_OPTIONS)
    add_options(parser, "day after day", ROLLING_OPTIONS).add_argument(
        "--rolling", action="store_true", help="clear a long horizon a step at a time"
    )


def _outputs(parser: ArgumentParser, what: str) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="PATH",
        type=_path,
        action="append",
        default=[],
        help=f"write {what} to an .xlsx workbook or a folder of CSV files; may be repeated",
    )
    parser.add_argument("--report", metavar="PATH", type=_path, help="write an HTML report")
    _output_options(parser, "let an output replace an input file")


def _check(parser: ArgumentParser) -> None:
    _inputs(parser)
    add_options(parser, "the market", MARKET_OPTIONS)


def _template(parser: ArgumentParser) -> None:
    parser.add_argument(
        "path", metavar="PATH", type=_path, help="an .xlsx workbook, or a folder for CSV files"
    )
    content = parser.add_mutually_exclusive_group()
    content.add_argument(
        "--example", action="store_true", help="fill in a small market that is ready to clear"
    )
    content.add_argument(
        "--net", metavar="NET", help=f"fill in the elements and market tables of {NET_HELP}"
    )
    _output_options(parser, "replace what is at PATH")


def _output_options(parser: ArgumentParser, overwriting: str) -> None:
    parser.add_argument(
        "--decimal-comma",
        action="store_true",
        help="write CSV files with decimal commas and semicolons",
    )
    parser.add_argument("--overwrite", action="store_true", help=overwriting)


def _path(text: str) -> Path:
    """No shell expands the ~ in --tables=~/day.xlsx, and an input must be known to be spared."""
    return Path(text).expanduser()
