"""One record for each family of constraints: its limits, wording, rolling state and results."""
