"""From a net to frozen NumPy arrays. Arrays by period and element have a row a period."""
