"""Says why a market has no schedule, in the terms of its tables."""
