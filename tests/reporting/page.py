"""Reads a report back, without a browser."""

import html
import json
from html.parser import HTMLParser


class Page(HTMLParser):
    """The tags and cards; `specs` and `tables` by title; and each table row by its first cell."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.sections, self.cards, self.specs, self.tables = set(), [], {}, {}, {}
        self._open, self._row = None, []
        # Without the scripts at the end, which are the same in every report.
        self.source = path.read_text("utf-8").partition("</main>")[0]
        self.feed(self.source)
        self.rows = {k: v for rows in reversed(self.tables.values()) for k, v in rows.items()}
        self.charts = {title: self.series(title) for title in self.specs}

    def traces(self, title, view=0):
        spec = self.specs[title]
        return (spec | spec["views"][view])["data"]

    def series(self, title, view=0):
        named = (trace for trace in self.traces(title, view) if "name" in trace)
        return {html.unescape(t["name"]): t.get("customdata", t.get("y")) for t in named}

    def colours(self, title):
        return {
            t["name"]: t.get("fillcolor") or (t.get("line") or t["marker"])["color"]
            for t in self.traces(title)
            if "name" in t
        }

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._open = "data" if ("type", "application/json") in attributes else tag
        if tag == "td":
            self._row.append("")

    def handle_endtag(self, tag):
        self._open = None
        if tag == "tr" and self._row:
            self._add([self._row])
            self._row = []

    def handle_data(self, data):
        match self._open:
            case "data" if isinstance(content := json.loads(data), dict):
                self.specs[content["title"]] = content
            case "data":
                self._add(content)
            case "figcaption":
                self._title = data
            case "td":
                self._row[-1] = data
            case "h2":
                self.sections.append(data)
            case "dt":
                self._card = data
            case "dd":
                self.cards[self._card] = data

    def _add(self, rows):
        self.tables.setdefault(self._title, {}).update({row[0]: row[1:] for row in rows})
