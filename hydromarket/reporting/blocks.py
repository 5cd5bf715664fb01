"""What a section is made of. Each block takes plain text and returns it as safe `Html`."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from html import escape

import pandas as pd

from hydromarket.tables.names import one_line

_MOST_ROWS = 20_000
_MOST_UNFOLDED_ROWS = 60
_FOLDED_ROWS = 30


@dataclass(frozen=True)
class Html:
    """Markup in which every text is escaped already."""

    markup: str


def text(words: str, *, alarming: bool = False) -> Html:
    return Html(f'<p class="{"alarm" if alarming else "note"}">{escape(words)}</p>')


def figures(values: Mapping[str, str], remarks: Mapping[str, str] | None = None) -> Html:
    """A row of cards, each a label over a figure, and perhaps a remark under it."""
    below = {label: f"<small>{escape(words)}</small>" for label, words in (remarks or {}).items()}
    cards = (
        f"<div><dt>{escape(label)}</dt><dd>{escape(value)}{below.get(label, '')}</dd></div>"
        for label, value in values.items()
    )
    return Html(f'<dl class="figures">{"".join(cards)}</dl>')


def table(title: str, frame: pd.DataFrame, decimals: int = 2, signed: Collection[str] = ()) -> Html:
    """Sorts by any column. The index comes first, under its name; integer columns stay whole.

    The columns in `signed` are differences, and show their plus. A long table opens folded.
    """
    shown = frame.head(_MOST_ROWS).reset_index(allow_duplicates=True)
    if len(frame) > _MOST_ROWS:
        title += f" (the first {_MOST_ROWS:,} of {len(frame):,} rows)"
    sides = [" class=n" * _is_numeric(cells) for _, cells in shown.items()]
    columns = [_texts(cells, decimals, name in signed) for name, cells in shown.items()]
    rows = list(zip(*columns, strict=True))
    search = unfold = ""
    if len(rows) > _MOST_UNFOLDED_ROWS:
        search = '<div class="tools"><input type="search" placeholder="Find rows"></div>'
        unfold = f'<button class="unfold">Show all {len(rows):,} rows</button>'
        rows, unfold = rows[:_FOLDED_ROWS], unfold + data(rows[_FOLDED_ROWS:]).markup
    head = "".join(
        f'<th scope="col"{side}><button>{escape(str(name))}</button></th>'
        for name, side in zip(shown, sides, strict=True)
    )
    body = "\n".join(_row(cells, sides) for cells in rows)
    return Html(
        f'<figure class="table"><figcaption>{escape(title)}</figcaption>{search}'
        f'<div class="scroll" tabindex="0"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>{unfold}</figure>"
    )


def data(content: object) -> Html:
    """For the page's scripts to read."""
    # Without a "<" no name can close the script element or open a comment in it.
    payload = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    return Html(f'<script type="application/json">{payload}</script>')


def number(value: float, decimals: int = 2, *, signed: bool = False) -> str:
    if pd.isna(value):
        return "n/a"
    rounded = round(value, decimals) + 0
    return f"{rounded:{'+' if signed and rounded else ''},.{decimals}f}"


def _is_numeric(cells: pd.Series) -> bool:
    return pd.api.types.is_any_real_numeric_dtype(cells)


def _texts(cells: pd.Series, decimals: int, signed: bool) -> list[str]:
    if not _is_numeric(cells) or pd.api.types.is_integer_dtype(cells):
        return [one_line(cell) for cell in cells.astype(object)]
    return ["" if pd.isna(cell) else number(cell, decimals, signed=signed) for cell in cells]


def _row(cells: tuple[str, ...], sides: list[str]) -> str:
    pairs = zip(cells, sides, strict=True)
    return f"<tr>{''.join(f'<td{side}>{escape(cell)}</td>' for cell, side in pairs)}</tr>"
