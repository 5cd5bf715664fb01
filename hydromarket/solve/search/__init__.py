"""The search for whole on/off values, and for a bound that proves them good."""
