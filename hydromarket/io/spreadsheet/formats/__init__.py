"""The bytes of CSV files and workbooks."""
