"""The market tables: their declaration, their creation and their checks."""
