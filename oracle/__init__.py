"""A second implementation of the auction, for tests and benchmarks to compare against.

Nothing here may import hydromarket: agreement means something only while the two share no code.
"""
