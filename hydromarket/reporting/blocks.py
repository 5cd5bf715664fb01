"""What a section is made of. Each block takes plain text and returns it as safe `Html`."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from numbers import Real

import numpy as np
import pandas as pd

from hydromarket.tables.names import one_line

_MOST_ROWS = 2000


@dataclass(frozen=True)
class Html:
    """Markup in which every text is escaped already."""

    markup: str


def text(words: str, *, alarming: bool = False) -> Html:
    return Html(f'<p class="{"alarm" if alarming else "note"}">{escape(words)}</p>')


def figures(values: Mapping[str, str]) -> Html:
    """A row of cards, each a label over a figure."""
    cards = (f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in values.items())
    return Html(f'<dl class="figures">{"".join(cards)}</dl>')


def table(title: str, frame: pd.DataFrame, decimals: int = 2) -> Html:
    """Sorts by any column. The index comes first, under its name; integer columns stay whole."""
    rows = frame.head(_MOST_ROWS).reset_index()
    if len(frame) > _MOST_ROWS:
        title += f" (the first {_MOST_ROWS:,} of {len(frame):,} rows)"
    head = "".join(
        f'<th scope="col"{" class=n" * pd.api.types.is_numeric_dtype(cells)}>'
        f"<button>{escape(str(name))}</button></th>"
        for name, cells in rows.items()
    )
    body = "\n".join(
        f"<tr>{''.join(_cell(value, decimals) for value in row)}</tr>"
        for row in rows.astype(object).to_numpy()
    )
    return Html(
        f'<figure><figcaption>{escape(title)}</figcaption><div class="scroll" tabindex="0">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div></figure>"
    )


def number(value: float, decimals: int = 2) -> str:
    return "n/a" if pd.isna(value) else f"{round(value, decimals) + 0:,.{decimals}f}"


def _cell(value: object, decimals: int) -> str:
    if value is pd.NA or (isinstance(value, float) and np.isnan(value)):
        return '<td class="n"></td>'
    if not isinstance(value, Real) or isinstance(value, bool):
        return f"<td>{escape(one_line(value))}</td>"
    shown = str(value) if isinstance(value, int | np.integer) else number(float(value), decimals)
    return f'<td class="n">{shown}</td>'
