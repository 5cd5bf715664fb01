"""A whole market in one workbook: the sheets that it has beside the market tables."""
