"""The unit commitment benchmark of the IEEE PES, pglib-uc."""
