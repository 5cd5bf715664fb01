"""The stages of a clearing: the search, then pricing or refinement, then the tables."""
