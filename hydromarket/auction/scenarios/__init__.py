"""Clears many nets side by side."""
