"""What a market is: the declaration of every column, and its checks."""
