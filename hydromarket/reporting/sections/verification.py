"""What `verify` finds."""

from collections.abc import Iterator

import pandas as pd

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.reporting.blocks import Html, table, text
from hydromarket.tables.names import counted, names


def verification(cleared: Cleared) -> Iterator[Html]:
    violations = cleared.violations
    if violations.empty:
        yield text("hm.verify rechecked every constraint and the welfare, and found no violation.")
        return
    yield text(f"hm.verify found {counted(len(violations), 'violation')}.", alarming=True)
    labels = {name: names(cleared.net, name) for name in violations.table.unique()}
    keys = zip(violations.table, violations.element, strict=True)
    named = ["" if pd.isna(index) else labels[name].get(index, "") for name, index in keys]
    rows = violations.copy()
    rows.insert(rows.columns.get_loc("element") + 1, "name", named)
    yield table("Violations", rows.rename(columns=str.capitalize).set_index("Constraint"), 4)
