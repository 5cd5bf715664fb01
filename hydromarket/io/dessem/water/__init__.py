"""The rivers and hydro plants of a deck."""
