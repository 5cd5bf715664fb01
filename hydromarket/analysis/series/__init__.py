"""The results arranged for a reader: what `plot` and `report` both show. Draws nothing."""
