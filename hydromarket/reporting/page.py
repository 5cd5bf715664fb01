"""Joins the sections, the style and the scripts into one page."""

import base64
import hashlib
from html import escape
from importlib.resources import files

from hydromarket.reporting.blocks import Html


def page(title: str, subtitle: str, sections: dict[str, list[Html]]) -> str:
    """A section without blocks is left out."""
    sections = {name: blocks for name, blocks in sections.items() if blocks}
    scripts = [_asset("tables.js"), _plotly(), _asset("plots.js")]
    # The browser may fetch nothing, and run these scripts alone. A saved picture is a blob first.
    allowed = " ".join(f"'sha256-{_digest(script)}'" for script in scripts)
    policy = (
        "default-src 'none'; form-action 'none'; base-uri 'none'; img-src blob: data:; "
        f"style-src 'unsafe-inline'; script-src {allowed}"
    )
    links = "".join(f'<a href="#{_anchor(name)}">{escape(name)}</a>' for name in sections)
    body = "\n".join(_section(name, blocks) for name, blocks in sections.items())
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<style>{_asset("report.css")}</style>
</head>
<body>
<header><h1>{escape(title)}</h1><p>{escape(subtitle)}</p></header>
<nav>{links}</nav>
<main>
<noscript><p class="alarm">The charts need JavaScript.</p></noscript>
{body}
</main>
{"".join(f"<script>{script}</script>" for script in scripts)}
</body>
</html>
"""


def _section(name: str, blocks: list[Html]) -> str:
    content = "\n".join(block.markup for block in blocks)
    return f'<section id="{_anchor(name)}"><h2>{escape(name)}</h2>\n{content}</section>'


def _anchor(name: str) -> str:
    return escape("-".join(name.lower().split()))


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _plotly() -> str:
    from plotly.offline import get_plotlyjs  # slow to import, and only a report needs it

    return get_plotlyjs()


def _digest(script: str) -> str:
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
