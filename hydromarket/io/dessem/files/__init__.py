"""Reads the files of a deck into records."""
