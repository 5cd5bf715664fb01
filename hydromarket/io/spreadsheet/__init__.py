"""The market tables from and to workbooks and CSV files."""
