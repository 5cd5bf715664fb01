"""Files, with a folder for each format."""
