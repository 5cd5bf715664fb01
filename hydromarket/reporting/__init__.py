"""Writes a cleared market as one HTML file: sections, made of blocks, on a page."""
