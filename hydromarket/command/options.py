"""The options of `clear` and `read_tables` as flags of the command."""

from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Iterable
from typing import Any

from hydromarket.options import Option

ROLLING_OPTIONS = (
    Option("step_h", 24, "with --rolling, how many hours each clearing settles", float, "HOURS"),
    Option("lookahead_h", 12, "with --rolling, how many more hours it has in view", float, "HOURS"),
)


def add_options(parser: ArgumentParser, title: str, options: Iterable[Option]) -> Any:
    """Returns their group. A flag that is not given is not passed on."""
    group = parser.add_argument_group(title)
    for option in options:
        form: dict[str, Any] = {"type": option.kind, "metavar": option.placeholder}
        if option.kind is bool:
            form = {"action": BooleanOptionalAction}
        group.add_argument(option.flag, default=SUPPRESS, help=_help(option), **form)
    return group


def given(arguments: Namespace, options: Iterable[Option]) -> dict[str, Any]:
    return {o.keyword: getattr(arguments, o.keyword) for o in options if o.keyword in arguments}


def _help(option: Option) -> str:
    default = option.default
    shown = {True: "yes", False: "no"}[default] if isinstance(default, bool) else default
    text = option.meaning if default is None else f"{option.meaning} (default: {shown})"
    return text.replace("%", "%%")
