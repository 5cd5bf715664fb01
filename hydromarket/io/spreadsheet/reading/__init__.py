"""The steps from a sheet's cells to a table."""
