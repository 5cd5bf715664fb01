"""Convex hull prices, by column generation."""
