"""A second reading of the net's tables, so that a misreading in `case/` shows as a violation."""
