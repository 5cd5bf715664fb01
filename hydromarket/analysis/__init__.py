"""Questions to a cleared net, answered from its tables."""
