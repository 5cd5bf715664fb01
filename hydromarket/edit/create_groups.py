"""Creates group limits and their terms."""

from __future__ import annotations

from math import nan
from typing import Any

from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.edit.signatures import append_one, append_some, arguments, documented, plural
from hydromarket.tables.declaration.group_schema import GROUP_LIMIT, GROUP_LIMIT_TERM


@documented(GROUP_LIMIT)
def create_group_limit(
    net: pandapowerNet,
    min_value: float = nan,
    max_value: float = nan,
    *,
    penalty_price: float = nan,
    over: str | None = None,
    name: str | None = None,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Limit a weighted sum, whose terms `create_group_limit_term` adds."""
    return append_one(net, GROUP_LIMIT, locals())


@documented(GROUP_LIMIT_TERM)
def create_group_limit_term(
    net: pandapowerNet,
    group_limit: int,
    table: str | ArrayLike,
    element: ArrayLike,
    column: str | ArrayLike,
    factor: ArrayLike = nan,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Add one term or several to the sum of a group limit."""
    return append_some(net, GROUP_LIMIT_TERM, arguments(GROUP_LIMIT_TERM, locals()), index)


create_group_limits = plural(GROUP_LIMIT, create_group_limit)
create_group_limit_terms = plural(GROUP_LIMIT_TERM, create_group_limit_term)
