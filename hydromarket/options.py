"""Every option of `clear` and `read_tables`, declared once.

It imports no library, so that the command's help is quick.
"""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from math import inf
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeVar

MOST_LOSS_SEGMENTS = 1000
PRICING_RULES = ("fixed", "relaxed", "convex_hull")

Function = TypeVar("Function", bound=Callable)


class Option(NamedTuple):
    keyword: str
    default: Any
    meaning: str
    kind: Callable[[str], Any] = bool  # reads the command's word; `bool` makes --x and --no-x
    placeholder: str = ""
    is_sound: Callable[[Any], bool] = lambda value: value in (True, False)
    wanted: str = "True or False"  # what a value that is not sound must be

    @property
    def flag(self) -> str:
        return f"--{self.keyword.replace('_', '-')}"


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_count_of_pieces(value: Any) -> bool:
    return (
        is_number(value) and isinstance(value, Integral) and 1 <= int(value) <= MOST_LOSS_SEGMENTS
    )


def _is_finite_from_zero(value: Any) -> bool:
    return is_number(value) and 0 <= value < inf


def _checked_where_used(_: Any) -> bool:
    return True


# Which market is cleared: the options of `build`.
MARKET_OPTIONS = (
    Option("network", True, "respect the grid; without it, all buses are one"),
    Option("losses", True, "count the losses of the AC branches"),
    Option(
        "hydraulics",
        True,
        "follow the water; without it, hydro plants are ordinary generators",
    ),
    Option(
        "loss_segments",
        None,
        "model each branch's loss by this many equal pieces up to its rating; by default, as many "
        "as keep it within 1%",
        int,
        "N",
        lambda value: value is None or _is_count_of_pieces(value),
        f"None or a whole number from 1 to {MOST_LOSS_SEGMENTS}",
    ),
    Option(
        "unserved_price_per_mwh",
        None,
        "let fixed demand go unserved at this price",
        float,
        "PRICE",
        lambda value: value is None or _is_finite_from_zero(value),
        "None or a price of at least 0",
    ),
    Option(
        "n_minus_1",
        False,
        "survive the loss of any one branch, not only those in the table `outage`",
    ),
)

# How it is cleared.
SOLVING_OPTIONS = (
    Option(
        "mip_gap",
        1e-3,
        "stop once the welfare is proven to be this near the best; 0.001 is 0.1%",
        float,
        "SHARE",
        _is_finite_from_zero,
        "a share of at least 0",
    ),
    Option(
        "time_limit_s",
        600,
        "stop after this many seconds, with the best schedule found",
        float,
        "SECONDS",
        lambda value: is_number(value) and value > 0,
        "above 0",
    ),
    Option(
        "solver",
        "HIGHS",
        "the mixed-integer solver of CVXPY that closes the gap left by the first schedule",
        str,
        "NAME",
        _checked_where_used,
    ),
    Option(
        "progress",
        None,
        "show a progress line; by default only on a terminal or in a notebook",
        is_sound=lambda value: value in (None, True, False),
        wanted="None, True or False",
    ),
    Option(
        "pricing",
        "fixed",
        "the rule for prices: `fixed` holds every on/off decision as cleared, `relaxed` lets them "
        "be fractions, and `convex_hull` leaves the least lost opportunity",
        str,
        "RULE",
        lambda value: value in PRICING_RULES,
        f"one of {', '.join(PRICING_RULES)}",
    ),
    Option(
        "lost_opportunity",
        False,
        "add to the settlement the profit that each participant forgoes by following the schedule",
    ),
    Option(
        "refine",
        False,
        "move the schedule from the interpolated hydro curves onto the true production function; "
        "needs the pricing `fixed`, and no lost opportunity",
    ),
)

CLEAR_OPTIONS = (*MARKET_OPTIONS, *SOLVING_OPTIONS)

READ_OPTIONS = tuple(
    Option(keyword, None, meaning, str, placeholder, _checked_where_used)
    for keyword, placeholder, meaning in (
        ("table", "NAME", "what a lone file or sheet holds, such as `offer` or `load.p_mw`"),
        ("encoding", "NAME", "the code page of CSV files that are not Unicode, such as `cp1252`"),
        ("decimal", "MARK", "the decimal mark in a number such as 1.200, which is `.` or `,`"),
        ("date_order", "ORDER", "the order in a date such as 01/02/2026, which is `dmy` or `mdy`"),
        (
            "elements",
            "BY",
            "whether a number that could be either is an element's `index` or its `name`",
        ),
    )
)


def with_options(function: Function) -> Function:
    """Put the options that it takes in the place of `{options}` in its docstring."""
    declared = {each.keyword: each.meaning for each in (*CLEAR_OPTIONS, *READ_OPTIONS)}
    taken = {
        name: declared[name] for name in inspect.signature(function).parameters if name in declared
    }
    text = inspect.getdoc(function) or ""
    function.__doc__ = text.replace("    {options}", docstring_items(taken))
    return function


def docstring_items(meanings: Mapping[str, str]) -> str:
    """The lines of a section such as `Args:`, with each meaning as a sentence."""
    return "\n".join(
        textwrap.fill(
            f"{name}: {meaning[0].upper()}{meaning[1:]}.",
            92,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
            break_on_hyphens=False,
        )
        for name, meaning in meanings.items()
    )
