"""A workbook to fill in, made from the declarations."""
