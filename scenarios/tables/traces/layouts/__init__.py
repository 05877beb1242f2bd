"""Reads the counts of each layout, by the description alone."""
