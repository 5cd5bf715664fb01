"""Every option of `clear` and `read_tables`, declared once.

It imports no library, so that the command's help is quick.
"""

from collections.abc import Callable
from math import inf
from numbers import Integral, Real
from typing import Any, NamedTuple

MOST_LOSS_SEGMENTS = 1000
PRICING_RULES = ("fixed", "relaxed", "convex_hull")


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
    Option("network", True, "respect the grid; without it, one balance a period"),
    Option("losses", True, "count the losses of the AC branches"),
    Option("hydraulics", True, "follow the water; without it, plants are plain stations"),
    Option(
        "loss_segments",
        None,
        "that many equal pieces of each loss up to the rating, in place of 1% accuracy",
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
    Option("n_minus_1", False, "survive the loss of any one branch, not only the listed outages"),
)

# How it is cleared.
SOLVING_OPTIONS = (
    Option(
        "mip_gap",
        1e-3,
        "stop once the welfare is proven to be this near the best",
        float,
        "SHARE",
        _is_finite_from_zero,
        "a share of at least 0",
    ),
    Option(
        "time_limit_s",
        600,
        "stop by then, with the best schedule found",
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
        "fixed, which holds the commitment; relaxed; or convex_hull",
        str,
        "RULE",
        lambda value: value in PRICING_RULES,
        f"one of {', '.join(PRICING_RULES)}",
    ),
    Option("lost_opportunity", False, "add to the settlement what each participant forgoes"),
    Option(
        "refine",
        False,
        "move the schedule onto the true production function; bound and gap stay as they were",
    ),
)

CLEAR_OPTIONS = (*MARKET_OPTIONS, *SOLVING_OPTIONS)

READ_OPTIONS = tuple(
    Option(keyword, None, meaning, str, placeholder, _checked_where_used)
    for keyword, placeholder, meaning in (
        ("table", "NAME", "what a single file or sheet holds, such as offer or load.p_mw"),
        ("encoding", "NAME", "the code page of CSV files, such as cp1252"),
        ("decimal", "MARK", "the decimal mark: . or ,"),
        ("date_order", "ORDER", "dmy or mdy, for dates such as 01/02/2026"),
        ("elements", "BY", "index or name, for a number that could be either"),
    )
)
