"""The keywords of `clear` and `read_tables` as options of the command: a line each."""

import inspect
import re
from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple


class Option(NamedTuple):
    keyword: str
    kind: Callable[[str], Any]  # `bool` makes a pair: --name and --no-name
    placeholder: str
    meaning: str

    @property
    def flag(self) -> str:
        return f"--{self.keyword.replace('_', '-')}"


CLEAR_OPTIONS = (
    Option("network", bool, "", "respect the grid; without it, one balance a period"),
    Option("losses", bool, "", "count the branches' losses"),
    Option("hydraulics", bool, "", "follow the water; without it, plants are plain stations"),
    Option("loss_segments", int, "N", "N equal pieces of each loss, in place of 1% accuracy"),
    Option("unserved_price_per_mwh", float, "PRICE", "let fixed demand go unserved at this price"),
    Option("n_minus_1", bool, "", "survive the loss of any one branch"),
    Option("mip_gap", float, "SHARE", "stop once the welfare is proven this near the best"),
    Option("time_limit_s", float, "SECONDS", "stop by then, with the best schedule found"),
    Option("solver", str, "NAME", "a mixed-integer solver of CVXPY"),
    Option("progress", bool, "", "show a progress line (default: on a terminal)"),
    Option("pricing", str, "RULE", "fixed, relaxed or convex_hull"),
    Option("lost_opportunity", bool, "", "add to the settlement what each participant forgoes"),
    Option("refine", bool, "", "move the schedule onto the true production function"),
)

READ_OPTIONS = (
    Option("table", str, "NAME", "what a single file or sheet holds, such as offer or load.p_mw"),
    Option("encoding", str, "NAME", "the code page of CSV files, such as cp1252"),
    Option("decimal", str, "MARK", "the decimal mark: . or ,"),
    Option("date_order", str, "ORDER", "dmy or mdy, for dates such as 01/02/2026"),
    Option("elements", str, "BY", "index or name, for a number that could be either"),
)


def add_options(
    parser: ArgumentParser, title: str, options: Iterable[Option], function: Callable[..., Any]
) -> None:
    """Those that the function takes. It keeps its own defaults, which the help shows."""
    group, parameters = parser.add_argument_group(title), inspect.signature(function).parameters
    for option in options:
        if option.keyword in parameters:
            text = _help(option, parameters[option.keyword].default)
            form: dict[str, Any] = {"type": option.kind, "metavar": option.placeholder}
            if option.kind is bool:
                form = {"action": BooleanOptionalAction}
            group.add_argument(option.flag, default=SUPPRESS, help=text, **form)


def given(arguments: Namespace, options: Iterable[Option]) -> dict[str, Any]:
    return {o.keyword: getattr(arguments, o.keyword) for o in options if o.keyword in arguments}


def with_flags(message: str) -> str:
    """A message of the library as a user of the command needs it: `--decimal ,`."""
    for option in (*CLEAR_OPTIONS, *READ_OPTIONS):
        keyword, flag = rf"(?<![\w'-])(?<!column ){option.keyword}", option.flag
        message = re.sub(rf'{keyword}="([^"]*)"', rf"{flag} \1", message)
        message = re.sub(rf"{keyword}=False", f"--no-{flag[2:]}", message)
        message = re.sub(rf"{keyword} = ", f"{flag} ", message)
        if "_" in option.keyword:  # no ordinary word
            message = re.sub(rf"{keyword}\b", flag, message)
    return message


def _help(option: Option, default: Any) -> str:
    shown = {True: "yes", False: "no"}[default] if isinstance(default, bool) else default
    text = option.meaning if default is None else f"{option.meaning} (default: {shown})"
    return text.replace("%", "%%")
